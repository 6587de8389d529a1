"""Laying one layer of bricks at random on the layer below."""

import heapq

import numpy as np

from metops.core.compiled import inlined, kernel
from metops.core.intervals import Intervals
from metops.core.types import Ticks


def lay(below: Intervals, lengths: Ticks, least: Ticks, rng: np.random.Generator) -> Intervals:
    """Each brick lies wholly on one below and touches no other; one that finds no place is left out.

    Bricks choose their support first and their position on it last, so no room is wasted. A brick that is too
    long for any support is trimmed, but to no less than its `least`.
    """
    longest_first = np.argsort(-lengths, kind="stable")
    lengths, least = lengths[longest_first], least[longest_first]
    room = below.lengths + 1  # a brick takes its length and one step to keep it from the next
    support = _choose_supports(room, lengths, least, rng)
    laid = support >= 0
    order = np.argsort(support[laid] + rng.random(laid.sum()), kind="stable")
    support, lengths = support[laid][order], lengths[laid][order]
    slack = np.sort(support + rng.random(support.size)) - support
    before = np.cumsum(lengths + 1) - (lengths + 1)
    before -= before[np.searchsorted(support, support)]
    start = below.start[support] + before + np.minimum(slack * (room[support] + 1), room[support]).astype(int)
    return Intervals(start, start + lengths)


@inlined
def _add(tree: Ticks, support: int, room: int, count: int) -> None:
    """`tree` is a Fenwick tree of the room on the open supports, and of their number."""
    node = support + 1
    while node < tree.shape[0]:
        tree[node, 0] += room
        tree[node, 1] += count
        node += node & -node


@inlined
def _pick(tree: Ticks, length: int, draw: float) -> int:
    """An open support, in proportion to the number of positions that it has for this length."""
    stride = tree.shape[0] - 1
    position = int(draw * (tree[stride, 0] - length * tree[stride, 1]))
    node = 0
    while stride > 1:
        stride >>= 1
        positions = tree[node + stride, 0] - length * tree[node + stride, 1]
        if positions <= position:
            node += stride
            position -= positions
    return node


@kernel
def _choose_supports(room: Ticks, lengths: Ticks, least: Ticks, rng: np.random.Generator) -> Ticks:
    """The support of each brick, or -1. Uses up `room`, and trims `lengths`."""
    size = 1
    while size < room.size:
        size *= 2
    tree = np.zeros((size + 1, 2), np.int64)
    too_small = [(-room[support], support) for support in range(room.size)]
    heapq.heapify(too_small)
    supports = np.full(lengths.size, -1, np.int64)
    for brick in range(lengths.size):
        length = lengths[brick]
        while len(too_small) and -too_small[0][0] > length:
            support = heapq.heappop(too_small)[1]
            _add(tree, support, room[support], 1)
        if tree[size, 1]:
            support = supports[brick] = _pick(tree, length, rng.random())
            if room[support] - (length + 1) > length:
                _add(tree, support, -(length + 1), 0)
            else:
                _add(tree, support, -room[support], -1)
                heapq.heappush(too_small, (length + 1 - room[support], support))
            room[support] -= length + 1
        elif len(too_small) and -too_small[0][0] > least[brick]:
            support = supports[brick] = heapq.heappop(too_small)[1]
            lengths[brick], room[support] = room[support] - 1, 0
    return supports
