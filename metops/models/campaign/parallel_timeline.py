"""What each sequence was doing at each moment of one run."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from metops.core.clock import HOUR
from metops.models.campaign.itinerary import After, Leg
from metops.models.campaign.net_builder import BUSY, FIRST_WAIT, ON_WEATHER, Line
from metops.models.campaign.parallel_accounting import Schedule
from metops.models.campaign.parallel_inputs import PARTS
from metops.models.campaign.parallel_replications import ParallelRuns
from metops.models.campaign.spans import Spans, spans_of
from metops.petri.experiment import Batch
from metops.sequencing.timeline import states_of

WEATHER = "weather"


def cause_of(leg: Leg, stage: int) -> tuple[str, str]:
    """What a leg waits for in a stage, and the group of that: `weather`, `task`, `store` or `resource`."""
    if stage == ON_WEATHER:
        return WEATHER, WEATHER
    wait = leg.waits[stage - FIRST_WAIT]
    if isinstance(wait, After):
        return f"after {wait}", "task"
    return str(wait), "resource" if wait.kind == "resource" else "store"


def timeline(runs: ParallelRuns, batch: Batch, origin: int) -> pd.DataFrame:
    """The states are those of a lone sequence, and `waiting` has a `cause`."""
    rows = [
        (line.name, line.itinerary.task_names[owner], owner, state, cause, start, end)
        for line, spans in zip(runs.lines, spans_of(batch, runs.lines), strict=True)
        for start, end, owner, state, cause in sorted(_stretches(line, runs.schedules[line.written], spans))
    ]
    table = pd.DataFrame(rows, columns=["sequence", "task", "task_index", "state", "cause", "start", "end"])
    starts, ends = table.pop("start").to_numpy(), table.pop("end").to_numpy()
    return table.assign(
        start=starts.astype("datetime64[ms]"),
        after_hours=(starts - origin) / HOUR,
        hours=(ends - starts) / HOUR,
    )


def _stretches(line: Line, schedule: Schedule, spans: Spans) -> Iterator[tuple[int, int, int, str, str]]:
    legs = line.itinerary.legs
    for index in np.flatnonzero((spans.end > spans.start) & (spans.position < len(legs))):
        _, position, stage, start, end = (int(column[index]) for column in spans)
        leg = legs[position]
        if stage != BUSY:
            yield start, end, leg.owner, "waiting", cause_of(leg, stage)[0]
        elif leg.is_random:
            yield start, end, leg.owner, "working", ""
        else:
            for passage in schedule.passages(leg, spans.select(np.array([index]))):
                for state, stretches in states_of(passage).items():
                    for first, last in zip(stretches.start.tolist(), stretches.end.tolist(), strict=True):
                        yield first, last, passage.step.owner, state, WEATHER if state == "waiting" else ""


def contents(runs: ParallelRuns, batch: Batch, origin: int) -> pd.DataFrame:
    """What can be taken from each store, from each time at which that changes."""
    log, columns = batch.log, {}
    for number, (name, store) in enumerate(runs.study.stores.items(), len(runs.lines)):
        own = log[log["what"] == number]
        changes = {0.0: store.initial} | dict(
            zip((own["time"] - origin) / HOUR, own["value"] / PARTS, strict=True)
        )
        columns[name] = pd.Series(changes, dtype=float)
    return pd.DataFrame(columns).sort_index().ffill().rename_axis("after_hours")
