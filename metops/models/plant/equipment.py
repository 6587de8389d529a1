"""Equipment and its maintenance, as users describe them. `docs/plant.md` explains each key."""

from datetime import timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from metops.core.clock import parse_duration
from metops.core.errors import InputError, KeyedError
from metops.core.fields import as_list
from metops.core.model import Duration, Model, Money, PositiveDuration, Share, Whole
from metops.models.plant.values import (
    MOST_UNITS,
    OTHERWISE,
    Amount,
    Condition,
    Distribution,
    Priority,
    RandomTime,
    Time,
    Title,
    Titles,
)
from metops.weather.calendar_limits import DayOfYear

Count = Annotated[Whole, Field(ge=1, le=MOST_UNITS)]


class MaintenanceWork(Model):
    """What any job can call for."""

    team: str | None = None
    spare: str | None = None
    cost: Money = 0
    priority: Priority = {OTHERWISE: 1}  # noqa: RUF012
    when: Condition | None = None


class Repair(MaintenanceWork):
    repair: Time | None = None
    campaign: str | None = None


class _Failing(Repair):
    mttf: PositiveDuration | None = None
    life: RandomTime | None = None
    renews: Literal["mode", "unit", "nothing"] = "mode"

    @model_validator(mode="before")
    @classmethod
    def _a_rate_is_a_life(cls, data: Any) -> Any:
        if isinstance(data, dict) and "failure_rate" in data:
            remedy = "Write 'life: {law: exponential, rate: 0.1/y}', or give its inverse as 'mttf'."
            raise KeyedError("unknown key 'failure_rate'.", remedy, key=("failure_rate",))
        return data

    @model_validator(mode="after")
    def _has_one_life(self) -> Self:
        if self.mttf and self.life:
            raise KeyedError("'mttf' and 'life' say the same thing.", "Take one out.", key=("life",))
        if self.life and not self.life.mean_hours:
            raise KeyedError("the life is zero.", "Give one that is longer.", key=("life",))
        return self


class Mode(_Failing):
    capacity: Share = 0
    from_state: str | None = None
    call_if: Condition | None = None

    @property
    def law(self) -> Distribution:
        return self.life or Distribution(law="exponential", mean=self.mttf)


class Preventive(MaintenanceWork):
    every: PositiveDuration
    duration: Time
    age_removed: Share = 1


class Equipment(_Failing):
    """A type. The keys that it shares with a mode are the defaults of its modes."""

    type: str | None = None
    failures: Annotated[dict[Title, Mode], Field(max_length=50)] = {}  # noqa: RUF012
    ageing: Literal["always", "running"] = "always"
    age: Duration = timedelta(0)
    preventive: Annotated[tuple[Preventive, ...], BeforeValidator(lambda value: as_list(value) or ())] = ()
    needs: Titles = ()
    fuel: Amount = 0

    @model_validator(mode="after")
    def _fails_in_one_way_or_lists_them(self) -> Self:
        if self.failures and (self.mttf or self.life):
            remedy = "Make it one of the 'failures'."
            raise KeyedError(
                "a life is given beside 'failures'.", remedy, key=("mttf" if self.mttf else "life",)
            )
        return self


class Unit(Equipment):
    count: Count | None = None
    utility: bool = False


class Module(Repair):
    repair: Time
    after_failures: Count | None = None


class Team(Model):
    count: Annotated[Whole, Field(ge=1, le=1000)] = 1
    mobilisation: RandomTime | None = None
    voyage: Time | None = None
    stays: bool = False
    vessel: str | None = None
    mobilisation_cost: Money = 0
    day_rate: Money = 0
    yearly_cost: Money = 0

    @property
    def travels(self) -> bool:
        return bool(self.mobilisation or self.voyage or self.stays)


class Spare(Model):
    stock: Annotated[Whole, Field(ge=0, le=1000)]
    lead_time: RandomTime | None = None
    refurbishing: RandomTime | None = None
    price: Money = 0
    cost: Money = 0
    yearly_cost: Money = 0

    @model_validator(mode="after")
    def _is_replenished(self) -> Self:
        if (self.lead_time is None) == (self.refurbishing is None):
            raise KeyedError(
                "a stock is made up in one way.",
                "Give either 'lead_time', to order a new part, or 'refurbishing', to mend the one taken out.",
            )
        if self.refurbishing and not self.stock:
            remedy = "Keep at least one, or give a 'lead_time' in place of 'refurbishing'."
            raise KeyedError("with no stock, no part is ever taken out to refurbish.", remedy, key=("stock",))
        return self


def _date_or_duration(value: object) -> DayOfYear | timedelta:
    try:
        return parse_duration(value)
    except InputError:
        try:
            return DayOfYear.parse(str(value))
        except InputError:
            raise InputError(f"'{value}' is neither a date nor a duration.", "Write 1 Jun, or 2y.") from None


class Campaign(MaintenanceWork):
    every: PositiveDuration
    first: Annotated[DayOfYear | timedelta, PlainValidator(_date_or_duration)] | None = None
    duration: Time | None = None
    stops: Titles = ()
    age_removed: Share = 0

    @model_validator(mode="after")
    def _work_has_a_duration(self) -> Self:
        for key in (
            sorted(self.model_fields_set - {"every", "first", "duration"}) if not self.duration else ()
        ):
            remedy = f"Add a 'duration' for the campaign's own work, or give '{key}' to the repairs that wait for it."
            raise KeyedError(f"'{key}' has no effect on a campaign with no duration.", remedy, key=(key,))
        if self.age_removed and not self.stops:
            remedy = "Name them under 'stops'; 'plant' stands for all."
            raise KeyedError("the campaign has no units to take age off.", remedy, key=("age_removed",))
        return self
