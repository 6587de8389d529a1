"""Requests become checked files, one job at a time, as the service runs them."""

import math
from contextlib import closing
from datetime import timedelta
from pathlib import Path
from typing import Any

from metops.core.errors import InputError
from metops.core.progress import Progress
from metops.records.fetch import spans
from metops.records.fetch.account import Credentials
from metops.records.fetch.coverage import examine
from metops.records.fetch.faults import BadFile, JobLost, TooLarge, TooRecent
from metops.records.fetch.folder import JOB_ID, Folder
from metops.records.fetch.order import Order
from metops.records.fetch.products import Request
from metops.records.fetch.result import Held
from metops.records.fetch.service import Service

# ERA5 is final after about three months. A file that stops before that is faulty, not merely up to date.
PRELIMINARY = timedelta(days=92)


class Transfer:
    def __init__(
        self,
        account: Credentials,
        folder: Folder,
        requests: list[Request],
        held: list[Held],
        progress: Progress,
    ) -> None:
        self.held = list(held)
        self.made: list[Request] = []
        self.warnings: list[str] = []
        self._folder, self._progress = folder, progress
        self._pending = list(requests)
        self._jobs = folder.jobs()
        self._service = Service(account, requests[0].product.dataset, self._report)

    def run(self) -> None:
        with closing(self._service):
            self._service.connect()
            with self._folder.workspace() as scratch:
                while self._pending:
                    request = self._pending[0]
                    try:
                        self._advance(request, scratch / "download")
                    except InputError as error:
                        error.where = error.where or str(request)
                        raise
                    self._refuse_land(request.order)
        self.warnings += self._service.notices
        self._progress("Done", len(self.made), len(self.made))

    def _report(self, state: str) -> None:
        done = len(self.made)
        self._progress(f"{self._pending[0]}: {state}", done, done + len(self._pending))

    def _advance(self, request: Request, draft: Path) -> None:
        """Take the first pending request one step on: to a file, to its halves or to a new job."""
        earlier_job = self._jobs.pop(request, None)
        try:
            file = self._collect(self._job_for(request, earlier_job), request, draft)
        except JobLost as fault:
            self._folder.forget(request)
            if isinstance(fault, TooLarge) and request.span.days > 1:
                self._report("too large for the service, so it is split")
                self._split_all_like(request)
            elif isinstance(fault, TooRecent) and any(file.request.span < request.span for file in self.held):
                self._pending.clear()
            elif earlier_job:
                self.warnings.append(f"{request} was asked for again, because {fault.problem}")
            else:
                raise
        else:
            self._folder.forget(request)
            self.held.append(file)
            self.made.append(request)
            self._pending = self._pending[1:] if file.request == request else []

    def _job_for(self, request: Request, earlier_job: str | None) -> Any:
        if earlier_job:
            self._report("returning to its job")
            return self._service.attach(earlier_job)
        self._report("asking")
        job = self._service.submit(request.keys())
        if JOB_ID.fullmatch(self._service.account.redact(job.request_id)):
            self._folder.remember(request, job.request_id)
        return job

    def _collect(self, job: Any, request: Request, draft: Path) -> Held:
        self._service.wait_for(job)
        try:
            return self._download(job, request, draft)
        except BadFile:
            self._report("the file is faulty, so it is downloaded once more")
        return self._download(job, request, draft)

    def _download(self, job: Any, request: Request, draft: Path) -> Held:
        account = self._service.account
        self._service.download(job, draft)
        self._report("checking")
        coverage = examine(draft, request, account.key)
        if coverage.span != request.span:
            if request.order.hindcast.last_day or coverage.span.last < spans.today() - PRELIMINARY:
                raise BadFile(f"the file stops after {coverage.span.days} of {request.span.days} days.")
            if not coverage.span.days:
                raise TooRecent("no whole day of these is published yet.", "Ask for earlier years.")
        covered = request.over(coverage.span)
        return Held(self._folder.keep(draft, covered, coverage.zipped), covered, coverage, new=True)

    def _split_all_like(self, refused: Request) -> None:
        """What is as large as a refused request would be refused too, so it is not tried."""

        def pieces(request: Request) -> list[Request]:
            fits = request.product != refused.product or request.span.days < refused.span.days
            if fits or request in self._jobs:
                return [request]
            return [piece for half in request.span.halves() for piece in pieces(request.over(half))]

        self._pending = [piece for request in self._pending for piece in pieces(request)]

    def _refuse_land(self, order: Order) -> None:
        """A few months without waves may be ice. A whole year, or all that was asked for, is no use."""
        waves = [file for file in self.held if file.request.has_waves]
        if not waves or any(file.coverage.waves_known for file in waves):
            return
        more_to_come = any(request.has_waves for request in self._pending)
        if more_to_come and sum(file.request.span.days for file in waves) < 365:
            return
        for file in self.held:
            if file.new:
                file.path.unlink()
        raise no_waves(order)


def no_waves(order: Order) -> InputError:
    north, west, south, east = order.box
    north, south = min(math.ceil(north) + 1, 90), max(math.floor(south) - 1, -90)
    west, east = max(math.floor(west) - 1, -180), min(math.ceil(east) + 1, 360)
    return InputError(
        f"{order.hindcast.title} has no waves at {order.place}: to its {order.hindcast.cell}° wave model "
        "this is land, or under ice throughout.",
        "Check that latitude comes first, and that south and west are negative. Then move further out to "
        f"sea, or fetch --area {north},{west},{south},{east} and read that with --at, which finds the nearest "
        "sea point.",
    )
