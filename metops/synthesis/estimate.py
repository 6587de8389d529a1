"""`estimate_persistence`: durations and the chance of a window from the Weibull law alone, with no simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Any, TypeAlias, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field

from metops.core.clock import HOUR, ticks
from metops.core.errors import KeyedError
from metops.core.fields import Parsed, as_list, described
from metops.core.model import PositiveDuration
from metops.core.periods import ratio
from metops.core.result import Result
from metops.core.types import Floats
from metops.records.options import documents_options
from metops.records.read import RecordLike
from metops.synthesis.climate import round_spacing
from metops.synthesis.counted import CountedClimate
from metops.synthesis.fidelity import WINDOW_HOURS
from metops.synthesis.fitting import FitKeywords, Fitting, fitted_laws
from metops.synthesis.kuwashima_hogben import durations
from metops.synthesis.options import MOST_LEVELS, GivenLaws, Levels, check_levels
from metops.synthesis.stated import RAREST, UNCONFIRMED
from metops.synthesis.weibull import Weibull

# The least and the greatest error in the chance of a window, in percentage points and rounded outwards, by the
# number of laws. scripts/validation/weibull.py measures them, and fails if they no longer hold.
CHANCE_ERRORS = {"one": (-20, 5), "several": (-50, 20)}
_SPANS = {laws: f"{low:+} to {high:+}" for laws, (low, high) in CHANCE_ERRORS.items()}

_CONVENTIONS = {
    "durations": f"Estimated from the Weibull law of Hs, after Kuwashima and Hogben (1986). {UNCONFIRMED}",
    "window_chance": "The chance that Hs stays within the level for the whole duration, from a random instant.",
    "accessible_fraction": "The share of the time in calms that last at least the duration.",
    "method_limits": "These estimates are for screening only. At four real sites, the chance of a window was out "
    f"by {_SPANS['one']} percentage points with one law, and by {_SPANS['several']} in a month or a season with "
    "a law of its own.",
}


_GivenDurations: TypeAlias = str | timedelta | Sequence[str | timedelta]
_Durations = Annotated[
    tuple[PositiveDuration, ...], BeforeValidator(as_list), Field(min_length=1, max_length=MOST_LEVELS)
]


class Estimation(Fitting):
    """What to estimate from the Weibull distribution of Hs."""

    levels: Parsed[ArrayLike, Levels] = described(
        "The limits on Hs; by default, round ones over the usual range of the sea [m].", default=()
    )
    durations: Parsed[_GivenDurations, _Durations] = described(
        "The lengths of the windows [duration].",
        default=tuple(timedelta(hours=hours) for hours in WINDOW_HOURS),
    )


class EstimationKeywords(FitKeywords, total=False):
    """The keys of `Estimation` as a function's keywords."""

    weibull: GivenLaws | None
    levels: ArrayLike
    durations: _GivenDurations


@dataclass(kw_only=True, eq=False, repr=False)
class WeibullResult(Result):
    """The Weibull distribution of Hs, and the storms, calms and windows that are estimated from it.

    Columns that begin with `counted_` are the record's own figures, and NaN if there is no record.

    Attributes
    ----------
    source : str
        What the distribution comes from, in words.
    fit : str or None
        `moments` or `likelihood`; None if the distribution was given.
    laws : pandas.DataFrame
        By period: `minimum` [m], `mean` [m], `shape` [-] and `scale` [m].
    spells : pandas.DataFrame
        By period and level: `exceedance` [share], `mean_storm_hours` and `mean_calm_hours` [h], and the
        Weibull shapes of those durations, `storm_shape` and `calm_shape` [-].
    windows : pandas.DataFrame
        By period, level and duration: `window_chance`, `accessible_fraction`, `calms_as_long_fraction` and
        `storms_as_long_fraction` [share].

    Examples
    --------
    >>> import metops
    >>> result = metops.estimate_persistence(weibull=(0, 2, 1), levels=[2])
    >>> result.spells["exceedance"].round(3).tolist()
    [0.368]
    """

    kind = "weibull"

    source: str
    fit: str | None
    laws: pd.DataFrame
    spells: pd.DataFrame
    windows: pd.DataFrame

    def _findings(self) -> dict[str, Any]:
        tables = {"laws": self.laws, "spells": self.spells, "windows": self.windows}
        records = {name: table.reset_index().to_dict("records") for name, table in tables.items()}
        return {"source": self.source, "fit": self.fit, **records}


@documents_options(Estimation, EstimationKeywords)
def estimate_persistence(
    record: RecordLike | None = None, **options: Unpack[EstimationKeywords]
) -> WeibullResult:
    """Estimate storms, calms and the chance of a window from the Weibull distribution of Hs, with no simulation.

    The durations follow Kuwashima and Hogben (1986). The distribution is given, or is fitted to a record or a table.

    Parameters
    ----------
    record : path, xarray.Dataset or pandas.DataFrame, optional
        A record of Hs, in any form that `read_record` takes. Leave it out if `weibull` or `table` is given.
    **options
        `weibull`, `levels` and `durations`, and the options of `fit_weibull`.

    Returns
    -------
    WeibullResult

    Examples
    --------
    >>> import metops
    >>> result = metops.estimate_persistence(weibull=(0.5, 1.9, 1.5), levels=[2], durations=["24h"])
    >>> result.windows.index.tolist()
    [('all', 2.0, 24.0)]
    """
    settings = Estimation.from_input(options)
    if settings.weibull and "fit" in settings.model_fields_set:
        raise KeyedError("the law is given, so there is nothing to fit.", "Take 'fit' out.", key=("fit",))
    fitted = fitted_laws(record, settings)
    check_levels(settings.levels, fitted.laws)
    levels = np.unique(settings.levels) if settings.levels else _usual_levels(list(fitted.laws.values()))
    hours = np.unique([ticks(duration) / HOUR for duration in settings.durations])
    estimates = [_estimate(law, levels, hours) for law in fitted.laws.values()]
    spells, windows = (
        pd.concat(tables, keys=list(fitted.laws), names=["period"]) for tables in zip(*estimates, strict=True)
    )
    counted = fitted.counted
    return WeibullResult(
        source=fitted.description,
        fit=None if settings.weibull else settings.fit,
        laws=fitted.frame,
        spells=spells.assign(**_counted_spells(counted, levels)),
        windows=windows.assign(
            counted_window_chance=counted.window_chance(levels, hours).ravel() if counted else np.nan
        ),
        inputs=fitted.reading.inputs,
        conventions=_CONVENTIONS.copy(),
        warnings=fitted.reading.warnings,
    )


def _usual_levels(laws: list[Weibull]) -> Floats:
    """Round ones, over the heights that are neither nearly always nor hardly ever exceeded."""
    heights = np.array([law.height([0.85, 0.04]) for law in laws])
    spacing = round_spacing(np.ptp(heights) / 7)
    multiples = np.arange(math.ceil(heights.min() / spacing), math.floor(heights.max() / spacing) + 1)
    return (multiples * spacing).round(6)


def _estimate(law: Weibull, levels: Floats, hours: Floats) -> tuple[pd.DataFrame, pd.DataFrame]:
    exceedance = law.exceedance(levels)
    # A level that this period never crosses has no spells, and it gives a window always or never.
    crossed = (exceedance > RAREST) & (exceedance < 1 - RAREST)
    usable = np.where(crossed, levels, law.mean)
    storms, calms = durations(law, usable, "storms"), durations(law, usable, "calms")
    lengths = {
        "mean_storm_hours": storms.mean,
        "mean_calm_hours": calms.mean,
        "storm_shape": storms.shape,
        "calm_shape": calms.shape,
    }
    spells = {name: np.where(crossed, values, np.nan) for name, values in lengths.items()}
    calm, crossed = 1 - exceedance[:, None], crossed[:, None]
    windows = {
        "window_chance": calm * np.where(crossed, calms.time_with_room_for(hours), 1),
        "accessible_fraction": calm * np.where(crossed, calms.time_in_longer_than(hours), 1),
        "calms_as_long_fraction": np.where(crossed, calms.longer_than(hours), np.nan),
        "storms_as_long_fraction": np.where(crossed, storms.longer_than(hours), np.nan),
    }
    cases = pd.MultiIndex.from_product([levels, hours], names=["hs", "duration_hours"])
    return (
        pd.DataFrame({"exceedance": exceedance, **spells}, pd.Index(levels, name="hs")),
        pd.DataFrame({name: values.ravel() for name, values in windows.items()}, cases),
    )


def _counted_spells(climate: CountedClimate | None, levels: Floats) -> dict[str, Any]:
    share = rate = np.array(np.nan)
    if climate:
        share, rate = climate.exceedance(levels).ravel(), climate.storms_per_hour(levels).ravel()
    return {
        "counted_exceedance": share,
        "counted_mean_storm_hours": ratio(share, rate),
        "counted_mean_calm_hours": ratio(1 - share, rate),
    }
