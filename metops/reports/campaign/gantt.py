"""The Gantt chart."""

import numpy as np

from metops.reports.campaign.common import ROUND_CHANCE
from metops.reports.campaign.outline import P50, P90, Row, outline, shortened
from metops.reports.campaign.times import CampaignResult, on_axis, time_axis
from metops.reports.document import Block, Chart, shown
from metops.reports.figures import BLUE, INK, ORANGE, short
from metops.reports.plotting import Axes, Figure, legend_above, row_axis

_MOST_ROWS, _ROWS_IF_SHORTENED = 36, 24
_MOST_ROWS_OF_PASSES = 20  # shared among the blocks
_MOST_INDENTS = 4


def gantt_chart(result: CampaignResult) -> list[Block]:
    """Or nothing, if no run gets anywhere."""
    blocks = max(result.progress["name"].nunique(), 2)
    whole = outline(result, max(_MOST_ROWS_OF_PASSES // blocks, 2))
    rows = whole if len(whole) <= _MOST_ROWS else shortened(whole, _ROWS_IF_SHORTENED)
    last_hour = np.fmax.reduce([row.end for row in rows], axis=None)
    if not last_hour > 0:
        return []

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        _draw_bars(axes, result, rows)
        _draw_milestones(axes, result, rows)
        _label_rows(axes, rows)
        time_axis(result, axes, last_hour)
        legend_above(figure, ncols=4)

    caption = "The schedule. A bar runs from the P50 of its beginning to the P50 of its end."
    if len(rows) < len(whole):
        caption += " It is shortened to fit; the workbook has every row."
    if any(np.isnan(row.end[P90]) for row in rows):
        caption += " A bar or a mark is missing where too few runs get that far."
    return [Chart(caption, draw, 1.2 + 0.23 * len(rows))]


def _holds_others(rows: list[Row]) -> list[bool]:
    return [after.level > row.level for row, after in zip(rows, [*rows[1:], rows[-1]], strict=True)]


def _draw_bars(axes: Axes, result: CampaignResult, rows: list[Row]) -> None:
    places = np.flatnonzero([row.type != "milestone" for row in rows])
    begin = on_axis(result, [rows[place].begin[P50] for place in places])
    end, late = on_axis(result, [rows[place].end[[P50, P90]] for place in places]).T
    is_summary = np.array(_holds_others(rows))[places]
    for among, height, hue, label in ((~is_summary, 0.6, BLUE, "P50"), (is_summary, 0.3, INK, "")):
        # The edge keeps a short task in sight.
        axes.barh(
            places[among],
            (end - begin)[among],
            height,
            begin[among],
            color=hue,
            edgecolor=hue,
            linewidth=0.5,
            label=label,
        )
    axes.hlines(places, end, late, ORANGE, linewidth=1)
    axes.plot(late, places, "|", color=ORANGE, markersize=8, markeredgewidth=1.6, label="P90 end")


def _draw_milestones(axes: Axes, result: CampaignResult, rows: list[Row]) -> None:
    found = [
        (place, each.end)
        for place, row in enumerate(rows)
        for each in row.members or [row]
        if each.type == "milestone"
    ]
    if not found:
        return
    places, hours = zip(*found, strict=True)
    usual, late = on_axis(result, hours)[:, [P50, P90]].T
    axes.plot(
        usual,
        places,
        "D",
        color=INK,
        markeredgecolor="white",
        markersize=7 if len(found) <= len(rows) else 4.5,
        zorder=4,
        label="Milestone, P50",
    )
    alone = np.array([rows[place].type == "milestone" for place in places])
    if alone.any():
        own_places = np.array(places)[alone]
        axes.hlines(own_places, usual[alone], late[alone], ORANGE, linewidth=1)
        axes.plot(
            late[alone],
            own_places,
            "D",
            color="white",
            markeredgecolor=ORANGE,
            markersize=5.5,
            label="Milestone, P90",
        )


def _label_rows(axes: Axes, rows: list[Row]) -> None:
    """Names are set from the left, so that their indents show the outline."""
    row_axis(axes, ["    " * min(row.level - 1, _MOST_INDENTS) + short(row.name, 42) for row in rows])
    labels = axes.get_yticklabels()
    for label, holds_others in zip(labels, _holds_others(rows), strict=True):
        label.set(
            horizontalalignment="left", parse_math=False, fontweight="bold" if holds_others else "normal"
        )
    widest = max(label.get_window_extent().width for label in labels) * 72 / axes.figure.dpi
    axes.tick_params("y", pad=1.03 * widest + 8, length=0)
    if any(row.critical >= 0 for row in rows):
        shares = axes.secondary_yaxis("right")
        shares.set_ticks(
            range(len(rows)), [shown(row.critical, ROUND_CHANCE) if row.critical >= 0 else "" for row in rows]
        )
        shares.tick_params(length=0)
        shares.set_ylabel("on the critical path")
