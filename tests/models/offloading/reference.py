"""A field stepped from one change to the next in exact fractions, with no net.

It sees hourly Hs alone. A part's `shift` and `start_shift` are the hours of the day in which it may stay and start.
"""

from collections import Counter
from fractions import Fraction
from math import inf
from types import SimpleNamespace


class Reference:
    def __init__(self, hours_of_day, hs, rate, equipment, storage, transfer_rate, buoys, tankers):
        self.rate, self.storage, self.pumps, self.buoys = rate, storage, transfer_rate or inf, buoys
        self.equipment = {name: SimpleNamespace(**part, state="running") for name, part in equipment.items()}
        self.tankers = [
            SimpleNamespace(**tanker, state="waiting", arrived=0, cargo=0, hours=Counter(), off=0)
            for tanker in tankers
        ]
        self.now, self.stock, self.produced = Fraction(0), 0, 0
        self.lost, self.sailings, self.stoppages = Counter(), [], Counter()
        for hour, (self.hour_of_day, self.hs) in enumerate(zip(hours_of_day, hs, strict=True)):
            while self.now < hour + 1:
                self._settle()
                self._advance(hour + 1)

    def _banned(self, part):
        return self.hour_of_day not in part.shift

    def _barred(self, part):
        return self._banned(part) or self.hour_of_day not in part.start_shift

    def _must_stop(self, part):
        return self.hs > part.limit or self._banned(part)

    def _may_start(self, part):
        return self.hs <= min(part.limit, part.start) and not self._barred(part)

    def _stocked(self, tanker):
        return tanker.cargo or self.stock >= tanker.min_stock

    def _in(self, *states):
        return sorted((tanker for tanker in self.tankers if tanker.state in states), key=lambda t: t.arrived)

    def _settle(self):
        for name, part in self.equipment.items():
            if part.state == "stopped" and self._may_start(part):
                part.state, part.until = "restarting", self.now + part.delay
            if part.state == "restarting" and part.until == self.now:
                part.state = "running"
            if self._must_stop(part):
                self.stoppages[name] += part.state == "running"
                part.state = "stopped"
        for index, tanker in enumerate(self.tankers):
            if tanker.state == "away" and tanker.until == self.now:
                tanker.state, tanker.arrived = "waiting", self.now
            if tanker.state == "mooring" and tanker.until == self.now:
                tanker.state = "moored"
            full, rough = tanker.cargo == tanker.capacity, self._must_stop(tanker)
            tanker.off += rough and not full and tanker.state in ("moored", "on hose")
            if full or (rough and tanker.cargo > tanker.early * tanker.capacity):
                self.sailings.append((self.now, index, tanker.cargo))
                tanker.state, tanker.until, tanker.cargo = "away", self.now + tanker.trip, 0
            elif rough and tanker.state != "away":
                tanker.state = "waiting"
        for tanker in filter(self._stocked, self._in("waiting")):
            if self._may_start(tanker) and len(self._in("mooring", "moored", "on hose")) < self.buoys:
                tanker.state, tanker.until = (
                    "mooring" if tanker.mooring else "moored",
                    self.now + tanker.mooring,
                )
        if self._in("moored") and not self._in("on hose"):
            self._in("moored")[0].state = "on hose"

    def _cause(self):
        states = {name: part.state for name, part in self.equipment.items()}
        for name, part in self.equipment.items():
            if part.state == "stopped" and self._barred(part):
                return f"{name} waiting on the calendar"
        if self.stock == self.storage and all(map(self._banned, self.tankers)):
            return "tanker waiting on the calendar"
        waits = [self._waiting_on(tanker) for tanker in self._in("waiting")]
        conditions = {
            "riser disconnected": states.get("riser") == "stopped",
            "process limits": states.get("process") == "stopped",
            "riser reconnecting": states.get("riser") == "restarting",
            "process restarting": states.get("process") == "restarting",
            "transfer rate": self._in("on hose"),
            "tanker mooring": self._in("mooring"),
            "tanker waiting on weather": "waiting on weather" in waits,
            "tanker waiting on the calendar": "waiting on the calendar" in waits,
            "no tanker in the field": True,
        }
        return next(cause for cause, holds in conditions.items() if holds)

    def _waiting_on(self, tanker):
        if self._in("mooring", "moored", "on hose") or not self._stocked(tanker):
            return "waiting its turn"
        return "waiting on the calendar" if self._barred(tanker) else "waiting on weather"

    def _doing(self, tanker, transfer):
        if tanker.state == "waiting":
            return self._waiting_on(tanker)
        if tanker.state == "on hose" and transfer:
            return "loading"
        return {"away": "round trip", "mooring": "mooring"}.get(tanker.state, "moored, no flow")

    def _advance(self, next_sample):
        loading = self._in("on hose")
        outlet = self.pumps if loading else 0
        inflow = self.rate * all(part.state == "running" for part in self.equipment.values())
        if self.stock == self.storage:
            inflow = min(inflow, outlet)
        transfer = outlet if self.stock else min(inflow, outlet)

        timed = [*self.equipment.values(), *self.tankers]
        steps = [part.until - self.now for part in timed if part.state in ("restarting", "mooring", "away")]
        steps += [Fraction(tanker.capacity - tanker.cargo) / transfer for tanker in loading if transfer]
        for mark in (0, self.storage, *(tanker.min_stock for tanker in self.tankers)):
            if (mark - self.stock) * (inflow - transfer) > 0:
                steps.append(Fraction(mark - self.stock) / (inflow - transfer))
        step = min([next_sample - self.now, *steps])

        self.lost[self._cause()] += step * Fraction(self.rate - inflow, self.rate)
        for tanker in self.tankers:
            tanker.hours[self._doing(tanker, transfer)] += step
        for tanker in loading:
            tanker.cargo += step * transfer
        self.stock += step * (inflow - transfer)
        self.produced += step * inflow
        self.now += step
