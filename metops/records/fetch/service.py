"""cdsapi, made to fail promptly and to keep the key to itself.

Left alone, the client retries for 16 hours. Here it tries each call once, and `Service` does the retrying.
"""

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic, sleep
from typing import Any, TypeVar

import cdsapi
import requests

from metops.records.fetch.account import Credentials
from metops.records.fetch.faults import Passing, explain, quoted

T = TypeVar("T")

# All in seconds.
GREETING_TIMEOUT = 10.0
_TIMEOUT = (10, 60)  # to connect, to read
_LEAST_PATIENCE, _MOST_PATIENCE = 8, 900
_LONGEST_PAUSE = 60

_LIBRARIES = ("cdsapi", "ecmwf", "multiurl", "urllib3")
_WAITING = {"accepted": "queued", "running": "being prepared"}


class Service:
    def __init__(self, account: Credentials, dataset: str, report: Callable[[str], None]) -> None:
        self.account = account
        self.notices: list[str] = []  # what the service wants its users to know
        self._dataset, self._report = dataset, report
        self._queued = 0.0
        self._session = requests.Session()
        self._client: Any = None

    def close(self) -> None:
        self._session.close()

    def connect(self) -> None:
        if self._client is None:
            self._client = self._call(self._new_client)

    def submit(self, keys: dict[str, Any]) -> Any:
        return self._call(lambda: self._client.retrieve(self._dataset, keys))

    def attach(self, job_id: str) -> Any:
        return self._call(lambda: self._client.client.get_remote(job_id))

    def wait_for(self, job: Any) -> None:
        pause = 1.0
        while (state := self._call(lambda: job.status)) in _WAITING:
            self._report(_WAITING[state])
            sleep(pause)
            self._queued += pause
            pause = min(1.5 * pause, _LONGEST_PAUSE)

    def download(self, job: Any, target: Path) -> None:
        """Raises the job's own fault if it did not succeed."""
        results = self._call(job.get_results)
        self._report("downloading")
        self._call(lambda: results.download(str(target)))

    def _new_client(self) -> Any:
        url, verify = self.account.url, self.account.verify
        # The client makes this call too, but hides a failure and so would wait out a dead server twice.
        self._session.get(f"{url}/catalogue/v1/messages", timeout=GREETING_TIMEOUT, verify=verify)
        return cdsapi.Client(
            url=url,
            key=self.account.key,
            verify=verify,
            timeout=_TIMEOUT,
            retry_max=1,
            wait_until_complete=False,
            delete=False,
            quiet=True,
            progress=False,
            warning_callback=self._note,
            session=self._session,
        )

    def _note(self, message: object) -> None:
        notice = f"The service says: {quoted(str(message), self.account)}"
        if notice not in self.notices:
            self.notices.append(notice)

    def _call(self, action: Callable[[], T]) -> T:
        # Someone who has just typed the command hears of a fault at once; an overnight run rides it out.
        patience = min(max(_LEAST_PATIENCE, self._queued / 4), _MOST_PATIENCE)
        spent, backoff = 0.0, 1.0
        while True:
            began = monotonic()
            try:
                with _libraries_silenced():
                    return action()
            except Exception as error:  # the client meets an odd reply with any kind of exception
                fault = explain(error, self.account, self._dataset)
            # Raised out here, the fault has no link to the client's exception.
            if not isinstance(fault, Passing):
                raise fault
            pause = max(backoff, fault.retry_after)
            spent += min(monotonic() - began, _LEAST_PATIENCE / 2) + pause
            if spent > patience + min(fault.retry_after, _LONGEST_PAUSE):
                raise fault
            self._report(f"{fault.problem} Trying again in {pause:.0f} s")
            sleep(pause)
            backoff = min(2 * backoff, _LONGEST_PAUSE)


@contextmanager
def _libraries_silenced() -> Iterator[None]:
    """Their logs and warnings quote the key, and replies that may hold it."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    names = [name for name in list(logging.root.manager.loggerDict) if name.split(".")[0] in _LIBRARIES]
    loggers = [logging.getLogger(name) for name in (*names, "ecmwf.datastores.legacy_client")]
    for logger in loggers:
        logger.addFilter(drop)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        for logger in loggers:
            logger.removeFilter(drop)
