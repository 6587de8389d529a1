"""A study's vessels, and the names of their variables."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import BeforeValidator, model_validator

from metops.core.errors import InputError, KeyedError, suggest
from metops.core.fields import ByName, OrKeys, described
from metops.core.types import Key
from metops.forecasts.trend import split_forecast
from metops.vessels.curves import HsCurve
from metops.vessels.sea import Sea
from metops.vessels.vessel import MOTION_VARIABLES, STATION_KEEPING, Curves, Vessel
from metops.weather.headings import Heading, parse_heading
from metops.weather.limits import Limit, TableLimit, VariableLimit
from metops.weather.study_weather import WeatherSettings

THE_VESSEL = "vessel"  # the name of one that is described in place


class VesselVariable(NamedTuple):
    """`barge_roll@head` is the roll of the vessel named barge, head to the waves."""

    vessel: str
    quantity: str
    heading: Heading | None


def _prefix(name: str) -> str:
    return re.sub(r"\W+", "_", name.lower()).strip("_") + "_"


def _name_or_vessel(value: Any) -> Any:
    if isinstance(value, str | int):
        return str(value)
    return value if value is None or isinstance(value, Vessel) else Vessel.from_input(value)


@dataclass(frozen=True)
class Fleet:
    vessel: str | Vessel | None
    vessels: dict[str, Vessel]
    curves: dict[str, HsCurve]
    sea: Sea

    def no_such_vessel(self, name: str) -> InputError:
        remedy = suggest(name, self.vessels) if self.vessels else "Describe it under 'vessels'."
        return InputError(f"the study has no vessel '{name}'.", remedy)

    @property
    def by_name(self) -> dict[str, Vessel]:
        return ({THE_VESSEL: self.vessel} if isinstance(self.vessel, Vessel) else {}) | self.vessels

    @property
    def default_vessel(self) -> str | None:
        """The one whose variables need no prefix."""
        if self.vessel is None:
            return next(iter(self.vessels)) if len(self.vessels) == 1 else None
        return self.vessel if isinstance(self.vessel, str) else THE_VESSEL

    def key_of(self, name: str) -> Key:
        return ("vessels", name) if name in self.vessels else ("vessel",)

    def _is_a_vessels(self, quantity: str) -> bool:
        return any(quantity in vessel.variables for vessel in self.by_name.values())

    def vessel_variable(self, variable: str) -> VesselVariable | None:
        """Whose variable this is, if it is a vessel's. The vessel need not be able to give it."""
        written, _, heading = variable.partition("@")
        for name in self.by_name:
            quantity = written.removeprefix(_prefix(name))
            known = quantity in (*MOTION_VARIABLES, STATION_KEEPING) or self._is_a_vessels(quantity)
            if quantity != written and known:
                return VesselVariable(name, quantity, parse_heading(heading) if heading else None)
        if not self._is_a_vessels(written):
            return None
        if self.default_vessel is None:
            first = next(iter(self.vessels))
            raise InputError(
                f"the study has several vessels, and does not say whose {written} this is.",
                f"Give the study or the task a key such as 'vessel: {first}', or write {_prefix(first)}{written}.",
            )
        return VesselVariable(self.default_vessel, written, parse_heading(heading) if heading else None)

    def bind_vessel(
        self, limits: Iterable[Limit], vessel: str | None = None, heading: Heading | None = None
    ) -> tuple[Limit, ...]:
        """The limits, with those on a vessel's variables tied to the named vessel and to a heading."""
        if vessel is not None and vessel not in self.by_name:
            raise self.no_such_vessel(vessel)
        prefix = "" if vessel is None or vessel == self.default_vessel else _prefix(vessel)

        def tied(variable: str) -> str:
            if not self._is_a_vessels(split_forecast(variable)[0]):
                return variable
            return prefix + variable + (f"@{heading}" if heading else "")

        return tuple(_renamed(limit, tied) for limit in limits)


class VesselSettings(WeatherSettings):
    """The keys that give a study its vessels."""

    vessel: OrKeys[Annotated[str | Vessel | None, BeforeValidator(_name_or_vessel)]] = described(
        "The vessel that limits such as roll <= 3 refer to: its keys, or the name of one under vessels.",
        default=None,
    )
    vessels: ByName[Vessel] = described(
        "Vessels by name. A limit such as barge_roll <= 3 refers to the one named barge.", default={}
    )
    curves: Curves = described(
        "Variables given as curves against Hs, by name. Each is used only if the record lacks that variable.",
        default={},
    )
    sea: OrKeys[Sea] = described(
        "What is assumed about the waves and the current where the record does not say.", default=Sea()
    )

    prices_vessels: ClassVar[bool] = False

    @model_validator(mode="after")
    def _rates_are_used(self) -> Self:
        if self.prices_vessels:
            return self
        for name, vessel in self.fleet.by_name.items():
            for rate in ("day_rate", "standby_rate"):
                if getattr(vessel, rate) is not None:
                    raise KeyedError(
                        f"a vessel's '{rate}' is used only by 'kind: operation' and 'kind: parallel'.",
                        "Take it out. Where this kind has costs, they go on its teams or jobs.",
                        key=(*self.fleet.key_of(name), rate),
                    )
        return self

    @model_validator(mode="after")
    def _names_are_clear(self) -> Self:
        if isinstance(self.vessel, str) and self.vessel not in self.vessels:
            error = self.fleet.no_such_vessel(self.vessel)
            raise KeyedError(error.problem, error.remedy, key=("vessel",))
        prefixes = [_prefix(name) for name in self.vessels]
        if isinstance(self.vessel, Vessel):
            prefixes.append(_prefix(THE_VESSEL))
        for name, prefix in zip(self.vessels, prefixes, strict=False):
            if prefixes.count(prefix) > 1:
                remedy = "Give each a name that differs in its letters or digits."
                raise KeyedError(f"'{name}' could name two vessels.", remedy, key=("vessels", name))
        return self

    @property
    def fleet(self) -> Fleet:
        return Fleet(self.vessel, self.vessels, self.curves, self.sea)


def _renamed(limit: Limit, rename: Callable[[str], str]) -> Limit:
    if isinstance(limit, TableLimit):
        return replace(limit, variable=rename(limit.variable), over=rename(limit.over))
    return replace(limit, variable=rename(limit.variable)) if isinstance(limit, VariableLimit) else limit
