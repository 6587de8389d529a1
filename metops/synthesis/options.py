"""What a user can say about a generator; the same names serve Python, flags and study files."""

import math
import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BeforeValidator, Field, PlainValidator

from metops.core.errors import InputError, KeyedError, error_path
from metops.core.fields import as_list
from metops.core.model import Duration, Model, Number, PositiveDuration, Seed, Whole
from metops.core.periods import ALL_YEAR
from metops.core.text import listed
from metops.synthesis.seasons import Seasons
from metops.synthesis.weibull import HIGHEST_HS, Weibull
from metops.weather.study_weather import DEFAULT_MAX_GAP

Method = Literal["analogue", "autoregressive", "markov", "bricks"]

MOST_YEARS = 100_000
MOST_LEVELS = 40

_OPTIONS_BY_METHOD = {
    "analogue": {"block"},
    "autoregressive": {"by", "memory"},
    "markov": {"by", "filling", "momentum"},
    "bricks": {"by", "filling", "inverted"},
}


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
            f"by this law Hs is above {HIGHEST_HS:g} m for {share:.2%} of the time.",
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
    """`docs/synthesis.md` says what each option does."""

    weibull: Annotated[dict[str, Weibull], PlainValidator(parse_laws)] | None = None
    table: Annotated[str, BeforeValidator(_as_text)] | None = None
    by: Literal["month", "season", "all"] = "month"
    levels: Levels = ()
    max_gap: Duration = DEFAULT_MAX_GAP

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
    method: Method | None = None
    years: Annotated[Whole, Field(ge=1, le=MOST_YEARS)] = 200
    seed: Seed = 0
    step: PositiveDuration | None = None
    filling: Literal["smooth", "walk"] = "smooth"
    momentum: Annotated[Number, Field(ge=0, le=1)] | None = None
    inverted: bool = False
    memory: PositiveDuration = timedelta(days=10)
    block: PositiveDuration = timedelta(days=20)

    def check_source(self, has_record: bool) -> None:
        super().check_source(has_record)
        if self.weibull:
            check_levels(self.levels, self.weibull)
        if has_record and self.step:
            remedy = "Take it out, or read the record at the step that you want."
            raise KeyedError("a synthetic record has the step of its source.", remedy, key=("step",))
        if not has_record and self.method in ("analogue", "autoregressive"):
            raise KeyedError(
                f"the {self.method} method needs a record as its source.",
                "Use markov or bricks.",
                key=("method",),
            )

    def check_options(self, method: str) -> None:
        for option in sorted(self.model_fields_set - _OPTIONS_BY_METHOD[method]):
            if users := [name for name, options in _OPTIONS_BY_METHOD.items() if option in options]:
                raise KeyedError(
                    f"'{option}' has no effect on the {method} method.",
                    f"Take it out, or choose the method {' or '.join(users)}.",
                    key=(option,),
                )
