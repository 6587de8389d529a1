"""Checks as Markdown."""

import itertools
import math
import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from scripts.validation import harness
from scripts.validation.harness import Check, Gap, decimals, listed, rounding

MOST_SHOWN = 6  # values in a cell


def _number(value: Any, places: int, sign: str = "") -> str:
    if value is None or isinstance(value, str):
        return value or "–"
    if sign and round(value, places) == 0:
        return "0"
    return f"{value:{sign}{',' if abs(value) >= 10_000 else ''}.{places}f}".replace("-", "−")


def _values(values: Any, places: Sequence[int] | None = None) -> str:
    if values is None:
        return ""
    values = listed(values)
    texts = list(map(_number, values, itertools.cycle(places or list(map(decimals, values)))))
    return " / ".join(texts if len(texts) <= MOST_SHOWN else [*texts[:2], f"… ({len(texts)} in all)"])


def _unless_printed(check: Check) -> list[int] | None:
    """A closed form is shown with as many decimals as metops' figure."""
    printed = any(isinstance(each, harness.Printed) for each in listed(check.independent))
    return None if printed or check.decimals is None else [check.decimals]


def _ours(check: Check) -> str:
    if check.decimals is not None:
        return _values(check.ours, [check.decimals])
    references = check.published if check.independent is None else check.independent
    return _values(check.ours, list(map(decimals, listed(references))))


def _difference(check: Check, gap: Gap | None, allowance: bool = False) -> str:
    if gap is None or isinstance(gap.reference, str):
        return ""
    known = [each for each in listed(check.independent) if isinstance(each, float)]
    own = [decimals(gap.reference), *(map(decimals, known) if len(known) == 1 else ())]
    text = _number(gap.size, max(own) if check.decimals is None else check.decimals, "+")
    # The rounding of the last digit goes without saying.
    if allowance and gap.allowed not in (0, rounding(gap.reference), math.inf):
        text += f" (±{np.format_float_positional(gap.allowed, 2, fractional=False, trim='-')})"
    return text


def _cells(check: Check) -> dict[str, str]:
    return {
        "Case": check.case,
        "Published": _values(check.published),
        "Independent": _values(check.independent, _unless_printed(check)),
        "metops": _ours(check),
        "At most": _values(check.at_most),
        "At least": _values(check.at_least),
        **check.aside,
        "Δ published": _difference(check, check.to_published),
        "Δ independent": _difference(check, check.to_independent, allowance=True),
        "Verdict": "; ".join(check.verdicts),
    }


def table(rows: Sequence[Mapping[str, Any]]) -> str:
    """Without the columns that are empty."""
    names = [name for name in rows[0] if any(row[name] for row in rows)]
    lines = [" | ".join(names), *(" | ".join(str(row[name] or "") for name in names) for row in rows)]
    heading, *body = (re.sub(" +", " ", f"| {line} |") for line in lines)
    return "\n".join([heading, "|---" * len(names) + "|", *body])


def _paragraph(text: str) -> str:
    return textwrap.fill(text, 120, break_long_words=False, break_on_hyphens=False)


def section(title: str, parts: Iterable[str | Check]) -> str:
    blocks = [f"## {title}"]
    for are_checks, run in itertools.groupby(parts, key=lambda part: isinstance(part, Check)):
        if are_checks:
            blocks.append(table(list(map(_cells, run))))
        else:
            blocks += [_paragraph(" ".join(each.split())) for text in run for each in text.split("\n\n")]
    return "\n\n".join(blocks) + "\n"


def summary(checks: Mapping[str, list[Check]]) -> str:
    columns = {
        "Agree": harness.AGREES,
        "Disagree": harness.DISAGREES,
        "Reproduced": harness.REPRODUCED,
        "Close": harness.CLOSE,
        "Not reproduced": harness.NOT_REPRODUCED,
        "Fitted": harness.FITTED,
        "Not run": harness.NOT_RUN,
        "Cannot be expressed": harness.INEXPRESSIBLE,
    }
    topics = {f"[{title}](#{_anchor(title)})": rows for title, rows in checks.items()}
    lines = []
    for name, rows in (topics | {"All": list(itertools.chain(*checks.values()))}).items():
        counts = Counter(verdict for check in rows for verdict in check.verdicts)
        totals = {column: counts[verdict] for column, verdict in columns.items()}
        lines.append({"Topic": name, "Cases": len(rows), **totals, "Disagree": str(totals["Disagree"])})
    return table(lines)


def _anchor(title: str) -> str:
    return re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
