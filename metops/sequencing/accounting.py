"""Where each run's time went, task by task."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from metops.core.clock import HOUR, ticks
from metops.core.intervals import Intervals
from metops.core.types import Mask, Ticks
from metops.models.campaign.replications import OperationRuns, Passage
from metops.sequencing.causes import FAILED_START, RESTART_DELAY, SLOW_WORK, Cause, WaitingTally, cause_of
from metops.sequencing.steps import Step


@dataclass
class Account:
    """One task as written, with an entry for each run. The times of a repeated task are added up."""

    elapsed: Ticks
    waiting: Ticks
    work: Ticks
    reached: Mask
    finished: Mask
    failed_starts: Ticks | int = 0
    lost_work: Ticks | int = 0
    lost_to: dict[Cause, float] = field(default_factory=lambda: defaultdict(float))  # ticks, over all runs


def accounts(runs: OperationRuns, names: list[str]) -> list[Account]:
    found: dict[int, Account] = {}
    tallies = {step: WaitingTally(step) for step in set(runs.sequence)}
    for passage in runs.passages():
        owner = passage.step.owner
        if owner not in found:
            elapsed, waiting = np.zeros((2, runs.starts.size), np.int64)
            found[owner] = Account(elapsed, waiting, np.zeros(1, np.int64), passage.reached, passage.finished)
        _enter(passage, found[owner], tallies[passage.step])
    for step in dict.fromkeys(runs.sequence):
        for blocker, waited in tallies[step].by_blocker().items():
            found[step.owner].lost_to[cause_of(blocker, step.owner, names)] += waited
    return list(found.values())


def failures(accounts: list[Account], mean_lost_hours: float) -> dict[str, float]:
    """Means for a run. Censored runs are cut short, so the rate seen in lost time is applied to its mean."""
    failed = sum(np.sum(account.failed_starts, dtype=float) for account in accounts)
    if not failed:
        return {"failed_starts": 0.0, "lost_work_hours": 0.0}
    lost_work = sum(np.sum(account.lost_work, dtype=float) for account in accounts)
    scale = mean_lost_hours * HOUR / sum(sum(account.lost_to.values()) for account in accounts)
    return {"failed_starts": failed * scale, "lost_work_hours": lost_work / HOUR * scale}


def _enter(passage: Passage, account: Account, tally: WaitingTally) -> None:
    step = passage.step
    elapsed, waiting, delay = (
        passage.end - passage.ready,
        passage.begin - passage.ready,
        np.zeros(1, np.int64),
    )
    # Just before a gap nobody can tell whether a calm is too short, so that time gets no cause.
    judged_until = passage.end - step.look_ahead * ~passage.finished
    tally.add_first_wait(passage.ready, np.minimum(passage.begin, judged_until))
    if step.sessions:
        tally.add_stops(passage.stop, np.minimum(passage.resume, judged_until))
        waiting += passage.resume - passage.stop - _between_stops(step.full_sessions, passage)
        delay = _restart_delay(step, passage)
        account.lost_to[RESTART_DELAY] += delay.sum(dtype=float)
    lost_work = _enter_failed_starts(passage, account) if step.loses_work else 0
    if step.task.reduced_rate:
        account.lost_to[SLOW_WORK] += (elapsed - waiting - delay - lost_work - passage.work).sum(
            where=passage.finished, dtype=float
        )
    account.elapsed += elapsed
    account.waiting += waiting
    account.work = account.work + passage.work
    account.finished = passage.finished


def _enter_failed_starts(passage: Passage, account: Account) -> Ticks:
    """Returns the time that each run worked in vain."""
    sessions, until = passage.step.sessions, passage.failing_until
    lost_work = sessions.time_before(until) - sessions.time_before(passage.begin)
    account.failed_starts += sessions.locate(until) - sessions.locate(passage.begin)
    account.lost_work += lost_work
    account.lost_to[FAILED_START] += lost_work.sum(dtype=float)
    return lost_work


def _between_stops(stretches: Intervals, passage: Passage) -> Ticks:
    return stretches.time_before(passage.resume) - stretches.time_before(passage.stop)


def _restart_delay(step: Step, passage: Passage) -> Ticks:
    if not (delay := ticks(step.task.restart_delay)):
        return np.zeros(1, np.int64)
    return _between_stops(step.restart_delays, passage) + np.minimum(passage.end - passage.resume, delay)
