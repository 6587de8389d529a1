"""The task tree: tasks, linked groups and repeated blocks, as users describe them."""

from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, model_serializer, model_validator

from metops.core.clock import format_duration, ticks
from metops.core.distributions import Distribution
from metops.core.errors import KeyedError, collecting_faults, error_path
from metops.core.fields import ListOf, OrText, Parsed, as_list, described, shorten_signature
from metops.core.model import Duration, Model, Money, Number, PositiveDuration, Share, Whole
from metops.core.types import Key
from metops.forecasts.alpha import Alpha
from metops.forecasts.rules import Forecast, ForecastKey
from metops.forecasts.trend import Trend
from metops.sequencing.dependencies import DEPENDENCY_KEYS, Dependencies
from metops.sequencing.work_rate import SLOWEST_RATE
from metops.vessels.fleet import Fleet
from metops.weather.headings import HeadingText
from metops.weather.limit_syntax import LimitText
from metops.weather.limits import Limit, VariableLimit

MOST_TASKS = 10_000  # counting every repeat


_WEATHER_OPTIONS = {"limits", "start_limits", "reduced_rate", "forecast", "heading"}
_OPTIONS_BY_MODE = {
    "single_pass": _WEATHER_OPTIONS,
    "interruptible": _WEATHER_OPTIONS | {"restart_delay", "min_window"},
    "wait": {"cov"},
}


class ReducedRate(Model):
    """Weather in which work goes on, but more slowly.

    Examples
    --------
    >>> import metops
    >>> metops.ReducedRate(when="hs > 1.75", rate="70%").rate
    0.7
    """

    when: ListOf[LimitText] = described("The conditions under which work slows; all must hold.", min_length=1)
    rate: OrText[Share] = described("The speed then, as a share of full speed [share].", ge=SLOWEST_RATE)


class Task(Dependencies):
    """One piece of work, with the weather that it needs.

    Examples
    --------
    >>> import metops
    >>> lift = metops.Task(name="Lift", duration="8h", limits=["hs <= 1.5", "wind <= 25 kn"])
    >>> lift.duration.total_seconds() / 3600
    8.0
    """

    duration: OrText[PositiveDuration] = described("The time at full speed in perfect weather [duration].")
    mode: Literal["single_pass", "interruptible", "wait"] = described(
        "A single_pass task needs one unbroken calm. An interruptible one stops when its limits fail, and keeps "
        "its progress. A wait takes its time in any weather.",
        default="single_pass",
    )
    limits: ListOf[LimitText] = described("The conditions that must hold while it is worked.", default=())
    start_limits: ListOf[LimitText] = described(
        "Further conditions that must hold at each instant at which it begins.", default=()
    )
    restart_delay: OrText[Duration] = described(
        "The time within limits that an interruptible task spends after each stop before work goes on [duration].",
        default=timedelta(0),
    )
    min_window: OrText[Duration] = described(
        "An interruptible task begins only in a calm that lasts this long, or that finishes it [duration].",
        default=timedelta(0),
    )
    reduced_rate: ListOf[ReducedRate] = described(
        "Weather that slows the work. Where several entries apply, the slowest holds.", default=()
    )
    cov: Number = described(
        "Makes a wait's time lognormal, with this standard deviation over its mean [-].",
        default=0,
        ge=0,
        le=10,
    )
    day_rate: Money | None = described(
        "The cost of its work, in place of its vessel's or its sequence's rate [currency per day].",
        default=None,
    )
    standby_rate: Money | None = described(
        "The cost of its waiting, in place of its vessel's or its sequence's rate [currency per day].",
        default=None,
    )
    forecast: ForecastKey = described(
        "How the crew decides to begin, in place of the study's rule: perfect, trend or alpha.", default=None
    )
    vessel: str | None = described(
        "The vessel whose motions its limits mean, and whose rates it pays.", default=None
    )
    heading: Parsed[str | float | None, HeadingText | None] = described(
        "How the vessel lies: beam, weathervane, '30 off bow', or the compass heading of the bow [deg].",
        default=None,
    )

    @model_validator(mode="after")
    def _options_suit_the_mode(self) -> Self:
        for option in sorted(set().union(*_OPTIONS_BY_MODE.values()) - _OPTIONS_BY_MODE[self.mode]):
            if getattr(self, option):
                modes = " or ".join(mode for mode, options in _OPTIONS_BY_MODE.items() if option in options)
                raise KeyedError(
                    f"'{option}' has no effect on a {self.mode} task.",
                    f"Set 'mode: {modes}', or take '{option}' out.",
                    key=(option,),
                )
        return self

    @property
    def distribution(self) -> Distribution | None:
        """What its duration is drawn from, if that is random."""
        # A `cov` here may be smaller than any that a user can give a distribution.
        return (
            Distribution.model_construct(law="lognormal", mean=self.duration, cov=self.cov)
            if self.cov
            else None
        )

    def keyed_limits(self) -> Iterator[tuple[Key, Limit]]:
        for option in ("limits", "start_limits"):
            yield from (((option, i), limit) for i, limit in enumerate(getattr(self, option)))
        for i, reduction in enumerate(self.reduced_rate):
            yield from ((("reduced_rate", i, "when", j), limit) for j, limit in enumerate(reduction.when))


class Linked(Dependencies):
    """Single-pass tasks with no waiting between them.

    The group begins when each task's limits will hold over that task's own part of the time.

    Examples
    --------
    >>> import metops
    >>> lift = metops.Task(name="Lift", duration="2h", limits="hs <= 1.5")
    >>> drive = metops.Task(name="Drive", duration="5h", limits="hs <= 2")
    >>> len(metops.Linked(linked=[lift, drive]).linked)
    2
    """

    linked: "DependentEntries" = described("The tasks, in order.")
    forecast: ForecastKey = described(
        "How the crew decides to begin the group, in place of the study's rule: perfect or alpha.",
        default=None,
    )

    @model_validator(mode="after")
    def _members_are_single_pass(self) -> Self:
        if key := _first_dependency(self.linked, ("linked",)):
            raise KeyedError(
                f"a linked group allows no waiting, so its members cannot have '{key[-1]}'.",
                "Put it on the group, beside 'linked'.",
                key=key,
            )
        for member in listed_tasks(self.linked, ("linked",)):
            if member.task.mode != "single_pass":
                raise KeyedError(
                    f"a linked group allows no waiting, so it cannot hold a task of mode {member.task.mode}.",
                    "Make the task single_pass, or move it out of the group.",
                    key=(*member.key, "mode"),
                )
            if member.task.forecast or (member.group and member.group.forecast):
                raise KeyedError(
                    "a linked group begins on one forecast, so its members cannot have their own.",
                    "Put 'forecast' on the group, beside 'linked'.",
                    key=member.key,
                )
        if isinstance(self.forecast, Trend):
            raise KeyedError(
                "the trend rule does not apply to a linked group.",
                "Give the group 'forecast: perfect' or 'forecast: alpha', or join its tasks into one.",
                key=("forecast",),
            )
        return self


class Repeat(Dependencies):
    """A block of tasks, done once or several times over.

    Examples
    --------
    >>> import metops
    >>> pile = metops.Task(name="Pile", duration="14h", limits="hs <= 2")
    >>> metops.Repeat(repeat=12, tasks=[pile]).repeat
    12
    """

    repeat: Whole = described("How many times the block is done [-].", default=1, ge=1, le=MOST_TASKS)
    tasks: "DependentEntries" = described("The tasks, linked groups and blocks of one pass, in order.")

    @model_serializer(mode="wrap")
    def _always_states_its_count(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        """Readers of a result's JSON tell a block by this key."""
        return {"repeat": self.repeat, **dump(self)}


Entry = Task | Linked | Repeat


def _parse_entry(value: object) -> object:
    if isinstance(value, Entry):
        return value
    keys = value.keys() if isinstance(value, dict) else set()
    if "linked" in keys:
        return Linked.from_input(value)
    return Repeat.from_input(value) if keys & {"repeat", "tasks"} else Task.from_input(value)


def walk(entries: Sequence[Entry], key: Key) -> Iterator[tuple[Key, Entry]]:
    """Every task, group and block under its key, each before those that it holds."""
    for index, entry in enumerate(entries):
        yield (*key, index), entry
        if not isinstance(entry, Task):
            name, inner = children(entry)
            yield from walk(inner, (*key, index, name))


def _first_dependency(entries: Sequence[Entry], key: Key) -> Key | None:
    given = (
        (*at, name) for at, entry in walk(entries, key) for name in DEPENDENCY_KEYS if getattr(entry, name)
    )
    return next(given, None)


def _stand_alone(entries: tuple[Entry, ...]) -> tuple[Entry, ...]:
    if key := _first_dependency(entries, ()):
        raise KeyedError(
            f"'{key[-1]}' ties a task to other sequences, and there are none here.",
            "Take it out, or use 'kind: parallel'.",
            key=key,
        )
    return entries


_GivenEntries: TypeAlias = Sequence[Dependencies | dict[str, Any]] | Dependencies | dict[str, Any]
_HeldEntries: TypeAlias = Annotated[
    tuple[Annotated[Entry, BeforeValidator(_parse_entry)], ...], BeforeValidator(as_list), Field(min_length=1)
]
DependentEntries: TypeAlias = Parsed[_GivenEntries, _HeldEntries]
Entries: TypeAlias = Parsed[_GivenEntries, Annotated[_HeldEntries, AfterValidator(_stand_alone)]]

for _block in (Linked, Repeat):
    _block.model_rebuild()
    shorten_signature(_block)


class ListedTask(NamedTuple):
    """A task as it is written, however often it is done."""

    key: Key
    task: Task
    repeats: int
    group: Linked | None

    @property
    def linked(self) -> bool:
        return self.group is not None

    @property
    def is_exposed(self) -> bool:
        """Whether the weather can stop it."""
        return any(isinstance(limit, VariableLimit) for limit in self.task.limits)

    @property
    def forecast(self) -> Forecast:
        return (self.group or self.task).forecast if self.is_exposed else None

    @property
    def span(self) -> int:
        """The duration of the work that one decision to begin covers."""
        members = listed_tasks(self.group.linked if self.group else [self.task])
        return sum(member.repeats * ticks(member.task.duration) for member in members)

    @property
    def limits(self) -> tuple[Limit, ...]:
        """The task's own or, with an alpha factor, the lower ones that take their place."""
        if not isinstance(alpha := self.forecast, Alpha):
            return self.task.limits
        with error_path(*self.key):
            planned, _ = alpha.periods(self.span)
            if planned < self.span and self.task.mode == "single_pass":
                raise KeyedError(
                    f"the planned time, {format_duration(planned)}, is less than the {format_duration(self.span)} "
                    "that the work takes.",
                    "Take 'planned' out or, if the work can be halted, set 'mode: interruptible'.",
                )
            return tuple(alpha.lowered(limit, planned) for limit in self.task.limits)


def children(entry: Linked | Repeat) -> tuple[str, Sequence[Entry]]:
    return ("linked", entry.linked) if isinstance(entry, Linked) else ("tasks", entry.tasks)


def listed_tasks(
    entries: Sequence[Entry], key: Key = ("tasks",), repeats: int = 1, group: Linked | None = None
) -> Iterator[ListedTask]:
    for index, entry in enumerate(entries):
        if isinstance(entry, Task):
            yield ListedTask((*key, index), entry, repeats, group)
        elif isinstance(entry, Repeat):
            yield from listed_tasks(entry.tasks, (*key, index, "tasks"), repeats * entry.repeat, group)
        else:
            yield from listed_tasks(entry.linked, (*key, index, "linked"), repeats, group or entry)


def shortest_exposed(tasks: Sequence[ListedTask]) -> int | None:
    """The shortest stretch of work that needs its own weather."""
    return min((listed.span for listed in tasks if listed.is_exposed), default=None)


def keyed_limits(tasks: Sequence[ListedTask]) -> dict[Key, Limit]:
    found = {(*listed.key, *key): limit for listed in tasks for key, limit in listed.task.keyed_limits()}
    for listed in tasks:
        lowered = [limit for limit in listed.limits if limit not in listed.task.limits]
        found |= {(*listed.key, "forecast", index): limit for index, limit in enumerate(lowered)}
    return found


def bind_tasks(
    entries: Sequence[Entry],
    fleet: Fleet,
    vessel: str | None = None,
    forecast: Forecast = None,
    key: Key = ("tasks",),
) -> tuple[Entry, ...]:
    """The entries with each limit bound to its task's vessel and heading, after which they are ordinary ones.

    `vessel` and `forecast` are for the tasks that give none of their own. Errors are placed under `key`.
    """
    bound: list[Entry] = []
    with collecting_faults() as check:
        for index, entry in enumerate(entries):
            with check(*key, index):
                bound.append(_bound_entry(entry, fleet, vessel, forecast))
    return tuple(bound)


def _bound_entry(entry: Entry, fleet: Fleet, vessel: str | None, forecast: Forecast) -> Entry:
    if isinstance(entry, Repeat):
        return entry._with_unchecked({"tasks": bind_tasks(entry.tasks, fleet, vessel, forecast)})
    if isinstance(entry, Linked):
        members = bind_tasks(entry.linked, fleet, vessel, None, ("linked",))
        return Linked.from_input(dict(entry) | {"linked": members, "forecast": entry.forecast or forecast})
    with error_path("vessel"):
        return _bound_task(entry, fleet, entry.vessel or vessel, entry.forecast or forecast)


def _bound_task(task: Task, fleet: Fleet, vessel: str | None, forecast: Forecast) -> Task:
    def bound(limits: Sequence[Limit]) -> tuple[Limit, ...]:
        return fleet.bind_vessel(limits, vessel, task.heading)

    changes = {
        "limits": bound(task.limits),
        "start_limits": bound(task.start_limits),
        "reduced_rate": tuple(slow._with_unchecked({"when": bound(slow.when)}) for slow in task.reduced_rate),
        "forecast": None if task.mode == "wait" else forecast,
    }
    return task._with_unchecked(changes)
