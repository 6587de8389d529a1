"""What a dated campaign waits for in each month of its plan."""

from dataclasses import replace

import pandas as pd

from metops.reports.campaign.charts import cause_colours
from metops.reports.campaign.common import (
    CALENDAR_NOTE,
    CATEGORY_HEADINGS,
    WAITS_FOR_OTHERS,
    lost_by_category,
)
from metops.reports.campaign.times import CampaignResult, unit_of
from metops.reports.document import MONTH, Chart, Plot, Section, Table, shown
from metops.reports.figures import BLUE, GREEN, GREY
from metops.reports.plotting import Figure, legend_beside, stack_bars
from metops.reports.tables import headed_table
from metops.reports.time_units import TimeUnit
from metops.sequencing.causes import CALENDAR, OTHER, WEATHER

_TITLE = "Waiting on weather by month"
_MOST_MONTHS_LISTED, _MOST_MONTHS_LABELLED, _FEWEST_PLACES = 24, 12, 3
_FOR_OTHER_WORK, _INTERRUPTED = "Other work", "Breaks and breakdown"
_NOT_WEATHER = {CATEGORY_HEADINGS[CALENDAR]: BLUE, _FOR_OTHER_WORK: GREEN, _INTERRUPTED: GREY}


def waiting_sentence(result: CampaignResult) -> str:
    hours = lost_by_category(result.lost_by_cause, "hours")[CATEGORY_HEADINGS[WEATHER]]
    if not hours > 0:
        return ""
    scope = ", over all its sequences" if len(getattr(result, "sequences", ())) > 1 else ""
    return f"A mean run waits {unit_of(result).text(hours)} on weather{scope}."


def waiting_section(result: CampaignResult) -> Section:
    waits, unit = result.waiting_by_month, unit_of(result)
    if not waits["hours"].sum() > 0:
        return Section(_TITLE, [])
    causes, colours = cause_colours(waits[waits["category"] == WEATHER], WEATHER)
    others = waits["category"].map(CATEGORY_HEADINGS | {OTHER: _INTERRUPTED})
    note = scope = (
        "Means over the runs, in which a month after the finish counts as no waiting. Stopping, restarting, slow "
        "working and failed starts are not waiting, and are left out."
    )
    if "sequence" in waits:
        others = others.mask(waits["group"].isin(WAITS_FOR_OTHERS), _FOR_OTHER_WORK)
        note = scope = f"{scope} The sequences' times are added up, so a month can have more than its length."
    if (others == _FOR_OTHER_WORK).any():
        note += f" '{_FOR_OTHER_WORK}' is waiting for a task, a date, a store or a resource."
    months = pd.date_range(waits["month"].min(), waits["month"].max(), freq="MS", name="Month")
    hours = waits.assign(part=causes.reindex(waits.index).fillna(others)).pivot_table(
        "hours", "month", "part", "sum", 0
    )
    hours = hours.reindex(months, fill_value=0)
    not_weather = {name: hue for name, hue in _NOT_WEATHER.items() if name in hours}
    panels = {
        title: own for title, own in (("Waiting on weather", colours), ("Other waiting", not_weather)) if own
    }
    frame = hours[[*colours, *not_weather]].copy()
    frame.insert(len(colours), "All weather", hours[list(colours)].sum(axis=1))
    plots = [Plot("bars", title, list(own), f"Mean {unit.name}") for title, own in panels.items()]
    table = Table(
        f"Mean {unit.name} of waiting by month",
        frame,
        unit.spec,
        f"{note} {CALENDAR_NOTE}",
        label_format=MONTH,
    )
    with_total = pd.concat([frame, frame.sum().to_frame("In all").T]).rename_axis("Month")
    return Section(
        _TITLE,
        [
            _chart(hours, panels, unit),
            replace(table, frame=with_total, page=len(frame) <= _MOST_MONTHS_LISTED, sheet=False),
            replace(table, page=False, plots=plots),
            _every_cause(waits, unit, scope),
        ],
    )


def _chart(hours: pd.DataFrame, panels: dict[str, dict[str, str]], unit: TimeUnit) -> Chart:
    """A panel for each set of columns and their colours, so that a long wait for other work hides no weather."""
    heights = [2.2, 1.3][: len(panels)]

    def draw(figure: Figure) -> None:
        stack = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        for axes, (title, colours) in zip(stack, panels.items(), strict=True):
            stack_bars(axes, hours / unit.hours, colours, upright=True)
            axes.set(title=title, ylabel=f"mean {unit.name}")
            legend_beside(axes, *axes.get_legend_handles_labels())
        labelled = range(0, len(hours), -(-len(hours) // _MOST_MONTHS_LABELLED))
        stack[-1].set_xticks(
            labelled, [shown(hours.index[place], MONTH).replace(" ", "\n") for place in labelled]
        )
        margin = 0.6 + max(_FEWEST_PLACES - len(hours), 0) / 2
        stack[-1].set_xlim(-margin, len(hours) - 1 + margin)

    return Chart("The waiting in each month of the plan, by its cause.", draw, 0.6 + sum(heights))


def _every_cause(waits: pd.DataFrame, unit: TimeUnit, note: str) -> Table:
    columns = {
        "sequence": ("Sequence", ""),
        "cause": ("Cause", ""),
        "category": ("Counts as", ""),
        "hours": (f"Mean {unit.name}", unit.fine_spec),
    }
    frame = waits.set_index("month")
    return headed_table(
        "Waiting by month and cause", frame, "Month", columns, label_format=MONTH, note=note, page=False
    )
