"""A plant's capacity as a graph of merging rules, and its distribution when branches are not independent."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from metops.core.types import Floats
from metops.models.plant.analytic.capacity import Capacity, mixture, weighted
from metops.models.plant.analytic.chain import NoExactAnswer

_MOST_WORK = 40_000_000  # levels handled; a few seconds
_WORK_OF_A_MERGE = 1_000
_FINEST = 2_000  # classes in the whole flow, once a sum has more levels than this


@dataclass(frozen=True, eq=False)
class CapacityNode:
    """One with no inputs is given its value from outside."""

    inputs: Sequence["CapacityNode"] = ()

    def value(self, known: dict["CapacityNode", float]) -> float:
        """In one state of the plant. What is worked out is added to `known`."""
        if self not in known:
            known[self] = self.rule([node.value(known) for node in self.inputs])
        return known[self]

    def rule(self, values: list[float]) -> float:
        raise KeyError("this node has been given no value")

    def merge(self, parts: list[Capacity]) -> Capacity:
        """The same rule, for independent distributions."""
        raise KeyError("this node has been given no distribution")

    def cone(self, stops: Mapping["CapacityNode", object]) -> set["CapacityNode"]:
        """Itself and all that it depends on, down to the `stops`."""
        found, waiting = {self}, [self]
        for node in waiting:
            fresh = [] if node in stops else [each for each in node.inputs if each not in found]
            found.update(fresh)
            waiting += fresh
        return found


class Least(CapacityNode):
    def rule(self, values: list[float]) -> float:
        return min([1.0, *values])

    def merge(self, parts: list[Capacity]) -> Capacity:
        return Capacity.series(1, *parts)


class ProductNode(CapacityNode):
    def rule(self, values: list[float]) -> float:
        return math.prod(values)

    def merge(self, parts: list[Capacity]) -> Capacity:
        first, second = parts
        return mixture([first.scaled(level) for level in second.levels], second.probabilities)


@dataclass(frozen=True, eq=False, kw_only=True)
class Mapped(CapacityNode):
    function: Callable[[Floats], Floats]

    def rule(self, values: list[float]) -> float:
        return float(self.function(np.array(values))[0])

    def merge(self, parts: list[Capacity]) -> Capacity:
        return weighted(self.function(parts[0].levels), parts[0].probabilities)


@dataclass(frozen=True, eq=False, kw_only=True)
class Total(CapacityNode):
    """Trains in parallel, capped at the whole flow."""

    shares: Sequence[float]
    needed: int = 1

    def rule(self, values: list[float]) -> float:
        enough = sum(value > 0 for value in values) >= self.needed
        return min(1.0, float(np.dot(self.shares, values))) if enough else 0.0

    def merge(self, parts: list[Capacity]) -> Capacity:
        if self.needed > 1:
            # A train with no share of the flow still counts as up.
            trains = [part.scaled(share or 1e-99) for part, share in zip(parts, self.shares, strict=True)]
            total = Capacity.parallel(*trains, needed=self.needed)
            return Capacity.series(1, weighted(total.levels * (total.levels > 1e-90), total.probabilities))
        return reduce(_added, map(Capacity.scaled, parts, self.shares), weighted([0], [1]))


def _added(so_far: Capacity, train: Capacity) -> Capacity:
    """Unlike trains double the levels each, so close ones are put at their mean, which keeps the whole's."""
    levels = np.minimum(np.add.outer(so_far.levels, train.levels), 1).ravel()
    weights = np.outer(so_far.probabilities, train.probabilities).ravel()
    if levels.size <= 2 * _FINEST:
        return weighted(levels, weights)
    classes = np.where(levels > 0, 1 + (levels * _FINEST + 1e-6).astype(int), 0)
    totals = np.bincount(classes, weights)
    return weighted(np.bincount(classes, weights * levels) / np.where(totals > 0, totals, 1), totals)


@dataclass(frozen=True, eq=False)
class IndependentNodes:
    """Nodes that are independent of all others, and the chance of each combination of their values."""

    nodes: tuple[CapacityNode, ...]
    outcomes: Mapping[tuple[float, ...], float]

    def marginal(self, node: CapacityNode) -> Capacity:
        index = self.nodes.index(node)
        return weighted([values[index] for values in self.outcomes], list(self.outcomes.values()))


class Merger:
    """Merges independent branches by the rules. Where branches share something, it takes each state of that in turn.

    Nodes that are asked about can be made later, so long as they are built on the `tops` alone.
    """

    def __init__(self, tops: Iterable[CapacityNode], sources: Iterable[IndependentNodes]) -> None:
        self._ends = {node: source for source in sources for node in source.nodes}
        self._found: dict[tuple[CapacityNode, frozenset[tuple[CapacityNode, float]]], Capacity] = {}
        self._sources: dict[CapacityNode, list[IndependentNodes]] = {}
        self._work = 0
        outside = CapacityNode(list(tops))
        graph = outside.cone(self._ends)
        self._users: dict[CapacityNode, set[CapacityNode]] = defaultdict(set)
        for node in graph - self._ends.keys():
            for each in node.inputs:
                self._users[each].add(node)

    def _stands_alone(self, node: CapacityNode) -> bool:
        """Whether the rest of the plant depends on what is under it only through it."""
        if node not in self._users:
            return False
        cone = node.cone(self._ends)
        partners = {each for end in cone & self._ends.keys() for each in self._ends[end].nodes}
        is_closed = all(self._users[each] <= cone for each in cone - {node})
        return is_closed and all(each in cone or each not in self._users for each in partners)

    def _sources_of(self, node: CapacityNode) -> list[IndependentNodes]:
        if node not in self._sources:
            if self._stands_alone(node):
                alone = self._merged(node, {}).to_dict()
                found = [IndependentNodes((node,), {(level,): chance for level, chance in alone.items()})]
            elif node in self._ends:
                found = [self._ends[node]]
            else:
                found = list(dict.fromkeys(each for one in node.inputs for each in self._sources_of(one)))
            self._sources[node] = found
        return self._sources[node]

    def distribution(self, node: CapacityNode, given: Mapping[CapacityNode, float] | None = None) -> Capacity:
        sources, given = self._sources_of(node), given or {}
        relevant = {each: given[each] for source in sources for each in source.nodes if each in given}
        if (key := (node, frozenset(relevant.items()))) not in self._found:
            if node in relevant:
                self._found[key] = weighted([relevant[node]], [1])
            elif sources and node in sources[0].nodes:
                self._found[key] = sources[0].marginal(node)
            else:
                self._found[key] = self._merged(node, relevant)
        return self._found[key]

    def _merged(self, node: CapacityNode, given: Mapping[CapacityNode, float]) -> Capacity:
        if node in self._ends:
            return self._ends[node].marginal(node)
        uses = Counter(each for one in node.inputs for each in self._sources_of(one))
        if all(source.nodes[0] in given for source in uses):
            self._spend(len(given) + _WORK_OF_A_MERGE)
            return weighted([node.value(dict(given))], [1])
        if shared := [source for source, count in uses.items() if count > 1 and source.nodes[0] not in given]:
            source = shared[0]
            cases = [{**given, **dict(zip(source.nodes, each, strict=True))} for each in source.outcomes]
            return mixture([self._merged(node, case) for case in cases], source.outcomes.values())
        self._spend(len(node.inputs) * getattr(node, "needed", 1) * _WORK_OF_A_MERGE)
        merged = node.merge([self.distribution(one, given) for one in node.inputs])
        self._spend(len(node.inputs) * merged.levels.size)
        return merged

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_WORK:
            raise NoExactAnswer("its capacities combine in too many ways")
