"""The report on a synthetic record: how it compares with its source."""

from typing import Any

import pandas as pd

from metops.core.clock import format_duration
from metops.core.text import counted, percent_text
from metops.records.record import time_axis
from metops.reports.document import Block, Document, Facts, KeyFigure, Section, Table, shown
from metops.reports.synthesis import charts
from metops.reports.tables import with_readable_periods
from metops.synthesis.fidelity import NOTABLE_ERROR, Fidelity
from metops.synthesis.result import SynthesisResult

_SIDES = {"source": "Source", "synthetic": "Synthetic"}
_NOTABLE_POINTS = 0.03  # between two chances


def document(result: SynthesisResult) -> Document:
    comparison = result.comparison
    hs, error = comparison.hs, comparison.waiting_error
    figures = [
        KeyFigure(label, hs.loc[name, "synthetic"], ".2f", _of_source(hs.loc[name, "source"]), "m")
        for name, label in (("mean", "Mean Hs"), ("max", "Highest Hs"))
    ]
    if error["cases"] and comparison.persistent:
        cases = f"over {counted(error['cases'], 'case')}"
        figures[:0] = [
            KeyFigure(f"{name.capitalize()} error in waiting", error[name], ".1%", cases)
            for name in ("median", "worst")
        ]
    means = hs.loc["mean"]
    subtitle = f"Made from {result.source}"
    if comparison.years < result.years:
        subtitle += f"; the first {comparison.years:,} years are compared"
    return Document(
        f"Synthetic sea states: {counted(result.years, 'year')} by the {result.method} method",
        f"Mean Hs is {means['synthetic']:.2f} m, against {means['source']:.2f} m in the source. "
        + comparison.verdict
        + _chance_sentence(comparison),
        figures,
        [_windows(comparison), _heights(comparison), _spells(comparison), _making(result)],
        subtitle,
    )


def _chance_sentence(comparison: Fidelity) -> str:
    """With no record to wait in, the chance of a window is all that can be compared."""
    chances = comparison.window_chance.dropna()
    apart = (chances["synthetic"] - chances["source"]).abs()
    notable = apart[(apart > _NOTABLE_POINTS) & (apart > NOTABLE_ERROR * chances["source"])]
    if comparison.has_source_record or not comparison.persistent or notable.empty:
        return ""
    level, hours = case = notable.idxmax()
    source, synthetic = chances.loc[case, ["source", "synthetic"]]
    basis = (
        "The source's figure comes from counted calms, so it is the one to believe."
        if comparison.source_counts_calms
        else "The source's figure is Kuwashima and Hogben's estimate, not a count, so either may be the nearer; "
        "take the difference as a measure of the doubt."
    )
    return (
        f" Its chance of {hours:g} h with Hs <= {level:g} m is {percent_text(synthetic, '.1%')}, against the "
        f"source's {percent_text(source, '.1%')}. " + basis
    )


def _of_source(height: float) -> str:
    return "" if pd.isna(height) else f"source: {height:.2f} m"


def _by_duration(title: str, values: pd.Series, spec: str, **more: Any) -> Table:
    """A column for each duration, and a row for each level, or for each period and level."""
    frame = values.unstack(-1, sort=False).rename(columns="{:g} h".format)
    labels = [_case(*key) if isinstance(key, tuple) else _case("", key) for key in frame.index]
    return Table(title, frame.set_axis(pd.Index(labels, name="Limit")), spec, **more)


def _case(period: str, level: float) -> str:
    return f"Hs <= {level:g} m" + {"": "", "all": ", all year"}.get(period, f", {period}")


def _paired(title: str, table: pd.DataFrame, spec: str, **more: Any) -> Table:
    """As `_by_duration`, with the source's row above each synthetic one."""
    parts = [_by_duration(title, table[side], spec).frame.add_suffix(f": {side}", axis=0) for side in _SIDES]
    rows = [label for labels in zip(*(part.index for part in parts), strict=True) for label in labels]
    return Table(title, pd.concat(parts).loc[rows].dropna(how="all"), spec, **more)


def _windows(comparison: Fidelity) -> Section:
    waiting, measured = comparison.waiting, bool(comparison.waiting_error["cases"])
    blocks: list[Block] = [charts.waiting(comparison)] if measured else []
    measured = measured and comparison.persistent
    if measured:
        note = "Above zero, the synthetic record waits longer. A dash: the source waits less than an hour."
        error = _by_duration("Error in the mean wait", waiting["error"], "+.1%", note=note, terminal=True)
        blocks.append(error)
    rare = "A wait of years rests on few windows and may be too low; a dash means that none came."
    blocks += [
        _paired(
            "Mean wait in hours",
            waiting,
            ",.1f",
            note="" if comparison.persistent else rare,
            terminal=not measured,
        ),
        _paired("Chance of a window at once", comparison.window_chance, ".1%", terminal=not measured),
    ]
    return Section("Waiting for a window", blocks)


def _sides(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table.rename(columns=_SIDES).rename_axis(name)


def _heights(comparison: Fidelity) -> Section:
    names = {"mean": "Mean", "std": "Standard deviation", "max": "Highest"}
    months = with_readable_periods(comparison.seasonal_cycle.rename(columns=_SIDES))
    whole_year = Table("Hs in metres", _sides(comparison.hs.rename(index=names), "Statistic"), ".3f")
    by_month = Table("Mean Hs by month", months, ".3f", page=False)
    return Section("Heights", [charts.heights(comparison), whole_year, by_month])


def _spells(comparison: Fidelity) -> Section:
    measures = {
        "Time above (%)": 100 * comparison.exceedance,
        "Mean storm (h)": comparison.mean_hours("storms"),
        "Mean calm (h)": comparison.mean_hours("calms"),
    }
    frame = pd.concat(measures, axis=1).rename_axis("Hs (m)")
    frame.columns = pd.Index([f"{name}: {side}" for name, side in frame.columns], name="Above or below")
    compared = frame[frame.index.isin(comparison.levels)].rename(index="{:g} m".format).T
    blocks: list[Block] = [
        charts.mean_durations(comparison),
        Table("Storms and calms", compared, ",.1f", terminal=True, sheet=False),
        Table("Storms and calms", frame, ",.3f", page=False),
        charts.persistence(comparison),
        _paired("Storms a year lasting at least", comparison.persistence("storms"), ".3f", page=False),
        _paired("Calms a year lasting at least", comparison.persistence("calms"), ".3f", page=False),
        charts.autocorrelation(comparison),
        Table("Autocorrelation", _sides(comparison.autocorrelation, "Lag (h)"), ".3f", page=False),
    ]
    return Section("Persistence", blocks)


def _making(result: SynthesisResult) -> Section:
    settings = dict(result.settings)
    blocks: list[Block] = [charts.opening(result.record, result.comparison.levels)]
    if "bricks" in settings:
        counts = {"Bricks": settings.pop("bricks"), "Left over": settings.pop("bricks_left_over")}
        levels = pd.Index(settings["class_edges"], name="Hs (m)")
        blocks.append(Table("Bricks", pd.DataFrame(counts, levels), ",.0f", page=False))
    facts = {
        "Step": format_duration(time_axis(result.record)[1]),
        "Variables": ", ".join(map(str, result.record)),
    }
    facts |= {name.replace("_", " ").capitalize(): _setting(value) for name, value in settings.items()}
    notes = Facts({"Notes": "\n".join(result.notes)}, terminal=True)
    return Section("How it was made", [*blocks, notes, Facts(facts)])


def _setting(value: Any) -> str:
    return ", ".join(map(_setting, value)) if pd.api.types.is_list_like(value) else shown(value, ",.6g")
