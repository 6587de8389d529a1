"""Three installation campaigns of ORBIT 1.3.1 (National Laboratory of the Rockies, Apache-2.0), as metops studies.

The hours and limits are those that ORBIT gives its vessels for the inputs in scripts/benchmarks/peers/run_orbit.py.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

Keys = dict[str, Any]

ORBIT_RELEASE = "orbit-nrel==1.3.1"
AFLOAT = ["hs <= 3", "wind <= 20 m/s"]
LIFTING = ["hs <= 3", "wind <= 15 m/s"]
FEEDER = ["hs <= 2.5", "wind <= 20 m/s"]


def rounded_up(hours: float) -> str:
    return f"{math.ceil(hours)}h"


def unrounded(hours: float) -> str:
    return f"{round(hours * 3600, 3)}s"


def _block(repeat: int, *tasks: Keys, **keys: Any) -> Keys:
    return {"repeat": repeat, "tasks": list(tasks), **keys}


class Campaigns(NamedTuple):
    """Each public method gives the keys of a study."""

    duration: Callable[[float], Any] = rounded_up  # from ORBIT's hours
    units: int = 60  # a multiple of 10, so that every trip is full

    def _task(self, name: str, hours: float, limits: list[str] = AFLOAT, **keys: Any) -> Keys:
        return {"name": name, "duration": self.duration(hours), "limits": limits, **keys}

    def _transit(self, name: str) -> Keys:
        return self._task(name, 12, mode="interruptible")

    def _round_trips(self, units_a_trip: int, loading: list[Keys], installing: list[Keys]) -> list[Keys]:
        """ORBIT's campaign ends on site, so the last trip has no way back."""
        outward = [
            _block(units_a_trip, *loading),
            self._transit("Sail out"),
            _block(units_a_trip, *installing, name="Install"),
        ]
        return [_block(self.units // units_a_trip - 1, *outward, self._transit("Sail back")), *outward]

    def _load_foundation(self, limits: list[str]) -> list[Keys]:
        return [self._task("Fasten monopile", 12, limits), self._task("Fasten transition piece", 8, limits)]

    def _install_foundation(self, on_arrival: Keys, on_last_lift: Keys) -> list[Keys]:
        return [
            self._task("Position", 2, **on_arrival),
            self._task("Jack up", 0.4),
            self._task("Survey", 1),
            self._task("Release monopile", 3),
            self._task("Upend monopile", 0.75, LIFTING),
            self._task("Lower monopile", 0.0045, LIFTING),
            self._task("Rig hammer", 1),
            self._task("Drive monopile", 1.5, LIFTING),
            self._task("Release transition piece", 2, **on_last_lift),
            self._task("Rig crane", 1),
            self._task("Lower transition piece", 1, LIFTING),
            self._task("Bolt transition piece", 4, LIFTING),
            self._task("Jack down", 0.4),
        ]

    def _fit(self, part: str, release: float, lift: float, attach: float) -> list[Keys]:
        return [
            self._task(f"Release {part}", release),
            self._task(f"Lift {part}", lift, LIFTING),
            self._task(f"Attach {part}", attach, LIFTING),
        ]

    def monopiles(self) -> Keys:
        return {
            "tasks": self._round_trips(5, self._load_foundation(AFLOAT), self._install_foundation({}, {}))
        }

    def turbines(self) -> Keys:
        loading = [
            _block(2, self._task("Fasten tower section", 4)),
            self._task("Fasten nacelle", 4),
            _block(3, self._task("Fasten blade", 1.5)),
        ]
        release_nacelle, *fit_nacelle = self._fit("nacelle", 3, 1.32, 6)
        installing = [
            self._task("Position", 2),
            self._task("Jack up", 0.4),
            *self._fit("lower tower", 3, 0.66, 6),
            *self._fit("upper tower", 3, 1.32, 6),
            release_nacelle,
            self._task("Rig for nacelle", 1),
            *fit_nacelle,
            self._task("Rig for blades", 1),
            _block(3, *self._fit("blade", 1, 1.32, 3.5)),
            self._task("Jack down", 0.4),
        ]
        return {"tasks": self._round_trips(2, loading, installing)}

    def _feeder(self, name: str, own_turn: str, next_turn: str) -> Keys:
        """It brings one foundation a trip. In ORBIT, the next is not served until it is back in port."""
        trip = [
            {"needs": "port crane", "tasks": self._load_foundation(FEEDER)},
            self._task("Sail out", 20, FEEDER),
            self._task("Jack up", 5 / 3, FEEDER, adds="arrived"),
            {
                "takes": ["unloaded", own_turn],
                "adds": ["clear site", next_turn],
                "tasks": [self._task("Jack down", 5 / 3, FEEDER), self._task("Sail back", 20, FEEDER)],
            },
        ]
        return {"name": name, "tasks": [_block(self.units // 2, *trip)]}

    def feeders(self, in_turn: bool = False) -> Keys:
        """The monopiles with two feeders, which are served as they arrive, or else strictly in turn."""
        first, second = ("turn of A", "turn of B") if in_turn else ("turn", "turn")
        installing = self._install_foundation({"takes": ["arrived", "clear site"]}, {"adds": "unloaded"})
        tasks = [
            self._transit("Sail out"),
            _block(self.units, *installing, name="Install"),
            self._transit("Sail back"),
        ]
        stores = {name: {"initial": 0} for name in ("arrived", "unloaded", second)}
        return {
            "resources": ["port crane"],
            "stores": stores | {name: {"initial": 1} for name in ("clear site", first)},
            "sequences": [
                {"name": "Installation vessel", "tasks": tasks},
                self._feeder("Feeder A", first, second),
                self._feeder("Feeder B", second, first),
            ],
        }
