"""Tables, charts and phrases for statistics, shared by all reports."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from metops.core.periods import MONTHS
from metops.reports.document import Chart, KeyFigure, Table
from metops.reports.figures import BLUE, INK, ORANGE, PALE_BLUE, add_days_axis, short
from metops.stats.survival import CONFIDENCE_LEVEL
from metops.weather.study_weather import Weather

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

MONTH_LABELS = [name[:3] for name in MONTHS]
CONFIDENCE = f"{CONFIDENCE_LEVEL * 100:g} %"


def hours_text(hours: float) -> str:
    if np.isnan(hours):
        return "not known"
    return f"{round(hours, 0 if hours >= 100 else 1 if hours >= 1 else 2):,.10g} h"


def hours_and_days(hours: float) -> str:
    return f"{hours_text(hours)} ({hours / 24:,.1f} days)" if hours >= 48 else hours_text(hours)


def in_currency(currency: str) -> str:
    """What follows the heading of an amount."""
    return f" ({currency})" if currency else ""


def money_text(amount: float, currency: str) -> str:
    if np.isnan(amount):
        return "not known"
    return f"{currency} {f'{amount / 1e6:,.2f} M' if amount >= 1e6 else f'{amount:,.0f}'}".strip()


def interval_text(stats: Mapping[str, Any] | pd.Series, name: str) -> str:
    low, high = stats.get(f"{name}_low", np.nan), stats.get(f"{name}_high", np.nan)
    if np.isnan(low):
        return ""
    decimals = 0 if high - low >= 5 or np.isnan(high) else 1
    lower, upper = (f"{round(bound, decimals):,.10g}" for bound in (low, high))
    return f"{lower} or more" if np.isnan(high) else f"{lower}–{upper}"


def hours_figure(label: str, stats: pd.Series, name: str) -> KeyFigure:
    details = [f"{stats[name] / 24:,.1f} days"] if stats[name] >= 48 else []
    if interval := interval_text(stats, name):
        details.append(f"{CONFIDENCE} CI {interval} h")
    return KeyFigure(label, hours_text(stats[name]), "\n".join(details))


def whole_label(every_month: bool) -> str:
    return "All year" if every_month else "Overall"


def with_readable_periods(frame: pd.DataFrame) -> pd.DataFrame:
    """Leave out the months of which nothing is known first, or their total will pass for the year's."""
    labels: dict[object, str] = {"all": whole_label(set(range(1, 13)) <= set(frame.index))}
    labels.update(enumerate(MONTH_LABELS, 1))
    return frame.rename(index=labels).rename_axis(str(frame.index.name).capitalize())


def headed_table(
    title: str, frame: pd.DataFrame, label: str, columns: Mapping[str, tuple[str, str]], **options: Any
) -> Table:
    """`label` heads the rows. `columns` has the heading and format of each column to show, if it is there."""
    kept = {name: column for name, column in columns.items() if name in frame}
    headed = frame[list(kept)].rename(columns=lambda name: kept[name][0]).rename_axis(label)
    return Table(title, headed, dict(kept.values()), **options)


def stats_table(
    title: str, stats: pd.DataFrame, *, counting: str = "Starts", spec: str = ",.1f", **options: Any
) -> Table:
    """Rows of statistics, with the confidence intervals of P50 and P90 where there are any."""
    names = {name: name.upper() for name in stats.columns if re.fullmatch(r"p[\d.]+", name)}
    names |= {"mean": "Mean", "std": "Std", "min": "Min", "max": "Max"}
    frame = stats[list(names)].rename(columns=names).astype(float)
    for name in ("p50", "p90"):
        intervals = [interval_text(row, name) for _, row in stats.iterrows()]
        if any(intervals):
            frame[f"{name.upper()} CI"] = intervals
    frame[counting], frame["Censored"] = stats["count"].to_numpy(), stats["censored"].to_numpy()
    formats = dict.fromkeys(frame.columns, spec) | {counting: ",.0f", "Censored": ",.0f"}
    return Table(title, frame, formats, **options)


def monthly_table(title: str, by_month: pd.DataFrame, overall: pd.Series, **options: Any) -> Table:
    rows = pd.concat([by_month[by_month["count"] > 0], overall.to_frame("all").T[by_month.columns]])
    return stats_table(title, with_readable_periods(rows.rename_axis("start")), **options)


def brief(table: Table, columns: list[str]) -> Table:
    """The same table with fewer columns, for the terminal alone."""
    kept = [name for name in table.frame.columns if name in columns or re.fullmatch(r"P[\d.]+", name)]
    return Table(table.title, table.frame[kept], table.formats, terminal=True, page=False, sheet=False)


def whole_ticks(axis: "Axis") -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def stack_bars(
    axes: "Axes", parts: pd.DataFrame, colours: Mapping[str, str], *, upright: bool = False, spec: str = ""
) -> None:
    """A bar for each row, of the columns that have a colour and a size. With `spec`, totals are written."""
    places, totals = np.arange(len(parts)), np.zeros(len(parts))
    draw_bars = axes.bar if upright else axes.barh
    for name in (name for name in colours if name in parts and parts[name].sum() > 0):
        sizes = parts[name].fillna(0).to_numpy()
        draw_bars(places, sizes, 0.7, totals, color=colours[name], label=name)
        totals = totals + sizes
    axes.grid(axis="x" if upright else "y", visible=False)
    if not upright:
        axes.set_yticks(places, [short(str(name), 40) for name in parts.index])
        axes.set(ylim=(len(parts) - 0.4, -0.6), xlim=(0, 1.12 * totals.max() or 1))
    if spec:
        for row, total in enumerate(totals):
            axes.annotate(f"{total:{spec}}", (total, row), (4, 0), textcoords="offset points", va="center")


def monthly_chart(by_month: pd.DataFrame, quantity: str, floor: float | None = None) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        x = np.arange(12)
        p10, p50, p90 = (by_month[name].to_numpy(float) for name in ("p10", "p50", "p90"))
        axes.bar(x, p90 - p10, 0.6, p10, color=PALE_BLUE, label="P10 to P90")
        axes.hlines(p50, x - 0.3, x + 0.3, color=BLUE, linewidth=2.5, label="P50")
        axes.plot(x, by_month["mean"], "D", color=ORANGE, markersize=4.5, label="Mean", clip_on=False)
        if "p90_low" in by_month and by_month["p90_low"].notna().any():
            low, high = by_month["p90_low"], by_month["p90_high"]
            axes.vlines(x + 0.2, low, high, color=INK, linewidth=0.9, label=f"{CONFIDENCE} interval of P90")
        if floor is not None:
            axes.axhline(floor, color=INK, linewidth=0.9, linestyle=":", label="Perfect weather")
        axes.use_sticky_edges = False
        axes.set(xticks=x, xticklabels=MONTH_LABELS, xlim=(-0.6, 11.6))
        axes.set(ylabel=f"{quantity} (h)", ylim=(0, None))
        axes.grid(axis="x", visible=False)
        add_days_axis(axes, "right")
        figure.legend(loc="outside upper center", ncols=5)

    missing = " A bar is missing where its P90 is not known." if by_month["p90"].isna().any() else ""
    return Chart(f"{quantity} by the month of the start.{missing}", draw)


def extreme_months(by_month: pd.DataFrame, weather: Weather) -> list[int]:
    """The best and the worst month to start in, by P90; none if months do not differ, or only by chance."""
    known = by_month.dropna(subset=["p90"]).sort_values(["p90", "mean"])
    if not weather.has_seasons or known["p90"].nunique() < 2:
        return []
    return list(known.index[[0, -1]])


def extremes_sentence(by_month: pd.DataFrame, weather: Weather) -> str:
    if not (months := extreme_months(by_month, weather)):
        return ""
    best, worst = (
        f"{MONTHS[month - 1]} (P50 {hours_text(row['p50'])}, P90 {hours_text(row['p90'])})"
        for month, row in by_month.loc[months].iterrows()
    )
    among = " with a known P90" if (by_month["count"] > 0).sum() > by_month["p90"].count() else ""
    return f"The best month to start is {best} and the worst{among} is {worst}."
