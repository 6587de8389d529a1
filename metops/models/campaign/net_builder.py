"""Parallel sequences become a net.

A sequence is one token, and its variable `activity` says how far it has come. For each task or linked group
the token passes a place for each thing that it waits for, then waits for the weather, and begins if all is
still there; if not, it goes round again. Every wait and all work is written to the event log.
"""

from collections.abc import Iterable, Mapping, Sequence

from metops.core.clock import HOUR
from metops.core.expressions import FALSE, TIME, Expression, Name, Term, all_of, pick
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.requirements import (
    After,
    NotBefore,
    Pool,
    Project,
    Requirements,
    SequenceCopy,
    Wait,
    WorkItem,
    supplies,
)
from metops.petri.compiler import CompiledNet, compile_net
from metops.petri.delays import ActivityDelay
from metops.petri.parts import NetParts
from metops.petri.program import Timing
from metops.sequencing.schedule import Activity
from metops.sequencing.steps import Step

# At one instant every sequence gets as far as it can before any begins, so all compete on equal terms.
_MOVE_UP, _BEGIN, _MISS = 2, 1, 0


# Hours by which a run starts later than planned. It is given only when other start dates are tried.
START_DELAY = "start_delay"


def build_net(
    study: ParallelInput, project: Project, activities: Sequence[Activity], steps: Sequence[Step]
) -> CompiledNet:
    """`activities` and `steps` are those of all the copies in turn. The stock of each store is logged."""
    parts = _SequenceNet(study, project)
    stocks = [parts.pools[Pool("stock", name)] for name in study.stores]
    ending = project.ends_with
    stop = parts.done(ending) >= ending.times if ending else FALSE
    return compile_net(parts.net(), {}, stop=stop, logged=stocks, activities=activities, steps=steps)


class _SequenceNet(NetParts):
    def __init__(self, study: ParallelInput, project: Project) -> None:
        super().__init__()
        initial, copies = supplies(study), project.copies
        self.pools = {pool: self.place(f"pool{index}", initial[pool]) for index, pool in enumerate(initial)}
        self._awaited = {wait.awaited for copy in copies for wait in copy.waits if isinstance(wait, After)}
        self._awaited |= {project.ends_with} if project.ends_with else set()
        for index, copy in enumerate(copies):
            self._sequence(f"s{index}", copy)

    def _sequence(self, name: str, copy: SequenceCopy) -> None:
        activity, since = (
            self.add("variables", f"{name}.activity", copy.first),
            self.variable(f"{name}.since"),
        )
        self.place(f"{name}.start.stage0", 1)
        between = free = may_begin = self._wait_in_turn(f"{name}.start", copy, copy.after, {}, activity)
        if reached := _counted(self.done(item) for item in copy.opening_milestones if item in self._awaited):
            between = free = self.place(f"{name}.between")
            self.transition(
                f"{name}.begins", inputs=may_begin, outputs=between, assign=reached, priority=_MOVE_UP
            )
        if copy.sequence.breaks:
            free = self.place(f"{name}.free")
            self.transition(
                f"{name}.breaks",
                inputs=between,
                outputs=free,
                guard=activity < copy.activities.stop,
                delay=ActivityDelay(activity, Timing.BREAKS),
            )
        # Work that recurs has its transitions once.
        numbers = {each: number for number, each in enumerate(dict.fromkeys(copy.requirements))}
        upcoming = pick(activity - copy.first, [*(numbers[each] for each in copy.requirements), -1])
        for required, number in numbers.items():
            own = f"{name}.work{number}"
            busy = self.place(f"{own}.busy")
            first = self._claim(own, copy, required, activity, since, busy) if required.waits else busy
            is_next = upcoming.equals(number)
            self.transition(
                f"{own}.due",
                inputs=free,
                outputs=first,
                guard=is_next,
                assign={since: TIME},
                priority=_MOVE_UP,
            )
            finished = _counted(self.done(item) for item in required.finishes if item in self._awaited)
            self.transition(
                f"{own}.ends",
                inputs=busy,
                outputs=self._arcs(between, required.returns),
                delay=ActivityDelay(activity, Timing.TASKS_END, count=required.size),
                assign=finished | {activity: activity + required.size},
            )

    def _wait_in_turn(
        self, name: str, copy: SequenceCopy, waits: Sequence[Wait], claims: Mapping[Pool, int], activity: Name
    ) -> Name:
        """A place for each wait, from `NAME.stage0` on. Returns the place that comes after them all."""
        path = [self.place(f"{name}.stage{stage}") for stage in range(len(waits) + 1)]
        for stage, wait in enumerate(waits):
            here, is_there = path[stage], self._is_there(wait, claims)
            held = ActivityDelay(activity, Timing.HOLD, hold=copy.hold_of(wait))
            self.transition(f"{name}.lacks{stage}", inputs=here, outputs=here, guard=~is_there, delay=held)
            self.transition(
                f"{name}.has{stage}", inputs=here, outputs=path[stage + 1], guard=is_there, priority=_MOVE_UP
            )
        return path[-1]

    def _claim(
        self, name: str, copy: SequenceCopy, required: Requirements, activity: Name, since: Name, busy: Name
    ) -> Name:
        """The way from being due to being busy. Returns its first place."""
        has_all = self._wait_in_turn(name, copy, required.waits, required.claims, activity)
        first, can_begin = self.place(f"{name}.stage0"), self.place(f"{name}.can_begin")
        self.transition(
            f"{name}.opens",
            inputs=has_all,
            outputs=can_begin,
            delay=ActivityDelay(activity, Timing.TASKS_BEGIN),
        )
        self.transition(
            f"{name}.begins",
            inputs=self._arcs(can_begin, required.claims),
            outputs=busy,
            guard=all_of(self._is_there(wait, required.claims) for wait in required.after),
            assign=_counted(self._begun(wait.waiter) for wait in required.after),
            priority=[_BEGIN, copy.sequence.priority, -since],
        )
        self.transition(f"{name}.misses", inputs=can_begin, outputs=first, priority=_MISS)
        return first

    def done(self, item: WorkItem) -> Name:
        return self.variable("_".join(map(str, ("done", *item.key))))

    def _begun(self, item: WorkItem) -> Name:
        return self.variable("_".join(map(str, ("begun", *item.key))))

    def _is_there(self, wait: Wait, claims: Mapping[Pool, int]) -> Expression:
        if isinstance(wait, Pool):
            return self.pools[wait] >= claims[wait]
        if isinstance(wait, NotBefore):
            return wait.time / HOUR - (self.variable(START_DELAY) if wait.date else 0) <= TIME
        if wait.passes:
            return self.done(wait.awaited) >= wait.passes
        return (
            self.done(wait.awaited) * wait.waiter.times >= (self._begun(wait.waiter) + 1) * wait.awaited.times
        )

    def _arcs(self, place: Name, amounts: Mapping[Pool, int]) -> dict[Name, int]:
        return {place: 1} | {self.pools[pool]: amount for pool, amount in amounts.items()}


def _counted(counters: Iterable[Name]) -> dict[Name, Term]:
    return {counter: counter + 1 for counter in counters}
