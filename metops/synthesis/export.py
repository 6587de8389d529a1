"""`write_persistence_table`: a site's statistics, in the form that the generators read."""

import math
import os
from pathlib import Path
from typing import Unpack

import numpy as np

from metops.core.model import refuse_unknown_keys
from metops.core.periods import ratio
from metops.core.text import one_cell
from metops.records.options import documents_options
from metops.records.persistence_file import write_table
from metops.records.persistence_table import Bands, PersistenceTable, Rows
from metops.records.read import RecordLike
from metops.synthesis.climate import Climate, round_spacing
from metops.synthesis.counted import CountedClimate
from metops.synthesis.options import Generator, TableKeywords
from metops.synthesis.sources import open_source
from metops.synthesis.weibull import HIGHEST_HS


@documents_options(Generator, TableKeywords)
def write_persistence_table(
    record: RecordLike | None, path: str | os.PathLike[str], **options: Unpack[TableKeywords]
) -> None:
    """Write the exceedance, the mean durations and the counts of storms and calms at each level of Hs, as CSV.

    Parameters
    ----------
    record : path, xarray.Dataset, pandas.DataFrame or None
        A record of Hs, in any form that `read_record` takes. With None, `weibull` gives Kuwashima and Hogben's
        table.
    path : str or pathlib.Path
        The file to write, whose name ends in `.csv`. `synthesize` takes it as `table`.
    **options
        `weibull`, `table`, `by`, `levels`, `step` and `max_gap`.

    Examples
    --------
    >>> import metops
    >>> metops.write_persistence_table(None, "table.csv", weibull=(0.5, 1.9, 1.5))
    >>> metops.fit_weibull(table="table.csv")["mean"].round(1).tolist()
    [1.9]
    """
    refuse_unknown_keys(dict(options), TableKeywords.__annotations__)
    settings = Generator.from_input(options)
    source = open_source(record, settings)
    climate = source.climate
    if isinstance(climate, CountedClimate):
        climate.require_enough_data()
    table = tabulate(climate, climate.class_edges(settings.levels))
    comments = [f"Persistence of Hs, from {one_cell(climate.description)}.", *climate.assumptions("storms")]
    write_table(table, Path(path), comments, [file["path"] for file in source.reading.inputs])


def tabulate(climate: Climate, levels: np.ndarray) -> PersistenceTable:
    """At the levels that each period crosses and, where they are known, at its lowest and highest Hs."""
    if isinstance(climate, CountedClimate):
        spacing = levels[-1] - levels[-2] if levels.size > 1 else round_spacing(climate.deviation)
        levels = np.append(levels[:-1], np.arange(levels[-1], climate.highest, spacing).round(6))
    exceedance, rates = climate.exceedance(levels), climate.storms_per_hour(levels)
    spells = [climate.spells(levels, kind) for kind in ("storms", "calms")]
    periods = {}
    for period, label in enumerate(climate.seasons.labels):
        crossed = rates[period] > 0
        lowest, highest = climate.height(period, np.array([1.0, 0.0]))
        ends = max(math.ceil(lowest * 100 - 1) / 100, 0), min(math.ceil(highest * 100) / 100, HIGHEST_HS)
        share, rate = exceedance[period, crossed], rates[period, crossed]
        # Gaps hide crossings, so in a patchy record the means could contradict the counts beside them.
        counted = spells[0].counts[period, crossed].sum(axis=1) / climate.seasons.hours[period]
        apart = np.abs(counted - rate) > np.maximum(rate / 4, 1 / climate.seasons.hours[period])
        most = np.minimum(share, 1 - share) / (0.95 * climate.step_hours)
        rate = np.minimum(np.where(apart, counted, rate), most)
        storms, calms = (
            Bands(bands.edges, np.pad(bands.counts[period, crossed], ((1, 1), (0, 0)))) for bands in spells
        )
        periods[label] = Rows(
            np.concatenate([[ends[0]], levels[crossed], [ends[1]]]),
            np.concatenate([[1], share, [0]]),
            np.pad(ratio(share, rate), 1, constant_values=np.nan),
            np.pad(ratio(1 - share, rate), 1, constant_values=np.nan),
            storms,
            calms,
            places=[],
        )
    return PersistenceTable(periods, climate.step)
