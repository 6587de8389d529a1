"""The alpha factor: a weather-restricted operation begins on lower limits, held for longer than it takes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from os import PathLike
from typing import Annotated, Any, Literal, Self, TypeGuard, TypeVar

import numpy as np
from pydantic import Field, model_validator

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.errors import InputError, KeyedError
from metops.core.fields import OrText, Parsed, described
from metops.core.model import Duration, Model, Number, PositiveDuration
from metops.core.text import listed
from metops.core.types import Mask
from metops.forecasts.alpha_tables import (
    EDITION,
    WIND_FACTORS,
    AlphaFile,
    AlphaTable,
    Factor,
    TableChoice,
    standard_table,
)
from metops.records.vocabulary import VARIABLES, is_direction
from metops.vessels.vessel import MOTION_VARIABLES
from metops.weather.combined_limits import conditions_of
from metops.weather.limits import Band, Limit, TableLimit, Threshold, Units, Values, VariableLimit
from metops.weather.matrix_limit import MatrixLimit
from metops.weather.variables import Variable
from metops.weather.wind_profile import WindMeasure

LONGEST_REFERENCE_PERIOD = 96 * HOUR  # from here on, an operation is not normally weather restricted
_MOTION_ENDINGS = tuple(f"_{name}" for name in MOTION_VARIABLES)

Row = TypeVar("Row")


def _is_upper_limit(limit: Limit) -> TypeGuard[Threshold | Band | TableLimit]:
    """On something that grows with the weather, as periods and directions do not."""
    if not isinstance(limit, Threshold | Band | TableLimit):
        return False
    is_upper = limit.inside if isinstance(limit, Band) else limit.operator.startswith("<")
    return is_upper and limit.variable.grows_with_weather and not is_direction(limit.variable.name)


def _kind_of(variable: Variable) -> Literal["motion", "hs", "wind"] | None:
    """Which alpha factor a variable takes, if any. A record's own `crane_heave` is a motion too."""
    if variable.inputs and variable.name not in VARIABLES:
        return _kind_of_derived(variable)
    if f"_{variable.name}".endswith(_MOTION_ENDINGS) and not variable.lead_time:
        return "motion"
    if variable.name == "hs" and not variable.lead_time:
        return "hs"
    is_wind = variable.name.partition("_")[0] == "wind" or WindMeasure.parse(variable.name)
    return "wind" if is_wind and variable.vessel is None else None


def _kind_of_derived(variable: Variable) -> Literal["motion", "wind"] | None:
    """One that grows in step with the waves is like a motion, whatever its unit."""
    kinds = {_kind_of(each) for each in variable.inputs if each.grows_with_weather}
    if not variable.is_proportional or variable.lead_time:
        return None
    if kinds <= {"hs", "motion"}:
        return "motion"
    return "wind" if kinds == {"wind"} else None


def _design_wind(limit: VariableLimit, level: float) -> float:
    """As a 1 h mean at 10 m in m/s, like the 10-year wind. A derived wind's is not known, and counts as low."""
    if limit.variable.inputs and limit.variable.name not in VARIABLES:
        return 0
    speed = limit.in_record_units(level, {str(limit.variable): "m/s"})
    measure = WindMeasure.parse(limit.variable.name)
    return float(measure.to_usual(speed)) if measure and measure.is_modelled else speed


def unlowered_warnings(limits: Iterable[Limit], task: str) -> list[str]:
    if not (kept := [f"'{each}'" for each in conditions_of(limits) if _escapes_alpha(each)]):
        return []
    return [
        f"The alpha factor is for Hs, wind and motions, so it does not lower {listed(kept)} of {task}. "
        "Allow for the forecast's error in the limit itself."
    ]


def _escapes_alpha(limit: Limit) -> bool:
    """Whether a condition guards against rough weather and yet is not lowered, as one on the current is not."""
    if _is_upper_limit(limit):
        return _kind_of(limit.variable) is None
    # A derived margin such as `2 - hs` is kept above a level.
    guarded = limit.variables if isinstance(limit, Threshold | Band | TableLimit) else ()
    return any(each.inputs and each.grows_with_weather for each in guarded)


@dataclass(frozen=True, kw_only=True)
class ReducedMotion(VariableLimit):
    """A limit on a motion, lowered by the factor for the Hs at which the motion would reach it.

    A motion grows in step with Hs, so that design Hs is Hs × limit / motion in each sea state.
    """

    limit: Threshold | Band | TableLimit
    heights: tuple[float, ...]
    factors: tuple[float, ...]

    @property
    def variables(self) -> tuple[Variable, ...]:
        return (*self.limit.variables, Variable("hs", self.site))

    def mask(self, values: Values, units: Units) -> Mask:
        limit, name = self.limit, str(self.variable)
        if isinstance(limit, TableLimit):
            level = limit.levels(values, units)
        else:
            level = limit.in_record_units(limit.high if isinstance(limit, Band) else limit.level, units)
        factor = np.interp(values["hs"] * level / np.maximum(values[name], 1e-9), self.heights, self.factors)
        return limit.mask(values, units) & limit.mask({**values, name: values[name] / factor}, units)

    def __str__(self) -> str:
        return f"{self.limit} × α"


class Alpha(Model):
    """The alpha rule: a task begins when lowered limits will hold for the planned time and a contingency.

    Upper limits on Hs, wind and motions are lowered. The record stands for the forecast.

    Examples
    --------
    >>> import metops
    >>> rule = metops.Alpha(table="4-2", contingency="6h")
    >>> metops.Task(duration="12h", limits=["hs <= 3.5"], forecast=rule).forecast.table
    '4-2'
    """

    rule: Literal["alpha"] = described("The name of the rule.", default="alpha")
    table: Parsed[TableChoice | dict[str, Any] | PathLike[str], TableChoice] = described(
        "The alpha factors: one of tables 4-1 to 4-5 of DNV-OS-H101, a CSV file, or a table written in place.",
        default="4-1",
    )
    factor: Factor | None = described(
        "One alpha factor for every limit, in place of a table [-].", default=None
    )
    planned: OrText[PositiveDuration | None] = described(
        "The planned time, from the forecast's issue to the end of the work, which picks the table's row. "
        "By default it is the task's duration [duration].",
        default=None,
    )
    contingency: OrText[Duration | None] = described(
        "How long the limits must go on holding after the planned time; by default as long again [duration].",
        default=None,
    )
    ten_year_wind: Annotated[Number, Field(gt=0, le=150)] | None = described(
        "The 10-year wind. A limit of half this or more gets the higher wind factor; without it, the lower "
        "applies [m/s].",
        default=None,
    )

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.factor is not None and self.table != "4-1":
            raise KeyedError(
                "both a 'factor' and a 'table' are given.", "Keep one of the two.", key=("factor",)
            )
        return self

    @property
    def _table(self) -> AlphaTable:
        if isinstance(self.table, AlphaFile):
            return self.table.load()
        return standard_table(self.table) if isinstance(self.table, str) else self.table

    def periods(self, duration: int) -> tuple[int, int]:
        """The planned time and the reference period of work that takes `duration`."""
        planned = ticks(self.planned) if self.planned else duration
        return planned, planned + (planned if self.contingency is None else ticks(self.contingency))

    def lowered(self, limit: Limit, planned: int) -> Limit:
        """The limit that the forecast has to meet. Only upper limits on Hs, wind and motions are lowered."""
        return limit.with_conditions(lambda condition: self._lowered(condition, planned))

    def _wave_factors(self, planned: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Some design heights, and the factor for each."""
        return ((0.0,), (self.factor,)) if self.factor else (self._table.hs, _row(self._table.rows, planned))

    def _lowered(self, limit: Limit, planned: int) -> Limit:
        if isinstance(limit, MatrixLimit):
            return replace(limit, alpha=self._wave_factors(planned))
        if not _is_upper_limit(limit) or (kind := _kind_of(limit.variable)) is None:
            return limit
        if kind == "motion":
            heights, row = self._wave_factors(planned)
            return ReducedMotion(variable=limit.variable, limit=limit, heights=heights, factors=row)

        def lower(level: float) -> float:
            if kind == "wind":
                factor = self.wind_factor(_design_wind(limit, level), planned)
            else:
                factor = self.wave_factor(limit.in_record_units(level, {str(limit.variable): "m"}), planned)
            return round(level * factor, 9)

        if isinstance(limit, Threshold):
            return replace(limit, level=lower(limit.level))
        if isinstance(limit, Band):
            # A component of the wind can be limited both ways.
            low = lower(limit.low) if limit.low < 0 and limit.variable.inputs else limit.low
            return replace(limit, low=min(low, lower(limit.high)), high=lower(limit.high))
        return replace(limit, points=tuple((position, lower(level)) for position, level in limit.points))

    def wave_factor(self, design_hs: float, planned: int) -> float:
        if self.factor:
            return self.factor
        table = self._table
        if design_hs < table.hs[0]:
            raise InputError(
                f"the table of alpha factors begins at an Hs of {table.hs[0]:g} m, and the limit is {design_hs:g} m.",
                "Lower ones are settled case by case; write forecast: {rule: alpha, factor: 0.6} or give a table.",
            )
        return float(np.interp(design_hs, table.hs, _row(table.rows, planned)))

    def wind_factor(self, design_wind: float, planned: int) -> float:
        if self.factor or self._table.wind:
            return self.factor or _row(self._table.wind or {}, planned)
        is_strong = self.ten_year_wind is not None and design_wind >= self.ten_year_wind / 2
        return _row(WIND_FACTORS, planned)[is_strong]

    def statement(self) -> str:
        if self.factor:
            source = f"The alpha factor is {self.factor:g}, as the study states."
        else:
            wind = "" if self._table.wind else f", and for wind from table 4-6 of {EDITION}"
            source = f"Alpha factors are from {self._table.source}{wind}."
            if isinstance(self.table, str):
                source += (
                    " The figures come from a third party's transcription and are meant for the North and "
                    "Norwegian Seas; they have not been checked against DNV-ST-N001."
                )
        return (
            "A task begins only if its limits on Hs, wind and motions, times the alpha factor, and its other limits "
            f"will hold for the planned time and the contingency. The record stands for the forecast. {source}"
        )


def _row(rows: Mapping[timedelta, Row], planned: int) -> Row:
    """Rows are steps: the first that is long enough holds."""
    if not (long_enough := [time for time in rows if ticks(time) >= planned]):
        raise InputError(
            f"the planned time is {format_duration(planned)}, and the alpha factors end at "
            f"{format_duration(ticks(max(rows)))}.",
            "Split the work at a safe point. If it can be halted, give the forecast interval plus the time to "
            "stop safely, as in forecast: {rule: alpha, planned: 18h}.",
        )
    return rows[min(long_enough)]
