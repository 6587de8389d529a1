"""Where the files that a study names are."""

import glob
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from metops.core.errors import InputError
from metops.core.files import expanded
from metops.core.types import Key


@dataclass(frozen=True)
class FileFinder:
    folder: Path | None = None  # the study file's, if there is one
    overridden: Sequence[Key] = ()

    def under(self, *key: object) -> "FileFinder":
        """For a part of the study that knows only its own keys."""
        own = [
            changed[len(key) :] for changed in self.overridden if changed[: len(key)] == key[: len(changed)]
        ]
        return FileFinder(self.folder, own)

    def find(self, name: str, key: Key) -> str:
        """A file or pattern, relative to the study or, if it was given by an override, first to the caller."""
        folders = [self.folder or Path()]
        if any(key[: len(changed)] == changed for changed in self.overridden):
            folders.insert(0, Path())
        for folder in folders:
            path = folder / expanded(name)
            if os.path.exists(path):  # noqa: PTH110 (it forgives any name)
                return str(path)
            pattern = str(Path(glob.escape(str(folder))) / expanded(name))
            if glob.glob(pattern):  # noqa: PTH207
                return pattern
        base = "study file" if self.folder else "working folder"
        remedy = f"Check the name; paths are relative to the {base}."
        raise InputError(f"there is no file '{name}' (looked for {path}).", remedy)
