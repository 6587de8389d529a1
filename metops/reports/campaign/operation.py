"""The waiting-on-weather report."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from metops.core.text import listed
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.starts import BackToBack
from metops.reports.campaign import common, compared, exposure, vessels, work
from metops.reports.campaign.charts import causes_chart
from metops.reports.campaign.finish import finishes_compared_section, finishes_compared_sentence
from metops.reports.campaign.layout import campaign_document
from metops.reports.campaign.pooling import Pools, add_up_causes, like_ones, quoted, task_traits, with_extract
from metops.reports.campaign.timeline import operation_timeline
from metops.reports.campaign.times import unit_of
from metops.reports.campaign.voyages import voyages_compared_section
from metops.reports.coverage import coverage_section
from metops.reports.document import Block, Chart, Document, Facts, Report, Section, Table, shown
from metops.reports.tables import brief, columns_under, stats_table
from metops.reports.time_units import TimeUnit
from metops.reports.wording import in_currency, money_text, paragraph
from metops.sequencing.causes import WEATHER
from metops.weather.calendar_limits import on_calendar

_CAUSES_SHOWN = 10
_WHOLE = "Whole sequence"


def _document(result: OperationResult) -> Document:
    like = _like_tasks(result)
    pools = like.largest(_lost_shares(result), "tasks")
    limits = [_with_fewer_rows(section, result, pools) for section in vessels.limit_sections(result)]
    active = f"{shown(result.active_fraction, '.0%')} of the time is active"
    return campaign_document(
        result,
        "Waiting on weather",
        findings=_findings(result, like),
        figures=[unit_of(result).figure("Mean lost time", result.lost_hours["mean"], active)],
        losses=[_lost_time(result, like, pools), *limits],
        cost=_cost(result),
        timelines=common.timelines_section(result, partial(operation_timeline, pools=pools)),
        work=Section("The work", _work(result, like)),
    )


def _like_tasks(*results: OperationResult) -> Pools:
    """Those that are alike in each of the results, which have the same names."""
    traits = zip(*(map(task_traits, result.listed_tasks) for result in results), strict=True)
    return like_ones(results[0].task_names, list(traits))


def _lost_shares(result: OperationResult) -> pd.Series:
    """Each task's share of the lost time. Unlike its mean, that is known even if no run finishes."""
    shares = result.lost_by_cause.groupby("task_index")["share"].sum()
    return shares.reindex(range(len(result.task_names)), fill_value=0)


def _pooled_causes(result: OperationResult, pools: Pools) -> pd.DataFrame:
    """As `lost_by_cause`, with the label and the index of each row in place of its tasks'."""
    if not pools.pools_any:
        return result.lost_by_cause
    rows = result.lost_by_cause["task_index"].map(pools.row_of)
    return add_up_causes(
        result.lost_by_cause.assign(task_index=rows, task=[pools.labels[row] for row in rows])
    )


def _findings(result: OperationResult, like: Pools) -> str:
    if not common.finishes(result):
        return ""
    sentences = [_categories_sentence(result)]
    if len(causes := _pooled_causes(result, like)):
        worst = causes.loc[causes["share"].idxmax()]
        share = shown(worst["share"], ".0%")
        by_cause = causes.groupby("cause")["share"].sum()
        if by_cause.max() > by_cause[worst["cause"]]:  # it is spread over many tasks
            sentences.append(
                f"The largest cause is {by_cause.idxmax()}: {shown(by_cause.max(), '.0%')} of the lost time."
            )
        else:
            sentences.append(
                f"The largest loss is in {quoted(worst['task'])} ({worst['cause']}): {share} of the lost time."
            )
    return paragraph(
        *sentences,
        exposure.shelter_sentence(result),
        vessels.governing_sentence(result),
        vessels.failures_sentence(result),
    )


def _task_stats(result: OperationResult, quantity: str, whole: pd.Series) -> pd.DataFrame:
    stats = columns_under(result.tasks, quantity)
    stats.index = [
        f"{name} × {count}" if count > 1 else name for name, count in result.tasks["repeats"].items()
    ]
    return pd.concat([stats, whole.to_frame(_WHOLE).T[stats.columns]]).rename_axis("Task")


def _lost_time(result: OperationResult, like: Pools, pools: Pools) -> Section:
    elapsed = _task_stats(result, "elapsed_hours", result.elapsed_hours)
    lost = _task_stats(result, "lost_hours", result.lost_hours)
    causes, unit = result.lost_by_cause, unit_of(result)
    stops = {"Stops": [*result.tasks["stops"], result.stops]} if result.stops > 0 else {}
    columns = {
        "Duration": [*result.tasks["duration_hours"], result.duration_hours],
        "Mean elapsed": elapsed["mean"].to_numpy(),
        "Mean lost": lost["mean"].to_numpy(),
        "P90 lost": lost["p90"].to_numpy(),
        "Active": [*result.tasks["active_fraction"], result.active_fraction],
        **stops,
        "Main cause": _main_causes(causes, len(lost)),
    }
    tasks = result.listed_tasks
    note = ""
    if any(task.linked for task in tasks):
        note += "A linked group's waiting falls to its first task. "
    if any(task.repeats > 1 for task in tasks):
        note += "A repeated task's figures are totals over its repeats. "
    if stops:
        note += "Stops are how often begun work is halted in a mean run."
    # Back to back, the question is what share of the vessel's time is active, and the full table answers it.
    in_full = isinstance(result.study.starts, BackToBack)
    formats = dict.fromkeys(columns, unit.fine_spec) | {"Active": ".1%", "Stops": ",.2f"}
    by_task = Table(
        f"{unit.name.capitalize()} by task", pd.DataFrame(columns, lost.index), formats, note, not in_full
    )
    rows = pools.rows(by_task.frame, summed=["Duration", "Mean elapsed", "Mean lost", *stops])
    rows = rows.assign(Active=1 - rows["Mean lost"] / rows["Mean elapsed"])
    rows["Main cause"] = _main_causes(_pooled_causes(result, pools), len(rows))
    blocks: list[Block] = [*with_extract(by_task, rows, totals=True)]
    if in_full:
        table = _completion_table(elapsed, lost, columns["Active"], unit)
        means = pools.rows(table.frame, summed=["Mean", "Lost mean"]).assign(Active=rows["Active"].to_numpy())
        blocks += with_extract(table, means, totals=True)
    if len(causes):
        chart = _causes_chart(_pooled_causes(result, pools), rows["Mean lost"].iloc[:-1], unit)
        blocks = [
            _categories_table(causes, unit),
            chart,
            *blocks,
            *_causes_tables(causes, _pooled_causes(result, like), unit),
        ]
    # Of these figures only the mean adds up, and the page has that already.
    blocks += [
        stats_table(
            f"Elapsed {unit.name} by task",
            elapsed,
            counting="Runs",
            spec=unit.fine_spec,
            page=not pools.pools_any,
        )
    ]
    blocks += [
        stats_table(f"Lost {unit.name} by task", lost, counting="Runs", spec=unit.fine_spec, page=False)
    ]
    return Section("Lost time by task and cause", [*blocks, *exposure.operation_blocks(result)])


def _categories_table(causes: pd.DataFrame, unit: TimeUnit) -> Table:
    columns = {f"Mean {unit.name}": "hours", "Share": "share"}
    formats = dict(zip(columns, (unit.spec, ".1%"), strict=True))
    frame = pd.DataFrame(
        {heading: common.lost_by_category(causes, name) for heading, name in columns.items()}
    )
    title, is_mixed = "Weather, calendar and other lost time", (causes["category"] != WEATHER).any()
    return Table(title, frame.rename_axis("Lost to"), formats, common.CATEGORY_NOTE, terminal=is_mixed)


def _categories_sentence(result: OperationResult) -> str:
    weather, calendar, other = common.lost_by_category(result.lost_by_cause, "hours")
    if not calendar + other > 0:
        return ""
    parts = {"waiting on weather": weather, "the calendar": calendar, "other causes": other}
    losses = (f"{unit_of(result).text(hours)} to {cause}" for cause, hours in parts.items() if hours > 0)
    return f"A mean run loses {listed(losses)}."


def _main_causes(causes: pd.DataFrame, rows: int) -> list[str]:
    largest = (
        causes.sort_values("share", ascending=False).drop_duplicates("task_index").set_index("task_index")
    )
    return [largest["cause"].get(index, "") for index in range(rows)]


def _completion_table(elapsed: pd.DataFrame, lost: pd.DataFrame, active: object, unit: TimeUnit) -> Table:
    columns = {
        f"{quantity}{name}".capitalize(): stats[name].to_numpy(float)
        for quantity, stats in (("", elapsed), ("Lost ", lost))
        for name in ("mean", "std", "max", "min")
    }
    frame = pd.DataFrame({**columns, "Active": active}, elapsed.index)
    formats = dict.fromkeys(columns, unit.fine_spec) | {"Active": ".1%"}
    return Table(f"Elapsed and lost {unit.name}", frame, formats, terminal=True)


def _causes_chart(causes: pd.DataFrame, mean_lost: pd.Series, unit: TimeUnit) -> Block:
    """A bar for each row of `mean_lost`."""
    in_hours = causes["hours"].notna().all()
    grid = causes.pivot_table("hours" if in_hours else "share", "task_index", "group", "sum", 0)
    grid = grid.reindex(range(len(mean_lost)), fill_value=0)
    caption = "Where the time is lost. Limits that fail together share the time equally."
    if in_hours and not np.allclose(grid.sum(axis=1), mean_lost, rtol=0, atol=0.05):
        caption += (
            " The bars share out the whole sequence's mean. The table has each task's own mean, which differs "
            "because some runs are censored."
        )
    grid = grid.set_axis(mean_lost.index)
    if in_hours:
        return causes_chart(grid / unit.hours, f"mean lost time ({unit.symbol})", caption)
    return causes_chart(grid, "share of the lost time", caption, ".1%")


def _causes_tables(causes: pd.DataFrame, pooled: pd.DataFrame, unit: TimeUnit) -> list[Table]:
    causes, pooled = (
        each.sort_values("share", ascending=False).set_index("task") for each in (causes, pooled)
    )
    largest, rest = pooled.iloc[:_CAUSES_SHOWN], pooled.iloc[_CAUSES_SHOWN:]
    if len(rest):
        others = (
            rest[["hours", "share"]].sum(min_count=1).to_frame("All others").T.assign(cause="", category="")
        )
        largest = pd.concat([largest, others])
    note = f"The {unit.name} add up to the sequence's mean lost time."
    return common.causes_tables(causes, largest, "Lost time by cause", note, unit)


def _with_fewer_rows(section: Section, result: OperationResult, pools: Pools) -> Section:
    """Pool the long tables by task in a section on limits, vessels or forecasts."""
    lost = _lost_shares(result).groupby(np.array(result.task_names)).sum()
    blocks: list[Block] = []
    for block in section.blocks:
        if not (isinstance(block, Table) and block.page and block.frame.index.name == "Task"):
            blocks.append(block)
        elif list(block.frame.index) == [*result.task_names, _WHOLE]:  # it has a total, so it adds up
            blocks += with_extract(block, pools.rows(block.frame, summed=block.frame.columns), totals=True)
        else:
            names = list(block.frame.index)
            like = like_ones(names, [tuple(cells) for _, *cells in block.rows()])
            rows = like.largest(lost.reindex(names), "tasks").rows(block.frame, shared=block.frame.columns)
            blocks += with_extract(block, rows, totals=False)
    return Section(section.title, blocks)


def _cost(result: OperationResult) -> Section:
    if not result.study.is_costed:
        return Section("Cost", [])
    currency = result.study.currency
    perfect, mean = result.cost_in_perfect_weather, result.cost["mean"]
    text = f"The work costs {money_text(perfect, currency)} {common.unhindered(result)}."
    if not np.isnan(mean):
        text += f" On average it costs {money_text(mean, currency)}."
    by_month, costs = common.cost_table(result), _task_stats(result, "cost", result.cost)
    title = f"Cost by task{in_currency(currency)}"
    by_task = stats_table(title, costs, counting="Runs", spec=",.0f", page=False)
    return Section("Cost", [text, by_month, brief(by_month, ["Mean", "Cost"]), by_task])


def _work(result: OperationResult, like: Pools) -> list[Block]:
    study = result.study
    rows = [
        work.task_row(result, each, each, site, study)
        for each, site in zip(result.listed_tasks, work.sites_of_tasks(study.tasks), strict=True)
    ]
    fixed = f"The fixed cost is {money_text(study.fixed_cost, study.currency)}." if study.is_costed else ""
    frame = pd.DataFrame(rows, pd.Index(result.task_names, name="Task"))
    table = Table("Tasks", frame, work.TASK_FORMATS, paragraph(work.hours_note(result.listed_tasks), fixed))
    blocks: list[Block] = [*with_extract(table, work.pooled_work(result, frame, like), totals=False)]
    if interruptions := work.interruption_words(study):
        blocks.append(Facts({"Interruptions": "\n".join(interruptions)}))
    return blocks


def _difference(results: Mapping[str, OperationResult]) -> str:
    """The cause that adds most lost time, from the quickest alternative to the slowest."""
    means = pd.Series({label: result.lost_hours["mean"] for label, result in results.items()}).dropna()
    if means.nunique() < 2:
        return ""
    best, worst = means.idxmin(), means.idxmax()
    least, most = (results[label].lost_by_cause.groupby("group")["hours"].sum() for label in (best, worst))
    added = most.sub(least, fill_value=0)
    # A shift that both have loses more only because something else has made the work longer.
    shared = set(results[best].weather.limits) & set(results[worst].weather.limits)
    added = added.drop([str(limit) for limit in on_calendar(shared)], errors="ignore")
    if not added.max() > 0:
        return ""
    cause, unit = added.idxmax(), compared.shared_unit(results)
    more, less = (f"{shown(hours.get(cause, 0), unit.spec)} {unit.symbol}" for hours in (most, least))
    return (
        f"The cause that differs most is '{cause}', which loses {more} with {worst} and {less} with {best}."
    )


def _tasks_compared(results: Mapping[str, OperationResult]) -> list[Section]:
    names = [result.task_names for result in results.values()]
    if len(names[0]) < 2 or any(other != names[0] for other in names):
        return []
    hours = {
        label: [*result.tasks["elapsed_hours.mean"], result.elapsed_hours["mean"]]
        for label, result in results.items()
    }
    frame = pd.DataFrame(hours, pd.Index([*names[0], _WHOLE], name="Task"))
    pools = _like_tasks(*results.values()).largest(frame.max(axis=1), "tasks")
    unit = compared.shared_unit(results)
    table = Table(f"Mean elapsed {unit.name} by task", frame, unit.fine_spec, terminal=len(results) <= 6)
    return [
        Section("Task by task", [*with_extract(table, pools.rows(frame, summed=frame.columns), totals=True)])
    ]


def _causes_compared(causes: Mapping[str, pd.DataFrame], caption: str, unit: TimeUnit) -> Chart:
    hours = pd.DataFrame([each.groupby("group")["hours"].sum() for each in causes.values()], list(causes))
    return causes_chart(hours / unit.hours, f"mean lost time ({unit.symbol})", caption)


def _compared(results: Mapping[str, OperationResult]) -> list[Section]:
    first_label, first = next(iter(results.items()))
    costed = {label: result for label, result in results.items() if result.study.is_costed}
    like = _like_tasks(first)
    return [
        finishes_compared_section(results),
        compared.intervals_section(results),
        *_tasks_compared(results),
        *(_with_fewer_rows(section, first, like) for section in vessels.compared_limits(results)),
        compared.months_section(results),
        compared.costs_section(costed),
        compared.causes_section(results, _causes_compared),
        exposure.shelter_compared_section(results),
        voyages_compared_section(results),
        Section(f"The work, with {first_label}", _work(first, like)),
        coverage_section(first.weather),
    ]


REPORT = Report(
    _document,
    headline=common.headline,
    compared=_compared,
    difference=lambda results: paragraph(finishes_compared_sentence(results), _difference(results)),
)
