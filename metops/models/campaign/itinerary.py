"""Nested entries become a flat list of legs, each with what it waits for, claims and gives back."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from metops.core.errors import KeyedError, suggest
from metops.core.text import listed
from metops.core.types import Key
from metops.models.campaign.parallel_inputs import PARTS, ParallelInput, TiedBlock, TiedEntry
from metops.sequencing.tasks import Entry, Linked, ListedTask, Repeat, Task, bind_tasks, listed_tasks


class Pool(NamedTuple):
    """Something countable that a leg can lack: a resource, a store's stock, or room in a store."""

    kind: Literal["resource", "stock", "room"]
    name: str

    def __str__(self) -> str:
        return self.name if self.kind == "resource" else f"{self.kind} in {self.name}"


@dataclass(frozen=True, eq=False)
class Part:
    """An entry as written, or a whole sequence."""

    key: Key
    name: str
    sequence: str
    entry: TiedEntry
    times: int  # how often it is done in a run, by all copies of its sequence


class After(NamedTuple):
    waiter: Part
    awaited: Part

    def __str__(self) -> str:
        return f"'{self.awaited.name}'"


@dataclass(frozen=True, eq=False)
class Leg:
    """A task or a linked group, in one setting of the blocks around it. Nothing comes between its steps."""

    key: Key
    entry: Task | Linked  # ready to run
    owner: int  # of its first task, among those of the sequence as written
    step_count: int
    after: list[After]
    claims: Counter[Pool]  # when it begins
    returns: Counter[Pool]  # when it ends
    held: Counter[Pool]  # by the blocks that were already under way
    finishes: tuple[Part, ...]

    @property
    def waits(self) -> list[After | Pool]:
        """In the order in which they get the blame."""
        return [*self.after, *sorted(self.claims, key=lambda pool: pool.kind == "resource")]

    @property
    def is_random(self) -> bool:
        return isinstance(self.entry, Task) and bool(self.entry.cov)


@dataclass(frozen=True, eq=False)
class Itinerary:
    """One sequence as written. A leg that recurs is the same object each time."""

    entries: tuple[Entry, ...]  # ready to run
    tasks: list[ListedTask]
    legs: list[Leg]

    @property
    def task_names(self) -> list[str]:
        return [listed.task.name or f"Task {number}" for number, listed in enumerate(self.tasks, 1)]


def supplies(study: ParallelInput) -> dict[Pool, int]:
    """What there is of each pool at the start. A store without a capacity has no pool of room."""
    found = {Pool("resource", name): resource.count for name, resource in study.resources.items()}
    for name, store in study.stores.items():
        found[Pool("stock", name)] = round(store.initial * PARTS)
        if store.capacity is not None:
            found[Pool("room", name)] = round(store.capacity * PARTS) - round(store.initial * PARTS)
    return found


def itineraries(study: ParallelInput) -> list[Itinerary]:
    planner = _Planner(study)
    return [planner.itinerary(index) for index in range(len(study.sequences))]


class _Planner:
    def __init__(self, study: ParallelInput) -> None:
        self.study, self.supplies = study, supplies(study)
        self.parts: dict[Key, Part] = {}
        self._legs: dict[object, Leg] = {}
        for index, (sequence, title) in enumerate(zip(study.sequences, study.titles, strict=True)):
            self._add(
                ("sequences", index), TiedBlock(name=title, tasks=sequence.tasks), title, sequence.count
            )
        self._check_stores_balance()

    def _add(self, key: Key, entry: TiedEntry, sequence: str, times: int) -> None:
        for option, section in (("needs", "resources"), ("takes", "stores"), ("adds", "stores")):
            for name in getattr(entry, option):
                if name not in (known := getattr(self.study, section)):
                    remedy = suggest(name, known) if known else f"Add it to '{section}'."
                    raise KeyedError(f"'{name}' is not among the {section}.", remedy, key=(*key, option))
        times *= entry.repeat if isinstance(entry, TiedBlock) else 1
        self.parts[key] = Part(key, entry.name, sequence, entry, times)
        for index, child in enumerate(entry.tasks if isinstance(entry, TiedBlock) else ()):
            self._add((*key, "tasks", index), child, sequence, times)

    def _check_stores_balance(self) -> None:
        for name, store in self.study.stores.items():
            taken, added = (
                sum(
                    part.times * round(getattr(part.entry, way).get(name, 0) * PARTS)
                    for part in self.parts.values()
                )
                for way in ("takes", "adds")
            )
            stock, room = self.supplies[Pool("stock", name)], self.supplies.get(Pool("room", name), added)
            if taken > stock + added or added > room + taken:
                outcome = "run out" if taken > added else f"overflow its capacity of {store.capacity:,.12g}"
                raise KeyedError(
                    f"it begins with {store.initial:,.12g}, and the tasks add {added / PARTS:,.12g} and take "
                    f"{taken / PARTS:,.12g}, so it would {outcome}.",
                    "Change the amounts, the repeats or the store.",
                    key=("stores", name),
                )

    def _named(self, name: str, key: Key) -> Part:
        named = [part for part in self.parts.values() if part.name]
        matches = [part for part in named if f"{part.sequence}.{part.name}" == name and len(part.key) > 2]
        matches = matches or [part for part in named if part.name == name]
        if len(matches) > 1:
            full = dict.fromkeys(f"'{part.sequence}.{part.name}'" for part in matches if len(part.key) > 2)
            remedy = f"Rename one, or choose among {listed(full)}." if len(full) > 1 else "Rename one."
            raise KeyedError(f"several entries are named '{name}'.", remedy, key=key)
        if not matches:
            remedy = suggest(name, dict.fromkeys(part.name for part in named))
            raise KeyedError(f"there is no task, group, block or sequence '{name}'.", remedy, key=key)
        return matches[0]

    def itinerary(self, index: int) -> Itinerary:
        sequence, key = self.study.sequences[index], ("sequences", index)
        forecast = sequence.forecast or self.study.forecast
        entries = bind_tasks(sequence.tasks, self.study.fleet, sequence.vessel, forecast, (*key, "tasks"))
        tasks = list(listed_tasks(entries, (*key, "tasks")))
        owners = {listed.key: owner for owner, listed in enumerate(tasks)}
        return Itinerary(
            entries, tasks, list(self._walk(key, Repeat(repeat=1, tasks=entries), (), (), owners))
        )

    def _walk(
        self,
        key: Key,
        entry: Entry,
        opened: tuple[Part, ...],
        closed: tuple[Part, ...],
        owners: dict[Key, int],
    ) -> Iterator[Leg]:
        """`opened` are the blocks that begin with this entry, and `closed` those that end with it."""
        part = (self.parts[key],)
        if not isinstance(entry, Repeat):
            if (setting := (opened + part, closed + part)) not in self._legs:
                self._legs[setting] = self._leg(key, entry, *setting, owners)
            yield self._legs[setting]
            return
        for turn in range(entry.repeat):
            for index, child in enumerate(entry.tasks):
                first = opened * (turn == 0) + part if index == 0 else ()
                last = closed * (turn == entry.repeat - 1) + part if index == len(entry.tasks) - 1 else ()
                yield from self._walk((*key, "tasks", index), child, first, last, owners)

    def _pools(self, parts: tuple[Part, ...], *, at_end: bool) -> Counter[Pool]:
        """Stock and room are claimed at the beginning, and turn into each other at the end."""
        found: Counter[Pool] = Counter()
        for entry in (part.entry for part in parts):
            found.update({Pool("resource", name): count for name, count in entry.needs.items()})
            for amounts, is_stock in ((entry.takes, not at_end), (entry.adds, at_end)):
                for name, amount in amounts.items():
                    found[Pool("stock" if is_stock else "room", name)] += round(amount * PARTS)
        return Counter({pool: amount for pool, amount in found.items() if pool in self.supplies})

    def _leg(
        self,
        key: Key,
        entry: Task | Linked,
        opened: tuple[Part, ...],
        closed: tuple[Part, ...],
        owners: dict[Key, int],
    ) -> Leg:
        around = tuple(self.parts[key[:length]] for length in range(2, len(key) + 1, 2))
        for pool, amount in self._pools(around, at_end=False).items():
            self._check_there_can_be(pool, amount, key)
        members = list(listed_tasks([entry]))
        return Leg(
            key=key,
            entry=entry,
            owner=owners[key + members[0].key[2:]],
            step_count=sum(member.repeats for member in members),
            after=[
                After(part, self._named(name, (*part.key, "after")))
                for part in opened
                for name in part.entry.after
            ],
            claims=self._pools(opened, at_end=False),
            returns=self._pools(closed, at_end=True),
            held=self._pools(around[: len(around) - len(opened)], at_end=False),
            finishes=closed,
        )

    def _check_there_can_be(self, pool: Pool, amount: int, key: Key) -> None:
        if pool.kind == "resource":
            wanted, most = float(amount), float(self.supplies[pool])
        else:
            wanted, most = amount / PARTS, round(self.study.stores[pool.name].capacity or float("inf"), 6)
        if wanted > most:
            raise KeyedError(
                f"with the blocks around it, this needs {wanted:,.12g} of {pool}, and there can only be {most:,.12g}.",
                "Ask for less, or provide more. What a block claims is there for all its tasks.",
                key=key,
            )
