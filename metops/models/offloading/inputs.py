"""An export system as users describe it. `docs/offloading.md` gives the rules."""

import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Annotated, Any, Self

from pydantic import Field, PlainSerializer, PlainValidator, ValidationError, model_validator

from metops.core.clock import HOUR, PerHour, ticks
from metops.core.errors import InputError, KeyedError, combined, error_path
from metops.core.fields import ListOf, OrKeys, OrText, as_list, described
from metops.core.model import (
    Duration,
    Model,
    Number,
    PositiveDuration,
    Seed,
    Share,
    Whole,
    faults_of,
    in_order_of,
)
from metops.core.types import Key
from metops.vessels.fleet import Fleet, VesselSettings
from metops.weather.calendar_limits import on_calendar
from metops.weather.limit_syntax import LimitText
from metops.weather.limits import Limit

MOST_TANKERS = 50
PRODUCTION, STORAGE = "Production", "Storage"  # these stand beside the tankers in a timeline
_LARGEST = 1e15
_SMALLEST = 1e-6
_LIMIT_KEYS = ("limits", "start_limits")
_RATE = re.compile(r"(\d[\d_]*(?:\.\d*)?(?:e[+-]?\d+)?) ?(?:/|per ) ?(s|min|h|hr|hour|d|day|y|year)")


def parse_rate(value: object) -> PerHour:
    """Fields give production by the day and pumps by the hour, so a rate has to say which it is."""
    if not (parts := _RATE.fullmatch(str(value).strip().lower())):
        raise InputError(
            f"'{value!s:.80}' is not a rate.",
            "Write an amount and its period, such as 21000/d or 5000/h, with no commas.",
        )
    amount = float(parts[1].replace("_", ""))
    if not _SMALLEST <= amount <= _LARGEST:
        raise InputError(f"the rate '{value}' is zero or out of range.", "Give one from 1e-6 to 1e15.")
    return PerHour.of(amount * HOUR / ticks(f"1{parts[2]}"), f"{amount:.12g}/{parts[2]}")


RateText = Annotated[float, PlainValidator(parse_rate), PlainSerializer(str)]
Volume = Annotated[Number, Field(ge=0, le=_LARGEST)]


class Exposed(Model):
    """A part that stops when `limits` fail, and can begin again when `start_limits` hold as well."""

    limits: ListOf[LimitText] = described(
        "It disconnects, and gives up its buoy, when these fail.", default=()
    )
    start_limits: ListOf[LimitText] = described(
        "These must hold as well at the instant that it begins to moor, reconnect or restart.", default=()
    )
    vessel: str | None = described(
        "The one of the study's `vessels` whose motions its limits mean; by default the study's `vessel`.",
        default=None,
    )

    def bind_vessel(self, fleet: Fleet) -> Self:
        with error_path("vessel"):
            bound = {key: fleet.bind_vessel(getattr(self, key), self.vessel) for key in _LIMIT_KEYS}
        return self._with_unchecked(bound)


class ExportEquipment(Exposed):
    """The riser or the process plant of a floating unit, which stops production in bad weather.

    Examples
    --------
    >>> import metops
    >>> riser = metops.ExportEquipment(limits=["hs <= 7"], start_limits=["hs <= 2"], restart_delay="24h")
    >>> riser.restart_delay.days
    1
    """

    limits: ListOf[LimitText] = described("Production stops when these fail.", min_length=1)
    restart_delay: OrText[Duration] = described(
        "From when its limits and start limits hold until production resumes. It is lost if `limits` fail "
        "first [duration].",
        default=timedelta(0),
    )


class Tanker(Exposed):
    """A shuttle tanker, or several alike.

    Examples
    --------
    >>> import metops
    >>> metops.Tanker(capacity=5e5, round_trip="3d", limits=["hs <= 5.5"]).count
    1
    """

    name: str = described(
        "Its name in the results; by default `Tanker`. Ships of one name are numbered.", default=""
    )
    count: Annotated[Whole, Field(ge=1, le=MOST_TANKERS)] = described(
        "How many such ships there are [-].", default=1
    )
    capacity: Annotated[Number, Field(ge=_SMALLEST, le=_LARGEST)] = described(
        "It sails when it holds this much [the study's unit]."
    )
    round_trip: OrText[PositiveDuration] = described(
        "From leaving the buoy until it is back in the field, in any weather [duration]."
    )
    mooring_time: OrText[Duration] = described(
        "The time to moor, or to moor again. It is lost if `limits` fail first [duration].",
        default=timedelta(0),
    )
    early_departure: OrText[Share] = described(
        "It sails at a disconnection if it is fuller than this [share].", default=1
    )
    min_stock: Volume = described(
        "An empty tanker moors only when storage holds this much. With 0, tankers keep storage nearly "
        "empty, which flatters production [the study's unit].",
        default=0,
    )


class ExportSystem(Model):
    """All that lies between the wells and the port. A plant takes one as its `export`.

    Examples
    --------
    >>> import metops
    >>> tankers = metops.Tanker(count=2, capacity=5e5, round_trip="5d")
    >>> export = metops.ExportSystem(storage=7e5, transfer_rate="25000/h", tankers=tankers)
    >>> [ship.name for ship in export.each_tanker]
    ['Tanker 1', 'Tanker 2']
    """

    riser: OrKeys[ExportEquipment | None] = described(
        "The limits at which the riser is disconnected, and how it reconnects.", default=None
    )
    process: OrKeys[ExportEquipment | None] = described(
        "The limits at which the process is stopped, and how it restarts.", default=None
    )
    storage: OrText[Volume] = described(
        "What the unit can hold. Without any, it produces only while a tanker is loading [the study's unit].",
        default=0,
    )
    transfer_rate: OrText[RateText | None] = described(
        "The most that can be pumped to a tanker, such as `25000/h`; by default unlimited. Storage needs "
        "one [the study's unit per time].",
        default=None,
    )
    buoys: Annotated[Whole, Field(ge=1, le=MOST_TANKERS)] = described(
        "How many tankers can be moored at once. One loads at a time, and the others are ready to take over "
        "[-].",
        default=1,
    )
    tankers: ListOf[Tanker] = described("The shuttle tankers; 50 ships at most.", min_length=1)

    @model_validator(mode="after")
    def _parts_suit_each_other(self) -> Self:
        if self.storage and self.transfer_rate is None:
            remedy = "Add a line such as 'transfer_rate: 25000/h'."
            raise KeyedError("storage needs a rate at which it is emptied.", remedy, key=("storage",))
        if (count := sum(tanker.count for tanker in self.tankers)) > MOST_TANKERS:
            problem = f"there are {count:,} tankers; the limit is {MOST_TANKERS}."
            raise KeyedError(problem, "Use fewer.", key=("tankers",))
        names = [PRODUCTION, STORAGE, *(ship.name for ship in self.each_tanker)]
        if taken := [name for name in names if names.count(name) > 1]:
            raise KeyedError(f"the name '{taken[0]}' is taken.", "Rename that tanker.", key=("tankers",))
        for index, tanker in enumerate(self.tankers):
            if tanker.min_stock > self.storage:
                raise KeyedError(
                    f"the tanker would wait for {tanker.min_stock:,.12g}, and storage holds {self.storage:,.12g}.",
                    "Lower 'min_stock', or add 'storage'.",
                    key=("tankers", index, "min_stock"),
                )
        return self

    @property
    def each_tanker(self) -> list[Tanker]:
        """One entry for each ship, under a name of its own."""
        ships = [tanker for tanker in self.tankers for _ in range(tanker.count)]
        names = [ship.name or "Tanker" for ship in ships]
        for i, name in enumerate(names):
            number = f" {names[: i + 1].count(name)}" if names.count(name) > 1 else ""
            ships[i] = ships[i]._with_unchecked({"name": name + number, "count": 1})
        return ships

    def _exposed(self) -> Iterator[tuple[Key, Exposed]]:
        yield from (((name,), part) for name in ("riser", "process") if (part := getattr(self, name)))
        yield from ((("tankers", index), tanker) for index, tanker in enumerate(self.tankers))

    def keyed_limits(self) -> dict[Key, Limit]:
        return {
            (*key, option, index): limit
            for key, part in self._exposed()
            for option in _LIMIT_KEYS
            for index, limit in enumerate(getattr(part, option))
        }

    def _has_calendar_limits(self) -> bool:
        return bool(on_calendar(self.keyed_limits().values()))

    def with_vessels_bound(self, fleet: Fleet) -> Self:
        """A copy in which each limit on a motion names its vessel's variable."""
        bound = {}
        for key, part in self._exposed():
            with error_path(*key):
                bound[key] = part.bind_vessel(fleet)
        tankers = tuple(part for key, part in bound.items() if key[0] == "tankers")
        parts = {"riser": bound.get(("riser",)), "process": bound.get(("process",)), "tankers": tankers}
        return self._with_unchecked(parts)


_USUAL_UNIT = "bbl"
_AMOUNTS = ("production_rate", "transfer_rate", "storage", "capacity", "min_stock")
_AMOUNT_WITH_UNIT = re.compile(r"([\d_.]++(?:[eE][+-]?\d+)?+) ?(?!per )([^\W\d][^/]*?) ?(/.*| per .*)?")


def _without_unit(keys: Any, unit: str, faults: list[KeyedError], *where: str | int) -> Any:
    if not isinstance(keys, dict):
        return keys
    plain = {}
    for key in _AMOUNTS:
        if isinstance(keys.get(key), str) and (parts := _AMOUNT_WITH_UNIT.fullmatch(keys[key].strip())):
            if parts[2].lower() != unit.lower():
                problem = f"this is in '{parts[2]:.40}', and the study's amounts are in '{unit}'."
                remedy = f"Nothing is converted: give it in {unit}, or change 'unit' and every other amount."
                faults.append(KeyedError(problem, remedy, key=(*where, key)))
            plain[key] = parts[1] + (parts[3] or "")
    return keys | plain


class OffloadingInput(ExportSystem, VesselSettings):
    name: str = described("The title of the report.", default="")
    production_rate: OrText[RateText] = described(
        "What the wells can give, as an amount and its period: `21000/d` [the study's unit per time]."
    )
    unit: str = described(
        "The one unit of every amount, which may name it: `700000 bbl`. Another unit is an error; none is "
        "converted.",
        default=_USUAL_UNIT,
    )
    confidence: bool = described("Whether to give confidence intervals.", default=True)
    seed: Seed = described(
        "The seed of all that is random; the same seed gives the same result [-].", default=0
    )

    @model_validator(mode="wrap")
    @classmethod
    def _amounts_may_name_the_unit(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(data, dict):
            return validate(data)
        unit, tankers = str(data.get("unit", _USUAL_UNIT)), as_list(data.get("tankers"))
        faults: list[KeyedError] = []
        if isinstance(tankers, list | tuple):
            data = data | {
                "tankers": [_without_unit(each, unit, faults, "tankers", i) for i, each in enumerate(tankers)]
            }
        try:
            study = validate(_without_unit(data, unit, faults))
        except ValidationError as error:
            faults += faults_of(error.errors())
        if faults:
            raise combined(in_order_of(data, faults))
        return study
