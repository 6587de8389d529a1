"""A table of exceedance and persistence, as metocean reports publish it, and the checks that it must pass."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from metops.core.errors import InputError
from metops.core.files import Fingerprint
from metops.core.types import Floats, Mask

# Published figures are rounded, and spells are counted across the ends of a period in more than one way.
_DISAGREEMENT = 1.5


class Bands(NamedTuple):
    """Spells by duration. A band holds its lower edge and not its upper one, which may be infinite."""

    edges: Floats  # hours
    counts: Floats  # in one period of one year; the last axis runs over the bands

    def in_steps(self, step_hours: float) -> tuple[Floats, Floats]:
        """The shortest and the longest spell of each band, in whole steps."""
        steps = np.ceil(self.edges / step_hours - 1e-6)
        shortest = np.maximum(steps[:-1], 1)
        return shortest, np.maximum(steps[1:] - 1, shortest)

    def middles(self, step_hours: float) -> Floats:
        """A typical length for each band, in hours."""
        shortest, longest = self.in_steps(step_hours)
        return step_hours * np.where(np.isinf(longest), 1.5 * shortest, (shortest + longest) / 2)


@dataclass(frozen=True)
class Rows:
    """One period's statistics at rising levels of Hs; NaN where the table does not give them."""

    levels: Floats
    exceedance: Floats
    storm_hours: Floats
    calm_hours: Floats
    storms: Bands | None
    calms: Bands | None
    places: list[str]  # the file and line of each row

    @property
    def crossed(self) -> Mask:
        return (self.exceedance > 0) & (self.exceedance < 1)

    def completed(self, hours: float, step_hours: float) -> "Rows":
        """With the exceedance and the mean storm worked out from the other columns, for a period this long."""
        rows = self.with_exceedance(hours, step_hours)._with_short_spells(hours, step_hours)
        share, crossed = rows.exceedance, rows.crossed
        with np.errstate(divide="ignore", invalid="ignore"):
            stated = {
                "mean storm": share / self.storm_hours * hours,
                "mean calm": (1 - share) / self.calm_hours * hours,
                **{f"counts of {kind}": bands.counts.sum(axis=1) for kind, bands in rows.bands.items()},
            }
            storms = np.full(share.size, np.nan)
            for name, count in stated.items():
                rows._refuse(
                    # Rare levels rest on a storm or two, which the ways of counting treat differently.
                    crossed
                    & (np.fmax(count / storms, storms / count) > _DISAGREEMENT)
                    & (abs(count - storms) > 2 * self._one_spell),
                    f"by the {name} this period has {{:.3g}} storms, but by the columns before it {{:.3g}}.",
                    "Durations are in hours, and counts are for one such period, not for all the years.",
                    count,
                    storms,
                )
                storms = np.where(np.isnan(storms) & (count > 0), count, storms)
            storm_hours = share * hours / storms
            rows._refuse(
                crossed & (storms > 0.5) & (np.minimum(share, 1 - share) * hours / storms < 0.9 * step_hours),
                f"storms or calms average {{:.3g}} h here, which is less than the step of {step_hours:g} h.",
                "Durations are in hours, and counts are for one such period, not for all the years. "
                "If they are right, give a shorter step.",
                np.minimum(share, 1 - share) * hours / storms,
            )
        rows._check_bands(hours, step_hours)
        return replace(rows, storm_hours=storm_hours)

    def with_exceedance(self, hours: float, step_hours: float) -> "Rows":
        by_means = self.storm_hours / (self.storm_hours + self.calm_hours)
        share = np.where(np.isnan(self.exceedance), by_means, self.exceedance)
        for kind, bands in self.bands.items():
            inside = bands.counts @ bands.middles(step_hours) / hours
            self._refuse(
                np.isnan(share) & (inside > _DISAGREEMENT),
                f"these {kind} last {{:,.0f}} h in all, in a period of {hours:,.0f} h.",
                "Give the counts for one such period, not for all the years.",
                inside * hours,
            )
            inside = np.minimum(inside, 1 - bands.counts.sum(axis=1) * step_hours / hours)
            share = np.where(np.isnan(share), inside if kind == "storms" else 1 - inside, share)
        rows = replace(self, exceedance=share)
        self._refuse(np.isnan(share), "there is no exceedance.", "Give the share of time above this level.")
        self._refuse(
            np.diff(share, prepend=1) > 0,
            "the exceedance rises to {:.4g} from {:.4g} at the level below.",
            "It is the share of time above the level, so it must fall as Hs rises.",
            share,
            np.roll(share, 1),
        )
        self._refuse(
            rows.crossed & (self.levels == 0), "Hs cannot be below 0 m.", "Give 0 m an exceedance of 1."
        )
        if not rows.crossed.any():
            problem = "no level of this period has an exceedance between 0 and 1."
            raise InputError(problem, "Add levels that the sea crosses.", where=self.places[0])
        return rows

    @property
    def bands(self) -> dict[str, Bands]:
        return {kind: bands for kind in ("storms", "calms") if (bands := getattr(self, kind)) is not None}

    @property
    def _one_spell(self) -> float:
        """The most that one spell can count for: more than 1 where less than a whole period was counted."""
        counts = np.concatenate([[], *(bands.counts.ravel() for bands in self.bands.values())])
        return max(counts[counts > 0].min(), 1) if counts.any() else 1

    def _with_short_spells(self, hours: float, step_hours: float) -> "Rows":
        """Where the bands leave out the shortest spells, the mean durations say how many there are."""
        with np.errstate(divide="ignore", invalid="ignore"):
            per_hour = np.fmax(self.exceedance / self.storm_hours, (1 - self.exceedance) / self.calm_hours)
        fuller: dict[str, Any] = {}
        for kind, (edges, counts) in self.bands.items():
            if edges[0] > step_hours:
                short = np.maximum(np.nan_to_num(per_hour * hours, posinf=0) - counts.sum(axis=1), 0)
                fuller[kind] = Bands(np.append(0, edges), np.column_stack([short, counts]))
        return replace(self, **fuller)

    def _check_bands(self, hours: float, step_hours: float) -> None:
        for kind, bands in self.bands.items():
            stated = hours * (self.exceedance if kind == "storms" else 1 - self.exceedance)
            shortest, longest = bands.in_steps(step_hours)
            least = bands.counts @ shortest * step_hours
            most = (bands.counts * np.where(bands.counts > 0, longest, 0)).sum(axis=1) * step_hours
            slack = _DISAGREEMENT * np.maximum(most, 0) + 0.01 * hours
            self._refuse(
                self.crossed & ((least > _DISAGREEMENT * stated + 0.01 * hours) | (stated > slack)),
                f"these {kind} last {{:,.0f}} to {{:,.0f}} h in all, but the exceedance gives them {{:,.0f}} h.",
                "Give the number in each band for one such period, not for all the years and not as a share.",
                least,
                most,
                stated,
            )

    def _refuse(self, faulty: Mask, problem: str, remedy: str, *figures: Floats) -> None:
        if faulty.any():
            row = int(faulty.argmax())
            raise InputError(problem.format(*(each[row] for each in figures)), remedy, where=self.places[row])


@dataclass(frozen=True)
class PersistenceTable:
    periods: dict[str, Rows]
    step: int | None = None  # of the record that was counted, in ticks
    source: str = ""
    inputs: list[Fingerprint] = field(default_factory=list)

    @property
    def name(self) -> str:
        return Path(self.source).name
