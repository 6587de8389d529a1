"""Whether a report gives its times in hours or in days. Results hold hours, and so do the frames of tables."""

from dataclasses import dataclass

import pandas as pd

from metops.reports.document import IN_DAYS, KeyFigure, shown
from metops.reports.plotting import Axes
from metops.reports.wording import hours_and_days, hours_text, interval_of

_FEWEST_HOURS_IN_DAYS = 48  # a sentence gives less than this in hours, however long the job is


@dataclass(frozen=True)
class TimeUnit:
    name: str
    symbol: str
    hours: int
    spec: str
    fine_spec: str  # for the times of single tasks

    def _is_days(self, hours: float) -> bool:
        return self.hours > 1 and hours >= _FEWEST_HOURS_IN_DAYS

    def text(self, hours: float) -> str:
        return f"{shown(hours, self.spec)} days" if self._is_days(hours) else hours_text(hours)

    def full_text(self, hours: float) -> str:
        """Many hours are followed by their days."""
        return self.text(hours) if self._is_days(hours) else hours_and_days(hours)

    def figure(self, label: str, hours: float, detail: str = "") -> KeyFigure:
        return KeyFigure(label, hours, self.spec, detail, self.symbol, text=self.text(hours))

    def statistic(self, label: str, stats: pd.Series, name: str, *, at_least: bool = False) -> KeyFigure:
        """A key figure with its confidence interval."""
        hours = stats[name]
        figure = self.figure(label, hours)
        figure.interval = interval_of(stats, name, self.hours)
        if self.hours == 1 and hours >= _FEWEST_HOURS_IN_DAYS:
            figure.detail = DAYS.text(hours)
        if at_least:
            figure.text = f"> {figure.text}"
        return figure

    def add_days_axis(self, axes: Axes, side: str) -> None:
        """Repeat an axis of hours in days, on the `top` or the `right`."""
        if self.hours > 1:
            return
        functions = (lambda hours: hours / 24, lambda days: days * 24)
        if side == "top":
            axes.secondary_xaxis("top", functions=functions).set_xlabel("days")
        else:
            axes.secondary_yaxis("right", functions=functions).set_ylabel("days")


HOURS = TimeUnit("hours", "h", 1, ",.1f", ",.1f")
DAYS = TimeUnit("days", "days", 24, ",.1f" + IN_DAYS, ",.2f" + IN_DAYS)
