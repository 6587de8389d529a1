"""The table of limit against duration that metocean reports print."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from metops.core.clock import HOUR
from metops.core.errors import InputError
from metops.core.periods import MONTHS, Periods
from metops.persistence.spells import Spells
from metops.weather.limits import Limit, Threshold

USUAL_DURATIONS = tuple(hours * HOUR for hours in (3, 6, 12, 24, 48, 72, 96))
_USUAL_HS_LEVELS = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0)
_MULTIPLES_OF_OTHER_LIMITS = (0.5, 0.75, 1.25, 1.5)


def alternatives(limits: Sequence[Limit], levels: Sequence[float]) -> dict[str, list[Limit]]:
    """The table's rows: the limit on Hs, or else the first simple one, at each level with the rest kept."""
    thresholds = [limit for limit in limits if isinstance(limit, Threshold)]
    if not thresholds:
        if levels:
            raise InputError(
                "there is no limit to set at these levels.", "Add one such as hs <= 2.", where="levels"
            )
        return {", ".join(map(str, limits)): list(limits)}
    varied = next((limit for limit in thresholds if str(limit.variable) == "hs"), thresholds[0])
    if not levels:
        in_metres = str(varied.variable) == "hs" and varied.unit in ("", "m")
        usual = _USUAL_HS_LEVELS if in_metres else [varied.level * k for k in _MULTIPLES_OF_OTHER_LIMITS]
        levels = [*usual, varied.level]
    others = [limit for limit in limits if limit != varied]
    rows = [replace(varied, level=level) for level in sorted(set(levels))]
    return {str(row): [row, *others] for row in rows}


def window_table(asked: Spells, rows: dict[str, list[Limit]], durations: Sequence[int]) -> xr.Dataset:
    """Every measure on the dimensions `limit`, `duration_hours` and `period` (all, months, seasons)."""
    calendar = asked.weather.calendar
    groupings = calendar.all_year, calendar.months, calendar.seasons
    durations = sorted(set(durations or (*USUAL_DURATIONS, asked.duration)))
    cells = []
    for limits in rows.values():
        calms = asked.weather.calms(limits)
        cells += [_cell(replace(asked, calms=calms, duration=duration), groupings) for duration in durations]
    periods = [*calendar.all_year.labels, *(name[:3] for name in MONTHS), *calendar.seasons.labels]
    values = np.array(cells).reshape(len(rows), len(durations), len(periods), -1)
    coords = {"limit": list(rows), "duration_hours": np.array(durations) / HOUR, "period": periods}
    return xr.Dataset({name: (tuple(coords), values[..., i]) for i, name in enumerate(cells[0])}, coords)


def _cell(spells: Spells, groupings: Sequence[Periods]) -> pd.DataFrame:
    waiting, calms, storms = spells.waiting(), spells.lengths("calms"), spells.lengths("storms")
    parts = []
    for periods in groupings:
        waits = waiting.survival_by(periods)
        columns = {
            "workable_fraction": spells.share(spells.calms, periods),
            "accessible_fraction": spells.share(spells.windows, periods),
            "windows_per_year": spells.per_year(spells.windows, periods),
            "storms_per_year": spells.per_year(spells.storms.at_least(spells.duration), periods),
            "mean_calm_hours": [curve.mean for curve in calms.survival_by(periods)],
            "mean_storm_hours": [curve.mean for curve in storms.survival_by(periods)],
            "longest_closure_hours": spells.longest_closure(periods)[0],
            "mean_waiting_hours": [curve.mean for curve in waits],
            "p50_waiting_hours": [curve.percentile(50) for curve in waits],
            "p90_waiting_hours": [curve.percentile(90) for curve in waits],
            "censored_fraction": [curve.censored / (curve.count or np.nan) for curve in waits],
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts)
