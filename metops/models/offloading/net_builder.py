"""An export system becomes part of a net, which takes whatever production it is offered.

    export = export.with_vessels_bound(fleet)  # its `keyed_limits()` go to `prepare_weather`
    part = ExportNet(parts, export, offered=rate)  # an expression, per hour
    gauges = {key: integral(rate * share) for key, share in part.losses.items()}

All its names begin with `export.`. Levels have no bounds: a tank may pass its mark by a millisecond's
flow, and in return no oil is lost to clipping.
"""

import math
from typing import Any, NamedTuple

from metops.core.expressions import (
    FALSE,
    TIME,
    TRUE,
    Expression,
    Name,
    Term,
    all_of,
    any_of,
    choose,
    count,
    first_of,
    minimum,
    names_in,
)
from metops.models.offloading.inputs import ExportEquipment, ExportSystem, Exposed, Tanker
from metops.petri.parts import NetParts
from metops.weather.calendar_limits import on_calendar
from metops.weather.limits import Limit


class ExportCause(NamedTuple):
    name: str
    group: str  # `weather` or `other`


# Why production is lost. `ExportNet._losses` says which counts where several apply.
RISER_BARRED = ExportCause("riser waiting on the calendar", "other")
PROCESS_BARRED = ExportCause("process waiting on the calendar", "other")
RISER_DISCONNECTED = ExportCause("riser disconnected", "weather")
PROCESS_STOPPED = ExportCause("process limits", "weather")
RISER_RECONNECTING = ExportCause("riser reconnecting", "other")
PROCESS_RESTARTING = ExportCause("process restarting", "other")
TRANSFER_RATE = ExportCause("transfer rate", "other")
TANKER_MOORING = ExportCause("tanker mooring", "other")
TANKER_OFF = ExportCause("tanker waiting on weather", "other")
TANKER_BARRED = ExportCause("tanker waiting on the calendar", "other")
NO_TANKER = ExportCause("no tanker in the field", "other")
CALENDAR_CAUSES = (RISER_BARRED, PROCESS_BARRED, TANKER_BARRED)

# What a tanker can be doing.
LOADING, ROUND_TRIP = "loading", "round trip"
ON_WEATHER, ON_CALENDAR = "waiting on weather", "waiting on the calendar"
QUEUING, MOORING, IDLE = "waiting its turn", "mooring", "moored, no flow"

FULL = 1 - 1e-6  # a tanker this full does not come back for what rounding to milliseconds left out

# At one instant tankers leave, then moor, then take the hose.
_SAIL_FULL, _SAIL_EARLY, _DISCONNECT, _MOOR, _TAKE_HOSE = range(5, 0, -1)


class TankerNames(NamedTuple):
    waiting: Name  # this and the next four are places, and it is in one of them
    mooring: Name
    moored: Name
    on_hose: Name
    away: Name
    ready: Expression  # it is waiting, and there is stock enough for it
    barred: Expression  # the calendar forbids it to moor
    banned: Expression  # the calendar forbids it even to stay
    cargo: Name  # a level
    shipped: Name  # a variable: all that it has sailed with
    disconnections: Expression  # a gauge


class ExportNet:
    """`accepted` and the `losses` are shares of what is offered, and add up to 1."""

    accepted = Name("export.accepted")
    produced = Name("export.produced")  # per hour
    transfer = Name("export.transfer")  # per hour, into a tanker
    stock = Name("export.stock")  # a level

    def __init__(self, parts: NetParts, export: ExportSystem, offered: Term) -> None:
        self._parts = parts
        self._buoys, self._hose = parts.place("export.buoys", export.buoys), parts.place("export.hose", 1)
        self.tankers = [
            self._tanker(f"export.tanker{i}", each) for i, each in enumerate(export.each_tanker, 1)
        ]
        self._tankers_have_calendars = any(tanker.barred != FALSE for tanker in self.tankers)
        bars, stops, restarts = {}, {}, {}
        self.stoppages: dict[str, Expression] = {}  # gauges that count the stops of the riser and the process
        for part, barred, stopped, restarting in (
            ("riser", RISER_BARRED, RISER_DISCONNECTED, RISER_RECONNECTING),
            ("process", PROCESS_BARRED, PROCESS_STOPPED, PROCESS_RESTARTING),
        ):
            if equipment := getattr(export, part):
                name = f"export.{part}"
                stops[stopped], restarts[restarting] = self._equipment(name, equipment)
                closed = self._closed(f"{name}.open_to_start", equipment.limits + equipment.start_limits)
                if closed != FALSE:
                    bars[barred] = stops[stopped] & closed
                self.stoppages[part] = count([f"{name}.stops"])
        self._full = self.stock >= export.storage if export.storage else TRUE
        self._flows(export, offered, any_of([*stops.values(), *restarts.values()]))
        self.losses = self._losses(export, bars, stops | restarts)

    def tanker_states(self) -> list[dict[str, Expression]]:
        """For each tanker, conditions of which exactly one holds.

        Only one tanker loads at a time. While one has a buoy the rest wait their turn, however many are free.
        """
        unused = ~any_of(tanker.mooring | tanker.moored | tanker.on_hose for tanker in self.tankers)
        found = []
        for tanker in self.tankers:
            kept_off = tanker.ready & unused
            states = {
                LOADING: tanker.on_hose & (self.transfer > 0),
                ROUND_TRIP: tanker.away,
                ON_WEATHER: kept_off & ~tanker.barred,
                ON_CALENDAR: kept_off & tanker.barred,
                QUEUING: tanker.waiting & ~kept_off,
                MOORING: tanker.mooring,
                IDLE: tanker.moored | (tanker.on_hose & (self.transfer <= 0)),
            }
            if not self._tankers_have_calendars:
                del states[ON_CALENDAR]
            found.append(states)
        return found

    def _closed(self, name: str, limits: tuple[Limit, ...]) -> Expression:
        """Whether any of these limits that is on the calendar fails."""
        calendar = on_calendar(limits)
        return ~self._signal(name, calendar) if calendar else FALSE

    def _signal(self, name: str, limits: tuple[Limit, ...]) -> Name:
        return self._parts.add("signals", name, limits) if limits else self._parts.formula(name, TRUE)

    def _signals(self, name: str, part: Exposed) -> tuple[Expression, Name]:
        """Whether it is too rough to stay, and whether it may start."""
        may_stay = self._signal(f"{name}.may_stay", part.limits)
        return ~may_stay, self._signal(f"{name}.may_start", part.limits + part.start_limits)

    def _equipment(self, name: str, equipment: ExportEquipment) -> tuple[Expression, Expression]:
        """Returns whether it is stopped, and whether it is restarting."""
        running, add = self._parts.place(f"{name}.running", 1), self._parts.transition
        stopped, restarting = map(self._parts.place, names_in(name, "stopped", "restarting"))
        too_rough, may_start = self._signals(name, equipment)
        add(f"{name}.stops", inputs=running, outputs=stopped, guard=too_rough)
        add(f"{name}.restarts", inputs=stopped, outputs=restarting, guard=may_start)
        add(f"{name}.gives_up", inputs=restarting, outputs=stopped, guard=too_rough)
        add(f"{name}.restarted", inputs=restarting, outputs=running, delay=equipment.restart_delay)
        return stopped, restarting

    def _tanker(self, name: str, tanker: Tanker) -> TankerNames:
        parts, buoy, hose = self._parts, self._buoys, self._hose
        waiting = parts.place(f"{name}.waiting", 1)
        mooring, moored, on_hose, away = map(
            parts.place, names_in(name, "mooring", "moored", "on_hose", "away")
        )
        arrived, shipped = map(parts.variable, names_in(name, "arrived", "shipped"))
        cargo = parts.level(f"{name}.cargo", rate=self.transfer * on_hose)
        too_rough, may_start = self._signals(name, tanker)

        def move(verb: str, inputs: object, outputs: object, **keys: Any) -> str:
            return parts.transition(f"{name}.{verb}", inputs=inputs, outputs=outputs, **keys)

        def sail(verb: str, **keys: Any) -> str:
            return move(
                verb, on_hose, [away, buoy, hose], assign={cargo: 0, shipped: shipped + cargo}, **keys
            )

        enough = min(tanker.early_departure, FULL) * tanker.capacity
        stocked = (cargo > 0) | (self.stock >= tanker.min_stock) if tanker.min_stock else TRUE
        driven_off = {"guard": too_rough, "priority": _DISCONNECT}
        move("moors", [waiting, buoy], mooring, guard=may_start & stocked, priority=[_MOOR, -arrived])
        move("gives_up", mooring, [waiting, buoy], **driven_off)
        move("made_fast", mooring, moored, delay=tanker.mooring_time)
        ways_off = [move("casts_off", moored, [waiting, buoy], **driven_off)]
        move("takes_hose", [moored, hose], on_hose, priority=[_TAKE_HOSE, -arrived])
        sail("sails_full", guard=cargo >= tanker.capacity, priority=_SAIL_FULL)
        ways_off.append(sail("sails_early", guard=too_rough & (cargo > enough), priority=_SAIL_EARLY))
        ways_off.append(move("disconnects", on_hose, [waiting, buoy, hose], **driven_off))
        move("returns", away, waiting, delay=tanker.round_trip, assign={arrived: TIME})
        return TankerNames(
            waiting=waiting,
            mooring=mooring,
            moored=moored,
            on_hose=on_hose,
            away=away,
            ready=all_of([waiting, stocked]),
            barred=self._closed(f"{name}.open_to_start", tanker.limits + tanker.start_limits),
            banned=self._closed(f"{name}.open_to_stay", tanker.limits),
            cargo=cargo,
            shipped=shipped,
            disconnections=count(ways_off),
        )

    def _flows(self, export: ExportSystem, offered: Term, outage: Expression) -> None:
        formula = self._parts.formula
        pumps = export.transfer_rate if export.transfer_rate else math.inf
        empty = self.stock <= 0 if export.storage else TRUE
        self._parts.level(self.stock, rate=self.produced - self.transfer)
        offered = formula("export.offered", offered)
        outlet = formula("export.outlet", choose(self._hose, 0, pumps))
        intake = formula("export.intake", choose(outage, 0, choose(self._full, outlet, math.inf)))
        formula(self.produced, minimum([offered, intake]))
        formula(self.transfer, choose(empty, minimum([self.produced, outlet]), outlet))
        formula(self.accepted, choose(offered > 0, self.produced / offered, intake > 0))

    def _losses(
        self,
        export: ExportSystem,
        bars: dict[ExportCause, Expression],
        outages: dict[ExportCause, Expression],
    ) -> dict[ExportCause, Name]:
        """The first cause that applies counts. The calendar comes before the weather."""
        tankers, ranked = self.tankers, list(bars.items())
        if all(tanker.banned != FALSE for tanker in tankers):  # nothing could be produced in any weather
            ranked.append((TANKER_BARRED, all_of([self._full, *(tanker.banned for tanker in tankers)])))
        ranked += outages.items()
        if export.transfer_rate:
            ranked.append((TRANSFER_RATE, ~self._hose))
        ranked.append((TANKER_MOORING, any_of(tanker.mooring for tanker in tankers)))
        any_waiting = any_of(tanker.waiting for tanker in tankers)
        if self._tankers_have_calendars:
            ranked.append((TANKER_OFF, any_of(tanker.waiting & ~tanker.barred for tanker in tankers)))
            ranked.append((TANKER_BARRED, any_waiting))
        else:
            ranked.append((TANKER_OFF, any_waiting))
        ranked.append((NO_TANKER, TRUE))
        causes = list(dict.fromkeys(cause for cause, _ in ranked))
        causes.sort(key=lambda cause: cause in CALENDAR_CAUSES)  # so the other rows keep their places
        choices = [(holds, causes.index(cause)) for cause, holds in ranked]
        first = self._parts.formula("export.cause", first_of(choices, 0))
        return {
            cause: self._parts.formula(f"export.loss{rank}", (1 - self.accepted) * first.equals(rank))
            for rank, cause in enumerate(causes)
        }
