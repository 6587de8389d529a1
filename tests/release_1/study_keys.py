"""Which of the keys in study_keys.toml a study uses."""

import tomllib
from pathlib import Path

from ruamel.yaml import YAML

PARTS = {
    name: {key: [] for key in part.pop("keys")} | part
    for name, part in tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8")).items()
}
ALL_KEYS = {f"{name}.{key}" for name, part in PARTS.items() for key in part}


def keys_in(path):
    """Each use of a key in a study file: its `Part.key`, and where it is."""
    study = YAML(typ="safe", pure=True).load(path)
    return list(_uses(study, [study["kind"]], ()))


def _uses(value, choices, place):
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from _uses(item, choices, (*place, index))
    elif isinstance(value, dict):
        for choice in choices:
            if choice.startswith("each "):
                for name, item in value.items():
                    yield from _uses(item, [choice.removeprefix("each ")], (*place, name))
                return
            # The rules of a forecast share a key, whose value tells them apart.
            if value.keys() <= PARTS[choice].keys() and value.get("rule", choice.lower()) == choice.lower():
                for key, item in value.items():
                    yield f"{choice}.{key}", (*place, key)
                    yield from _uses(item, PARTS[choice][key], (*place, key))
                return
