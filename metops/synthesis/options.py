"""What a user can say about a generator; the same names serve Python, flags and study files."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Annotated, Any, Literal, TypeAlias, TypedDict

import pandas as pd
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, PlainValidator

from metops.core.errors import InputError, KeyedError, error_path
from metops.core.fields import OrText, Parsed, as_list, described
from metops.core.model import Duration, Model, Number, PositiveDuration, Seed, Whole
from metops.core.periods import ALL_YEAR
from metops.core.text import listed, percent_text
from metops.synthesis.seasons import Seasons
from metops.synthesis.weibull import HIGHEST_HS, Weibull
from metops.weather.settings import DEFAULT_MAX_GAP

Method = Literal["analogue", "autoregressive", "markov", "bricks", "uncorrelated"]
Periods = Literal["month", "season", "all"]
Filling = Literal["smooth", "walk"]
GivenPath: TypeAlias = str | os.PathLike[str]
GivenLaw: TypeAlias = Weibull | str | Sequence[float] | Mapping[str, float]
GivenLaws: TypeAlias = GivenLaw | Mapping[Any, GivenLaw] | pd.DataFrame

MOST_YEARS = 100_000
MOST_LEVELS = 40

_OPTIONS_BY_METHOD = {
    "analogue": {"block"},
    "autoregressive": {"by", "memory"},
    "markov": {"by", "filling", "momentum"},
    "bricks": {"by", "filling", "inverted"},
    "uncorrelated": {"by"},
}


def options_of(method: object) -> set[str]:
    """Those of its options that not every method has."""
    return _OPTIONS_BY_METHOD.get(str(method), set())


def parse_laws(value: Any) -> dict[str, Weibull]:
    """One law for all the year, or one for each period, as in the frame of `fit_weibull`."""
    if isinstance(value, pd.DataFrame):
        value = value.filter(list(Weibull.model_fields)).to_dict("index")
    if not isinstance(value, Mapping) or not set(Weibull.model_fields).isdisjoint(value):
        return {ALL_YEAR: _possible(Weibull.parse(value))}
    laws = {}
    for label, law in value.items():
        with error_path(str(label)):
            laws[str(label)] = _possible(Weibull.parse(law))
    laws = {label: laws[label] for label in Seasons.parts_of(laws)}
    Seasons.named(laws)
    return laws


def _possible(law: Weibull) -> Weibull:
    if (share := float(law.exceedance(HIGHEST_HS))) > 1e-4:
        raise InputError(
            f"by this law Hs is above {HIGHEST_HS:g} m for {percent_text(share, '.2%')} of the time.",
            "Give minimum Hs and mean Hs in metres, then the shape, which is usually 1 to 2.5.",
        )
    return law


def check_levels(levels: Iterable[float], laws: Mapping[str, Weibull]) -> None:
    lowest = min(law.minimum for law in laws.values())
    if (level := min(levels, default=math.inf)) <= lowest:
        raise KeyedError(
            f"{level:g} m is not above the minimum of the Weibull law, {lowest:.4g} m, so it has no calms.",
            "Give levels above the minimum.",
            key=("levels",),
        )


def _as_items(levels: object) -> object:
    return levels.tolist() if hasattr(levels, "tolist") else levels


def _as_text(path: object) -> object:
    return os.fspath(path) if isinstance(path, os.PathLike) else path


Levels = Annotated[
    tuple[Annotated[Number, Field(gt=0, le=HIGHEST_HS)], ...],
    BeforeValidator(as_list),
    BeforeValidator(_as_items),
    Field(max_length=MOST_LEVELS),
]


class SourceOptions(Model):
    """Where the statistics of Hs come from, and how a record's are counted."""

    weibull: Parsed[GivenLaws | None, Annotated[dict[str, Weibull], PlainValidator(parse_laws)] | None] = (
        described(
            "A Weibull distribution of Hs as the source, in place of a record: its minimum [m], mean [m] and "
            "shape [-]. For seasons, give one under each period's name, such as Oct-Mar.",
            default=None,
        )
    )
    table: Parsed[GivenPath | None, Annotated[str, BeforeValidator(_as_text)] | None] = described(
        "The file of a persistence or exceedance table as the source, in place of a record.", default=None
    )
    by: Periods = described(
        "The periods of a record that are fitted apart. Each needs 20 days of known Hs, and 50 samples.",
        default="month",
    )
    levels: Parsed[ArrayLike, Levels] = described(
        "The limits on Hs that matter. They are compared with the source, and become edges of a generator's "
        "classes. A study takes them from its own limits [m].",
        default=(),
    )
    max_gap: OrText[Duration] = described(
        "Gaps in a record up to this long are interpolated, and longer ones stay unknown [duration].",
        default=DEFAULT_MAX_GAP,
    )

    def check_source(self, has_record: bool) -> None:
        sources = {"a record": has_record, "a table": self.table, "a Weibull law": self.weibull}
        given = [name for name, source in sources.items() if source]
        if len(given) != 1:
            raise InputError(
                f"there are several sources: {listed(given)}." if given else "there is no source.",
                "Give one: a record's files, a persistence table or a Weibull law.",
            )
        if not has_record and "by" in self.model_fields_set:
            raise KeyedError(f"{given[0]} has periods of its own.", "Take 'by' out.", key=("by",))


class Generator(SourceOptions):
    """How to make synthetic weather. An option that has no effect on the method is an error."""

    method: Method | None = described(
        "The generator. By default it is analogue for a record, bricks for a table that counts storms or "
        "calms, and otherwise markov. Weather that is uncorrelated shows what persistence is worth, and is not "
        "for a tender.",
        default=None,
    )
    years: Annotated[Whole, Field(ge=1, le=MOST_YEARS)] = described(
        "The length of the synthetic record, whose dates begin in 2001 [years].", default=200
    )
    seed: Seed = described("The same seed, source and options give the same record [-].", default=0)
    step: OrText[PositiveDuration | None] = described(
        "The time step of weather made from a table or a Weibull distribution; by default the table's, or 3h. "
        "A record keeps its own [duration].",
        default=None,
    )
    filling: Filling = described(
        "For markov and bricks: heights within a class follow smooth ramps and arcs, or a random walk.",
        default="smooth",
    )
    momentum: Annotated[Number, Field(ge=0, le=1)] | None = described(
        "For markov: how much a rising or falling sea tends to go on, from 0 to 1. By default it is fitted to "
        "the source [-].",
        default=None,
    )
    inverted: bool = described(
        "For bricks: lay calms instead of storms. If no method is given, a table that counts calms turns it on.",
        default=False,
    )
    memory: OrText[PositiveDuration] = described(
        "For autoregressive: how far back the model looks. One step gives order 1 [duration].",
        default=timedelta(days=10),
    )
    block: OrText[PositiveDuration] = described(
        "For analogue: the mean length of the blocks that are taken from the record [duration].",
        default=timedelta(days=20),
    )

    def check_source(self, has_record: bool) -> None:
        super().check_source(has_record)
        if self.weibull:
            check_levels(self.levels, self.weibull)
        if has_record and self.step:
            remedy = "Take it out, or read the record at the step that you want."
            raise KeyedError("a synthetic record has the step of its source.", remedy, key=("step",))
        if not has_record and self.method in ("analogue", "autoregressive"):
            problem = f"the {self.method} method needs a record as its source."
            raise KeyedError(problem, "Use markov or bricks.", key=("method",))

    def check_options(self, method: str) -> None:
        for option in sorted(self.model_fields_set - _OPTIONS_BY_METHOD[method]):
            if users := [name for name, options in _OPTIONS_BY_METHOD.items() if option in options]:
                raise KeyedError(
                    f"'{option}' has no effect on the {method} method.",
                    f"Take it out, or choose the method {' or '.join(users)}.",
                    key=(option,),
                )


class TableKeywords(TypedDict, total=False):
    """The keys of `Generator` that bear on a persistence table, as a function's keywords."""

    weibull: GivenLaws | None
    table: GivenPath | None
    by: Periods
    levels: ArrayLike
    step: str | timedelta | None
    max_gap: str | timedelta


class GeneratorKeywords(TableKeywords, total=False):
    """All the keys of `Generator`."""

    method: Method | None
    years: int
    seed: int
    filling: Filling
    momentum: float | None
    inverted: bool
    memory: str | timedelta
    block: str | timedelta
