"""The tick-by-tick reference with voyages, shelter and forecast rules, as docs/places.md states them.

Every task has `legs`, and one that stays at its site has a single leg. A leg is a task of the plain reference,
with its site's `hs`, its share of the top `speed` and whether it ends at a `haven`. A task is `closed` in some ticks.
"""

import math
from fractions import Fraction

from tests.sequencing import reference
from tests.sequencing.reference import Censored, contingency


def ticks_between(begin, end):
    return range(math.floor(begin), math.ceil(end)) if end > begin else range(0)


def passages(voyage):
    found = [[]]
    for leg in voyage["legs"]:
        found[-1].append(leg)
        if leg["haven"]:
            found.append([])
    return [legs for legs in found if legs]


def with_reserve(task, legs):
    """The legs of one passage, with what the task asks of the first and of the last."""
    found = [leg | {"start_limits": {}, "reserve": 0} for leg in legs]
    found[0]["start_limits"] = legs[0]["start_limits"]
    found[-1]["reserve"] = contingency(task, sum(leg["duration"] for leg in legs))
    return found


class Run(reference.Run):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.trips = 0
        self.worst_waited = self.worst_at_sea = 0
        self.departures = []  # of each passage: when it was ready, and when it left
        self.previous, self.has_sailed, self.left_at = None, False, None

    def rate(self, task, time):
        return min(super().rate(task, time), task["speed"](math.floor(time)))

    def arrival(self, leg, time):
        left = leg["duration"]
        while left:
            time, left = self.worked(leg, time, left)
        return time

    def entry(self, leg, time):
        """When the leg must be entered so as to be left at this time."""
        left = leg["duration"]
        while left:
            tick = math.ceil(time) - 1
            span = min(time - tick, left / self.rate(leg, tick))
            time, left = time - span, left - span * self.rate(leg, tick)
        return time

    def entries(self, legs, time):
        """Into each leg, and last the arrival, for a vessel that never waits."""
        times = [time]
        for leg in legs:
            times.append(self.arrival(leg, times[-1]))
        return times

    def leg_holds(self, leg, begin, end, alpha_reserve=0):
        """What is known in advance need not hold for the alpha rule's contingency."""
        end += leg["reserve"]
        on_weather = {text: test for text, test in leg["limits"].items() if text not in leg["foreseen"]}
        return all(self.holds(leg["limits"], tick) for tick in ticks_between(begin, end)) and all(
            self.holds(on_weather, tick) for tick in ticks_between(end, end + alpha_reserve) if on_weather
        )

    def next_chance(self, legs, alpha_reserve):
        """Now, if the legs fit. If one does not, it cannot until it is entered in a later tick."""
        begin = self.now
        for index, leg in enumerate(legs):
            end = self.arrival(leg, begin)
            if not (
                self.holds(leg["start_limits"], begin) and self.leg_holds(leg, begin, end, alpha_reserve)
            ):
                time = Fraction(math.floor(begin) + 1)
                for earlier in reversed(legs[:index]):
                    time = self.entry(earlier, time)
                return time
            begin = end
        return self.now

    def stand_by(self, leg, until, exposed_to):
        for tick in ticks_between(self.now, until):
            cause = "shelter" if tick in leg["closed"] else "waiting"
            self.pass_time(leg["name"], [cause], min(until, tick + 1))
            if exposed_to:
                self.worst_waited = max(self.worst_waited, exposed_to(tick))

    def sail(self, leg, left, until=math.inf):
        begin = self.now
        self.left_at = begin if self.left_at is None else self.left_at
        left = self.work(leg, left, until)
        self.worst_at_sea = max([self.worst_at_sea, *map(leg["hs"], ticks_between(begin, self.now))])
        return left

    def exposure(self, task):
        """The sea in which the task waits to begin, if that counts."""
        where = self.previous if task["is_voyage"] else task
        if self.has_sailed and where["minds_the_sea"] and not where["is_voyage"]:
            return where["legs"][0]["hs"]
        return None

    def passage(self, legs, alpha, exposed_to):
        ready = self.now
        alpha_reserve = alpha.get("contingency", sum(leg["duration"] for leg in legs)) if alpha else 0
        while (departure := self.next_chance(legs, alpha_reserve)) > self.now:
            self.stand_by(legs[0], departure, exposed_to)
        for leg in legs:
            self.sail(leg, leg["duration"])
        self.departures.append((ready, departure))

    def single_pass(self, group):
        """Repairs are made, and breaks taken, in havens too. Returns the legs since the last haven."""
        first, exposed_to = group[0], self.exposure(group[0])
        if len(group) > 1:
            all_passages = [[leg for task in group for leg in with_reserve(task, task["legs"])]]
        else:
            all_passages = [with_reserve(first, legs) for legs in passages(first)]
        for legs in all_passages[:-1]:
            self.passage(legs, first["alpha"], exposed_to)
            self.end(legs)
            self.take_breaks(first)
            exposed_to = None
        self.passage(all_passages[-1], first["alpha"], exposed_to)
        return all_passages[-1]

    def end(self, work):
        self.ends.append(self.now)
        if self.breakdown:
            self.repair(work)

    def on_the_trend(self, task):
        """A single pass, which begins on its forecast and may be spoilt."""
        (leg,) = with_reserve(task, task["legs"])
        room, exposed_to = leg["duration"] + leg["reserve"], self.exposure(task)
        foreseen = {text: leg["limits"][text] for text in leg["foreseen"]}
        while True:
            ahead = ticks_between(self.now, self.now + room)
            if not (
                self.may_start(leg, self.now)
                and all(test(math.floor(self.now), room) for test in leg["trends"])
                and all(test(tick) for test in foreseen.values() for tick in ahead)
            ):
                self.stand_by(leg, math.floor(self.now) + 1, exposed_to)
            elif (calm_end := self.calm_end(leg)) < self.now + leg["duration"]:
                self.pass_time(leg["name"], ["failed start"], calm_end)
                self.has_sailed |= task["minds_the_sea"]
                exposed_to = self.exposure(task)
            else:
                self.sail(leg, leg["duration"])
                return

    def interruptible(self, task):
        reserve, ready = contingency(task, task["duration"]), self.now
        departure, is_under_way = None, False
        for leg in task["legs"]:
            left = leg["duration"]
            while left:
                calm_end = self.calm_end(leg) - reserve
                if calm_end > self.now and (is_under_way or self.may_start(leg, self.now)):
                    if departure is None:
                        departure = self.now
                    elif not is_under_way:
                        self.hold_position(
                            leg, "restart delay", min(self.now + task["restart_delay"], calm_end)
                        )
                    left, is_under_way = self.sail(leg, left, calm_end), True
                    continue
                self.stops[task["name"]] += is_under_way
                is_under_way = False
                if departure is None:
                    exposed_to = self.exposure(task)
                else:
                    exposed_to = leg["hs"] if task["minds_the_sea"] else None
                    self.worst_at_sea = max(self.worst_at_sea, leg["hs"](math.floor(self.now)))
                self.stand_by(leg, math.floor(self.now) + 1, exposed_to)
        self.departures.append((ready, departure))

    def hold_position(self, leg, cause, until):
        self.worst_at_sea = max([self.worst_at_sea, *map(leg["hs"], ticks_between(self.now, until))])
        self.pass_time(leg["name"], [cause], until)

    def do(self, group):
        first, work, ready = group[0], group, self.now
        self.take_breaks(first)
        if first["mode"] == "wait":
            self.pass_time(first["name"], ["work"], self.now + first["duration"])
        elif first["mode"] == "interruptible":
            self.interruptible(first)
        elif first["trend"]:
            self.on_the_trend(first)
        else:
            work = self.single_pass(group)
        self.end(work)
        closed = first["legs"][0]["closed"]
        self.trips += sum(ready <= tick < self.now and tick - 1 not in closed for tick in closed)
        self.has_sailed |= any(task["minds_the_sea"] or task["is_voyage"] for task in group)
        for task in group:
            if task["minds_the_sea"] or task["is_voyage"]:
                self.previous = task


def run(groups, known, start, breaks=(), breakdown=None):
    """The run, and whether it finished."""
    state = Run(known, start, breaks, breakdown)
    try:
        for group in groups:
            state.do(group)
    except Censored:
        return state, False
    return state, True
