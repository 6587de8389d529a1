"""The charts of a vessel: its limiting Hs and its RAOs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from metops.models.campaign.operation_result import OperationResult
from metops.reports.document import Chart
from metops.reports.figures import GREY, INK, colour, short
from metops.reports.plotting import Axes, Figure, legend_above
from metops.vessels.conditions import Conditions
from metops.vessels.limiting import HIGHEST_HS, PEAK_PERIODS, LimitingHs
from metops.vessels.rao import MOTIONS, Rao
from metops.vessels.weather import rao_providers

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

    worst = any(entry.heading.reference != "waves" for entry in entries)
    lying = "at the worst wave heading" if worst else "as it lies for each task"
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

    def draw(figure: Figure) -> None:
        lines: dict[str, Any] = {}
        top = _top([entry for task in tasks for *_, entry in by_task[task]], conditions)
        for axes, task in zip(_panels(figure, len(tasks), "limiting Hs (m)"), tasks, strict=True):
            for index, label, entry in by_task[task]:
                _draw_line(axes, entry, index, label)
            _draw_seas(axes, conditions)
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


def _panels(figure: Figure, count: int, upright: str) -> list[Axes]:
    panels = list(figure.subplots(-(-count // 3), min(count, 3), sharey=True, squeeze=False).flat)
    for axes in panels[count:]:
        axes.remove()
    figure.supxlabel("Tp (s)", fontsize="medium")
    figure.supylabel(upright, fontsize="medium")
    return panels[:count]


def _draw_line(axes: Axes, entry: LimitingHs, index: int, label: str) -> None:
    axes.plot(PEAK_PERIODS, entry.as_worked, color=colour(index), linewidth=1.8, label=short(label))
    axes.set_xlim(PEAK_PERIODS[0], PEAK_PERIODS[-1])


def _draw_seas(axes: Axes, conditions: Conditions) -> None:
    if conditions.period_source == "hs":
        hs = np.linspace(0.1, HIGHEST_HS, 100)
        axes.plot(conditions.assumed_peak_period(hs), hs, ":", color=INK, label="the seas that are assumed")
        return
    every = max(conditions.hs.size // 5000, 1) | 1  # odd, so as not to keep to one time of day
    seas = conditions.seas
    axes.scatter(
        seas.tp[::every], seas.hs[::every], 4, GREY, alpha=0.5, linewidths=0, rasterized=True,
        label="seas of the record",
    )  # fmt: skip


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
