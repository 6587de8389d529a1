"""How much of the weather lies outside the tables that limits have."""

from collections import Counter
from collections.abc import Iterable, Sequence

from metops.core.intervals import Intervals
from metops.core.text import counted, percent_text
from metops.core.types import Mask
from metops.weather.limits import Limit, TableLimit
from metops.weather.matrix_limit import MatrixLimit
from metops.weather.sites import SiteWeather
from metops.weather.variables import Variable


def table_warnings(limits: Sequence[Limit], sites: Iterable[SiteWeather], known: Intervals) -> list[str]:
    """The legs of a route are counted together."""
    outside, samples = Counter[tuple[str, str, bool]](), Counter[tuple[str, str, bool]]()
    for site in sites:
        if tables := _tables(limit for limit in limits if limit.site == site.name):
            is_known = known.contains(site.sample_times())
        for table, is_alone in tables:
            for axis, inside in _cover_by_axis(table, site).items():
                key = site.shared_label(str(axis)), str(table), is_alone
                outside[key] += int((is_known & ~inside).sum())
                samples[key] += int(is_known.sum())
    found = []
    for (subject, text, is_alone), count in (+outside).items():
        share = percent_text(count / samples[subject, text, is_alone], ".1%")
        effect = "They count as not workable" if is_alone else "That condition fails there"
        found.append(
            f"In {counted(count, 'sample')} ({share}), {subject} lies outside the table of '{text}'. "
            f"{effect}; extend the table to allow them."
        )
    return found


def _cover_by_axis(table: TableLimit | MatrixLimit, site: SiteWeather) -> dict[Variable, Mask]:
    if isinstance(table, MatrixLimit):
        return table.cover_by_axis(site.values)
    return {table.over: table.covers(site.values)}


def _tables(limits: Iterable[Limit]) -> list[tuple[TableLimit | MatrixLimit, bool]]:
    """Each with whether it is a whole limit. A matrix that the alpha rule has lowered covers the same samples."""
    found = (
        (each, each is limit)
        for limit in limits
        for each in limit.conditions
        if isinstance(each, TableLimit) or (isinstance(each, MatrixLimit) and not each.alpha)
    )
    return list(dict.fromkeys(found))
