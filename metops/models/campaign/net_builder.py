"""Parallel sequences become a net.

A sequence is one token, and its variable `activity` says how far it has come. For each task or linked group
the token passes a place for each thing that it waits for, then waits for the weather, and begins if all is
still there; if not, it goes round again. Every wait and all work is written to the event log.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.requirements import After, Pool, Requirements, SequenceCopy, WorkItem, supplies
from metops.petri.compiler import CompiledNet, compile_net
from metops.petri.delays import ActivityDelay
from metops.petri.expressions import TIME, Expression, Name, Term, all_of, pick
from metops.petri.parts import NetParts
from metops.petri.program import Timing
from metops.sequencing.schedule import Activity
from metops.sequencing.steps import Step

# At one instant every sequence gets as far as it can before any begins, so all compete on equal terms.
_MOVE_UP, _BEGIN, _MISS = 2, 1, 0


def build_net(
    study: ParallelInput, copies: list[SequenceCopy], activities: Sequence[Activity], steps: Sequence[Step]
) -> CompiledNet:
    """`activities` and `steps` are those of all the copies in turn. The stock of each store is logged."""
    parts = _SequenceNet(study, copies)
    stocks = [parts.pools[Pool("stock", name)] for name in study.stores]
    return compile_net(parts.net(), {}, logged=stocks, activities=activities, steps=steps)


class _SequenceNet(NetParts):
    def __init__(self, study: ParallelInput, copies: list[SequenceCopy]) -> None:
        super().__init__()
        initial = supplies(study)
        self.pools = {pool: self.place(f"pool{index}", initial[pool]) for index, pool in enumerate(initial)}
        self._awaited = {hold.awaited for copy in copies for hold in copy.holds if isinstance(hold, After)}
        for index, copy in enumerate(copies):
            self._sequence(f"s{index}", copy)

    def _sequence(self, name: str, copy: SequenceCopy) -> None:
        between, since = self.place(f"{name}.between", 1), self.variable(f"{name}.since")
        activity = self.add("variables", f"{name}.activity", copy.first)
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
                inputs=between,
                outputs=first,
                guard=is_next,
                assign={since: TIME},
                priority=_MOVE_UP,
            )
            finished = self._counted("done", (item for item in required.finishes if item in self._awaited))
            self.transition(
                f"{own}.ends",
                inputs=busy,
                outputs=self._arcs(between, required.returns),
                delay=ActivityDelay(activity, Timing.TASKS_END, count=required.size),
                assign=finished | {activity: activity + required.size},
            )

    def _claim(
        self, name: str, copy: SequenceCopy, required: Requirements, activity: Name, since: Name, busy: Name
    ) -> Name:
        """The way from being due to being busy. Returns its first place."""
        path = [self.place(f"{name}.stage{stage}") for stage in range(len(required.waits) + 2)]

        def add(verb: str, inputs: object, outputs: Name, **keys: Any) -> None:
            self.transition(f"{name}.{verb}", inputs=inputs, outputs=outputs, **keys)

        for stage, wait in enumerate(required.waits):
            is_there = self._is_there(wait, required)
            held = ActivityDelay(activity, Timing.HOLD, hold=copy.holds.index(wait) + 1)
            add(f"lacks{stage}", path[stage], path[stage], guard=~is_there, delay=held)
            add(f"has{stage}", path[stage], path[stage + 1], guard=is_there, priority=_MOVE_UP)
        add("opens", path[-2], path[-1], delay=ActivityDelay(activity, Timing.TASKS_BEGIN))
        add(
            "begins",
            self._arcs(path[-1], required.claims),
            busy,
            guard=all_of(self._is_there(wait, required) for wait in required.after),
            assign=self._counted("begun", (wait.waiter for wait in required.after)),
            priority=[_BEGIN, copy.sequence.priority, -since],
        )
        add("misses", path[-1], path[0], priority=_MISS)
        return path[0]

    def _counter(self, what: str, item: WorkItem) -> Name:
        return self.variable("_".join(map(str, (what, *item.key))))

    def _counted(self, what: str, items: Iterable[WorkItem]) -> dict[Name, Term]:
        return {(counter := self._counter(what, item)): counter + 1 for item in items}

    def _is_there(self, wait: After | Pool, required: Requirements) -> Expression:
        if isinstance(wait, Pool):
            return self.pools[wait] >= required.claims[wait]
        done, begun = self._counter("done", wait.awaited), self._counter("begun", wait.waiter)
        return done * wait.waiter.times >= (begun + 1) * wait.awaited.times

    def _arcs(self, place: Name, amounts: Mapping[Pool, int]) -> dict[Name, int]:
        return {place: 1} | {self.pools[pool]: amount for pool, amount in amounts.items()}
