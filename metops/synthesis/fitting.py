"""`fit_weibull`: the Weibull law of Hs in each period of a record or an exceedance table."""

from pathlib import Path
from typing import Any, Literal, NamedTuple

import pandas as pd

from metops.core.clock import HOUR
from metops.core.errors import InputError
from metops.core.model import refuse_unknown_keys
from metops.records.persistence_file import read_persistence_table
from metops.records.read import RecordLike
from metops.records.record import Reading
from metops.synthesis.counted import CountedClimate
from metops.synthesis.options import SourceOptions
from metops.synthesis.seasons import hours_in
from metops.synthesis.sources import counted_source
from metops.synthesis.stated import DEFAULT_STEP, described
from metops.synthesis.weibull import FitMethod, Weibull, fit_exceedance, fit_samples


class Fitting(SourceOptions):
    by: Literal["month", "season", "all"] = "all"
    fit: FitMethod = "moments"


class Fitted(NamedTuple):
    laws: dict[str, Weibull]
    description: str  # of the source
    reading: Reading
    counted: CountedClimate | None = None

    @property
    def frame(self) -> pd.DataFrame:
        rows = [law.model_dump() | {"scale": law.scale} for law in self.laws.values()]
        return pd.DataFrame(rows, pd.Index(list(self.laws), name="period"))


def fit_weibull(record: RecordLike | None = None, **options: Any) -> pd.DataFrame:
    """The `minimum`, `mean`, `shape` and `scale` of the three-parameter law of Hs, by period. Metres.

    The source is a `record`, or `table=` the path of an exceedance table. Options: `fit` (`moments` or
    `likelihood`) and, for a record, `by` (`all`, `season` or `month`) and `max_gap`. The result can be given
    as `weibull=` to `synthesize` and `estimate_persistence`.
    """
    refuse_unknown_keys(options, ("table", "fit", "by", "max_gap"))
    return fitted_laws(record, Fitting.from_input(options)).frame


def fitted_laws(record: RecordLike | None, options: Fitting) -> Fitted:
    options.check_source(record is not None)
    if options.weibull:
        return Fitted(options.weibull, described(options.weibull), Reading())
    if record is None:
        return _of_table(Path(str(options.table)), options.fit)
    climate, reading, _ = counted_source(record, options)
    climate.require_enough_data()
    laws = {
        label: fit_samples(samples, options.fit)
        for label, samples in zip(climate.seasons.labels, climate.samples, strict=True)
    }
    return Fitted(laws, climate.description, reading, climate)


def _of_table(path: Path, method: FitMethod) -> Fitted:
    table, laws = read_persistence_table(path), {}
    for label, given in table.periods.items():
        try:
            rows = given.with_exceedance(hours_in(label), (table.step or DEFAULT_STEP) / HOUR)
            laws[label] = fit_exceedance(rows.levels, rows.exceedance, method)
        except InputError as error:
            raise InputError(error.problem, error.remedy, where=error.where or given.places[0]) from None
    return Fitted(laws, f"the table {table.name}", Reading(table.inputs))
