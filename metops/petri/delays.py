"""The delays of timed transitions, as users describe them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, InstanceOf
from pydantic.json_schema import SkipJsonSchema

from metops.core.distributions import Distribution, DistributionFamily
from metops.core.errors import reading_short_form
from metops.core.expression_syntax import HoursField, NewName, RateField, Written
from metops.core.expressions import ZERO, Expression
from metops.core.fields import described
from metops.core.model import Model
from metops.core.text import counted
from metops.petri.program import Timing
from metops.sequencing.listing import listed_tasks
from metops.sequencing.tasks import Entries


class DelayDistribution(DistributionFamily[HoursField, RateField]):
    """A transition's fixed or random delay. Its times and its rate, which is per hour, can be expressions.

    An exponential delay is drawn again whenever its expression changes. The others read theirs once.

    Examples
    --------
    >>> import metops
    >>> print(metops.DelayDistribution(law="exponential", rate="up / 1000"))
    exponential, rate up / 1000
    """

    age: HoursField = described(
        "The delay is what is left of a life that has already lasted this long [duration].",
        default="0",
        validate_default=True,
    )

    @classmethod
    def of(cls, distribution: Distribution, age: Expression = ZERO) -> Self:
        """The delay that follows a distribution whose parameters are numbers."""
        return cls.from_input({**dict(distribution), "age": age})

    def __str__(self) -> str:
        if self.law == "fixed" and self.age == ZERO:
            return f"after {self.duration}"
        parts = [
            f"{len(value)} {name}" if isinstance(value, tuple) else f"{name} {value}"
            for name, value in self
            if value not in (None, (), ZERO) and name != "law"
        ]
        return ", ".join([self.law, *parts])


class TaskDelay(Model):
    """The time that a task sequence takes in the weather from the moment the transition is enabled.

    Examples
    --------
    >>> import metops
    >>> print(metops.TaskDelay(tasks=[metops.Task(duration="12h", limits=["hs <= 1.5"])], until="begin"))
    when 1 task can begin
    """

    tasks: Entries = described("The tasks, in order, as in an operation.")
    until: Literal["end", "begin", "lost"] = described(
        "What the delay covers: `end` is the whole sequence, `begin` only the wait until its first task can "
        "begin, and `lost` the whole time less the work.",
        default="end",
    )
    work: NewName | None = described(
        "A new name under which later delays and assignments can read the hours of work.", default=None
    )

    def __str__(self) -> str:
        tasks = counted(len(list(listed_tasks(self.tasks, ()))), "task")
        forms = {"end": "after {}", "begin": "when {} can begin", "lost": "after the time lost in {}"}
        return forms[self.until].format(tasks)

    def _names(self) -> list[str]:
        """Those under which it leaves hours for later delays and assignments."""
        return [self.work] if self.work else []


class SplitDelay(TaskDelay):
    """For builders: lost time in three parts, which are the weather's, the calendar's and the weather's again.

    The delay is the first part, and the others are left under names. The weather's time is cut where the tasks go
    longest without losing any to it, so that a barred season keeps its place.
    """

    calendar: str = described("The name for the hours lost to the calendar.")
    later: str = described("The name for the weather's later hours.")

    def _names(self) -> list[str]:
        return [*super()._names(), self.calendar, self.later]


@dataclass(frozen=True)
class ActivityDelay:
    """For builders: a delay that comes from the activities given to `compile_net`, and goes into the event log."""

    activity: Expression  # the number of the first
    timing: Timing
    count: int = 1
    hold: int = 0


def _parse_delay(value: object) -> object:
    if isinstance(value, DelayDistribution | TaskDelay | ActivityDelay):
        return value
    if isinstance(value, dict):
        return TaskDelay.from_input(value) if "tasks" in value else DelayDistribution.from_input(value)
    with reading_short_form():
        return DelayDistribution.from_input({"law": "fixed", "duration": value})


WrittenDelay: TypeAlias = DelayDistribution | TaskDelay | Mapping[str, Any] | Written
Delay = Annotated[
    DelayDistribution | TaskDelay | SkipJsonSchema[InstanceOf[ActivityDelay]], BeforeValidator(_parse_delay)
]
