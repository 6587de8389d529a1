"""Whether a record's gaps begin in rougher weather than chance allows, as they do when storms break a buoy."""

import numpy as np

from metops.core.clock import DAY
from metops.core.periods import Periods
from metops.core.types import Floats, Mask, Ticks

_SIGNIFICANCE = 0.001
_ONE_STORM = 3 * DAY  # gaps closer than this may share a storm, and so count once


def gaps_begin_in_storms(times: Ticks, values: Floats, known: Mask, months: Periods) -> bool:
    """`values` measure roughness, and `known` says which samples the study can use.

    The last value before each gap is ranked among those of the same month of the year, so that missing winters
    are not taken for storms. Fisher's method then joins the ranks, and finds a few such gaps among many others.
    """
    measured = known & ~np.isnan(values)
    before_gaps: list[int] = []
    for sample in np.flatnonzero(measured[:-1] & ~known[1:]).tolist():
        if not before_gaps or times[sample] - times[before_gaps[-1]] > _ONE_STORM:
            before_gaps.append(sample)
    if not before_gaps:
        return False
    from scipy.special import chdtrc

    month_of_sample, evidence = months.label_of(times), 0.0
    for month in np.unique(month_of_sample[before_gaps]):
        usual = np.sort(values[measured & (month_of_sample == month)])
        last_seen = values[before_gaps][month_of_sample[before_gaps] == month]
        share_as_rough = 1 - np.searchsorted(usual, last_seen) / usual.size
        evidence -= 2 * np.log(share_as_rough).sum()
    return bool(chdtrc(2 * len(before_gaps), evidence) < _SIGNIFICANCE)
