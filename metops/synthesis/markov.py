"""The Markov generator: a chain that moves between neighbouring classes of Hs.

The plain chain forgets which way it was going, so the narrower its classes, the more slowly it wanders and
the longer its longest spells. Here a state is a class and the side from which it was entered, and a momentum
from 0 (the plain chain) to 1 favours going on. Exceedance and mean durations do not depend on it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metops.core.compiled import kernel
from metops.core.types import Floats
from metops.synthesis.climate import Classes, Climate
from metops.synthesis.seasons import SyntheticAxis

_MOMENTA = np.linspace(0, 1, 11)
_MOST_RAISED = 8  # a level that is crossed at nearly every step would ask for flows without limit


class Chain(NamedTuple):
    """State 2m is class m entered from below, and 2m + 1 is the same class entered from above."""

    moves: Floats  # the chance of going from each state to each state in one output step
    sub_steps: int


def _held(exceedance: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The classes in which a period spends any time, and their shares of it."""
    shares = -np.diff(exceedance, prepend=1, append=0)
    held = np.flatnonzero(shares > 1e-12)
    return held, shares[held]


def _rates(shares: Floats, flows: Floats, momentum: float) -> tuple[Floats, Floats]:
    """The rates between states at which each edge has its flow, and the share of time in each state."""
    under, over = np.append(0, flows), np.append(flows, 0)
    entries = np.column_stack([under, over])
    plain = under * over / (under + over)
    through = plain + momentum * (np.minimum(under, over) - plain)
    onwards = np.divide(through[:, None], entries, out=np.zeros_like(entries), where=entries > 0)
    up = np.column_stack([onwards[:, 0], 1 - onwards[:, 1]])
    up[0], up[-1] = 1, 0
    leaving = np.repeat((under + over) / shares, 2)
    states = np.arange(leaving.size)
    rates = np.diag(-leaving)
    rates[states[:-2], states[:-2] // 2 * 2 + 2] = (leaving * up.ravel())[:-2]
    rates[states[2:], states[2:] // 2 * 2 - 1] = (leaving * (1 - up.ravel()))[2:]
    return rates, (entries * (shares / (under + over))[:, None]).ravel()


def fit_momentum(climate: Climate, edges: Floats) -> float:
    """The momentum at which the mean time left in a storm, and in a calm, is nearest to the source's."""
    exceedance, crossings = climate.exceedance(edges), climate.storms_per_hour(edges)
    aims = []
    for kind in ("storms", "calms"):
        bands = climate.spells(edges, kind)
        lengths = bands.middles(climate.step_hours)
        aims.append(bands.counts @ lengths**2 / 2 / climate.seasons.hours[:, None])
    misfit = np.zeros(_MOMENTA.size)
    for period, shares_above in enumerate(exceedance):
        held, shares = _held(shares_above)
        usual = [(i, edge) for i, edge in enumerate(held[:-1], 1) if 0.05 < shares_above[edge] < 0.8]
        if not usual:
            continue
        for trial, momentum in enumerate(_MOMENTA):
            rates, time_in = _rates(shares, crossings[period, held[:-1]], momentum)
            for first_above, edge in usual:
                sides = slice(2 * first_above, None), slice(2 * first_above)
                for aim, side in zip(aims, sides, strict=True):
                    left = np.linalg.solve(-rates[side, side].T, time_in[side]).sum()
                    misfit[trial] += np.log(left / max(aim[period, edge], 1e-9)) ** 2
    return round(float(_MOMENTA[misfit.argmin()]), 2)


def chain(exceedance: Floats, crossings: Floats, momentum: float = 0) -> Chain:
    """The chain with these shares of time above the edges, and these up-crossings of them in a step."""
    held, shares = _held(exceedance)
    inner, sub_steps = np.eye(2), 1
    if held.size > 1:
        inner, sub_steps = _among_held(shares, crossings[held[:-1]], momentum)
    states = np.column_stack([2 * held, 2 * held + 1]).ravel()
    # A class that this period never visits can be inherited from the one before; it is left at once.
    nearest = np.abs(np.arange(2 * exceedance.size + 2)[:, None] - states).argmin(axis=1)
    moves = np.zeros((nearest.size, nearest.size))
    moves[:, states] = inner[nearest]
    return Chain(moves, sub_steps)


def _among_held(shares: Floats, wanted: Floats, momentum: float) -> Chain:
    """Sub-steps hide the spells that begin and end within a step, so the flows are raised to make up for them."""
    flows, sub_steps = wanted, 1
    for _ in range(100):
        rates, time_in = _rates(shares, flows, momentum)
        sub_steps = max(int(-rates.diagonal().min()) + 1, sub_steps)
        moves = np.linalg.matrix_power(np.eye(time_in.size) + rates / sub_steps, sub_steps)
        joint = time_in[:, None] * moves
        seen = np.array([joint[:edge, edge:].sum() for edge in range(2, time_in.size, 2)])
        raised = np.minimum(flows * wanted / seen, _MOST_RAISED * wanted)
        if np.allclose(raised, flows, rtol=1e-3, atol=0):
            break
        flows = raised
    return Chain(moves, sub_steps)


def markov_classes(
    climate: Climate, edges: Floats, axis: SyntheticAxis, momentum: float, rng: np.random.Generator
) -> tuple[Classes, int]:
    """The class of each sample, and the most sub-steps that any period needs."""
    exceedance = climate.exceedance(edges)
    crossings = climate.storms_per_hour(edges) * axis.step_hours
    chains = [chain(shares, flows, momentum) for shares, flows in zip(exceedance, crossings, strict=True)]
    below = np.cumsum([each.moves for each in chains], axis=2)
    periods = axis.periods(climate.seasons)
    first = 2 * int(np.count_nonzero(exceedance[periods[0]] > rng.random()))
    return _run(below / below[..., -1:], periods, first, rng), max(each.sub_steps for each in chains)


@kernel
def _run(below: Floats, periods: Classes, first: int, rng: np.random.Generator) -> Classes:
    classes = np.empty(periods.size, np.uint8)
    now, top = first, below.shape[1] - 1
    for i in range(periods.size):
        classes[i] = now // 2
        period, before, draw = periods[i], now, rng.random()
        while now > 0 and draw < below[period, before, now - 1]:
            now -= 1
        while now < top and draw >= below[period, before, now]:
            now += 1
    return classes
