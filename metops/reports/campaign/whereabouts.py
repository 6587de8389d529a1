"""Where a run is at each moment, and the weather that it has there."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from metops.core.clock import HOUR
from metops.core.intervals import Intervals
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.parallel_result import ParallelResult
from metops.models.campaign.parallel_times import events_by_sequence
from metops.reports.campaign.times import CampaignResult
from metops.reports.campaign.work import sites_of_tasks
from metops.reports.figures import INK, legend_label
from metops.reports.plotting import Axes, label_weather, legend_beside
from metops.sequencing.causes import CALENDAR, WEATHER
from metops.sequencing.events import Events
from metops.sequencing.schedule import Schedule
from metops.sequencing.voyages import Voyage
from metops.weather.sites import SiteWeather
from metops.weather.study_weather import Weather

IN_SHELTER = "in shelter"
_PLACE_COLOURS = (INK, "#1f9bd1", "#2e8b6a", "#7a5ea8", "#8c6d46", "#d47fb0")
_ELSEWHERE = "elsewhere"


class Stay(NamedTuple):
    """The time that a task, or a leg of a voyage, takes with its waiting."""

    place: str  # a site's name or a route's
    site: SiteWeather
    start: int
    end: int


def _sequences(result: CampaignResult, run: int) -> list[tuple[Schedule, Events]]:
    if isinstance(result, OperationResult):
        return [(result._runs.schedule, result._runs.events_of(run))]
    assert isinstance(result, ParallelResult)
    copies = result._runs.copies
    parts = events_by_sequence(result._runs.again(result._starts, run), copies)
    return [(copy.schedule, events) for copy, events in zip(copies, parts, strict=True)]


def stays_of(result: CampaignResult, run: int) -> Iterator[Stay]:
    """At the places whose weather the study uses."""
    in_use = {site.name: site for site in result.weather.sites_in_use}
    for schedule, events in _sequences(result, run):
        sites = sites_of_tasks(schedule.entries)
        for number, start, end in zip(events.activity, events.ready, events.end, strict=True):
            activity = schedule.activities[number]
            task, name = schedule.tasks[activity.task].task, sites[activity.task]
            if isinstance(task, Voyage):
                name = task.legs[activity.leg].leg.site
            if name in in_use and end > start:
                yield Stay(
                    f"on {task.route}" if task.route else _at(name), in_use[name], int(start), int(end)
                )


def _at(site: str | None) -> str:
    return "main site" if site is None else f"at {site}"


def draw_weather_met(axes: Axes, weather: Weather, variable: str, stays: list[Stay], origin: int) -> None:
    """A line of its own colour for each place, while work is there."""
    places = list(dict.fromkeys(stay.place for stay in stays))
    if len(places) > len(_PLACE_COLOURS):
        places = [*places[: len(_PLACE_COLOURS) - 1], _ELSEWHERE]
    parts: dict[str, list[Any]] = {place: [] for place in places}
    for place, site, start, end in stays:
        values = site.values.get(variable)
        if values is None and variable == "hs" and site.has(variable):
            values = site.recorded(variable)
        samples = np.arange(
            max((start - site.start) // site.step, 0), min(-((site.start - end) // site.step), site.size)
        )
        if values is not None and samples.size:
            times = np.append(np.maximum(site.start + samples * site.step, start), [end, end])
            levels = np.append(
                values[samples], [values[samples[-1]], np.nan]
            )  # the line breaks after each stay
            parts[place if place in parts else _ELSEWHERE].append([(times - origin) / HOUR, levels])
    lines, lowest = {}, 0.0
    for (place, own), hue in zip(parts.items(), _PLACE_COLOURS, strict=False):
        if own:
            hours, levels = np.hstack(own)
            (lines[place],) = axes.step(hours, levels, where="post", color=hue, linewidth=1, zorder=1.9)
            lowest = np.nanmin(levels, initial=lowest)
    legend_beside(axes, list(lines.values()), [legend_label(place, 18) for place in lines])
    label_weather(axes, weather, variable, lowest)


def with_shelter(result: CampaignResult, rows: pd.DataFrame, origin: int) -> pd.DataFrame:
    """The rows of a timeline, with the waiting that falls in a closure as the state `in shelter`."""
    if isinstance(result, ParallelResult):
        schedules = {copy.name: copy.schedule for copy in result._runs.copies}
    else:
        schedules = {"": result._schedules[None]}
    shelters = {shelter for each in schedules.values() for task in each.tasks for _, shelter in task.shelters}
    if not shelters:
        return rows
    closures, split = {shelter: shelter.closures(result.weather) for shelter in shelters}, []
    for row in rows.to_dict("records"):
        listed = schedules[row.get("sequence", "")].tasks[row["task_index"]]
        is_waiting = row["state"] == "waiting" and row.get("cause", WEATHER) in (WEATHER, CALENDAR)
        if not (is_waiting and listed.shelters):
            split.append(row)
            continue
        start = origin + round(row["after_hours"] * HOUR)
        on_site = whole = Intervals.between(start, start + round(row["hours"] * HOUR))
        for _, shelter in listed.shelters:
            on_site -= closures[shelter]
        for changes, times in (({}, on_site), ({"state": IN_SHELTER, "cause": ""}, whole - on_site)):
            split += [
                row | changes | {"after_hours": (begin - origin) / HOUR, "hours": length / HOUR}
                for begin, length in zip(times.start, times.lengths, strict=True)
            ]
    return pd.DataFrame(split)
