"""Rewrite the parts of docs/ that come from the code: `python -m scripts.build_docs`."""

import functools
import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import typer

import metops
from metops.cli.app import app
from metops.core.fields import default_text
from metops.core.model import Model
from metops.core.progress import silent
from metops.reports.build import document_for
from metops.reports.document import Chart
from metops.reports.figures import render
from metops.studies.examples import example_path
from metops.studies.registry import KINDS, study_class
from metops.studies.schema import study_schema

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- `make docs` writes the rest of this page. -->"
KEYED = ("Studies", "Parts of a study", "Options of functions")  # the groups of names that are Models


def commands() -> dict[str, Any]:
    return typer.main.get_command(app).commands


def parameters_of(name: str) -> list[inspect.Parameter]:
    return list(inspect.signature(getattr(metops, name)).parameters.values())


def models_in(annotation: Any) -> Iterator[type[Model]]:
    if inspect.isclass(annotation) and issubclass(annotation, Model):
        yield annotation
    for inner in get_args(annotation):
        yield from models_in(inner)


@functools.cache
def study_models() -> list[type[Model]]:
    """Each kind of study, then every part that one can hold."""
    found: list[type[Model]] = [study_class(kind) for kind in KINDS]
    for model in found:
        parts = (part for field in model.model_fields.values() for part in models_in(field.annotation))
        found += [part for part in dict.fromkeys(parts) if part not in found]
    return found


def _group_of(value: Any) -> str:
    if not inspect.isclass(value):
        return "Functions"
    if issubclass(value, metops.Study):
        return "Studies"
    if issubclass(value, Model):
        return "Parts of a study" if value in study_models() else "Options of functions"
    if issubclass(value, metops.Result):
        return "Results"
    return "Other classes"


def public(*groups: str) -> dict[str, Any]:
    """The public objects of those groups, by name."""
    everything = {name: getattr(metops, name) for name in metops.__all__}
    return {name: value for name, value in everything.items() if _group_of(value) in groups}


def _cell(text: str) -> str:
    """Text as one cell of a Markdown table. A `<` outside code could be read as the start of a tag."""
    text = " ".join(text.replace("``", "`").replace("|", "\\|").split())
    return re.sub(r"(`[^`]*`)|<(?=\w)", lambda found: found[1] or "&lt;", text)


def _summary(value: Any) -> str:
    return _cell(inspect.getdoc(value).partition("\n\n")[0])


def _call(name: str) -> str:
    def plain(parameter: inspect.Parameter) -> inspect.Parameter:
        default = ... if parameter.default is silent else parameter.default
        return parameter.replace(annotation=parameter.empty, default=default)

    return f"{name}{inspect.Signature(list(map(plain, parameters_of(name))))}".replace("Ellipsis", "...")


def _entry(name: str, group: str) -> str:
    if group in KEYED:
        return f"[`{name}`](keys.md#{name.lower()})"
    return f"`{name}`" if group == "Results" else f"`{_call(name)}`"


def _python() -> Iterator[str]:
    yield "## Python\n"
    yield "`help(metops.NAME)` says more, with an example. A `record` is an `xarray.Dataset`, a pandas object with"
    yield "times, or the path of a file. Bad input raises `InputError`. A study has `run(record)`. A result has"
    yield "`to_dict()`, `to_json()`, `figures()` and `warnings`, and shows its report in a notebook. `progress` is"
    yield "called with an activity, the number done and the total."
    for group in (*KEYED, "Results", "Functions", "Other classes"):
        yield f"\n### {group}\n\n| Name | Meaning |\n|---|---|"
        yield from (f"| {_entry(name, group)} | {_summary(value)} |" for name, value in public(group).items())


def _key_table(name: str, model: type[Model]) -> Iterator[str]:
    kind = f"`kind: {model.kind}`. " if hasattr(model, "kind") else ""
    yield f"\n### {name}\n\n{kind}{_summary(model)}"
    if model.model_fields:
        yield "\n| Key | Default | Meaning |\n|---|---|---|"
    for key, field in sorted(model.model_fields.items(), key=lambda item: not item[1].is_required()):
        default = default_text(field)
        default = {"required": "required", "optional": ""}.get(default, f"`{default}`")
        parts = dict.fromkeys(part.__name__ for part in models_in(field.annotation))
        links = ", ".join(f"[{part}](#{part.lower()})" for part in parts)
        meaning = _cell(field.description or "") + (f" See {links}." if links else "")
        yield f"| `{field.alias or key}` | {default} | {meaning} |"


def keys_page() -> str:
    lines = [
        "# Study keys\n",
        "<!-- `make docs` writes this page from the descriptions in the code. -->\n",
        "A key is the same in a [study file](studies.md) and in Python, where each heading below is a class, such as",
        "`metops.Task`. A study file also needs its `kind`, and gives `max_gap` under its `weather`.\n",
        "The unit is in brackets. A `[duration]` is text such as `30min`, `12h` or `3d`, a `[share]` is a fraction",
        "of 1, and `[-]` is a bare number. A key with no default shown can be left out.",
    ]
    for group in KEYED:
        lines.append(f"\n## {group}")
        for name, model in public(group).items():
            lines += _key_table(name, model)
    return "\n".join([*lines, ""])


def _flag(option: Any) -> str:
    words = f"{' / '.join(option.opts + option.secondary_opts)} {option.metavar or ''}"
    return words.strip().replace("|", "\\|")


def _commands() -> Iterator[str]:
    yield "\n## Commands\n"
    yield "Exit status is 0, or 2 for bad input. Commands that read weather also take the"
    yield "[options for files](records.md#options)."
    for_files = {option.name for option in commands()["inspect"].params} - {"out", "as_json"}
    for name, command in commands().items():
        arguments = [
            each.metavar or each.name.upper() for each in command.params if each.param_type_name == "argument"
        ]
        reads_weather = {"column", "columns"} & for_files & {each.name for each in command.params}
        options = [
            each
            for each in command.params
            if each.param_type_name == "option" and not (reads_weather and each.name in for_files)
        ]
        yield f"\n### `{' '.join(['metops', name, *arguments])}`\n\n{command.help.splitlines()[0]}"
        if options:
            yield "\n| Option | Meaning |\n|---|---|"
            yield from (f"| `{_flag(option)}` | {option.help} |" for option in options)


def reference_page() -> str:
    written = (DOCS / "reference.md").read_text("utf-8").partition(MARK)[0]
    return "\n".join([written + MARK, "", *_python(), *_commands(), ""])


def written_files() -> dict[str, str]:
    schema = json.dumps(study_schema(), indent=1) + "\n"
    return {"reference.md": reference_page(), "keys.md": keys_page(), "study.schema.json": schema}


def _readme_figure() -> bytes:
    blocks = document_for(metops.run_study(example_path("monopiles"))).blocks()
    return render(next(block for block in blocks if isinstance(block, Chart)), "png")


if __name__ == "__main__":
    for name, text in written_files().items():
        (DOCS / name).write_text(text, "utf-8")
    (DOCS / "monopiles.png").write_bytes(_readme_figure())
