"""The task tree: tasks, linked groups and repeated blocks, as users describe them."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import timedelta
from os import PathLike
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    model_serializer,
    model_validator,
)

from metops.core.clock import format_duration, parse_duration, ticks
from metops.core.distributions import Distribution, FixedOrRandom, mean_ticks
from metops.core.errors import InputError, KeyedError
from metops.core.fields import ListOf, OrKeys, OrText, Parsed, as_list, described, shorten_signature
from metops.core.model import Duration, Model, Money, Number, Share, Whole
from metops.core.types import Key
from metops.forecasts.rules import ForecastKey
from metops.forecasts.trend import Trend
from metops.sequencing.dependencies import DEPENDENCY_KEYS, Dependencies
from metops.sequencing.learning import LearningKey
from metops.sequencing.speed import SpeedKey
from metops.sequencing.work_rate import SLOWEST_RATE
from metops.weather.headings import HeadingText
from metops.weather.limit_syntax import LimitText
from metops.weather.limits import Limit
from metops.weather.shelter import Shelter

MOST_TASKS = 10_000  # counting every repeat


_WEATHER_OPTIONS = {
    "limits",
    "start_limits",
    "reduced_rate",
    "forecast",
    "heading",
    "contingency",
    "route",
    "shelter",
}
_OPTIONS_BY_MODE = {
    "single_pass": _WEATHER_OPTIONS,
    "interruptible": _WEATHER_OPTIONS | {"restart_delay", "min_window", "stop_delay"},
    "wait": {"cov"},
}
# The keys that a voyage cannot have, and what to do instead.
_NOT_ON_A_VOYAGE = {
    "duration": "Take it out: the route and the speed give the time.",
    "site": "Take it out: a voyage meets the weather of its route.",
    "learning": "Take it out: a vessel sails no faster for having sailed before.",
    "min_window": "Take it out, or make the voyage single_pass and mark waypoints as havens.",
    "stop_delay": "Add the time to 'restart_delay' instead.",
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


def _parse_contingency(value: object) -> timedelta | float:
    if isinstance(value, str) and (per_cent := re.fullmatch(r"(\d{1,3}(?:\.\d*)?) ?%", value.strip())):
        return float(per_cent[1]) / 100
    if isinstance(value, int | float) and not isinstance(value, bool) and value:
        if not 0 < value <= 1:
            remedy = "Write a time such as 3h, or a share of the duration such as 25%."
            raise InputError(f"the contingency {value} has no unit.", remedy)
        return float(value)
    return parse_duration(value)


def contingency_text(contingency: timedelta | float) -> str:
    return (
        format_duration(ticks(contingency))
        if isinstance(contingency, timedelta)
        else f"{100 * contingency:.12g}%"
    )


Contingency = Annotated[
    timedelta | float, PlainValidator(_parse_contingency), PlainSerializer(contingency_text)
]


class Work(Dependencies):
    """The keys of a task that a linked group and a block have too."""

    learning: LearningKey = described(
        "With a rate r, the n-th pass of a task takes n^log2(r) of its duration. A list gives the factors of the "
        "first passes instead. A task's own takes the place of its block's [-].",
        default=None,
    )
    site: str | None = described(
        "Where it is done: one of the study's sites. By default it is that of the block around it, or else the "
        "study's own weather.",
        default=None,
    )
    shelter: OrKeys[Shelter | None] = described(
        "The storms that the vessel runs from during this work, and how long that takes.", default=None
    )


class Task(Work):
    """One piece of work, with the weather that it needs.

    Examples
    --------
    >>> import metops
    >>> lift = metops.Task(name="Lift", duration="8h", limits=["hs <= 1.5", "wind <= 25 kn"])
    >>> lift.duration.total_seconds() / 3600
    8.0
    """

    duration: OrKeys[FixedOrRandom] = described(
        "The time at full speed in perfect weather. Each pass draws its own from a distribution. Every task but a "
        "voyage needs one [duration or distribution].",
        default=None,
    )
    route: str | None = described("Makes the task a voyage along one of the study's routes.", default=None)
    speed: SpeedKey = described(
        "A voyage's speed: 5 kn, a table against Hs such as table(hs 0:10 4:6) kn, one of those for each angle to "
        "the waves (head, beam, following, '30 off bow'), or {bowditch: 12 kn, floor: 4 kn} [speed].",
        default=None,
    )
    reverse: bool = described(
        "Whether a voyage sails its route from the end to the beginning.", default=False
    )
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
    stop_delay: OrText[Duration] = described(
        "The time within limits that an interruptible task needs before each stop, as to abandon a cable [duration].",
        default=timedelta(0),
    )
    contingency: OrText[Contingency] = described(
        "How long its limits must go on holding after the work would end [duration or share of the duration].",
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

    @classmethod
    def _required_keys(cls, given: Collection[str]) -> tuple[str, ...]:
        return (
            ("route", "speed")
            if {"route", "speed"} & set(given) and "duration" not in given
            else ("duration",)
        )

    @model_validator(mode="after")
    def _keys_suit_a_voyage(self) -> Self:
        if self.route is None:
            for key in (key for key in ("speed", "reverse") if getattr(self, key)):
                remedy = "Give the task a 'route' in place of its 'duration', or take this out."
                raise KeyedError(f"'{key}' has no effect without a route.", remedy, key=(key,))
        else:
            for key in (key for key in _NOT_ON_A_VOYAGE if getattr(self, key)):
                raise KeyedError(f"a voyage cannot have '{key}'.", _NOT_ON_A_VOYAGE[key], key=(key,))
        return self

    @model_validator(mode="after")
    def _options_suit_the_mode(self) -> Self:
        for option in sorted(set().union(*_OPTIONS_BY_MODE.values()) - _OPTIONS_BY_MODE[self.mode]):
            if getattr(self, option):
                modes = " or ".join(mode for mode, options in _OPTIONS_BY_MODE.items() if option in options)
                remedy = f"Set 'mode: {modes}', or take '{option}' out."
                if option == "cov":
                    remedy += " Any task can have duration: {law: lognormal, mean: 8h, cov: 0.3}."
                raise KeyedError(f"'{option}' has no effect on a {self.mode} task.", remedy, key=(option,))
        if self.cov and isinstance(self.duration, Distribution):
            raise KeyedError("the duration is random already.", "Take 'cov' out.", key=("cov",))
        return self

    @property
    def mean_duration(self) -> int:
        """In ticks, before any learning. A voyage's is known only once it is bound to its route."""
        return 0 if self.duration is None else mean_ticks(self.duration)

    def reserve(self, work: int) -> int:
        """The contingency of a pass that has so much work, in ticks."""
        if isinstance(self.contingency, timedelta):
            return ticks(self.contingency)
        return int(self.contingency * work + 0.5)

    @property
    def distribution(self) -> Distribution | None:
        """What its duration is drawn from, if that is random."""
        if isinstance(self.duration, Distribution):
            return self.duration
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


class Linked(Work):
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
        for key, member in walk(self.linked, ("linked",)):
            if isinstance(member, Milestone):
                raise KeyedError(
                    "a linked group cannot hold a milestone.", "Put it after the group.", key=key
                )
            if isinstance(member, Task) and member.mode != "single_pass":
                raise KeyedError(
                    f"a linked group allows no waiting, so it cannot hold a task of mode {member.mode}.",
                    "Make the task single_pass, or move it out of the group.",
                    key=(*key, "mode"),
                )
            if not isinstance(member, Repeat) and member.forecast:
                raise KeyedError(
                    "a linked group begins on one forecast, so its members cannot have their own.",
                    "Put 'forecast' on the group, beside 'linked'.",
                    key=key,
                )
        if isinstance(self.forecast, Trend):
            raise KeyedError(
                "the trend rule does not apply to a linked group.",
                "Give the group 'forecast: perfect' or 'forecast: alpha', or join its tasks into one.",
                key=("forecast",),
            )
        return self


class Repeat(Work):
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


class Milestone(Model):
    """A point in the work, which takes no time. It is reached when the task before it ends.

    Examples
    --------
    >>> import metops
    >>> metops.Milestone(milestone="On site").name
    'On site'
    """

    milestone: str = described("The name in results, in `after` and in `ends_with`.", min_length=1)

    @property
    def name(self) -> str:
        return self.milestone

    @classmethod
    def _unknown_key(cls, key: str, value: object) -> KeyedError:
        remedy = (
            "A milestone is a name alone: it takes no time and waits for nothing. Give the key to a task."
        )
        return KeyedError(f"a milestone cannot have '{key}'.", remedy, key=(key,))


Entry = Task | Linked | Repeat | Milestone


def _parse_entry(value: object) -> object:
    if isinstance(value, Entry):
        return value
    keys = value.keys() if isinstance(value, dict) else set()
    if "milestone" in keys:
        return Milestone.from_input(value)
    if "linked" in keys:
        return Linked.from_input(value)
    return Repeat.from_input(value) if keys & {"repeat", "tasks"} else Task.from_input(value)


def walk(entries: Sequence[Entry], key: Key) -> Iterator[tuple[Key, Entry]]:
    """Every task, group, block and milestone under its key, each before those that it holds."""
    for index, entry in enumerate(entries):
        yield (*key, index), entry
        if isinstance(entry, Linked | Repeat):
            name, inner = children(entry)
            yield from walk(inner, (*key, index, name))


def _first_dependency(entries: Sequence[Entry], key: Key) -> Key | None:
    given = (
        (*at, name)
        for at, entry in walk(entries, key)
        for name in DEPENDENCY_KEYS
        if getattr(entry, name, None)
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


def _with_a_task(entries: tuple[Entry, ...]) -> tuple[Entry, ...]:
    if all(isinstance(entry, Milestone) for entry in entries):
        raise KeyedError("there are only milestones here.", "Add a task.")
    return entries


_GivenEntries: TypeAlias = Sequence[Dependencies | Milestone | dict[str, Any]] | Dependencies | dict[str, Any]
_HeldEntries: TypeAlias = Annotated[
    tuple[Annotated[Entry, BeforeValidator(_parse_entry)], ...],
    BeforeValidator(as_list),
    Field(min_length=1),
    AfterValidator(_with_a_task),
]
DependentEntries: TypeAlias = Parsed[_GivenEntries, _HeldEntries]
Entries: TypeAlias = Parsed[_GivenEntries, Annotated[_HeldEntries, AfterValidator(_stand_alone)]]
# A campaign's own can be the name of a sheet, which is read before they are checked.
DependentEntriesOrSheet: TypeAlias = Parsed[_GivenEntries | str | PathLike[str], _HeldEntries]
EntriesOrSheet: TypeAlias = Parsed[
    _GivenEntries | str | PathLike[str], Annotated[_HeldEntries, AfterValidator(_stand_alone)]
]

for _block in (Linked, Repeat):
    _block.model_rebuild()
    shorten_signature(_block)


def children(entry: Linked | Repeat) -> tuple[str, Sequence[Entry]]:
    return ("linked", entry.linked) if isinstance(entry, Linked) else ("tasks", entry.tasks)
