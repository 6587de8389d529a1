"""A vessel as users describe it."""

import os
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, model_validator

from metops.core.errors import InputError, KeyedError, suggest
from metops.core.fields import OrKeys, Parsed, described
from metops.core.model import Model, Money
from metops.vessels.curves import HsCurve
from metops.vessels.estimates import Monohull
from metops.vessels.formats.options import RaoFile
from metops.vessels.formats.read import read_rao
from metops.vessels.rao import MOTIONS, Rao
from metops.vessels.semi import SemiSubmersible
from metops.vessels.station_keeping import StationKeeping
from metops.weather.headings import Heading, HeadingText

MOTION_VARIABLES = (*MOTIONS, *(f"{motion}_max" for motion in MOTIONS))
STATION_KEEPING = "station_keeping"
_ESTIMATES: dict[str, type[Model]] = {"barge": Monohull, "ship": Monohull, "semi": SemiSubmersible}


def _parse_rao(value: Any) -> Any:
    if value is None or isinstance(value, RaoFile | Monohull | SemiSubmersible):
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


Curves: TypeAlias = Parsed[
    Mapping[str, HsCurve | dict[str, Any]], dict[Annotated[str, AfterValidator(_variable_name)], HsCurve]
]
_RaoSource: TypeAlias = Annotated[RaoFile | Monohull | SemiSubmersible | None, BeforeValidator(_parse_rao)]


class Vessel(Model):
    """A vessel, which adds its motions, its station keeping and its curves to the variables of a record.

    Examples
    --------
    >>> import metops
    >>> hull = metops.Monohull(estimate="barge", length=100, breadth=30, draught=6, gm=10)
    >>> metops.Vessel(rao=hull, amplitude="double", heading="beam").variables
    ['heave', 'roll', 'pitch', 'heave_max', 'roll_max', 'pitch_max']
    """

    rao: Parsed[_RaoSource | dict[str, Any] | str | os.PathLike[str], _RaoSource] = described(
        "Its response amplitude operators: a file, or an estimate from its main dimensions.", default=None
    )
    amplitude: Literal["single", "double"] | None = described(
        "Whether limits on its motions are from rest to a peak (single) or from peak to peak (double). "
        "It is required with rao.",
        default=None,
    )
    heading: Parsed[Heading | str | float | None, HeadingText | None] = described(
        "How it lies: weathervane, head, beam, following, into wind, an angle to the waves such as 30 off bow, "
        "or the compass heading of its bow. A task's heading replaces it.",
        default=None,
    )
    curves: Curves = described(
        "Its variables that are curves against Hs, by name. One named heave, roll or pitch takes the place of "
        "that RAO.",
        default={},
    )
    station_keeping: OrKeys[StationKeeping | None] = described(
        "Its areas and holding capacity, which give the variable station_keeping.", default=None
    )
    day_rate: Money | None = described(
        "The day rate of the tasks whose vessel it is, unless they have their own [currency per day].",
        default=None,
    )
    standby_rate: Money | None = described(
        "The rate of those tasks while they wait, unless they have their own [currency per day].",
        default=None,
    )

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
        given = list(MOTION_VARIABLES) if self.rao else []
        if self.station_keeping:
            given.append(STATION_KEEPING)
        return list(dict.fromkeys([*given, *self.curves]))

    def load_rao(self) -> Rao:
        assert self.rao is not None
        return read_rao(self.rao) if isinstance(self.rao, RaoFile) else _estimated(self.rao)


@lru_cache(maxsize=8)  # the cases of a comparison mostly share their hulls
def _estimated(hull: Monohull | SemiSubmersible) -> Rao:
    return hull.rao()
