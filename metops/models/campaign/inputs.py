"""What both kinds of campaign are given, and an operation: its tasks, when it starts and what its time costs."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Self

from pydantic import model_validator

from metops.core.clock import ticks
from metops.core.dates import format_date, ticks_between
from metops.core.errors import KeyedError, error_path
from metops.core.fields import ListOf, OrKeys, Parsed, described
from metops.core.model import Model, Money, Whole
from metops.core.text import listed
from metops.core.types import Key
from metops.forecasts.rules import ForecastKey
from metops.models.campaign.starts import (
    MOST_REPLICATIONS,
    USUAL_RUNS,
    BackToBack,
    Deadlines,
    Every,
    GivenDeadline,
    Starts,
    Yearly,
)
from metops.models.places import PlaceSettings
from metops.sequencing.accounting import Rates
from metops.sequencing.interruptions import Break, BreakdownKey, Interruption, interruptions_of
from metops.sequencing.listing import listed_tasks
from metops.sequencing.tasks import EntriesOrSheet, Task
from metops.stats.samples import StatisticsSettings
from metops.vessels.vessel import Vessel
from metops.weather.shelter import Shelter


class PricedWork(Model):
    """Tasks in sequence, and what their time costs."""

    name: str = described("The name in reports.", default="")
    tasks: EntriesOrSheet = described(
        "The tasks, linked groups and repeated blocks, in order; or a workbook or CSV file that lists them."
    )
    forecast: ForecastKey = described(
        "How the crew decides to begin the tasks that give no rule: perfect (the default), trend or alpha.",
        default=None,
    )
    day_rate: Money | None = described(
        "The cost of work, for tasks that have no rate of their own or of their vessel [currency per day].",
        default=None,
    )
    standby_rate: Money | None = described(
        "The cost of waiting, looked up as the day rate is, and equal to it if none is given [currency per day].",
        default=None,
    )
    shelter: OrKeys[Shelter | None] = described(
        "The storms that the vessel runs from during all its tasks, and how long that takes.", default=None
    )
    fixed_cost: Money = described("Added once to the cost of each run [currency].", default=0)
    breaks: ListOf[Break] = described("Regular halts between tasks, such as crew changes.", default=())
    breakdown: BreakdownKey = described(
        "Time lost to failures of the equipment: a share of the working time, or a `life` and a `repair`.",
        default=None,
    )

    @property
    def interruptions(self) -> list[Interruption]:
        return interruptions_of(self.breaks, self.breakdown)

    @property
    def own_vessel(self) -> str | None:
        """The vessel of its tasks, if that is not the study's."""
        return None


RateGiver = Task | Vessel | PricedWork


class TitleBlock(Model):
    """Whose document a report is.

    Examples
    --------
    >>> import metops
    >>> metops.TitleBlock(project="Phase 1", revision="B").revision
    'B'
    """

    project: str = described("The project's name or number.", default="")
    client: str = described("Whom the report is for.", default="")
    revision: str = described("The revision of the document.", default="")
    author: str = described("Who prepared it.", default="")


class RunSettings(PlaceSettings, StatisticsSettings):
    """How sequences of tasks are tried out in a record, and which rates they pay."""

    starts: Parsed[str | timedelta | date, Starts] = described(
        "When runs begin: on a planned date such as 2027-04-01 or '2027-04-01 ± 3d', at every known sample, at an "
        "interval such as 24h, on a day of each year such as '1 May 06:00', or back to back (repeat).",
        default=Every(),
    )
    replications: Whole | None = described(
        f"How many runs each start has, each with its own random durations. By default 1 or, for a planned date with "
        f"anything random, enough for {USUAL_RUNS:,} runs [-].",
        default=None,
        ge=1,
        le=MOST_REPLICATIONS,
    )
    within: Parsed[Sequence[GivenDeadline] | GivenDeadline, Deadlines] = described(
        "Times or dates for which to give the chance of finishing. A date means before that day begins "
        "[duration or date].",
        default=(),
    )
    title_block: OrKeys[TitleBlock | None] = described(
        "The project, client, revision and author, for the head of the report.", default=None
    )
    currency: str = described("A label for costs.", default="")

    prices_vessels = True

    @property
    @abstractmethod
    def work(self) -> dict[Key, PricedWork]:
        """Each sequence under its key."""

    @property
    def sequence_count(self) -> int:
        """With every copy."""
        return 1

    @property
    def planned_start(self) -> datetime | None:
        return self.starts.planned if isinstance(self.starts, Yearly) else None

    def replications_for(self, starts: int, is_random: bool) -> int:
        if self.replications or not (is_random and self.planned_start):
            return self.replications or 1
        return math.ceil(USUAL_RUNS / max(starts, 1))

    def time_until(self, deadline: timedelta | datetime) -> int:
        """From the start of a run, in ticks."""
        if isinstance(deadline, timedelta):
            return ticks(deadline)
        if self.planned_start is None:
            raise KeyedError(
                f"the date {format_date(deadline)} needs a planned start.",
                "Give 'starts' a date with its year, such as 2027-04-01.",
            )
        return ticks_between(self.planned_start, deadline)

    def time_allowed(self, deadline: timedelta | datetime) -> int:
        if (time := self.time_until(deadline)) <= 0 and isinstance(deadline, datetime):
            raise KeyedError(
                f"the deadline {format_date(deadline)} is not after the start, {self.starts}.",
                "Give a later deadline or an earlier start.",
            )
        return time

    @model_validator(mode="after")
    def _suit_the_starts(self) -> Self:
        for index, deadline in enumerate(self.within):
            with error_path("within", index):
                self.time_allowed(deadline)
        if isinstance(self.starts, BackToBack) and (self.replications or 1) > 1:
            raise KeyedError(
                "runs that follow each other back to back have no start to repeat.",
                "Take 'replications' out, or change 'starts'.",
                key=("replications",),
            )
        return self

    def _rate_givers(self, task: Task, work: PricedWork) -> list[RateGiver]:
        """A task pays the first rate that one of these gives."""
        named = task.vessel or work.own_vessel
        if (name := named or self.fleet.default_vessel) is None:
            return [task, work]
        if name not in self.fleet.by_name:
            raise self.fleet.no_such_vessel(name)
        # Among several sequences, one with a rate of its own is taken not to be the study's vessel.
        if named is None and self.sequence_count > 1 and work.day_rate is not None:
            return [task, work]
        return [task, self.fleet.by_name[name], work]

    def _giver_of(self, rate: str, task: Task, work: PricedWork) -> RateGiver | None:
        """Whose `day_rate` or `standby_rate` the task pays."""
        givers = self._rate_givers(task, work)
        return next((giver for giver in givers if getattr(giver, rate) is not None), None)

    def rates(self, task: Task, work: PricedWork) -> Rates:
        day_rate = getattr(self._giver_of("day_rate", task, work), "day_rate", 0.0)
        standby_rate = getattr(self._giver_of("standby_rate", task, work), "standby_rate", day_rate)
        return Rates(day_rate, standby_rate)

    @property
    def is_costed(self) -> bool:
        sequences = list(self.work.values())
        tasks = [each.task for work in sequences for each in listed_tasks(work.tasks)]
        givers: list[RateGiver] = [*sequences, *tasks, *self.fleet.by_name.values()]
        return _has_a_rate(givers) or any(work.fixed_cost for work in sequences)

    @model_validator(mode="after")
    def _every_task_has_a_rate(self) -> Self:
        if not self.is_costed:
            return self
        for key, work in self.work.items():
            with error_path(*key, "vessel"):
                self.fleet.bind_vessel((), work.own_vessel)
            tasks, unpriced = list(listed_tasks(work.tasks, (*key, "tasks"))), []
            for each in tasks:
                with error_path(*each.key, "vessel"):
                    if self._giver_of("day_rate", each.task, work) is None:
                        unpriced.append(each.key)
            if key and len(unpriced) == len(tasks):
                remedy = "Give it a 'day_rate' (0 if it is free)."
                raise KeyedError("the study has costs, but this sequence has no day rate.", remedy, key=key)
            if unpriced:
                whole = "sequence" if key else "study"
                remedy = f"Give the {whole} a 'day_rate', or give this task one (0 if it is free)."
                raise KeyedError(
                    "the study has costs, but this task has no day rate.", remedy, key=unpriced[0]
                )
        return self

    def rate_warnings(self) -> Iterator[str]:
        """Where the study leaves in doubt who pays a vessel's rates."""
        users: dict[str, list[PricedWork]] = {name: [] for name in self.fleet.by_name}
        for work in self.work.values():
            givers = [
                giver for each in listed_tasks(work.tasks) for giver in self._rate_givers(each.task, work)
            ]
            for name, vessel in self.fleet.by_name.items():
                if any(giver is vessel for giver in givers):
                    users[name].append(work)
            yield from self._overruled_rates(work)
        priced = [name for name, vessel in self.fleet.by_name.items() if _has_a_rate([vessel])]
        if priced and not any(users.values()):
            yield "No task pays the vessels' own rates. Say which vessel does the work, with 'vessel'."
        for name in priced:
            if len(sequences := users[name]) > 1:
                who = listed(f"'{work.name}'" if work.name else "an unnamed sequence" for work in sequences)
                yield (
                    f"The rates of '{name}' are paid by {who}, each in full. If they share one vessel, price it "
                    "under 'resources' instead."
                )

    def _overruled_rates(self, work: PricedWork) -> Iterator[str]:
        for key in ("day_rate", "standby_rate"):
            givers = (self._giver_of(key, each.task, work) for each in listed_tasks(work.tasks))
            if getattr(work, key) is not None and all(isinstance(giver, Vessel) for giver in givers):
                whose = f" of '{work.name}'" if work.name else ""
                yield f"The '{key}'{whose} is never paid, because the vessel's own comes first. Keep one of the two."


def _has_a_rate(givers: Sequence[RateGiver]) -> bool:
    return any(giver.day_rate is not None or giver.standby_rate is not None for giver in givers)


class OperationInput(PricedWork, RunSettings):
    @property
    def work(self) -> dict[Key, PricedWork]:
        return {(): self}
