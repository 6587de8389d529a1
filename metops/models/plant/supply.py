"""What the wells deliver through their manifolds."""

from collections.abc import Mapping

import numpy as np

from metops.core.clock import HOUR
from metops.core.errors import KeyedError
from metops.core.expressions import (
    Expression,
    choose,
    expression_of,
    maximum,
    minimum,
    pick,
    total,
)
from metops.core.types import Floats
from metops.models.plant.inputs import PlantInput, unknown
from metops.models.plant.net_builder import NetBuilder, identifier
from metops.models.plant.process import Manifold
from metops.models.plant.profiles import Profiles
from metops.models.plant.streams import Streams
from metops.petri.compiler import compile_net
from metops.petri.experiment import Experiment


class WellSupply:
    """`openings` are the share of its profile that each well can give."""

    def __init__(
        self, plant: PlantInput, profiles: Profiles, builder: NetBuilder, openings: Mapping[str, Expression]
    ) -> None:
        self.streams, self.profiles = Streams(plant), profiles
        self._plant, self._builder, self._openings = plant, builder, openings
        self._step = builder.variable("profile.step")
        if profiles.edges.size > 2:
            lengths = self.table(np.diff(profiles.edges) / HOUR)
            guard, advance = self._step < profiles.edges.size - 2, {self._step: self._step + 1}
            builder.transition("profile.steps", guard=guard, delay=lengths, assign=advance)
        taken = dict(openings)
        joined: dict[str, str] = {}
        for title, manifold in plant.manifolds.items():
            for index, well in enumerate(manifold.wells):
                key = ("manifolds", title, "wells", index)
                if well not in plant.wells:
                    raise unknown("well", well, plant.wells, key)
                if well in joined:
                    problem = f"'{well}' already flows into '{joined[well]}'."
                    raise KeyedError(problem, "Take it out here.", key=key)
                joined[well] = title
            for well, passed in self._choked(title, manifold).items():
                taken[well] = builder.formula(f"{identifier('w', well)}.taken", openings[well] * passed)
        self.flows: dict[str, Expression] = {}
        for product in plant.products:
            flow = total(self.table(rates[product]) * taken[well] for well, rates in profiles.rates.items())
            self.flows[product] = builder.formula(f"{identifier('f', product)}.supplied", flow)

    def table(self, steps: Floats) -> Expression:
        """The value of the present step."""
        values = steps.tolist()
        if len(set(values)) == 1:
            return expression_of(values[0])
        return self._builder.formula(identifier("table", repr(values)), pick(self._step, values))

    def _choked(self, title: str, manifold: Manifold) -> dict[str, Expression]:
        """The share of each well's flow that the manifold passes."""
        builder, name, wells = self._builder, identifier("m", title), manifold.wells
        stream = manifold.stream or list(self._plant.products)
        mixture, hours = self.streams.measured(stream, ("manifolds", title, "stream"))
        room, rates = manifold.throughput / hours, self.profiles.rates
        full, loads = {}, {}
        for well in wells:
            full[well] = np.sum([share * rates[well][product] for product, share in mixture.items()], axis=0)
            load = self.table(full[well]) * self._openings[well]
            loads[well] = builder.formula(f"{identifier('w', well)}.load", load)
        if manifold.choking == "proportional":
            passed = builder.formula(f"{name}.passed", minimum([1, room / total(loads.values())]))
            return dict.fromkeys(wells, passed)
        if isinstance(manifold.choking, dict):
            level = self._filled(name, room, {loads[well]: share for well, share in manifold.choking.items()})
            allowed = {well: level * share for well, share in manifold.choking.items()}
        else:
            main = next(iter(self._plant.products))
            richness = np.zeros((len(wells), self.profiles.edges.size - 1))
            if manifold.choking == "leanest_first":
                for row, well in zip(richness, wells, strict=True):
                    np.divide(rates[well][main], full[well], out=row, where=full[well] > 0)
            places = dict(zip(wells, np.argsort(np.argsort(-richness, 0, "stable"), 0), strict=True))
            allowed = {}
            for well in wells:
                ahead = [self.table(1.0 * (places[other] < places[well])) * loads[other] for other in wells]
                allowed[well] = maximum([0, room - total(ahead)])
        return {well: choose(loads[well] > 0, minimum([1, allowed[well] / loads[well]]), 1) for well in wells}

    def _filled(self, name: str, room: float, shares: dict[Expression, float]) -> Expression:
        """The flow of which each well may take its share, when the others take up what one cannot use."""
        level = expression_of(room)
        for number in range(len(shares) - 1):  # each round satisfies another well, or has nothing to hand out
            used = total(minimum([load, level * share]) for load, share in shares.items())
            wanting = total(share * (load > level * share) for load, share in shares.items())
            wanting = self._builder.formula(f"{name}.wanting{number}", wanting)
            more = choose(wanting, (room - used) / wanting, 0)
            level = self._builder.formula(f"{name}.level{number}", level + more)
        return level


def failure_free_supply(plant: PlantInput, profiles: Profiles) -> dict[str, Floats]:
    """Each product's rate in each step with every well open, by the very formulas that the histories use."""
    builder = NetBuilder(plant)
    flows = WellSupply(plant, profiles, builder, dict.fromkeys(plant.wells, expression_of(1))).flows
    net = compile_net(builder.net(), {("products", product): flow for product, flow in flows.items()})
    batch = Experiment.over(net, int(profiles.edges[-1]), profiles.edges[:-1], seed=0).run(0, 1)
    return dict(zip(flows, batch.readings[0].T, strict=True))
