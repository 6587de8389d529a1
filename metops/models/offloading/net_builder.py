"""An export system becomes part of a net, which takes whatever production it is offered.

    export = export.with_vessels_bound(fleet)  # its `keyed_limits()` go to `prepare_weather`
    part = ExportNet(export, offered="plant.rate")  # an expression, per hour
    net = Net.from_input({name: own.get(name, {}) | part.sections[name] for name in SECTIONS})
    gauges = {key: f"integral(plant.rate * {share})" for key, share in part.losses.items()}

All its names begin with `export.`. Levels have no bounds: a tank may pass its mark by a millisecond's
flow, and in return no oil is lost to clipping.
"""

from typing import Any, NamedTuple

from metops.models.offloading.inputs import Export, ExportEquipment, Exposed, Tanker
from metops.petri.net import SECTIONS


class ExportCause(NamedTuple):
    name: str
    group: str  # `weather` or `other`


# Why production is lost. Where several apply, the first has the blame.
RISER_DISCONNECTED = ExportCause("riser disconnected", "weather")
PROCESS_STOPPED = ExportCause("process limits", "weather")
RISER_RECONNECTING = ExportCause("riser reconnecting", "other")
PROCESS_RESTARTING = ExportCause("process restarting", "other")
TRANSFER_RATE = ExportCause("transfer rate", "other")
TANKER_MOORING = ExportCause("tanker mooring", "other")
TANKER_OFF = ExportCause("tanker waiting on weather", "other")
NO_TANKER = ExportCause("no tanker in the field", "other")

# What a tanker can be doing.
LOADING, ROUND_TRIP = "loading", "round trip"
ON_WEATHER, QUEUING, MOORING, IDLE = "waiting on weather", "waiting its turn", "mooring", "moored, no flow"

FULL = 1 - 1e-6  # a tanker this full does not come back for what rounding to milliseconds left out

# At one instant tankers leave, then moor, then take the hose.
_SAIL_FULL, _SAIL_EARLY, _DISCONNECT, _MOOR, _TAKE_HOSE = range(5, 0, -1)


class TankerNames(NamedTuple):
    states: dict[str, str]  # exactly one of these expressions is 1
    cargo: str  # a level
    shipped: str  # a variable: all that it has sailed with
    disconnections: str  # a gauge


class ExportNet:
    """`accepted` and the `losses` are expressions for shares of what is offered, and add up to 1."""

    accepted = "export.accepted"
    produced = "export.produced"  # per hour
    transfer = "export.transfer"  # per hour, into a tanker
    stock = "export.stock"  # a level

    def __init__(self, export: Export, offered: str) -> None:
        self.sections: dict[str, dict[str, Any]] = {section: {} for section in SECTIONS}
        self._add("places", "export", buoys=export.buoys, hose=1)
        self._ships = [f"export.tanker{number}" for number in range(1, len(export.each_tanker) + 1)]
        self.tankers = [
            self._tanker(name, tanker) for name, tanker in zip(self._ships, export.each_tanker, strict=True)
        ]
        stops, restarts = {}, {}
        self.stoppages: dict[str, str] = {}  # gauges that count the stops of the riser and the process
        for part, stopped, restarting in (
            ("riser", RISER_DISCONNECTED, RISER_RECONNECTING),
            ("process", PROCESS_STOPPED, PROCESS_RESTARTING),
        ):
            if equipment := getattr(export, part):
                self._equipment(f"export.{part}", equipment)
                stops[stopped], restarts[restarting] = f"export.{part}.stopped", f"export.{part}.restarting"
                self.stoppages[part] = f"count(export.{part}.stops)"
        self._flows(export, offered, [*stops.values(), *restarts.values()])
        self.losses = self._blame(stops | restarts | self._export_causes(export))

    def _add(self, section: str, owner: str, **entries: Any) -> None:
        self.sections[section] |= {f"{owner}.{name}": entry for name, entry in entries.items()}

    def _signals(self, name: str, part: Exposed) -> None:
        for signal, limits in (("may_stay", part.limits), ("may_start", part.limits + part.start_limits)):
            self._add("signals" if limits else "formulas", name, **{signal: limits or "true"})

    def _equipment(self, name: str, equipment: ExportEquipment) -> None:
        running, stopped, restarting = (f"{name}.{place}" for place in ("running", "stopped", "restarting"))
        self._signals(name, equipment)
        self._add("places", name, running=1, stopped=0, restarting=0)
        self._add(
            "transitions",
            name,
            stops={"inputs": running, "outputs": stopped, "guard": f"not {name}.may_stay"},
            restarts={"inputs": stopped, "outputs": restarting, "guard": f"{name}.may_start"},
            gives_up={"inputs": restarting, "outputs": stopped, "guard": f"not {name}.may_stay"},
            restarted={"inputs": restarting, "outputs": running, "delay": equipment.restart_delay},
        )

    def _tanker(self, name: str, tanker: Tanker) -> TankerNames:
        places = ("waiting", "mooring", "moored", "on_hose", "away")
        waiting, mooring, moored, on_hose, away = (f"{name}.{place}" for place in places)
        cargo, shipped, too_rough = f"{name}.cargo", f"{name}.shipped", f"not {name}.may_stay"
        buoy, hose, first_come = "export.buoys", "export.hose", f"-{name}.arrived"
        self._signals(name, tanker)
        self._add("places", name, **{place: int(place == "waiting") for place in places})
        self._add("variables", name, arrived=0, shipped=0)
        self._add("levels", name, cargo={"rate": f"{self.transfer} * {on_hose}"})

        def move(inputs: object, outputs: object, guard: str, *priority: object) -> dict[str, Any]:
            return {"inputs": inputs, "outputs": outputs, "guard": guard, "priority": priority}

        def sail(guard: str, priority: int) -> dict[str, Any]:
            unloaded = {cargo: "0", shipped: f"{shipped} + {cargo}"}
            return move(on_hose, [away, buoy, hose], guard, priority) | {"assign": unloaded}

        enough = min(tanker.early_departure, FULL) * tanker.capacity
        stocked = f"({cargo} > 0 or {self.stock} >= {tanker.min_stock!r})" if tanker.min_stock else "true"
        self._add(
            "transitions",
            name,
            moors=move([waiting, buoy], mooring, f"{name}.may_start and {stocked}", _MOOR, first_come),
            gives_up=move(mooring, [waiting, buoy], too_rough, _DISCONNECT),
            made_fast={"inputs": mooring, "outputs": moored, "delay": tanker.mooring_time},
            casts_off=move(moored, [waiting, buoy], too_rough, _DISCONNECT),
            takes_hose=move([moored, hose], on_hose, "true", _TAKE_HOSE, first_come),
            sails_full=sail(f"{cargo} >= {tanker.capacity!r}", _SAIL_FULL),
            sails_early=sail(f"{too_rough} and {cargo} > {enough!r}", _SAIL_EARLY),
            disconnects=move(on_hose, [waiting, buoy, hose], too_rough, _DISCONNECT),
            returns={
                "inputs": away,
                "outputs": waiting,
                "delay": tanker.round_trip,
                "assign": {f"{name}.arrived": "time"},
            },
        )
        states = {
            LOADING: f"{on_hose} and {self.transfer} > 0",
            ROUND_TRIP: away,
            ON_WEATHER: f"{waiting} and not {name}.may_start",
            QUEUING: f"{waiting} and {name}.may_start",
            MOORING: mooring,
            IDLE: f"{moored} or ({on_hose} and {self.transfer} <= 0)",
        }
        ways_off = ", ".join(f"count({name}.{way})" for way in ("casts_off", "sails_early", "disconnects"))
        return TankerNames(states, cargo, shipped, f"sum({ways_off})")

    def _flows(self, export: Export, offered: str, outages: list[str]) -> None:
        pumps = repr(export.transfer_rate.per_hour) if export.transfer_rate else "inf"
        full, empty = f"{self.stock} >= {export.storage!r}", f"{self.stock} <= 0"
        if not export.storage:
            full = empty = "true"
        self._add("levels", "export", stock={"rate": f"{self.produced} - {self.transfer}"})
        self._add(
            "formulas",
            "export",
            offered=offered,
            outlet=f"0 if export.hose else {pumps}",
            intake=f"0 if {' or '.join(outages) or 'false'} else export.outlet if {full} else inf",
            produced="min(export.offered, export.intake)",
            transfer=f"min(export.produced, export.outlet) if {empty} else export.outlet",
            accepted="export.produced / export.offered if export.offered > 0 else export.intake > 0",
        )

    def _export_causes(self, export: Export) -> dict[ExportCause, str]:
        def any_tanker(place: str) -> str:
            return " or ".join(f"{name}.{place}" for name in self._ships)

        slow_pumps = {TRANSFER_RATE: "not export.hose"} if export.transfer_rate else {}
        return slow_pumps | {
            TANKER_MOORING: any_tanker("mooring"),
            TANKER_OFF: any_tanker("waiting"),
            NO_TANKER: "true",
        }

    def _blame(self, conditions: dict[ExportCause, str]) -> dict[ExportCause, str]:
        ranked = " else ".join(f"{rank} if ({holds})" for rank, holds in enumerate(conditions.values()))
        self._add("formulas", "export", blamed=f"{ranked} else 0")
        shares = {
            f"loss{rank}": f"(1 - {self.accepted}) * (export.blamed == {rank})"
            for rank in range(len(conditions))
        }
        self._add("formulas", "export", **shares)
        return {cause: f"export.{name}" for cause, name in zip(conditions, shares, strict=True)}
