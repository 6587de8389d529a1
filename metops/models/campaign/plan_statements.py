"""What a result says about its dates, its replications and its interruptions."""

from collections.abc import Sequence

from metops.core.dates import format_date
from metops.core.text import counted, first_few
from metops.models.campaign.foresight import quoted_name
from metops.models.campaign.inputs import RunSettings
from metops.models.campaign.result import ElapsedResult
from metops.models.campaign.run_starts import RunStarts
from metops.models.campaign.starts import RUNS_FOR_ANOTHER_DATE, Yearly
from metops.sequencing.listing import ListedTask


def plan_conventions(study: RunSettings, starts: RunStarts) -> dict[str, str]:
    stated = {}
    if starts.replications > 1:
        stated["replications"] = (
            f"Each start has {counted(starts.replications, 'run')}, which draw their own random times. They add no "
            "weather years, so they leave the record's part of the confidence intervals as it is."
        )
    if study.planned_start:
        stated["dates"] = (
            f"Each date is the planned start, {format_date(study.planned_start)}, plus the elapsed time. A deadline "
            "with no time of day means before that day begins. Weekdays and clock changes are those of each "
            "weather year."
        )
        fewer = starts.replications > 1 and starts.times.size > RUNS_FOR_ANOTHER_DATE
        runs = ", with fewer replications" if fewer else ""
        stated["start_dates"] = (
            f"Other start dates meet the same weather years{runs}. The best is the one with the least mean duration."
        )
    if any(work.interruptions for work in study.work.values()):
        stated["interruptions"] = (
            "A break that has fallen due is taken before the next task, and a breakdown is repaired when its task "
            "ends. Both take their time in any weather, count as lost time, and are paid as waiting."
        )
    return stated


def seed_warnings(result: ElapsedResult) -> list[str]:
    """A day of the year gives few runs, and only a planned date has replications by default."""
    study = result.study
    if (
        not isinstance(study.starts, Yearly)
        or study.planned_start
        or study.replications
        or not result._is_random
    ):
        return []
    return [
        "Each year has only one draw of the random times, so the figures depend on the seed. "
        "Add 'replications: 100', or give 'starts' a year."
    ]


def contingency_warnings(tasks: Sequence[ListedTask]) -> list[str]:
    names = [
        quoted_name(each, number)
        for number, each in enumerate(tasks, 1)
        if each.task.contingency and not each.task.limits
    ]
    if not names:
        return []
    return [
        f"The contingency of {first_few(names)} has no effect without limits. It lengthens the weather window that a "
        "task needs, not the task. To add time, lengthen the duration or give 'breakdown'."
    ]
