"""`metops synth` and `metops weibull`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from metops.cli.output import Json, Out, present, tell
from metops.cli.reading import pairs, with_read_options
from metops.core.errors import InputError
from metops.core.files import replacing

if TYPE_CHECKING:
    from metops.synthesis.result import SynthesisResult

SourceFiles = Annotated[
    list[str] | None,
    typer.Argument(metavar="[FILE...]", help="Files that make one record, or a persistence table."),
]
Laws = Annotated[
    list[str] | None,
    typer.Option(
        metavar="MIN,MEAN,SHAPE",
        help="A Weibull law of Hs in place of files. For seasons, repeat it as Oct-Mar=0.6,2.3,1.5.",
    ),
]
TableFile = Annotated[
    str | None, typer.Option(metavar="FILE", help="A persistence or exceedance table in place of a record.")
]
GapLimit = Annotated[
    str | None, typer.Option(metavar="DURATION", help="Interpolate gaps up to this long. [default: 3h]")
]


def _text(metavar: str, explanation: str) -> Any:
    return typer.Option(metavar=metavar, help=explanation)


@with_read_options
def synth(
    reading: dict[str, Any],
    files: SourceFiles = None,
    weibull: Laws = None,
    table: TableFile = None,
    method: Annotated[
        str | None,
        _text("NAME", "analogue (the default for a record), autoregressive, markov, bricks or uncorrelated."),
    ] = None,
    years: Annotated[int | None, _text("N", "How long a record to make. [default: 200]")] = None,
    seed: Annotated[int | None, _text("N", "The same seed gives the same record. [default: 0]")] = None,
    out: Annotated[
        Path | None, _text("FILE", "Write the record as .nc, .csv or .csv.gz, and its comparison beside it.")
    ] = None,
    report: Annotated[
        Path | None, _text("DIR", "Write the comparison there instead, as a page, a workbook and JSON.")
    ] = None,
    levels: Annotated[
        str | None, _text("1.5,2", "The Hs limits that matter: compared, and made edges of classes.")
    ] = None,
    by: Annotated[str | None, _text("month|season|all", "The periods to fit apart. [default: month]")] = None,
    inverted: Annotated[bool, typer.Option("--inverted", help="bricks: lay calms, not storms.")] = False,
    filling: Annotated[
        str | None, _text("smooth|walk", "markov, bricks: the heights within a class.")
    ] = None,
    momentum: Annotated[
        float | None, _text("0..1", "markov: 0 is the plain chain. [default: fitted]")
    ] = None,
    memory: Annotated[str | None, _text("DURATION", "autoregressive: its order. [default: 10d]")] = None,
    block: Annotated[str | None, _text("DURATION", "analogue: a block's length. [default: 20d]")] = None,
    max_gap: GapLimit = None,
    export_table: Annotated[
        Path | None, _text("FILE.csv", "Write the source's persistence table, and generate nothing.")
    ] = None,
    as_json: Json = False,
) -> None:
    """A long synthetic record, and how it compares with its source."""
    from metops.records.write import writer_for
    from metops.synthesis.export import write_persistence_table
    from metops.synthesis.run import synthesize

    shared = _given(levels=_items(levels), by=by, max_gap=max_gap)
    generator = _given(method=method, years=years, seed=seed, inverted=inverted or None, filling=filling)
    generator |= _given(momentum=momentum, memory=memory, block=block)
    if export_table and (idle := generator | _given(out=out, report=report, json=as_json or None)):
        raise InputError(
            f"--{next(iter(idle))} has no effect, as --export-table generates nothing.",
            "Export the table and generate the record with two commands.",
        )
    if out:
        writer_for(out)  # a wrong suffix is refused before the work
    record, source = _source(files, weibull, table, reading, kept="step")
    if export_table:
        write_persistence_table(record, export_table, **source, **shared)
        tell(f"Wrote {export_table}.")
        return
    result = synthesize(record, **source, **shared, **generator)
    result.warnings += result.comparison.warnings
    page = _write_with_comparison(result, out, report) if out else None
    present(result, as_json, None if out else report)
    tell(f"Wrote {out} and {page}." if out else "Add --out FILE.nc or --out FILE.csv to keep the record.")


@with_read_options
def weibull(
    reading: dict[str, Any],
    files: SourceFiles = None,
    weibull: Laws = None,
    table: TableFile = None,
    fit: Annotated[str | None, _text("moments|likelihood", "How to fit the law. [default: moments]")] = None,
    by: Annotated[str | None, _text("month|season|all", "The periods to fit apart. [default: all]")] = None,
    levels: Annotated[str | None, _text("1.5,2", "Limits on Hs, in metres.")] = None,
    durations: Annotated[str | None, _text("12h,24h", "Lengths of windows.")] = None,
    max_gap: GapLimit = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """The Weibull law of Hs, and from it storms, calms and windows with no simulation."""
    from metops.synthesis.estimate import estimate_persistence

    options = _given(fit=fit, by=by, levels=_items(levels), durations=_items(durations), max_gap=max_gap)
    record, source = _source(files, weibull, table, reading)
    present(estimate_persistence(record, **source, **options), as_json, out)


def _write_with_comparison(result: "SynthesisResult", path: Path, folder: Path | None) -> Path:
    """Write the record only together with its comparison: a report in `folder`, or else a page beside it."""
    from metops.records.write import writer_for
    from metops.reports.page import page
    from metops.reports.provenance import provenance
    from metops.reports.synthesis.report import document
    from metops.reports.write import write_report

    inputs = [file["path"] for file in result.inputs]
    with replacing(path, inputs) as draft:
        writer_for(path)(result.record, draft)
        if folder:
            return write_report(result, folder)
        content = document(result)
        content.sections.append(provenance(result))
        beside = path.with_name(f"{path.name}.comparison.html")
        with replacing(beside, inputs) as page_draft:
            page_draft.write_text(page(content, result.warnings), "utf-8", "replace")
    return beside


def _source(
    files: list[str] | None,
    laws: list[str] | None,
    table: str | None,
    reading: dict[str, Any],
    kept: str = "",
) -> tuple[Any, dict[str, Any]]:
    """The record, and the options that name any other source. One flag of reading may be `kept` for these."""
    from metops.records.persistence_cells import is_persistence_table
    from metops.records.read import read_record

    if files and len(files) == 1 and not table and is_persistence_table(Path(files[0])):
        table, files = files[0], None
    source = _given(table=table)
    if laws:
        source["weibull"] = laws[0] if len(laws) == 1 and "=" not in laws[0] else pairs("--weibull", laws)
    if files:
        return read_record(files, **reading), source
    if source and (idle := [name for name in reading if name != kept]):
        flag = idle[0].removesuffix("s").replace("_", "-")
        raise InputError(f"--{flag} says how to read a record, and there is none.", "Take it out.")
    return None, source | {name: value for name, value in reading.items() if name == kept}


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value not in (None, [])}


def _items(text: str | None) -> list[str]:
    return [item.strip() for item in (text or "").split(",") if item.strip()]
