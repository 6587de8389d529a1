"""Arguments are checked by their annotations, whatever they are called."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from os import PathLike
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pytest

import metops
from metops.core.arguments import with_checked_arguments


class Survey:
    pass


@with_checked_arguments
def plan(
    *,
    source: str | PathLike[str] | Mapping[str, Any] | Survey = "a.yaml",
    sheets: str | PathLike[str] | Iterable[str | PathLike[str]] = (),
    cases: Mapping[str, Sequence[Any]] | None = None,
    names: str | Sequence[str] = "*",
    margin: float = 0.1,
    address: str | None = None,
    length: str | timedelta = "1h",
    **others: Any,
):
    """Plan.

    Parameters
    ----------
    margin : float
        A share,
        such as 0.1.
    address : str
        Where.
    """
    return locals()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("source", value) for value in ("a", Path("a"), {"kind": 1}, Survey())),
        ("sheets", ["a", Path("b")]),
        ("cases", {"a": np.arange(3), "b": range(2), "c": {1, 2}}),
        ("names", {"a", "b"}),
        ("names", metops.Task(duration="1h", limits="hs <= 2").limits),
        ("margin", np.float32(1)),
        ("address", SimpleNamespace(gather=print)),
        ("length", 24),  # its parser says that the unit is missing
    ],
)
def test_what_fits_is_passed_on(name, value):
    assert plan(**{name: value})[name] is value


def test_an_iterator_is_not_used_up():
    assert list(plan(sheets=iter(["a", "b"]))["sheets"]) == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "value", "remedy"),
    [
        *(("source", value, "Give a path, a dict or a Survey.") for value in (3, None, "a\0b", {1: 2})),
        *(("sheets", value, "Give a path or a list of them.") for value in (b"a", [None], np.array(1))),
        ("cases", {"a": 1}, "Give a dict."),
        ("names", ["a", 1], "Give text or a list of texts."),
        ("margin", "10%", "Give a number. A share, such as 0.1."),
    ],
)
def test_what_does_not_fit_is_refused(name, value, remedy):
    with pytest.raises(metops.InputError, match=f"plan: '{name}' cannot be") as caught:
        plan(**{name: value})
    assert caught.value.remedy == remedy


def test_tasks_and_weather_the_wrong_way_round():
    with pytest.raises(metops.InputError, match="'record' cannot be"):
        metops.run_operation([metops.Task(duration="1h")], "site.csv")


def test_a_study_or_its_keys_can_stand_for_its_file():
    keys = {"tasks": [{"duration": "1h"}], "name": "Lift"}
    assert metops.load_study({"kind": "operation", **keys}).name == "Lift"
    assert metops.load_study(metops.Operation(**keys)).name == "Lift"
    with pytest.raises(metops.InputError, match="Give a path, a dict or a Study"):
        metops.load_study(3)


def test_alternatives_can_be_the_rows_of_an_array():
    plan(cases={"position": np.array([[55, 2], [56, 3]])})
    with pytest.raises(metops.InputError, match="'cases' cannot be"):
        plan(cases={"position": np.array(55)})
