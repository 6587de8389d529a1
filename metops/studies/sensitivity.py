"""`rank_inputs`: which of a study's numbers matter most."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from metops.core.errors import InputError, nearest, suggest
from metops.core.progress import Progress, silent
from metops.core.result import Result
from metops.models.weather_source import WeatherCache
from metops.studies.inputs import Input, inputs_of
from metops.studies.load import StudyLike, StudyVariant, read_source
from metops.studies.run import run_case

MOST_INPUTS = 500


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
        The inputs that could not be moved, with the reason for each.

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
    rows, not_ranked, warnings = {}, {}, dict.fromkeys(base.warnings, "")
    for done, each in enumerate(inputs):
        progress("Inputs", done, len(inputs))
        sides, refusal = {}, ""
        for sign in (-1, 1):
            moved = {**pinned, each.dotted: each.times(1 + sign * step)}
            try:
                sides[sign] = run_case(StudyVariant.of(file, fixed, moved), cache, scheduler)
            except InputError as error:
                refusal = f"{error.problem} {error.remedy}"
                continue
            for warning in sides[sign].warnings:
                warnings.setdefault(warning, f"With {each.label} = {each.times(1 + sign * step)}: ")
        if sides:
            rows[each.label] = {"value": each.value, **_effect(base, sides, by, step)}
        else:
            not_ranked[each.label] = refusal
    progress("Inputs", len(inputs), len(inputs))
    if not rows:
        label, refusal = next(iter(not_ranked.items()))
        raise InputError(
            f"no input can be moved by {step:.0%}. For {label}: {refusal}", "Use --vary for whole numbers."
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
        conventions=base.conventions,
        overrides=fixed,
        seed=base.seed,
        warnings=[case + warning for warning, case in warnings.items()],
    )


def _chosen(inputs: list[Input], patterns: Sequence[str]) -> list[Input]:
    chosen: dict[Input, None] = {}
    for pattern in patterns or ["*"]:
        forms = (pattern, f"{pattern}.*")
        matches = [
            each
            for each in inputs
            if any(fnmatchcase(key, form) for key in (each.label, each.dotted) for form in forms)
        ]
        if not matches:
            guess = nearest(pattern, [each.label for each in inputs])
            remedy = (
                f"Did you mean '{guess}'?"
                if guess
                else "Leave the keys out to rank every number in the file."
            )
            raise InputError(f"'{pattern}' matches no number that is written in the study.", remedy)
        chosen |= dict.fromkeys(matches)
    if len(chosen) > MOST_INPUTS:
        raise InputError(
            f"there are {len(chosen):,} inputs to rank; the limit is {MOST_INPUTS}.",
            "Pick some by key, like '*.mean'.",
        )
    return list(chosen)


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


def _effect(base: Result, sides: dict[int, Result], by: str, step: float) -> dict[str, float]:
    """If the study refuses one side, such as a share above 1, the change on the other counts twice."""
    low, high, scale = sides.get(-1, base), sides.get(1, base), 2 / len(sides)
    figures = {
        sign: result.headline().get(by, math.nan) for sign, result in ({-1: base, 1: base} | sides).items()
    }
    swing = scale * (figures[1] - figures[-1])
    return {
        "lower": figures[-1] if -1 in sides else math.nan,
        "higher": figures[1] if 1 in sides else math.nan,
        "swing": swing,
        "standard_error": scale * high._error_of_difference(low, by),
        "elasticity": swing / (2 * step * (base.headline()[by] or math.nan)),
    }
