"""The start date as a question: how the finish, the duration and the cost move with it."""

import pandas as pd

from metops.reports.campaign.finish import deadlines
from metops.reports.campaign.times import (
    PERCENTILES,
    CampaignResult,
    date_axis,
    given_format,
    moment_format,
    unit_of,
)
from metops.reports.document import DATE, Block, Chart, Columns, Plot, Section, Table, shown
from metops.reports.figures import BLUE, GREEN, INK, RED
from metops.reports.plotting import Axes, Figure, legend_above
from metops.reports.tables import columns_under, headed_table
from metops.reports.wording import in_currency, paragraph

_TITLE = "The start date"
_WEEKS_APART = 4  # of the rows on the page


def best_start_sentence(result: CampaignResult) -> str:
    means, unit = result.by_start_date["elapsed_hours.mean"], unit_of(result)
    if pd.isna(result.best_start) or not result.weather.has_seasons or means.nunique() < 2:
        return ""
    if result.best_start == result.planned_start:
        return "No other week's start has a shorter mean duration."
    return (
        f"The mean duration is least with a start on {shown(result.best_start, DATE)}: "
        f"{unit.text(means[result.best_start])}, against {unit.text(result.elapsed_hours['mean'])} as planned."
    )


def start_date_section(result: CampaignResult) -> Section:
    if result.by_start_date["elapsed_hours.p50"].isna().all():
        return Section(_TITLE, [])
    blocks: list[Block] = [_chart(result), *_latest_starts(result), *_tables(result)]
    if sentence := best_start_sentence(result):
        blocks.insert(0, sentence)
    return Section(_TITLE, blocks)


def _chart(result: CampaignResult) -> Chart:
    starts, unit = result.by_start_date, unit_of(result)
    panels = {
        "finish date": columns_under(starts, "finish_date"),
        f"duration ({unit.symbol})": columns_under(starts, "elapsed_hours") / unit.hours,
    }
    if result.study.is_costed:
        costs, currency = columns_under(starts, "cost"), result.study.currency
        in_millions = costs["p50"].max() >= 1e6
        label = "cost" + in_currency(f"{currency} million".strip() if in_millions else currency)
        panels[label] = costs / 1e6 if in_millions else costs

    def draw(figure: Figure) -> None:
        top, *others = figure.subplots(len(panels), sharex=True, height_ratios=[1.5, 1, 1][: len(panels)])
        for axes, (label, values) in zip([top, *others], panels.items(), strict=True):
            _draw_panel(axes, result, values)
            axes.set_ylabel(label)
        earliest, latest = top.get_ylim()
        for number, date in enumerate(deadlines(result).index):
            top.axhline(date, color=RED, linewidth=1, label="" if number else "Deadline")
        top.set(xlim=(starts.index[0], starts.index[-1]), ylim=(earliest, latest))
        date_axis(top.yaxis, most=9, between=" ")
        date_axis(others[-1].xaxis)
        others[-1].set_xlabel("start date")
        figure.align_ylabels()
        legend_above(figure, *top.get_legend_handles_labels(), ncols=5)

    caption = "The same work, begun in each week of the year around the planned start."
    if starts["elapsed_hours.p90"].isna().any():
        caption += " A line is broken where the record does not show that percentile."
    return Chart(caption, draw, 1.4 + 1.3 * len(panels))


def _draw_panel(axes: Axes, result: CampaignResult, values: pd.DataFrame) -> None:
    is_known = (values["p10"].notna() & values["p90"].notna()).to_numpy()
    low, middle, high = (values[name].to_numpy() for name in PERCENTILES)
    axes.fill_between(
        values.index, low, high, is_known, color=BLUE, alpha=0.15, linewidth=0, label="P10 to P90"
    )
    axes.plot(values.index, middle, color=BLUE, linewidth=2, label="P50")
    axes.axvline(result.date_at(0), color=INK, linewidth=1, label="Planned start")
    if best_start_sentence(result):
        axes.axvline(
            result.best_start, color=GREEN, linewidth=1.2, linestyle="--", label="Least mean duration"
        )


def _latest_starts(result: CampaignResult) -> list[Table]:
    if result.latest_starts.empty:
        return []
    latest = result.latest_starts.drop_duplicates(["deadline", "chance"])
    frame = latest.pivot(index="deadline", columns="chance", values="start").rename_axis("Deadline")
    frame = frame.rename(columns=lambda chance: f"With a {100 * chance:g}% chance")
    note = (
        "A dash means that no start that was tried gives that chance." if frame.isna().any(axis=None) else ""
    )
    return [
        Table(
            "Latest start to meet each deadline",
            frame,
            DATE,
            note,
            terminal=True,
            label_format=given_format(frame.index),
        )
    ]


def _tables(result: CampaignResult) -> list[Table]:
    """Every fourth week for the page, and every week for the workbook."""
    starts, unit = result.by_start_date, unit_of(result)
    quantities = {
        "finish_date": ("finish", moment_format(result), "Finish date"),
        "elapsed_hours": (f"({unit.symbol})", unit.spec, f"Duration ({unit.symbol})"),
        "cost": ("cost", ",.0f", f"Cost{in_currency(result.study.currency)}"),
    }
    columns: Columns = {}
    plots = []
    for key, (word, spec, quantity) in quantities.items():
        names = [name for name in (*PERCENTILES, "mean") if f"{key}.{name}" in starts]
        own = {f"{key}.{name}": (f"{name.capitalize()} {word}", spec) for name in names}
        columns |= own
        if own:
            plots.append(
                Plot(
                    "lines",
                    f"{quantity} against start date",
                    [heading for heading, _ in own.values()],
                    quantity,
                )
            )
    note = (
        f"Costs are in {result.study.currency}." if result.study.is_costed and result.study.currency else ""
    )
    whole = headed_table(
        "By start date", starts, "Start", columns, label_format=DATE, note=note, page=False, plots=plots
    )
    planned = abs(starts.index - result.planned_start).argmin()
    rows = starts.iloc[planned % _WEEKS_APART :: _WEEKS_APART].filter(regex=r"p[59]0$")
    note = paragraph(note, "The workbook has a row for each week.")
    return [
        headed_table("By start date", rows, "Start", columns, label_format=DATE, note=note, sheet=False),
        whole,
    ]
