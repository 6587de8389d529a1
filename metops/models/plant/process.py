"""Stages, wells and what flows through them, as users describe them. `docs/plant.md` explains each key."""

from datetime import timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, TypeAdapter, ValidationError, model_validator

from metops.core.clock import hours
from metops.core.errors import InputError, KeyedError, error_path, suggest
from metops.core.fields import as_list
from metops.core.model import Duration, Model, Money, Share
from metops.models.plant.equipment import Count, Module
from metops.models.plant.values import Amount, PositiveAmount, Title, Titles

SLACK = 1e-6  # by which shares may miss their sum
_CHOKING_RULES = ("proportional", "last_first", "leanest_first")


def _parse_member(value: object) -> object:
    if isinstance(value, list | tuple):
        value = {"series": value}
    if isinstance(value, dict):
        return Group.from_input(value)
    if isinstance(value, bool) or not isinstance(value, str | int | Group):
        raise InputError(f"found {value!r:.80}.", "Give the name of a unit, a stage or a type.")
    return value if isinstance(value, Group) else str(value)


Members = Annotated[
    tuple[Annotated["str | Group", BeforeValidator(_parse_member)], ...], BeforeValidator(as_list)
]


class Group(Model):
    """Equipment in series or in parallel."""

    series: Members = ()
    parallel: Members = ()
    trains: Count | None = None
    capacity: Annotated[tuple[Share, ...], BeforeValidator(as_list)] = ()
    needed: Count = 1
    standby: bool = False
    bypass: Share = 0
    needs: Titles = ()
    module: Module | None = None

    @model_validator(mode="after")
    def _is_arranged_one_way(self) -> Self:
        if self.parallel and (self.series or self.trains):
            remedy = (
                "Give 'series' with a number of 'trains' that are alike, or list the trains under 'parallel'."
            )
            raise KeyedError("the equipment is arranged in two ways.", remedy, key=("parallel",))
        if not (self.series or self.parallel) and (self.trains or self.module or not isinstance(self, Well)):
            raise KeyedError("this holds no equipment.", "List some under 'series' or 'parallel'.")
        for key in sorted(self.model_fields_set & {"capacity", "needed", "standby"}):
            if not (self.parallel or self.trains):
                remedy = "Give the number of 'trains', or list them under 'parallel'."
                raise KeyedError(
                    f"'{key}' is about trains in parallel, and there are none.", remedy, key=(key,)
                )
        return self


class Stage(Group):
    stream: Titles = ()
    throughput: PositiveAmount | None = None
    excess: Literal["choked", "lost"] = "choked"
    utility: bool = False

    @model_validator(mode="before")
    @classmethod
    def _a_list_is_a_series(cls, data: Any) -> Any:
        return {"series": data} if isinstance(data, list | str) else data


class Product(Model):
    unit: str
    price: Money = 0

    @model_validator(mode="before")
    @classmethod
    def _the_unit_can_stand_alone(cls, data: Any) -> Any:
        return {"unit": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _is_a_rate(self) -> Self:
        try:
            valid = bool(self.amount_unit and self.hours)
        except InputError:
            valid = False
        if not valid:
            remedy = "Write an amount over h, d or y, such as bbl/d, Sm3/h or t/y."
            raise KeyedError(f"'{self.unit}' is not the unit of a rate.", remedy, key=("unit",))
        return self

    @property
    def amount_unit(self) -> str:
        return self.unit.rpartition("/")[0].strip()

    @property
    def hours(self) -> float:
        """In the time that its rates are given for."""
        per = self.unit.rpartition("/")[2].strip()
        return hours(f"1 {per}") if per.isalpha() else 0


class ProductionCurve(Model):
    """Nothing until `start`, a straight ramp, a plateau at `peak`, then an exponential approach to `towards`."""

    peak: Amount
    start: Duration = timedelta(0)
    ramp: Duration = timedelta(0)
    plateau: Duration = timedelta(0)
    decline: Share = 0  # per year
    towards: Amount = 0


_AMOUNT = TypeAdapter(Amount)


def _amount(value: object) -> float:
    try:
        return _AMOUNT.validate_python(value)
    except (ValidationError, InputError):
        raise InputError(f"found {value!r:.80}.", "It should be a number from 0 to 1e15.") from None


def _parse_profile(value: Any) -> float | tuple[float, ...] | ProductionCurve:
    if isinstance(value, dict | ProductionCurve):
        return ProductionCurve.from_input(value)
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return _amount(value)
    table = []
    for year, rate in enumerate(value):
        with error_path(year):
            table.append(_amount(rate))
    return tuple(table)


Profile = Annotated[float | tuple[float, ...] | ProductionCurve, PlainValidator(_parse_profile)]


class GasLift(Model):
    needs: Annotated[Titles, Field(min_length=1)]
    without: Share = 0
    rate: Amount = 0


class Well(Group):
    count: Count | None = None
    rates: dict[str, Profile] = {}  # noqa: RUF012
    total: Profile | None = None
    shares: dict[str, Profile] = {}  # noqa: RUF012
    gas_lift: GasLift | None = None

    @model_validator(mode="after")
    def _has_one_profile(self) -> Self:
        if (bool(self.rates), self.total is not None, bool(self.shares)) not in (
            (True, False, False),
            (False, True, True),
        ):
            remedy = "Give either the 'rates' of its products, or its 'total' rate and their 'shares'."
            raise KeyedError("a well needs one profile.", remedy)
        return self


_SHARES = TypeAdapter(dict[str, Share], config=Model.model_config)


def _parse_choking(value: Any) -> Any:
    if isinstance(value, dict):
        return _SHARES.validate_python(value)
    if value not in _CHOKING_RULES:
        remedy = suggest(str(value), _CHOKING_RULES) + " Or give each well's share."
        raise InputError(f"'{value}' is not a choking rule.", remedy)
    return value


class Manifold(Model):
    wells: Annotated[Titles, Field(min_length=1, max_length=50)]
    throughput: PositiveAmount
    stream: Titles = ()
    choking: Annotated[str | dict[str, float], PlainValidator(_parse_choking)] = "proportional"

    @model_validator(mode="after")
    def _shares_add_up(self) -> Self:
        if isinstance(self.choking, dict):
            if self.choking.keys() != set(self.wells) or not all(self.choking.values()):
                remedy = f"Give a share above zero to each of: {', '.join(self.wells)}."
                raise KeyedError(
                    "these are not the shares of the manifold's wells.", remedy, key=("choking",)
                )
            if abs((total := sum(self.choking.values())) - 1) > SLACK:
                remedy = "Make them add up to 1; a share can be written as 1/3."
                raise KeyedError(f"the wells' shares add up to {total:.7g}.", remedy, key=("choking",))
        return self


class Separator(Model):
    feed: Titles = ()
    into: Annotated[dict[Title, dict[str, Share]], Field(min_length=1)]


class Tank(Model):
    volume: PositiveAmount
    outlet: Annotated[Members, Field(min_length=1)]
    throughput: PositiveAmount
    product: str | None = None


for _model in (Group, Stage, Well, Tank):
    _model.model_rebuild()
