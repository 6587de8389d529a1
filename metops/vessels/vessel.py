"""A vessel as users describe it."""

import os
import re
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from metops.core.errors import InputError, KeyedError, suggest
from metops.core.model import Model, Money
from metops.vessels.curves import HsCurve
from metops.vessels.estimates import Monohull
from metops.vessels.formats.options import RaoFile
from metops.vessels.formats.read import read_rao
from metops.vessels.rao import MOTIONS, Rao
from metops.vessels.semi import Semi
from metops.vessels.station_keeping import StationKeeping
from metops.weather.headings import HeadingText

MOTION_VARIABLES = (*MOTIONS, *(f"{motion}_max" for motion in MOTIONS))
STATION_KEEPING = "station_keeping"
_ESTIMATES: dict[str, type[Monohull | Semi]] = {"barge": Monohull, "ship": Monohull, "semi": Semi}


def _parse_rao(value: Any) -> Any:
    if value is None or isinstance(value, RaoFile | Monohull | Semi):
        return value
    if not isinstance(value, dict):
        return RaoFile.from_input({"file": os.fspath(value) if isinstance(value, os.PathLike) else value})
    if "file" in value:
        return RaoFile.from_input(value | ({"file": str(value["file"])} if value["file"] else {}))
    if (kind := str(value.get("estimate"))) in _ESTIMATES:
        return _ESTIMATES[kind].from_input(value)
    if "estimate" in value:
        raise KeyedError(f"there is no estimate for '{kind}'.", suggest(kind, _ESTIMATES), key=("estimate",))
    raise InputError(
        "RAOs need a 'file' or an 'estimate'.",
        "Write {file: raos.csv} or {estimate: barge, length: 90, ...}.",
    )


def _variable_name(name: str) -> str:
    if not re.fullmatch(r"[^\W\d]\w*", name) or name.lower() == "hs":
        raise InputError(
            f"'{name}' cannot name a curve.", "Use letters, digits and underscores, and not 'hs'."
        )
    return name.lower()


Curves = dict[Annotated[str, AfterValidator(_variable_name)], HsCurve]


class Vessel(Model):
    """`docs/vessels.md` explains each key."""

    rao: Annotated[RaoFile | Monohull | Semi | None, BeforeValidator(_parse_rao)] = None
    amplitude: Literal["single", "double"] | None = None
    heading: HeadingText | None = None
    curves: Curves = {}  # noqa: RUF012
    station_keeping: StationKeeping | None = None
    day_rate: Money | None = None
    standby_rate: Money | None = None

    @model_validator(mode="after")
    def _states_its_amplitude(self) -> Self:
        if self.rao is not None and self.amplitude is None:
            raise KeyedError(
                "the vessel has RAOs, but does not say whether its motions are single or double amplitudes.",
                "Add 'amplitude: single' (from rest to a peak) or 'amplitude: double' (from peak to peak).",
            )
        return self

    @property
    def variables(self) -> list[str]:
        given = [
            *(MOTION_VARIABLES if self.rao else ()),
            *([STATION_KEEPING] if self.station_keeping else ()),
        ]
        return list(dict.fromkeys([*given, *self.curves]))

    def load_rao(self) -> Rao:
        assert self.rao is not None
        return read_rao(self.rao) if isinstance(self.rao, RaoFile) else _estimated(self.rao)


@lru_cache(maxsize=8)  # the cases of a comparison mostly share their hulls
def _estimated(hull: Monohull | Semi) -> Rao:
    return hull.rao()
