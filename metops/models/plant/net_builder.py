"""A plant's net while it is being written."""

import hashlib
import re
from enum import IntEnum
from typing import Any

from metops.core.distributions import Distribution
from metops.core.errors import KeyedError
from metops.core.types import Key
from metops.models.plant.values import MaintenanceTasks
from metops.petri.delays import DelayDistribution, TaskDelay
from metops.petri.expressions import Name
from metops.petri.parts import NetParts
from metops.sequencing.tasks import Entry, bind_tasks, keyed_limits, listed_tasks, without_limits
from metops.vessels.fleet import Fleet
from metops.weather.limits import Limit

MOST_TRANSITIONS = 120_000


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


class NetBuilder(NetParts):
    """With `perfect_weather`, tasks lose their limits and so take their bare durations."""

    def __init__(self, fleet: Fleet, *, perfect_weather: bool = False) -> None:
        super().__init__()
        self.limits: dict[Key, Limit] = {}
        self.origins: dict[str, Key] = {}  # of the transitions that the study gives a time for
        self._fleet, self._perfect_weather = fleet, perfect_weather
        self._bound: dict[tuple[Key, str | None], tuple[Entry, ...]] = {}

    @property
    def has_tasks(self) -> bool:
        return bool(self._bound)

    def make_room(self, transitions: int) -> None:
        if len(self.sections["transitions"]) + transitions > MOST_TRANSITIONS:
            problem = f"the plant's modes, jobs, teams and stocks make more than {MOST_TRANSITIONS:,} kinds of event."
            raise KeyedError(problem, "Lump small items or their modes together.")

    def transition(self, name: str, **keys: Any) -> str:
        self.make_room(1)
        return super().transition(name, **keys)

    def tasks(self, time: MaintenanceTasks, key: Key, vessel: str | None) -> tuple[Entry, ...]:
        if (key, vessel) not in self._bound:
            entries = bind_tasks(time.tasks, self._fleet, vessel, key=(*key, "tasks"))
            entries = self._bound[key, vessel] = without_limits(entries) if self._perfect_weather else entries
            for place, limit in keyed_limits(list(listed_tasks(entries, (*key, "tasks")))).items():
                if self.limits.setdefault(place, limit) != limit:  # the same tasks, from another vessel
                    self.limits[*place, str(vessel)] = limit
        return self._bound[key, vessel]

    def spend(
        self,
        name: str,
        time: Distribution | MaintenanceTasks,
        key: Key,
        source: Name,
        vessel: str | None,
        **ending: Any,
    ) -> tuple[list[Name], Name]:
        """A token in `source` goes on after `time`. Returns where it waits on weather, and where it works.

        All of a task sequence's waiting is booked before all of its work.
        """
        self.origins[name] = key
        if isinstance(time, Distribution):
            self.transition(name, inputs=source, delay=DelayDistribution.of(time), **ending)
            return [], source
        working, work = self.place(f"{name}.working"), Name(f"{name}.work")
        delay = TaskDelay.model_construct(tasks=self.tasks(time, key, vessel), until="lost", work=work.name)
        waits = self.transition(f"{name}.waits", inputs=source, outputs=working, delay=delay)
        self.origins[waits] = key
        self.transition(name, inputs=working, delay=work, **ending)
        return [source], working

    def pipeline(
        self,
        name: str,
        time: Distribution | MaintenanceTasks,
        key: Key,
        *,
        slots: int,
        source: Name,
        turn: Turn,
        vessel: str | None = None,
        **ending: Any,
    ) -> None:
        """Up to `slots` tokens go on from `source` side by side, each in its own time."""
        for slot in (f"{name}.n{number}" for number in range(slots)):
            taken, begun = self.place(f"{slot}.taken"), self.place(f"{slot}.begun")
            arcs = {"inputs": source, "inhibitors": taken, "outputs": [taken, begun]}
            self.transition(f"{slot}.begins", priority=turn, **arcs)
            self.spend(slot, time, key, begun, vessel, **ending)
            self.also_takes(slot, taken)

    def also_takes(self, transition: str, *places: Name) -> None:
        entry = self.sections["transitions"][transition]
        entry["inputs"] = [entry["inputs"], *places]
