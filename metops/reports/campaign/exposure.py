"""The trips to shelter, and the seas in which a vessel with none waits."""

from collections.abc import Mapping

import pandas as pd

from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.parallel_result import ParallelResult
from metops.reports.campaign.pooling import FEW, Pools, with_extract
from metops.reports.campaign.times import CampaignResult, unit_of
from metops.reports.document import Block, Section, Table, shown
from metops.reports.time_units import TimeUnit
from metops.reports.wording import paragraph
from metops.sequencing.causes import SHELTER

_TITLE, _TRIPS = "Shelter and exposure", "Trips to shelter"
_WORST = {"p50": "Worst Hs waited in, P50 (m)", "p90": "P90 (m)", "max": "Highest (m)"}
_IN_SHELTER = "Time lost to shelter includes the transits and the nights, and counts as waiting on weather."
_NOT_ALL_EXTRA = "Much of that time would be lost to the storms anyway."
_ON_SITE = "The worst Hs is the highest in which a run waits on site with no shelter."


def has_shelter(result: CampaignResult) -> bool:
    return any(listed.shelters for schedule in result._schedules.values() for listed in schedule.tasks)


def _sheltered(causes: pd.DataFrame) -> pd.DataFrame:
    return causes[(causes["cause"] == SHELTER.name) & (causes["category"] == SHELTER.category)]


def shelter_sentence(result: OperationResult) -> str:
    if not has_shelter(result) or pd.isna(result.shelter_trips):
        return ""
    if not result.shelter_trips:
        return "No run leaves for shelter."
    lost = unit_of(result).text(_sheltered(result.lost_by_cause)["hours"].sum())
    return (
        f"A mean run makes {result.shelter_trips:,.2f} trips to shelter, which lose {lost}. {_NOT_ALL_EXTRA}"
    )


def exposure_sentence(result: OperationResult) -> str:
    worst = result.worst_sea_waited
    if worst is None or not worst["max"] > 0:
        return ""
    p50, p90, highest = (shown(worst[name]) for name in _WORST)
    return (
        f"Where there is no shelter, the highest Hs in which a run waits on site is {p50} m at P50, {p90} m at P90 and "
        f"{highest} m at most."
    )


def _by_sequence(result: CampaignResult, unit: TimeUnit) -> pd.DataFrame:
    """An operation is one sequence, with no name. It has no columns if there is nothing to tell."""
    sheltered = _sheltered(result.lost_by_cause)
    if isinstance(result, ParallelResult):
        found = result.sequences
        lost = sheltered.groupby("sequence")["hours"].sum(min_count=1).reindex(found.index, fill_value=0)
    else:
        assert isinstance(result, OperationResult)
        worst = (
            {} if result.worst_sea_waited is None else result.worst_sea_waited.add_prefix("worst_sea_waited.")
        )
        found = pd.DataFrame({"shelter_trips": result.shelter_trips, **worst}, [""])
        lost = pd.Series(sheltered["hours"].sum(skipna=False), [""])
    frame = pd.DataFrame(index=found.index.rename("Sequence"))
    if has_shelter(result):
        frame[_TRIPS], frame[f"Lost to shelter ({unit.symbol})"] = found["shelter_trips"], lost
    if "worst_sea_waited.max" in found and (found["worst_sea_waited.max"] > 0).any():
        for name, heading in _WORST.items():
            frame[heading] = found[f"worst_sea_waited.{name}"]
    return frame


def _table(frame: pd.DataFrame, unit: TimeUnit) -> Table:
    formats = {_TRIPS: ",.2f", f"Lost to shelter ({unit.symbol})": unit.spec}
    note = paragraph(
        f"Trips and lost time are means over the runs. {_IN_SHELTER} {_NOT_ALL_EXTRA}"
        if _TRIPS in frame
        else "",
        _ON_SITE if _WORST["max"] in frame else "",
    )
    return Table(_TITLE, frame, formats, note, terminal=_TRIPS in frame and len(frame) <= FEW)


def operation_blocks(result: OperationResult) -> list[Block]:
    unit = unit_of(result)
    frame = _by_sequence(result, unit).set_axis(pd.Index(["Whole sequence"]))
    if frame.empty:
        return []
    table = _table(frame, unit)
    table.page = table.terminal = False
    text = paragraph(_IN_SHELTER if result.shelter_trips > 0 else "", exposure_sentence(result))
    return [text, table] if text else [table]


def parallel_blocks(result: ParallelResult, pools: Pools) -> list[Block]:
    unit = unit_of(result)
    if (frame := _by_sequence(result, unit)).empty:
        return []
    rows = pools.rows(frame, summed=frame.columns.difference(list(_WORST.values())))
    return [*with_extract(_table(frame, unit), rows, totals=True)]


def shelter_compared_section(results: Mapping[str, CampaignResult]) -> Section:
    if not any(map(has_shelter, results.values())):
        return Section(_TITLE, [])
    unit = unit_of(next(iter(results.values())))
    frames = {label: _by_sequence(result, unit) for label, result in results.items()}
    frame = pd.concat(frames, names=["Alternative"]).reset_index(1)
    return Section(
        _TITLE, [_table(frame if frame["Sequence"].any() else frame.drop(columns="Sequence"), unit)]
    )
