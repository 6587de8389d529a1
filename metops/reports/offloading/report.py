"""The report of a field that exports through shuttle tankers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.core.clock import COMMON_YEAR, HOUR, format_duration, ticks
from metops.core.periods import MONTHS
from metops.core.text import listed, percent_text
from metops.models.offloading.inputs import Exposed, Tanker
from metops.models.offloading.net_builder import CALENDAR_CAUSES
from metops.models.offloading.result import OffloadingResult
from metops.reports.coverage import coverage_section, record_line
from metops.reports.document import (
    Block,
    Columns,
    CompoundCell,
    Document,
    Facts,
    KeyFigure,
    Report,
    Section,
    Table,
    shown,
)
from metops.reports.offloading import charts
from metops.reports.offloading.charts import share_format
from metops.reports.offloading.downtime import DOWNTIMES, by_period, groups_of, of_each_tanker, overall
from metops.reports.tables import columns_under, headed_table, with_readable_periods
from metops.reports.wording import CONFIDENCE, money_figure

_HEADLINE = {
    "production_downtime.total": ("Production downtime", ".3%"),
    "production_downtime.weather": ("Weather", ".3%"),
    "production_downtime.other": ("Other", ".3%"),
    "tanker_downtime.total": ("Tanker downtime", ".1%"),
    "tanker_downtime.weather": ("Tanker weather", ".1%"),
    "tanker_downtime.other": ("Tanker other", ".1%"),
    "volumes.produced_per_year": ("Produced a year", ",.0f"),
    "cargoes.per_year": ("Cargoes a year", ",.1f"),
}
_HEADINGS = {key: heading for key, (heading, _) in _HEADLINE.items()} | {
    "production_downtime.calendar": "Calendar",
    "tanker_downtime.calendar": "Tanker calendar",
}
# Comparisons show the JSON's `other`, which includes the calendar.
_HEADLINE_WITH_CALENDAR = _HEADLINE | {
    "production_downtime.other": ("Calendar and other", ".3%"),
    "tanker_downtime.other": ("Tanker calendar and other", ".1%"),
}
_MOST_YEARS_LISTED = 60


def _document(result: OffloadingResult) -> Document:
    sections = [
        _downtime(result),
        _by_month(result),
        _by_year(result),
        _tankers(result),
        _timelines(result),
        coverage_section(result.weather),
        Section("The field", [_description(result)]),
    ]
    title = result.study.name or "Production and offloading"
    return Document(title, _answer(result), _key_figures(result), sections, record_line(result.weather))


def _downtime_columns(result: OffloadingResult) -> Columns:
    return {
        f"{name}.{group}": (_HEADINGS[f"{name}.{group}"], share_format(getattr(result, name)["total"]))
        for name in DOWNTIMES
        for group in groups_of(result)
    }


def _interval(downtime: pd.Series, spec: str) -> CompoundCell | None:
    if np.isnan(downtime.get("total_low", np.nan)):
        return None
    low, high = downtime["total_low"], downtime["total_high"]
    text = f"{shown(low, spec).removesuffix('%')}–{shown(high, spec)}"
    return CompoundCell("open: no loss was seen" if np.isnan(high) else text, {"low": low, "high": high})


def _answer(result: OffloadingResult) -> str:
    production, tankers = result.production_downtime, overall(result).loc["tanker_downtime"]
    spec = share_format(production["total"])
    sentences = [f"The field loses {shown(production['total'], spec)} of its potential production."]
    if production["total"] > 0:
        worst = result.lost_by_cause.loc[result.lost_by_cause["share"].idxmax()]
        months = result.by_month["production_downtime.total"].dropna()
        sentences.append(
            f"The largest cause is '{worst['cause']}', with {percent_text(worst['share'])} of the loss."
        )
        if len(months) > 1 and result.weather.has_seasons:
            sentences.append(
                f"The worst month is {MONTHS[months.idxmax() - 1]}, at {shown(months.max(), spec)}."
            )
    waits = f"waiting on weather takes {percent_text(tankers['weather'], '.1%')}"
    if tankers["calendar"] > 0:
        waits += f", and waiting on the calendar {percent_text(tankers['calendar'], '.1%')}"
    sentences.append(
        f"A tanker is neither loading nor on its round trip for {percent_text(tankers['total'], '.1%')} of the "
        f"time; {waits}."
    )
    return " ".join(sentences)


def _key_figures(result: OffloadingResult) -> list[KeyFigure]:
    figures, parts = [], groups_of(result)[1:]
    for name, downtime in overall(result).iterrows():
        spec = share_format(downtime["total"])
        detail = ", ".join(f"{shown(downtime[part], spec)} {part}" for part in parts)
        heading, interval = _HEADINGS[f"{name}.total"], _interval(downtime, spec)
        figures.append(KeyFigure(heading, downtime["total"], spec, detail, interval=interval))
    unit, produced, cargoes = result.study.unit, result.volumes["produced_per_year"], result.cargoes
    mean = f"{shown(cargoes['mean_volume'], ',.0f')} {unit} on average" if cargoes["count"] else ""
    daily = f"{unit}; {produced / 365.2425:,.0f} a day"
    if result.weather.cover.absent:  # a summer does not scale up to a year
        in_record = money_figure("Produced in the record", result.volumes["produced"], "", daily)
        return [*figures, in_record, KeyFigure("Cargoes in the record", cargoes["count"], ",.0f", mean)]
    figures.append(money_figure("Produced a year", produced, "", daily))
    return [*figures, KeyFigure("Cargoes a year", cargoes["per_year"], ",.1f", mean)]


def _downtime(result: OffloadingResult) -> Section:
    rows = [row for _, row in overall(result).iterrows()]
    labels = ["Production", "Tankers, mean" if len(result.tankers) > 1 else result.tankers.index[0]]
    if len(result.tankers) > 1:
        each = of_each_tanker(result)
        rows, labels = [*rows, *(row for _, row in each.iterrows())], [*labels, *each.index]
    frame = pd.DataFrame(rows, pd.Index(labels, name="Downtime of"), groups_of(result))
    frame = frame.rename(columns=str.capitalize)
    spec = share_format(result.production_downtime["total"])
    if any(intervals := [_interval(row, spec) for row in rows]):
        frame["Total CI"] = [interval or "" for interval in intervals]
    note = f"CI is the {CONFIDENCE} confidence interval." if any(intervals) else ""
    blocks: list[Block] = [Table("Downtime", frame, spec, note, terminal=True)]
    if len(causes := result.lost_by_cause.query("downtime > 0").sort_values("downtime", ascending=False)):
        columns = {"group": ("Counts as", ""), "downtime": ("Downtime", max(spec, ".2%"))}
        columns["share"] = ("Share", ".1%")
        if not result.weather.cover.absent:
            columns["volume_per_year"] = (f"{result.study.unit} a year", ",.0f")
        note = (
            "Production's weather downtime is that of the riser and the process. What is lost because the weather "
            "keeps tankers off the buoy counts as other."
        )
        title, frame = "Lost production by cause", causes.set_index("cause")
        frame.loc[frame.index.isin([cause.name for cause in CALENDAR_CAUSES]), "group"] = "calendar"
        blocks.append(headed_table(title, frame, "Cause", columns, note=note, terminal=True))
    if len(stoppages := result.stoppages_per_year):
        verbs = {"riser": "the riser is disconnected", "process": "the process is stopped"}
        period, years = ("the record", result.years) if result.weather.cover.absent else ("a year", 1)
        counts = listed(f"{verbs[part]} {n * years:,.1f} times" for part, n in stoppages.items())
        blocks.append(f"In {period}, {counts}.")
    return Section("Downtime and its causes", blocks)


def _by_month(result: OffloadingResult) -> Section:
    by_month = by_period(result, "month")
    months = by_month[by_month["known_hours"] > 0]
    frame = with_readable_periods(months.assign(daily=24 * months["produced"] / months["known_hours"]))
    columns = _downtime_columns(result) | {"daily": (f"{result.study.unit} a day", ",.0f")}
    table = headed_table("Downtime by month", frame, "Month", columns, terminal=True)
    return Section("By month", [charts.monthly_chart(by_month), table])


def _by_year(result: OffloadingResult) -> Section:
    years = by_period(result, "year")
    known = (years["known_hours"] / (np.diff(result.weather.calendar.years.edges) / HOUR)).to_numpy()
    totals = {name: (name.capitalize(), ",.0f") for name in ("produced", "shipped", "cargoes")}
    columns = _downtime_columns(result) | totals | {"known": ("Known", ".0%")}
    note = f"Volumes are in {result.study.unit}, over the known part of each year."
    blocks: list[Block] = []
    if len(whole := years[years["known_hours"] >= 0.9 * COMMON_YEAR / HOUR]) > 1:
        down, spec = whole["production_downtime.total"], share_format(result.production_downtime["total"])
        blocks += [
            f"Production downtime runs from {shown(down.min(), spec)} in {down.idxmin()} to "
            f"{shown(down.max(), spec)} in {down.idxmax()}. "
            f"Nine years in ten have at most {shown(down.quantile(0.9, 'higher'), spec)}.",
            charts.yearly_chart(whole),
        ]
    frame, on_page = years.assign(known=known), len(years) <= _MOST_YEARS_LISTED
    blocks.append(headed_table("Downtime by year", frame, "Year", columns, note=note, page=on_page))
    return Section("By year", blocks)


def _tankers(result: OffloadingResult) -> Section:
    tankers, unit = result.tankers.rename_axis("Tanker"), result.study.unit
    time = columns_under(tankers, "time").rename(columns=str.capitalize)
    columns = {
        "cargoes.count": ("Cargoes", ",.0f"),
        "cargoes.early": ("Left early", ",.0f"),
        "cargoes.mean_volume": ("Mean cargo", ",.0f"),
        "cargoes.per_year": ("Cargoes a year", ",.1f"),
        "disconnections_per_year": ("Disconnections a year", ",.1f"),
    }
    volumes = result.volumes.drop(["produced_per_year", "lost_per_year"]).clip(lower=0)
    volumes = volumes.rename(lambda name: name.replace("_", " ").capitalize()).rename_axis("Volume")
    note = "Over the whole record. What was produced has been shipped, or is left in storage or in tankers."
    sailings = result.sailings.rename(columns=str.capitalize).rename_axis("Sailed")
    blocks: list[Block] = [
        Table("Tankers' time", time, ".1%"),
        headed_table("Cargoes", tankers, "Tanker", columns, note=f"Volumes are in {unit}."),
        Table("Volumes", volumes.to_frame(unit), ",.0f", note),
        Table("Sailings", sailings, ",.0f", page=False),
    ]
    return Section("Tankers and cargoes", blocks)


def _timelines(result: OffloadingResult) -> Section:
    starts = {
        result.month_near(50): "From a typical month (P50)",
        result.month_near(90, with_loss=True): "From a bad month (P90 of those that lose production)",
    }
    return Section("Timelines", [charts.timeline_chart(result, *start) for start in starts.items()])


def _limits(part: Exposed, starting: str) -> str:
    text = f"needs {', '.join(map(str, part.limits))}" if part.limits else "has no limits"
    if part.start_limits:
        text += f"; {starting} only if {', '.join(map(str, part.start_limits))}"
    return f"{text}; on {part.vessel}" if part.vessel else text


def _tanker_text(tanker: Tanker, unit: str) -> str:
    text = f"{tanker.count} × {tanker.capacity:,.12g} {unit}; round trip {format_duration(ticks(tanker.round_trip))}"
    text += f"; mooring {format_duration(ticks(tanker.mooring_time))}; {_limits(tanker, 'moors')}"
    if tanker.early_departure < 1:
        text += f"; leaves early above {tanker.early_departure:.0%} full"
    if tanker.min_stock:
        text += f"; waits for a stock of {tanker.min_stock:,.12g}"
    return f"{tanker.name}: {text}" if tanker.name else text


def _description(result: OffloadingResult) -> Facts:
    study = result.study
    facts = {"Production rate": str(study.production_rate).replace("/", f" {study.unit}/")}
    for name, part, verb in (("Riser", study.riser, "reconnects"), ("Process", study.process, "restarts")):
        if part:
            facts[name] = f"{_limits(part, verb)}; is back after {format_duration(ticks(part.restart_delay))}"
    facts["Storage"] = f"{study.storage:,.12g} {study.unit}" if study.storage else "none"
    if study.transfer_rate:
        facts["Transfer rate"] = str(study.transfer_rate).replace("/", f" {study.unit}/")
    facts["Buoys"] = str(study.buoys)
    facts["Tankers"] = "\n".join(_tanker_text(tanker, study.unit) for tanker in study.tankers)
    return Facts(facts)


def _losses_compared(results: Mapping[str, OffloadingResult], spec: str) -> Table:
    units = {result.study.unit for result in results.values()}
    yearly = f"Lost a year ({units.pop()})" if len(units) == 1 else "Lost a year"
    groups = groups_of(*results.values())
    parts = list(groups[1:]) if "calendar" in groups else []  # otherwise the table of headlines has them
    rows = [
        {
            "Downtime": result.production_downtime["total"],
            **overall(result)[parts].loc["production_downtime"].rename(str.capitalize),
            f"{CONFIDENCE} CI": _interval(result.production_downtime, spec) or "",
            yearly: result.volumes["lost_per_year"],
        }
        for result in results.values()
    ]
    frame = pd.DataFrame(rows, pd.Index(list(results), name="Alternative"))
    frame["Against the first"] = frame[yearly] - frame[yearly].iloc[0]
    note = (
        "CI is the confidence interval. Alternatives that meet the same weather can "
        "differ clearly although their intervals overlap."
    )
    formats = {"Downtime": spec, yearly: ",.0f", "Against the first": "+z,.0f"}
    formats |= {part.capitalize(): spec for part in parts}
    return Table("Lost production", frame, formats, note, terminal=True)


def _compared(results: Mapping[str, OffloadingResult]) -> list[Section]:
    months = {label: result.by_month["production_downtime.total"] for label, result in results.items()}
    spec = share_format(min(result.production_downtime["total"] for result in results.values()))
    monthly = Table("Production downtime by month", with_readable_periods(pd.DataFrame(months)), spec)
    first_label, first = next(iter(results.items()))
    losses: list[Block] = [_losses_compared(results, spec), charts.causes_compared_chart(results, spec)]
    field = Section(f"The field, with {first_label}", [_description(first)])
    return [Section("Lost production", [*losses, monthly]), field, coverage_section(first.weather)]


def _headline(result: OffloadingResult) -> Columns:
    return _HEADLINE_WITH_CALENDAR if "calendar" in groups_of(result) else _HEADLINE


REPORT = Report(_document, headline=_headline, compared=_compared)
