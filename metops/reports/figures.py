"""The look of every figure, and a chart as a figure or an image."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from metops.core.text import printable
from metops.reports.document import Chart

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

INK, MUTED, LINE = "#1b2a38", "#64727f", "#d9dfe5"
BLUE, PALE_BLUE, ORANGE, GREEN, RED, GREY = "#1f6091", "#bcd7ea", "#e08a1e", "#2e8b6a", "#c0473b", "#aab4bd"
SERIES = (BLUE, ORANGE, GREEN, RED, "#7a5ea8", "#56b4e9", "#8c6d46", "#d47fb0", "#9aa02c", "#44525f")
WIDTH = 9.0  # inches

_STYLE = {
    "font.size": 9.5,
    "text.color": INK,
    "text.parse_math": False,  # a $ in a task's name is text
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    "grid.color": LINE,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "svg.hashsalt": "metops",  # the same result gives the same page
}


@contextmanager
def _drawn(chart: Chart) -> Iterator["Figure"]:
    """The chart's figure, with the style in force until the block ends."""
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.rcsetup import cycler

    style = {**_STYLE, "axes.prop_cycle": cycler(color=SERIES)}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show such names in full
        figure = Figure(figsize=(WIDTH, chart.height), layout="constrained")
        chart.draw(figure)
        yield figure


def _image(figure: "Figure", image_format: str, dpi: int = 150) -> bytes:
    image, metadata = io.BytesIO(), {"Date": None} if image_format == "svg" else None
    figure.savefig(image, format=image_format, dpi=dpi, metadata=metadata)
    # An SVG repeats each label in a comment, where one control character would blank the whole figure.
    return printable(image.getvalue().decode()).encode() if image_format == "svg" else image.getvalue()


def render(chart: Chart, image_format: str = "svg") -> bytes:
    with _drawn(chart) as figure:
        return _image(figure, image_format)


def figure_of(chart: Chart) -> "Figure":
    with _drawn(chart) as figure:
        figure.draw_without_rendering()  # ticks take their style when they are first drawn
    # A notebook knows how to show a figure only once pyplot has been loaded.
    figure._repr_png_ = partial(_image, figure, "png", 100)  # type: ignore[attr-defined]
    return figure


def colour(index: int) -> str:
    return SERIES[index % len(SERIES)]


def short(label: str, length: int = 34) -> str:
    """A label that leaves room for the plot."""
    label = " ".join(label.split())
    return label if len(label) <= length else f"{label[: length - 1]}…"


def legend_label(name: str, length: int = 34) -> str:
    """matplotlib leaves out of a legend whatever begins with an underscore, so an unseen space goes first."""
    label = short(name, length)
    return f"\N{ZERO WIDTH SPACE}{label}" if label.startswith("_") else label


def percent_axis(axis: "Axis") -> None:
    from matplotlib.ticker import PercentFormatter

    axis.set_major_formatter(PercentFormatter(1.0, decimals=None))
