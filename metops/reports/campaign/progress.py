"""The S-curve and the milestones."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from metops.core.text import listed
from metops.reports.campaign.pooling import FEW, MOST_ROWS
from metops.reports.campaign.times import (
    PERCENTILES,
    CampaignResult,
    date_interval,
    is_dated,
    moment_format,
    moment_heading,
    moments,
    on_axis,
    time_axis,
    unit_of,
)
from metops.reports.document import Block, Chart, Plot, Section, Table
from metops.reports.figures import INK, RED, colour, legend_label, short
from metops.reports.plotting import Axes, Figure, legend_above, whole_ticks
from metops.reports.tables import brief, columns_under
from metops.reports.wording import CONFIDENCE, paragraph

_MOST_CURVES = 4
_LINES = {"p10": (":", 1.2), "p50": ("-", 2.0), "p90": ("--", 1.2)}
_FURTHEST_DEADLINE = 1.5  # times the longest curve; to draw a later one would squeeze the curves
_OWN_PERCENTILES = "Each point is a percentile of its own, so no single run follows a curve."


class _Curve(NamedTuple):
    name: str
    counting: str
    hours: pd.DataFrame  # the percentiles of the time at which the 1st, the 2nd and so on is done


def _curves_of_blocks(result: CampaignResult) -> list[_Curve]:
    """Those with the most passes, in the order written. One with far fewer would lie along the axis."""
    counts = result.progress.groupby("name", sort=False).size()
    drawn = counts[counts >= counts.max() / 2].nlargest(_MOST_CURVES).index
    return [
        _Curve(name, "Passes done", passes.set_index("pass")[PERCENTILES])
        for name, passes in result.progress.groupby("name", sort=False)
        if name in drawn
    ]


def _curve_of_tasks(result: CampaignResult) -> _Curve:
    tasks, ends = result.schedule.query("type == 'task'"), {}
    for name in PERCENTILES:
        spans = tasks[[f"begin_hours.{name}", f"end_hours.{name}", "repeats"]].itertuples(index=False)
        ends[name] = np.sort(
            np.concatenate([np.linspace(begin, end, count + 1)[1:] for begin, end, count in spans])
        )
    return _Curve("All tasks", "Tasks done", pd.DataFrame(ends, range(1, tasks["repeats"].sum() + 1)))


def s_curve(result: CampaignResult) -> list[Block]:
    """Its chart, and the workbook's tables."""
    if len(result.progress):
        curves = _curves_of_blocks(result)
        names = listed(f"'{short(curve.name)}'" for curve in curves)
        caption = f"The S-curve: how many passes of {names} are done."
    else:
        curves, caption = [_curve_of_tasks(result)], "The S-curve: how many tasks are done."
        if (result.schedule["repeats"] > 1).any():
            caption += " A repeated task's passes are spread evenly from its first to its last."
    if all(curve.hours.isna().all(axis=None) for curve in curves):
        return []
    blocks: list[Block] = [_chart(result, curves, paragraph(caption, _OWN_PERCENTILES))]
    for curve in curves:
        table = _table(result, f"S-curve, {curve.name}", curve.hours.rename_axis(curve.counting))
        table.plots = [
            Plot("progress", table.title, list(table.frame.columns), moment_heading(result).capitalize())
        ]
        blocks.append(table)
    if result.progress["name"].nunique() > len(curves):
        passes = result.progress.set_index("name").rename_axis("Block")
        blocks.append(every := _table(result, "Passes of every block", passes))
        every.frame.insert(0, "Pass", passes["pass"].to_numpy())
    return blocks


def _table(result: CampaignResult, title: str, hours: pd.DataFrame) -> Table:
    frame = pd.DataFrame({name.upper(): moments(result, hours[name]) for name in PERCENTILES}).set_axis(
        hours.index
    )
    formats = dict.fromkeys(frame.columns, moment_format(result)) | {"Pass": ",.0f"}
    note = f"When each is done: the {moment_heading(result)}. {_OWN_PERCENTILES}"
    return Table(title, frame, formats, note, page=False)


def _chart(result: CampaignResult, curves: list[_Curve], caption: str) -> Chart:
    last_hour = np.nanmax(np.concatenate([curve.hours.to_numpy().ravel() for curve in curves]))
    deadlines = [hours for hours in result.within.columns if hours <= _FURTHEST_DEADLINE * last_hour]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for index, curve in enumerate(curves):
            _draw_curve(
                axes, result, curve, colour(index), legend_label(curve.name) if len(curves) > 1 else ""
            )
        for name, (style, width) in _LINES.items():
            axes.plot(
                [],
                [],
                style,
                linewidth=width,
                color=INK if len(curves) > 1 else colour(0),
                label=name.upper(),
            )
        if deadlines:
            full_height = axes.get_xaxis_transform()
            axes.vlines(
                on_axis(result, deadlines), 0, 1, RED, transform=full_height, linewidth=1, label="Deadline"
            )
        only = f"{short(curves[0].name, 24)}: " if len(curves) == 1 and len(result.progress) else ""
        axes.set(
            ylabel=only + curves[0].counting.lower(),
            ylim=(0, 1.03 * max(len(curve.hours) for curve in curves)),
        )
        whole_ticks(axes.yaxis)
        time_axis(result, axes, max([last_hour, *deadlines]))
        legend_above(figure, ncols=4 if len(curves) > 2 else 6)

    return Chart(caption, draw, 3.9, name="s_curve")


def _draw_curve(axes: Axes, result: CampaignResult, curve: _Curve, hue: str, label: str) -> None:
    """It rises from nothing when the block begins."""
    own = result.schedule[result.schedule["progress"] == curve.name]
    begins = {name: own[f"begin_hours.{name}"].min() if len(own) else 0 for name in PERCENTILES}
    done = [0, *curve.hours.index]
    times = {name: on_axis(result, [begins[name], *curve.hours[name]]) for name in PERCENTILES}
    axes.fill_betweenx(done, times["p10"], times["p90"], color=hue, alpha=0.15, linewidth=0)
    for name, (style, width) in _LINES.items():
        axes.plot(times[name], done, style, linewidth=width, color=hue, label=label if name == "p50" else "")


def milestones_section(result: CampaignResult) -> Section:
    if result.milestones.empty:
        return Section("Milestones", [])
    stats, unit = columns_under(result.milestones, "elapsed_hours"), unit_of(result)
    stats = stats.sort_values("p50", kind="stable")
    names = list(stats.filter(regex=r"^p[\d.]+$"))
    frame = pd.DataFrame({name.upper(): moments(result, stats[name]) for name in names}).set_axis(stats.index)
    formats = dict.fromkeys([*frame.columns, "P90 CI"], moment_format(result))
    title, note = f"Milestones ({moment_heading(result)})", ""
    if is_dated(result):
        title = "Milestones"
        for name in ("p50", "p90"):
            frame[heading := f"{name.upper()} ({unit.symbol})"] = stats[name].to_numpy()
            formats[heading] = unit.spec
        note = f"The {unit.name} count from the start."
        if any(intervals := [date_interval(result, row, "p90") or "" for _, row in stats.iterrows()]):
            frame["P90 CI"] = intervals
            note += f" CI is the {CONFIDENCE} confidence interval."
    whole = Table(title, frame.rename_axis("Milestone"), formats, note)
    if len(frame) <= FEW:
        return Section("Milestones", [whole, brief(whole, [])])
    rows = whole.frame.iloc[np.linspace(0, len(frame) - 1, MOST_ROWS).round().astype(int)]
    note = paragraph(note, "The workbook has a row for each.")
    extract = Table(f"{title}: {MOST_ROWS} of the {len(frame):,}", rows, formats, note, sheet=False)
    whole.page = False
    return Section("Milestones", [extract, brief(extract, []), whole])
