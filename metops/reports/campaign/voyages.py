"""What a report says about each voyage by itself: its route, its waits, its time at sea and its governing leg."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from metops.core.clock import HOUR
from metops.core.text import first_few
from metops.models.campaign.voyage_figures import VoyageFigures
from metops.reports.campaign.pooling import task_traits
from metops.reports.campaign.route_chart import route_chart
from metops.reports.campaign.times import CampaignResult
from metops.reports.document import Block, Chart, Section, Table
from metops.reports.figures import colour, legend_label, percent_axis
from metops.reports.plotting import Figure, legend_above, month_axis
from metops.reports.tables import with_readable_periods
from metops.reports.wording import paragraph

_Voyages = Mapping[str, VoyageFigures]  # by label

_MOST_IN_DETAIL = 6
_WAIT, _AT_SEA, _IN_HAVENS, _WORST = "wait_to_depart_hours", "at_sea_hours", "in_havens_hours", "worst_hs"
_QUANTITIES = {
    _WAIT: ("Wait", "h"),
    _AT_SEA: ("At sea", "h"),
    _IN_HAVENS: ("In havens", "h"),
    _WORST: ("Worst Hs", "m"),
}
_GOVERNING, _BARS, _MILES, _CALM = "Governing leg (nmi)", "It bars", "Length (nmi)", "In calm (h)"
_FORMATS = {_BARS: ".0%", "Bars": ".1%", "Leg": ",.0f", "Starts": ",.0f", "Censored": ",.0f"}
_ALONE = (
    "Each voyage is taken by itself, ready to depart at any time, without the tasks around it or their shelter. "
    "The wait is until it departs, the time at sea includes holding position, and the worst Hs is the highest met at "
    "sea. A leg bars a departure if its limits would fail while the vessel was on it, and the leg that bars the "
    "most governs. Its place is given in nautical miles from the voyage's own start."
)


def _distinct(result: CampaignResult) -> dict[str, VoyageFigures]:
    """Those that differ only in their names are one."""
    alike: dict[Hashable, list[VoyageFigures]] = {}
    for each in result.voyages:
        alike.setdefault(task_traits(each.listed._replace(shelters=())), []).append(each)
    has_several = len({each.sequence for each in result.voyages}) > 1
    found: dict[str, VoyageFigures] = {}
    for members in alike.values():
        names = (f"{each.sequence}: {each.name}" if has_several else each.name for each in members)
        label = first_few(list(dict.fromkeys(names)))
        found[f"{label} ({len(found) + 1})" if label in found else label] = members[0]
    return found


def _leg_text(figures: VoyageFigures, leg: Any) -> str:
    if pd.isna(leg):
        return "none"
    begins, ends = figures.legs.loc[leg, "from_nmi"], figures.legs.loc[leg, "to_nmi"]
    spec = ",.0f" if ends - begins >= 1 else ",.1f"
    return f"{leg} ({begins:{spec}}–{ends:{spec}})"


def _by_month(figures: VoyageFigures, statistics: tuple[str, ...] = ("p50", "p90")) -> pd.DataFrame:
    """The months in which it can be ready, and then all of them together."""
    months = figures.by_month[figures.by_month[f"{_WAIT}.count"] > 0]
    columns = {
        f"{heading} {name.capitalize()} ({unit})": months[f"{quantity}.{name}"]
        for quantity, (heading, unit) in _QUANTITIES.items()
        for name in statistics
        if f"{quantity}.{name}" in months and (quantity != _IN_HAVENS or _has_havens(figures))
    }
    columns[_GOVERNING] = pd.Series(
        [_leg_text(figures, leg) for leg in months["governing_leg"]], months.index
    )
    columns[_BARS] = months["governing_leg_bars"]
    return with_readable_periods(pd.DataFrame(columns), figures.weather)


def _has_havens(figures: VoyageFigures) -> bool:
    return len(figures.voyage.passages) > 1


def _joined(frames: Mapping[str, pd.DataFrame], label: str) -> pd.DataFrame:
    """One table, in the order of the columns of the widest."""
    columns = dict.fromkeys(
        name for each in sorted(frames.values(), key=lambda each: -each.shape[1]) for name in each
    )
    return pd.concat(frames, names=[label])[list(columns)]


def _summary(voyages: _Voyages) -> pd.DataFrame:
    rows = {}
    for label, each in voyages.items():
        row = rows[label] = _by_month(each).iloc[-1:]
        row.insert(0, _CALM, each.voyage.mean_duration / HOUR)
        row.insert(0, _MILES, each.legs["to_nmi"].iloc[-1])
    frame = _joined(rows, "Voyage").droplevel(1)
    return frame.drop(columns=frame.filter(regex=r"^(In havens|Worst Hs) P50").columns)


def _short(table: Table, *left_out: str) -> Table:
    """For the terminal."""
    frame = table.frame.drop(columns=[_MILES, _CALM, "At sea P50 (h)", _BARS, *left_out])
    return replace(table, frame=frame, terminal=True, page=False, sheet=False)


def voyage_sections(result: CampaignResult) -> list[Section]:
    if not (voyages := _distinct(result)):
        return []
    longest = sorted(voyages, key=lambda label: -voyages[label].voyage.mean_duration)[:_MOST_IN_DETAIL]
    note = _ALONE
    if len(longest) < len(voyages):
        note = paragraph(note, f"The {len(longest)} longest are shown by month. The workbook has them all.")
    summary = Table("Each voyage by itself", _summary(voyages), _FORMATS, note)
    by_route: dict[str, dict[str, VoyageFigures]] = {}
    for label in (label for label in voyages if label in longest):
        by_route.setdefault(str(voyages[label].voyage.route), {})[label] = voyages[label]
    return [
        Section("Voyages", [summary, _short(summary), _months_sheet(voyages), _legs_sheet(voyages)]),
        *(_route_section(result, route, own) for route, own in by_route.items()),
    ]


def _months_sheet(voyages: _Voyages) -> Table:
    frames = {}
    for label, each in voyages.items():
        counts = each.by_month[["elapsed_hours.count", "elapsed_hours.censored"]]
        counts = counts[counts.iloc[:, 0] > 0].to_numpy()
        frame = _by_month(each, ("mean", "p10", "p50", "p90", "max"))
        frames[label] = frame.assign(Starts=counts[:, 0], Censored=counts[:, 1])
    return Table("Voyages by month", _joined(frames, "Voyage").reset_index(1), _FORMATS, _ALONE, page=False)


def _legs_sheet(voyages: _Voyages) -> Table:
    frames = {}
    for label, each in voyages.items():
        legs = each.legs
        columns: dict[str, Any] = {"From (nmi)": legs["from_nmi"], "To (nmi)": legs["to_nmi"]}
        for end in ("start", "end"):
            for index, name in enumerate(("latitude", "longitude")):
                columns[f"{end.capitalize()} {name}"] = [
                    at[index] if at else float("nan") for at in legs[end]
                ]
        columns |= {"Ends at a haven": legs["to_haven"], "Bars": legs["bars"]}
        frames[label] = pd.DataFrame(columns).rename_axis("Leg")
    frame = _joined(frames, "Voyage").reset_index(1)
    formats = _FORMATS | dict.fromkeys(frame.filter(like="itude").columns, ".4f")
    return Table("Legs of the voyages", frame, formats, "'Bars' is a share of the departures.", page=False)


def _route_section(result: CampaignResult, route: str, voyages: _Voyages) -> Section:
    track = result.study.geography.tracks.get(route)
    blocks: list[Block] = [route_chart(route, track, voyages)] if track else []
    # Without limits or a loss of speed, every month is the same.
    if exposed := {label: each for label, each in voyages.items() if any(each.voyage.keyed_limits())}:
        blocks.append(_months_chart(exposed))
    for label, each in exposed.items():
        title = f"{label}, by the month in which it is ready"
        blocks.append(Table(title, _by_month(each), _FORMATS, _censoring_note(each), sheet=False))
    return Section(f"The route '{route}'", blocks)


def _censoring_note(figures: VoyageFigures) -> str:
    if not _by_month(figures).isna().to_numpy().any():
        return ""
    return "A dash is a figure that the record does not show, since it cuts too many of those voyages short."


def _months_chart(voyages: _Voyages) -> Chart:
    titles = {_WAIT: "Wait to depart (h)", _AT_SEA: "Time at sea (h)"}
    if any(map(_has_havens, voyages.values())):
        titles[_IN_HAVENS] = "Time in havens (h)"
    if any(f"{_WORST}.p50" in each.by_month for each in voyages.values()):
        titles[_WORST] = "Worst Hs met (m)"
    has_legs = any(len(each.legs) > 1 for each in voyages.values())
    count = len(titles) + has_legs
    columns = 2 if count in (2, 4) else 3
    rows = -(-count // columns)

    def draw(figure: Figure) -> None:
        panels = list(figure.subplots(rows, columns, squeeze=False).flat)
        for axes in panels[count:]:
            axes.remove()
        for axes, (quantity, title) in zip(panels, titles.items(), strict=False):
            for index, (label, each) in enumerate(voyages.items()):
                for name, style in (("p50", "o-"), ("p90", ".--")):
                    if (values := each.by_month.get(f"{quantity}.{name}")) is not None:
                        entry = f"{legend_label(label)}, {name.upper()}" if quantity == _WAIT else None
                        axes.plot(range(12), values.iloc[:12], style, color=colour(index), ms=3, label=entry)
            month_axis(axes)
            axes.tick_params("x", labelsize=8.5 if columns == 2 else 6.5)
            axes.set(title=title, ylim=(0, 1.1 * axes.get_ylim()[1] if axes.dataLim.y1 > 0 else 1))
        if has_legs:
            axes = panels[count - 1]
            for index, each in enumerate(voyages.values()):
                miles = [0, *each.legs["to_nmi"]]
                axes.stairs(each.legs["bars"], miles, baseline=None, color=colour(index), linewidth=1.5)
            axes.set(title="Departures that each leg bars", xlabel="nmi from its own start", ylim=(0, None))
            percent_axis(axes.yaxis)
        legend_above(figure, ncols=min(len(voyages), 3) if len(voyages) > 1 else 2)

    return Chart(
        "Each voyage by itself, by the month in which it is ready.",
        draw,
        0.6 + 2.0 * rows + 0.4 * (len(voyages) > 3),
    )


def voyages_compared_section(results: Mapping[str, CampaignResult]) -> Section:
    distinct = {label: _distinct(result) for label, result in results.items()}
    if not (frames := {label: _summary(own) for label, own in distinct.items() if own}):
        return Section("Voyages", [])
    frame = _joined(frames, "Alternative").reset_index(1)
    table = Table("Each voyage by itself", frame, _FORMATS, _ALONE)
    return Section("Voyages", [table, _short(table, _GOVERNING)] if len(frame) <= 12 else [table])
