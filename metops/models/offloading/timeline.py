"""What the field and its tankers were doing at each moment of a stretch of the record."""

import numpy as np
import pandas as pd

from metops.core.clock import HOUR
from metops.core.expressions import Expression
from metops.core.intervals import Intervals
from metops.core.types import Key
from metops.models.offloading.field import OffloadingField
from metops.models.offloading.inputs import PRODUCTION, STORAGE

PRODUCING = "producing"


def timeline(field: OffloadingField, start: int, end: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each stretch in which a part is in one state; and what each tank holds, by the hours from `start`."""
    export = field.export
    production = {cause.name: share > 0 for cause, share in export.losses.items()}
    parts = [(PRODUCTION, {PRODUCING: export.accepted >= 1} | production)]
    parts += zip((ship.name for ship in field.tankers), export.tanker_states(), strict=True)
    states = [(part, state, holds) for part, each in parts for state, holds in each.items()]
    first, last = span = field.clock_at(np.array([start, end]))
    net, batch = field.run({}, span, [*(holds for *_, holds in states), export.produced, export.transfer])
    rows = []
    for index, (part, state, holds) in enumerate(states):
        changes = batch.log[batch.log["what"] == index]
        edges = np.concatenate([[0], changes["time"], [last]])
        is_so = np.append(net.logged[holds], changes["value"]) != 0
        on_clock = Intervals.of(edges[:-1][is_so], edges[1:][is_so]) & Intervals.between(first, last)
        stretches = field.on_the_record(on_clock)
        rows += [(part, state, *times) for times in zip(stretches.start, stretches.end, strict=True)]
    table = pd.DataFrame(rows, columns=["part", "state", "start", "end"])
    table = table.astype({"start": "int64", "end": "int64"})
    table = table.sort_values("start", kind="stable", ignore_index=True)
    table = table.assign(
        start=table["start"].to_numpy().astype("datetime64[ms]"),
        after_hours=(table["start"] - start) / HOUR,
        hours=(table.pop("end") - table["start"]) / HOUR,
    )
    return table, _contents(field, np.append(batch.log["time"], span), start, end)


def _contents(field: OffloadingField, changes: np.ndarray, start: int, end: int) -> pd.DataFrame:
    """Levels are straight between changes, and can jump at one."""
    known = field.weather.known & Intervals.between(start, end)
    moments = field.record_time(changes)
    moments = np.unique(np.concatenate([moments - 1, moments, known.start, known.end - 1, known.end]))
    moments = moments[(moments >= start) & (moments < end)]
    names = [STORAGE, *(ship.name for ship in field.tankers)]
    levels = [field.export.stock, *(tanker.cargo for tanker in field.export.tankers)]
    gauges: dict[Key, Expression] = {(index,): level for index, level in enumerate(levels)}
    readings = field.run(gauges, field.clock_at(np.append(moments, end)))[1].readings[0, :-1]
    readings[~known.contains(moments)] = np.nan
    return pd.DataFrame(readings.clip(0), pd.Index((moments - start) / HOUR, name="after_hours"), names)
