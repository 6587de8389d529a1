"""A study's weather: named sites on one clock."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, ticks
from metops.core.errors import InputError, KeyedError, collecting_faults, suggest
from metops.core.files import Fingerprint
from metops.core.intervals import Intervals
from metops.core.periods import MONTHS, Calendar, default_year_start, ratio
from metops.core.result import CAVEATS
from metops.core.text import format_position, listed, without_numbers
from metops.core.types import Key, Ticks
from metops.records.lazy import warnings_from_values
from metops.records.read import RecordLike, read_record
from metops.records.synthetic import has_seasons
from metops.stats.samples import RecordBasis
from metops.stats.seasons import MonthCover
from metops.stats.storm_gaps import gaps_begin_in_storms
from metops.weather.calendar_limits import Daylight, Recurring
from metops.weather.caveats import gap_caveats, record_caveats, rounding_caveats
from metops.weather.combined_limits import conditions_of
from metops.weather.lead_times import Extrapolation
from metops.weather.limit_units import knots_warnings, unconverted_warnings, with_unit
from metops.weather.limits import InUse, Limit, key_in_study
from metops.weather.matrix_limit import matrix_inputs, matrix_statements, matrix_warnings
from metops.weather.providers import Expressions, WindProfile
from metops.weather.settings import WeatherSettings
from metops.weather.sites import Provider, SiteSource, SiteWeather
from metops.weather.table_cover import table_warnings

Entry = TypeVar("Entry")


class Weather:
    """The main site, which gives the step and the calendar, and any further sites by name.

    `limits` are all those of the study, each under the key that an error about it should name. Each of
    `providers` is called with each site, to give it derived variables. The `position` and the `tide` of the
    settings are those of the main site. `values` and `units` are by label: `hs`, or `hs at port`. The span
    from `start` to `end` is the part of the main site's that the sites in use have in common.
    """

    def __init__(
        self,
        record: RecordLike,
        limits: Mapping[Key, Limit],
        settings: WeatherSettings,
        sites: Mapping[str, RecordLike | SiteSource] | None = None,
        providers: Sequence[Callable[[SiteWeather], Provider]] = (),
    ) -> None:
        self.settings, self.limits = settings, list(dict.fromkeys(limits.values()))
        self.sites: dict[str | None, SiteWeather] = {}
        own = SiteSource(read_record(record), settings.position, settings.tide)
        for name, given in [(None, own), *(sites or {}).items()]:
            source = given if isinstance(given, SiteSource) else SiteSource(read_record(given))
            site = SiteWeather(name, source, ticks(settings.max_gap), settings.local_timezone)
            others = [provider(site) for provider in (*providers, WindProfile, Extrapolation)]
            site.providers = [Expressions(site, settings.derived), *others]
            self.sites[name] = site

        self.site = main = self.sites[None]
        self.record, self.start, self.end, self.step = main.record, main.start, main.end, main.step
        self.has_seasons = has_seasons(main.reading.synthetic)  # False if its months differ only by chance
        self._holds: dict[Limit, Intervals] = {}
        first_uses = {limit: key for key, limit in reversed(list(limits.items()))}
        with collecting_faults() as check:
            for limit in self.limits:
                with check(*key_in_study(first_uses[limit], limit)):
                    for variable in limit.variables:
                        self.site_of(limit).series(variable, f"the limit '{limit}'")
                    if not isinstance(limit, InUse):
                        self.where_met(limit)
        self.start, self.end = self._common_span()
        latitude = main.position[0] if main.position else None
        self.calendar = Calendar(self.start, self.end, settings.year_start or default_year_start(latitude))

        self.values = self._of_all_sites(lambda site: site.values)
        self.units = self._of_all_sites(lambda site: site.units)
        self.variables = list(self._of_all_places(lambda site: site.values))
        self.interpolated = Counter[str]()
        for site in {(site.route or site.name, id(site.record)): site for site in self.sites_in_use}.values():
            self.interpolated.update({site.shared_label(name): n for name, n in site.interpolated.items()})
        self.inputs: list[Fingerprint] = []
        self.add_inputs(file for site in self.sites.values() for file in site.inputs)
        self.add_inputs(matrix_inputs(self.limits))
        # What the derived variables rest on. A study may add to it, and `conventions` states it all.
        self.assumptions = self._assumptions()

    @property
    def sites_in_use(self) -> list[SiteWeather]:
        """Those whose weather the study depends on."""
        return [site for site in self.sites.values() if site.values]

    @property
    def coarsest_step(self) -> int:
        return max((site.step for site in self.sites_in_use), default=self.step)

    def _common_span(self) -> tuple[int, int]:
        """From the first to the last of the main site's samples that it touches."""
        sites = [self.site, *self.sites_in_use]
        latest, earliest = max(sites, key=lambda site: site.start), min(sites, key=lambda site: site.end)
        if latest.start >= earliest.end:
            ends, begins = (
                np.datetime64(time, "ms").astype("datetime64[D]") for time in (earliest.end, latest.start)
            )
            raise KeyedError(
                f"the sites have no time in common: {earliest.shared_label('the weather')} ends on {ends}, and "
                f"{latest.shared_label('the weather')} begins on {begins}.",
                "Give them records of the same years, since a run meets all its sites on the same dates.",
                key=("routes" if latest.route or earliest.route else "sites",),
            )
        start = latest.start - (latest.start - self.site.start) % self.step
        return start, earliest.end + (self.site.start - earliest.end) % self.step

    def _of_all_sites(self, entries: Callable[[SiteWeather], Mapping[str, Entry]]) -> dict[str, Entry]:
        sites = self.sites.values()
        return {site.label(key): entry for site in sites for key, entry in entries(site).items()}

    def _of_all_places(self, entries: Callable[[SiteWeather], Mapping[str, Entry]]) -> dict[str, Entry]:
        """With the legs of a route as one."""
        sites = self.sites.values()
        return {site.shared_label(key): entry for site in sites for key, entry in entries(site).items()}

    def _assumptions(self) -> dict[str, str]:
        """Each under its place, unless it is a caveat or several places have it in the same words."""
        by_subject: dict[str, dict[str, str]] = defaultdict(dict)
        for site in self.sites.values():
            for subject, text in (site.assumptions | site.descriptions).items():
                by_subject[subject][site.shared_label(subject)] = text
        stated: dict[str, str] = {}
        for subject, texts in by_subject.items():
            first, *others = texts.values()
            is_common = set(others) == {first} or subject in CAVEATS
            stated |= {subject: first} if is_common else texts
        return stated

    def add_inputs(self, files: Iterable[Fingerprint]) -> None:
        self.inputs = list({file["path"]: file for file in (*self.inputs, *files)}.values())

    def site_of(self, limit: Limit) -> SiteWeather:
        if limit.site not in self.sites:
            names = [name for name in self.sites if name is not None]
            remedy = suggest(str(limit.site), names) if names else "It has only its own weather."
            raise InputError(f"the study has no site '{limit.site}'.", remedy)
        return self.sites[limit.site]

    @cached_property
    def known(self) -> Intervals:
        """When, in the main site's span, every variable that the study uses is known at its site."""
        known = Intervals.between(self.start, self.end)
        for site in self.sites_in_use:
            known = known & site.known()
        if self.settings._gaps_are_storms:  # no limit holds on a missing value
            return Intervals.of(known.start[:1], known.end[-1:])
        return known

    @cached_property
    def cover(self) -> MonthCover:
        return MonthCover(self.calendar, self.known)

    @cached_property
    def basis(self) -> RecordBasis:
        return RecordBasis(self.calendar, self.cover, is_synthetic=bool(self.site.reading.synthetic))

    @cached_property
    def has_storm_gaps(self) -> bool:
        """Whether the gaps begin in higher seas or stronger winds than chance allows."""
        if len(self.known) < 2:
            return False
        with_gaps = [site for site in self.sites_in_use if len(site.known()) > 1]
        return any(map(self._gaps_begin_in_storms, dict.fromkeys([self.site, *with_gaps])))

    def _gaps_begin_in_storms(self, site: SiteWeather) -> bool:
        times = site.sample_times()
        in_span = slice(*np.searchsorted(times, [self.start, self.end]))
        known = self.known.contains(times := times[in_span])
        roughness = [site.recorded(name)[in_span] for name in ("hs", "wind") if site.has(name)]
        return any(gaps_begin_in_storms(times, values, known, self.calendar.months) for values in roughness)

    def known_sample_times(self) -> Ticks:
        times = np.arange(self.start, self.end, self.step, dtype=np.int64)
        return times if self.known.total == self.end - self.start else times[self.known.contains(times)]

    def where_met(self, limit: Limit) -> Intervals:
        """For a limit on the calendar, that includes time in which the weather is unknown."""
        if limit not in self._holds:
            self._holds[limit] = self.site_of(limit).where_met(limit, self.start, self.end)
        return self._holds[limit]

    def calms(self, limits: Iterable[Limit]) -> Intervals:
        """The known time in which all the limits hold, each at its own site."""
        calms = self.known
        for limit in limits:
            calms = calms & self.where_met(limit)
        return calms

    def trace(self, label: str, start: int, end: int) -> pd.Series:
        """The samples of one of `values` over a stretch of time, indexed by hours from `start`."""
        site = self._of_all_sites(lambda site: dict.fromkeys(site.values, site))[label]
        first = max((start - site.start) // site.step, 0)
        last = min((end - site.start) // site.step + 2, site.size)
        hours = (site.start + np.arange(first, last) * site.step - start) / HOUR
        return pd.Series(self.values[label][first:last], hours)

    def summary(self) -> dict[str, Any]:
        """The record's extent and coverage, as every result reports them."""
        span = Intervals.between(self.start, self.end)
        gaps = span - self.known
        return {
            "start": np.datetime64(self.start, "ms"),
            "end": np.datetime64(self.end - self.step, "ms"),
            "step_hours": self.step / HOUR,
            "position": self.site.position,
            "variables": self.variables,
            "known_fraction": self.known.total / span.total,
            "gaps": len(gaps),
            "longest_gap_hours": gaps.lengths.max(initial=0) / HOUR,
            "interpolated_samples": dict(self.interpolated),
            "synthetic": self.site.reading.synthetic or None,
            "notes": list(dict.fromkeys(note for site in self.sites.values() for note in site.reading.notes)),
            **self._of_all_places(lambda site: site.summary),
        }

    def coverage(self) -> pd.DataFrame:
        """The share of each month that is known, with a row for each calendar year; NaN outside the record."""
        months = self.calendar.months
        shares = ratio(months.time_in(self.known), np.diff(months.edges))
        outside = months.group[0], 11 - months.group[-1]
        padded = np.pad(shares, outside, constant_values=np.nan).reshape(-1, 12)
        first_year = 1970 + np.datetime64(self.start, "ms").astype("datetime64[Y]").astype(int)
        years = pd.RangeIndex(first_year, first_year + len(padded), name="year")
        return pd.DataFrame(padded, years, pd.Index(months.labels, name="month"))

    def warnings(self) -> list[str]:
        found = [text for site in self.sites.values() for text in site.reading.warnings]
        found += [text for site in self.sites.values() for text in warnings_from_values(site.record)]
        if not self.known:
            names = listed(self.variables)
            found.append(f"There is no time at which {names} are all known, so nothing was run.")
        on_routes: dict[tuple[str, str], str] = {}  # of each kind, that of the first leg
        for site in self.sites.values():
            limits = [limit for limit in self.limits if limit.site == site.name]
            own = unconverted_warnings(limits, site.units)
            for text in own + knots_warnings(limits, site.values, site.units) + site.warnings:
                if site.route:
                    on_routes.setdefault((site.route, without_numbers(text)), f"First on {site.name}: {text}")
                else:
                    found.append(text)
        found += on_routes.values()
        found += table_warnings(self.limits, self.sites.values(), self.known) + matrix_warnings(self.limits)
        return list(dict.fromkeys(found))

    def written(self, limits: Iterable[Limit]) -> list[str]:
        """The limits as reports echo them, each with its unit."""
        return [str(with_unit(limit, self.site_of(limit).units)) for limit in limits]

    def conventions(self) -> dict[str, str]:
        stated = {
            "time": "A sample holds until the next one. Tasks begin and end at any instant; nothing is rounded.",
            "limits": "A value equal to a limit passes <= and fails <. A calm that fits exactly is a window.",
            "gaps": f"{self.settings.gap_rule()}. Unknown weather is neither calm nor storm, and nothing wraps "
            "round the end.",
            "years": f"Weather years begin on 1 {MONTHS[self.calendar.year_start - 1]}. Months and years are in UTC.",
        }
        if any(isinstance(limit, Recurring) for limit in conditions_of(self.limits)):
            stated["timezone"] = f"Shifts, weekdays and dates are in {self.site.timezone}."
        for limit in conditions_of(self.limits):
            if isinstance(limit, Daylight) and (site := self.site_of(limit)).position:
                place = (
                    "the middle of each leg" if site.course is not None else format_position(*site.position)
                )
                stated[site.shared_label("daylight")] = f"Sunrise and sunset are computed for {place}."
        return stated | self._caveats() | matrix_statements(self.limits) | self.assumptions

    def _caveats(self) -> dict[str, str]:
        if not self.values:  # the record gives only the dates
            return {}
        stated: dict[str, str] = {}
        for site in [*self.sites_in_use, self.site]:
            stated |= record_caveats(site.reading, self.end - self.start, self.coarsest_step)
        stated |= gap_caveats(Intervals.between(self.start, self.end), self.known)
        return stated | rounding_caveats(self.sites.values(), self.limits)
