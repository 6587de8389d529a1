"""A Petri net as a figure. Graphviz would draw it better, but is not a Python package."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from metops.core.expressions import TRUE
from metops.core.text import listed
from metops.core.types import Floats
from metops.petri.net import Net
from metops.reports.document import Chart
from metops.reports.figures import BLUE, INK, MUTED, PALE_BLUE, RED, WIDTH, short
from metops.reports.plotting import Axes, Figure

_MOST_DRAWN = 48  # places and transitions; more are not legible on a page
_MARGIN = 0.8  # inches
_ALIGNMENTS: dict[tuple[int, int], dict[str, Any]] = {
    (0, -1): {"ha": "center", "va": "top"},
    (0, 1): {"ha": "center", "va": "bottom"},
    (1, 0): {"ha": "left", "va": "center"},
    (-1, 0): {"ha": "right", "va": "center"},
}


class _Node(NamedTuple):
    name: str
    is_place: bool


class _Arc(NamedTuple):
    source: _Node
    target: _Node
    weight: int
    inhibits: bool = False


def net_chart(net: Net) -> Chart:
    nodes, omission = _nodes_to_draw(net)
    arcs = [arc for arc in _arcs(net) if arc.source in nodes and arc.target in nodes]
    height = float(np.clip(1.25 * np.sqrt(len(nodes)), 2.4, 8.5))

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.set(xlim=(0, WIDTH), ylim=(0, height))
        axes.axis("off")
        positions = dict(zip(nodes, _fitted(_layout(nodes, arcs), height), strict=True))
        for arc in arcs:
            two_way = any((other.source, other.target) == (arc.target, arc.source) for other in arcs)
            _draw_arc(axes, arc, positions[arc.source], positions[arc.target], two_way)
        for node, position in positions.items():
            ends = [(arc.source, arc.target) for arc in arcs]
            neighbours = [other for pair in ends if node in pair for other in pair if other != node]
            _draw_node(
                axes, net, node, position, _free_side([positions[other] - position for other in neighbours])
            )

    caption = (
        "Circles are places, with their first tokens. Blue boxes are timed transitions and black bars immediate "
        "ones; [g] marks a guard. A red arc inhibits."
    )
    return Chart(f"{caption} {omission}".strip(), draw, height)


def _nodes_to_draw(net: Net) -> tuple[list[_Node], str]:
    nodes = [*(_Node(name, True) for name in net.places), *(_Node(name, False) for name in net.transitions)]
    if len(nodes) <= _MOST_DRAWN:
        return nodes, ""
    parts: dict[str, set[_Node]] = defaultdict(set)
    for node in nodes:
        prefix, dot, rest = node.name.partition(".")
        if dot:
            parts[prefix].add(_Node(rest, node.is_place))
    firsts = {frozenset(members): prefix for prefix, members in reversed(parts.items())}
    copies = [prefix for prefix in parts if prefix not in firsts.values()]
    nodes = [node for node in nodes if "." not in node.name or node.name.partition(".")[0] not in copies]
    named = listed(copies) if 0 < len(copies) <= 10 else f"{len(copies):,} more units"
    omission = f"Left out, as they have the same parts as what is shown: {named}." if copies else ""
    if len(nodes) > _MOST_DRAWN:
        candidates = set(nodes)
        joined = [end for arc in _arcs(net) for end in (arc.source, arc.target)]
        omission += f" Only the first {_MOST_DRAWN} of {len(nodes):,} places and transitions are drawn."
        nodes = [node for node in dict.fromkeys([*joined, *nodes]) if node in candidates][:_MOST_DRAWN]
    return nodes, omission.strip()


def _arcs(net: Net) -> list[_Arc]:
    arcs = []
    for name, transition in net.transitions.items():
        node = _Node(name, False)
        arcs += [_Arc(_Node(place, True), node, weight) for place, weight in transition.inputs.items()]
        arcs += [_Arc(node, _Node(place, True), weight) for place, weight in transition.outputs.items()]
        arcs += [
            _Arc(_Node(place, True), node, weight, True) for place, weight in transition.inhibitors.items()
        ]
    return arcs


def _layout(nodes: list[_Node], arcs: list[_Arc]) -> Floats:
    """Stress majorisation (Gansner, Koren and North, 2004): distances on the page follow those along the arcs."""
    from scipy.sparse.csgraph import shortest_path

    joined = np.zeros((len(nodes), len(nodes)))
    for arc in arcs:
        joined[nodes.index(arc.source), nodes.index(arc.target)] = 1
    wanted = shortest_path(joined, directed=False)
    wanted[np.isinf(wanted)] = wanted[np.isfinite(wanted)].max() * 0.3 + 1.5
    weights = np.divide(1, wanted**2, where=wanted > 0, out=np.zeros_like(wanted))
    solver = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    # Several random beginnings at once, since one alone often ends in a twist.
    points = np.random.default_rng(0).normal(size=(12, len(nodes), 2))
    for _ in range(200):
        offsets = points[:, :, None] - points[:, None]
        distances = np.maximum(np.linalg.norm(offsets, axis=-1), 1e-9)
        points = solver @ ((weights * wanted / distances)[..., None] * offsets).sum(axis=2)
    best = points[(weights * (distances - wanted) ** 2).sum(axis=(1, 2)).argmin()]
    return best @ np.linalg.eigh(best.T @ best)[1][:, ::-1]  # the long way across the page


def _fitted(points: Floats, height: float) -> Floats:
    page = np.array([WIDTH, height])
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    return page / 2 + centred * (page - [2 * _MARGIN, _MARGIN]) / np.maximum(np.ptp(points, axis=0), 2)


def _draw_arc(axes: Axes, arc: _Arc, source: Floats, target: Floats, two_way: bool) -> None:
    style = {
        "arrowstyle": "-[, widthB=0.35, lengthB=0" if arc.inhibits else "-|>",
        "color": RED if arc.inhibits else MUTED,
        "connectionstyle": f"arc3, rad={0.2 if two_way else 0}",
        "shrinkA": 11,
        "shrinkB": 11,
        "linewidth": 0.9,
    }
    axes.annotate("", tuple(target), tuple(source), arrowprops=style, zorder=1)
    if arc.weight > 1:
        x, y = 0.6 * source + 0.4 * target
        axes.text(x, y, f"{arc.weight:,}", ha="center", va="center", bbox={"fc": "white", "lw": 0, "pad": 1})


def _free_side(directions: list[Floats]) -> tuple[int, int]:
    """Where a label is furthest from the arcs, and so hides no arrowhead."""

    def nearness(side: tuple[int, int]) -> float:
        cosines = (float(each @ side / max(np.hypot(*each), 1e-9)) for each in directions)
        return max([0.5, *cosines])

    return min(_ALIGNMENTS, key=nearness)


def _draw_node(axes: Axes, net: Net, node: _Node, position: Floats, side: tuple[int, int]) -> None:
    (x, y), label = position, short(node.name, 24)
    if node.is_place:
        axes.plot(x, y, "o", markersize=19, markerfacecolor="white", markeredgecolor=INK)
        if tokens := net.places[node.name]:
            axes.text(x, y, "●" if tokens == 1 else str(tokens), ha="center", va="center_baseline", size=8)
    else:
        transition = net.transitions[node.name]
        half_width, face, edge = (0.55, PALE_BLUE, BLUE) if transition.delay else (0.16, INK, INK)
        box = [(-half_width, -1), (half_width, -1), (half_width, 1), (-half_width, 1), (-half_width, -1)]
        axes.plot(x, y, marker=box, markersize=17, markerfacecolor=face, markeredgecolor=edge)
        label += " [g]" if transition.guard != TRUE else ""
    backing = {"fc": "white", "lw": 0, "pad": 0.5, "alpha": 0.75}
    offset = (12 * side[0], 12 * side[1])
    axes.annotate(
        label, (x, y), offset, textcoords="offset points", size=8, bbox=backing, **_ALIGNMENTS[side]
    )
