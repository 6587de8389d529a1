"""The report of a field that exports through shuttle tankers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.core.clock import COMMON_YEAR, HOUR, format_duration, ticks
from metops.core.periods import MONTHS
from metops.core.text import listed
from metops.models.offloading.inputs import Exposed
from metops.models.offloading.result import GROUPS, OffloadingResult
from metops.reports.coverage import coverage_section, record_line
from metops.reports.document import Block, Document, Facts, KeyFigure, Section, Table, shown
from metops.reports.offloading.charts import (
    DOWNTIMES,
    causes_compared_chart,
    monthly_chart,
    share_format,
    timeline_chart,
    yearly_chart,
)
from metops.reports.statistics import CONFIDENCE, with_readable_periods

HEADLINE = {
    "production_downtime.total": ("Production downtime", ".3%"),
    "production_downtime.weather": ("Weather", ".3%"),
    "production_downtime.other": ("Other", ".3%"),
    "tanker_downtime.total": ("Tanker downtime", ".1%"),
    "tanker_downtime.weather": ("Tanker weather", ".1%"),
    "tanker_downtime.other": ("Tanker other", ".1%"),
    "volumes.produced_per_year": ("Produced a year", ",.0f"),
    "cargoes.per_year": ("Cargoes a year", ",.1f"),
}
_DOWNTIME_COLUMNS = {key: heading for key, (heading, _) in HEADLINE.items() if "downtime" in key}
_MOST_YEARS_LISTED = 60


def document(result: OffloadingResult) -> Document:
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


def _share_formats(result: OffloadingResult) -> dict[str, str]:
    return {
        heading: share_format(getattr(result, key.partition(".")[0])["total"])
        for key, heading in _DOWNTIME_COLUMNS.items()
    }


def _interval(downtime: pd.Series, spec: str) -> str:
    if np.isnan(downtime.get("total_low", np.nan)):
        return ""
    return f"{downtime['total_low']:{spec}}".removesuffix("%") + f"–{downtime['total_high']:{spec}}"


def _answer(result: OffloadingResult) -> str:
    production, tankers = result.production_downtime, result.tanker_downtime
    spec = share_format(production["total"])
    sentences = [f"The field loses {production['total']:{spec}} of its potential production."]
    if production["total"] > 0:
        worst = result.lost_by_cause.loc[result.lost_by_cause["share"].idxmax()]
        months = result.by_month["production_downtime.total"].dropna()
        sentences.append(f"The largest cause is '{worst['cause']}', with {worst['share']:.0%} of the loss.")
        if len(months) > 1:
            sentences += [
                f"The worst month is {MONTHS[months.idxmax() - 1]}, at {months.max():{spec}}."
            ] * result.weather.has_seasons
    sentences.append(
        f"A tanker is neither loading nor on its round trip for {tankers['total']:.1%} of the time; "
        f"waiting on weather takes {tankers['weather']:.1%}."
    )
    return " ".join(sentences)


def _key_figures(result: OffloadingResult) -> list[KeyFigure]:
    figures = []
    for name in DOWNTIMES:
        downtime = getattr(result, name)
        spec = share_format(downtime["total"])
        details = [f"{downtime['weather']:{spec}} weather, {downtime['other']:{spec}} other"]
        details += [f"{CONFIDENCE} CI {interval}"] if (interval := _interval(downtime, spec)) else []
        figures.append(
            KeyFigure(HEADLINE[f"{name}.total"][0], f"{downtime['total']:{spec}}", "\n".join(details))
        )
    unit, produced, cargoes = result.study.unit, result.volumes["produced_per_year"], result.cargoes
    mean = f"{shown(cargoes['mean_volume'], ',.0f')} {unit} on average" if cargoes["count"] else ""
    return [
        *figures,
        KeyFigure(
            "Produced a year",
            f"{produced / 1e6:,.2f} M" if produced >= 1e6 else f"{produced:,.0f}",
            f"{unit}; {produced / 365.2425:,.0f} a day",
        ),
        KeyFigure("Cargoes a year", f"{cargoes['per_year']:,.1f}", mean),
    ]


def _downtime(result: OffloadingResult) -> Section:
    rows = [result.production_downtime, result.tanker_downtime]
    labels = ["Production", "Tankers, mean" if len(result.tankers) > 1 else result.tankers.index[0]]
    if len(result.tankers) > 1:
        each = result.tankers.filter(like="downtime.").rename(columns=lambda name: name.partition(".")[2])
        rows, labels = [*rows, *(row for _, row in each.iterrows())], [*labels, *each.index]
    frame = pd.DataFrame(rows, pd.Index(labels, name="Downtime of"))[list(GROUPS)].rename(
        columns=str.capitalize
    )
    spec = share_format(result.production_downtime["total"])
    if any(intervals := [_interval(row, spec) for row in rows]):
        frame["Total CI"] = intervals
    note = f"CI is the {CONFIDENCE} confidence interval." if any(intervals) else ""
    blocks: list[Block] = [Table("Downtime", frame, spec, note, terminal=True)]
    if len(causes := result.lost_by_cause.query("downtime > 0").sort_values("downtime", ascending=False)):
        yearly = f"{result.study.unit} a year"
        names = {"group": "Counts as", "downtime": "Downtime", "share": "Share", "volume_per_year": yearly}
        frame = causes.set_index("cause").rename_axis("Cause")[list(names)].rename(columns=names)
        note = (
            "Production's weather downtime is that of the riser and the process. What is lost because the weather "
            "keeps tankers off the buoy counts as other."
        )
        formats = {"Downtime": max(spec, ".2%"), "Share": ".1%", yearly: ",.0f"}
        blocks.append(Table("Lost production by cause", frame, formats, note, terminal=True))
    if len(stoppages := result.stoppages_per_year):
        verbs = {"riser": "the riser is disconnected", "process": "the process is stopped"}
        blocks.append(
            f"In a year, {listed(f'{verbs[part]} {n:,.1f} times' for part, n in stoppages.items())}."
        )
    return Section("Downtime and its causes", blocks)


def _by_month(result: OffloadingResult) -> Section:
    months = result.by_month[result.by_month["known_hours"] > 0]
    frame = months[list(_DOWNTIME_COLUMNS)].rename(columns=_DOWNTIME_COLUMNS)
    daily = f"{result.study.unit} a day"
    frame[daily] = 24 * months["produced"] / months["known_hours"]
    table = Table(
        "Downtime by month",
        with_readable_periods(frame),
        _share_formats(result) | {daily: ",.0f"},
        terminal=True,
    )
    return Section("By month", [monthly_chart(result.by_month), table])


def _by_year(result: OffloadingResult) -> Section:
    years = result.by_year
    known = (years["known_hours"] / (np.diff(result.weather.calendar.years.edges) / HOUR)).to_numpy()
    totals = {"produced": "Produced", "shipped": "Shipped", "cargoes": "Cargoes"}
    frame = (
        years[[*_DOWNTIME_COLUMNS, *totals]].rename(columns=_DOWNTIME_COLUMNS | totals).assign(Known=known)
    )
    formats = _share_formats(result) | dict.fromkeys(totals.values(), ",.0f") | {"Known": ".0%"}
    note = f"Volumes are in {result.study.unit}, over the known part of each year."
    blocks: list[Block] = []
    if len(whole := years[years["known_hours"] >= 0.9 * COMMON_YEAR / HOUR]) > 1:
        down, spec = whole["production_downtime.total"], formats["Production downtime"]
        blocks += [
            f"Production downtime runs from {down.min():{spec}} in {down.idxmin()} to {down.max():{spec}} in "
            f"{down.idxmax()}. Nine years in ten have at most {down.quantile(0.9, 'higher'):{spec}}.",
            yearly_chart(whole),
        ]
    on_page = len(frame) <= _MOST_YEARS_LISTED
    return Section(
        "By year",
        [*blocks, Table("Downtime by year", frame.rename_axis("Year"), formats, note, page=on_page)],
    )


def _tankers(result: OffloadingResult) -> Section:
    tankers, unit = result.tankers.rename_axis("Tanker"), result.study.unit
    time = tankers.filter(regex=r"^time\.").rename(columns=lambda name: name.partition(".")[2].capitalize())
    names = {
        "cargoes.count": "Cargoes",
        "cargoes.early": "Left early",
        "cargoes.mean_volume": "Mean cargo",
        "cargoes.per_year": "Cargoes a year",
        "disconnections_per_year": "Disconnections a year",
    }
    cargoes = tankers[list(names)].rename(columns=names)
    volumes = result.volumes.drop(["produced_per_year", "lost_per_year"]).rename(
        lambda name: name.replace("_", " ").capitalize()
    )
    balance = (
        "Over the whole record. What was produced has been shipped, or is left in storage or in tankers."
    )
    sailings = result.sailings.rename(columns=str.capitalize).rename_axis("Sailed")
    return Section(
        "Tankers and cargoes",
        [
            Table("Tankers' time", time, ".1%"),
            Table("Cargoes", cargoes, dict.fromkeys(cargoes.columns[:3], ",.0f"), f"Volumes are in {unit}."),
            Table("Volumes", volumes.clip(lower=0).rename_axis("Volume").to_frame(unit), ",.0f", balance),
            Table("Sailings", sailings, ",.0f", page=False),
        ],
    )


def _timelines(result: OffloadingResult) -> Section:
    starts = {
        result.month_near(50): "From a typical month (P50)",
        result.month_near(90, with_loss=True): "From a bad month (P90 of those that lose production)",
    }
    return Section("Timelines", [timeline_chart(result, start, label) for start, label in starts.items()])


def _limits(part: Exposed, starting: str) -> str:
    rules = [f"needs {', '.join(map(str, part.limits))}"] if part.limits else ["has no limits"]
    rules += [f"{starting} only if {', '.join(map(str, part.start_limits))}"] if part.start_limits else []
    return "; ".join(rules + [f"on {part.vessel}"] * bool(part.vessel))


def _description(result: OffloadingResult) -> Facts:
    study = result.study
    facts = {"Production rate": str(study.production_rate).replace("/", f" {study.unit}/")}
    for name, part, starting in (
        ("Riser", study.riser, "reconnects"),
        ("Process", study.process, "restarts"),
    ):
        if part:
            facts[name] = (
                f"{_limits(part, starting)}; is back after {format_duration(ticks(part.restart_delay))}"
            )
    facts["Storage"] = f"{study.storage:,.12g} {study.unit}" if study.storage else "none"
    if study.transfer_rate:
        facts["Transfer rate"] = str(study.transfer_rate).replace("/", f" {study.unit}/")
    facts["Buoys"] = str(study.buoys)
    lines = []
    for tanker in study.tankers:
        rules = [
            f"{tanker.count} × {tanker.capacity:,.12g} {study.unit}",
            f"round trip {format_duration(ticks(tanker.round_trip))}",
            f"mooring {format_duration(ticks(tanker.mooring_time))}",
            _limits(tanker, "moors"),
        ]
        rules += [f"leaves early above {tanker.early_departure:.0%} full"] * (tanker.early_departure < 1)
        rules += [f"waits for a stock of {tanker.min_stock:,.12g}"] * bool(tanker.min_stock)
        lines.append(f"{tanker.name}: " * bool(tanker.name) + "; ".join(rules))
    return Facts(facts | {"Tankers": "\n".join(lines)})


def _losses_compared(results: Mapping[str, OffloadingResult], spec: str) -> Table:
    units = {result.study.unit for result in results.values()}
    yearly = f"Lost a year ({units.pop()})" if len(units) == 1 else "Lost a year"
    rows = [
        {
            "Downtime": result.production_downtime["total"],
            f"{CONFIDENCE} CI": _interval(result.production_downtime, spec),
            yearly: result.volumes["lost_per_year"],
        }
        for result in results.values()
    ]
    frame = pd.DataFrame(rows, pd.Index(list(results), name="Alternative"))
    frame["Against the first"] = frame[yearly] - frame[yearly].iloc[0]
    note = (
        "CI is the confidence interval from resampling whole years. Alternatives that meet the same weather can "
        "differ clearly although their intervals overlap."
    )
    formats = {"Downtime": spec, yearly: ",.0f", "Against the first": "+z,.0f"}
    return Table("Lost production", frame, formats, note, terminal=True)


def compared(results: Mapping[str, OffloadingResult]) -> list[Section]:
    """The sections that a comparison adds to its table of headline figures."""
    months = pd.DataFrame(
        {label: result.by_month["production_downtime.total"] for label, result in results.items()}
    )
    spec = share_format(min(result.production_downtime["total"] for result in results.values()))
    monthly = Table("Production downtime by month", with_readable_periods(months), spec)
    first_label, first = next(iter(results.items()))
    return [
        Section(
            "Lost production",
            [_losses_compared(results, spec), causes_compared_chart(results, spec), monthly],
        ),
        Section(f"The field, with {first_label}", [_description(first)]),
        coverage_section(first.weather),
    ]
