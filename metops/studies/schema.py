"""A JSON Schema of study files, with which editors complete keys and mark misspelt ones.

It is made from the input models. It accepts every valid study, but not only those: shorthand and
rules between keys are left to metops itself.
"""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema

from metops.core.clock import parse_duration
from metops.core.fields import as_list
from metops.core.result import FORMAT_VERSION
from metops.models.task_files import SheetFile
from metops.studies.registry import KINDS, study_class

_DURATION = {
    "type": ["string", "number"],
    "description": "A duration with its unit, such as 30min, 12h or 3d.",
}


class _AsWritten(GenerateJsonSchema):
    """Describes values as a file holds them, which is before the validators have converted them."""

    def function_plain_schema(self, schema: Any) -> JsonSchemaValue:
        return dict(_DURATION) if schema["function"]["function"] is parse_duration else {}

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        converted, function = self.generate_inner(schema["schema"]), schema["function"]["function"]
        if function is as_list:
            return {"if": {"type": "array"}, "then": converted, "else": converted.get("items", {})}
        if "properties" in converted:  # a model with a validator of its own has a short form
            return {key: value for key, value in converted.items() if key != "type"}
        if converted.get("type") in ("number", "integer"):
            return {"type": ["number", "string"]}  # it may have a unit
        return _or_short_form(converted) if converted.keys() & {"anyOf", "$ref"} else {}

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        converted = super().model_schema(schema)
        if "description" in converted:  # the rest of a docstring is about Python
            converted["description"] = converted["description"].partition("\n\n")[0]
        return converted

    def str_schema(self, schema: Any) -> JsonSchemaValue:
        return {"type": ["string", "number"]}

    def default_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])  # defaults are held converted, and would mislead

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _or_short_form(mapping: JsonSchemaValue) -> JsonSchemaValue:
    return {"if": {"type": "object"}, "then": mapping}


def study_schema() -> dict[str, Any]:
    """The JSON Schema of a study file."""
    models = {kind: study_class(kind) for kind in KINDS}
    wanted: list[Any] = [(model, "validation") for model in models.values()]
    references, schema = models_json_schema(wanted, schema_generator=_AsWritten)
    common = {
        "kind": {"enum": list(KINDS), "description": "The kind of study, which settles its other keys."},
        "format_version": {"type": "integer", "minimum": 1, "maximum": FORMAT_VERSION},
    }
    for name in ("Operation", "TaskSequence"):
        keys = schema["$defs"][name]["properties"]
        sheet = SheetFile.model_json_schema(schema_generator=_AsWritten)
        keys["tasks"] = {
            "description": keys["tasks"].pop("description"),
            "if": {"type": "object", "required": ["file"]},
            "then": sheet,
            "else": keys["tasks"],
        }
    cases = []
    for kind, model in models.items():
        reference = references[model, "validation"]
        keys = schema["$defs"][reference["$ref"].rpartition("/")[2]]["properties"]
        keys.pop("max_gap", None)  # a study gives it under its weather
        keys |= dict.fromkeys(common, True)
        cases.append(
            {"if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]}, "then": reference}
        )
    return {
        "$schema": _AsWritten.schema_dialect,
        "title": f"metops study, format {FORMAT_VERSION}",
        "type": "object",
        "properties": common,
        "required": ["kind"],
        "allOf": cases,
        **schema,
    }
