"""The work: tasks, linked groups and repeated blocks, as users describe them."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from metops.core.clock import format_duration, ticks
from metops.core.errors import KeyedError, error_path
from metops.core.fields import OrText, as_list, described
from metops.core.model import Duration, Model, Money, Number, PositiveDuration, Share, Whole
from metops.core.types import Key
from metops.forecasts.alpha import Alpha
from metops.forecasts.rules import Forecast
from metops.forecasts.trend import Trend
from metops.vessels.fleet import Fleet
from metops.weather.headings import HeadingText
from metops.weather.limit_syntax import Limits
from metops.weather.limits import Limit, VariableLimit

MOST_TASKS = 10_000  # counting every repeat


_WEATHER_OPTIONS = {"limits", "start_limits", "reduced_rate", "forecast", "heading"}
_OPTIONS_BY_MODE = {
    "single_pass": _WEATHER_OPTIONS,
    "interruptible": _WEATHER_OPTIONS | {"restart_delay", "min_window"},
    "wait": {"cov"},
}


class ReducedRate(Model):
    """While all of `when` hold, work goes at `rate` times its usual speed."""

    when: Annotated[Limits, Field(min_length=1)]
    rate: Annotated[Share, Field(ge=0.01)]


class Task(Model):
    """One piece of work. `docs/operation.md` gives the rules of each mode."""

    name: str = ""
    duration: OrText[PositiveDuration] = described("The time at full speed in perfect weather [duration].")
    mode: Literal["single_pass", "interruptible", "wait"] = "single_pass"
    limits: Limits = ()
    start_limits: Limits = ()
    restart_delay: Duration = timedelta(0)
    min_window: Duration = timedelta(0)
    reduced_rate: Annotated[tuple[ReducedRate, ...], BeforeValidator(as_list)] = ()
    cov: Annotated[Number, Field(ge=0, le=10)] = 0
    day_rate: Money | None = None
    standby_rate: Money | None = None
    forecast: Forecast = None
    vessel: str | None = None
    heading: HeadingText | None = None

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

    def keyed_limits(self) -> Iterator[tuple[Key, Limit]]:
        for option in ("limits", "start_limits"):
            yield from (((option, i), limit) for i, limit in enumerate(getattr(self, option)))
        for i, reduction in enumerate(self.reduced_rate):
            yield from ((("reduced_rate", i, "when", j), limit) for j, limit in enumerate(reduction.when))


class Linked(Model):
    """Single-pass tasks with no waiting between them."""

    name: str = ""
    linked: "Entries"
    forecast: Forecast = None

    @model_validator(mode="after")
    def _members_are_single_pass(self) -> Self:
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


class Repeat(Model):
    """A block of tasks done several times over."""

    name: str = ""
    repeat: Annotated[Whole, Field(ge=1, le=MOST_TASKS)]
    tasks: "Entries"


def _parse_entry(value: object) -> object:
    if isinstance(value, Linked | Repeat | Task):
        return value
    keys = value.keys() if isinstance(value, dict) else set()
    if "linked" in keys:
        return Linked.from_input(value)
    return Repeat.from_input(value) if keys & {"repeat", "tasks"} else Task.from_input(value)


Entry = Annotated[Task | Linked | Repeat, BeforeValidator(_parse_entry)]
Entries = Annotated[tuple[Entry, ...], BeforeValidator(as_list), Field(min_length=1)]

Linked.model_rebuild()
Repeat.model_rebuild()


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
    """The entries with each limit tied to its task's vessel and heading, after which they are ordinary ones.

    `vessel` and `forecast` are for the tasks that give none of their own. Errors are placed under `key`.
    """
    ready: list[Entry] = []
    for index, entry in enumerate(entries):
        if isinstance(entry, Repeat):
            tasks = bind_tasks(entry.tasks, fleet, vessel, forecast, (*key, index, "tasks"))
            ready.append(entry.model_copy(update={"tasks": tasks}))
        elif isinstance(entry, Linked):
            members = bind_tasks(entry.linked, fleet, vessel, None, (*key, index, "linked"))
            with error_path(*key, index):
                ready.append(Linked(name=entry.name, linked=members, forecast=entry.forecast or forecast))
        else:
            with error_path(*key, index, "vessel"):
                ready.append(_aboard(entry, fleet, entry.vessel or vessel, entry.forecast or forecast))
    return tuple(ready)


def _aboard(task: Task, fleet: Fleet, vessel: str | None, forecast: Forecast) -> Task:
    def tied(limits: Sequence[Limit]) -> tuple[Limit, ...]:
        return fleet.bind_vessel(limits, vessel, task.heading)

    changes = {
        "limits": tied(task.limits),
        "start_limits": tied(task.start_limits),
        "reduced_rate": tuple(
            slow.model_copy(update={"when": tied(slow.when)}) for slow in task.reduced_rate
        ),
        "forecast": None if task.mode == "wait" else forecast,
    }
    return task.model_copy(update=changes)


def without_limits(entries: Sequence[Entry]) -> tuple[Entry, ...]:
    """The same work in perfect weather, in which each task takes its bare duration."""

    def bare(entry: Entry) -> Entry:
        if isinstance(entry, Task):
            return entry.model_copy(
                update={"limits": (), "start_limits": (), "reduced_rate": (), "forecast": None}
            )
        if isinstance(entry, Linked):
            return entry.model_copy(update={"linked": without_limits(entry.linked), "forecast": None})
        return entry.model_copy(update={"tasks": without_limits(entry.tasks)})

    return tuple(map(bare, entries))
