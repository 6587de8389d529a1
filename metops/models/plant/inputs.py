"""A plant with its horizon."""

from collections.abc import Collection
from typing import Annotated, Self

from pydantic import Field, model_validator

from metops.core.clock import COMMON_YEAR, format_duration, ticks
from metops.core.errors import KeyedError, nearest, suggest
from metops.core.model import Duration, Money, PositiveDuration, Share, Whole
from metops.core.types import Key
from metops.models.offloading.inputs import Export
from metops.models.plant.equipment import Campaign, Equipment, Spare, Team, Unit
from metops.models.plant.process import Manifold, Product, Separator, Stage, Tank, Well
from metops.models.plant.values import Title
from metops.petri.experiment import NEW_YEAR, StartDate
from metops.petri.histories import MonteCarloSettings
from metops.vessels.fleet import VesselSettings

MOST_YEARS = 100  # that are reported one by one
_MOST_NAMES_LISTED = 30


class PlantInput(MonteCarloSettings, VesselSettings):
    name: str = ""
    horizon: PositiveDuration
    start: StartDate = NEW_YEAR
    first_year: Annotated[Whole, Field(ge=0, le=9999)] = 1
    periods: Annotated[dict[Title, tuple[Duration, Duration]], Field(max_length=100)] = {}  # noqa: RUF012

    defaults: Equipment = Equipment()
    types: dict[Title, Equipment] = {}  # noqa: RUF012
    units: dict[Title, Unit] = {}  # noqa: RUF012
    stages: dict[Title, Stage] = {}  # noqa: RUF012

    teams: dict[Title, Team] = {}  # noqa: RUF012
    spares: dict[Title, Spare] = {}  # noqa: RUF012
    campaigns: dict[Title, Campaign] = {}  # noqa: RUF012

    products: Annotated[dict[Title, Product], Field(max_length=12)] = {}  # noqa: RUF012
    wells: Annotated[dict[Title, Well], Field(max_length=500)] = {}  # noqa: RUF012
    manifolds: dict[Title, Manifold] = {}  # noqa: RUF012
    separators: dict[Title, Separator] = {}  # noqa: RUF012
    tanks: dict[Title, Tank] = {}  # noqa: RUF012
    export: Export | None = None

    currency: str = ""
    fixed_cost: Money = 0
    yearly_cost: Money = 0
    discount_rate: Share = 0

    @model_validator(mode="after")
    def _parts_suit_each_other(self) -> Self:
        if not (self.units or self.stages or self.wells):
            raise KeyedError("the plant has no equipment.", "Add 'units', 'stages' or 'wells'.")
        if self.wells and not self.products:
            remedy = "Add a line such as 'products: {oil: bbl/d, gas: Sm3/d}'."
            raise KeyedError("the wells' rates have no units.", remedy, key=("wells",))
        for key in ("products", "manifolds", "separators", "tanks", "export"):
            if getattr(self, key) and not self.wells:
                remedy = "Add 'wells'; one with 'rates' and no equipment is a steady supply."
                raise KeyedError(f"'{key}' needs a flow, and the plant has none.", remedy, key=(key,))
        for name, (begin, end) in self.periods.items():
            if not begin < end <= self.horizon:
                remedy = f"Give a beginning and a later end, within {format_duration(ticks(self.horizon))}."
                raise KeyedError("this is not a part of the horizon.", remedy, key=("periods", name))
        if self.discount_rate and ticks(self.horizon) > MOST_YEARS * COMMON_YEAR:
            problem = f"money is discounted over at most {MOST_YEARS} years."
            raise KeyedError(problem, "Shorten the horizon.", key=("discount_rate",))
        return self


def unknown(noun: str, name: str, choices: Collection[str], key: Key, section: str = "") -> KeyedError:
    """The error for a name that the study does not have."""
    if not choices:
        remedy = f"Describe it under '{section or noun + 's'}'."
    elif len(choices) <= _MOST_NAMES_LISTED:
        remedy = suggest(name, choices)
    else:
        guess = nearest(name, choices)
        remedy = f"Did you mean '{guess}'?" if guess else "Check its spelling."
    return KeyedError(f"there is no {noun} '{name}'.", remedy, key=key)
