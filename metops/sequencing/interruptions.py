"""What holds a sequence up besides the weather: periodic breaks, and breakdown."""

from datetime import timedelta
from typing import Annotated, Any, NamedTuple, Self, TypeAlias

from pydantic import BeforeValidator, model_validator

from metops.core.clock import HOUR
from metops.core.distributions import Distribution, FixedOrRandom, mean_ticks
from metops.core.errors import KeyedError, reading_short_form
from metops.core.fields import OrKeys, OrText, Parsed, described
from metops.core.model import Model, PositiveDuration, Share

BREAKDOWN = "breakdown"
_SHORTEST_LIFE = HOUR  # each failure is drawn, so there cannot be millions


class Break(Model):
    """A regular halt between tasks, such as a crew change or bunkering.

    Examples
    --------
    >>> import metops
    >>> metops.Break(name="Crew change", every="14d", duration="12h").every.days
    14
    """

    name: str = described("The cause under which its time is reported.", default="break", min_length=1)
    every: OrText[PositiveDuration] = described(
        "It falls due this long after the sequence begins, and after each such break ends [duration]."
    )
    duration: OrKeys[FixedOrRandom] = described(
        "How long it takes, in any weather [duration or distribution]."
    )


class Breakdown(Model):
    """Time lost to failures of the equipment: a share of the working time, or failures and their repairs.

    Examples
    --------
    >>> import metops
    >>> failures = metops.Breakdown(life={"law": "exponential", "mean": "500h"}, repair="18h")
    >>> failures.life.mean_hours
    500.0
    """

    share: OrText[Share | None] = described(
        "The time lost, as a share of the tasks' durations [share].", default=None
    )
    life: OrKeys[FixedOrRandom | None] = described(
        "The work that is done between one failure and the next [duration or distribution].", default=None
    )
    repair: OrKeys[FixedOrRandom | None] = described(
        "How long each repair takes, in any weather [duration or distribution].", default=None
    )

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        given = {name for name, value in self if value is not None}
        if given not in ({"share"}, {"life", "repair"}):
            raise KeyedError(
                "breakdown needs either a share, or both 'life' and 'repair'.",
                "Write 3%, or {life: {law: exponential, mean: 500h}, repair: 18h}.",
            )
        if self.life is not None and mean_ticks(self.life) < _SHORTEST_LIFE:
            raise KeyedError("the mean life is under an hour.", "Give breakdown as a share.", key=("life",))
        return self


def _as_breakdown(value: Any) -> Any:
    if isinstance(value, dict | Breakdown):
        return value
    with reading_short_form():
        return Breakdown.from_input({"share": value})


BreakdownKey: TypeAlias = Parsed[
    Breakdown | dict[str, Any] | str | float | None,
    Annotated[Breakdown, BeforeValidator(_as_breakdown)] | None,
]


class Interruption(NamedTuple):
    """A break or a breakdown, as a schedule holds it. It has either a `share`, or an `interval` and a `length`."""

    name: str
    follows_work: bool  # a breakdown comes after the work that brought it on, and a break before the next
    interval: timedelta | Distribution | None
    length: timedelta | Distribution | None
    share: float = 0.0
    stream: int = 0  # of its random numbers

    @property
    def is_random(self) -> bool:
        return isinstance(self.interval, Distribution) or isinstance(self.length, Distribution)


def interruptions_of(breaks: tuple[Break, ...], breakdown: Breakdown | None) -> list[Interruption]:
    found = [Interruption(each.name, False, each.every, each.duration) for each in breaks]
    if breakdown and breakdown.share != 0:
        found.append(Interruption(BREAKDOWN, True, breakdown.life, breakdown.repair, breakdown.share or 0.0))
    return found
