"""What a report says about its record."""

from functools import reduce
from operator import and_
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from metops.core.clock import YEAR, format_duration
from metops.core.intervals import Intervals
from metops.core.periods import month_of, month_starts
from metops.core.text import counted, format_position, listed, percent_text
from metops.core.types import LatLon
from metops.models.places import PlaceSettings
from metops.records.record import position_of
from metops.records.synthetic import source_in
from metops.reports.document import DATE, Chart, Facts, Section, Table
from metops.reports.figures import BLUE
from metops.reports.plotting import Figure
from metops.reports.wording import MONTH_LABELS, hours_and_days
from metops.weather.sites import SiteWeather
from metops.weather.study_weather import Weather


class _Place(NamedTuple):
    sites: list[SiteWeather]  # the legs of a route, or else one
    positions: set[LatLon | None]  # of their weather


def date_text(time: int, unit: str = "D") -> str:
    return str(np.datetime64(time, "ms").astype(f"datetime64[{unit}]")).replace("T", " ")


def record_line(weather: Weather | None) -> str:
    if weather is None:
        return ""
    length = weather.end - weather.start
    span = f"{length / YEAR:,.1f} years" if length >= YEAR else f"only {hours_and_days(length / 3_600_000)}"
    place = _where(weather)
    dates = f"{date_text(weather.start)} to {date_text(weather.end - weather.step)}"
    known = weather.known.total / length
    gaps = f"; {percent_text(known)} of it is known" if known < 0.995 else ""
    if synthetic := weather.site.reading.synthetic:
        return f"Based on {span} of synthetic weather{place}, made from {source_in(synthetic)}{gaps}"
    return f"Based on {span} of weather{place}, {dates}{gaps}"


def _where(weather: Weather) -> str:
    in_use = weather.sites_in_use
    routes, sites = {site.route for site in in_use if site.route}, [site for site in in_use if not site.route]
    if not routes and len(sites) <= 1:
        position = (sites[0] if sites else weather.site).position
        return f" at {format_position(*position)}" if position else ""
    counts = (("at", len(sites), "site"), ("on", len(routes), "route"))
    return " " + listed([f"{word} {counted(count, noun)}" for word, count, noun in counts if count])


def no_closure_sentence(start: int, end: int) -> str:
    """Why a record gives no yearly closure and, if it would with other years, which."""
    first = month_of(start - 1) + 1
    if month_starts(np.array([first + 12]))[0] > end:
        return "The record spans no whole year, so it gives no longest closure."
    month = MONTH_LABELS[first % 12]
    return (
        "The record holds none of its weather years in full, so it gives no longest closure. "
        f"With --year-start {month} it would, though that may split a winter."
    )


def coverage_section(weather: Weather | None) -> Section:
    if weather is None:
        return Section("The weather record", [])
    summary = weather.summary()
    filled = [
        f"{counted(count, 'sample')} of {name}" for name, count in weather.interpolated.items() if count
    ]
    gaps = f"{summary['gaps']:,}; the longest lasts {hours_and_days(summary['longest_gap_hours'])}"
    facts = {
        "Period": f"{date_text(weather.start, 'm')} to {date_text(weather.end - weather.step, 'm')} UTC, "
        f"every {format_duration(weather.step)}",
        "Variables used": ", ".join(weather.variables) or "none",
        "Known": f"{percent_text(summary['known_fraction'], '.2%')} of the time",
        "Gaps": gaps if summary["gaps"] else "none",
        "Interpolated": listed(filled) if filled else "nothing",
    }
    if places := _places(weather):
        facts |= _notes_by_place(places)
    elif summary["notes"]:
        facts["How it was read"] = "\n".join(summary["notes"])
    charts = [_coverage_chart(weather)] if summary["gaps"] else []
    tables = [_places_table(places)] if places else []
    return Section("The weather record", [*tables, *charts, Facts(facts)])


def _places(weather: Weather) -> dict[str, _Place]:
    """Each site whose weather is used, and each record that a route takes its weather from."""
    study, places = weather.settings, dict[str, _Place]()
    if not (isinstance(study, PlaceSettings) and any(site.name for site in weather.sites_in_use)):
        return places
    for site in weather.sites_in_use:
        label, position = "Main site" if site.name is None else f"Site {site.name}", site.position
        if site.route:  # a leg's own position is its middle, and not where its weather is from
            label, position = f"Route {site.route}", position_of(site.record)
            match study.geography.sites[site.name].source:
                case ("sites", name):
                    label, position = (
                        f"{label}, from {name}",
                        study.geography.sites[str(name)].position or position,
                    )
                case None:
                    position = study.position or position
        place = places.setdefault(label, _Place([], set()))
        place.sites.append(site)
        place.positions.add(position)
    return places


def _places_table(places: dict[str, _Place]) -> Table:
    frame = pd.DataFrame(map(_place_row, places.values()), pd.Index(list(places), name="Place"))
    note = (
        "Dates are in UTC. 'Known' is the share of a record's own span in which all that the study uses of it is "
        "known, in every cell. The figures rest on the time that all the places share, which is described below."
    )
    return Table("The weather of each place", frame, {"From": DATE, "To": DATE, "Known": ".2%"}, note)


def _notes_by_place(places: dict[str, _Place]) -> dict[str, str]:
    """A record that several places have is told of once."""
    labels: dict[str, list[str]] = {}
    for label, place in places.items():
        labels.setdefault("\n".join(place.sites[0].reading.notes), []).append(label)
    return {f"How it was read: {min(own, key=len)}": notes for notes, own in labels.items() if notes}


def _place_row(place: _Place) -> dict[str, object]:
    (sites, positions), first = place, place.sites[0]
    name, *others = [Path(file["path"]).name for file in first.reading.inputs] or ["in memory"]
    files = f"{name} and {len(others):,} more" if others else name
    position = format_position(*at) if (at := next(iter(positions))) else "not stated"
    known: Intervals = reduce(and_, (site.known() for site in sites))
    return {
        "Record": f"synthetic, from {files}" if first.reading.synthetic else files,
        "Position": position if len(positions) == 1 else counted(len(positions), "cell"),
        "Step": format_duration(first.step),
        "From": pd.Timestamp(date_text(first.start)),
        "To": pd.Timestamp(date_text(first.end - first.step)),
        "Variables": ", ".join(dict.fromkeys(name for site in sites for name in site.values)),
        "Known": known.total / (first.end - first.start),
    }


def _coverage_chart(weather: Weather) -> Chart:
    def draw(figure: Figure) -> None:
        from matplotlib.colors import LinearSegmentedColormap
        from matplotlib.ticker import MaxNLocator

        coverage = weather.coverage()
        axes = figure.subplots()
        colours = LinearSegmentedColormap.from_list("known", ["#f6d9b0", BLUE])
        years = np.append(coverage.index, coverage.index[-1] + 1) - 0.5
        few = len(coverage) <= 100
        mesh = axes.pcolormesh(
            years, np.arange(13) - 0.5, 100 * coverage.T, cmap=colours, vmin=0, vmax=100,
            edgecolors="white" if few else "none", linewidth=0.5, rasterized=not few,
        )  # fmt: skip
        axes.set(yticks=range(12), yticklabels=MONTH_LABELS, ylim=(11.5, -0.5))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.grid(False)
        figure.colorbar(mesh, label="known (%)", pad=0.015)

    return Chart("The share of each month in which every variable that the study uses is known.", draw, 2.4)
