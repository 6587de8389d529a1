"""The downtime, volumes and cargoes of a field."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, YEAR, ticks
from metops.core.errors import InputError
from metops.core.intervals import Intervals
from metops.core.periods import Periods
from metops.core.result import Result
from metops.models.offloading.accounting import FieldAccounts
from metops.models.offloading.inputs import OffloadingInput
from metops.models.offloading.timeline import timeline
from metops.weather.study_weather import Weather

GROUPS = ("total", "weather", "other")
_DOWNTIMES = ("production_downtime", "tanker_downtime")
_LEAST_LOSS = 1e-3  # hours; less comes from rounding to the millisecond


@dataclass(kw_only=True, eq=False, repr=False)
class OffloadingResult(Result):
    """The production that a field loses to weather and to its tankers, and how the tankers spend their time.

    Downtimes are shares of the known time, and volumes are in the study's `unit`.

    Attributes
    ----------
    production_downtime, tanker_downtime : pandas.Series
        `total`, `weather` and `other`, with 95 % intervals such as `total_low` and `total_high` [share].
        `other` includes the time lost to the calendar, which `calendar_downtime` gives.
    lost_by_cause : pandas.DataFrame
        Each `cause`'s `group`, `downtime` [share], `share` of the loss, and `volume_per_year`.
    by_month, by_year : pandas.DataFrame
        Both downtimes, and the totals `known_hours` [h], `produced`, `shipped` and `cargoes`.
    volumes : pandas.Series
        `potential`, `lost`, `produced` and `shipped`, over the whole record.
    cargoes : pandas.Series
        `count`, `early`, `per_year` and `mean_volume`.
    tankers : pandas.DataFrame
        Each ship's downtime and use of its time [share], its cargoes and its disconnections [per year].
    sailings : pandas.DataFrame
        A row for each cargo.
    stoppages_per_year : pandas.Series
        Of the `riser` and the `process` [per year].
    years : float
        The length of the known weather [years].

    Examples
    --------
    >>> import metops
    >>> tanker = metops.Tanker(capacity=2e5, round_trip="10d")
    >>> field = metops.Offloading(production_rate="20000/d", tankers=tanker)
    >>> result = field.run(metops.example_record().sel(time="2000"))
    >>> print(f"{result.production_downtime['total']:.0%}")
    49%
    """

    kind = "offloading"

    study: OffloadingInput
    weather: Weather
    _accounts: FieldAccounts

    @property
    def years(self) -> float:
        """Of known weather."""
        return self.weather.known.total / YEAR

    @cached_property
    def production_downtime(self) -> pd.Series:
        """The share of the potential production that is lost: `total`, `weather`, `other` and their intervals."""
        found = pd.Series(self._accounts.shares(self._accounts.production_down()))
        stops = [part for part in (self.study.riser, self.study.process) if part]
        if any(limit.variables for part in stops for limit in part.limits):
            # A record with no stop does not show that there can be none.
            found[[name for name in ("total_high", "weather_high") if found.get(name) == 0]] = np.nan
        return found

    @cached_property
    def tanker_downtime(self) -> pd.Series:
        """The mean over the tankers."""
        return pd.Series(self._accounts.shares(self._accounts.tanker_down()))

    @cached_property
    def lost_by_cause(self) -> pd.DataFrame:
        """Each cause's `downtime`, its `share` of all that is lost, and the `volume_per_year`."""
        accounts = self._accounts
        table = pd.DataFrame(accounts.lost.keys()).rename(columns={"name": "cause"})
        downtime = pd.Series([accounts.per_year(hours) for hours in accounts.lost.values()]) / (YEAR / HOUR)
        return table.assign(
            downtime=downtime,
            share=downtime / (downtime.sum() or 1),
            volume_per_year=downtime * self.study.production_rate * (YEAR / HOUR),
        )

    @cached_property
    def volumes(self) -> pd.Series:
        """Over the whole record. What is `produced` has been `shipped`, or is left `in_storage` or `in_tankers`."""
        accounts, rate = self._accounts, self.study.production_rate
        found = {
            "potential": rate * accounts.known.sum(),
            "lost": rate * accounts.production_down()["total"].sum(),
            "produced": accounts.produced.sum(),
            "shipped": accounts.sailings["volume"].sum(),
            "in_storage": accounts.in_storage,
            "in_tankers": accounts.in_tankers,
        }
        yearly = {
            "produced_per_year": accounts.per_year(accounts.produced),
            "lost_per_year": rate * accounts.per_year(accounts.production_down()["total"]),
        }
        return pd.Series(found | yearly)

    def _cargoes(self, sailings: pd.DataFrame) -> dict[str, float]:
        return {
            "count": len(sailings),
            "early": int(sailings["early"].sum()),
            "per_year": self._accounts.per_year(self._accounts.count_by_month(sailings["time"].to_numpy())),
            "mean_volume": sailings["volume"].mean(),
        }

    @cached_property
    def cargoes(self) -> pd.Series:
        return pd.Series(self._cargoes(self._accounts.sailings))

    @cached_property
    def sailings(self) -> pd.DataFrame:
        """Every cargo, indexed by when it sailed."""
        table, names = self._accounts.sailings, np.array([ship.name for ship in self._accounts.field.tankers])
        times = pd.Index(table["time"].to_numpy().astype("datetime64[ms]"), name="time")
        return table.drop(columns="time").assign(tanker=names[table["tanker"]]).set_index(times)

    @cached_property
    def stoppages_per_year(self) -> pd.Series:
        """How often the `riser` is disconnected and the `process` is stopped."""
        accounts = self._accounts
        return pd.Series(
            {part: accounts.per_year(counts) for part, counts in accounts.stoppages.items()}, dtype=float
        )

    @cached_property
    def _tanker_findings(self) -> list[dict[str, Any]]:
        accounts, sailings = self._accounts, self._accounts.sailings
        return [
            {
                "name": ship.name,
                "downtime": accounts.shares(accounts.tanker_down(index)),
                "time": accounts.shares(accounts.tanker_hours[index], confidence=False),
                "cargoes": self._cargoes(sailings[sailings["tanker"] == index]),
                "disconnections_per_year": accounts.per_year(accounts.disconnections[index]),
            }
            for index, ship in enumerate(accounts.field.tankers)
        ]

    @cached_property
    def tankers(self) -> pd.DataFrame:
        """A row for each tanker, with columns such as `downtime.weather`, `time.loading` and `cargoes.count`."""
        return pd.json_normalize(self._tanker_findings).set_index("name")

    def _months_of(self, periods: Periods) -> list[np.ndarray]:
        """For each label, which months of the record have it."""
        labels = self._accounts.label_of_months(periods)
        order = np.argsort(labels, kind="stable")
        return np.split(order, np.searchsorted(labels[order], np.arange(1, len(periods.labels))))

    def _findings_by(self, periods: Periods, *, confidence: bool) -> dict[Any, dict[str, Any]]:
        accounts = self._accounts
        down = {"production_downtime": accounts.production_down(), "tanker_downtime": accounts.tanker_down()}
        labels, size = accounts.label_of_months(periods), len(periods.labels)
        sailed_in = periods.label_of(accounts.sailings["time"].to_numpy())
        totals = {
            "known_hours": np.bincount(labels, accounts.known, size),
            "produced": np.bincount(labels, accounts.produced, size),
            "shipped": np.bincount(sailed_in, accounts.sailings["volume"], size),
            "cargoes": np.bincount(sailed_in, minlength=size),
        }
        months = self._months_of(periods)
        found = {}
        for i, label in enumerate(periods.labels):
            shares = {name: accounts.shares(down[name], months[i], confidence=confidence) for name in down}
            found[label] = shares | {name: total[i] for name, total in totals.items()}
        return found

    @cached_property
    def _by_month(self) -> dict[Any, dict[str, Any]]:
        return self._findings_by(self.weather.calendar.months, confidence=True)

    @cached_property
    def _by_year(self) -> dict[Any, dict[str, Any]]:
        return self._findings_by(self.weather.calendar.years, confidence=False)

    @cached_property
    def by_month(self) -> pd.DataFrame:
        """Columns such as `production_downtime.total`; hours, volumes and cargoes are totals over the record."""
        return _frame(self._by_month, "month")

    @cached_property
    def by_year(self) -> pd.DataFrame:
        return _frame(self._by_year, "year")

    def calendar_downtime(self, by: Literal["month", "year"] | None = None) -> pd.DataFrame:
        """The part of `other` that is lost to daylight, shifts, weekdays and seasons [share].

        The columns are `production_downtime` and `tanker_downtime`. There is one row, `all`, or a row for each
        month or year.
        """
        accounts, calendar = self._accounts, self.weather.calendar
        hours = accounts.on_calendar()
        if by is None:
            return pd.DataFrame([accounts.shares(hours, confidence=False)], ["all"])
        if by not in ("month", "year"):
            raise InputError(f"downtime cannot be given by '{by}'.", "Use by='month' or by='year'.")
        periods = calendar.months if by == "month" else calendar.years
        rows = [accounts.shares(hours, months, confidence=False) for months in self._months_of(periods)]
        return pd.DataFrame(rows, pd.Index(periods.labels, name=by))

    def _timeline(self, start: Any, duration: str | timedelta) -> tuple[pd.DataFrame, pd.DataFrame]:
        try:
            first = int(np.datetime64(start, "ms").astype(np.int64))
        except ValueError:
            remedy = "Write it like 1995-01-15 or 1995-01-15T06:00."
            raise InputError(f"'{start}' is not a time.", remedy) from None
        if not self.weather.known & Intervals.between(first, first + ticks(duration)):
            problem = f"the record has no known weather in the {duration} from {start}."
            raise InputError(problem, "Take a time from `sailings`.")
        return timeline(self._accounts.field, first, first + ticks(duration))

    def timeline(self, start: Any, duration: str | timedelta = "60d") -> pd.DataFrame:
        """What production and each tanker were doing from `start` (UTC), with a row for each stretch."""
        return self._timeline(start, duration)[0]

    def contents(self, start: Any, duration: str | timedelta = "60d") -> pd.DataFrame:
        """What storage and each tanker held, by the hours from `start`; they change evenly between rows."""
        return self._timeline(start, duration)[1]

    def month_near(self, percentile: float, *, with_loss: bool = False) -> pd.Timestamp:
        """The start of the month with that percentile of production downtime, among the best-known months.

        With `with_loss`, only those that lose production count, unless none does.
        """
        accounts, lost = self._accounts, self._accounts.production_down()["total"]
        months = np.flatnonzero(accounts.known >= 0.9 * accounts.known.max())
        if with_loss and (losing := lost[months] > _LEAST_LOSS).any():
            months = months[losing]
        ranked = months[np.argsort(lost[months] / accounts.known[months])]
        month = ranked[round(percentile / 100 * (ranked.size - 1))]
        start = max(int(self.weather.calendar.months.edges[month]), self.weather.start)
        return pd.Timestamp(np.datetime64(start, "ms"))

    def headline(self) -> dict[str, float]:
        figures = {f"{name}.{group}": getattr(self, name)[group] for name in _DOWNTIMES for group in GROUPS}
        figures["volumes.produced_per_year"] = self.volumes["produced_per_year"]
        return figures | {"cargoes.per_year": self.cargoes["per_year"]}

    def _in_brief(self) -> str:
        total, weather = (100 * self.production_downtime[group] for group in ("total", "weather"))
        return f"a production downtime of {total:.3g} % (weather {weather:.3g} %)"

    def _findings(self) -> dict[str, Any]:
        return {
            "name": self.study.name,
            "unit": self.study.unit,
            **{
                name: getattr(self, name).to_dict() for name in (*_DOWNTIMES, "volumes", "stoppages_per_year")
            },
            "cargoes": self._cargoes(self._accounts.sailings),
            "lost_by_cause": self.lost_by_cause.to_dict("records"),
            "tankers": self._tanker_findings,
            "by_month": self._by_month,
            "by_year": self._by_year,
            "record": self.weather.summary(),
            "study": self.study.model_dump(mode="json", exclude_defaults=True),
        }


def _frame(findings: dict[Any, dict[str, Any]], name: str) -> pd.DataFrame:
    return pd.json_normalize(list(findings.values())).set_index(pd.Index(list(findings), name=name))
