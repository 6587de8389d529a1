"""Each voyage by itself, as if it fell due at any sample: its waits, its time at sea, and the legs that bar it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import DAY, HOUR
from metops.core.intervals import Intervals
from metops.core.periods import ratio
from metops.core.types import Floats, Mask, Ticks
from metops.core.units import NAUTICAL_MILE
from metops.models.campaign.replications import SequenceInWeather
from metops.sequencing.accounting import Rates
from metops.sequencing.exposure import highest_between
from metops.sequencing.listing import ListedTask
from metops.sequencing.schedule import compile_schedule
from metops.sequencing.voyages import Voyage
from metops.sequencing.work_rate import unbroken_ends
from metops.stats.samples import Sample, StatisticsSettings
from metops.weather.study_weather import Weather

_MOST_STARTS = 300_000


@dataclass(frozen=True, eq=False)
class VoyageFigures:
    """One voyage of a campaign, apart from the other tasks. Each part is computed when it is first used."""

    name: str
    sequence: str | None
    listed: ListedTask
    weather: Weather
    settings: StatisticsSettings

    @property
    def voyage(self) -> Voyage:
        assert isinstance(self.listed.task, Voyage)
        return self.listed.task

    @property
    def distance_nmi(self) -> float:
        return sum(each.leg.metres for each in self.voyage.legs) / NAUTICAL_MILE

    @property
    def duration_hours(self) -> float:
        """In calm water."""
        return self.voyage.mean_duration / HOUR

    @cached_property
    def _starts(self) -> Ticks:
        times = self.weather.known_sample_times()
        stride = times.size // _MOST_STARTS + 1
        while np.gcd(stride, max(DAY // self.weather.step, 1)) > 1:  # so that every time of day has its turn
            stride += 1
        return times[::stride]

    def _alone(self) -> SequenceInWeather:
        voyage = self.voyage._with_unchecked({"shelter": None})
        if self.listed.group:  # it has the group's forecast rule
            forecast = {"forecast": self.listed.group.forecast}
            legs = tuple(leg._replace(task=leg.task._with_unchecked(forecast)) for leg in voyage.legs)
            voyage = voyage._with_unchecked({**forecast, "legs": legs})
        return SequenceInWeather(compile_schedule([voyage]), self.weather, [Rates(0, 0)], seed=0)

    @cached_property
    def _findings(self) -> tuple[dict[str, Sample], Floats]:
        sequence = self._alone()
        return self._samples(sequence), self._shares_barred(sequence)

    def _samples(self, sequence: SequenceInWeather) -> dict[str, Sample]:
        starts, weather = self._starts, self.weather
        horizons, runs = weather.known.end_of(starts), sequence.states_at(starts)
        departs, at_sea, worst = starts.copy(), np.zeros_like(starts), np.full(starts.size, np.nan)
        seas = self._seas()
        for number in range(len(self.voyage.legs)):
            for events in sequence.events(range(number, number + 1), runs, horizons):
                at_sea[events.run] += events.end - events.begin
                if not number:
                    departs[events.run] = events.begin
                if seas and (under_way := events.select(events.end > events.begin)).run.size:
                    met = highest_between(*seas[number], under_way.begin, under_way.end)
                    worst[under_way.run] = np.fmax(worst[under_way.run], met)
        arrives = np.minimum(runs.time, horizons)
        elapsed = self._sample(arrives - starts, runs.time > horizons)
        found = {
            "wait_to_depart_hours": self._sample(departs - starts, departs >= horizons),
            "at_sea_hours": elapsed.of_other(at_sea / HOUR),
            "in_havens_hours": elapsed.of_other((arrives - departs - at_sea) / HOUR),
            "elapsed_hours": elapsed,
        }
        return (
            found if np.isnan(worst).all() else found | {"worst_hs": elapsed.of_other(np.nan_to_num(worst))}
        )

    def _seas(self) -> list[tuple[Floats, int, int]]:
        """Each leg's Hs, with its start and its step. There are none unless all are known whenever the study is."""
        seas = []
        for each in self.voyage.legs:
            site = self.weather.sites.get(each.leg.site)
            if site is None or not ("hs" in site.values or site.has("hs")):
                return []
            if (hs := site.values.get("hs")) is None:
                hs = site.recorded("hs")
                if self.weather.known - Intervals.from_mask(~np.isnan(hs), site.start, site.step):
                    return []
            seas.append((hs, site.start, site.step))
        return seas

    def _sample(self, times: Ticks, censored: Mask) -> Sample:
        return Sample(self._starts, times / HOUR, censored, self.weather.basis, self.settings)

    def _shares_barred(self, sequence: SequenceInWeather) -> Floats:
        """[month, leg], for a vessel that sailed at once and never waited. The last row is the whole year."""
        months = self.weather.calendar.months.label_of(self._starts)
        horizons, time, columns = self.weather.known.end_of(self._starts), self._starts, []
        for leg, activity, step in zip(
            self.listed.legs, sequence.schedule.activities, sequence.steps, strict=True
        ):
            calms = self.weather.calms(leg.limits_for(self.listed.span))
            leaves = unbroken_ends(step.clock, activity.duration, time)
            is_seen, is_barred = leaves <= horizons, ~calms.contains(time) | (calms.end_of(time) < leaves)
            barred, seen = (np.bincount(months, each, 12) for each in (is_barred & is_seen, is_seen))
            columns.append(ratio(np.append(barred, barred.sum()), np.append(seen, seen.sum())))
            time = leaves
        return np.column_stack(columns)

    @cached_property
    def legs(self) -> pd.DataFrame:
        """A row for each leg, numbered from 1, with the share of departures that it `bars`."""
        legs = [each.leg for each in self.voyage.legs]
        reached = np.cumsum([0, *(leg.metres for leg in legs)]) / NAUTICAL_MILE
        columns = {
            "from_nmi": reached[:-1],
            "to_nmi": reached[1:],
            "start": [leg.start for leg in legs],
            "end": [leg.end for leg in legs],
            "to_haven": [leg.to_haven for leg in legs],
            "bars": self._findings[1][-1],
        }
        return pd.DataFrame(columns, pd.RangeIndex(1, len(legs) + 1, name="leg"))

    @cached_property
    def _by_month(self) -> dict[str, dict[str, Any]]:
        samples, barred = self._findings
        months = self.weather.calendar.months
        found: dict[str, dict[str, Any]] = {label: {} for label in (*months.labels, "all")}
        for name, sample in samples.items():
            for label, stats in sample.by(months, confidence=False).to_dict("index").items():
                found[label][name] = stats
            found["all"][name] = sample.overall(confidence=False)
        for own, shares in zip(found.values(), np.nan_to_num(barred), strict=True):
            own["governing_leg"] = int(shares.argmax()) + 1 if shares.any() else None
            own["governing_leg_bars"] = float(shares.max())
        return found

    @cached_property
    def by_month(self) -> pd.DataFrame:
        """By the month in which it is ready, and for `all`, with columns such as `wait_to_depart_hours.p90`."""
        table = pd.json_normalize(list(self._by_month.values())).astype({"governing_leg": "Int64"})
        return table.set_axis(pd.Index(list(self._by_month), name="month"))

    def to_dict(self) -> dict[str, Any]:
        return {
            "task": self.name,
            **({} if self.sequence is None else {"sequence": self.sequence}),
            "route": self.voyage.route,
            "reverse": self.voyage.reverse,
            "distance_nmi": self.distance_nmi,
            "duration_hours": self.duration_hours,
            "legs": self.legs.reset_index().to_dict("records"),
            "by_month": self._by_month,
        }
