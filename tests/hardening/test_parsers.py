"""Property tests of the small parsers. The large ones have theirs in their own packages' tests."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metops import InputError
from metops.core.clock import parse_rate
from metops.models.campaign.starts import parse_starts
from metops.records.persistence_file import read_persistence_table
from metops.studies.overrides import override, parse_value, split_alternatives
from metops.synthesis.stated import TableClimate
from tests.hardening.mistakes import study

NUMBERS = ["0", "1", "36", "0.5", "-1", "1e-320", "1e308", "nan", "inf", "9" * 400, "٣", "²"]


def texts(*words):
    return st.lists(st.sampled_from([*NUMBERS, " ", *words]), max_size=6).map("".join)


@given(texts("/", " per ", "h", "y", "s", "e", "."))
def test_any_text_gives_a_rate_or_a_clear_error(text):
    with suppress(InputError):
        assert 0 <= parse_rate(text) < np.inf


@given(st.floats(0, 1e6), st.integers(1, 10**4), st.sampled_from([("min", 1 / 60), ("d", 24), ("y", 8760)]))
def test_a_rate_is_its_count_over_its_hours(count, length, unit):
    assert parse_rate(f"{count}/{length}{unit[0]}") == pytest.approx(count / length / unit[1])


@given(texts("every", "h", " May", " Feb", "29", " 06:", "24:", "00"))
def test_any_text_gives_starts_that_read_back_or_a_clear_error(text):
    try:
        starts = parse_starts(text)
    except InputError:
        return
    assert parse_starts(str(starts)) == starts


@given(
    texts(".", "tasks", "tasks.", ".limits", "weather.", "levels."),
    texts(*"[]{},:'\"&*!|>%@#\n\0", "- ", ": ", "!!set ", "!!int ", "!!binary ", "<<: ", "2020-13-45"),
)
def test_any_override_is_made_or_gives_a_clear_error(key, text):
    data = study("generator")
    with suppress(InputError):
        for alternative in split_alternatives(text):
            assert override(data, key, parse_value(alternative, "--vary"))


TABLE = [
    ["period", "hs", "exceedance", "mean storm", "mean calm", "storms 0-24h", "storms 24h+"],
    ["all", "1.5", "0.5", "40", "40", "50", "59.5"],
    ["all", "3", "0.125", "20", "140", "40", "14.8"],
    ["all", "5", "0.01", "12", "1188", "7", "0.3"],
]
CELLS = [
    *NUMBERS,
    "",
    "50%",
    "Jan",
    "#REF!",
    '"',
    "1,5",
    "\n",
    "hs (ft)",
    "calms 0-0h",
    "storms 24-12h",
    *TABLE[0],
]


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 6), st.sampled_from(CELLS)), max_size=3))
def test_any_damaged_persistence_table_gives_a_climate_or_a_clear_error(tmp_path_factory, edits):
    rows = [list(row) for row in TABLE]
    for row, column, cell in edits:
        rows[row][column] = cell
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text("\n".join(map(",".join, rows)), "utf-8")
    try:
        climate = TableClimate(read_persistence_table(path), None)
    except InputError:
        assert edits
        return
    (shares,) = climate.exceedance(np.linspace(0, 30, 61))
    assert ((shares >= 0) & (shares <= 1)).all()
    assert (np.diff(shares) <= 0).all()
