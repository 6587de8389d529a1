"""The report on a Weibull law and the persistence that Kuwashima and Hogben estimate from it."""

import pandas as pd

from metops.core.text import counted
from metops.reports.document import Block, Chart, Document, KeyFigure, Section, Table
from metops.reports.figures import colour, percent_axis
from metops.reports.plotting import Figure, legend_above
from metops.synthesis.estimate import WeibullResult

_LAW = {"minimum": "Minimum (m)", "mean": "Mean (m)", "shape": "Shape", "scale": "Scale (m)"}
_SPELLS = {
    "exceedance": ("Time above", ".2%"),
    "counted_exceedance": ("Counted above", ".2%"),
    "mean_storm_hours": ("Mean storm (h)", ",.1f"),
    "counted_mean_storm_hours": ("Counted storm (h)", ",.1f"),
    "mean_calm_hours": ("Mean calm (h)", ",.1f"),
    "counted_mean_calm_hours": ("Counted calm (h)", ",.1f"),
}
_WINDOWS = {
    "window_chance": "Chance of a window at once",
    "counted_window_chance": "Counted chance of a window",
    "accessible_fraction": "Time in windows",
    "calms_as_long_fraction": "Calms that last as long",
    "storms_as_long_fraction": "Storms that last as long",
}
_MOST_LINES = 6


def document(result: WeibullResult) -> Document:
    single = len(result.laws) == 1
    law = result.laws.iloc[0]
    figures = [KeyFigure(label, law[name], ".3f") for name, label in _LAW.items()] if single else []
    laws = result.laws.rename(columns=_LAW).rename_axis("Period")
    spells = result.spells[list(_SPELLS)].rename(columns={key: name for key, (name, _) in _SPELLS.items()})
    shapes = result.spells[["storm_shape", "calm_shape"]].set_axis(["Storms", "Calms"], axis=1)
    windows: list[Block] = [_chart(result)] if single else []
    for name, title in _WINDOWS.items():
        if result.windows[name].notna().any():
            frame = result.windows[name].unstack(-1, sort=False).rename(columns="{:g} h".format)
            windows.append(Table(title, _labelled(frame, single), ".1%", terminal="chance" in name))
    spells = _labelled(spells.dropna(axis=1, how="all"), single)
    durations: list[Block] = [
        Table("Storms and calms", spells, dict(_SPELLS.values()), terminal=True),
        Table("Weibull shapes of the durations", _labelled(shapes, single), ".3f", page=False),
    ]
    return Document(
        "Persistence from the Weibull law of Hs",
        _answer(result),
        figures,
        [
            Section("The law", [Table("Weibull law", laws, ".3f", terminal=True)]),
            Section("Durations", durations),
            Section("Windows", windows),
        ],
        f"Fitted by {result.fit} to {result.source}" if result.fit else f"From {result.source}",
    )


def _answer(result: WeibullResult) -> str:
    estimates = "The durations and chances are Kuwashima and Hogben's estimates from the law alone."
    errors = (result.windows["window_chance"] - result.windows["counted_window_chance"]).abs().dropna()
    if errors.empty:
        return f"{estimates} There is no record to check them against."
    return (
        f"{estimates} The chance of a window differs from the one counted in the record by "
        f"{100 * errors.median():.1f} percentage points (median) and {100 * errors.max():.1f} (worst), over "
        f"{counted(errors.size, 'case')}."
    )


def _labelled(frame: pd.DataFrame, single: bool) -> pd.DataFrame:
    if single:
        return frame.droplevel(0).rename_axis("Hs (m)")
    return frame.set_axis(pd.Index([f"{period}, {level:g} m" for period, level in frame.index], name="Hs"))


def _chart(result: WeibullResult) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        by_duration = list(result.windows.droplevel("period").groupby("duration_hours"))
        for index, (hours, table) in enumerate(by_duration[:: (len(by_duration) - 1) // _MOST_LINES + 1]):
            levels, tint = table.index.get_level_values("hs"), colour(index)
            axes.plot(levels, table["window_chance"], ".-", color=tint, label=f"{hours:g} h")
            axes.plot(levels, table["counted_window_chance"], "o", color=tint, fillstyle="none")
        axes.set(xlabel="limit on Hs (m)", ylabel="chance", ylim=(0, 1))
        percent_axis(axes.yaxis)
        legend_above(figure, ncols=_MOST_LINES)

    has_counts = result.windows["counted_window_chance"].notna().any()
    rings = " Rings are counted in the record." if has_counts else ""
    return Chart(f"The chance that a job begun at a random instant has its window at once.{rings}", draw)
