"""A study's vessels, and which of them a variable belongs to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from metops.core.errors import InputError, KeyedError, suggest
from metops.core.fields import ByName, OrKeys, described
from metops.core.types import Key
from metops.vessels.curves import HsCurve
from metops.vessels.sea import Sea
from metops.vessels.vessel import MOTION_VARIABLES, STATION_KEEPING, Curves, Vessel
from metops.weather.derived import Derivation, inputs_of
from metops.weather.headings import WAVE_HEADINGS, Heading
from metops.weather.limits import Limit, Threshold, VariableLimit
from metops.weather.settings import WeatherSettings
from metops.weather.variables import Variable, vessel_prefix

THE_VESSEL = "vessel"  # the name of one that is described in place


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
    derived: Mapping[str, Derivation] = field(default_factory=dict)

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

    @property
    def vessel_variables(self) -> list[str]:
        return [name for vessel in self.by_name.values() for name in vessel.variables]

    def _without_prefix(self, variable: Variable) -> Variable:
        """`barge_roll` is the roll of the vessel named barge, even if that vessel cannot give it."""
        for vessel in self.by_name:
            name = variable.name.removeprefix(vessel_prefix(vessel))
            known = name in (*MOTION_VARIABLES, STATION_KEEPING, *self.vessel_variables)
            if variable.vessel is None and name != variable.name and known:
                return replace(variable, name=name, vessel=vessel)
        return variable

    def with_owner(self, variable: Variable) -> Variable:
        """The variable with its `vessel` filled in, if it is a vessel's."""
        variable = self._without_prefix(variable)
        if variable.vessel is not None or variable.name not in self.vessel_variables:
            return variable
        if self.default_vessel is None:
            first = next(iter(self.vessels))
            spelling = Variable(variable.name, vessel=first)
            raise InputError(
                f"the study has several vessels, and does not say whose {variable.name} this is.",
                f"Give the study or the task a key such as 'vessel: {first}', or write {spelling}.",
            )
        return replace(variable, vessel=self.default_vessel)

    def rao_owner(self, variable: Variable) -> str | None:
        """The vessel whose RAOs give this variable, if there is one."""
        variable = self.with_owner(variable)
        if variable.vessel is None or variable.name not in MOTION_VARIABLES:
            return None
        vessel = self.by_name[variable.vessel]
        return variable.vessel if vessel.rao and variable.name not in vessel.curves else None

    def with_limits_on_inputs(self, limits: Mapping[Key, Limit]) -> dict[Key, Limit]:
        """With a stand-in for each variable that a derived one uses, so that the RAOs it needs are read too."""
        found = dict(limits)
        for key, limit in limits.items():
            waiting = list(limit.variables) if self.derived else []
            while waiting:
                for each in inputs_of(waiting.pop(), self.derived):
                    if (*key, str(each)) not in found:
                        used = replace(each, site=limit.site)
                        found[*key, str(each)] = Threshold(variable=used, operator=">=", level=0)
                        waiting.append(each)
        return found

    def bind_vessel(
        self, limits: Iterable[Limit], vessel: str | None = None, heading: Heading | None = None
    ) -> tuple[Limit, ...]:
        """The limits, with those on a vessel's variables bound to the named vessel and to a heading.

        A variable that already names its vessel, such as `barge_roll`, keeps it and that vessel's own heading.
        """
        if vessel is not None and vessel not in self.by_name:
            raise self.no_such_vessel(vessel)
        owner = None if vessel == self.default_vessel else vessel

        def with_inputs(variable: Variable) -> Variable:
            derivation, written = self.derived[variable.name], inputs_of(variable, self.derived)
            inputs = tuple(map(bound, written))
            growing = {
                name for name, each in zip(derivation.names, inputs, strict=True) if each.grows_with_weather
            }
            if list(map(str, inputs)) != list(map(str, written)):  # its values are this task's own
                variable = replace(variable, vessel=owner, heading=heading)
            return replace(variable, inputs=inputs, is_proportional=derivation.is_proportional_to(growing))

        def bound(variable: Variable) -> Variable:
            if variable.name in self.derived:
                return variable if variable.inputs else with_inputs(variable)
            if (
                variable.vessel is None
                and variable.heading is None
                and variable.name in self.vessel_variables
            ):
                return replace(variable, vessel=owner, heading=heading)
            if variable.name in WAVE_HEADINGS and variable.heading is None:
                return replace(variable, vessel=owner, heading=heading)
            return self._without_prefix(variable)

        return tuple(
            limit.with_variables(bound) if isinstance(limit, VariableLimit) else limit for limit in limits
        )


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
    def _tide_is_given_once(self) -> Self:
        if self.tide and self.sea.tide:
            raise KeyedError("the study has a 'tide' too.", "Put all its keys there.", key=("sea", "tide"))
        return self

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
        prefixes = [vessel_prefix(name) for name in self.vessels]
        if isinstance(self.vessel, Vessel):
            prefixes.append(vessel_prefix(THE_VESSEL))
        for name, prefix in zip(self.vessels, prefixes, strict=False):
            if prefixes.count(prefix) > 1:
                remedy = "Give each a name that differs in its letters or digits."
                raise KeyedError(f"'{name}' could name two vessels.", remedy, key=("vessels", name))
        return self

    @model_validator(mode="after")
    def _derived_names_are_free(self) -> Self:
        fleet = self.fleet
        for name in self.derived:
            if name in (*self.curves, *fleet.vessel_variables) or fleet.with_owner(Variable(name)).vessel:
                problem = f"'{name}' is also the name of a curve or of a vessel's variable."
                raise KeyedError(problem, "Give it another.", key=("derived", name))
        return self

    @property
    def fleet(self) -> Fleet:
        return Fleet(self.vessel, self.vessels, self.curves, self.sea, self.derived)
