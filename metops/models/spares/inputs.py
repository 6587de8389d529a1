"""A field of like trees, its spares and its vessel contracts, as users describe them."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from metops.core.clock import COMMON_YEAR, HOUR, days, ticks
from metops.core.errors import InputError, KeyedError
from metops.core.fields import ListOf, OrKeys, OrText, Parsed, described
from metops.core.model import Duration, Model, Money, PositiveDuration, Rate, Seed, Share, Whole
from metops.petri.histories import KEPT_HISTORIES
from metops.records.area import AreaText
from metops.weather.limit_syntax import LimitText
from metops.weather.settings import WeatherSettings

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


PartOfYear = Annotated[Duration, AfterValidator(_within_a_year)]
PositivePartOfYear = Annotated[PositiveDuration, AfterValidator(_within_a_year)]


class VesselContract(Model):
    """The terms on which the vessel that fits spare trees is owned or hired.

    Examples
    --------
    >>> import metops
    >>> metops.VesselContract(day_rate=300_000, mobilisation="90d").mobilisation.days
    90
    """

    day_rate: Money = described("Paid while the vessel sails or works [currency per day].")
    yearly_cost: Money = described("The fixed charge for having the vessel [currency per year].", default=0)
    mobilisation: OrText[PartOfYear] = described(
        "From the call until it sails. The formulas add it to the closure once a year [duration].",
        default=_NO_TIME,
    )
    standby_rate: Money = described(
        "Paid while it waits on weather, in the simulation; the formulas pay nothing for waiting [currency "
        "per day].",
        default=0,
    )

    @model_validator(mode="after")
    def _waiting_is_no_dearer_than_work(self) -> Self:
        if self.standby_rate > self.day_rate:
            raise KeyedError("this is above the day rate.", "Give the same or less.", key=("standby_rate",))
        return self


class SparesInput(WeatherSettings):
    name: str = described("The title of the report.", default="")
    currency: str = described("A label for every amount of money.", default="")
    trees: Annotated[Whole, Field(ge=1, le=MOST_TREES)] = described("How many trees are in the field [-].")
    failure_rate: OrText[Annotated[Rate, AfterValidator(_some_failures)]] = described(
        "How often one tree fails, with its unit: `12.81e-6/h` or `0.11/y` [failures per time]."
    )
    service_level: OrText[Annotated[Share, AfterValidator(_strictly_a_share)]] = described(
        "The chance that the formulas' counts of failures are not exceeded; above 0 and below 1 [share]."
    )
    life: OrText[PositiveDuration] = described(
        "The field's life, over which spares are written off. It is also the length of a history [duration]."
    )
    production: OrText[Rate] = described("What one tree produces, such as `5000/d` [amount per time].")
    price: Money = described("The price of one unit of the production [currency].")

    closure: OrText[PartOfYear | None] = described(
        "The longest time in a year in which no tree can be replaced. By default it is found from the "
        "weather and the `limits` [duration].",
        default=None,
    )
    limits: ListOf[LimitText] = described("The weather in which a tree can be replaced.", default=())
    min_window: OrText[PositivePartOfYear | None] = described(
        "Shorter calms count as closed; by default it is the work on one tree [duration].", default=None
    )
    area: Parsed[Sequence[float] | str | None, AreaText | None] = described(
        "With a grid or a map as the weather, the closure is the mean over only the cells in this area: north, "
        "west, south and east [deg].",
        default=None,
    )

    transit: OrText[PartOfYear] = described("The vessel's voyage, one way [duration].")
    inspection: OrText[PartOfYear] = described(
        "The time on site for each tree, before its replacement [duration].", default=_NO_TIME
    )
    replacement: OrText[PositivePartOfYear] = described("The time on site to replace one tree [duration].")
    refurbishment: OrText[Duration] = described(
        "Until a tree that was taken out is a spare again. Only the simulation uses it [duration].",
        default=timedelta(days=90),
    )

    spare_price: Money = described("The price of one spare tree [currency].")
    holding_rate: OrText[Share] = described(
        "The cost of holding the stock, as a part of its value [share per year].", default=0
    )
    warehouse_cost: Money = described("The fixed cost of the warehouse [currency per year].", default=0)
    refurbishment_cost: Money = described("The cost of refurbishing one tree [currency].", default=0)
    technician_day_rate: Money = described("Paid for the time on site [currency per day].", default=0)
    trip_cost: Money = described("The fixed cost of each trip [currency].", default=0)
    owned: OrKeys[VesselContract] = described("The terms of an owned vessel.")
    hired: OrKeys[VesselContract | None] = described(
        "The terms of a hired vessel, to compare with the owned one.", default=None
    )

    reading: Literal["equations", "tables"] = described(
        "Whether the formulas follow the source's `equations` or its `tables`. The tables pay for the "
        "vessel twice, so use them only to compare with the source.",
        default="equations",
    )
    simulate: bool = described("If false, only the formulas answer.", default=True)
    histories: Annotated[Whole, Field(ge=2, le=KEPT_HISTORIES)] | None = described(
        "The histories at each stock level; by default, enough for about 60,000 failures [-].", default=None
    )
    seed: Seed = described(
        "The seed of all that is random; the same seed gives the same result [-].", default=0
    )
    stock_levels: ListOf[Annotated[Whole, Field(ge=1, le=MOST_STOCK)]] = described(
        "The stock levels to simulate; by default the cheapest is searched for [-].",
        default=(),
        max_length=MOST_STOCK_LEVELS,
    )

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
        if self.area and not self.limits:
            remedy = "Add a grid as 'weather', and 'limits'; or take it out."
            raise KeyedError("there is no grid to take this area from.", remedy, key=("area",))
        if self.reading == "tables" and self.hired is None:
            remedy = "Add 'hired: {day_rate: ...}', or use 'reading: equations'."
            raise KeyedError("this reading prices repairs at the hire rate.", remedy, key=("reading",))
        if self.life.days < 365:
            raise KeyedError("the life is under a year.", "Give the field's, such as 20y.", key=("life",))
        return self

    @property
    def contracts(self) -> dict[str, VesselContract]:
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
