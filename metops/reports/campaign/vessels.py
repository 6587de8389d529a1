"""What an operation's report says about its limits, its vessels and its forecasts."""

from collections.abc import Mapping

import pandas as pd

from metops.core.clock import HOUR
from metops.core.text import counted, percent_text
from metops.forecasts.alpha import Alpha
from metops.models.campaign.operation_result import OperationResult
from metops.reports.campaign.times import unit_of
from metops.reports.campaign.vessel_charts import (
    MOST_PANELS,
    label_of,
    limiting_compared_chart,
    limiting_curves_chart,
    limiting_maps_chart,
    rao_chart,
    response_chart,
    responses_compared_chart,
)
from metops.reports.document import Block, Facts, Section, Table
from metops.reports.wording import paragraph
from metops.vessels.limiting import HIGHEST_HS
from metops.vessels.response_curves import USUAL_FACTORS, response_curves
from metops.vessels.weather import rao_providers, vessel_title

_NEVER_FAILS = "none"
_MOTION_NOTE = "For a motion, α is that of the Hs at which it would reach its limit in each sea state."


def _has_vessel(result: OperationResult) -> bool:
    return bool(result.study.fleet.by_name)


def _governing(result: OperationResult) -> pd.DataFrame:
    return result.limits[result.limits["governs"]].set_index("task_index")


def governing_sentence(result: OperationResult) -> str:
    """Of the variables whose limits govern a task, the one that loses most time."""
    governing = _governing(result)
    if not _has_vessel(result) or governing.empty or result.lost_by_cause.empty:
        return ""
    governed = governing["variable"].value_counts()
    shares = result.lost_by_cause.groupby("group")["share"].sum().reindex(governed.index, fill_value=0)
    variable = shares.idxmax()
    return (
        f"Limits on {'Hs' if variable == 'hs' else variable} matter most: they govern "
        f"{counted(governed[variable], 'task')} of {len(result.task_names)}, "
        f"and cause {percent_text(shares[variable])} of the lost time."
    )


def failures_sentence(result: OperationResult) -> str:
    if not result.can_fail_to_start or pd.isna(result.failed_starts):
        return ""
    return (
        f"On the trend forecast a run has {result.failed_starts:.2f} failed starts on average, "
        f"which lose {unit_of(result).text(result.lost_work_hours)} of work."
    )


def limit_sections(result: OperationResult) -> list[Section]:
    vessels = [
        section
        for name in rao_providers(result.weather)
        for section in (_vessel_section(result, name), _response_section(result, name))
    ]
    return [_governing_section(result), _forecast_section(result), *vessels]


def _governing_section(result: OperationResult) -> Section:
    limits, title = result.limits, "The limit that governs each task"
    if not (_has_vessel(result) or limits["task_index"].duplicated().any()) or _governing(result).empty:
        return Section(title, [])
    unit = unit_of(result)
    names = {
        "task": "Task",
        "limit": "Limit",
        "fails": "Fails",
        "fails_alone": "Fails alone",
        "lost_hours": f"Mean lost ({unit.symbol})",
    }
    note = (
        "The limit that costs these runs the most time governs. 'Fails' is a share of all the known time. 'Fails "
        "alone' is when the task's other limits hold, and so the most time that relaxing this one could gain."
    )
    if result.voyages:
        note += " A voyage's limit fails whenever it does on any leg."
    formats = {"Fails": ".1%", "Fails alone": ".1%", names["lost_hours"]: unit.fine_spec}
    every = limits[list(names)].rename(columns=names).set_index("Task")
    chief = every[limits["governs"].to_numpy()]
    governing = Table("Governing limits", chief, formats, note, terminal=_has_vessel(result), sheet=False)
    return Section(title, [governing, Table("How often each limit fails", every, formats, note, page=False)])


def _forecast_section(result: OperationResult) -> Section:
    blocks: list[Block] = []
    if result.can_fail_to_start:
        unit = unit_of(result)
        names = {"failed_starts": "Failed starts", "lost_work_hours": f"Lost work ({unit.symbol})"}
        frame = result.tasks[list(names)].rename(columns=names).rename_axis("Task")
        frame.loc["Whole sequence"] = result.failed_starts, result.lost_work_hours
        formats = {"Failed starts": ".3f", names["lost_work_hours"]: unit.fine_spec}
        blocks.append(Table("Failed starts in a mean run", frame, formats, terminal=True))
    rows = []
    for name, task in zip(result.task_names, result.listed_tasks, strict=True):
        if isinstance(task.forecast, Alpha):
            planned, reference = task.forecast.periods(task.span)
            rows.append((name, planned / HOUR, reference / HOUR, ", ".join(map(str, task.limits))))
    if rows:
        frame = pd.DataFrame(rows, columns=["Task", "Planned (h)", "Reference (h)", "Limits on the forecast"])
        note = _MOTION_NOTE if any("α" in limits for *_, limits in rows) else ""
        blocks.append(Table("Alpha factors", frame.set_index("Task"), ",.6g", note, terminal=True))
    if blocks:
        blocks.append(Facts({"Rule": result.conventions["foresight"]}, terminal=True))
    return Section("Forecasts", blocks)


def _vessel_section(result: OperationResult, name: str) -> Section:
    title, entries = vessel_title(name), [entry for entry in result.limiting_hs if entry.vessel == name]
    providers = rao_providers(result.weather)
    rao, conditions = providers[name].raos[name], providers[name].conditions
    blocks: list[Block] = []
    if entries:
        shown = entries[:MOST_PANELS]
        text = (
            "These are the highest seas in which a task's limits on waves and motions hold, without scatter and "
            f"up to {HIGHEST_HS:g} m. Limits on wind and on station keeping are left out."
        )
        if any(isinstance(task.forecast, Alpha) for task in result.listed_tasks):
            text += " Alpha factors are applied."
        if len(entries) > len(shown):
            text += " The workbook has the tasks that are not drawn."
        blocks += [text, limiting_curves_chart(shown, conditions, title), limiting_maps_chart(shown, title)]
        grids = [entry.table.rename(columns="{:g}°".format).reset_index(names="Tp (s)") for entry in entries]
        frame = pd.concat(grids, keys=map(label_of, entries), names=["Task"]).droplevel(1)
        note = "By wave heading; 180° is a head sea."
        blocks.append(Table(f"Limiting Hs (m), {name}", frame, ".2f", note, page=False))
    waves = [conditions.stated.get(key, "") for key in ("spectrum", "wave_period", "wave_direction")]
    basis = {"RAOs" if len(providers) == 1 else f"RAOs of {title}": rao.statement, "Waves": paragraph(*waves)}
    return Section(f"Limiting Hs of {title}", [*blocks, rao_chart(rao, title), Facts(basis, True)])


def _response_section(result: OperationResult, name: str) -> Section:
    title = f"Response of {vessel_title(name)}"
    own = rao_providers(result.weather)[name].conditions.sea.tz_factor
    factors = sorted({*USUAL_FACTORS, own})
    if not (curves := response_curves(result.weather, name, factors)):
        return Section(title, [])
    columns = {
        f"{each.title}, Tz = {factor:g} √Hs": each.table[factor] for each in curves for factor in factors
    }
    frame = pd.DataFrame(columns).rename_axis("Hs (m)")
    table = Table(f"Response, {name}", frame, ".3f", page=False)
    return Section(title, [response_chart(curves, result.weather, name), table])


def compared_limits(results: Mapping[str, OperationResult]) -> list[Section]:
    """Why the alternatives differ, where they have vessels or forecasts."""
    if not any(_has_vessel(result) or result.study.forecast for result in results.values()):
        return []
    columns, facts = {}, {}
    for label, result in results.items():
        governing = _governing(result)
        words = [f"{row.limit} ({percent_text(row.fails, '.1%')})" for row in governing.itertuples()]
        tasks = range(len(result.task_names))
        by_task = pd.Series(words, governing.index, object).reindex(tasks, fill_value=_NEVER_FAILS)
        columns[label] = by_task.set_axis(pd.MultiIndex.from_tuples(list(enumerate(result.task_names))))
        facts[label] = paragraph(governing_sentence(result), failures_sentence(result))
    frame = pd.DataFrame(columns).droplevel(0).rename_axis("Task")
    blocks: list[Block] = [
        Table("Governing limit (time that it fails)", frame, terminal=True),
        Facts({label: text for label, text in facts.items() if text}, terminal=True),
    ]
    if chart := limiting_compared_chart(results):
        blocks.append(chart)
    responses = responses_compared_chart(results)
    return [Section("What governs", blocks), Section("Response", [responses] if responses else [])]
