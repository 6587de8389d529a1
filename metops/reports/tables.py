"""Tables that several reports share."""

import re
from typing import Any

import pandas as pd

from metops.reports.document import IN_DAYS, Columns, Table
from metops.reports.time_units import DAYS, HOURS
from metops.reports.wording import MONTH_LABELS, interval_of, open_bounds_note, paragraph, whole_label
from metops.weather.study_weather import Weather


def with_readable_periods(frame: pd.DataFrame, weather: Weather | None = None) -> pd.DataFrame:
    """Leave out the months of which nothing is known first, or their total will pass for the year's."""
    every_month = set(range(1, 13)) <= set(frame.index) and not (weather and weather.cover.absent)
    labels: dict[object, str | int] = {"all": whole_label(every_month)}
    labels.update(enumerate(MONTH_LABELS, 1))
    labels.update((year, int(year)) for year in frame.index if str(year).isdigit() and year not in labels)
    return frame.rename(index=labels).rename_axis(str(frame.index.name).capitalize())


def columns_under(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """The columns such as `cost.mean` and `cost.p90`, as `mean` and `p90`."""
    return frame.filter(regex=rf"^{name}\.").rename(columns=lambda column: column.partition(".")[2])


def headed_table(title: str, frame: pd.DataFrame, label: str, columns: Columns, **options: Any) -> Table:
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
    unit, open_rows = DAYS if spec.endswith(IN_DAYS) else HOURS, set[int]()
    for name in ("p50", "p90"):
        intervals = [interval_of(row, name, unit.hours) for _, row in stats.iterrows()]
        if any(intervals):
            frame[f"{name.upper()} CI"] = [interval or "" for interval in intervals]
            open_rows |= {row for row, interval in enumerate(intervals) if " to " in str(interval)}
    if open_rows:
        options["note"] = paragraph(options.get("note", ""), open_bounds_note(stats.iloc[sorted(open_rows)]))
    frame[counting], frame["Censored"] = stats["count"].to_numpy(), stats["censored"].to_numpy()
    formats = dict.fromkeys(frame.columns, spec) | {counting: ",.0f", "Censored": ",.0f"}
    return Table(title, frame, formats, **options)


def monthly_table(
    title: str, by_month: pd.DataFrame, overall: pd.Series, weather: Weather, **options: Any
) -> Table:
    rows = pd.concat([by_month[by_month["count"] > 0], overall.to_frame("all").T[by_month.columns]])
    return stats_table(title, with_readable_periods(rows.rename_axis("start"), weather), **options)


def brief(table: Table, columns: list[str]) -> Table:
    """The same table with fewer columns, for the terminal alone."""
    kept = [name for name in table.frame.columns if name in columns or re.fullmatch(r"P[\d.]+", name)]
    return Table(table.title, table.frame[kept], table.formats, terminal=True, page=False, sheet=False)
