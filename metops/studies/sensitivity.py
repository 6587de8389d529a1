"""`rank_inputs`: which of a study's numbers matter most."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import pandas as pd

from metops.core.errors import InputError, nearest, suggest
from metops.core.progress import Progress, silent
from metops.core.result import Result
from metops.core.text import counted
from metops.models.weather_source import WeatherCache
from metops.studies.amounts import is_number
from metops.studies.inputs import Input, inputs_of
from metops.studies.load import StudyLike, StudyVariant, read_source
from metops.studies.run import run_case

MOST_INPUTS = 500

_TOO_SMALL = "It is a whole number, and too small to be moved by this share. Use --vary, or a larger --step."
# With the word that follows, whose plural or unit depends on the number.
_FIGURES = re.compile(r"\d[\d,.]*(?: ?[a-z%]+)?")


@dataclass(kw_only=True, eq=False, repr=False)
class SensitivityResult(Result):
    """The result of `rank_inputs`: how far each input moves one figure.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each input, the largest `swing` first. It has the input's `value`; the figure with the input
        `lower` and `higher`; the `swing` between them and its `standard_error`, in the figure's unit; and the
        `elasticity`, which is the figure's relative change over the input's [-].
    base : Result
        Of the study as it stands.
    by : str
        The figure's dotted key.
    step : float
        How far each input was moved [share].
    not_ranked : dict
        Every other number that the keys match, with the reason for which it was not moved.

    Examples
    --------
    >>> import metops
    >>> study = metops.Operation(weather=metops.example_record().sel(time="2019"), tasks=[{"duration": "10h"}])
    >>> ranking = metops.rank_inputs(study)
    >>> ranking.by, ranking.table["elasticity"].round(2).tolist()
    ('elapsed_hours.mean', [1.0])
    """

    kind = "ranking"

    base: Result
    by: str
    step: float
    table: pd.DataFrame
    not_ranked: dict[str, str]  # the reason for each

    def _findings(self) -> dict[str, Any]:
        return {
            "by": self.by,
            "step": self.step,
            "base": self.base.headline()[self.by],
            "ranking": self.table.reset_index().to_dict("records"),
            "not_ranked": self.not_ranked,
        }


def rank_inputs(
    path: StudyLike,
    keys: str | Sequence[str] = "*",
    *,
    by: str | None = None,
    step: float = 0.1,
    set: Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SensitivityResult:
    """A sensitivity analysis: make each number of a study smaller and larger, on the same random numbers.

    Parameters
    ----------
    path : path, dict or Study
        A study file, or anything else that `load_study` takes.
    keys : str or list of str, optional
        The inputs to rank, by dotted key, with ``*`` for any text.
    by : str, optional
        The headline figure to rank by, such as ``"elapsed_hours.p90"``. The default is the first.
    step : float, optional
        How far to move each input [share].
    set, scheduler, progress : optional
        As for `run_study`.

    Returns
    -------
    SensitivityResult

    Examples
    --------
    >>> import metops
    >>> tasks = [metops.Task(name="Load", duration="10h"), metops.Task(name="Tow", duration="50h")]
    >>> study = metops.Operation(weather=metops.example_record().sel(time="2019"), tasks=tasks)
    >>> metops.rank_inputs(study).table["swing"].round(1).to_dict()
    {'tasks.Tow.duration': 10.0, 'tasks.Load.duration': 2.0}
    """
    if not 0 < step < 1:
        raise InputError(f"found {step:g}.", "Give a share between 0 and 1: 0.1 is 10 %.", where="--step")
    file, fixed = read_source(path), dict(set or {})
    unchanged = StudyVariant.of(file, fixed, {})
    inputs = _chosen(inputs_of(unchanged.data), [keys] if isinstance(keys, str) else list(keys))
    cache: WeatherCache = {}
    base = run_case(unchanged, cache, scheduler, progress)
    by = _figure(base, by)
    # A run to a precision would stop elsewhere in each case, and the histories would no longer pair up.
    same_histories = {"histories": getattr(base, "histories", None), "precision": None}
    pinned = same_histories if unchanged.data.get("precision") else {}

    def run_with(dotted: str, value: Any) -> Result:
        return run_case(StudyVariant.of(file, fixed, {**pinned, dotted: value}), cache, scheduler)

    rows, not_ranked, remarks = {}, {}, _Remarks(base)
    for done, each in enumerate(inputs):
        progress("Inputs", done, len(inputs))
        sides, reason = _moved(each, step, run_with)
        for side in sides.values():
            remarks.add(f"{each.label} = {side.value}", side.result)
        if sides:
            rows[each.label] = {"value": each.value, **_effect(base, sides, by, step)}
        else:
            not_ranked[each.label] = reason
    progress("Inputs", len(inputs), len(inputs))
    if not rows:
        label, reason = next(iter(not_ranked.items()))
        raise InputError(
            f"no input can be moved by {step:.0%}. For {label}: {reason}", "Use --vary to compare values."
        )
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("input")
    # A figure that a change makes unknown, as when the work can no longer finish, is the largest effect of all.
    table = table.sort_values("swing", key=abs, ascending=False, na_position="first", kind="stable")
    return SensitivityResult(
        base=base,
        by=by,
        step=step,
        table=table,
        not_ranked=not_ranked,
        inputs=base.inputs,
        conventions=remarks.conventions,
        overrides=fixed,
        seed=base.seed,
        warnings=remarks.warnings,
    )


def _chosen(inputs: list[Input], patterns: Sequence[str]) -> list[Input]:
    chosen: dict[tuple[str, str], Input] = {}
    for pattern in patterns or ["*"]:
        forms = (pattern, f"{pattern}.*")
        matches = [
            each
            for each in inputs
            if any(fnmatchcase(key, form) for key in (each.label, each.named, each.dotted) for form in forms)
        ]
        if not matches:
            guess = nearest(pattern, [each.label for each in inputs])
            remedy = (
                f"Did you mean '{guess}'?"
                if guess
                else "Leave the keys out to rank every number in the file."
            )
            raise InputError(f"'{pattern}' matches no number that is written in the study.", remedy)
        chosen |= {(each.dotted, each.label): each for each in matches}
    if (count := sum(each.amount is not None for each in chosen.values())) > MOST_INPUTS:
        raise InputError(
            f"there are {count:,} inputs to rank; the limit is {MOST_INPUTS}.",
            "Pick some by key, like '*.mean'.",
        )
    return list(chosen.values())


def _figure(base: Result, by: str | None) -> str:
    figures = base.headline()
    by = f"{by}.mean" if f"{by}.mean" in figures else by or next(iter(figures))
    if by not in figures:
        raise InputError(
            f"'{by}' is not a headline figure of this study.", suggest(by, figures), where="--by"
        )
    if math.isnan(figures[by]):
        raise InputError(
            f"{by} is not known for the study as it stands.", "Run it, and mend what it warns of."
        )
    return by


class _Side(NamedTuple):
    """The study with one input moved by a `share`, which is the step unless it had to stay a whole number."""

    value: Any
    share: float
    result: Result


def _moved(each: Input, step: float, run_with: Callable[[str, Any], Result]) -> tuple[dict[int, _Side], str]:
    """The sides that the study allows, by their sign. If there are none, the reason."""
    if each.amount is None:
        return {}, each.reason
    size = abs(each.amount.number)
    nearest_whole = math.floor(size * step + 0.5) / size
    shares = [] if each.counts else [step]
    may_be_whole = each.counts or (is_number(each.value) and size % 1 == 0)
    if may_be_whole and nearest_whole and nearest_whole not in shares:
        shares.append(nearest_whole)
    reason = ""
    for share in shares:
        sides = {}
        for sign in (-1, 1):
            try:
                value = each.times(1 + sign * share)
                sides[sign] = _Side(value, share, run_with(each.dotted, value))
            except InputError as error:
                reason = f"Moved either way, it is refused: {error.problem} {error.remedy}"
        if sides:
            return sides, ""
    too_small = not nearest_whole and (each.counts or "whole number" in reason)
    return {}, _TOO_SMALL if too_small else reason


def _effect(base: Result, sides: dict[int, _Side], by: str, step: float) -> dict[str, float]:
    """If the study refuses one side, such as a share above 1, the change on the other counts twice."""
    middle = base.headline()[by]
    to_step = step / next(iter(sides.values())).share
    figures = {sign: side.result.headline().get(by, math.nan) for sign, side in sides.items()}
    if to_step != 1:
        figures = {sign: middle + to_step * (figure - middle) for sign, figure in figures.items()}
    low, high = (sides[sign].result if sign in sides else base for sign in (-1, 1))
    swing = 2 / len(sides) * (figures.get(1, middle) - figures.get(-1, middle))
    return {
        "lower": figures.get(-1, math.nan),
        "higher": figures.get(1, math.nan),
        "swing": swing,
        "standard_error": 2 / len(sides) * to_step * high._error_of_difference(low, by),
        "elasticity": swing / (2 * step * (middle or math.nan)),
    }


class _Remarks:
    """The warnings and conventions of the study as it stands, and once each those that only a move brings.

    One that differs from another only in its numbers is the same.
    """

    def __init__(self, base: Result) -> None:
        self._base = base
        self._known = set(self._of(base))
        self._new: dict[tuple[str | None, str], tuple[str, list[str]]] = {}

    @staticmethod
    def _of(result: Result) -> dict[tuple[str | None, str], str]:
        """By the name of the convention, or None for a warning, and by the words without their numbers."""
        remarks = [*((None, text) for text in result.warnings), *result.conventions.items()]
        return {(name, _FIGURES.sub("#", text)): text for name, text in remarks}

    def add(self, move: str, result: Result) -> None:
        for likeness, text in self._of(result).items():
            if likeness not in self._known:
                self._new.setdefault(likeness, (text, []))[1].append(move)

    def _brought(self) -> Iterator[tuple[str | None, str]]:
        for (name, _), (text, (first, *others)) in self._new.items():
            more = f", and likewise with {counted(len(others), 'other move')}" if others else ""
            yield name, f"With {first}{more}: {text}"

    @property
    def warnings(self) -> list[str]:
        return [*self._base.warnings, *(text for name, text in self._brought() if name is None)]

    @property
    def conventions(self) -> dict[str, str]:
        stated = dict(self._base.conventions)
        for name, text in self._brought():
            if name is not None:
                stated[name] = f"{stated[name]}\n{text}" if name in stated else text
        return stated
