"""A slow, obvious sequencer that steps through time tick by tick. It shares no code with the real one.

A task is a dict of ticks and of plain functions of the tick. Work is counted in exact fractions,
and a task may end inside a tick, so the clock is a Fraction too.
"""

import math
from collections import Counter
from fractions import Fraction
from itertools import accumulate

UNDER_WAY = ("work", "slow working", "restart delay", "stopping")  # all other time is paid as standby


class Censored(Exception):
    pass


def contingency(task, work):
    return task.get("contingency", 0) + task.get("contingency_share", 0) * work


def next_whole_tick(time, offsets):
    """The next instant at which the time plus one of the offsets is a whole tick."""
    return min(math.floor(time + offset) + 1 - offset for offset in offsets)


class Run:
    """`breaks` have `name`, `every` and an iterator of `lengths`. `breakdown` has `share`, or `life` and `repair`."""

    def __init__(self, known, start, breaks=(), breakdown=None):
        self.known, self.breaks, self.breakdown = known, breaks, breakdown
        self.start = self.now = Fraction(start)
        self.spent = Counter()  # (task name, state or cause) -> ticks
        self.log = []  # (state or cause, when it began, ticks)
        self.begins, self.ends, self.stops = [], [], Counter()
        self.break_due = {each["name"]: start + each["every"] for each in breaks}
        self.worn = 0  # the work done since the equipment was new

    def is_known(self, time):
        tick = math.floor(time)
        return tick < len(self.known) and self.known[tick]

    def holds(self, limits, time):
        tick = math.floor(time)
        return self.is_known(tick) and all(test(tick) for test in limits.values())

    def rate(self, task, time):
        return min([rate for test, rate in task["slow"] if test(math.floor(time))], default=Fraction(1))

    def worked(self, task, time, work, until=math.inf):
        """Work for the rest of this tick at most: the new time, and the work left."""
        span = min(math.floor(time) + 1 - time, work / self.rate(task, time), until - time)
        return time + span, work - span * self.rate(task, time)

    def unbroken_end(self, task, time, work, delay=0):
        """When the work would end if nothing stopped it; None if something would."""
        if not self.holds_for(task, time, delay + work):  # even at full speed
            return None
        time += delay
        if not task["slow"]:
            return time + work
        while work:
            if not self.holds(task["limits"], time):
                return None
            time, work = self.worked(task, time, work)
        return time

    def holds_for(self, task, time, length):
        ticks = range(math.floor(time), math.ceil(time + length)) if length else ()
        return all(self.holds(task["limits"], tick) for tick in ticks)

    def calm_end(self, task):
        tick = math.floor(self.now)
        while self.holds(task["limits"], tick):
            tick += 1
        return tick

    def may_start(self, task, time):
        return self.holds(task["limits"], time) and self.holds(task["start_limits"], time)

    def pass_time(self, name, states, until):
        while self.now < until:
            if not self.is_known(self.now):
                raise Censored
            span = min(until, math.floor(self.now) + 1) - self.now
            for state in states:
                self.spent[name, state] += span / len(states)
                self.log.append((state, self.now, span / len(states)))
            self.now += span

    def wait(self, task, offsets=()):
        """The calendar is to blame before the weather, and a working limit before a start limit."""
        tick, failing = math.floor(self.now), []
        for on_calendar in (True, False):
            for suffix, limits in (("", task["limits"]), (" to start", task["start_limits"])):
                if self.is_known(self.now) and not failing:
                    own = {
                        text: test for text, test in limits.items() if text.startswith("time") == on_calendar
                    }
                    failing = [text + suffix for text, test in own.items() if not test(tick)]
        room = usual = task.get("mean_of_passes", task["duration"])
        if task["mode"] == "interruptible":
            room = min(usual, max(task["min_window"], task.get("stop_delay", 0)))
        room += contingency(task, task.get("mean", usual) if task["mode"] == "interruptible" else usual)
        ends_too_soon = [
            text
            for text, test in task["limits"].items()
            if text.startswith("time") and not all(map(test, range(tick, math.floor(self.now + room) + 1)))
        ]
        until = next_whole_tick(self.now, [0, room, *offsets])
        self.pass_time(task["name"], failing or ends_too_soon or ["calm too short"], until)

    def work(self, task, left, until=math.inf):
        while left and self.now < until:
            if not self.is_known(self.now):
                raise Censored
            end, remaining = self.worked(task, self.now, left, until)
            self.spent[task["name"], "slow working"] += (end - self.now) - (left - remaining)
            self.spent[task["name"], "work"] += left - remaining
            self.now, left = end, remaining
        return left

    def group_fits(self, group):
        time = self.now
        for task in group:
            if not self.may_start(task, time):
                return False
            if (time := self.unbroken_end(task, time, Fraction(task["duration"]))) is None:
                return False
            if not self.holds_for(task, time, contingency(task, task["duration"])):
                return False
        return True

    def single_pass(self, group):
        while not self.group_fits(group):
            self.wait(group[0], accumulate(task["duration"] for task in group[:-1]))
        for task in group:
            self.note_begin()
            self.work(task, Fraction(task["duration"]))
            self.ends.append(self.now)

    def interruptible(self, task):
        left, delay, stop_delay = Fraction(task["duration"]), 0, task.get("stop_delay", 0)
        reserve = contingency(task, task.get("mean", left))
        while left:
            if not self.may_start(task, self.now):
                self.wait(task)
                continue
            calm_end, end = self.calm_end(task) - reserve, self.unbroken_end(task, self.now, left, delay)
            finishes = end is not None and end <= calm_end
            leaves_time = calm_end - self.now > (delay + stop_delay if stop_delay else 0)
            if not (finishes or (leaves_time and calm_end - self.now >= task["min_window"])):
                self.wait(task)
                continue
            if len(self.begins) == len(self.ends):
                self.note_begin()
            self.pass_time(task["name"], ["restart delay"], min(self.now + delay, calm_end))
            if left := self.work(task, left, calm_end if finishes else calm_end - stop_delay):
                self.pass_time(task["name"], ["stopping"], calm_end)
                self.stops[task["name"]] += 1
            delay = task["restart_delay"]
        self.ends.append(self.now)

    def whatever_the_weather(self, task):
        self.note_begin()
        self.pass_time(task["name"], ["work"], self.now + task["duration"])
        self.ends.append(self.now)

    def note_begin(self):
        if not self.is_known(self.now):
            raise Censored
        self.begins.append(self.now)

    def take_breaks(self, task):
        for each in self.breaks:
            if self.break_due[each["name"]] <= self.now:
                if not self.is_known(self.now):
                    raise Censored
                self.pass_time(task["name"], [each["name"]], self.now + next(each["lengths"]))
                self.break_due[each["name"]] = self.now + each["every"]

    def repair(self, group):
        """The last task has ended only when the repairs have."""
        work = sum(task["duration"] for task in group)
        if "share" in self.breakdown:
            lost = self.breakdown["share"] * work
        else:
            failures, self.worn = divmod(self.worn + work, self.breakdown["life"])
            lost = failures * self.breakdown["repair"]
        self.ends.pop()
        self.pass_time(group[-1]["name"], ["breakdown"], self.now + lost)
        self.ends.append(self.now)


def run(groups, known, start, breaks=(), breakdown=None):
    """`groups` are lists of tasks; a list of several is linked. Returns the run and whether it finished."""
    state = Run(known, start, breaks, breakdown)
    try:
        for group in groups:
            state.take_breaks(group[0])
            if group[0]["mode"] == "single_pass":
                state.single_pass(group)
            elif group[0]["mode"] == "interruptible":
                state.interruptible(group[0])
            else:
                state.whatever_the_weather(group[0])
            if breakdown:
                state.repair(group)
    except Censored:
        return state, False
    return state, True


def learning_factor(learning, number):
    """Of the pass with this number, from 1."""
    if isinstance(learning, list):
        return learning[number - 1] if number <= len(learning) else 1
    return number ** math.log2(learning)


class WrittenOut:
    """Entries as a study has them, with every pass written out."""

    def __init__(self, entries):
        self.passes = []  # (a task's entry, its learning factor)
        self.groups = []  # lists of places in `passes`
        self.spans = {}  # by name, for each pass: how many tasks are done before it, and at its end
        self._add(entries, 1, None)

    def _add(self, entries, learning_around, group):
        for entry in entries:
            spans = self.spans.setdefault(entry.get("milestone") or entry["name"], [])
            learning = entry.get("learning", learning_around)
            for _ in range(entry.get("repeat", 1)):
                before = len(self.passes)
                if "tasks" in entry:
                    self._add(entry["tasks"], learning, group)
                elif "linked" in entry:
                    self.groups.append([])
                    self._add(entry["linked"], learning, self.groups[-1])
                elif "duration" in entry:
                    self.passes.append((entry, learning_factor(learning, len(spans) + 1)))
                    if group is None:
                        self.groups.append([before])
                    else:
                        group.append(before)
                spans.append((before, len(self.passes)))
