"""The flags that say how to read files, declared once for every command that takes a record."""

import functools
import inspect
from collections.abc import Callable
from inspect import Parameter
from typing import Annotated, Any

import typer

from metops.core.errors import InputError

Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="Files, folders or patterns that make one record.")
]

# Each flag's placeholder and help.
_FLAGS = {
    "at": ("LAT,LON", "Take the nearest sea point of a grid."),
    "column": ("NAME=HEADING", "Which column holds a variable."),
    "unit": ("NAME=UNIT", "A variable's unit in the file."),
    "date_order": ("dmy|mdy|ymd", "How dates are written."),
    "timezone": ("ZONE", "The zone of the file's times."),
    "sheet": ("NAME", "The sheet of a workbook."),
    "step": ("DURATION", "The record's time step."),
    "decimal": (".|,", "The decimal mark."),
    "encoding": ("NAME", "A text file's encoding."),
}
_REPEATED = {"column": "columns", "unit": "units"}  # and the option that each of these fills


def pairs(flag: str, assignments: list[str] | None) -> dict[str, str]:
    """The `KEY=VALUE` arguments of a repeated flag."""
    found: dict[str, str] = {}
    for assignment in assignments or ():
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(
                f"'{assignment}' is not KEY=VALUE.", "Join a key and a value with '='.", where=flag
            )
        if key in found:
            raise InputError(f"'{key}' is given twice.", "Keep one of the two.", where=flag)
        found[key] = value
    return found


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags above; its `reading` argument receives them as `read_record` options."""
    own = inspect.signature(command).parameters.values()
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in own if each.name != "reading"]
    for name, (metavar, explanation) in _FLAGS.items():
        given = list[str] if name in _REPEATED else str
        flag = Annotated[given | None, typer.Option(metavar=metavar, help=explanation)]  # type: ignore[valid-type]
        parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=flag))

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        reading = {}
        for name in _FLAGS:
            if value := arguments.pop(name):
                reading[_REPEATED.get(name, name)] = pairs(f"--{name}", value) if name in _REPEATED else value
        command(reading=reading, **arguments)

    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
