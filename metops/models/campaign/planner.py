"""A parallel study becomes a project: its names are looked up, and what cannot work is refused."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

from metops.core.clock import ticks
from metops.core.dates import looks_like_a_date, parse_date
from metops.core.errors import InputError, KeyedError, collecting_faults, error_path, suggest
from metops.core.text import listed
from metops.core.types import Key
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.requirements import (
    After,
    NotBefore,
    Pool,
    Project,
    Requirements,
    SequenceCopy,
    WorkItem,
    supplies,
)
from metops.sequencing.binding import Surroundings, bind_shelters, bind_tasks
from metops.sequencing.dependencies import PARTS, Dependencies
from metops.sequencing.schedule import Schedule, compile_schedule, streams_of
from metops.sequencing.tasks import Milestone, Repeat, walk
from metops.weather.shelter import Shelter


def plan_project(study: ParallelInput) -> Project:
    bound, shelters, copies, first = {}, {}, dict[str, SequenceCopy](), 0
    with collecting_faults() as check:
        for index, sequence in enumerate(study.sequences):
            with check("sequences", index):
                around = Surroundings(
                    study.fleet, study.geography, sequence.vessel, sequence.forecast or study.forecast
                )
                bound[index] = bind_tasks(sequence.tasks, around)
                given: dict[Key, Shelter | None] = {
                    ("shelter",): study.shelter,
                    ("sequences", index, "shelter"): sequence.shelter,
                }
                shelters[index] = bind_shelters(given, sequence.tasks, around)
        planner = _Planner(study)
    for index, (title, sequence) in enumerate(zip(study.titles, study.sequences, strict=True)):
        key = ("sequences", index)
        for copy in range(sequence.count):
            if (name := f"{title} {copy + 1}" if sequence.count > 1 else title) in copies:
                remedy = "Rename one, or write it once with a 'count'."
                raise KeyedError(f"two sequences are named '{name}'.", remedy, key=key)
            schedule = compile_schedule(
                bound[index],
                (*key, "tasks"),
                streams_of(index, copy),
                sequence.interruptions,
                shelters[index],
            )
            copies[name] = SequenceCopy(
                name,
                title,
                index,
                sequence,
                schedule,
                first,
                planner.requirements(schedule, key),
                planner.waits_of(key),
                [planner.items[each] for each in schedule.opening_milestones],
            )
            first += len(schedule.activities)
    project = Project(list(copies.values()), planner.ending())
    if project.ending and max(project.ending.ends) < 0:
        raise KeyedError(
            "this comes before any work.", "Name a later milestone, or a sequence.", key=("ends_with",)
        )
    return project


class _Planner:
    def __init__(self, study: ParallelInput) -> None:
        self.study, self.supplies = study, supplies(study)
        self.items: dict[Key, WorkItem] = {}
        self._milestones: set[Key] = set()
        self._known: dict[object, Requirements] = {}
        for index, (sequence, title) in enumerate(zip(study.sequences, study.titles, strict=True)):
            whole = ("sequences", index)
            self.items[whole] = WorkItem(
                whole, title, Dependencies(name=title, after=sequence.after), sequence.count
            )
            for key, entry in walk(sequence.tasks, (*whole, "tasks")):
                times = self.items[key[:-2]].times * (entry.repeat if isinstance(entry, Repeat) else 1)
                if isinstance(entry, Milestone):
                    self._milestones.add(key)
                given = Dependencies(name=entry.name) if isinstance(entry, Milestone) else entry
                self.items[key] = WorkItem(key, title, given, times)
        self._check_items()
        with collecting_faults() as check:  # only now, since a misspelt store would upset its balance
            for name in () if study.ends_with else study.stores:  # else not all the work need be done
                with check():
                    self._check_balance(name)

    def _check_items(self) -> None:
        with collecting_faults() as check:
            for key, item in self.items.items():
                for option, section in (("needs", "resources"), ("takes", "stores"), ("adds", "stores")):
                    for name in getattr(item.given, option):
                        with check(*key, option):
                            self._check_name(name, section)
                for text in item.given.after:
                    with check(*key, "after"):
                        self._wait(item, text)
                if not isinstance(item.given, Repeat) and "linked" not in key and key not in self._milestones:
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

    def _matches(self, name: str) -> list[WorkItem]:
        named = [item for item in self.items.values() if item.given.name]
        in_full = [
            item for item in named if len(item.key) > 2 and f"{item.sequence}.{item.given.name}" == name
        ]
        matches = in_full or [item for item in named if item.given.name == name]
        return [item for item in matches if "linked" not in item.key] or matches

    def _named(self, name: str) -> WorkItem:
        if len(matches := self._matches(name)) > 1:
            choices = dict.fromkeys(
                f"'{item.sequence}.{item.given.name}'" for item in matches if len(item.key) > 2
            )
            remedy = f"Rename one, or choose among {listed(choices)}." if len(choices) > 1 else "Rename one."
            raise KeyedError(f"several entries are named '{name}'.", remedy)
        if not matches:
            remedy = suggest(
                name, dict.fromkeys(item.given.name for item in self.items.values() if item.given.name)
            )
            raise KeyedError(f"there is no task, group, block, milestone or sequence '{name}'.", remedy)
        if self._ends_inside_a_group(matches[0].key):
            raise KeyedError(
                f"'{name}' ends inside a linked group, where no other work can wait for it.",
                "Give the group a name, and wait for that.",
            )
        return matches[0]

    def _ends_inside_a_group(self, key: Key) -> bool:
        if "linked" not in key:
            return False
        inside = key[: key.index("linked") + 1]
        is_last = len(key) == len(inside) + 1 and (*inside, int(key[-1]) + 1) not in self.items
        return not is_last or self.items[key].times > self.items[key[:-2]].times

    def _wait(self, waiter: WorkItem, text: str) -> After | NotBefore:
        """A name comes first, whatever else it looks like."""
        if not self._matches(text):
            if part := re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?(%?) of (.+)", text):
                return _after_a_part(
                    waiter, self._named(part[3]), Fraction(part[1]), is_per_cent=bool(part[2])
                )
            if looks_like_a_date(text):
                return NotBefore(waiter, date := parse_date(text), self.study.time_until(date))
            with suppress(InputError):
                return NotBefore(waiter, None, ticks(text))
            if (part := re.fullmatch(r"(\d+%?) (.+)", text)) and self._matches(part[2]):
                raise KeyedError(
                    f"there is no entry '{text}'.", f"For a part of it, write '{part[1]} of {part[2]}'."
                )
        awaited, is_a_sequence = self._named(text), len(waiter.key) == 2
        return After(waiter, awaited, awaited.times if is_a_sequence else None)

    def waits_of(self, key: Key) -> list[After | NotBefore]:
        return [self._wait(self.items[key], text) for text in self.items[key].given.after]

    def ending(self) -> WorkItem | None:
        if self.study.ends_with is None:
            return None
        with error_path("ends_with"):
            item = self._named(self.study.ends_with)
            if len(item.key) > 2 and item.key not in self._milestones:
                raise KeyedError(
                    f"'{item.given.name}' is not a sequence or a milestone.",
                    "Put a milestone after it, and name that.",
                )
        return item

    def requirements(self, schedule: Schedule, whole: Key) -> list[Requirements]:
        found = []
        for position, group in schedule.groups():
            begins, ends = group[0].begins, group[-1].ends
            if position + len(group) == len(schedule.activities):
                ends = (whole, *ends)
            identity = schedule.tasks[group[0].task].key, begins, ends, len(group)
            if identity not in self._known:
                self._known[identity] = self._requirements(*identity)
            found += [self._known[identity]] * len(group)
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

    def _requirements(
        self, task: Key, begins: tuple[Key, ...], ends: tuple[Key, ...], size: int
    ) -> Requirements:
        """Nothing `begins` where a voyage goes on from a haven, and it then keeps what it has."""
        key = next((key for key in begins if not isinstance(self.items[key].given, Repeat)), task)
        around = [task[:length] for length in range(2, len(task) + 1, 2)]
        under_way = [each for each in around if each not in begins and len(each) <= len(key)]
        return Requirements(
            key=key,
            size=size,
            after=[wait for each in begins for wait in self.waits_of(each)],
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


def _after_a_part(waiter: WorkItem, awaited: WorkItem, number: Fraction, *, is_per_cent: bool) -> After:
    name = awaited.given.name
    if awaited.times == 1:
        raise KeyedError(
            f"'{name}' is done only once, so it has no passes to count.",
            "Name a repeated block or task, or put a milestone at the point that you mean and name that.",
        )
    passes = math.ceil(number * awaited.times / 100) if is_per_cent else number
    if passes % 1 or not 1 <= passes <= awaited.times:
        raise KeyedError(
            f"'{name}' is done {awaited.times:,} times.",
            f"Give a whole number from 1 to {awaited.times:,}, or a share up to 100%.",
        )
    return After(waiter, awaited, int(passes))
