"""The commands that work on study files."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from metops.cli.output import Json, Out, present, tell
from metops.cli.progress import showing_progress
from metops.cli.reading import pairs

Study = Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The study file.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a value, such as tasks.0.duration=10h."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run histories on this dask cluster, not on threads.")
]


def _overrides(settings: list[str] | None) -> dict[str, Any]:
    from metops.studies.overrides import parse_value

    return {key: parse_value(text, f"--set {key}") for key, text in pairs("--set", settings).items()}


def run(
    study: Study,
    settings: Settings = None,
    alternatives: Annotated[
        list[str] | None,
        typer.Option(
            "--vary", metavar="KEY=A,B,C", help="Compare alternatives, such as weather.scale.hs=1,1.1."
        ),
    ] = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Run a study file."""
    from metops.studies.overrides import parse_value, split_alternatives
    from metops.studies.run import run_study

    varied = {
        key: [parse_value(item, f"--vary {key}") for item in split_alternatives(text)]
        for key, text in pairs("--vary", alternatives).items()
    }
    with showing_progress() as progress:
        result = run_study(
            study, set=_overrides(settings), vary=varied, scheduler=scheduler, progress=progress
        )
    present(result, as_json, out)


def rank(
    study: Study,
    keys: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY...]", help="The inputs to rank, such as '*.duration'; by default, all."),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="FIGURE", help="The figure to rank by, such as elapsed_hours.p90.")
    ] = None,
    step: Annotated[float, typer.Option(metavar="SHARE", help="How far to move each input.")] = 0.1,
    settings: Settings = None,
    scheduler: Scheduler = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Rank a study's inputs by how much they move its answer."""
    from metops.studies.sensitivity import rank_inputs

    with showing_progress() as progress:
        result = rank_inputs(
            study,
            keys or "*",
            by=by,
            step=step,
            set=_overrides(settings),
            scheduler=scheduler,
            progress=progress,
        )
    present(result, as_json, out)


def example(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list the examples.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="By default, a folder named NAME.")
    ] = None,
    workbook: Annotated[
        bool, typer.Option("--workbook", help="Put its tasks into tasks.xlsx, which the study then names.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List the example studies, or write one into a folder."""
    from metops.studies.examples import list_examples, write_example

    if name is not None:
        study = write_example(name, folder or name, workbook=workbook)
        print(json.dumps({"study": str(study)}) if as_json else study)
        tell(f"Run it with: metops run {study}")
    elif as_json:
        print(json.dumps({"examples": list_examples()}, indent=1))
    else:
        for known, description in list_examples().items():
            print(f"{known:<20}{description}")


def export(
    study: Study,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The .xlsx or .csv file to write.")],
    sequence: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write only this sequence of a parallel study.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")] = False,
    as_json: Json = False,
) -> None:
    """Write a study's tasks to a workbook or a CSV file."""
    from metops.studies.export import export_tasks

    written = export_tasks(study, file, sequence=sequence, overwrite=overwrite)
    print(json.dumps({"tasks": written}) if as_json else file)
    for each in written:
        tell(f"To read them from there, write: tasks: {json.dumps(each, ensure_ascii=False)}")


def schema() -> None:
    """Print the JSON Schema of study files, for editors."""
    from metops.studies.schema import study_schema

    print(json.dumps(study_schema(), indent=1))


def demo(out: Out = None, as_json: Json = False) -> None:
    """Run the installation example on the bundled ERA5 record."""
    from metops.studies.examples import example_path
    from metops.studies.run import run_study

    present(run_study(example_path("installation")), as_json, out)
    if not as_json:
        tell("To make it your own: metops example installation my-study")
