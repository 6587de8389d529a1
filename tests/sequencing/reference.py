"""A slow, obvious sequencer that steps through time tick by tick. It shares no code with the real one.

A task is a dict of whole ticks and of plain functions of the tick. Work is counted in exact fractions,
and a task may end inside a tick, so the clock is a Fraction too.
"""

import math
from collections import Counter
from fractions import Fraction


class Censored(Exception):
    pass


class Run:
    def __init__(self, known, start):
        self.known = known
        self.now = Fraction(start)
        self.spent = Counter()  # (task name, state or cause) -> ticks
        self.ends = []

    def is_known(self, time):
        return math.floor(time) < len(self.known) and self.known[math.floor(time)]

    def holds(self, limits, time):
        return self.is_known(time) and all(test(math.floor(time)) for test in limits.values())

    def rate(self, task, time):
        return min([rate for test, rate in task["slow"] if test(math.floor(time))], default=Fraction(1))

    def worked(self, task, time, work):
        """Work for the rest of this tick at most: the new time, and the work left."""
        span = min(math.floor(time) + 1 - time, work / self.rate(task, time))
        return time + span, work - span * self.rate(task, time)

    def unbroken_end(self, task, time, work, delay=0):
        """When the work would end if nothing stopped it; None if something would."""
        if not self.holds_for(task, time, delay):
            return None
        time += delay
        while work:
            if not self.holds(task["limits"], time):
                return None
            time, work = self.worked(task, time, work)
        return time

    def holds_for(self, task, time, length):
        ticks = range(math.floor(time), math.ceil(time + length)) if length else ()
        return all(self.holds(task["limits"], tick) for tick in ticks)

    def may_start(self, task, time):
        return self.holds(task["limits"], time) and self.holds(task["start_limits"], time)

    def pass_time(self, name, states, until):
        if not self.is_known(self.now):
            raise Censored
        for state in states:
            self.spent[name, state] += (until - self.now) / len(states)
        self.now = until

    def wait(self, task):
        """The calendar is to blame before the weather, and a working limit before a start limit."""
        tick, failing = math.floor(self.now), []
        for on_calendar in (True, False):
            for suffix, limits in (("", task["limits"]), (" to start", task["start_limits"])):
                if self.is_known(self.now) and not failing:
                    own = {
                        text: test for text, test in limits.items() if text.startswith("time") == on_calendar
                    }
                    failing = [text + suffix for text, test in own.items() if not test(tick)]
        room = (
            min(task["duration"], task["min_window"]) if task["mode"] == "interruptible" else task["duration"]
        )
        ends_too_soon = [
            text
            for text, test in task["limits"].items()
            if text.startswith("time") and not all(map(test, range(tick, tick + room + 1)))
        ]
        self.pass_time(task["name"], failing or ends_too_soon or ["calm too short"], tick + 1)

    def work(self, task, left):
        if not self.is_known(self.now):
            raise Censored
        until, remaining = self.worked(task, self.now, left)
        self.spent[task["name"], "slow working"] += (until - self.now) - (left - remaining)
        self.spent[task["name"], "work"] += left - remaining
        self.now = until
        return remaining

    def group_fits(self, group):
        time = self.now
        for task in group:
            if not self.may_start(task, time):
                return False
            if (time := self.unbroken_end(task, time, Fraction(task["duration"]))) is None:
                return False
        return True

    def single_pass(self, group):
        while not self.group_fits(group):
            self.wait(group[0])
        for task in group:
            left = Fraction(task["duration"])
            while left:
                left = self.work(task, left)
            self.ends.append(self.now)

    def interruptible(self, task):
        left, delay = Fraction(task["duration"]), 0
        while left:
            enough = self.holds_for(task, self.now, task["min_window"])
            enough = enough or self.unbroken_end(task, self.now, left, delay) is not None
            if not (self.may_start(task, self.now) and enough):
                self.wait(task)
                continue
            while left and self.holds(task["limits"], self.now):
                if delay:
                    span = min(delay, math.floor(self.now) + 1 - self.now)
                    self.pass_time(task["name"], ["restart delay"], self.now + span)
                    delay -= span
                else:
                    left = self.work(task, left)
            delay = task["restart_delay"]
        self.ends.append(self.now)

    def whatever_the_weather(self, task):
        end = self.now + task["duration"]
        while self.now < end:
            self.pass_time(task["name"], ["work"], min(end, math.floor(self.now) + 1))
        self.ends.append(self.now)


def run(groups, known, start):
    """`groups` are lists of tasks; a list of several is linked. Returns the run and whether it finished."""
    state = Run(known, start)
    try:
        for group in groups:
            if group[0]["mode"] == "single_pass":
                state.single_pass(group)
            elif group[0]["mode"] == "interruptible":
                state.interruptible(group[0])
            else:
                state.whatever_the_weather(group[0])
    except Censored:
        return state, False
    return state, True
