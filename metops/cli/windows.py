"""`metops windows`."""

from typing import Annotated, Any

import typer

from metops.cli.output import Json, Out, present
from metops.cli.reading import Files, pairs, with_read_options

Limits = Annotated[
    list[str],
    typer.Option("--limit", metavar="LIMIT", help='Such as "hs<=2" or "wind<=25kn". Repeat it for more.'),
]
WindowDuration = Annotated[str, typer.Option(metavar="DURATION", help="The length of a window, such as 24h.")]
MaxGap = Annotated[
    str, typer.Option(metavar="DURATION", help="Interpolate gaps up to this long; 0 for none.")
]
LocalTimezone = Annotated[str, typer.Option(metavar="ZONE", help="The zone of shift and date limits.")]
YearStart = Annotated[
    str | None,
    typer.Option(metavar="MONTH", help="Years begin in this month. [default: Jul; Jan in the south]"),
]


@with_read_options
def windows(
    files: Files,
    limits: Limits,
    duration: WindowDuration,
    reading: dict[str, Any],
    table: Annotated[bool, typer.Option("--table", help="Add the tables of limit against duration.")] = False,
    levels: Annotated[str, typer.Option(metavar="1,1.5,2", help="The limits of those tables.")] = "",
    durations: Annotated[str, typer.Option(metavar="12h,24h", help="The durations of those tables.")] = "",
    derived: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=EXPRESSION", help='A variable for limits, such as "steepness=hs/tp**2".'),
    ] = None,
    max_gap: MaxGap = "3h",
    year_start: YearStart = None,
    position: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="The site, if the file omits it.")
    ] = None,
    local_timezone: LocalTimezone = "UTC",
    tide: Annotated[
        str, typer.Option(metavar="FILE|KEYS", help='Harmonic constants, or "{level: {record: gauge.csv}}".')
    ] = "",
    percentiles: Annotated[str, typer.Option(metavar="75,95", help="More, besides 10, 50 and 90.")] = "",
    confidence: Annotated[bool, typer.Option(help="Give confidence intervals.")] = True,
    seed: Annotated[int, typer.Option(help="Has no effect, since nothing here is random.")] = 0,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Workability, calms, storms and the wait for a weather window."""
    from metops.persistence.windows import WindowQuestion, answer
    from metops.records.read import read_record
    from metops.studies.source import parse_yaml

    question = WindowQuestion.from_input(
        {
            "limits": limits,
            "duration": duration,
            "table": table or out is not None,
            "levels": _items(levels),
            "durations": _items(durations),
            "derived": pairs("--derived", derived),
            "max_gap": max_gap,
            "year_start": year_start,
            "position": position,
            "local_timezone": local_timezone,
            "tide": parse_yaml(tide, "--tide")[0] if tide.startswith("{") else tide or None,
            "percentiles": _items(percentiles),
            "confidence": confidence,
            "seed": seed,
        }
    )
    present(answer(read_record(files, **reading), question), as_json, out)


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]
