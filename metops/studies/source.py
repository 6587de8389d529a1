"""A study file as plain data, with the line that each key came from."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from metops.core.errors import InputError
from metops.core.files import Fingerprint, fingerprint
from metops.core.types import Key
from metops.core.yaml_text import parse_yaml

LARGEST_FILE = 5_000_000  # bytes


@dataclass
class StudyFile:
    """A study that was given as a dict has only its `data`."""

    data: dict[str, Any]
    path: Path | None = None
    lines: dict[Key, int] = field(default_factory=dict)
    fingerprint: Fingerprint | None = None

    def line_of(self, key: Key) -> int | None:
        """That of the key, or of its nearest parent."""
        parents = (key[:length] for length in range(len(key), 0, -1))
        return next((self.lines[parent] for parent in parents if parent in self.lines), None)

    def place_of(self, key: Key) -> str:
        """The file, the line, and the key as `--set` spells it."""
        dotted = ".".join(map(str, key))
        if self.path is None:
            return dotted
        line = f", line {self.line_of(key)}" if self.line_of(key) else ""
        return f"{self.path}{line} ({dotted})" if key else str(self.path)


def read_study_file(path: Path) -> StudyFile:
    data, lines = parse_yaml(_as_typed(_text_of(path)), str(path))
    if not isinstance(data, dict):
        raise InputError(
            "this is not a study: it should hold keys such as 'kind', 'weather' and 'tasks'.",
            "Run 'metops example installation DIR' for one to start from.",
            where=str(path),
        )
    return StudyFile(data, path, lines, fingerprint(path))


def _as_typed(text: str) -> str:
    """Without what copying from a page or a message brings along: special spaces, and a code fence."""
    text = re.sub("[\xa0\u2007\u2009\u202f]", " ", text).replace("\u200b", "")
    return re.sub(r"\A(\s*)```\w*|```(\s*)\Z", r"\1\2", text)


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        remedy = "Give the path of a study file; 'metops example' lists some to start from."
        raise InputError(f"cannot be read ({error.strerror}).", remedy, where=str(path)) from None
    if len(content) > LARGEST_FILE:
        remedy = "Give the YAML study file here; the record goes under its 'weather' key."
        raise InputError(f"a study file can be at most {LARGEST_FILE:,} bytes.", remedy, where=str(path))
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        from charset_normalizer import from_bytes

        guess = from_bytes(
            content, cp_isolation=["utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
        ).best()
    if guess is None:
        remedy = "Save the study as YAML text, in UTF-8."
        raise InputError("there are bytes here that are not text.", remedy, where=f"{path}, line {line}")
    return str(guess)
