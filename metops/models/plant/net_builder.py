"""A net while it is being written."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Any

from metops.core.errors import KeyedError
from metops.core.types import Key
from metops.models.plant.values import Distribution, Tasks
from metops.petri.delays import DelayDistribution, TaskDelay
from metops.petri.net import SECTIONS, Net
from metops.sequencing.tasks import (
    Entry,
    bind_tasks,
    keyed_limits,
    listed_tasks,
    without_limits,
)
from metops.vessels.fleet import Fleet
from metops.weather.limits import Limit

MOST_TRANSITIONS = 120_000
_LONGEST_CALL = 216  # arguments; keeps an expression short enough to parse


class Turn(IntEnum):
    """The order of what happens at one instant, from last to first."""

    SAIL_HOME = 1
    CALL_TEAM = 2
    MOVE_ON = 3
    BEGIN = 4
    NOTE_SHORTAGE = 5
    TAKE_SPARE = 6
    FALL_DUE = 7


def identifier(kind: str, title: str) -> str:
    """A net's name for a user's. It depends on nothing else, because it keys the random numbers."""
    digest = hashlib.blake2b(title.encode(errors="replace"), digest_size=5).hexdigest()
    return f"{kind}_{re.sub('[^A-Za-z0-9]+', '_', title)[:16]}_{digest}"


def all_of(conditions: Iterable[str]) -> str:
    return " and ".join(f"({each})" for each in conditions if each != "true") or "true"


def any_of(conditions: Iterable[str]) -> str:
    return " or ".join(f"({each})" for each in conditions) or "false"


def first_of(choices: Iterable[tuple[str, object]], otherwise: object) -> str:
    """The value that goes with the first condition that holds."""
    return (
        "".join(f"({value}) if ({holds}) else " for holds, value in choices if holds != "false")
        + f"({otherwise})"
    )


class NetBuilder:
    """With `perfect_weather`, tasks lose their limits and so take their bare durations."""

    def __init__(self, fleet: Fleet, *, perfect_weather: bool = False) -> None:
        self.sections: dict[str, dict[str, Any]] = {section: {} for section in SECTIONS}
        self.limits: dict[Key, Limit] = {}
        self.origins: dict[str, Key] = {}  # of the transitions that the study gives a time for
        self._fleet, self._perfect_weather = fleet, perfect_weather
        self._tied: dict[tuple[Key, str | None], tuple[Entry, ...]] = {}

    @property
    def has_tasks(self) -> bool:
        return bool(self._tied)

    def place(self, name: str, tokens: int = 0) -> str:
        self.sections["places"].setdefault(name, tokens)
        return name

    def variable(self, name: str, value: float = 0) -> str:
        self.sections["variables"].setdefault(name, value)
        return name

    def formula(self, name: str, expression: str) -> str:
        self.sections["formulas"].setdefault(name, expression)
        return name

    def level(self, name: str, **level: Any) -> str:
        self.sections["levels"][name] = level
        return name

    def make_room(self, transitions: int) -> None:
        if len(self.sections["transitions"]) + transitions > MOST_TRANSITIONS:
            problem = f"the plant's modes, jobs, teams and stocks make more than {MOST_TRANSITIONS:,} kinds of event."
            raise KeyedError(problem, "Lump small items or their modes together.")

    def transition(self, name: str, **transition: Any) -> str:
        self.make_room(1)
        self.sections["transitions"][name] = transition
        return name

    def fold(self, function: str, terms: Sequence[str], if_none: str = "0") -> str:
        """The `sum`, `min` or `max` of any number of terms."""
        if len(terms) > _LONGEST_CALL:
            formulas, starts = self.sections["formulas"], range(0, len(terms), _LONGEST_CALL)
            parts = [self.fold(function, terms[first : first + _LONGEST_CALL]) for first in starts]
            terms = [self.formula(f"part{len(formulas)}", part) for part in parts]
        return f"{function}({', '.join(terms)})" if len(terms) > 1 else f"({terms[0] if terms else if_none})"

    def tasks(self, time: Tasks, key: Key, vessel: str | None) -> tuple[Entry, ...]:
        if (key, vessel) not in self._tied:
            entries = bind_tasks(time.tasks, self._fleet, vessel, key=(*key, "tasks"))
            entries = self._tied[key, vessel] = without_limits(entries) if self._perfect_weather else entries
            for place, limit in keyed_limits(list(listed_tasks(entries, (*key, "tasks")))).items():
                # One type's tasks can be done from two vessels.
                self.limits[place if self.limits.get(place, limit) == limit else (*place, str(vessel))] = (
                    limit
                )
        return self._tied[key, vessel]

    def spend(
        self,
        name: str,
        time: Distribution | Tasks,
        key: Key,
        source: str,
        vessel: str | None = None,
        **ending: Any,
    ) -> tuple[list[str], str]:
        """A token in `source` goes on after `time`. Returns where it waits on weather, and where it works.

        All of a task sequence's waiting is booked before all of its work.
        """
        self.origins[name] = key
        if isinstance(time, Distribution):
            self.transition(name, inputs=self.place(source), delay=DelayDistribution.of(time), **ending)
            return [], source
        working, work = self.place(f"{name}.working"), f"{name}.work"
        delay = TaskDelay.model_construct(tasks=self.tasks(time, key, vessel), until="lost", work=work)
        self.origins[
            self.transition(f"{name}.waits", inputs=self.place(source), outputs=working, delay=delay)
        ] = key
        self.transition(name, inputs=working, delay=work, **ending)
        return [source], working

    def pipeline(
        self,
        name: str,
        time: Distribution | Tasks,
        key: Key,
        *,
        slots: int,
        source: str,
        target: str,
        turn: Turn,
        **options: Any,
    ) -> None:
        """Up to `slots` tokens go from `source` to `target` side by side, each in its own time."""
        for slot in (f"{name}.n{number}" for number in range(slots)):
            taken, begun = self.place(f"{slot}.taken"), f"{slot}.begun"
            self.transition(
                f"{slot}.begins",
                inputs=self.place(source),
                inhibitors=taken,
                outputs=[taken, begun],
                priority=int(turn),
            )
            self.spend(slot, time, key, begun, outputs=target, **options)
            self.also_takes(slot, taken)

    def also_takes(self, transition: str, *places: str) -> None:
        entry = self.sections["transitions"][transition]
        entry["inputs"] = [entry["inputs"], *places]

    def net(self) -> Net:
        return Net.from_input(self.sections)
