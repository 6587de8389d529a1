"""Parallel sequences hour by hour, with no net. Limits are `hs <= LEVEL`, and everything is a whole number.

An item of `after` is a name, a pair such as `(3, name)` or `("30%", name)`, or the hours until a date.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from fractions import Fraction

UNDER_WAY = ("work", "stopping")  # paid at the day rate
POOLS = ("takes", "adds", "needs")  # in the order in which they are waited for


class DeadlockError(Exception):
    pass


def count_passes(entry, times, passes):
    passes[entry["name"]] = times = times * entry.get("repeat", 1)
    for child in entry.get("tasks", ()):
        count_passes(child, times, passes)


def moves(entry, around=(), learning=()):
    """Open an entry, do a task, or close an entry. A milestone is only closed."""
    learning = entry.get("learning", learning)
    for _ in range(entry.get("repeat", 1)):
        if "tasks" in entry or "duration" in entry:
            yield "open", entry
        for child in entry.get("tasks", ()):
            yield from moves(child, (*around, entry["name"]), learning)
        if "duration" in entry:
            yield "do", entry | {"within": (*around, entry["name"]), "learning": learning}
        yield "close", entry


@dataclass(eq=False)
class Pass:
    """Of a task, with what the critical path needs to know."""

    task: dict
    previous: "Pass | None"
    turn: int  # when it was ready, or when what last held it up let go
    held_by: tuple | None = None
    awaited: list = field(default_factory=list)  # pairs of a name and the passes that had to be finished
    done: int | None = None


class Crew:
    def __init__(self, sequence, drawn):
        self.sequence, self.drawn = sequence, iter(drawn)
        self.moves = list(moves({key: sequence[key] for key in ("name", "tasks")}))
        self.state, self.ended, self.current = "not begun", None, None
        self.times_done, self.spent, self.stops = Counter(), Counter(), 0
        self.worn = self.stage = self.halt = self.stopping = 0

    def take(self, verb):
        taken = []
        while self.moves and self.moves[0][0] == verb:
            taken.append(self.moves.pop(0)[1])
        return taken

    def take_opening(self):
        """The entries that begin with the next task, and the milestones that come before it."""
        taken = self.moves[: [verb for verb, _ in self.moves].index("do")]
        self.moves = self.moves[len(taken) :]
        return [entry for verb, entry in taken if verb == "open"]

    def milestones_ahead(self):
        ahead = self.moves[: [*(verb for verb, _ in self.moves), "do"].index("do")]
        return [entry["name"] for verb, entry in ahead if verb == "close"]

    @property
    def cost(self):
        rates = {state: "day_rate" if state in UNDER_WAY else "standby_rate" for state, _ in self.spent}
        paid = [(state, hours) for (state, _), hours in self.spent.items() if state != "not begun"]
        return sum(self.sequence[rates[state]] * hours / 24 for state, hours in paid)


class Reference:
    """`drawn` has, for each copy, the hours of work of each of its passes. Without it, times are at their means."""

    def __init__(self, hs, sequences, resources, stores, ends_with=None, drawn=None):
        self.hs, self.resources, self.ends_with = hs, resources, ends_with
        self.passes, self.begun, self.in_use, self.hired = {}, Counter(), Counter(), Counter()
        self.first_begun = {}
        self.done = defaultdict(
            list
        )  # by name: for each pass, when it ended and the passes of tasks that ended it
        self.freed = defaultdict(list)  # by hour and by what is waited for: the passes that gave some back
        self.pools = {
            "needs": Counter(resources),
            "takes": Counter({name: store["initial"] for name, store in stores.items()}),
            "adds": Counter({name: store["capacity"] - store["initial"] for name, store in stores.items()}),
        }
        for sequence in sequences:
            count_passes(sequence, sequence["count"], self.passes)
        copies = [sequence for sequence in sequences for _ in range(sequence["count"])]
        self.crews = [Crew(sequence, drawn[index] if drawn else ()) for index, sequence in enumerate(copies)]

    def run(self, start):
        """The hours that each crew takes, or None for one that does not finish."""
        self.start = start
        for hour in range(start, len(self.hs) + 1):
            self.hour = hour
            while any(self._begin_sequence(crew) for crew in self.crews if crew.state == "not begun"):
                pass  # its opening milestones may let another begin
            active = [crew for crew in self.crews if crew.ended is None]
            if self.has_ended:
                break
            for crew in active:
                self._take_breaks(crew)
            if all(self._is_stuck(crew) for crew in active):
                raise DeadlockError
            if self.hour == len(self.hs):
                break
            self._compete([crew for crew in active if crew.state == "waiting"])
            self.in_use.update(
                {name: count - self.pools["needs"][name] for name, count in self.resources.items()}
            )
            self.hired.update(
                {name for crew in active for _, entry in crew.moves for name in entry.get("needs", ())}
            )
            for crew in active:
                self._spend_an_hour(crew)
            for crew in active:
                self._end_if_done(crew, self.hour + 1)
        return [crew.ended and crew.ended - start for crew in self.crews]

    @property
    def has_ended(self):
        names = [self.ends_with] if self.ends_with else [crew.sequence["name"] for crew in self.crews]
        return all(len(self.done[name]) == self.passes[name] for name in names)

    # Waiting

    def _awaited(self, entry):
        """Each item of `after` as a name and the passes that must be finished, or as "date" and the hours."""
        for item in entry.get("after", ()):
            if isinstance(item, int):
                yield "date", item
            elif isinstance(item, tuple):
                part, name = item
                yield (
                    name,
                    part
                    if isinstance(part, int)
                    else math.ceil(Fraction(part[:-1]) * self.passes[name] / 100),
                )
            elif "count" in entry:  # a sequence waits for all of it
                yield item, self.passes[item]
            else:
                share = Fraction(self.begun[entry["name"]] + 1, self.passes[entry["name"]])
                yield item, math.ceil(share * self.passes[item])

    def _conditions(self, crew):
        """In turn: what it may have to wait for, and whether that is there."""
        entries = [crew.sequence] if crew.state == "not begun" else crew.opening
        found = []
        for name, needed in (each for entry in entries for each in self._awaited(entry)):
            if name == "date":
                found.append((("date", needed), self.hour - self.start >= needed))
            else:
                found.append((("after", name), len(self.done[name]) >= needed))
        claims = [(key, name) for entry in entries for key in POOLS for name in entry.get(key, ())]
        for key, name in sorted(dict.fromkeys(claims), key=lambda claim: claim[0] == "needs"):
            wanted = sum(entry.get(key, {}).get(name, 0) for entry in entries)
            found.append(((key, name), wanted <= self.pools[key][name]))
        return found

    def _total(self, entries, key):
        return sum((Counter(entry.get(key, {})) for entry in entries), Counter())

    def _move_up(self, crew):
        """What it is held by now. It does not look back at what it has already found to be there."""
        conditions = self._conditions(crew)
        while crew.stage < len(conditions) and conditions[crew.stage][1]:
            crew.stage += 1
        return conditions[crew.stage][0] if crew.stage < len(conditions) else None

    def _is_stuck(self, crew):
        held_by = crew.state in ("not begun", "waiting") and self._move_up(crew)
        return bool(held_by) and held_by[0] != "date"

    def _begin_sequence(self, crew):
        if crew.current is None:
            crew.current = Pass(next(entry for verb, entry in crew.moves if verb == "do"), None, self.hour)
        if self._move_up(crew):
            return False
        crew.current.awaited += self._awaited(crew.sequence)
        crew.break_due = [self.hour + each["every"] for each in crew.sequence.get("breaks", ())]
        for name in crew.milestones_ahead():
            self.done[name].append((self.hour, self._last_in_the_way(crew.current)))
        self._next_task(crew)
        return True

    def _next_task(self, crew):
        crew.opening = crew.take_opening()
        (task,) = crew.take("do")
        if crew.current.done is not None:
            crew.current = Pass(task, crew.current, crew.current.done)
        crew.times_done[task["name"]] += 1
        factor = [*task["learning"], *[1] * self.passes[task["name"]]][crew.times_done[task["name"]] - 1]
        crew.mean = task["duration"] * factor
        crew.left = crew.work = next(crew.drawn, crew.mean)
        assert crew.work in [crew.mean, *(value * factor for value in task.get("values", ()))]
        crew.state, crew.stage = "between", 0
        crew.breaks_to_check = list(enumerate(crew.sequence.get("breaks", ())))

    def _take_breaks(self, crew):
        while crew.state == "between" and not crew.halt:
            if not crew.breaks_to_check:
                crew.state, crew.since = "waiting", self.hour
                crew.current.turn = self.hour
                return
            index, each = crew.breaks_to_check.pop(0)
            if crew.break_due[index] <= self.hour:
                crew.halt, crew.halt_name = each["duration"], each["name"]
                crew.break_due[index] = self.hour + each["duration"] + each["every"]

    def _compete(self, waiting):
        ready = [crew for crew in waiting if not self._move_up(crew) and self._weather_allows(crew)]
        for crew in sorted(ready, key=lambda crew: (-crew.sequence["priority"], crew.since)):
            if all(is_there for _, is_there in self._conditions(crew)):
                self._begin(crew)
            else:
                crew.stage = 0

    def _calm_ahead(self, crew):
        """The hours for which it could work from now, with its contingency still to spare."""
        task, end = crew.current.task, self.hour
        while end < len(self.hs) and self.hs[end] <= task["level"] and end < self.hour + 100:
            end += 1
        work = crew.work if task["mode"] == "single_pass" else crew.mean
        return end - self.hour - task.get("contingency", 0) - task.get("contingency_share", 0) * work

    def _weather_allows(self, crew):
        task, calm = crew.current.task, self._calm_ahead(crew)
        return calm >= crew.left or (task["mode"] == "interruptible" and calm > task.get("stop_delay", 0))

    # Working

    def _begin(self, crew):
        for key, pool in self.pools.items():
            pool.subtract(self._total(crew.opening, key))
        for entry in crew.opening:
            crew.current.awaited += self._awaited(entry)
            self.begun[entry["name"]] += 1
            self.first_begun.setdefault(entry["name"], self.hour)
        crew.state, crew.is_stopped = "begun", False

    def _spend_an_hour(self, crew):
        if crew.halt:
            crew.spent["interruption", crew.halt_name] += 1
            crew.halt -= 1
        elif crew.state != "begun":
            held_by = self._move_up(crew)
            crew.spent[crew.state, held_by[0] if held_by else "weather"] += 1
            if held_by:
                crew.current.held_by, crew.current.turn = held_by, self.hour + 1
        elif self._weather_allows(crew):
            crew.spent["work", "work"] += 1
            crew.left, crew.is_stopped = crew.left - 1, False
            if not crew.left:
                crew.halt, crew.halt_name = self._repairs(crew), "breakdown"
        elif not crew.is_stopped and self._calm_ahead(crew) > 0:
            crew.spent["work", "work"] += 1  # until the stop is made, which the project's end may forestall
            crew.stopping += 1
        else:
            crew.spent["waiting", "weather"] += 1
            crew.spent.update({("work", "work"): -crew.stopping, ("stopping", "stopping"): crew.stopping})
            crew.stops += not crew.is_stopped
            crew.is_stopped, crew.stopping = True, 0

    def _repairs(self, crew):
        if not (breakdown := crew.sequence.get("breakdown")):
            return 0
        failures, crew.worn = divmod(crew.worn + crew.work, breakdown["life"])
        return failures * breakdown["repair"]

    def _end_if_done(self, crew, hour):
        if crew.state != "begun" or crew.left or crew.halt:
            return
        crew.current.done, closing = hour, crew.take("close")
        for given, gained in (("needs", "needs"), ("takes", "adds"), ("adds", "takes")):
            self.pools[gained].update(self._total(closing, given))
            for name in self._total(closing, given):
                self.freed[hour, (gained, name)].append(crew.current)
        for name in [entry["name"] for entry in closing] + crew.milestones_ahead():
            self.done[name].append((hour, [crew.current]))
        if crew.moves:
            self._next_task(crew)
        else:
            crew.state, crew.ended = "ended", hour

    # The critical path

    def _ended_at(self, name, hour):
        return [each for time, passes in self.done[name] if time == hour for each in passes]

    def _last_in_the_way(self, current):
        """The passes whose ends gave this one its turn."""
        found = [current.previous] if current.previous and not current.held_by else []
        found += self.freed[current.turn, current.held_by]
        for name, needed in (each for each in current.awaited if each[0] != "date"):
            if current.held_by == ("after", name) or self.done[name][needed - 1][0] == current.turn:
                found += self._ended_at(name, current.turn)
        return found

    def critical(self):
        """The names of the entries that have a pass on the critical path."""
        names = [self.ends_with] if self.ends_with else [crew.sequence["name"] for crew in self.crews]
        path = {each for name in names for each in self._ended_at(name, self.hour)}
        newest = path
        while newest := {each for current in newest for each in self._last_in_the_way(current)} - path:
            path = path | newest
        return {name for current in path for name in current.task["within"]}
