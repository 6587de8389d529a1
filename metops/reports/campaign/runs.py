"""The workbook's list of the runs."""

import numpy as np

from metops.reports.campaign.times import CampaignResult, unit_of
from metops.reports.document import DATE_AND_TIME, Table
from metops.reports.tables import headed_table
from metops.reports.wording import in_currency

_MOST_CELLS = 150_000  # about a second to write
_SAMPLED_CELLS = 10_000
_OF_A_SEQUENCE = ".elapsed_hours"


def runs_table(result: CampaignResult) -> Table:
    runs, unit = result.runs, unit_of(result)
    columns = {
        "replication": ("Replication", ".0f"),
        "finish_date": ("Finish on the plan's calendar", DATE_AND_TIME),
        "elapsed_hours": (f"Elapsed ({unit.symbol})", unit.fine_spec),
        "lost_hours": (f"Lost ({unit.symbol})", unit.fine_spec),
        "cost": (f"Cost{in_currency(result.study.currency)}", ",.0f"),
        "failed_starts": ("Failed starts", ",.0f"),
        "lost_work_hours": (f"Lost work ({unit.symbol})", unit.fine_spec),
        "censored": ("Censored", ""),
    }
    for key in runs.columns[runs.columns.str.endswith(_OF_A_SEQUENCE)]:
        columns[key] = f"{key.removesuffix(_OF_A_SEQUENCE)}: elapsed ({unit.symbol})", unit.fine_spec
    note = "A censored run met a gap or the end of the record, so its figures are lower bounds."
    width = 1 + len(runs.columns)
    if len(runs) * width > _MOST_CELLS:
        # Not every n-th, which could pick one hour of the day, or one replication.
        chosen = np.sort(np.random.default_rng(0).choice(len(runs), _SAMPLED_CELLS // width, replace=False))
        note = (
            f"These are {len(chosen):,} of the {len(runs):,} runs, picked at random; the rest are left out to keep the "
            f"workbook small. The other sheets rest on all of them, and in Python `result.runs` has them all. {note}"
        )
        runs = runs.iloc[chosen]
    return headed_table(
        "Runs", runs, "Start in the record (UTC)", columns, label_format=DATE_AND_TIME, note=note, page=False
    )
