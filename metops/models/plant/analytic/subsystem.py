"""The Markov model of units that depend on each other: through a team, a module, or stopping together."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from metops.models.plant.analytic.chain import Move, NoExactAnswer, Time, long_run
from metops.models.plant.analytic.diagram import Diagram
from metops.models.plant.analytic.structure import CapacityNode, IndependentNodes
from metops.models.plant.analytic.times import time_of
from metops.models.plant.equipment import FailureMode
from metops.models.plant.layout import Block
from metops.models.plant.specification import GOOD
from metops.models.plant.values import OTHERWISE

MOST_UNITS = 200
_MOBILISING, _SAILING, _WORKING = range(3)


def modes_of(unit: Block) -> dict[str, FailureMode]:
    assert unit.specification
    return {name: placed.given for name, placed in unit.specification.modes.items()}


def repairs_of(job: Block) -> list[Any]:
    """A job is a module, or a unit outside any. These are its module, or its modes that are repaired."""
    return [job.module] if job.module else [mode for mode in modes_of(job).values() if mode.repair]


def ages_only_when_running(unit: Block) -> bool:
    assert unit.specification
    return bool(unit.specification.modes) and unit.specification.equipment.given.ageing == "running"


class SubsystemState(NamedTuple):
    modes: tuple[int, ...]  # of each unit: 0 if it has no failure, and else the number of its mode
    queue: tuple[int, ...]  # the jobs that have arisen and have no team yet, the oldest first
    busy: tuple[tuple[int, int, str | None], ...]  # each other job, with its phase and its team
    homeward: tuple[str, ...]  # teams on their way back


@dataclass
class _Change:
    """A state while an event takes effect."""

    modes: list[int]
    queue: list[int]
    busy: dict[int, tuple[int, str | None]]
    homeward: list[str]

    @classmethod
    def of(cls, state: SubsystemState) -> "_Change":
        busy = {job: (phase, team) for job, phase, team in state.busy}
        return cls(list(state.modes), list(state.queue), busy, list(state.homeward))


class Subsystem:
    """Follows the rules of the plant's net, for the plants that `obstacles` lets through."""

    def __init__(self, diagram: Diagram, jobs: Sequence[Block]) -> None:
        self._diagram, self._jobs, self._teams = diagram, jobs, diagram.layout.plant.teams
        self._units = [unit for job in jobs for unit in job.units()]
        if len(self._units) > MOST_UNITS:
            raise NoExactAnswer(f"there are over {MOST_UNITS} of them")
        self._members = [[self._units.index(unit) for unit in job.units()] for job in jobs]
        self._modes = [list(modes_of(unit).values()) for unit in self._units]
        self._failures = [list(self._failures_of(unit)) for unit in self._units]
        self._ranks = [{work.priority[OTHERWISE] for work in repairs_of(job)} for job in jobs]
        self._time = cache(time_of)

    @staticmethod
    def _failures_of(unit: Block) -> Iterator[tuple[int, int | None, Time]]:
        """Each mode's number, the state that it comes from if that matters, and its life."""
        names = [GOOD, *modes_of(unit)]
        for name, mode in modes_of(unit).items():
            if mode.law.law != "exponential":
                raise NoExactAnswer(f"'{unit.name}' has a life that is not exponential")
            origin = mode.from_state or (GOOD if mode.capacity else None)
            number = None if origin is None else names.index(origin)
            yield names.index(name), number, Time(mode.law.mean_hours)

    def solve(self) -> IndependentNodes:
        nodes = tuple(self._diagram.outputs[job] for job in self._jobs)
        outcomes: dict[tuple[float, ...], float] = defaultdict(float)
        sound = SubsystemState((0,) * len(self._units), (), (), ())
        for state, share in long_run(sound, self._moves).items():
            known = self._values(_Change.of(state))
            outcomes[tuple(node.value(known) for node in nodes)] += share
        return IndependentNodes(nodes, outcomes)

    def _values(self, now: _Change) -> dict[CapacityNode, float]:
        known = {}
        for job, block in enumerate(self._jobs):
            working = job in now.busy and now.busy[job][0] == _WORKING
            if block.module:
                known[self._diagram.free[block]] = float(not working)
            for unit in self._members[job]:
                left = self._modes[unit][now.modes[unit] - 1].capacity if now.modes[unit] else 1.0
                known[self._diagram.own[self._units[unit]]] = 0.0 if working else left
        return known

    def _due(self, job: int, now: _Change) -> Any:
        """The module or mode whose repair is called for, if any."""
        block, members = self._jobs[job], self._members[job]
        if block.module:
            failures = sum(now.modes[unit] > 0 for unit in members)
            enough = block.module.after_failures and failures >= block.module.after_failures
            is_due = enough or not self._diagram.intact[block].value(self._values(now))
            return block.module if is_due else None
        mode = self._modes[members[0]][now.modes[members[0]] - 1] if now.modes[members[0]] else None
        return mode if mode and mode.repair else None

    def _moves(self, state: SubsystemState) -> Iterator[Move[SubsystemState]]:
        now = _Change.of(state)
        known = self._values(now)
        for job, block in enumerate(self._jobs):
            is_up = self._diagram.outputs[block].value(known) > 0
            for unit in self._members[job]:
                if is_up and self._ages(self._units[unit], known):
                    for mode, origin, life in self._failures[unit]:
                        if origin in (None, state.modes[unit]):
                            yield Move((unit, mode), life, self._after_failure(state, job, unit, mode))
        for job, phase, name in state.busy:
            if phase == _WORKING:
                law = (self._jobs[job].module or self._due(job, now)).repair
            else:
                team = self._teams[str(name)]
                law = team.mobilisation if phase == _MOBILISING else team.voyage
            yield Move(("job", job, phase), self._time(law), self._after_phase(state, job))
        for name in state.homeward:
            after = _Change.of(state)
            after.homeward.remove(name)
            yield Move(name, self._time(self._teams[name].voyage), self._settled(after))

    def _ages(self, unit: Block, known: dict[CapacityNode, float]) -> bool:
        if ages_only_when_running(unit):
            return self._diagram.runs(unit, known)
        return known[self._diagram.own[unit]] > 0

    def _after_failure(self, state: SubsystemState, job: int, unit: int, mode: int) -> SubsystemState:
        now = _Change.of(state)
        now.modes[unit] = mode
        is_new = job not in now.queue and job not in now.busy
        if is_new and (not self._jobs[job].module or self._due(job, now)):
            now.queue.append(job)
        return self._settled(now)

    def _after_phase(self, state: SubsystemState, job: int) -> SubsystemState:
        now = _Change.of(state)
        phase, name = now.busy.pop(job)
        if phase == _WORKING:
            self._renew(job, now)
            self._release(name, now)
        else:
            self._begin(job, phase + 1, name, now)
        return self._settled(now)

    def _renew(self, job: int, now: _Change) -> None:
        for unit in self._members[job]:
            now.modes[unit] = 0

    def _begin(self, job: int, phase: int, name: str | None, now: _Change) -> None:
        """At `phase`, or at the first one after it that the team has."""
        team = None if name is None else self._teams[name]
        if phase == _MOBILISING and not (team and team.mobilisation):
            phase = _SAILING
        if phase == _SAILING and not (team and team.voyage):
            phase = _WORKING
        now.busy[job] = phase, name
        if phase == _WORKING and self._jobs[job].module:
            self._renew(job, now)  # what had failed no longer matters, so many states become one

    def _release(self, name: str | None, now: _Change) -> None:
        if name is None or (self._teams[name].stays and self._take_up(name, _WORKING, now)):
            return
        if self._teams[name].voyage:
            now.homeward.append(name)

    def _take_up(self, name: str | None, phase: int, now: _Change) -> bool:
        """Give a team the most urgent of the jobs that wait for it, and of equals the oldest."""
        due = {job: self._due(job, now) for job in now.queue}
        ranks = {job: work.priority[OTHERWISE] for job, work in due.items() if work and work.team == name}
        if ranks:
            now.queue.remove(job := min(ranks, key=ranks.__getitem__))
            self._begin(job, phase, name, now)
        return bool(ranks)

    def _settled(self, now: _Change) -> SubsystemState:
        """Once every free team has taken a job."""
        for name in dict.fromkeys(work.team for job in now.queue if (work := self._due(job, now))):
            away = now.homeward.count(name) + sum(team == name for _, team in now.busy.values())
            for _ in range(len(now.queue) if name is None else self._teams[name].count - away):
                if not self._take_up(name, _MOBILISING, now):
                    break
        if all(len(ranks) <= 1 for ranks in self._ranks):  # then order matters only among equals
            now.queue.sort(key=lambda job: min(self._ranks[job], default=0))
        busy = tuple((job, *now.busy[job]) for job in sorted(now.busy))
        return SubsystemState(tuple(now.modes), tuple(now.queue), busy, tuple(sorted(now.homeward)))
