"""The kinds of study.

Each is a module of this package with a function `run(data, context)`. Its `STUDY` is the model of its keys,
besides `weather` and any `OTHER_KEYS` that `run` deals with itself.
"""

from importlib import import_module
from types import ModuleType
from typing import Any

from metops.core.errors import KeyedError, nearest, suggest
from metops.core.model import refuse_unknown_keys
from metops.core.result import FORMAT_VERSION, Result
from metops.studies.context import Context

KINDS = ["operation", "parallel", "offloading", "plant", "petri", "spares", "grouping"]
# No kind takes these at its top level, nor anything that they could be a slip for.
_OF_WEATHER = ("files", "at", "max_gap", "scale", "columns", "sheet", "date_order", "decimal", "encoding")


def module_of(kind: str) -> ModuleType:
    return import_module(f"metops.studies.{kind}")


def run_kind(data: dict[str, Any], context: Context) -> Result:
    data = dict(data)
    if (version := data.pop("format_version", FORMAT_VERSION)) not in range(1, FORMAT_VERSION + 1):
        remedy = (
            f"This metops reads format {FORMAT_VERSION}; upgrade it if the study was written for a later one."
        )
        raise KeyedError(f"unknown format version {version!r}.", remedy, key=("format_version",))
    if "kind" not in data:
        if misspelt := nearest("kind", map(str, data)):
            raise KeyedError(f"unknown key '{misspelt}'.", "Did you mean 'kind'?", key=(misspelt,))
        raise KeyedError(
            "'kind' is missing.", f"Add a line such as 'kind: operation'. The kinds are: {', '.join(KINDS)}."
        )
    if (kind := data.pop("kind")) not in KINDS:
        raise KeyedError(f"'{kind}' is not a kind of study.", suggest(str(kind), KINDS), key=("kind",))
    if key := next((key for key in _OF_WEATHER if key in data), None):
        example = "files: ..." + f", {key}: ..." * (key != "files")
        remedy = f"Indent it under 'weather:', or write weather: {{{example}}}."
        raise KeyedError(f"'{key}' belongs to the weather.", remedy, key=(key,))
    module = module_of(kind)
    refuse_unknown_keys(data, ["weather", *getattr(module, "OTHER_KEYS", ()), *module.STUDY.model_fields])
    return module.run(data, context)
