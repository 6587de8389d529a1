"""What a dated campaign waits for in each month of its plan."""

import pandas as pd

from metops.reports.campaign.charts import cause_colours
from metops.reports.campaign.common import CATEGORY_HEADINGS, CATEGORY_NOTE
from metops.reports.campaign.times import CampaignResult, unit_of
from metops.reports.document import MONTH, Chart, Plot, Section, Table, shown
from metops.reports.figures import BLUE, GREY, short
from metops.reports.plotting import Figure, legend_above, stack_bars
from metops.reports.tables import headed_table
from metops.reports.time_units import TimeUnit
from metops.sequencing.causes import CALENDAR, OTHER, WEATHER

_TITLE = "Waiting on weather by month"
_MOST_MONTHS_LISTED, _MOST_MONTHS_LABELLED, _FEWEST_PLACES = 24, 12, 3


def waiting_section(result: CampaignResult) -> Section:
    waits, unit = result.waiting_by_month, unit_of(result)
    if not waits["hours"].sum() > 0:
        return Section(_TITLE, [])
    causes, colours = cause_colours(waits[waits["category"] == WEATHER], WEATHER)
    on_weather = list(colours)
    colours |= {CATEGORY_HEADINGS[CALENDAR]: BLUE, CATEGORY_HEADINGS[OTHER]: GREY}
    parts = causes.reindex(waits.index).fillna(waits["category"].map(CATEGORY_HEADINGS))
    months = pd.date_range(waits["month"].min(), waits["month"].max(), freq="MS", name="Month")
    hours = (
        waits.assign(part=parts).pivot_table("hours", "month", "part", "sum", 0).reindex(months, fill_value=0)
    )
    hours = hours[[name for name in colours if name in hours]]
    scope = "Means over the runs, in which a month after the finish counts as no waiting."
    if "sequence" in waits:
        scope += " The sequences' times are added up, so a month can have more than its length."
    frame = hours.copy()
    frame.insert(len(on_weather), "All weather", hours[on_weather].sum(axis=1))
    title, note = f"Mean {unit.name} lost by month", f"{scope} {CATEGORY_NOTE}"
    plot = Plot(
        "bars", "Waiting on weather and other lost time", list(hours.columns), f"Mean {unit.name} lost"
    )
    with_total = pd.concat([frame, frame.sum().to_frame("In all").T]).rename_axis("Month")
    caption = "Lost time in each month of the plan. Warm colours are waiting on weather, by the limit that causes it."
    return Section(
        _TITLE,
        [
            _chart(hours, colours, unit, caption),
            Table(
                title,
                with_total,
                unit.spec,
                note,
                label_format=MONTH,
                page=len(frame) <= _MOST_MONTHS_LISTED,
                sheet=False,
            ),
            Table(title, frame, unit.spec, note, label_format=MONTH, page=False, plots=[plot]),
            _every_cause(waits, unit, scope),
        ],
    )


def _chart(hours: pd.DataFrame, colours: dict[str, str], unit: TimeUnit, caption: str) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        stack_bars(axes, hours / unit.hours, colours, upright=True)
        labelled = range(0, len(hours), -(-len(hours) // _MOST_MONTHS_LABELLED))
        axes.set_xticks(labelled, [shown(hours.index[place], MONTH) for place in labelled])
        margin = 0.6 + max(_FEWEST_PLACES - len(hours), 0) / 2
        axes.set(xlim=(-margin, len(hours) - 1 + margin), ylabel=f"mean lost time ({unit.symbol})")
        legend_above(figure, ncols=3 if max(len(short(name)) for name in hours) > 22 else 4)

    return Chart(caption, draw)


def _every_cause(waits: pd.DataFrame, unit: TimeUnit, note: str) -> Table:
    columns = {
        "sequence": ("Sequence", ""),
        "cause": ("Cause", ""),
        "category": ("Counts as", ""),
        "hours": (f"Mean {unit.name}", unit.fine_spec),
    }
    frame = waits.set_index("month")
    return headed_table(
        "Lost time by month and cause", frame, "Month", columns, label_format=MONTH, note=note, page=False
    )
