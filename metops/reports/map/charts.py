"""Maps of a `MapResult`, drawn from its own cells: the land is where they are missing."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from metops.core.files import replacing
from metops.core.periods import MONTHS
from metops.persistence.maps.result import BY_MONTH, MapResult
from metops.reports.document import Chart
from metops.reports.figures import MUTED, WIDTH, percent_axis, render

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

LAND, _NO_WINDOW = "#dedad2", "#c0392b"
GOOD_WHEN_HIGH, _GOOD_WHEN_LOW = "viridis", "viridis_r"  # yellow is always the kinder sea


class _Panel(NamedTuple):
    variable: str
    title: str
    divisor: float
    colours: str


_PANELS = (
    _Panel("workable_fraction", "Time within the limits", 1, GOOD_WHEN_HIGH),
    _Panel("accessible_fraction", "Time in windows", 1, GOOD_WHEN_HIGH),
    _Panel("longest_closure_hours", "Longest closure of a year, days", 24, _GOOD_WHEN_LOW),
    _Panel("mean_waiting_hours", "Mean wait for a window, days", 24, _GOOD_WHEN_LOW),
)
_WITHOUT_WAITING = _Panel("windows_per_year", "Windows a year", 1, GOOD_WHEN_HIGH)
_WITHOUT_WAITING_OR_A_YEAR = _Panel("window_count", "Windows in the record", 1, GOOD_WHEN_HIGH)


class _Canvas:
    """The cells' positions, with longitudes that run on across the date line or Greenwich."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self._north, east = dataset["latitude"].values, _continuous(dataset["longitude"].values)
        self._regular = "longitude" in dataset.dims
        self._order = np.argsort(east) if self._regular else slice(None)
        self._east = east[self._order]
        self._meshed = dataset["area_weight"].ndim == 2 and min(dataset["area_weight"].shape) > 1
        self._meshed &= bool(np.isfinite(self._north).all() and np.isfinite(east).all())
        self._stretch = 1 / max(np.cos(np.radians(np.nanmean(self._north))), 0.2)
        tall, wide = (np.nanmax(axis) - np.nanmin(axis) for axis in (self._north, self._east))
        self._natural_shape = tall * self._stretch / wide if wide else 1.0
        self.shape = float(np.clip(self._natural_shape, 0.3, 1.2))  # height over width

    def draw(self, axes: "Axes", values: NDArray[np.float64], **colouring: Any) -> Any:
        values = values[..., self._order]
        if self._meshed:
            drawn: Any = axes.pcolormesh(self._east, self._north, values, rasterized=True, **colouring)
        else:
            east, north = np.meshgrid(self._east, self._north) if self._regular else (self._east, self._north)
            size = float(np.clip(6000 / values.size, 2, 60))
            drawn = axes.scatter(east.ravel(), north.ravel(), size, values.ravel(), marker="s", **colouring)
        if self._meshed and 0.15 < self._natural_shape < 4:
            axes.set_aspect(self._stretch)
        degree_axes(axes, LAND)
        return drawn


def degree_axes(axes: "Axes", ground: str) -> None:
    from matplotlib.ticker import MaxNLocator

    axes.set_facecolor(ground)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda east, _: _degrees((east + 180) % 360 - 180, "WE"))
    axes.yaxis.set_major_formatter(lambda north, _: _degrees(north, "SN"))


def _continuous(longitude: NDArray[np.float64]) -> NDArray[np.float64]:
    """Cut the circle at its widest gap, or where the file does if the grid goes all the way round."""
    east = np.unique(longitude[np.isfinite(longitude)] % 360)
    gaps = np.diff(east, prepend=east[-1] - 360)
    west = east[gaps.argmax()] if gaps.max() > 1.5 * np.median(gaps) else np.nanmin(longitude)
    west = (west + 180) % 360 - 180  # so that ticks fall on round longitudes
    return (longitude - west + 1e-6) % 360 + west - 1e-6


def _degrees(angle: float, sides: str) -> str:
    size = round(abs(angle), 4)
    return f"{size:g}°{'' if size in (0, 180) else sides[int(angle > 0)]}"


def _draw_overview(result: MapResult, figure: "Figure | SubFigure") -> None:
    from matplotlib.colors import ListedColormap

    canvas = _Canvas(result.dataset)
    # On one scale, so that a colour means the same in both.
    shares = result.dataset[["workable_fraction", "accessible_fraction"]].to_dataarray().values
    for axes, panel in zip(figure.subplots(2, 2, sharex=True, sharey=True).flat, _PANELS, strict=True):
        if panel.variable not in result.dataset:
            panel = _WITHOUT_WAITING if result.covers_every_month else _WITHOUT_WAITING_OR_A_YEAR
        values = result.dataset[panel.variable].values / panel.divisor
        is_share, known = panel.variable.endswith("fraction"), values[~np.isnan(values)]
        scaled = shares if is_share else known
        span = (np.nanmin(scaled), np.nanmax(scaled)) if known.size else (0, 1)
        if span[0] == span[1]:
            span = (0, 1 if is_share else max(span[1], 1))
        drawn = canvas.draw(axes, values, cmap=panel.colours, vmin=span[0], vmax=span[1])
        if panel.variable == "mean_waiting_hours" and known.size:  # the worst cells must not pass for land
            closed = np.where(result.dataset["window_count"].values == 0, 1, np.nan)
            canvas.draw(axes, closed, cmap=ListedColormap([_NO_WINDOW]), vmin=0, vmax=1)
        axes.set_title(panel.title)
        if not known.size:
            reason = "no whole year" if "closure" in panel.variable else "no window"
            axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", color=MUTED)
            continue
        bar = figure.colorbar(drawn, cax=axes.inset_axes((1.03, 0, 0.045, 1)))
        bar.outline.set_visible(False)  # type: ignore[operator]
        if is_share:
            percent_axis(bar.ax.yaxis)


def _month_layout(canvas: _Canvas) -> tuple[int, int]:
    return (2, 6) if canvas.shape > 0.9 else (3, 4)


def _draw_months(result: MapResult, figure: "Figure | SubFigure") -> None:
    canvas = _Canvas(result.dataset)
    grid = figure.subplots(*_month_layout(canvas))
    shares = result.dataset["accessible_fraction" + BY_MONTH].values
    for axes, month, values in zip(grid.flat, MONTHS, shares, strict=True):
        drawn = canvas.draw(axes, values, cmap=GOOD_WHEN_HIGH, vmin=0, vmax=1)
        axes.set(title=month, xticks=[], yticks=[])
    bar = figure.colorbar(drawn, ax=grid, label="Time in windows", fraction=0.03, pad=0.02, shrink=0.8)
    bar.outline.set_visible(False)  # type: ignore[operator]
    percent_axis(bar.ax.yaxis)


def charts(result: MapResult) -> list[Chart]:
    canvas = _Canvas(result.dataset)
    rows, columns = _month_layout(canvas)
    height = 2 * (0.34 * WIDTH * canvas.shape + 0.5)
    drawn = [Chart(f"The whole record. {_key(result)}", partial(_draw_overview, result), height)]
    if result.by_month["known_fraction"].count() > 1:
        caption = "The share of each month that lies in windows."
        height = rows * (0.86 * WIDTH / columns * canvas.shape + 0.38)
        drawn.append(Chart(caption, partial(_draw_months, result), height))
    return drawn


def _key(result: MapResult) -> str:
    counts = result.dataset["window_count"]
    has_red = result.question.waiting and (counts == 0).any() and (counts > 0).any()
    return "Grey is land, ice or no value." + (" Red is sea with no window." if has_red else "")


def _draw_sheet(result: MapResult, parts: list[Chart], figure: "Figure") -> None:
    span = " to ".join(str(result.record[end].astype("datetime64[D]")) for end in ("start", "end"))
    figure.suptitle(f"Windows of {result.question}, {span}", fontweight="bold", wrap=True)
    figure.supxlabel(_key(result), fontsize=9, color=MUTED)
    panes: Any = figure.subfigures(len(parts), squeeze=False, height_ratios=[part.height for part in parts])
    for part, pane in zip(parts, panes.flat, strict=True):
        part.draw(pane)


def figure_beside(path: Path) -> Path:
    return path.with_name(f"{path.name.removesuffix('.nc')}.png")


def write_map(result: MapResult, path: str | os.PathLike[str]) -> Path:
    """Write the map as CF NetCDF, and its figure beside it as PNG, whose path is returned."""
    parts = charts(result)
    sheet = Chart("", partial(_draw_sheet, result, parts), sum(part.height for part in parts) + 0.7)
    image, target = render(sheet, "png"), figure_beside(Path(path))
    with replacing(target, [file["path"] for file in result.inputs]) as temporary:
        temporary.write_bytes(image)
        result.to_netcdf(path)  # the old figure stays if this fails
    return target
