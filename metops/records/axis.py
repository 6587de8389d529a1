"""The regular time axis that suits a set of times: its step, its phase and its length."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import DAY, HOUR, MINUTE, SECOND
from metops.core.types import Ticks

NO_TIME = np.iinfo(np.int64).min  # NaT
# With more than this share of its values missing, a regular axis may be finer than the variable's own.
SPARSE_SHARE = 0.4

_ROUND_STEPS = np.array(
    [count * unit for unit in (SECOND, MINUTE) for count in (1, 2, 3, 5, 6, 10, 12, 15, 20, 30)]
    + [count * HOUR for count in (1, 2, 3, 4, 6, 8, 12, 24)]
)
_STRETCH = 12  # intervals in a row; if two thirds of them agree, they show how often that time was sampled
_MINOR_SHARE = 0.2  # of the time; a longer interval that holds for less is treated as gaps
_JITTER = 0.25  # of an interval
_BLOCK = 2**18
_FEWEST_TO_LEAD = 8  # fewer values than this say nothing about how often they were taken


class Axis(NamedTuple):
    start: int
    step: int
    size: int

    def slots(self, times: Ticks) -> Ticks:
        """The sample nearest to each time; it may lie off either end."""
        return (times - self.start + (self.step - 1) // 2) // self.step


def as_ticks(times: NDArray[np.datetime64]) -> Ticks:
    """A view of the same array, if that is in milliseconds already."""
    return times.astype("datetime64[ms]", copy=False).view(np.int64)


def distinct_times(series: Iterable[Ticks]) -> Ticks:
    """Every time that any of them has, in order."""
    ordered = np.concatenate(list(series))
    if ordered.size and ordered[0] != NO_TIME and (ordered[1:] > ordered[:-1]).all():
        return ordered
    ordered.sort(kind="stable")
    return ordered[np.diff(ordered, prepend=NO_TIME) != 0]


def most_samples(rows: Ticks) -> int:
    """A longer axis for these times comes from a wrong date or unit."""
    return max(1_000_000, 50 * rows.size)


def is_regular(times: NDArray[np.datetime64]) -> bool:
    """Whether there are two or more times, rising by one step. No array of their size is made."""
    ticks = times.view(np.int64)
    if ticks.size < 2 or np.isnat(times[0]) or ticks[1] <= ticks[0]:
        return False
    step = ticks[1] - ticks[0]
    blocks = (ticks[start : start + _BLOCK + 1] for start in range(0, ticks.size - 1, _BLOCK))
    return all((block[1:] - block[:-1] == step).all() for block in blocks)


def date_text(time: int) -> str:
    unit = "m" if time % MINUTE == 0 else "s"
    return str(np.datetime64(int(time), "ms").astype(f"datetime64[{unit}]")).replace("T", " ")


def fit_axis(leading: Ticks, rows: Ticks, step: int | None = None) -> Axis:
    """The axis that follows the `leading` times and spans all `rows`. Both are sorted and distinct."""
    if leading.size < _FEWEST_TO_LEAD:
        leading = rows
    intervals = _intervals(leading)
    step = step or _step(intervals)
    typical = np.abs(intervals - step) <= _JITTER * step
    phase = _phase(leading[:-1][typical] if typical.any() else leading[:1], step)
    endless = Axis(phase, step, 0)
    first, second, last_but_one, last = map(int, endless.slots(rows[[0, 1, -2, -1]]))
    # Rows closer than the step must not stretch the record: 23:50 adds no sample at midnight.
    if first == second and rows[0] - (phase + first * step) > step // 10:
        first += 1
    if last == last_but_one and phase + last * step - rows[-1] > step // 10:
        last -= 1
    return Axis(int(phase + first * step), step, int(last - first + 1))


def _intervals(times: Ticks) -> Ticks:
    """From each time to the next. A buoy that reports twice in a burst, at :10 and :20, is hourly."""
    intervals = np.diff(times)
    pairs = intervals[:-1] + intervals[1:]
    lopsided = np.maximum(intervals[:-1], intervals[1:]) >= 4 * np.minimum(intervals[:-1], intervals[1:])
    bursts = (pairs[:-2] == pairs[2:]) & (pairs[1:-1] == pairs[2:]) & lopsided[2:] & (pairs[2:] <= HOUR)
    intervals[:-3][bursts] = pairs[:-2][bursts]
    return intervals


def _commonest(values: Ticks) -> tuple[int, float]:
    """The commonest value, the least of them at a tie, and its share."""
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()]), counts.max() / values.size


def _step(intervals: Ticks) -> int:
    rough = _sustained_interval(intervals)
    if rough is None:
        # Short or patchy: the shortest interval is the step if all the others are multiples of it.
        shortest, (commonest, share) = int(intervals.min()), _commonest(intervals)
        if not (intervals % shortest).any() and commonest <= 6 * shortest:
            return shortest
        base = _nearest_round(shortest)
        multiples = np.maximum(np.round(intervals / base), 1).astype(np.int64)
        on_steps = np.abs(intervals - multiples * base) <= 0.15 * base
        if on_steps.all() and _commonest(multiples)[0] <= 6:  # the same, with jitter
            return base
        rough = commonest if share > 0.5 else int(np.quantile(intervals, 0.4, method="lower"))
    near = intervals[np.abs(intervals - rough) <= _JITTER * rough]
    grain = SECOND if rough >= 10 * SECOND else 1
    exact, share = _commonest((near + grain // 2) // grain * grain)
    nearest = _nearest_round(near.mean())
    if share > 0.8 and near.size >= _STRETCH:
        return exact
    return nearest if abs(nearest / near.mean() - 1) < 0.1 else round(near.mean() / grain) * grain


def _nearest_round(interval: float) -> int:
    return int(_ROUND_STEPS[np.abs(np.log(_ROUND_STEPS / interval)).argmin()])


def is_finer(times: Ticks, step: int) -> bool:
    """Whether the times come more often than the step, beyond bursts and the odd extra one."""
    intervals = _intervals(times)
    short = 0.75 * step
    return bool((_steady(intervals) < short).any() or np.sum(intervals < short) > 0.03 * times.size)


def steady_intervals(times: Ticks) -> Ticks:
    """The interval of each stretch of a dozen times that keeps to one, shortest first."""
    return _steady(_intervals(times))


def _steady(intervals: Ticks) -> Ticks:
    stretches = intervals[: intervals.size // _STRETCH * _STRETCH].reshape(-1, _STRETCH)
    middles = np.sort(stretches, axis=1)[:, _STRETCH // 2]
    agreeing = np.abs(stretches - middles[:, None]) <= _JITTER * middles[:, None]
    return np.sort(middles[agreeing.sum(axis=1) >= 2 * _STRETCH // 3])


def _sustained_interval(intervals: Ticks) -> int | None:
    """The longest interval that is kept up for a fair share of the time; gaps are not kept up."""
    steady = _steady(intervals)
    if steady.size <= intervals.size // _STRETCH / 4:
        return None
    elapsed = np.cumsum(steady)
    return int(steady[np.searchsorted(elapsed, (1 - _MINOR_SHARE) * elapsed[-1])])


def _phase(times: Ticks, step: int) -> int:
    grain = MINUTE if step >= 10 * MINUTE else SECOND if step >= 10 * SECOND else 1
    exact, share = _commonest(times % step)
    if share < 0.3 or (times.size > 1 and share * times.size < 2):
        turn = np.angle(np.exp(2j * np.pi * (times % step) / step).mean()) / (2 * np.pi)
        return 0 if abs(turn) < 0.1 else round(turn * step / grain) * grain % step
    rounded = (exact + grain // 2) // grain * grain
    return rounded if abs(rounded - exact) < SECOND else exact  # times kept as fractions of a day


def too_coarse(times: NDArray[np.datetime64]) -> list[str]:
    if times[1] - times[0] > np.timedelta64(DAY, "ms"):
        return ["The samples are more than a day apart, which is too coarse for weather windows."]
    return []
