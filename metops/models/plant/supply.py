"""What the wells deliver through their manifolds."""

from collections.abc import Mapping

import numpy as np

from metops.core.clock import HOUR
from metops.core.errors import KeyedError
from metops.core.types import Floats
from metops.models.plant.inputs import PlantInput, unknown
from metops.models.plant.net_builder import NetBuilder, identifier
from metops.models.plant.process import Manifold
from metops.models.plant.profiles import Profiles
from metops.models.plant.streams import Streams
from metops.petri.compiler import compile_net
from metops.petri.experiment import Experiment


class WellSupply:
    """`openings` are expressions for the share of its profile that each well can give."""

    def __init__(
        self, plant: PlantInput, profiles: Profiles, builder: NetBuilder, openings: Mapping[str, str]
    ) -> None:
        self.streams, self.profiles = Streams(plant), profiles
        self._plant, self._builder, self._openings = plant, builder, openings
        self._step = builder.variable("profile.step")
        if profiles.edges.size > 2:
            lengths = self.table(np.diff(profiles.edges) / HOUR)
            guard = f"{self._step} < {profiles.edges.size - 2}"
            builder.transition(
                "profile.steps",
                guard=guard,
                delay=f"1h * {lengths}",
                assign={self._step: f"{self._step} + 1"},
            )
        taken = dict(openings)
        joined: dict[str, str] = {}
        for title, manifold in plant.manifolds.items():
            for index, well in enumerate(manifold.wells):
                key = ("manifolds", title, "wells", index)
                if well not in plant.wells:
                    raise unknown("well", well, plant.wells, key)
                if well in joined:
                    raise KeyedError(
                        f"'{well}' already flows into '{joined[well]}'.", "Take it out here.", key=key
                    )
                joined[well] = title
            for well, passed in self._choked(title, manifold).items():
                taken[well] = builder.formula(
                    f"{identifier('w', well)}.taken", f"{openings[well]} * ({passed})"
                )
        self.flows = {
            product: builder.formula(
                f"{identifier('f', product)}.supplied",
                builder.fold(
                    "sum",
                    [
                        f"{self.table(rates[product])} * {taken[well]}"
                        for well, rates in profiles.rates.items()
                    ],
                ),
            )
            for product in plant.products
        }

    def table(self, steps: Floats) -> str:
        """An expression for the value of the present step."""
        values = steps.tolist()
        if len(set(values)) == 1:
            return repr(values[0])
        listed = ", ".join(map(repr, values))
        return self._builder.formula(identifier("table", listed), f"pick({self._step}, {listed})")

    def _choked(self, title: str, manifold: Manifold) -> dict[str, str]:
        """The share of each well's flow that the manifold passes."""
        builder, name, wells = self._builder, identifier("m", title), manifold.wells
        mixture, hours = self.streams.measured(
            manifold.stream or list(self._plant.products), ("manifolds", title, "stream")
        )
        room, rates = manifold.throughput / hours, self.profiles.rates
        full = {
            well: np.sum([share * rates[well][p] for p, share in mixture.items()], axis=0) for well in wells
        }
        loads = {
            well: builder.formula(
                f"{identifier('w', well)}.load", f"{self.table(full[well])} * {self._openings[well]}"
            )
            for well in wells
        }
        if manifold.choking == "proportional":
            return dict.fromkeys(
                wells,
                builder.formula(f"{name}.passed", f"min(1, {room!r} / sum({', '.join(loads.values())}))"),
            )
        if isinstance(manifold.choking, dict):
            level = self._filled(name, room, {loads[well]: share for well, share in manifold.choking.items()})
            allowed = {well: f"{level} * {share!r}" for well, share in manifold.choking.items()}
        else:
            main, steps = next(iter(self._plant.products)), self.profiles.edges.size - 1
            richness = [
                np.divide(rates[well][main], full[well], out=np.zeros(steps), where=full[well] > 0)
                * (manifold.choking == "leanest_first")
                for well in wells
            ]
            places = dict(
                zip(wells, np.argsort(np.argsort(-np.array(richness), 0, "stable"), 0), strict=True)
            )
            allowed = {}
            for well in wells:
                ahead = [
                    f"{self.table(1.0 * (places[other] < places[well]))} * {loads[other]}" for other in wells
                ]
                allowed[well] = f"max(0, {room!r} - {builder.fold('sum', ahead)})"
        return {
            well: f"min(1, {allowed[well]} / {loads[well]}) if {loads[well]} > 0 else 1" for well in wells
        }

    def _filled(self, name: str, room: float, shares: dict[str, float]) -> str:
        """The flow of which each well may take its share, when the others take up what one cannot use."""
        level = repr(room)
        for number in range(
            len(shares) - 1
        ):  # each round satisfies another well, or has nothing left to hand out
            used = ", ".join(f"min({load}, {level} * {share!r})" for load, share in shares.items())
            wanting = ", ".join(
                f"{share!r} * ({load} > {level} * {share!r})" for load, share in shares.items()
            )
            wanting = self._builder.formula(f"{name}.wanting{number}", f"sum({wanting})")
            more = f"({room!r} - sum({used})) / {wanting} if {wanting} else 0"
            level = self._builder.formula(f"{name}.level{number}", f"{level} + ({more})")
        return level


def failure_free_supply(plant: PlantInput, profiles: Profiles) -> dict[str, Floats]:
    """Each product's rate in each step with every well open, by the very formulas that the histories use."""
    builder = NetBuilder(plant.fleet)
    flows = WellSupply(plant, profiles, builder, dict.fromkeys(plant.wells, "1")).flows
    net = compile_net(builder.net(), {("products", product): flow for product, flow in flows.items()})
    batch = Experiment.over(net, int(profiles.edges[-1]), profiles.edges[:-1], seed=0).run(0, 1)
    return dict(zip(flows, batch.readings[0].T, strict=True))
