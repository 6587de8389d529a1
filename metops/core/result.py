"""What every analysis returns."""

import json
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from metops.core import rendering
from metops.core.files import Fingerprint
from metops.core.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
# The conventions that limit how far a result can be trusted, with their headings in reports.
CAVEATS = {
    "record_length": "The record",
    "synthetic_weather": "Synthetic weather",
    "time_step": "Coarse step",
    "rounding": "Rounded values",
    "missing_weather": "Gaps",
    "calibration": "Calibration",
    "scaled_weather": "Scaled weather",
    "estimated_raos": "Estimated RAOs",
    "foresight": "Foresight",
    "exposure": "No shelter",
    "method_limits": "The method",
    "confidence": "Confidence",
    "standard_error": "Standard errors",
}


@dataclass(kw_only=True, eq=False, repr=False)
class Result(ABC):
    """An answer, with all that is needed to trust it and to repeat it.

    Every kind of result has these attributes beside its own. In a notebook it shows its whole report.

    Attributes
    ----------
    kind : str
        What was asked, such as "operation" or "windows".
    warnings : list of str
        What to check before relying on the figures.
    inputs : list of dict
        The path and the checksum of each file that was read.
    conventions : dict
        The definitions and assumptions behind the figures, in words.
    overrides : dict
        The values of the study that `set` or `vary` replaced, by dotted key.
    seed : int or None
        The seed of the random numbers.
    with_gaps_as_storms : dict or None
        The headline figures if the record's gaps are taken as storms. It is given only where the gaps begin in
        rougher weather than chance allows.

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2020")
    >>> result = metops.find_windows(record, "hs <= 2", "24h")
    >>> result.to_dict()["kind"]
    'windows'
    >>> result.figures()["workability"].savefig("workability.png")
    """

    kind: ClassVar[str]

    inputs: list[Fingerprint] = field(default_factory=list)
    conventions: dict[str, str] = field(default_factory=dict)
    overrides: dict[str, Any] = field(default_factory=dict)
    seed: int | None = None
    warnings: list[str] = field(default_factory=list)
    with_gaps_as_storms: dict[str, float] | None = None

    @abstractmethod
    def _findings(self) -> dict[str, Any]:
        """The keys of `to_dict` that belong to this kind of result."""

    def headline(self) -> dict[str, float]:
        """The few figures by which alternatives are compared, under their dotted keys in `to_dict`."""
        return {}

    def _in_brief(self) -> str:
        """The leading figure, for the middle of a sentence."""
        name, value = next(iter(self.headline().items()))
        return f"{name} of {value:,.5g}"

    def _set_beside_storms(self, in_storms: "Result") -> None:
        """`in_storms` answers the same question with the record's gaps taken as storms."""
        self.with_gaps_as_storms = in_storms.headline()
        self.conventions["missing_weather"] = (
            "The gaps begin in rougher weather than chance allows, so they hide storms. The main figures are likely "
            "to be too hopeful, and those with every gap taken as a storm too gloomy."
        )
        self.warnings.append(
            "The record's gaps begin in rougher weather than chance allows, so they hide storms and the figures "
            f"are likely to be too hopeful. Taking every gap as a storm gives {in_storms._in_brief()}, in place of "
            f"{self._in_brief()}. A hindcast has no such gaps."
        )

    def _by_history(self, figure: str) -> NDArray[np.float64] | None:
        """If a headline figure is a mean over histories, its value in the first of them, for paired comparisons."""
        return None

    def _error_of_difference(self, other: "Result", figure: str) -> float:
        """The standard error of the difference in a headline figure, from histories taken in pairs; else NaN."""
        mine, theirs = self._by_history(figure), other._by_history(figure)
        if mine is None or theirs is None or mine.size != theirs.size or mine.size < 2:
            return math.nan
        count = min(getattr(each, "histories", mine.size) for each in (self, other))
        return float(np.std(mine - theirs, ddof=1)) / math.sqrt(count)

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={value:.6g}" for name, value in self.headline().items())
        return f"<{type(self).__name__} {figures}".rstrip() + ">"

    def _repr_html_(self) -> str:
        return rendering.load_renderer().notebook_frame(self)

    def figures(self) -> dict[str, "Figure"]:
        """The report's charts, newly drawn, in the report's order.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            Each is named after its section, such as "workability"; a section's later charts end in "_2",
            "_3" and so on. Change one, save it with `savefig`, or show it in a notebook. pyplot does not
            hold them, so they need no closing.
        """
        return rendering.load_renderer().named_figures(self)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it: plain Python values, with None for what is not known."""
        in_storms = {"with_gaps_as_storms": self.with_gaps_as_storms} if self.with_gaps_as_storms else {}
        return _plain(
            {
                "kind": self.kind,
                **self._findings(),
                **in_storms,
                "warnings": self.warnings,
                "inputs": self.inputs,
                "overrides": self.overrides,
                "conventions": self.conventions,
                "seed": self.seed,
                "metops_version": __version__,
                "format_version": FORMAT_VERSION,
            }
        )

    def to_json(self) -> str:
        """`to_dict` as JSON text."""
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, datetime):  # on a plan's own calendar; pandas' NaT is one too
        return None if value != value else value.isoformat(timespec="seconds")
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else f"{np.datetime_as_string(value, 's')}Z"
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, str | int | float) else str(value)
