"""How much each event counts in the shares of lost time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from metops.core.clock import MINUTE
from metops.core.intervals import Intervals
from metops.core.types import Floats, Ticks
from metops.sequencing.events import Events
from metops.stats.confidence import NOTABLE_SHARE
from metops.stats.seasons import MonthCover

_MOST_POINTS = 512


class PartWeights(NamedTuple):
    """Of each event's time before its work begins, and of its time after that."""

    waiting: Floats
    under_way: Floats


@dataclass(frozen=True, eq=False)
class EventWeights:
    """Gaps hide the later part of a run more often than the earlier part, which would shift blame to the first tasks.

    So an instant counts for the inverse of the share of runs whose weather is known for that long.
    """

    elapsed: Floats  # rising times from the start of a run
    counted: Floats  # what all the time up to each counts for
    cover: MonthCover | None

    @classmethod
    def of(
        cls, starts: Ticks, known: Intervals, cover: MonthCover | None, duration: int
    ) -> "EventWeights | None":
        """None where all events count alike. `duration` is that of a run in perfect weather."""
        seen_for = known.end_of(starts) - starts
        is_even = cover is None or cover.weights is None
        if not starts.size or (len(known) == 1 and is_even and np.mean(seen_for < duration) < NOTABLE_SHARE):
            return None
        ranks = np.unique(np.linspace(0, starts.size - 1, _MOST_POINTS).astype(int))
        elapsed = np.append(0.0, np.sort(seen_for)[ranks])
        share_seen = 1 - (np.append(0, ranks[:-1] + 1) + ranks) / 2 / starts.size
        return cls(elapsed, np.append(0.0, np.cumsum(np.diff(elapsed) / share_seen)), cover)

    def of_events(self, events: Events, starts: Ticks, look_ahead: int) -> PartWeights:
        """`starts` are those of the events' runs. Waiting for a calm is seen only if `look_ahead` more is known."""
        start, ahead = starts[events.run], np.where(events.hold, 0, look_ahead)
        by_month = self.cover.weights_at(start) if self.cover else None

        def mean_weight(first: Ticks, last: Ticks) -> Floats:
            last = np.maximum(last, first + MINUTE)
            before, after = (np.interp(times - start, self.elapsed, self.counted) for times in (first, last))
            return (after - before) / (last - first) * (1 if by_month is None else by_month)

        has_begun = events.finished | (events.begin < events.end)
        waiting = mean_weight(events.ready + ahead, events.begin + ahead * has_begun)
        return PartWeights(waiting, mean_weight(events.begin, events.end))
