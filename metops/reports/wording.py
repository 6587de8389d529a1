"""Hours, money and periods in words, the same in every report."""

import numpy as np
import pandas as pd

from metops.core.periods import MONTHS
from metops.reports.document import CompoundCell, KeyFigure
from metops.stats.confidence import CONFIDENCE_LEVEL

MONTH_LABELS = [name[:3] for name in MONTHS]
CONFIDENCE = f"{CONFIDENCE_LEVEL * 100:g} %"


def paragraph(*sentences: str) -> str:
    """A sentence with nothing to say is empty, and is left out."""
    return " ".join(sentence for sentence in sentences if sentence)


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
    size = f"{abs(amount) / 1e6:,.2f} M" if abs(amount) >= 1e6 else f"{abs(amount):,.0f}"
    return f"{currency} {'−' if amount < 0 else ''}{size}".strip()


def money_figure(label: str, amount: float, currency: str, detail: str = "") -> KeyFigure:
    return KeyFigure(label + in_currency(currency), amount, ",.0f", detail, text=money_text(amount, ""))


def has_interval(stats: pd.Series, name: str) -> bool:
    return not np.isnan(stats.get("standard_error", np.nan) + stats[name])


def interval_of(stats: pd.Series, name: str, hours_a_unit: float = 1) -> CompoundCell | None:
    """An open bound lies beyond the runs that were seen, and is shown by the last of them."""
    if not has_interval(stats, name):
        return None
    low, high = stats[f"{name}_low"], stats[f"{name}_high"]
    decimals = 1 if high - low < 5 * hours_a_unit else 0

    def number(value: float) -> str:
        return f"{round(value / hours_a_unit, decimals):,.10g}"

    lower = f"< {number(stats['min'])}" if np.isnan(low) else number(low)
    upper = f"> {number(stats['mean' if name == 'mean' else 'max'])}" if np.isnan(high) else number(high)
    text = f"{lower} to {upper}" if np.isnan(low + high) else f"{lower}–{upper}"
    return CompoundCell(text, {"low": low, "high": high})


def open_bounds_note(stats: pd.DataFrame) -> str:
    note = (
        "A bound with > or < (in the workbook, an empty one) is open: it lies beyond what this record shows."
    )
    if np.isnan(years := stats["years_to_close"].max()):
        return note
    return f"{note} A record of about {years:,.0f} years would close {'it' if len(stats) == 1 else 'them'}."


def whole_label(every_month: bool) -> str:
    return "All year" if every_month else "Over the record"
