"""Parallel sequences become a net.

A sequence is one token. For each leg it passes a place for each thing that the leg waits for, then waits
for the leg's weather, and begins if all is still there; if not, it goes round again. Its variable `doing`,
which is logged, says where it is: the leg's position times `stages`, plus the stage.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from metops.core.clock import HOUR, ticks
from metops.core.errors import KeyedError
from metops.models.campaign.itinerary import After, Itinerary, Leg, Part, Pool, supplies
from metops.models.campaign.parallel_inputs import ParallelInput, Sequence
from metops.petri.compiler import CompiledNet, compile_net
from metops.petri.net import Net
from metops.sequencing.tasks import Task, listed_tasks
from metops.weather.study_weather import Weather

BUSY, ON_WEATHER, FIRST_WAIT = range(3)  # stages; there is one for each of a leg's waits

# At one instant every sequence gets as far as it can before any begins, so all compete on equal terms.
_MOVE_UP, _BEGIN, _MISS = 2, 1, 0


class Line(NamedTuple):
    """One copy of a sequence."""

    name: str
    written: int  # the index of the sequence
    copy: int
    sequence: Sequence
    itinerary: Itinerary


def lines_of(study: ParallelInput, itineraries: list[Itinerary]) -> list[Line]:
    lines = [
        Line(
            f"{title} {copy + 1}" if sequence.count > 1 else title, index, copy, sequence, itineraries[index]
        )
        for index, (title, sequence) in enumerate(zip(study.titles, study.sequences, strict=True))
        for copy in range(sequence.count)
    ]
    names = [line.name for line in lines]
    for line in (line for index, line in enumerate(lines) if line.name in names[:index]):
        remedy = "Rename one, or write it once with a 'count'."
        raise KeyedError(f"two sequences are named '{line.name}'.", remedy, key=("sequences", line.written))
    return lines


def stage_count(lines: list[Line]) -> int:
    return FIRST_WAIT + max(len(leg.waits) for line in lines for leg in set(line.itinerary.legs))


def draw_name(line: int, position: int) -> str:
    """The variable that holds a random wait's hours."""
    return f"s{line}.draw{position}"


def build_net(study: ParallelInput, lines: list[Line], weather: Weather | None) -> CompiledNet:
    """Logs each line's `doing`, then each store's stock. Without weather, every task takes its duration."""
    builder = _Builder(study, lines, perfect=weather is None)
    logged = [f"s{index}.doing" for index in range(len(lines))]
    logged += [builder.pools[Pool("stock", name)] for name in study.stores]
    return compile_net(Net.from_input(builder.sections), {}, weather=weather, logged=logged)


class _Builder:
    def __init__(self, study: ParallelInput, lines: list[Line], *, perfect: bool) -> None:
        self.perfect, self.stages = perfect, stage_count(lines)
        self.pools = {pool: f"pool{index}" for index, pool in enumerate(supplies(study))}
        self.places = {self.pools[pool]: amount for pool, amount in supplies(study).items()}
        self.variables: dict[str, float] = {}
        self.formulas: dict[str, str] = {}
        self.transitions: dict[str, dict[str, Any]] = {}
        self.awaited = {wait.awaited for line in lines for leg in line.itinerary.legs for wait in leg.after}
        for index, line in enumerate(lines):
            self._line(index, line)

    @property
    def sections(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("places", "variables", "formulas", "transitions")}

    def _line(self, index: int, line: Line) -> None:
        me, legs = f"s{index}", line.itinerary.legs
        # A leg that recurs has its transitions once, except that each random wait has its own draw.
        settings = [
            (leg, draw_name(index, position) if leg.is_random else "") for position, leg in enumerate(legs)
        ]
        numbers = {setting: number for number, setting in enumerate(dict.fromkeys(settings))}
        self.places[f"{me}.between"] = 1
        self.variables |= {f"{me}.position": 0, f"{me}.doing": -1, f"{me}.since": 0}
        self.formulas[f"{me}.next"] = (
            f"pick({me}.position, {', '.join(str(numbers[s]) for s in settings)}, -1)"
        )
        for (leg, draw), number in numbers.items():
            self._leg(me, number, leg, draw, line.sequence.priority)
        self.transitions[f"{me}.finishes"] = {
            "inputs": f"{me}.between",
            "guard": f"{me}.next < 0",
            "assign": {f"{me}.doing": len(legs) * self.stages},
        }

    def _counter(self, what: str, part: Part) -> str:
        name = "_".join(map(str, (what, *part.key)))
        self.variables[name] = 0
        return name

    def _is_there(self, wait: After | Pool, leg: Leg) -> str:
        if isinstance(wait, Pool):
            return f"{self.pools[wait]} >= {leg.claims[wait]}"
        done, begun = self._counter("done", wait.awaited), self._counter("begun", wait.waiter)
        return f"{done} * {wait.waiter.times} >= ({begun} + 1) * {wait.awaited.times}"

    def _arcs(self, place: str, amounts: Mapping[Pool, int]) -> dict[str, int]:
        return {place: 1} | {self.pools[pool]: amount for pool, amount in amounts.items()}

    def _leg(self, me: str, number: int, leg: Leg, draw: str, priority: float) -> None:
        name, waits = f"{me}.leg{number}", leg.waits
        weathered = not self.perfect and not (isinstance(leg.entry, Task) and leg.entry.mode == "wait")
        stages = [*range(FIRST_WAIT, FIRST_WAIT + len(waits)), *[ON_WEATHER] * bool(weathered and waits)]
        path = [*(f"{name}.stage{stage}" for stage in stages), *[f"{name}.open"] * bool(waits)]
        busy = f"{name}.stage{BUSY}"
        self.places |= dict.fromkeys([*path, busy], 0)

        def add(
            verb: str, source: Any, target: Any, stage: int | None, assign: Any = (), **keys: Any
        ) -> None:
            doing = {} if stage is None else {f"{me}.doing": f"{me}.position * {self.stages} + {stage}"}
            self.transitions[f"{name}.{verb}"] = {"inputs": source, "outputs": target, **keys}
            self.transitions[f"{name}.{verb}"]["assign"] = doing | dict(assign)

        def counted(what: str, parts: list[Part]) -> dict[str, str]:
            return {(counter := self._counter(what, part)): f"{counter} + 1" for part in parts}

        first, ready = [*stages, BUSY][0], {f"{me}.since": "time"}
        add(
            "due",
            f"{me}.between",
            [*path, busy][0],
            first,
            ready,
            guard=f"{me}.next == {number}",
            priority=_MOVE_UP,
        )
        for i, wait in enumerate(waits):
            following = stages[i + 1] if i + 1 < len(stages) else None
            add(
                f"has{i}", path[i], path[i + 1], following, guard=self._is_there(wait, leg), priority=_MOVE_UP
            )
        if waits:
            if weathered:
                add("opens", path[-2], path[-1], None, delay={"tasks": [leg.entry], "until": "begin"})
            begun = counted("begun", [wait.waiter for wait in leg.after])
            turn = " and ".join(self._is_there(wait, leg) for wait in leg.after) or "true"
            rank = [_BEGIN, priority, f"-{me}.since"]
            add("begins", self._arcs(path[-1], leg.claims), busy, BUSY, begun, guard=turn, priority=rank)
            add("misses", path[-1], path[0], first, priority=_MISS)

        done = counted("done", [part for part in leg.finishes if part in self.awaited])
        done[f"{me}.position"] = f"{me}.position + 1"
        hours = (
            sum(member.repeats * ticks(member.task.duration) for member in listed_tasks([leg.entry])) / HOUR
        )
        if draw:
            self.variables[draw] = hours
        delay = {"tasks": [leg.entry]} if weathered else draw or f"{hours!r} * 1h"
        add("ends", busy, self._arcs(f"{me}.between", leg.returns), None, done, delay=delay)
