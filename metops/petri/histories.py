"""Monte Carlo estimates from many histories, in memory that does not grow with their number."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from metops.core.fields import described
from metops.core.model import Model, Number, Seed, Whole
from metops.core.progress import Progress, silent
from metops.core.types import Floats
from metops.petri.batches import batches
from metops.petri.experiment import Batch, Experiment

MOST_HISTORIES = 1_000_000_000
DEFAULT_HISTORIES = 1_000
HISTORIES_FOR_PRECISION = 10_000_000  # the most that are tried for a precision, unless the study says
KEPT_HISTORIES = 20_000  # percentiles come from the first this many
_FEWEST_FOR_PRECISION = 100  # fewer do not give a standard error that is safe to stop on
STANDARD_ERROR = (
    "A standard error is that of the simulation only. It leaves out the error of the failure data, and that of a "
    "record of only so many years or of synthetic weather; more histories do not shrink those."
)

# Turns a batch into named arrays with a row for each history. It must be picklable, to go to a cluster.
Observe = Callable[[Batch], Mapping[str, Floats]]


class MonteCarloSettings(Model):
    """Stop at `histories`, or sooner if the leading figure's standard error has fallen to `precision`."""

    histories: Annotated[Whole, Field(ge=1, le=MOST_HISTORIES)] | None = described(
        "How many histories (replications) to run: 1,000 by default. With `precision` it is the most that "
        "are run, and 10 million by default [-].",
        default=None,
    )
    precision: Annotated[Number, Field(gt=0)] | None = described(
        "Stop, after at least 100 histories, once the standard error of the leading figure is this small. "
        "That is a plant's production availability, or a net's first indicator [the figure's unit].",
        default=None,
    )
    seed: Seed = described(
        "The same seed gives the same random numbers, and so the same result [-].", default=0
    )

    @property
    def most_histories(self) -> int:
        return self.histories or (HISTORIES_FOR_PRECISION if self.precision else DEFAULT_HISTORIES)


@dataclass(frozen=True, eq=False)
class Moments:
    """The mean and spread of a quantity over histories. The quantity can be an array."""

    count: int
    mean: Floats
    squares: Floats  # of the deviations from the mean

    @classmethod
    def of(cls, values: Floats) -> "Moments":
        mean = values.mean(axis=0)
        return cls(len(values), mean, ((values - mean) ** 2).sum(axis=0))

    def __add__(self, other: "Moments") -> "Moments":
        count, step = self.count + other.count, other.mean - self.mean
        squares = self.squares + other.squares + step**2 * (self.count * other.count / count)
        return Moments(count, self.mean + step * (other.count / count), squares)

    @property
    def std(self) -> Floats:
        return np.sqrt(self.squares / (self.count - 1 or np.nan))

    @property
    def standard_error(self) -> Floats:
        return self.std / math.sqrt(self.count)


@dataclass
class Summary:
    histories: int = 0
    events: int = 0
    moments: dict[str, Moments] = field(default_factory=dict)
    kept: dict[str, Floats] = field(default_factory=dict)  # of the first histories, for percentiles
    warnings: list[str] = field(default_factory=list)

    def estimate(self, name: str) -> dict[str, Any]:
        """`mean`, `standard_error`, and `std` between histories."""
        moments = self.moments[name]
        return {"mean": moments.mean, "standard_error": moments.standard_error, "std": moments.std}


@dataclass(frozen=True, eq=False)
class _Summarise:
    observe: Observe
    keep: tuple[str, ...]

    def __call__(self, batch: Batch) -> Summary:
        observed = self.observe(batch)
        kept = {name: observed[name][: max(KEPT_HISTORIES - batch.first, 0)] for name in self.keep}
        moments = {name: Moments.of(values) for name, values in observed.items()}
        return Summary(batch.ended.size, batch.events, moments, kept)


def run_histories(
    experiment: Experiment,
    observe: Observe,
    settings: MonteCarloSettings,
    *,
    leading: str,
    keep: tuple[str, ...] = (),
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Summary:
    """`leading` names the scalar that `precision` applies to, and `keep` the quantities that need percentiles."""
    total, kept = Summary(), []
    target = settings.most_histories
    with batches(experiment, target, _Summarise(observe, keep), scheduler) as parts:
        for part in parts:
            total.histories += part.histories
            total.events += part.events
            total.moments = {
                name: total.moments[name] + new if total.moments else new
                for name, new in part.moments.items()
            }
            if total.histories - part.histories < KEPT_HISTORIES:
                kept.append(part.kept)
            if settings.precision and total.histories >= _FEWEST_FOR_PRECISION:
                excess = float(total.moments[leading].standard_error) / settings.precision
                # No spread yet may only mean that a rare event is still to come.
                if excess <= 1 and (excess > 0 or total.histories >= DEFAULT_HISTORIES):
                    break
                needed = math.ceil(total.histories * min(max(excess, 1), 1e6) ** 2)
                target = min(needed, settings.most_histories)
            progress("Histories", total.histories, target)
    total.kept = {name: np.concatenate([part[name] for part in kept]) for name in keep}
    error = float(total.moments[leading].standard_error)
    if settings.precision and not error <= settings.precision:
        total.warnings.append(
            f"After {total.histories:,} histories the standard error of {leading} is {error:.3g}, "
            f"short of the precision of {settings.precision:g}. Allow more histories."
        )
    return total
