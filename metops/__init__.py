"""Metocean weather windows and vessel downtime.

The public names are listed in `__init__.pyi`. Each is imported on first use, because numba, xarray and
pandas take a second to load and the command line's help needs none of them.
"""

from typing import Any

import lazy_loader

from metops.core import rendering
from metops.core.arguments import with_checked_arguments
from metops.core.version import __version__ as __version__

_load, _, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    found = _load(name)
    if not isinstance(found, type):
        found = with_checked_arguments(found)
        found.__module__ = __name__  # where pickle will look for it
    globals()[name] = found
    return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _load_renderer() -> rendering.Renderer:
    from metops.reports import write

    return write


rendering.load_renderer = _load_renderer
