"""What a result needs in order to show itself. Reports lie above results, so `metops/__init__.py` supplies it."""

from collections.abc import Callable
from typing import Any, Protocol


class Renderer(Protocol):
    def named_figures(self, result: Any) -> dict[str, Any]: ...

    def notebook_frame(self, result: Any) -> str: ...


load_renderer: Callable[[], Renderer]
