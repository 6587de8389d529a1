"""The charts of a vessel: its limiting Hs, its response and its RAOs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from metops.core.types import Floats
from metops.models.campaign.operation_result import OperationResult
from metops.reports.document import Chart
from metops.reports.figures import GREY, INK, colour, legend_label, short
from metops.reports.plotting import Axes, Figure, legend_above
from metops.vessels.conditions import Conditions
from metops.vessels.limiting import HIGHEST_HS, PEAK_PERIODS, LimitingHs
from metops.vessels.rao import MOTIONS, Rao
from metops.vessels.response_curves import ResponseCurves, response_curves
from metops.vessels.weather import rao_providers, vessel_title
from metops.weather.study_weather import Weather

MOST_PANELS = 9
_LEVELS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, HIGHEST_HS)
_RAO_HEADINGS = {180: "head sea", 135: "45° off the bow", 90: "beam sea"}


def label_of(entry: LimitingHs) -> str:
    return ", ".join(entry.tasks)


def limiting_curves_chart(entries: Sequence[LimitingHs], conditions: Conditions, title: str) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for index, entry in enumerate(entries):
            _draw_line(axes, entry, index, label_of(entry))
        _draw_seas(axes, conditions)
        axes.set(ylim=(0, _top(entries, conditions)), xlabel="Tp (s)", ylabel="limiting Hs (m)")
        legend_above(figure, ncols=3)

    worst = [entry.heading.reference != "waves" for entry in entries]
    lying = "at the worst wave heading" if all(worst) else "as it lies for each task"
    if any(worst) and not all(worst):
        lying += " or, where waves can come from any side, at the worst heading"
    return Chart(
        f"The limiting Hs of {title}, {lying}. A task can be worked in the seas below its line.", draw, 4.0
    )


def limiting_compared_chart(results: Mapping[str, OperationResult]) -> Chart | None:
    """A panel for each task, with a line for each alternative."""
    by_task: dict[str, list[tuple[int, str, LimitingHs]]] = {}
    for index, (label, result) in enumerate(list(results.items())[:MOST_PANELS]):
        for entry in result.limiting_hs:
            for task in entry.tasks:
                by_task.setdefault(task, []).append((index, label, entry))
    if not (tasks := list(by_task)[:MOST_PANELS]):
        return None
    _, label, first = by_task[tasks[0]][0]
    conditions = rao_providers(results[label].weather)[first.vessel].conditions
    every = [
        each.conditions for result in results.values() for each in rao_providers(result.weather).values()
    ]
    assumed = {each.sea.tz_factor: each for each in every if each.period_source == "hs"}

    def draw(figure: Figure) -> None:
        lines: dict[str, Any] = {}
        top = _top([entry for task in tasks for *_, entry in by_task[task]], conditions)
        for axes, task in zip(_panels(figure, len(tasks), "limiting Hs (m)"), tasks, strict=True):
            for index, label, entry in by_task[task]:
                _draw_line(axes, entry, index, label)
            for seas in dict.fromkeys([conditions, *assumed.values()]):
                _draw_seas(axes, seas)
            axes.set(title=short(task, 30), ylim=(0, top))
            lines |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        legend_above(figure, lines.values(), lines.keys(), ncols=4)

    caption = (
        "The limiting Hs from the limits on waves and motions, as the vessel lies for each task or, if waves can "
        "come from any side, at the worst heading. A task can be worked in the seas below a line."
    )
    return Chart(caption, draw, _height(len(tasks)))


def _top(entries: Sequence[LimitingHs], conditions: Conditions) -> float:
    """Short waves move nothing, so a line may soar there; show its trough and the seas that occur."""
    lines = [line for entry in entries if (line := entry.as_worked[~np.isnan(entry.as_worked)]).size]
    hs = conditions.seas.hs
    rough = np.nanpercentile(hs, 99) if np.isfinite(hs).any() else HIGHEST_HS
    wanted = max([rough, *(1.3 * line.min() for line in lines)])
    return 1.06 * max(1, min(wanted, max((line.max() for line in lines), default=1)))


def _height(panels: int) -> float:
    return 0.8 + 2.1 * -(-panels // 3)


def _panels(figure: Figure, count: int, upright: str = "", level: str = "Tp (s)") -> list[Axes]:
    """They share their `upright` axis if it is named."""
    panels = list(figure.subplots(-(-count // 3), min(count, 3), sharey=bool(upright), squeeze=False).flat)
    for axes in panels[count:]:
        axes.remove()
    figure.supxlabel(level, fontsize="medium")
    if upright:
        figure.supylabel(upright, fontsize="medium")
    return panels[:count]


def _draw_line(axes: Axes, entry: LimitingHs, index: int, label: str) -> None:
    axes.plot(PEAK_PERIODS, entry.as_worked, color=colour(index), linewidth=1.8, label=legend_label(label))
    axes.set_xlim(PEAK_PERIODS[0], PEAK_PERIODS[-1])


def _draw_seas(axes: Axes, conditions: Conditions) -> None:
    if conditions.period_source == "hs":
        hs = np.linspace(0.1, HIGHEST_HS, 100)
        axes.plot(conditions.assumed_peak_period(hs), hs, ":", color=INK, label="the seas that are assumed")
        return
    site = conditions._site
    label = "seas of the record" if site.name is None else legend_label(site.label("seas"))
    _draw_samples(axes, conditions.seas.tp, conditions.seas.hs, label)


def _draw_samples(axes: Axes, x: Floats, y: Floats, label: str) -> None:
    every = max(x.size // 5000, 1) | 1  # odd, so as not to keep to one time of day
    axes.scatter(x[::every], y[::every], 4, GREY, alpha=0.5, linewidths=0, rasterized=True, label=label)


def limiting_maps_chart(entries: Sequence[LimitingHs], title: str) -> Chart:
    def draw(figure: Figure) -> None:
        from matplotlib.colors import BoundaryNorm

        panels = _panels(figure, len(entries), "wave heading (°)")
        for axes, entry in zip(panels, entries, strict=True):
            table, norm = entry.table, BoundaryNorm(_LEVELS, 256)
            mesh = axes.pcolormesh(
                table.index, table.columns, table.T, cmap="YlGnBu", norm=norm, rasterized=True
            )
            step = 45 if table.columns[-1] <= 180 else 90
            axes.set(title=short(label_of(entry), 30), yticks=np.arange(0, table.columns[-1] + 1, step))
            axes.grid(False)
        figure.colorbar(mesh, ax=panels, label="limiting Hs (m)", ticks=_LEVELS, pad=0.015)

    caption = (
        f"The limiting Hs of {title} by period and heading: 180° is a head sea, 90° a sea from starboard."
    )
    if any(entry.table.isna().to_numpy().any() for entry in entries):
        caption += " The RAOs lack the headings that are blank."
    return Chart(caption, draw, _height(len(entries)))


def response_chart(motions: Sequence[ResponseCurves], weather: Weather, vessel: str) -> Chart:
    conditions = rao_providers(weather)[vessel].conditions
    used = conditions.sea.tz_factor if conditions.period_source == "hs" else None
    panels = []
    for each in motions:
        labels = {
            factor: _factor_label(factor) + (" (used)" if factor == used else "") for factor in each.table
        }
        panels.append((each, {label: each.table[factor] for factor, label in labels.items()}, each.levels))
    caption = f"The motions of {vessel_title(vessel)} against Hs, for each period factor."
    if used is None:
        caption += (
            f" The study takes its periods from the record's {conditions.period_source}, so it uses the dots."
        )
    return _responses(panels, caption, with_samples=True)


def responses_compared_chart(results: Mapping[str, OperationResult]) -> Chart | None:
    """Where the alternatives differ in their period factor, and use it: a line for each that moves otherwise."""
    by_motion: dict[str, list[tuple[str, ResponseCurves]]] = {}
    for label, result in results.items():
        for vessel, provider in rao_providers(result.weather).items():
            if provider.conditions.period_source == "hs":
                for each in response_curves(result.weather, vessel, [provider.conditions.sea.tz_factor]):
                    by_motion.setdefault(each.title, []).append((label, each))
    if len({each.table.columns[0] for cases in by_motion.values() for _, each in cases}) < 2:
        return None
    panels = []
    for cases in by_motion.values():
        distinct: dict[bytes, tuple[str, pd.Series]] = {}
        for label, each in cases:
            distinct.setdefault(each.table.to_numpy().tobytes(), (label, each.table.iloc[:, 0]))
        lines = {_factor_label(line.name): line for _, line in distinct.values()}
        if len(lines) < len(distinct):  # more than the factor tells them apart
            lines = dict(distinct.values())
        panels.append((cases[0][1], lines, sorted({level for _, each in cases for level in each.levels})))
    return _responses(panels, "The motions against Hs, for each period factor that is compared.")


def _factor_label(factor: float) -> str:
    return f"Tz = {factor:g} √Hs"


def _responses(
    panels: Sequence[tuple[ResponseCurves, dict[str, pd.Series], list[float]]],
    caption: str,
    *,
    with_samples: bool = False,
) -> Chart:
    """Each panel is a motion, its lines by label, and the levels of the limits on it."""
    shown = panels[:MOST_PANELS]
    labels = list(dict.fromkeys(label for _, lines, _ in shown for label in lines))

    def draw(figure: Figure) -> None:
        handles: dict[str, Any] = {}
        for axes, (each, lines, levels) in zip(
            _panels(figure, len(shown), level="Hs (m)"), shown, strict=True
        ):
            reach = min(max(np.nanmax(each.hs, initial=0), 2), HIGHEST_HS)
            for label, line in lines.items():
                axes.plot(
                    line.loc[: reach + 0.1], color=colour(labels.index(label)), label=legend_label(label)
                )
            if with_samples:
                _draw_samples(axes, each.hs, each.values, "samples of the study")
            for level in levels:
                axes.axhline(level, color=INK, linestyle="--", linewidth=0.9, label="limits")
            axes.set(title=short(each.title, 100 // min(len(shown), 3)), xlim=(0, reach), ylim=(0, None))
            handles |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        legend_above(figure, handles.values(), handles.keys(), ncols=5)

    caption += " Amplitudes are single or double, as marked, and the lines are without scatter."
    caption += " Limits that are written as tables are not drawn."
    if any(each.at_worst_heading for each, *_ in shown):
        caption += " Where waves can come from any side, a line is for the worst heading."
    return Chart(caption, draw, _height(len(shown)) + 0.6)


def rao_chart(rao: Rao, title: str) -> Chart:
    def draw(figure: Figure) -> None:
        shortest, longest = rao.period_range
        periods = np.linspace(max(shortest, 2), max(min(longest, 30), 3), 300)
        panels = figure.subplots(1, len(rao.amplitudes), squeeze=False)[0]
        for axes, motion in zip(panels, rao.amplitudes, strict=True):
            frequencies = np.minimum(2 * np.pi / periods, rao.frequencies[-1])
            lines = axes.plot(periods, rao.at(motion, np.array([*_RAO_HEADINGS], float), frequencies).T)
            axes.set(title=f"{motion} ({MOTIONS[motion]}/m)", xlabel="wave period (s)", ylim=(0, None))
        legend_above(figure, lines, _RAO_HEADINGS.values(), ncols=3)

    origin = "Estimated RAOs" if rao.estimated else f"RAOs from {rao.source}"
    return Chart(f"{origin}, for {title}.", draw, 2.8)
