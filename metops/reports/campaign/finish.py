"""When a dated campaign finishes, and its chance of meeting each deadline."""

from collections.abc import Mapping

import pandas as pd

from metops.core.text import listed
from metops.reports.campaign import common
from metops.reports.campaign.times import (
    PERCENTILES,
    CampaignResult,
    date_interval,
    given_format,
    is_dated,
    moment_format,
    moments,
    unit_of,
)
from metops.reports.document import KeyFigure, Section, Table, shown
from metops.reports.wording import CONFIDENCE, paragraph

_CI = f"{CONFIDENCE} CI"
_DEADLINES_IN_KEY_FIGURES = 1


def planned_start_text(result: CampaignResult) -> str:
    return shown(result.planned_start, given_format([result.planned_start]))


def finish_sentences(result: CampaignResult) -> str:
    unit, spec = unit_of(result), moment_format(result)
    if not common.finishes(result):
        return common.finishing_sentences(result)
    dates = [
        f"the {name.upper()} finish is {shown(result.finish_date[name], spec)} ({unit.text(hours)})"
        if pd.notna(hours)
        else f"the record does not show the {name.upper()} finish"
        for name, hours in result.elapsed_hours[["p50", "p90"]].items()
    ]
    return paragraph(
        f"With a start on {planned_start_text(result)}, {listed(dates)}.",
        *common.chance_sentences(result),
        common.work_sentence(result),
    )


def deadlines(result: CampaignResult) -> pd.Series:
    """The chance of meeting each, by its date."""
    chances = result.within.loc["all"].sort_index()
    return chances.set_axis(moments(result, chances.index)).loc[lambda each: ~each.index.duplicated()]


def finish_figures(result: CampaignResult) -> list[KeyFigure]:
    unit, elapsed, figures = unit_of(result), result.elapsed_hours, []
    for name in PERCENTILES:
        after = f"after {unit.text(elapsed[name])}" if pd.notna(elapsed[name]) else ""
        interval, date = date_interval(result, elapsed, name), result.finish_date[name]
        figures.append(
            KeyFigure(f"{name.upper()} finish", date, moment_format(result), after, interval=interval)
        )
    for number, (date, chance) in enumerate(deadlines(result).items()):
        detail = f"before {shown(date, given_format([date]))}"
        figures.append(
            KeyFigure(
                "Chance of finishing",
                chance,
                common.ROUND_CHANCE,
                detail,
                page=number < _DEADLINES_IN_KEY_FIGURES,
            )
        )
    return figures


def finish_tables(result: CampaignResult) -> list[Table]:
    unit, elapsed, names = unit_of(result), result.elapsed_hours, list(result.finish_date.index)
    duration = f"Duration ({unit.symbol})"
    frame = pd.DataFrame({"Finish": moments(result, elapsed[names]), duration: elapsed[names]})
    note = paragraph("Nine runs in ten finish by the P90 date.", common.basis_sentence(result))
    if any(intervals := [date_interval(result, elapsed, name) or "" for name in names]):
        frame[_CI] = intervals
        note += " The confidence interval (CI) shows how far a date could move with a longer record."
        note = paragraph(note, common.note_if_open(intervals, elapsed))
    formats = {"Finish": moment_format(result), _CI: moment_format(result), duration: unit.spec}
    frame = frame.rename(index=str.upper).rename_axis("Percentile")
    tables = [Table("Finish date", frame, formats, note, terminal=True)]
    if len(chances := deadlines(result)):
        frame = chances.rename_axis("Deadline").to_frame("Chance of finishing before it")
        table = Table(
            "Deadlines", frame, common.CHANCE, terminal=True, label_format=given_format(chances.index)
        )
        table = common.with_note_on_certainty(table)
        table.note = paragraph("Finishing on the day of a deadline that has no time is too late.", table.note)
        tables.append(table)
    return tables


def _dated(results: Mapping[str, CampaignResult]) -> dict[str, CampaignResult]:
    return {label: result for label, result in results.items() if is_dated(result)}


def finishes_compared_section(results: Mapping[str, CampaignResult]) -> Section:
    if not (dated := _dated(results)):
        return Section("Finish dates", [])
    rows, spec = {}, moment_format(next(iter(dated.values())))
    formats = {"Start": given_format(result.planned_start for result in dated.values())}
    for label, result in dated.items():
        dates = {f"{name.upper()} finish": result.finish_date[name] for name in PERCENTILES}
        allowed = {
            f"Chance {common.deadline_words(deadline)}": chance
            for deadline, chance in zip(result.study.within, result.within.loc["all"], strict=True)
        }
        rows[label] = {"Start": result.planned_start, **dates, **allowed}
        formats |= dict.fromkeys(dates, spec) | dict.fromkeys(allowed, common.CHANCE)
    frame = pd.DataFrame(rows.values(), pd.Index(list(rows), name="Alternative"))
    table = Table("Finish dates", frame, formats, terminal=True)
    return Section("Finish dates", [common.with_note_on_certainty(table)])


def finishes_compared_sentence(results: Mapping[str, CampaignResult]) -> str:
    dated, sentences = _dated(results), []
    for name in ("p50", "p90"):
        dates = pd.Series({label: result.finish_date[name] for label, result in dated.items()}).dropna()
        if dates.nunique() > 1:
            first, last = (
                f"{shown(dates[label], moment_format(dated[label]))} (with {label})"
                for label in (dates.idxmin(), dates.idxmax())
            )
            sentences.append(f"The {name.upper()} finish ranges from {first} to {last}.")
    return paragraph(*sentences)
