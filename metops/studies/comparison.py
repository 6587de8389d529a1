"""Alternatives of one study, side by side."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from metops.core.nesting import as_written
from metops.core.result import Result


class Case(NamedTuple):
    values: dict[str, Any]
    result: Result

    @property
    def label(self) -> str:
        return "; ".join(map(written, self.values.values()))


def _with_their_cases(cases: list[Case], remarks: list[list[str]]) -> list[str]:
    """Each of the cases' remarks once, led by the cases that it applies to unless that is all of them."""
    found = []
    for remark in dict.fromkeys(remark for own in remarks for remark in own):
        applies = [remark in own for own in remarks]
        found.append(remark if all(applies) else f"With {_named(cases, applies)}: {remark}")
    return found


def _named(cases: list[Case], chosen: list[bool]) -> str:
    """By the values of one key if that alone picks them out, and else one by one."""
    if len(cases[0].values) > 1:
        for key in cases[0].values:
            texts = [written(case.values[key]) for case in cases]
            values = dict.fromkeys(compress(texts, chosen))
            if [text in values for text in texts] == chosen:
                return f"{key} = {' or '.join(values)}"
    return " or ".join(case.label for case in compress(cases, chosen))


def written(value: Any) -> str:
    if isinstance(value := as_written(value), dict):
        return "{" + ", ".join(f"{key}: {written(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(written, value)) + "]"
    if isinstance(value, xr.Dataset | pd.DataFrame):
        return "a record"
    return "none" if value is None else str(value)


@dataclass(kw_only=True, eq=False, repr=False)
class Comparison(Result):
    """The result of `run_study` with `vary`: a case for each combination of the alternatives.

    Attributes
    ----------
    cases : list
        Each has the `values` of the varied keys, a `label` and its own `result`.
    varied : list of str
        The dotted keys that were varied.
    table : pandas.DataFrame
        The headline figures, with a row for each case.
    differences : pandas.DataFrame
        Each later case's means over histories less the first's, with their standard errors.

    Examples
    --------
    >>> import metops
    >>> study = metops.Operation(weather=metops.example_record().sel(time="2019"), tasks=[{"duration": "8h"}])
    >>> comparison = metops.run_study(study, vary={"tasks.0.duration": ["6h", "12h"]})
    >>> comparison.table["elapsed_hours.p50"].to_dict()
    {'6h': 6.0, '12h': 12.0}
    """

    kind = "comparison"

    cases: list[Case]

    @classmethod
    def of(cls, cases: list[Case]) -> "Comparison":
        results = [case.result for case in cases]
        warnings = _with_their_cases(cases, [result.warnings for result in results])
        if len(cases) > 1 and len({str(result.headline()) for result in results}) == 1:
            warnings.append(
                "Every alternative gives the same figures. Check that the study uses what is varied."
            )
        conventions = {}
        for name in dict.fromkeys(name for result in results for name in result.conventions):
            statements = [result.conventions.get(name, "").splitlines() for result in results]
            conventions[name] = "\n".join(_with_their_cases(cases, statements))
        return cls(
            cases=cases,
            inputs=list({file["path"]: file for result in results for file in result.inputs}.values()),
            conventions=conventions,
            overrides={
                key: value for key, value in results[0].overrides.items() if key not in cases[0].values
            },
            seed=results[0].seed if len({result.seed for result in results}) == 1 else None,
            warnings=warnings,
        )

    @property
    def varied(self) -> list[str]:
        return list(self.cases[0].values)

    @property
    def table(self) -> pd.DataFrame:
        """The headline figures, with a row for each case."""
        labels = pd.Index([case.label for case in self.cases], name="; ".join(self.varied))
        return pd.DataFrame([case.result.headline() for case in self.cases], labels)

    @property
    def differences(self) -> pd.DataFrame:
        """For each later case and each mean over histories: its `difference` from the first case's, and the
        `standard_error` of that. As the histories are paired, it is far below that of either figure."""
        (first, *others), table = self.cases, self.table
        rows = [
            (case.label, figure, table[figure].iloc[row] - table[figure].iloc[0], error)
            for row, case in enumerate(others, 1)
            for figure in table
            if not math.isnan(error := case.result._error_of_difference(first.result, figure))
        ]
        return pd.DataFrame(rows, columns=["case", "figure", "difference", "standard_error"])

    def _findings(self) -> dict[str, Any]:
        cases = [{"values": case.values, **case.result.to_dict()} for case in self.cases]
        return {"varied": self.varied, "cases": cases, "differences": self.differences.to_dict("records")}
