"""What a result says about the forecast rules of its tasks."""

from collections.abc import Iterator, Sequence

from metops.core.clock import format_duration
from metops.core.text import first_few
from metops.forecasts.alpha import LONGEST_REFERENCE_PERIOD, Alpha, unlowered_warnings
from metops.forecasts.trend import Trend
from metops.sequencing.listing import ListedTask
from metops.weather.caveats import PERFECT_FORESIGHT


def quoted_name(task: ListedTask, number: int) -> str:
    return f"'{task.task.name or f'Task {number}'}'"


def foresight_statement(tasks: Sequence[ListedTask], step: int) -> str:
    names: dict[str, list[str]] = {}
    for number, task in enumerate(tasks, 1):
        if isinstance(task.forecast, Trend):
            statement = task.forecast.statement(step)
        else:
            statement = task.forecast.statement() if isinstance(task.forecast, Alpha) else PERFECT_FORESIGHT
        if any(limit.variables for limit in task.task.limits):
            names.setdefault(statement, []).append(quoted_name(task, number))
    if len(names) <= 1:
        return next(iter(names), PERFECT_FORESIGHT)
    return "\n".join(f"For {first_few(group)}: {statement}" for statement, group in names.items())


def foresight_warnings(tasks: Sequence[ListedTask]) -> Iterator[str]:
    for number, task in enumerate(tasks, 1):
        if isinstance(task.forecast, Alpha):
            yield from unlowered_warnings(task.task.limits, quoted_name(task, number))
            _, reference = task.forecast.periods(task.span)
            if reference >= LONGEST_REFERENCE_PERIOD:
                yield (
                    f"The reference period of {quoted_name(task, number)} is {format_duration(reference)}. An "
                    "operation normally counts as weather restricted only below "
                    f"{format_duration(LONGEST_REFERENCE_PERIOD)}."
                )
