"""Parts of a net that are written once and made for each of several units."""

from string import Template
from typing import Any

from metops.core.errors import InputError, KeyedError, error_path, suggest
from metops.core.fields import as_list
from metops.core.model import Model, refuse_unknown_keys
from metops.core.types import Key
from metops.petri.net import SECTIONS

MOST_MADE = 200_000  # places, transitions and so on


def expand_templates(data: dict[str, Any]) -> tuple[dict[str, Any], dict[Key, Key]]:
    """The net with its `templates` written out, and where in them each new entry was written."""
    expanded = {key: value for key, value in data.items() if key != "templates"}
    origins: dict[Key, Key] = {}
    templates: Any = as_list(data.get("templates")) or ()
    for index, template in enumerate(templates):
        here = ("templates", index)
        with error_path(*here):
            copies = _copies(template)
        for section in (name for name in SECTIONS if name in template):
            made = expanded[section] = dict(_mapping(expanded.get(section, {}), (section,)))
            entries = _mapping(template[section], (*here, section))
            if len(origins) + len(copies) * len(entries) > MOST_MADE:
                raise KeyedError(
                    f"the templates make over {MOST_MADE:,} entries.", "Model fewer units.", key=here
                )
            for values in copies:
                for written, entry in entries.items():
                    with error_path(*here, section, str(written)):
                        if (name := _filled(str(written), values)) in made:
                            raise InputError(
                                f"there are two {section} named '{name}'.", "Put a $name into this one's."
                            )
                        made[name] = _filled(entry, values)
                    origins[section, name] = (*here, section, str(written))
    return expanded, origins


def _mapping(value: Any, key: Key) -> dict[Any, Any]:
    if not isinstance(value, dict):
        raise KeyedError(f"found {value!r:.60}.", "It should be a set of 'key: value' pairs.", key=key)
    return value


def _copies(template: Any) -> list[dict[str, Any]]:
    refuse_unknown_keys(_mapping(template, ()), ["for_each", "defaults", *SECTIONS])
    if not isinstance(template.get("for_each"), list):
        raise KeyedError(
            "'for_each' is missing, or is not a list.", "List the copies, like [{name: a}, {name: b}]."
        )
    defaults = _mapping(template.get("defaults", {}), ("defaults",))
    return [defaults | _mapping(values, ("for_each", i)) for i, values in enumerate(template["for_each"])]


def _filled(written: Any, values: dict[str, Any]) -> Any:
    if isinstance(written, dict):
        return {_filled(key, values): _filled(value, values) for key, value in written.items()}
    if isinstance(written, list | tuple):
        return [_filled(item, values) for item in written]
    if isinstance(written, Model) and (names := Template(repr(written)).get_identifiers()):
        problem = f"${names[0]} cannot be filled in within a {type(written).__name__}."
        raise InputError(problem, "In a template, write it as a dict with the same keys.")
    if not isinstance(written, str):
        return written
    if written.startswith("$") and written[1:] in values:
        return values[written[1:]]  # whole, so that a number or a law stays one
    try:
        return Template(written).substitute(values)
    except KeyError as missing:
        raise InputError(
            f"a copy gives no value for ${missing.args[0]}.", suggest(missing.args[0], map(str, values))
        ) from None
    except ValueError:
        raise InputError(f"'{written:.80}' has a $ with no name after it.", "Write $name.") from None
