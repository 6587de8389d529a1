"""What a kind of study needs besides its own keys."""

import glob
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import xarray as xr

from metops.core.errors import KeyedError
from metops.core.files import expanded
from metops.core.progress import Progress
from metops.core.types import Key


@dataclass
class Context:
    folder: Path
    progress: Progress
    scheduler: str | None = None  # the address of a dask cluster
    overridden: list[Key] = field(default_factory=list)
    # Shared by the alternatives of a comparison, so that each record is read once.
    records: dict[str, xr.Dataset] = field(default_factory=dict)
    maps: dict[str, Any] = field(default_factory=dict)

    def find(self, name: str, key: Key) -> str:
        """A file or pattern, relative to the study or, if it was given by an override, first to the caller."""
        typed = any(key[: len(changed)] == changed for changed in self.overridden)
        for folder in (Path(), self.folder) if typed else (self.folder,):
            path = folder / expanded(name)
            if os.path.exists(path):  # noqa: PTH110 (it forgives any name)
                return str(path)
            pattern = str(Path(glob.escape(str(folder))) / expanded(name))
            if glob.glob(pattern):  # noqa: PTH207
                return pattern
        raise KeyedError(
            f"there is no file '{name}' (looked for {path}).",
            "Check the name; paths are relative to the study file.",
            key=key,
        )
