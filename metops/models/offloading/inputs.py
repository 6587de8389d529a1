"""An export system as users describe it. `docs/offloading.md` gives the rules."""

import re
from collections.abc import Iterator
from datetime import timedelta
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from metops.core.clock import HOUR, ticks
from metops.core.errors import InputError, KeyedError, error_path
from metops.core.fields import as_list
from metops.core.model import Duration, Model, Number, PositiveDuration, Seed, Share, Whole
from metops.core.types import Key
from metops.vessels.fleet import Fleet, VesselSettings
from metops.weather.limit_syntax import Limits
from metops.weather.limits import Limit

MOST_TANKERS = 50
PRODUCTION, STORAGE = "Production", "Storage"  # these stand beside the tankers in a timeline
_LARGEST = 1e15
_SMALLEST = 1e-6


class Rate(NamedTuple):
    per_hour: float
    written: str

    def __str__(self) -> str:
        return self.written


def parse_rate(value: object) -> Rate:
    """Fields give production by the day and pumps by the hour, so a rate has to say which it is."""
    if isinstance(value, Rate):
        return value
    text = str(value).strip().lower()
    parts = re.fullmatch(
        r"(\d[\d_]*(?:\.\d*)?(?:e[+-]?\d+)?) ?(?:/|per ) ?(s|min|h|hr|hour|d|day|y|year)", text
    )
    if not parts:
        raise InputError(
            f"'{value!s:.80}' is not a rate.",
            "Write an amount and its period, such as 21000/d or 5000/h, with no commas. "
            "Amounts are all in one unit, which is not repeated here.",
        )
    amount = float(parts[1].replace("_", ""))
    if not _SMALLEST <= amount <= _LARGEST:
        raise InputError(f"the rate '{value}' is zero or out of range.", "Give one from 1e-6 to 1e15.")
    return Rate(amount * HOUR / ticks(f"1{parts[2]}"), f"{amount:.12g}/{parts[2]}")


RateText = Annotated[Rate, PlainValidator(parse_rate), PlainSerializer(str)]
Volume = Annotated[Number, Field(ge=0, le=_LARGEST)]


class Exposed(Model):
    """A part that stops when `limits` fail, and can begin again when `start_limits` hold as well."""

    limits: Limits = ()
    start_limits: Limits = ()
    vessel: str | None = None  # whose motions the limits mean

    def bind_vessel(self, fleet: Fleet) -> Self:
        with error_path("vessel"):
            tied = {
                name: fleet.bind_vessel(getattr(self, name), self.vessel)
                for name in ("limits", "start_limits")
            }
        return self.model_copy(update=tied)


class ExportEquipment(Exposed):
    """The riser, or the process plant."""

    limits: Annotated[Limits, Field(min_length=1)]
    restart_delay: Duration = timedelta(0)


class Tanker(Exposed):
    name: str = ""
    count: Annotated[Whole, Field(ge=1, le=MOST_TANKERS)] = 1
    capacity: Annotated[Number, Field(ge=_SMALLEST, le=_LARGEST)]
    round_trip: PositiveDuration
    mooring_time: Duration = timedelta(0)
    early_departure: Share = 1
    min_stock: Volume = 0


class Export(Model):
    """All that lies between the wells and the port."""

    riser: ExportEquipment | None = None
    process: ExportEquipment | None = None
    storage: Volume = 0
    transfer_rate: RateText | None = None
    buoys: Annotated[Whole, Field(ge=1, le=MOST_TANKERS)] = 1
    tankers: Annotated[tuple[Tanker, ...], BeforeValidator(as_list), Field(min_length=1)]

    @model_validator(mode="after")
    def _parts_suit_each_other(self) -> Self:
        if self.storage and self.transfer_rate is None:
            remedy = "Add a line such as 'transfer_rate: 25000/h'."
            raise KeyedError("storage needs a rate at which it is emptied.", remedy, key=("storage",))
        if (count := sum(tanker.count for tanker in self.tankers)) > MOST_TANKERS:
            raise KeyedError(
                f"there are {count:,} tankers; the limit is {MOST_TANKERS}.", "Use fewer.", key=("tankers",)
            )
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
        numbered = [
            f"{name} {names[: i + 1].count(name)}" if names.count(name) > 1 else name
            for i, name in enumerate(names)
        ]
        return [
            ship.model_copy(update={"name": name, "count": 1})
            for ship, name in zip(ships, numbered, strict=True)
        ]

    def _exposed(self) -> Iterator[tuple[Key, Exposed]]:
        yield from (((name,), part) for name in ("riser", "process") if (part := getattr(self, name)))
        yield from ((("tankers", index), tanker) for index, tanker in enumerate(self.tankers))

    def keyed_limits(self) -> dict[Key, Limit]:
        return {
            (*key, option, index): limit
            for key, part in self._exposed()
            for option in ("limits", "start_limits")
            for index, limit in enumerate(getattr(part, option))
        }

    def with_vessels_bound(self, fleet: Fleet) -> Self:
        """A copy in which each limit on a motion names its vessel's variable."""
        tied = {}
        for key, part in self._exposed():
            with error_path(*key):
                tied[key] = part.bind_vessel(fleet)
        tankers = tuple(part for key, part in tied.items() if key[0] == "tankers")
        return self.model_copy(
            update={"riser": tied.get(("riser",)), "process": tied.get(("process",)), "tankers": tankers}
        )


_USUAL_UNIT = "bbl"
_AMOUNTS = ("production_rate", "transfer_rate", "storage", "capacity", "min_stock")
_AMOUNT_WITH_UNIT = re.compile(r"([\d_.]++(?:[eE][+-]?\d+)?+) ?(?!per )([^\W\d][^/]*?) ?(/.*| per .*)?")


def _without_unit(keys: Any, unit: str, *where: str | int) -> Any:
    if not isinstance(keys, dict):
        return keys
    plain = {}
    for key in _AMOUNTS:
        if isinstance(keys.get(key), str) and (parts := _AMOUNT_WITH_UNIT.fullmatch(keys[key].strip())):
            if parts[2].lower() != unit.lower():
                raise KeyedError(
                    f"this is in '{parts[2]:.40}', and the study's amounts are in '{unit}'.",
                    f"Nothing is converted: give it in {unit}, or change 'unit' and every other amount.",
                    key=(*where, key),
                )
            plain[key] = parts[1] + (parts[3] or "")
    return keys | plain


class OffloadingInput(Export, VesselSettings):
    name: str = ""
    production_rate: RateText
    unit: str = _USUAL_UNIT  # a label for every volume
    confidence: bool = True
    seed: Seed = 0

    @model_validator(mode="before")
    @classmethod
    def _amounts_may_name_the_unit(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        unit, tankers = str(data.get("unit", _USUAL_UNIT)), as_list(data.get("tankers"))
        if isinstance(tankers, list | tuple):
            data = data | {
                "tankers": [_without_unit(each, unit, "tankers", i) for i, each in enumerate(tankers)]
            }
        return _without_unit(data, unit)
