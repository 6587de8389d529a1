"""Histories in batches, on all cores or on a cluster.

How histories are batched depends on the model alone, and batches are handed back in order. So every
sum is formed in the same order, and results are the same to the last bit on any number of workers.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from metops.petri.experiment import Batch, Experiment

Digested = TypeVar("Digested")

_WORK_IN_A_BATCH = 400_000  # events, with each reading and each reset of a slot as a fraction of one
_QUEUED_PER_WORKER = 2
_SECONDS_BETWEEN_LOOKS = 0.2  # on Windows, an unbroken wait cannot be interrupted


class _Workers(NamedTuple):
    submit: Callable[..., Any]  # takes the first history, the count and the size of the log
    result: Callable[[Any], Any]
    size: int


def _run(
    work: tuple[Experiment, Callable[[Batch], Any]],
    first: int,
    count: int,
    log_size: int,
    cancelled: Any = None,
) -> Any:
    experiment, digest = work
    batch = experiment.run(first, count, log_size=log_size, cancelled=cancelled)
    return digest(batch), batch.events, batch.log_entries


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _threads(experiment: Experiment, digest: Callable[[Batch], Any]) -> Iterator[_Workers]:
    def result(future: Any) -> Any:
        while not future.done():
            wait([future], _SECONDS_BETWEEN_LOOKS)
        return future.result()

    experiment.run(0, 0)  # compiles here, where Ctrl-C can reach it
    cancelled = np.zeros(1, np.int64)
    with ThreadPoolExecutor(usable_cores()) as executor:
        try:
            yield _Workers(
                partial(executor.submit, partial(_run, (experiment, digest), cancelled=cancelled)),
                result,
                usable_cores(),
            )
        finally:
            cancelled[0] = 1


@contextmanager
def _cluster(experiment: Experiment, digest: Callable[[Batch], Any], scheduler: str) -> Iterator[_Workers]:
    from metops.core.cluster import cluster_client

    with cluster_client(scheduler) as client:
        (work,) = client.scatter([(experiment, digest)], broadcast=True, hash=False)
        size = sum(client.nthreads().values())
        yield _Workers(
            lambda *batch: client.submit(_run, work, *batch, pure=False), lambda future: future.result(), size
        )


@contextmanager
def batches(
    experiment: Experiment, histories: int, digest: Callable[[Batch], Digested], scheduler: str | None
) -> Iterator[Iterator[Digested]]:
    """What `digest` makes of each batch, in order. Leaving the block stops those that are still running."""
    with _cluster(experiment, digest, scheduler) if scheduler else _threads(experiment, digest) as pool:
        yield _in_order(experiment, histories, pool)


def _in_order(experiment: Experiment, histories: int, pool: _Workers) -> Iterator[Any]:
    # The first history runs alone, to show how many make a batch.
    digested, events, log_entries = pool.result(pool.submit(0, 1, 1 << 16))
    yield digested
    program = experiment.net.program
    numbers = experiment.checkpoints.size * program.gauges.size + program.values.size
    size = max(_WORK_IN_A_BATCH // (events + numbers // 2 + 20), 1)
    log_size = 2 * size * (log_entries + 16)
    futures = (
        pool.submit(first, min(size, histories - first), log_size) for first in range(1, histories, size)
    )
    queue = deque(islice(futures, _QUEUED_PER_WORKER * pool.size))
    while queue:
        digested = pool.result(queue.popleft())[0]
        queue.extend(islice(futures, 1))
        yield digested
