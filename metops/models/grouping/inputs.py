"""A grouping study: the system, its prices, the plans to evaluate and the bounds of the search."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise, permutations
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from metops.core.clock import COMMON_YEAR, DAY, format_duration, ticks
from metops.core.errors import InputError, KeyedError, error_path, suggest
from metops.core.fields import as_list
from metops.core.model import Duration, Model, Money, Number, Seed, Share, Whole
from metops.core.text import counted, listed
from metops.core.types import Key
from metops.models.grouping.components import SYMBOLS, Action, Component, Reduction, days
from metops.petri.experiment import NEW_YEAR, StartDate
from metops.vessels.fleet import VesselSettings
from metops.weather.limit_syntax import Limits
from metops.weather.limits import Limit

MOST_COMPONENTS = 100
MOST_CUT_SETS = 1000
MOST_PLANS = 100
MOST_VISITS = 100  # that the search places
MOST_GIVEN_VISITS = 10_000
MOST_LIFETIMES = 10_000  # Weibull scales in a horizon
LONGEST_HORIZON = 100 * COMMON_YEAR
USUAL_RELIABILITY = 0.9

OPTIMISED, PERIODIC, NO_OPPORTUNITY = "Optimised", "Best periodic", "No opportunity work"
SEPARATE, DO_NOTHING = "Separate maintenance", "Do nothing"

_WEATHER_KEYS = (
    "standby_rate",
    "min_window",
    "start",
    *sorted(VesselSettings.model_fields.keys() - {"max_gap"}),
)
_SEARCH_KEYS = ("min_visits", "max_visits", "effort")


def _fraction(value: float) -> float:
    if not 0 < value < 1:
        example = f"{value / 100:g} for {value:g} %" if 1 < value < 100 else "0.95 for 95 %"
        raise InputError(
            f"found {value:g}.", f"It should lie between 0 and 1, without either: write {example}."
        )
    return value


def _horizon(horizon: timedelta) -> timedelta:
    if not DAY <= ticks(horizon) <= LONGEST_HORIZON:
        raise InputError(f"the horizon is {format_duration(ticks(horizon))}.", "Give one from 1d to 100y.")
    return horizon


def _threshold(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
        remedy = (
            "Give a share of the interval, from 0 (never early) to 1 (at every visit), or one for each name."
        )
        raise InputError(f"{value!r:.80} is not a threshold.", remedy)
    return float(value)


def _thresholds(value: Any) -> float | dict[str, float]:
    if not isinstance(value, dict):
        return _threshold(value)
    found = {}
    for name, threshold in value.items():
        with error_path(str(name)):
            found[str(name)] = _threshold(threshold)
    return found


def _action_row(written: str) -> str:
    row = "".join(written.split()).upper()
    if strange := row.translate(dict.fromkeys(map(ord, SYMBOLS))):
        remedy = "For each visit write O (opportunity), 1 (partial), 2 (perfect) or - (nothing)."
        raise InputError(f"'{strange[0]}' is not an action.", remedy)
    return row


def _bracketed(value: object) -> object:
    """`[A, B]` could mean one set or two, so here one name does not stand for a list of one."""
    if not isinstance(value, list | tuple):
        raise InputError(
            f"found {value!r:.80}.", "Put each set of names in brackets of its own: [[A, B], [C, D]]."
        )
    return value


def _at_most(limit: int, what: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        items: Any = as_list(value) or ()
        if len(items) > limit:
            raise InputError(f"there are {len(items):,} {what}; the limit is {limit:,}.", "Use fewer.")
        return items

    return BeforeValidator(check)


Fraction = Annotated[Share, AfterValidator(_fraction)]
Factor = Annotated[Number, Field(ge=1e-3, le=1e3)]
Names = Annotated[
    tuple[str, ...], _at_most(MOST_COMPONENTS, "names"), Field(min_length=1), BeforeValidator(_bracketed)
]
VisitCount = Annotated[Whole, Field(ge=0, le=MOST_VISITS)]


class Factors(Model):
    """Applied to every component, for sensitivity studies."""

    failure_rate: Factor = 1
    repair_duration: Factor = 1
    preventive_duration: Factor = 1


class Dependency(Model):
    """While one of a pair is under repair, the other fails `factor` times as often."""

    factor: Annotated[Number, Field(ge=1, le=100)]
    pairs: Annotated[tuple[Names, ...], _at_most(MOST_COMPONENTS**2, "pairs")]


class GivenPlan(Model):
    """Visits whose work follows from `thresholds`, or stands in `actions`: a symbol for each visit."""

    name: str = ""
    times: Annotated[tuple[Duration, ...], _at_most(MOST_GIVEN_VISITS, "visits")]
    thresholds: Annotated[float | dict[str, float], PlainValidator(_thresholds)] = 0.0
    actions: dict[str, Annotated[str, AfterValidator(_action_row)]] | None = None

    @model_validator(mode="after")
    def _is_one_plan(self) -> Self:
        for index, (earlier, later) in enumerate(pairwise(self.times), 1):
            if later <= earlier:
                remedy = "Give each visit's time from the start of the horizon, in order."
                raise KeyedError("this visit is not later than the one before.", remedy, key=("times", index))
        if self.actions is not None and "thresholds" in self.model_fields_set:
            remedy = "Take one of them out."
            raise KeyedError("'thresholds' has no effect beside 'actions'.", remedy, key=("thresholds",))
        for name, row in (self.actions or {}).items():
            if len(row) != len(self.times):
                raise KeyedError(
                    f"'{row:.80}' has {counted(len(row), 'action')} for {counted(len(self.times), 'visit')}.",
                    "Give one for each of 'times', with - for nothing.",
                    key=("actions", name),
                )
        return self


class GroupingInput(VesselSettings):
    name: str = ""
    currency: str = ""
    horizon: Annotated[Duration, AfterValidator(_horizon)]
    setup_cost: Money
    downtime_rate: Money
    components: Annotated[tuple[Component, ...], _at_most(MOST_COMPONENTS, "components"), Field(min_length=1)]
    cut_sets: Annotated[tuple[Names, ...], _at_most(MOST_CUT_SETS, "cut sets")] = ()
    dependency: Annotated[tuple[Dependency, ...], _at_most(MOST_COMPONENTS**2, "entries")] = ()
    age_reduction: Reduction | None = None
    interval_rule: Literal["reliability", "availability"] | None = None
    reliability: Fraction | None = None
    factors: Factors = Factors()

    plans: Annotated[tuple[GivenPlan, ...], _at_most(MOST_PLANS, "plans")] = ()
    optimise: bool = True
    min_availability: Fraction | None = None
    min_visits: VisitCount = 0
    max_visits: VisitCount | None = None
    effort: Annotated[Number, Field(ge=0.1, le=100)] = 1
    seed: Seed = 0

    limits: Limits = ()
    standby_rate: Money | None = None
    min_window: Duration = timedelta(0)
    start: StartDate = NEW_YEAR

    @property
    def names(self) -> list[str]:
        return [component.name for component in self.components]

    @property
    def states_a_rule(self) -> bool:
        """Only a rule that the user chose binds the search."""
        return bool(self.interval_rule or self.reliability)

    @property
    def due_reliability(self) -> float:
        return self.reliability or USUAL_RELIABILITY

    @property
    def plan_names(self) -> list[str]:
        return [plan.name or f"Plan {number}" for number, plan in enumerate(self.plans, 1)]

    def keyed_limits(self) -> dict[Key, Limit]:
        return {("limits", index): limit for index, limit in enumerate(self.limits)}

    def keyed_pairs(self) -> Iterator[tuple[Key, tuple[str, ...], float]]:
        for number, group in enumerate(self.dependency):
            for index, pair in enumerate(group.pairs):
                yield ("dependency", number, "pairs", index), pair, group.factor

    def _named(self, name: str, key: Key) -> Component:
        if name not in (names := self.names):
            raise KeyedError(f"there is no component '{name}'.", suggest(name, names), key=key)
        return self.components[names.index(name)]

    @model_validator(mode="after")
    def _check_components(self) -> Self:
        _refuse_repeats(self.names, "components")
        for index, part in enumerate(self.components):
            if (part.partial or part.opportunity) and not (part.age_reduction or self.age_reduction):
                raise KeyedError(
                    f"'age_reduction' is missing, and the work on '{part.name}' needs it.",
                    "Add the share of its age that partial and opportunity work remove, such as 'age_reduction: 0.65'.",
                )
            if days(part.age + self.horizon) > MOST_LIFETIMES * part.scale_days:
                raise KeyedError(
                    f"'{part.name}' would reach more than {MOST_LIFETIMES:,} times its Weibull scale.",
                    "Check the units of its law, its age and the horizon.",
                    key=("components", index),
                )
            by_rule = part.planned_work and not part.interval
            if self.interval_rule == "availability" and by_rule and part.shape <= 1:
                raise KeyedError(
                    f"with a shape of {part.shape:g}, '{part.name}' does not wear, so no interval gives it a best "
                    "availability.",
                    "The rule needs a shape above 1. Take out the component's preventive work, give it an "
                    "'interval', or use 'interval_rule: reliability'.",
                    key=("components", index, "shape"),
                )
        return self

    @model_validator(mode="after")
    def _check_cut_sets(self) -> Self:
        for index, members in enumerate(self.cut_sets):
            _refuse_repeats(members, "cut_sets", index)
            for name in members:
                if not self._named(name, ("cut_sets", index)).critical:
                    remedy = "Take it out of the set, or take out its 'critical: false'."
                    raise KeyedError(f"'{name}' is not critical.", remedy, key=("cut_sets", index))
        for (_, inner), (index, outer) in permutations(enumerate(map(set, self.cut_sets)), 2):
            if inner <= outer:
                raise KeyedError(
                    f"this cut set is not minimal: the system already stops without {listed(sorted(inner))}.",
                    "List each smallest set of components that stops the system when all are down, as in [[A, B]].",
                    key=("cut_sets", index),
                )
        return self

    @model_validator(mode="after")
    def _check_pairs(self) -> Self:
        seen = set()
        for key, pair, _ in self.keyed_pairs():
            members = frozenset(self._named(name, key).name for name in pair)
            if len(pair) != 2 or len(members) != 2:
                remedy = "Name two different components in each, as in 'pairs: [[A, B], [C, D]]'."
                raise KeyedError("this is not a pair.", remedy, key=key)
            if members in seen:
                remedy = "A dependency acts both ways, so give each pair once."
                raise KeyedError(f"{listed(pair)} are paired twice.", remedy, key=key)
            seen.add(members)
        return self

    @model_validator(mode="after")
    def _check_plans(self) -> Self:
        _refuse_repeats(self.plan_names, "plans")
        for index, plan in enumerate(self.plans):
            with error_path("plans", index):
                self._check_plan(plan)
        return self

    def _check_plan(self, plan: GivenPlan) -> None:
        if plan.name in (OPTIMISED, PERIODIC, NO_OPPORTUNITY, SEPARATE, DO_NOTHING):
            raise KeyedError(
                f"results use '{plan.name}' for a plan of their own.", "Rename it.", key=("name",)
            )
        if plan.times and plan.times[-1] >= self.horizon:
            remedy = f"Give times before {format_duration(ticks(self.horizon))}, or a longer horizon."
            raise KeyedError(
                "this visit lies outside the horizon.", remedy, key=("times", len(plan.times) - 1)
            )
        needs: list[tuple[Key, str, set[Action]]] = [
            (("actions", name), name, {Action(SYMBOLS.index(symbol)) for symbol in set(row)})
            for name, row in (plan.actions or {}).items()
        ]
        for name, threshold in plan.thresholds.items() if isinstance(plan.thresholds, dict) else ():
            needs.append((("thresholds", name), name, {Action.OPPORTUNITY} if threshold else set()))
        for key, name, actions in needs:
            component = self._named(name, key)
            for action in sorted(actions - {Action.NOTHING}):
                if not component.job(action):
                    remedy = f"Give the component '{action.key}: {{duration: ..., day_rate: ...}}', or change the plan."
                    raise KeyedError(f"'{name}' has no {action.key} work.", remedy, key=key)

    @model_validator(mode="after")
    def _check_search(self) -> Self:
        if self.max_visits is not None and self.min_visits > self.max_visits:
            raise KeyedError("'min_visits' is above 'max_visits'.", "Lower it.", key=("min_visits",))
        if not self.optimise:
            if not self.plans:
                remedy = "Add 'plans', or take 'optimise' out."
                raise KeyedError("there is no plan to evaluate.", remedy, key=("optimise",))
            self._refuse_idle_keys(_SEARCH_KEYS, "with 'optimise: false'", "Take one of them out.")
        return self

    @model_validator(mode="after")
    def _check_weather_keys(self) -> Self:
        if not self.limits:
            self._refuse_idle_keys(
                _WEATHER_KEYS, "without 'limits'", "Add 'weather' and 'limits', or take it out."
            )
        elif self.standby_rate is None:
            remedy = "Add 'standby_rate', the cost of a day of waiting on weather."
            raise KeyedError("waiting on these limits has no price.", remedy, key=("limits",))
        return self

    def _refuse_idle_keys(self, keys: Sequence[str], when: str, remedy: str) -> None:
        for key in keys:
            if key in self.model_fields_set:
                raise KeyedError(f"'{key}' has no effect {when}.", remedy, key=(key,))


def _refuse_repeats(names: Sequence[str], *key: str | int) -> None:
    for index, name in enumerate(names):
        if name in names[:index]:
            raise KeyedError(f"the name '{name}' stands twice.", "Use each name once.", key=(*key, index))
