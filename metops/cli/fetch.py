"""`metops fetch`."""

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metops.cli.output import Json, present, tell
from metops.cli.progress import showing_progress
from metops.core.text import printable

if TYPE_CHECKING:
    from metops.records.fetch.result import DownloadResult


def fetch(
    dataset: Annotated[str, typer.Argument(metavar="era5|era-interim", help="The hindcast.")],
    years: Annotated[str, typer.Option(metavar="FIRST-LAST", help="One year, or a range: 1990-2020.")],
    at: Annotated[str | None, typer.Option(metavar="LAT,LON", help="One position.")] = None,
    area: Annotated[str | None, typer.Option(metavar="N,W,S,E", help="A whole area.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder for the files.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the requests and send nothing; needs no key.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Download waves and wind from the Climate Data Store.

    Needs a personal access token in ~/.cdsapirc. Run the same command again to resume or to add new days.
    """
    from metops.records.fetch.download import fetch_hindcast

    try:
        with showing_progress() as progress:
            result = fetch_hindcast(
                dataset, years=years, out=out, at=at, area=area, dry_run=dry_run, progress=progress
            )
    except KeyboardInterrupt:
        tell("Stopped. Run the same command to carry on; a queued job keeps its place.")
        raise typer.Exit(130) from None
    present(result, as_json)
    if not as_json:
        # Printed plainly, because a line that is wrapped to the terminal cannot be copied.
        for line in _request_lines(result) if dry_run else [_next_command(result)]:
            print(f"\n{printable(line)}")


def _request_lines(result: "DownloadResult") -> list[str]:
    return [
        f"{request}\n{request.product.dataset} {json.dumps(request.keys())}" for request in result.requests
    ]


def _next_command(result: "DownloadResult") -> str:
    files = f"{shlex.quote(str(result.files[0].with_name(result.order.stem)))}_*"
    return f"Next: metops inspect {files}{' --at LAT,LON' if result.order.area else ''}"
