"""The report of a download: what is in the folder, and how to read it."""

from metops.core.text import counted, format_position
from metops.records.fetch.result import DownloadResult
from metops.records.sites import distance_km
from metops.reports.document import Document, Facts, Section


def document(result: DownloadResult) -> Document:
    order = result.order
    return Document(
        title=f"{order.hindcast.title} waves and wind, {order.place}",
        subtitle=f"{result.span}, every {order.hindcast.step_hours} h",
        answer=_answer(result),
        sections=[] if result.dry_run else [Section("Files", [Facts(_facts(result), terminal=True)])],
    )


def _answer(result: DownloadResult) -> str:
    old = sum(not file.new for file in result.held)
    there = f" {counted(old, 'file')} {'was' if old == 1 else 'were'} already there." if old else ""
    if result.dry_run:
        return f"Dry run: {counted(len(result.requests), 'request')} would be made.{there}"
    if not result.requests:
        return f"Nothing new to fetch.{there}"
    return f"Fetched and checked {counted(len(result.requests), 'file')}.{there}"


def _facts(result: DownloadResult) -> dict[str, str]:
    megabytes = sum(path.stat().st_size for path in result.files) / 1e6
    facts = {"Size": f"{megabytes:,.1f} MB"}
    if result.order.at and result.wave_point:
        away = float(distance_km(*result.wave_point, result.order.at))
        facts["Waves at"] = f"{format_position(*result.wave_point)}, {away:.0f} km from the position given"
    return facts
