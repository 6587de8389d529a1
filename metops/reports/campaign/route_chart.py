"""A route, drawn for each of its voyages over the workability of the sea round it."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from metops.core.errors import InputError
from metops.core.text import listed, percent_text
from metops.core.types import Floats, LatLon
from metops.models.campaign.voyage_figures import VoyageFigures
from metops.models.place_records import grid_of
from metops.records.area import Area
from metops.records.gridded.places import eastward
from metops.reports.coverage import date_text
from metops.reports.document import Chart
from metops.reports.figures import GREEN, INK, MUTED, RED, WIDTH, percent_axis, short
from metops.reports.map.charts import GOOD_WHEN_HIGH, LAND, degree_axes
from metops.reports.map.workability import Workability, workability
from metops.reports.plotting import Axes, Figure, legend_above
from metops.weather.geography import Track
from metops.weather.limits import Limit, VariableLimit
from metops.weather.sites import SiteWeather

_MARGIN, _LEAST_MARGIN, _LEAST_MARGIN_OF_A_GRID = 0.15, 0.02, 1.0  # a share of the route's extent; degrees
_MOST_NAMES = 12
_OPEN_SEA = "#eef4f9"
_NAME_BOX = {"facecolor": "white", "alpha": 0.8, "edgecolor": "none", "pad": 1.2}


class _Frame:
    """The part of the Earth that is shown, with longitudes that run on across the date line."""

    def __init__(self, path: Sequence[LatLon], sites: Sequence[LatLon], least_margin: float) -> None:
        along = np.unwrap([east for _, east in path], period=360)
        self._middle = (along.min() + along.max()) / 2
        east, north = self.xy([*path, *sites])
        self.stretch = 1 / max(np.cos(np.radians((north.min() + north.max()) / 2)), 0.2)
        wide, tall = float(np.ptp(east) / self.stretch), float(np.ptp(north))
        margin = max(_MARGIN * max(wide, tall), least_margin)
        wide, tall = wide + 2 * margin, tall + 2 * margin
        wide, tall = max(wide, 0.7 * tall), max(tall, 0.4 * wide)
        x, y = (east.min() + east.max()) / 2, (north.min() + north.max()) / 2
        reach = min(wide * self.stretch / 2, 180)
        self.area = Area(min(y + tall / 2, 90), x - reach, max(y - tall / 2, -90), x + reach)
        self.shape = tall / wide

    def east(self, longitude: Floats) -> Floats:
        return self._middle + eastward(longitude - self._middle)

    def xy(self, positions: Sequence[LatLon]) -> tuple[Floats, Floats]:
        north, east = np.reshape(positions, (-1, 2)).T
        return self.east(east), north


def _path(figures: VoyageFigures) -> list[LatLon]:
    return [figures.voyage.legs[0].leg.start, *(each.leg.end for each in figures.voyage.legs)]


def _first_site(figures: VoyageFigures) -> SiteWeather | None:
    """A voyage that does not depend on the weather has none."""
    return figures.weather.sites.get(figures.voyage.legs[0].leg.site)


def _mapped_limits(figures: VoyageFigures) -> list[VariableLimit]:
    """Those on the grid's own variables. The others need a vessel, a course or a clock."""
    site = _first_site(figures)
    return [
        limit
        for limit in figures.voyage.limits
        if site and grid_of(site.record) and isinstance(limit, VariableLimit)
        if all(str(variable) in site.interpolated for variable in limit.variables)
    ]


def route_chart(route: str, track: Track, voyages: Mapping[str, VoyageFigures]) -> Chart:
    """A panel for each voyage, under its label. The grid is read only when the chart is drawn."""
    mapped = {label: limits for label, each in voyages.items() if (limits := _mapped_limits(each))}
    least_margin = _LEAST_MARGIN_OF_A_GRID if mapped else _LEAST_MARGIN
    frame = _Frame(_path(next(iter(voyages.values()))), list(track.sites.values()), least_margin)
    columns = min(len(voyages), 3)
    rows = -(-len(voyages) // columns)

    def draw(figure: Figure) -> None:
        panels = list(figure.subplots(rows, columns, squeeze=False).flat)
        for axes in panels[len(voyages) :]:
            axes.remove()
        by_label, handles = dict(zip(voyages, panels, strict=False)), dict[str, Any]()
        for label, axes in by_label.items():
            degree_axes(axes, _OPEN_SEA)
            axes.set_title(short(label, 90 // columns))
            handles |= _draw_voyage(axes, frame, voyages[label]) | _draw_places(axes, frame, track)
            north, west, south, east = frame.area
            axes.set(xlim=(west, east), ylim=(south, north), aspect=frame.stretch)
        if mapped:
            _draw_background(figure, by_label, frame, voyages, mapped)
        legend_above(figure, handles.values(), handles.keys(), ncols=5)

    height = rows * (min(0.78 * WIDTH / columns * frame.shape, 4.2 if rows == 1 else 3.2) + 0.6) + 0.7
    return Chart(_caption(route, track, voyages, mapped), draw, height)


def _caption(
    route: str, track: Track, voyages: Mapping[str, VoyageFigures], mapped: Mapping[str, Sequence[Limit]]
) -> str:
    if not mapped:
        nearest = " Each point has the weather of the nearest site." if track.sites else ""
        return f"The route '{route}'.{nearest}"
    weather = next(iter(voyages.values())).weather
    taken = [f"{listed(weather.written(limits))} for '{label}'" for label, limits in mapped.items()]
    caption = f"The route '{route}', over the share of time in which these limits hold: {'; '.join(taken)}."
    left_out = [
        limit
        for label, each in voyages.items()
        for limit in each.voyage.limits
        if limit not in mapped.get(label, ())
    ]
    if left_out:
        names = listed(list(dict.fromkeys(weather.written(left_out))))
        caption += f" The map leaves out {names}, since it takes only the grid's own variables."
    if any(each.listed.limits != each.voyage.limits for each in voyages.values()):
        caption += " It has no alpha factors."
    return f"{caption} Grey is land, ice or no value."


def _draw_voyage(axes: Axes, frame: _Frame, figures: VoyageFigures) -> dict[str, Any]:
    east, north = frame.xy(_path(figures))
    axes.plot(east, north, color="white", linewidth=4)
    handles: dict[str, Any] = {"route": axes.plot(east, north, color=INK, linewidth=1.6)[0]}
    miles = np.append(0, figures.legs["to_nmi"])
    arrows = [0.2, 0.5, 0.8]  # as shares of the way
    if (bars := figures.legs["bars"].fillna(0)).any() and len(bars) > 1:
        on_top: dict[str, Any] = {
            "zorder": 3.5,
            "solid_capstyle": "round",
        }  # however short, it shows as a dot
        ends = slice(bars.idxmax() - 1, bars.idxmax() + 1)
        axes.plot(east[ends], north[ends], color="white", linewidth=9, **on_top)
        handles["governing leg"] = axes.plot(east[ends], north[ends], color=RED, linewidth=6, **on_top)[0]
        # An arrow would hide a short leg.
        arrows = [share for share in arrows if np.abs(miles[ends] / miles[-1] - share).max() > 0.08]
    for share in arrows:
        tail, head = (
            (float(np.interp(at, miles, east)), float(np.interp(at, miles, north)))
            for at in (share * miles[-1], (share + 0.005) * miles[-1])
        )
        arrow = {"arrowstyle": "-|>", "mutation_scale": 24, "facecolor": INK, "edgecolor": "white"}
        axes.annotate(
            "", head, tail, zorder=3.6, arrowprops=arrow | {"shrinkA": 0, "shrinkB": 0, "linewidth": 0.6}
        )
    return handles


def _draw_places(axes: Axes, frame: _Frame, track: Track) -> dict[str, Any]:
    handles = {}
    plain = [each.position for each in track.waypoints if not each.haven]
    kinds = (
        ("site", "^", 8, MUTED, list(track.sites.values())),
        (
            "waypoint",
            "o",
            5,
            "white",
            [position for position in plain if position not in track.sites.values()],
        ),
        ("haven", "s", 8, GREEN, [each.position for each in track.waypoints if each.haven]),
    )
    for label, marker, size, hue, positions in kinds:
        if positions:
            size = size if len(positions) <= 2 * _MOST_NAMES else 2
            (handles[label],) = axes.plot(*frame.xy(positions), marker, ms=size, mfc=hue, mec=INK, zorder=4)
    named = [each for each in track.waypoints if each.name]
    if len(named) > _MOST_NAMES:  # as in a file that numbers every point
        named = [named[0], *[each for each in named[1:-1] if each.haven][:_MOST_NAMES], named[-1]]
    names = {position: name for name, position in track.sites.items()}
    names |= {each.position: each.name for each in named}
    for name, x, y in zip(names.values(), *frame.xy(list(names)), strict=True):
        side = -1 if x > frame.area.east - 0.3 * (frame.area.east - frame.area.west) else 1
        align = "left" if side > 0 else "right"
        look: dict[str, Any] = {"ha": align, "va": "bottom", "zorder": 5, "fontsize": 8.5, "bbox": _NAME_BOX}
        axes.annotate(short(name, 20), (x, y), (7 * side, 5), textcoords="offset points", **look)
    return handles


def _draw_background(
    figure: Figure,
    panels: Mapping[str, Axes],
    frame: _Frame,
    voyages: Mapping[str, VoyageFigures],
    mapped: Mapping[str, Sequence[VariableLimit]],
) -> None:
    sites = [site for label in mapped if (site := _first_site(voyages[label]))]
    source, units = (
        grid_of(sites[0].record),
        {name: unit for each in sites for name, unit in each.units.items()},
    )
    assert source is not None
    north, west, south, east = frame.area
    beyond = _LEAST_MARGIN_OF_A_GRID / 2  # for the cells that reach into the frame
    area = Area(north + beyond, west - beyond, south - beyond, east + beyond)
    try:
        found = workability(source, area, list(mapped.values()), units)
    except (InputError, OSError) as error:  # the study's figures stand without it
        _footnote(figure, f"The grid could not be mapped: {getattr(error, 'problem', error)}")
        return
    known = found.shares[~np.isnan(found.shares)]
    low, high = (known.min(), known.max()) if known.size and np.ptp(known) else (0, 1)
    for label, shares in zip(mapped, found.shares, strict=True):
        drawn = _draw_cells(panels[label], frame, found, shares, vmin=low, vmax=high)
    bar = figure.colorbar(drawn, cax=list(panels.values())[-1].inset_axes((1.04, 0, 0.045, 1)))
    bar.set_label("time within the limits")
    bar.outline.set_visible(False)  # type: ignore[operator]
    percent_axis(bar.ax.yaxis)
    note = f"The map is from the grid's own weather, {date_text(found.start)} to {date_text(found.last)}."
    if found.share_read < 1:
        note += f" The grid is large, so it is thinned to {percent_text(found.share_read)} of its samples."
    _footnote(figure, note)


def _draw_cells(axes: Axes, frame: _Frame, found: Workability, shares: Floats, **scale: Any) -> Any:
    from matplotlib import colormaps

    north, east = found.places.latitude, frame.east(found.places.longitude)
    look = {
        "cmap": colormaps[GOOD_WHEN_HIGH].with_extremes(bad=LAND),
        "rasterized": True,
        "zorder": 0,
        **scale,
    }
    axes.set_facecolor("white")  # beyond the grid
    if found.places.layout == "regular" and min(shares.shape) > 1:
        order = np.argsort(east[0])
        return axes.pcolormesh(east[0, order], north[:, 0], shares[:, order], **look)
    shown = (frame.area.west <= east) & (east <= frame.area.east)
    shown &= (frame.area.south <= north) & (north <= frame.area.north)
    size = float(np.clip(40_000 / max(shown.sum(), 1), 2, 150))
    return axes.scatter(
        east[shown], north[shown], size, shares[shown], marker="s", plotnonfinite=True, **look
    )


def _footnote(figure: Figure, text: str) -> None:
    figure.supxlabel(textwrap.fill(text, 130), fontsize=8.5, color=MUTED)
