"""What a download brought, or in a dry run what it would ask for."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from metops.core.result import Result
from metops.records.fetch.coverage import Coverage
from metops.records.fetch.order import Order
from metops.records.fetch.products import Request
from metops.records.fetch.spans import Span


@dataclass(frozen=True)
class Held:
    """A checked file in the folder."""

    path: Path
    request: Request  # over the days that it holds
    coverage: Coverage
    new: bool


@dataclass(kw_only=True, eq=False, repr=False)
class DownloadResult(Result):
    """What a download brought, or in a dry run what it would ask for.

    Attributes
    ----------
    files : list of pathlib.Path
        The files that cover the years asked for, ready for `read_record`.
    pattern : str or None
        A pattern that matches this place's files and no others; None in a dry run without a folder.
    span
        The `first` and the `last` day.
    requests : list
        Those that brought a file, or in a dry run those still to be made.
    wave_point : (float, float) or None
        The latitude and longitude of a single position's waves [deg].
    dry_run : bool
        Whether the requests were only listed.

    Examples
    --------
    >>> import metops
    >>> plan = metops.fetch_hindcast("era5", at=(57.9, -1.4), years=2020, dry_run=True)
    >>> len(plan.requests), plan.files
    (1, [])
    """

    kind: ClassVar[str] = "download"

    order: Order
    span: Span
    dry_run: bool
    held: list[Held]
    requests: list[Request]
    pattern: str | None

    @property
    def files(self) -> list[Path]:
        """The files that cover the years asked for, ready for `read_record`."""
        return [file.path for file in self.held]

    @property
    def wave_point(self) -> tuple[float, float] | None:
        return next((file.coverage.wave_point for file in self.held if file.coverage.wave_point), None)

    def _findings(self) -> dict[str, Any]:
        box = self.order.box
        return {
            "dataset": self.order.dataset,
            "dry_run": self.dry_run,
            "at": box[:2] if self.order.at else None,
            "area": box if self.order.area else None,
            "wave_point": self.wave_point,
            **_days(self.span),
            "pattern": self.pattern,
            "files": [
                {"path": str(file.path), **_days(file.request.span), "new": file.new} for file in self.held
            ],
            "requests": [
                {
                    "dataset": request.product.dataset,
                    **_days(request.span),
                    "cost": request.cost,
                    "request": request.keys(),
                }
                for request in self.requests
            ],
        }


def _days(span: Span) -> dict[str, str]:
    return {"first_day": span.first.isoformat(), "last_day": span.last.isoformat()}
