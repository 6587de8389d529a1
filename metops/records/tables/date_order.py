"""Day first or month first: the dates themselves settle it, or the user must."""

import re

import numpy as np

from metops.core.clock import DAY
from metops.core.errors import InputError
from metops.core.types import Ticks
from metops.records.axis import NO_TIME, date_text
from metops.records.headings import ColumnHeading
from metops.records.options import option
from metops.records.tables.stamps import Stamps, full_year, midnights
from metops.records.tables.table import RawTable

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LEAP = 20 * DAY  # the wrong order turns the next day into the next month
_CHANGE_OF_ORDER = 0.4  # costs less than one break in the run of days, even there and back


class OpenOrder(InputError):
    """The dates make sense in more than one order."""


def dates_of(stamps: Stamps, table: RawTable, column: int, told: str | None, settled: set[str]) -> Ticks:
    """Each row's date in ticks, or NO_TIME. An order that the dates prove is added to `settled`."""
    if stamps.short_year.any():
        table.notes.append("Years of two digits are taken as 1940 to 2039.")
    if not stamps.open.any():
        return _read_as(stamps, "dmy")
    orders = ["dmy", "mdy", "ymd"] if stamps.short_year[stamps.open].all() else ["dmy", "mdy"]
    readings = {order: _read_as(stamps, order) for order in orders}
    dated = np.logical_or.reduce([days != NO_TIME for days in readings.values()])
    if given := told or table.date_order:
        days = readings.get(given, np.where(stamps.open, NO_TIME, readings["dmy"]))
        if (wrong := np.flatnonzero(dated & (days == NO_TIME))).size:
            raise InputError(
                f"'{table.cells(wrong[0])[column]}' is not a date with the {_ORDERS[given]}.",
                "Correct the date order, or leave it out so that the dates settle it.",
                where=table.place(wrong[0]),
            )
        table.notes.append(f"The date order is {given}, as {'told' if told else 'in the other files'}.")
        return days
    if not dated.any():
        return readings["dmy"]
    fitting = {order: days[dated] for order, days in readings.items() if (days[dated] != NO_TIME).all()}
    sub_daily = bool(stamps.clock.any() or np.unique(readings["dmy"]).size < dated.sum())
    order = _best_order(fitting, sub_daily=sub_daily)
    # A spreadsheet may have rewritten the dates since, so the heading only decides what they leave open.
    if order is None and (stated := _stated_order(table.headings[column])) in fitting:
        table.notes.append(f"Dates have the {_ORDERS[stated]}, as the heading says.")
        return readings[stated]
    if fitting and order is None:
        rivals = np.array([readings[each] for each in fitting])
        row = int((dated & (rivals != rivals[0]).any(axis=0)).argmax())
        dates = dict.fromkeys(date_text(readings[each][row])[:-6] for each in fitting)
        raise OpenOrder(
            f"'{table.cells(row)[column]}' could be {' or '.join(dates)}, and the other dates do not settle it.",
            f"For the day first give {option('date_order', 'dmy')}; for the month or the year first, mdy or ymd.",
            where=table.place(row),
        )
    breaks = _breaks(fitting[order]) if order else np.inf
    mixed = _changing_order(stamps, dated) if breaks > 1 else None
    if mixed is not None and _breaks(mixed[dated]) < breaks - 1:
        usual = readings[order or max(readings, key=lambda each: (readings[each] == mixed).argmin())]
        row = int((usual != mixed).argmax())
        table.warnings.append(
            f"The order of day and month changes within the file, as at {table.line(row)}, where "
            f"'{table.cells(row)[column]}' is read as {date_text(mixed[row])[:-6]}. "
            "Each date is read in the order that keeps the rows in sequence."
        )
        return mixed
    if order is None:
        rows = [int((dated & (readings[each] == NO_TIME)).argmax()) for each in ("mdy", "dmy")]
        first, second = (f"'{table.cells(row)[column]}' ({table.line(row)})" for row in rows)
        raise InputError(
            f"{first} has the day first and {second} the month, and the sequence of rows does not settle the rest.",
            "Write the dates as 2020-12-31, or split the file where the order changes.",
            where=table.source,
        )
    if any((days[dated] != fitting[order]).any() for days in readings.values()):
        settled.add(order)
        is_alone = len(fitting) == 1
        why = "no other order fits every date" if is_alone else "only so do the days follow each other"
        table.notes.append(f"Dates have the {_ORDERS[order]}: {why}.")
    return readings[order]


def _stated_order(heading: ColumnHeading) -> str:
    """`dmy` from `Date (dd/mm/yyyy)` or `Datum [TT.MM.JJJJ]`."""
    text = f"{heading.name} {heading.unit}".lower()
    if re.search(r"\b(dd?|tt|jj)\Wmm?\W(yy|jj|aa|åå)", text):
        return "dmy"
    return "mdy" if re.search(r"\bmm?\Wdd?\Wyy", text) else "ymd" if re.search(r"\byy\Wmm\Wdd", text) else ""


def _read_as(stamps: Stamps, order: str) -> Ticks:
    year, month, day = stamps.year, stamps.month, stamps.day
    if order == "mdy":
        month, day = np.where(stamps.open, day, month), np.where(stamps.open, month, day)
    elif order == "ymd":
        year, day = np.where(stamps.open, day, year), np.where(stamps.open, year, day)
    return midnights(full_year(year, stamps.short_year), month, day)


def _breaks(days: Ticks) -> int:
    return int(np.count_nonzero(np.abs(np.diff(days)) > DAY))


def _best_order(fitting: dict[str, Ticks], *, sub_daily: bool) -> str | None:
    if len(fitting) < 2:
        return next(iter(fitting), None)
    distinct = {order: np.unique(days) for order, days in fitting.items()}
    leaps = {order: np.count_nonzero(np.diff(days) > _LEAP) for order, days in distinct.items()}
    best = min(leaps, key=lambda order: leaps[order])
    rivals = [order for order in fitting if (fitting[order] != fitting[best]).any()]
    # Twelve daily rows and twelve monthly ones look alike.
    telling = sub_daily or distinct[best].size > 12
    return best if all(telling and leaps[order] > 5 * leaps[best] for order in rivals) else None


def _changing_order(stamps: Stamps, dated: np.ndarray) -> Ticks | None:
    """Read each day in the order that breaks the sequence least; None unless that puts all rows in sequence.

    A spreadsheet in the wrong locale swaps just the dates that can be swapped, and may rewrite those.
    """
    year = full_year(stamps.year, stamps.short_year)
    as_read, swapped = midnights(year, stamps.month, stamps.day), midnights(year, stamps.day, stamps.month)
    both = np.stack([as_read[dated], swapped[dated]])
    starts = np.flatnonzero(np.append(True, (both[:, 1:] != both[:, :-1]).any(axis=0)))
    days = both[:, starts].T.tolist()
    costs, choices = [0.0, 0.0], []
    for before, now in zip([days[0], *days], days, strict=False):
        ways = [
            [
                costs[old] + (abs(now[new] - before[old]) > DAY) + _CHANGE_OF_ORDER * (old != new)
                for old in (0, 1)
            ]
            for new in (0, 1)
        ]
        choices.append([int(way[1] < way[0]) for way in ways])
        costs = [np.inf if day == NO_TIME else min(way) for day, way in zip(now, ways, strict=True)]
    if costs[0] == costs[1] and days[-1][0] != days[-1][1]:
        return None
    state, path = int(costs[1] < costs[0]), []
    for choice, day in zip(reversed(choices), reversed(days), strict=True):
        path.append(day[state])
        state = choice[state]
    steps = np.diff(path)
    if NO_TIME in path or ((steps < 0).any() and (steps > 0).any()):
        return None
    mixed = np.full(dated.size, NO_TIME)
    mixed[dated] = np.repeat(path[::-1], np.diff(starts, append=both.shape[1]))
    return mixed
