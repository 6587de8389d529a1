"""`fit_weibull`: the Weibull law of Hs in each period of a record or an exceedance table."""

from datetime import timedelta
from pathlib import Path
from typing import NamedTuple, TypedDict, Unpack

import pandas as pd

from metops.core.clock import HOUR
from metops.core.errors import InputError
from metops.core.fields import described
from metops.core.model import refuse_unknown_keys
from metops.records.options import documents_options
from metops.records.persistence_file import read_persistence_table
from metops.records.read import RecordLike
from metops.records.record import Reading
from metops.synthesis.counted import CountedClimate
from metops.synthesis.options import GivenPath, Periods, SourceOptions
from metops.synthesis.seasons import hours_in
from metops.synthesis.sources import counted_source
from metops.synthesis.stated import DEFAULT_STEP, laws_in_words
from metops.synthesis.weibull import FitMethod, Weibull, fit_exceedance, fit_samples


class Fitting(SourceOptions):
    """How to fit the Weibull distribution of Hs."""

    by: Periods = described(str(SourceOptions.model_fields["by"].description), default="all")
    fit: FitMethod = described(
        "Match the mean, variance and skewness of Hs (moments), or find the likeliest distribution.",
        default="moments",
    )


class FitKeywords(TypedDict, total=False):
    """The keys of `Fitting` that `fit_weibull` takes."""

    table: GivenPath | None
    fit: FitMethod
    by: Periods
    max_gap: str | timedelta


class Fitted(NamedTuple):
    laws: dict[str, Weibull]
    description: str  # of the source
    reading: Reading
    counted: CountedClimate | None = None

    @property
    def frame(self) -> pd.DataFrame:
        rows = [law.model_dump() | {"scale": law.scale} for law in self.laws.values()]
        return pd.DataFrame(rows, pd.Index(list(self.laws), name="period"))


@documents_options(Fitting, FitKeywords)
def fit_weibull(record: RecordLike | None = None, **options: Unpack[FitKeywords]) -> pd.DataFrame:
    """Fit the three-parameter Weibull distribution of Hs to a record or an exceedance table.

    Parameters
    ----------
    record : path, xarray.Dataset or pandas.DataFrame, optional
        A record of Hs, in any form that `read_record` takes. Leave it out if `table` is given.
    **options
        `table`, `fit`, `by` and `max_gap`.

    Returns
    -------
    pandas.DataFrame
        A row for each period, with `minimum` [m], `mean` [m], `shape` [-] and `scale` [m]. It can be given as
        `weibull` to `synthesize` and `estimate_persistence`.

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2020")
    >>> metops.fit_weibull(record, by="season").index.tolist()
    ['DJF', 'MAM', 'JJA', 'SON']
    """
    refuse_unknown_keys(dict(options), FitKeywords.__annotations__)
    return fitted_laws(record, Fitting.from_input(options)).frame


def fitted_laws(record: RecordLike | None, options: Fitting) -> Fitted:
    options.check_source(record is not None)
    if options.weibull:
        return Fitted(options.weibull, laws_in_words(options.weibull), Reading())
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
