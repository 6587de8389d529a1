"""Fetch a hindcast: see what the folder has, ask for the rest, and say what the user should know."""

import os
from collections.abc import Sequence
from datetime import UTC, date, datetime
from pathlib import Path

from metops.core.errors import InputError
from metops.core.files import expanded
from metops.core.progress import Progress, silent
from metops.core.text import counted
from metops.records.fetch.account import find_account
from metops.records.fetch.coverage import examine
from metops.records.fetch.faults import BadFile
from metops.records.fetch.folder import Folder
from metops.records.fetch.order import GivenYears, Order
from metops.records.fetch.products import Request, products_for
from metops.records.fetch.result import DownloadResult, Held
from metops.records.fetch.spans import Span
from metops.records.fetch.transfer import PRELIMINARY, Transfer, no_waves


def fetch_hindcast(
    dataset: str,
    *,
    years: GivenYears,
    out: str | os.PathLike[str] | None = None,
    at: str | Sequence[float] | None = None,
    area: str | Sequence[float] | None = None,
    dry_run: bool = False,
    progress: Progress = silent,
) -> DownloadResult:
    """Download waves and wind from the Copernicus Climate Data Store.

    It needs a personal access token in `~/.cdsapirc`. Days that the folder already holds are not asked for again.

    Parameters
    ----------
    dataset : {"era5", "era-interim"}
        The hindcast.
    years : int, (int, int), range or str
        One year, or the first and the last, such as `"1990-2020"`.
    out : str or pathlib.Path, optional
        The folder for the files. Only a dry run can do without it.
    at : (float, float), optional
        The latitude and longitude of one position, south and west negative [deg].
    area : (float, float, float, float), optional
        The north, west, south and east edges of an area, in place of `at` [deg].
    dry_run : bool, default False
        Only list the requests. That needs no key and no network, and changes nothing.
    progress : callable, optional
        Called with what is being done, the pieces finished and the pieces in all.

    Returns
    -------
    DownloadResult

    Examples
    --------
    >>> import metops
    >>> plan = metops.fetch_hindcast("era5", at=(57.9, -1.4), years=(1990, 2020), dry_run=True)
    >>> print(plan.span)
    1990-01-01 to 2020-12-31
    """
    order = Order(dataset=dataset, years=years, at=at, area=area)
    if out is None:
        if not dry_run:
            raise InputError("no folder is given for the files.", "Add --out DIR.")
        return _result(order, None, [], _plan(order, [], []), [], dry_run)
    try:
        return _fetch_into(Folder(expanded(out), order), order, dry_run, progress)
    except OSError as error:
        raise InputError(
            f"cannot use this folder ({error.strerror}).",
            "Choose one that you can read and write, and check the free space.",
            where=str(out),
        ) from None


def _fetch_into(folder: Folder, order: Order, dry_run: bool, progress: Progress) -> DownloadResult:
    held, unusable = _take_stock(folder, order, progress)
    requests = _plan(order, held, list(folder.jobs()))
    if dry_run:
        warnings = [f"{path} will be set aside and fetched again: {why}" for path, why in unusable.items()]
        return _result(order, folder, held, requests, warnings, dry_run)
    account = find_account() if requests else None
    warnings = [
        f"{path} was set aside as {folder.set_aside(path).name}: {why}" for path, why in unusable.items()
    ]
    if account:
        transfer = Transfer(account, folder, requests, held, progress)
        transfer.run()
        held, requests, warnings = transfer.held, transfer.made, warnings + transfer.warnings
    for request in folder.jobs():  # left by a run that was killed just after it had saved the file
        if not request.span.without(_spans_like(request, [file.request for file in held])):
            folder.forget(request)
    if not any(file.coverage.waves_known for file in held):
        raise no_waves(order)
    return _result(order, folder, held, requests, warnings, dry_run)


def _take_stock(folder: Folder, order: Order, progress: Progress) -> tuple[list[Held], dict[Path, str]]:
    """The files that serve this order, and those that only seem to, with the reason."""
    files = [(path, request) for path, request in folder.files() if request.span.overlaps(order.span)]
    held, unusable = [], {}
    for done, (path, request) in enumerate(files):
        progress("Checking the files already there", done, len(files))
        try:
            coverage = examine(path, request)
        except BadFile as fault:
            unusable[path] = fault.problem
        else:
            if coverage.span == request.span:
                held.append(Held(path, request, coverage, new=False))
            else:
                unusable[path] = "the file stops before the last day in its name."
    return held, unusable


def _spans_like(request: Request, others: list[Request]) -> list[Span]:
    return [other.span for other in others if other.product == request.product]


def _plan(order: Order, held: list[Held], queued: list[Request]) -> list[Request]:
    """The requests for the days that no file holds. Jobs already in the queue keep their days."""
    taken, requests = [file.request for file in held], []
    for job in queued:
        if job.span.overlaps(order.span) and not any(map(job.span.overlaps, _spans_like(job, taken))):
            taken.append(job)
            requests.append(job)
    for product in products_for(order):
        whole = Request(order, product, order.span)
        for span in order.span.without(_spans_like(whole, taken)):
            requests += whole.over(span).within_limit()
    return sorted(requests, key=lambda request: (request.span.first, request.product.name))


def _result(
    order: Order,
    folder: Folder | None,
    held: list[Held],
    requests: list[Request],
    warnings: list[str],
    dry_run: bool,
) -> DownloadResult:
    held = sorted(held, key=lambda file: file.path)
    span = order.span
    if not dry_run:  # the service may be further behind than usual
        span = span.without(span.without(file.request.span for file in held))[0]
    if span.last < date(order.years[1], 12, 31):
        later = "" if order.hindcast.last_day else " Run the same command later to add the days since."
        warnings.append(
            f"{order.hindcast.title} stops at {span.last}, before the end of {order.years[1]}.{later}"
        )
    warnings += _remarks_on_data(order, held)
    if folder and (others := folder.files_of_other_places()):
        warnings.append(
            f"{folder.path} also holds {counted(len(others), 'file')} of another place or hindcast. "
            f"Read this one as {folder.pattern}"
        )
    return DownloadResult(
        order=order,
        span=span,
        dry_run=dry_run,
        held=held,
        requests=requests,
        pattern=folder.pattern if folder else None,
        warnings=warnings,
    )


def _remarks_on_data(order: Order, held: list[Held]) -> list[str]:
    remarks = []
    if outside := [file for file in held if file.request.span.without([order.span])]:
        names = ", ".join(file.path.name for file in outside)
        remarks.append(f"Years that were not asked for are also in {names}, and will be read with the rest.")
    known = sum(file.coverage.waves_known for file in held)
    missing = sum(file.coverage.waves_missing for file in held)
    parts = [f"at {missing:,} of {known + missing:,} times and sea points"] if missing else []
    if frozen := [file for file in held if file.request.has_waves and not file.coverage.waves_known]:
        parts.append(f"throughout {counted(len(frozen), 'file')}")
    if parts:
        remarks.append(
            f"Wave height is missing {' and '.join(parts)}, as it is under sea ice. Such gaps count as "
            "unknown weather and fall in winter, so the rest of the record is not typical of the year."
        )
    if recent := [file.path.name for file in held if _is_preliminary(file)]:
        remarks.append(
            "The latest three months of ERA5 are preliminary (ERA5T). For final values, delete "
            f"{', '.join(recent)} after that time and fetch again."
        )
    return remarks


def _is_preliminary(file: Held) -> bool:
    saved_on = datetime.fromtimestamp(file.path.stat().st_mtime, UTC).date()
    return saved_on - file.request.span.last < PRELIMINARY
