"""How a time varies with the month of the start: its chart, and the best and worst months."""

import numpy as np
import pandas as pd

from metops.core.periods import MONTHS
from metops.persistence.checks import FEWEST_RUNS
from metops.reports.document import Chart
from metops.reports.figures import BLUE, INK, ORANGE, PALE_BLUE
from metops.reports.plotting import Figure, legend_above, month_axis
from metops.reports.time_units import HOURS, TimeUnit
from metops.reports.wording import CONFIDENCE
from metops.weather.study_weather import Weather


def monthly_chart(
    by_month: pd.DataFrame, quantity: str, floor: float | None = None, unit: TimeUnit = HOURS
) -> Chart:
    by_month = by_month / unit.hours

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        x = np.arange(12)
        p10, p50, p90 = (by_month[name].to_numpy(float) for name in ("p10", "p50", "p90"))
        axes.bar(x, p90 - p10, 0.6, p10, color=PALE_BLUE, label="P10 to P90")
        axes.hlines(p50, x - 0.3, x + 0.3, color=BLUE, linewidth=2.5, label="P50")
        axes.plot(x, by_month["mean"], "D", color=ORANGE, markersize=4.5, label="Mean", clip_on=False)
        if "p90_low" in by_month and by_month["p90_low"].notna().any():
            low, is_open = by_month["p90_low"], by_month["p90_high"].isna() & by_month["p90_low"].notna()
            high = by_month["p90_high"].fillna(by_month["max"])
            axes.vlines(x + 0.2, low, high, color=INK, linewidth=0.9, label=f"{CONFIDENCE} interval of P90")
            if is_open.any():
                axes.plot(x + 0.2, high.where(is_open), "^", color=INK, markersize=4, label="open bound")
        if floor is not None:
            axes.axhline(floor / unit.hours, color=INK, linewidth=0.9, linestyle=":", label="No limits")
        axes.use_sticky_edges = False
        month_axis(axes)
        axes.set(ylabel=f"{quantity} ({unit.symbol})", xlim=(-0.6, 11.6), ylim=(0, None))
        axes.grid(axis="x", visible=False)
        unit.add_days_axis(axes, "right")
        legend_above(figure, ncols=6)

    missing = " A bar is missing where its P90 is not known." if by_month["p90"].isna().any() else ""
    return Chart(f"{quantity} by the month of the start.{missing}", draw)


def extreme_months(by_month: pd.DataFrame, weather: Weather) -> list[int]:
    """The best and the worst month to start in, by P90; none if they differ only by chance, or have few runs."""
    known = by_month[by_month["count"] >= FEWEST_RUNS].dropna(subset=["p90"]).sort_values(["p90", "mean"])
    if not weather.has_seasons or known["p90"].nunique() < 2:
        return []
    return list(known.index[[0, -1]])


def extremes_sentence(by_month: pd.DataFrame, weather: Weather, unit: TimeUnit = HOURS) -> str:
    if not (months := extreme_months(by_month, weather)):
        return ""
    best, worst = (
        f"{MONTHS[month - 1]} (P50 {unit.text(row['p50'])}, P90 {unit.text(row['p90'])})"
        for month, row in by_month.loc[months].iterrows()
    )
    among = " with a known P90" if (by_month["count"] > 0).sum() > by_month["p90"].count() else ""
    return f"The best month to start is {best} and the worst{among} is {worst}."
