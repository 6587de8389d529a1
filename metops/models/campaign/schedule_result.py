"""When each part of the work begins and ends, counted from the run's start: milestones, progress and the schedule."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from metops.core.clock import HOUR, LONGEST_DURATION
from metops.core.errors import InputError, suggest
from metops.core.text import listed
from metops.models.campaign.result import ElapsedResult, curve_of, finished_by
from metops.models.campaign.run_starts import RunEnds
from metops.models.campaign.starts import GivenDeadline
from metops.sequencing.outline import Moment, OutlineEntry, moments_of
from metops.stats.confidence import no_intervals
from metops.stats.samples import Sample
from metops.stats.survival import Stats, Survival, percentile_key

# What the project's end leaves undone counts as censored after this time, which outlasts every run.
NEVER_REACHED = LONGEST_DURATION


class ScheduleResult(ElapsedResult):
    @cached_property
    @abstractmethod
    def _outline(self) -> list[OutlineEntry]: ...

    @abstractmethod
    def _reach(self, wanted: Sequence[Moment]) -> Iterator[tuple[list[Moment], RunEnds]]:
        """When each run reaches each of them, in any order."""

    @abstractmethod
    def _look_ahead(self, activity: int) -> int:
        """How much calm it needs in order to begin."""

    def _of_sequence(self, entry: OutlineEntry) -> dict[str, Any]:
        """What a kind adds to an entry's row of the schedule."""
        return {}

    def _sample_until(self, ends: RunEnds) -> Sample:
        is_exact = self._elapsed.is_exact or not ends.elapsed.any()
        return replace(self._elapsed, values=ends.elapsed / HOUR, censored=ends.censored, is_exact=is_exact)

    def _stats_of(self, moments: list[Moment], ends: RunEnds) -> Stats:
        is_never_reached, (entry, passes) = ends.elapsed >= NEVER_REACHED, moments[0]
        if not passes:  # work is seen to begin only if the calm that it needs is known too
            unseen = self._look_ahead(entry.begins[0]) * (ends.censored & ~is_never_reached)
            ends = ends._replace(elapsed=ends.elapsed - unseen)
        is_a_milestone = any(moment.entry.type == "milestone" for moment in moments)
        if not is_never_reached.any():
            return self._sample_until(ends).overall(confidence=is_a_milestone)
        stats = self._sample_until(ends).overall(confidence=False) | {"mean": math.nan, "std": math.nan}
        return (
            stats | no_intervals(self.study.percentiles)
            if is_a_milestone and self.study.confidence
            else stats
        )

    @cached_property
    def _stats_at(self) -> dict[Moment, Stats]:
        """Only the statistics are kept, so memory does not grow as tasks × runs."""
        found: dict[Moment, Stats] = {}
        for moments, ends in self._reach(moments_of(self._outline)):
            found |= dict.fromkeys(moments, self._stats_of(moments, ends))
        # Gaps censor a begin and an end differently, and their estimates must not cross for that.
        for entry in self._outline:
            begin, end = found[Moment.begin_of(entry)], found[Moment.end_of(entry)]
            crossed = [key for key in map(percentile_key, self.study.percentiles) if begin[key] > end[key]]
            found[Moment.begin_of(entry)] = begin | {key: end[key] for key in crossed}
        return found

    @cached_property
    def _labels(self) -> dict[OutlineEntry, str]:
        """Of milestones and of blocks that have progress. Those that share a name are told apart."""
        entries = [entry for entry in self._outline if entry.type == "milestone" or entry.has_progress]
        uses = Counter((entry.type, entry.name) for entry in entries)
        labels, seen = {}, Counter[tuple[str, str]]()
        for entry in entries:
            is_shared = uses[entry.type, entry.name] > 1 and entry.sequence
            label = f"{entry.sequence}.{entry.name}" if is_shared else entry.name
            seen[entry.type, label] += 1
            labels[entry] = label if seen[entry.type, label] == 1 else f"{label} ({seen[entry.type, label]})"
        return labels

    @cached_property
    def _milestone_findings(self) -> list[dict[str, Any]]:
        found = []
        for entry in (entry for entry in self._labels if entry.type == "milestone"):
            stats = self._stats_at[Moment.end_of(entry)]
            dates = {"date": self._dates(stats)} if self.planned_start else {}
            found.append({"name": self._labels[entry], "elapsed_hours": stats, **dates})
        return found

    @cached_property
    def milestones(self) -> pd.DataFrame:
        """A row for each milestone, with columns such as `elapsed_hours.p90` and, in a dated plan, `date.p90`."""
        if not self._milestone_findings:
            return pd.DataFrame(index=pd.Index([], name="name"))
        return pd.json_normalize(self._milestone_findings).set_index("name")

    @cached_property
    def _progress_findings(self) -> list[dict[str, Any]]:
        found = []
        for entry in (entry for entry in self._labels if entry.has_progress):
            passes = [self._stats_at[Moment(entry, count)] for count in range(1, len(entry.ends) + 1)]
            hours = {
                key: [stats[key] for stats in passes] for key in map(percentile_key, self.study.percentiles)
            }
            found.append({"name": self._labels[entry], **hours})
        return found

    @cached_property
    def progress(self) -> pd.DataFrame:
        """The S-curve. For each `pass` of each named repeated block, the hours until it ends: `p10`, `p50`, `p90`."""
        blocks = [
            pd.DataFrame(block).assign(**{"pass": lambda rows: rows.index + 1})
            for block in self._progress_findings
        ]
        columns = ["name", "pass", *map(percentile_key, self.study.percentiles)]
        return pd.concat(blocks, ignore_index=True)[columns] if blocks else pd.DataFrame(columns=columns)

    @cached_property
    def _schedule_findings(self) -> list[dict[str, Any]]:
        def without_intervals(moment: Moment) -> Stats:
            stats = self._stats_at[moment]
            return {key: stats[key] for key in keys}

        keys = self._elapsed.survival.stats(self.study.percentiles)
        return [
            {
                "name": entry.name,
                "type": entry.type,
                "level": entry.level,
                "repeats": len(entry.ends),
                "progress": self._labels[entry] if entry.has_progress else None,
                **self._of_sequence(entry),
                "begin_hours": without_intervals(Moment.begin_of(entry)),
                "end_hours": without_intervals(Moment.end_of(entry)),
            }
            for entry in self._outline
        ]

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """A row for each entry as written, with columns such as `begin_hours.p50` and `end_hours.p90`.

        They count from the run's start, until the entry's first pass begins and until its last pass ends.
        """
        return pd.json_normalize(self._schedule_findings)

    def _entry_named(self, name: str) -> OutlineEntry:
        matches = [entry for entry in self._outline if name == f"{entry.sequence}.{entry.name}"]
        matches = matches or [entry for entry in self._outline if entry.name == name]
        if len(matches) > 1:
            choices = dict.fromkeys(f"'{entry.sequence}.{entry.name}'" for entry in matches)
            remedy = f"Choose among {listed(choices)}." if len(choices) > 1 else "Rename one."
            raise InputError(f"several entries are named '{name}'.", remedy)
        if not matches:
            names = dict.fromkeys(entry.name for entry in self._outline)
            raise InputError(f"there is no milestone, task or block '{name}'.", suggest(name, names))
        return matches[0]

    def _curve_until(self, month: int | str | None, until: str | None) -> Survival:
        if until is None:
            return curve_of(self._elapsed, month)
        ((_, ends),) = self._reach([Moment.end_of(self._entry_named(until))])
        return curve_of(self._sample_until(ends), month)

    def probability_within(
        self, duration: GivenDeadline, *, month: int | str | None = None, until: str | None = None
    ) -> float:
        """The chance that the work is done within a time from the run's start, or before a date.

        With `until`, it is the work up to the end of that milestone, task or block.
        """
        return self._chance_within(self._curve_until(month, until), duration)

    def completion(self, *, month: int | str | None = None, until: str | None = None) -> pd.Series:
        """The share of runs finished, at each elapsed time at which it changes."""
        return finished_by(self._curve_until(month, until))

    def _plan_findings(self) -> dict[str, Any]:
        return {
            "milestones": self._milestone_findings,
            "progress": self._progress_findings,
            "schedule": self._schedule_findings,
        }
