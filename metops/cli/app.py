"""The `metops` command. Commands import the numerical libraries only when they run, so help is instant."""

import io
import os
import sys
from collections import Counter
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from metops.cli import fetch, inspect, studies, windows
from metops.cli.map import map_command
from metops.cli.output import tell
from metops.cli.synth import synth, weibull
from metops.core.errors import InputError
from metops.core.version import __version__

app = typer.Typer(
    help="Metocean weather windows and vessel downtime.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"metops {__version__}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    pass


class _Command(TyperCommand):
    """It refuses a second value for an option that takes one, which would silently replace the first."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        *_, given = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(given).items():
            if times > 1 and not (option.multiple or getattr(option, "is_flag", False)):
                plural = f"{option.opts[0]}s"
                listing = any(plural in other.opts for other in self.params)
                remedy = f"Keep one, or list several under {plural}." if listing else "Keep one."
                raise InputError(
                    f"it takes one value, and is given {times} times.", remedy, where=option.opts[0]
                )
        return super().parse_args(ctx, args)


# In the order of the help page: studies first, then the tools for weather.
for command in (
    studies.demo,
    studies.example,
    studies.run,
    studies.rank,
    studies.export,
    studies.schema,
    fetch.fetch,
    inspect.inspect,
    windows.windows,
    map_command,
    synth,
    weibull,
):
    app.command(command.__name__.removesuffix("_command"), cls=_Command)(command)


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # an old console cannot show every name
    try:
        app(arguments, prog_name="metops")
    except InputError as error:
        tell(f"Error: {error}")
        sys.exit(2)
    except MemoryError:
        tell("Error: there is not enough memory.\nUse fewer years, starts or histories, or a smaller area.")
        sys.exit(1)
    except OSError as error:  # such as a full disk under standard output
        tell(f"Error: {error}")
        sys.exit(1)
    finally:
        _flush()


def _flush() -> None:
    """Left to Python's exit, output that cannot be written would be reported as an exception."""
    try:
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            tell(f"Error: the output cannot be written ({error.strerror}).")
        sys.exit(1)
