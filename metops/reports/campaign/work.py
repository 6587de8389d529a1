"""The list of the work: each task and its rules, in plain words."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

import pandas as pd

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.distributions import Distribution
from metops.core.text import counted, first_few
from metops.core.units import NAUTICAL_MILE
from metops.forecasts.alpha import Alpha
from metops.forecasts.trend import Trend
from metops.models.campaign.inputs import PricedWork
from metops.reports.campaign.pooling import Pools
from metops.reports.campaign.times import CampaignResult, unit_of
from metops.reports.wording import paragraph
from metops.sequencing.learning import Learning
from metops.sequencing.listing import ListedTask
from metops.sequencing.speed import speed_text
from metops.sequencing.tasks import Entry, Linked, Repeat, Task, children, contingency_text
from metops.sequencing.voyages import Voyage

TASK_FORMATS = {"Hours": ",.6g", "Times": ",.0f", "Day rate": ",.0f", "Standby rate": ",.0f"}
_LAWS = {"pert": "PERT", "weibull": "Weibull"}


def _time_text(time: timedelta | None) -> str:
    return format_duration(ticks(time or timedelta(0)))


def duration_words(time: timedelta | Distribution | None) -> str:
    if not isinstance(time, Distribution):
        return _time_text(time)
    law = _LAWS.get(time.law, time.law)
    if time.values:
        return f"one of {first_few([_time_text(value) for value in time.values])}" + (
            " (weighted)" if time.weights else ""
        )
    if time.max is not None:
        likeliest = "" if time.mode is None else f", most likely {_time_text(time.mode)}"
        return f"{_time_text(time.min)} to {_time_text(time.max)}{likeliest} ({law})"
    form = [law]
    if time.cov:
        form.append(f"coefficient of variation {time.cov:g}")
    if time.shape:
        form.append(f"shape {time.shape:g}")
    return f"{time.mean_hours:,.6g}h on average ({', '.join(form)})"


def _learning_words(learning: Learning) -> str:
    if not isinstance(learning, tuple):
        return f"learning rate {100 * learning:g}%"
    passes = "pass takes" if len(learning) == 1 else "passes take"
    return f"the first {passes} {first_few([f'{factor:g}' for factor in learning])} times as long"


def has_places(result: CampaignResult) -> bool:
    return bool(result.study.sites or result.study.routes)


def sites_of_tasks(entries: Sequence[Entry], around: str | None = None) -> list[str | None]:
    """For each task in turn, its own or else that of the nearest block that has one."""
    sites = []
    for entry in entries:
        if isinstance(entry, Linked | Repeat):
            sites += sites_of_tasks(children(entry)[1], entry.site or around)
        elif isinstance(entry, Task):
            sites.append(entry.site or around)
    return sites


def _place_words(bound: ListedTask, site: str | None) -> Iterator[str]:
    if not isinstance(voyage := bound.task, Voyage) or voyage.speed is None:
        yield from [f"at {site}"] if site else []
        return
    miles = sum(each.leg.metres for each in voyage.legs) / NAUTICAL_MILE
    yield f"route {voyage.route}{' reversed' if voyage.reverse else ''}, {round(miles, 1):,g} nmi"
    yield f"speed {speed_text(voyage.speed)}"
    if len(voyage.passages) > 1 and not bound.linked:
        yield f"can wait in {counted(len(voyage.passages) - 1, 'haven')}"


def _shelter_words(result: CampaignResult, bound: ListedTask) -> Iterator[str]:
    for _, shelter in bound.shelters if bound.task.mode != "wait" else ():
        site = shelter.limits[0].site
        limits = ", ".join(result.weather.written(shelter.limits)) + (f" at {site}" if site else "")
        yield f"shelters {f'{_time_text(shelter.transit)} away ' if shelter.transit else ''}unless {limits}"


def _task_rules(written: ListedTask) -> str:
    task = written.task
    rules = ["linked"] if written.linked else [task.mode.replace("_", " ")]
    rules += [f"takes {duration_words(task.duration)}"] if isinstance(task.duration, Distribution) else []
    rules += [f"coefficient of variation {task.cov:g}"] if task.cov else []
    rules += [_learning_words(written.learning)] if written.learning else []
    rules += (
        [f"its window is {contingency_text(task.contingency)} longer, for contingency"]
        if task.contingency
        else []
    )
    rules += [f"starts only if {', '.join(map(str, task.start_limits))}"] if task.start_limits else []
    rules += [f"minimum window {_time_text(task.min_window)}"] if task.min_window else []
    rules += [f"stopping takes {_time_text(task.stop_delay)}"] if task.stop_delay else []
    rules += [f"restart delay {_time_text(task.restart_delay)}"] if task.restart_delay else []
    for slow in task.reduced_rate:
        rules.append(f"{100 * slow.rate:g}% speed when {', '.join(map(str, slow.when))}")
    rules += [f"on {task.vessel}"] if task.vessel else []
    rules += [task.heading.description] if task.heading else []
    if isinstance(written.forecast, Trend | Alpha):
        rules.append("trend forecast" if isinstance(written.forecast, Trend) else "alpha factor")
    return "; ".join(rules)


def task_row(
    result: CampaignResult, written: ListedTask, bound: ListedTask, site: str | None, payer: Any
) -> dict[str, Any]:
    """A task in the list of the work, in `TASK_FORMATS`. `payer` has the rates that the task does not give.

    Only the `bound` task, which is that of the schedule, has its legs, its shelters and the sites of its limits.
    """
    hours = bound.task.mean_duration / HOUR
    is_rounded = isinstance(bound.task.duration, Distribution) or bound.task.route
    limits = (bound if has_places(result) else written).task.limits
    row = {
        "Hours": round(hours, 2) if is_rounded else hours,
        "Times": written.repeats,
        "Limits": ", ".join(result.weather.written(limits)) or "none",
        "Rules": "; ".join(
            [*_place_words(bound, site), _task_rules(written), *_shelter_words(result, bound)]
        ),
    }
    if result._is_costed:
        row["Day rate"], row["Standby rate"] = result.study.rates(written.task, payer)
    return row


def hours_note(tasks: list[ListedTask]) -> str:
    """What the column of hours holds, where passes differ."""
    remarks = []
    if any(isinstance(each.task.duration, Distribution) for each in tasks):
        remarks.append("on average if its time is random")
    if any(each.learning for each in tasks):
        remarks.append("before any learning")
    return paragraph(
        f"A task's hours are for one pass, {', and '.join(remarks)}." if remarks else "",
        "A voyage's hours are those in calm water." if any(each.task.route for each in tasks) else "",
    )


def interruption_words(work: PricedWork) -> list[str]:
    words = [
        f"{each.name}: {duration_words(each.duration)}, due every {_time_text(each.every)}"
        for each in work.breaks
    ]
    if (breakdown := work.breakdown) and breakdown.share is not None:
        words.append(f"Breakdown: {100 * breakdown.share:g}% of the working time")
    elif breakdown:
        life, repair = duration_words(breakdown.life), duration_words(breakdown.repair)
        words.append(f"Breakdown: the work between failures is {life}, and a repair takes {repair}")
    return words


def pooled_work(result: CampaignResult, tasks: pd.DataFrame, like: Pools) -> pd.DataFrame:
    """Rows of `task_row` for the like tasks that are most work, and one with the time of the rest."""
    work = tasks["Hours"] * tasks["Times"]
    pools = like.largest(work, "tasks")
    rows = pools.rows(tasks, summed=["Times"], shared=tasks.columns)
    if pools.has_rest:
        hours = work.iloc[pools.members[-1]].sum()
        rows["Rules"] = [*rows["Rules"].iloc[:-1], f"{unit_of(result).text(hours)} of work in all"]
    return rows
