"""What each activity of parallel sequences waits for, claims and gives back."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from metops.core.errors import KeyedError, collecting_faults, suggest
from metops.core.text import listed
from metops.core.types import Key
from metops.models.campaign.parallel_inputs import ParallelInput, TaskSequence
from metops.sequencing.causes import Cause
from metops.sequencing.dependencies import PARTS, Dependencies
from metops.sequencing.schedule import Schedule, compile_schedule, streams_of
from metops.sequencing.tasks import Repeat, bind_tasks, walk


class Pool(NamedTuple):
    """Something countable that work can lack: a resource, a store's stock, or room in a store."""

    kind: Literal["resource", "stock", "room"]
    name: str

    def __str__(self) -> str:
        return self.name if self.kind == "resource" else f"{self.kind} in {self.name}"

    @property
    def cause(self) -> Cause:
        return Cause(str(self), "resource" if self.kind == "resource" else "store")


@dataclass(frozen=True, eq=False)
class WorkItem:
    """A task, a group or a block as written, or a whole sequence."""

    key: Key
    sequence: str
    given: Dependencies
    times: int  # how often it is done in a run, by all copies of its sequence


class After(NamedTuple):
    waiter: WorkItem
    awaited: WorkItem

    def __str__(self) -> str:
        return f"'{self.awaited.given.name}'"

    @property
    def cause(self) -> Cause:
        return Cause(f"after {self}", "task")


@dataclass(frozen=True, eq=False)
class Requirements:
    """Of a task or a linked group, in one setting of the blocks around it."""

    key: Key
    size: int  # in activities
    after: list[After]
    claims: Counter[Pool]  # when it begins
    returns: Counter[Pool]  # when it ends
    held: Counter[Pool]  # by the blocks that were already under way
    finishes: tuple[WorkItem, ...]

    @property
    def waits(self) -> list[After | Pool]:
        """In the order in which lost time is put down to them."""
        return [*self.after, *sorted(self.claims, key=lambda pool: pool.kind == "resource")]


@dataclass(frozen=True, eq=False)
class SequenceCopy:
    name: str
    written: int  # the index of the sequence
    sequence: TaskSequence
    schedule: Schedule
    first: int  # the number of its first activity, among those of all copies
    requirements: list[Requirements]  # for each activity; those that recur are the same object each time

    @property
    def activities(self) -> range:
        return range(self.first, self.first + len(self.requirements))

    @cached_property
    def holds(self) -> list[After | Pool]:
        """What the holds 1, 2, ... of its events wait for."""
        return list(dict.fromkeys(wait for each in dict.fromkeys(self.requirements) for wait in each.waits))


def supplies(study: ParallelInput) -> dict[Pool, int]:
    """What there is of each pool at the start. A store without a capacity has no pool of room."""
    found = {Pool("resource", name): resource.count for name, resource in study.resources.items()}
    for name, store in study.stores.items():
        found[Pool("stock", name)] = round(store.initial * PARTS)
        if store.capacity is not None:
            found[Pool("room", name)] = round(store.capacity * PARTS) - round(store.initial * PARTS)
    return found


def sequence_copies(study: ParallelInput) -> list[SequenceCopy]:
    bound, copies, first = {}, dict[str, SequenceCopy](), 0
    with collecting_faults() as check:
        for index, sequence in enumerate(study.sequences):
            with check("sequences", index):
                bound[index] = bind_tasks(
                    sequence.tasks, study.fleet, sequence.vessel, sequence.forecast or study.forecast
                )
        planner = _Planner(study)
    for index, (title, sequence) in enumerate(zip(study.titles, study.sequences, strict=True)):
        key = ("sequences", index)
        for copy in range(sequence.count):
            if (name := f"{title} {copy + 1}" if sequence.count > 1 else title) in copies:
                remedy = "Rename one, or write it once with a 'count'."
                raise KeyedError(f"two sequences are named '{name}'.", remedy, key=key)
            schedule = compile_schedule(bound[index], (*key, "tasks"), streams_of(index, copy))
            copies[name] = SequenceCopy(
                name, index, sequence, schedule, first, planner.requirements(schedule, key)
            )
            first += len(schedule.activities)
    return list(copies.values())


class _Planner:
    def __init__(self, study: ParallelInput) -> None:
        self.study, self.supplies = study, supplies(study)
        self.items: dict[Key, WorkItem] = {}
        self._known: dict[object, Requirements] = {}
        for index, (sequence, title) in enumerate(zip(study.sequences, study.titles, strict=True)):
            whole = ("sequences", index)
            self.items[whole] = WorkItem(whole, title, Dependencies(name=title), sequence.count)
            for key, entry in walk(sequence.tasks, (*whole, "tasks")):
                times = self.items[key[:-2]].times * (entry.repeat if isinstance(entry, Repeat) else 1)
                self.items[key] = WorkItem(key, title, entry, times)
        self._check_items()
        with collecting_faults() as check:  # only now, since a misspelt store would upset its balance
            for name in study.stores:
                with check():
                    self._check_balance(name)

    def _check_items(self) -> None:
        with collecting_faults() as check:
            for key, item in self.items.items():
                for option, section in (("needs", "resources"), ("takes", "stores"), ("adds", "stores")):
                    for name in getattr(item.given, option):
                        with check(*key, option):
                            self._check_name(name, section)
                for name in item.given.after:
                    with check():
                        self._named(name, (*key, "after"))
                if not isinstance(item.given, Repeat) and "linked" not in key:
                    around = [key[:length] for length in range(2, len(key), 2)]
                    for pool, amount in self._pools([*around, key]).items():
                        with check():
                            self._check_there_can_be(pool, amount, key)

    def _check_name(self, name: str, section: str) -> None:
        if name not in (known := getattr(self.study, section)):
            remedy = suggest(name, known) if known else f"Add it to '{section}'."
            raise KeyedError(f"'{name}' is not among the {section}.", remedy)

    def _check_balance(self, name: str) -> None:
        store, items = self.study.stores[name], self.items.values()
        taken = sum(item.times * round(item.given.takes.get(name, 0) * PARTS) for item in items)
        added = sum(item.times * round(item.given.adds.get(name, 0) * PARTS) for item in items)
        stock, room = self.supplies[Pool("stock", name)], self.supplies.get(Pool("room", name), added)
        if taken > stock + added or added > room + taken:
            outcome = "run out" if taken > added else f"overflow its capacity of {store.capacity:,.12g}"
            raise KeyedError(
                f"it begins with {store.initial:,.12g}, and the tasks add {added / PARTS:,.12g} and take "
                f"{taken / PARTS:,.12g}, so it would {outcome}.",
                "Change the amounts, the repeats or the store.",
                key=("stores", name),
            )

    def _named(self, name: str, key: Key) -> WorkItem:
        named = [item for item in self.items.values() if item.given.name]
        in_full = {item: f"{item.sequence}.{item.given.name}" for item in named if len(item.key) > 2}
        matches = [item for item in in_full if in_full[item] == name]
        matches = matches or [item for item in named if item.given.name == name]
        if len(matches) > 1:
            choices = dict.fromkeys(f"'{in_full[item]}'" for item in matches if item in in_full)
            remedy = f"Rename one, or choose among {listed(choices)}." if len(choices) > 1 else "Rename one."
            raise KeyedError(f"several entries are named '{name}'.", remedy, key=key)
        if not matches:
            remedy = suggest(name, dict.fromkeys(item.given.name for item in named))
            raise KeyedError(f"there is no task, group, block or sequence '{name}'.", remedy, key=key)
        return matches[0]

    def requirements(self, schedule: Schedule, whole: Key) -> list[Requirements]:
        found = []
        for position, group in schedule.groups():
            begins, ends = group[0].begins, group[-1].ends
            if position + len(group) == len(schedule.activities):
                ends = (whole, *ends)
            if (begins, ends) not in self._known:
                self._known[begins, ends] = self._requirements(begins, ends, len(group))
            found += [self._known[begins, ends]] * len(group)
        return found

    def _pools(self, keys: Iterable[Key], *, at_end: bool = False) -> Counter[Pool]:
        """Stock and room are claimed at the beginning, and turn into each other at the end."""
        found: Counter[Pool] = Counter()
        for given in (self.items[key].given for key in keys):
            found.update({Pool("resource", name): count for name, count in given.needs.items()})
            for amounts, is_stock in ((given.takes, not at_end), (given.adds, at_end)):
                for name, amount in amounts.items():
                    found[Pool("stock" if is_stock else "room", name)] += round(amount * PARTS)
        return Counter({pool: amount for pool, amount in found.items() if pool in self.supplies})

    def _requirements(self, begins: tuple[Key, ...], ends: tuple[Key, ...], size: int) -> Requirements:
        key = next(key for key in begins if not isinstance(self.items[key].given, Repeat))
        under_way = [begins[0][:length] for length in range(2, len(begins[0]), 2)]
        beginning = [self.items[each] for each in begins]
        return Requirements(
            key=key,
            size=size,
            after=[
                After(item, self._named(name, (*item.key, "after")))
                for item in beginning
                for name in item.given.after
            ],
            claims=self._pools(begins),
            returns=self._pools(ends, at_end=True),
            held=self._pools(under_way),
            finishes=tuple(self.items[each] for each in ends),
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
