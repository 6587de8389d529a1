"""`rank_inputs`: which of a study's numbers matter most."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pandas as pd

from metops.core.errors import InputError, nearest, suggest
from metops.core.progress import Progress, silent
from metops.core.result import Result
from metops.studies.context import Context
from metops.studies.inputs import Input, inputs_of
from metops.studies.run import overridden, run_case
from metops.studies.source import read_study_file

MOST_INPUTS = 500


@dataclass(kw_only=True, eq=False, repr=False)
class SensitivityResult(Result):
    """`table` has a row for each input, the largest `swing` first."""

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
    path: str | os.PathLike[str],
    keys: str | Sequence[str] = "*",
    *,
    by: str | None = None,
    step: float = 0.1,
    set: Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SensitivityResult:
    """Make each number of a study file smaller and larger by the share `step`, on the same random numbers.

    `keys` picks inputs by dotted key, with `*` for any text. `by` is the headline figure to rank by; the
    default is the first. `set` and `scheduler` are those of `run_study`.
    """
    if not 0 < step < 1:
        raise InputError(f"found {step:g}.", "Give a share between 0 and 1: 0.1 is 10 %.", where="--step")
    study, fixed = read_study_file(Path(path)), dict(set or {})
    inputs = _chosen(inputs_of(overridden(study, fixed, {})[0]), [keys] if isinstance(keys, str) else keys)
    context = Context(study.path.parent, silent, scheduler)
    base = run_case(study, replace(context, progress=progress), fixed, {})
    by = _figure(base, by)
    # A run to a precision would stop elsewhere in each case, and the histories would no longer pair up.
    same_histories = {"histories": getattr(base, "histories", None), "precision": None}
    pinned = same_histories if overridden(study, fixed, {})[0].get("precision") else {}
    rows, not_ranked, warnings = {}, {}, dict.fromkeys(base.warnings, "")
    for done, each in enumerate(inputs):
        progress("Inputs", done, len(inputs))
        sides, refusal = {}, ""
        for sign in (-1, 1):
            try:
                sides[sign] = run_case(
                    study, context, fixed, {**pinned, each.dotted: each.times(1 + sign * step)}
                )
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
