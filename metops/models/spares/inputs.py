"""A field of like trees, its spares and its vessel contracts, as users describe them."""

from datetime import timedelta
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from metops.core.clock import COMMON_YEAR, HOUR, parse_rate_with_unit, ticks
from metops.core.errors import InputError, KeyedError
from metops.core.fields import as_list
from metops.core.model import Duration, Model, Money, PositiveDuration, Seed, Share, Whole
from metops.petri.histories import KEPT_HISTORIES
from metops.weather.limit_syntax import Limits
from metops.weather.study_weather import WeatherSettings

MOST_TREES = 100_000
MOST_STOCK = 1_000  # in the simulation
MOST_STOCK_LEVELS = 100
_NO_TIME = timedelta(0)


def _some_failures(rate: float) -> float:
    if not 1e-6 <= (yearly := rate * COMMON_YEAR / HOUR) <= 365:
        raise InputError(
            f"this is {yearly:.3g} failures of each tree in a year.",
            "Give from one in a million years to one a day; check the unit of time.",
        )
    return rate


def _strictly_a_share(level: float) -> float:
    if not 0 < level < 1:
        raise InputError(
            f"a service level of {level:g} is not between 0 and 1.",
            "It is the chance that the stock covers the demand, as a fraction above 0 and below 1: 0.97 for 97 %.",
        )
    return level


def _within_a_year(duration: timedelta) -> timedelta:
    if ticks(duration) > COMMON_YEAR:
        raise InputError("this is longer than a year.", "The formulas cover one year; give 365d or less.")
    return duration


Rate = Annotated[float, PlainValidator(parse_rate_with_unit)]  # per hour
PartOfYear = Annotated[Duration, AfterValidator(_within_a_year)]


class Contract(Model):
    day_rate: Money
    yearly_cost: Money = 0
    mobilisation: PartOfYear = _NO_TIME
    standby_rate: Money = 0  # in the simulation; the formulas pay nothing for waiting

    @model_validator(mode="after")
    def _waiting_is_no_dearer_than_work(self) -> Self:
        if self.standby_rate > self.day_rate:
            raise KeyedError("this is above the day rate.", "Give the same or less.", key=("standby_rate",))
        return self


class SparesInput(WeatherSettings):
    """`docs/spares.md` says what each key means."""

    name: str = ""
    currency: str = ""
    trees: Annotated[Whole, Field(ge=1, le=MOST_TREES)]
    failure_rate: Annotated[Rate, AfterValidator(_some_failures)]
    service_level: Annotated[Share, AfterValidator(_strictly_a_share)]
    life: PositiveDuration
    production: Rate
    price: Money

    closure: PartOfYear | None = None
    limits: Limits = ()
    min_window: Annotated[PositiveDuration, AfterValidator(_within_a_year)] | None = None

    transit: PartOfYear
    inspection: PartOfYear = _NO_TIME
    replacement: Annotated[PositiveDuration, AfterValidator(_within_a_year)]
    refurbishment: Duration = timedelta(days=90)

    spare_price: Money
    holding_rate: Share = 0
    warehouse_cost: Money = 0
    refurbishment_cost: Money = 0
    technician_day_rate: Money = 0
    trip_cost: Money = 0
    owned: Contract
    hired: Contract | None = None

    reading: Literal["equations", "tables"] = "equations"
    simulate: bool = True
    histories: Annotated[Whole, Field(ge=2, le=KEPT_HISTORIES)] | None = None
    seed: Seed = 0
    stock_levels: Annotated[
        tuple[Annotated[Whole, Field(ge=1, le=MOST_STOCK)], ...],
        BeforeValidator(as_list),
        Field(max_length=MOST_STOCK_LEVELS),
    ] = ()

    @model_validator(mode="after")
    def _keys_go_together(self) -> Self:
        if self.closure is None and not self.limits:
            raise KeyedError(
                "the closure is missing.",
                "Add 'closure: 100d', or 'weather', 'limits' and 'min_window' to compute it from.",
            )
        if self.min_window and not self.limits:
            remedy = "Add the limits that must hold for that long, such as 'limits: [hs <= 2.6]'."
            raise KeyedError("there are no 'limits'.", remedy, key=("min_window",))
        if self.reading == "tables" and self.hired is None:
            remedy = "Add 'hired: {day_rate: ...}', or use 'reading: equations'."
            raise KeyedError("this reading prices repairs at the hire rate.", remedy, key=("reading",))
        if self.life.days < 365:
            raise KeyedError("the life is under a year.", "Give the field's, such as 20y.", key=("life",))
        return self

    @property
    def contracts(self) -> dict[str, Contract]:
        return {"owned": self.owned} | ({"hired": self.hired} if self.hired else {})

    @property
    def work(self) -> timedelta:
        """On site, for one tree."""
        return self.inspection + self.replacement

    @property
    def window(self) -> timedelta:
        return self.min_window or self.work

    @property
    def daily_revenue(self) -> float:
        """Of one tree."""
        return self.production * 24 * self.price

    def inventory_cost(self, stock: int) -> float:
        """For a year: the warehouse, holding the spares, and writing them off over their life."""
        return self.warehouse_cost + stock * self.spare_price * (self.holding_rate + 365 / days(self.life))


def days(duration: timedelta) -> float:
    return duration / timedelta(days=1)
