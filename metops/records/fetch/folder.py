"""The output folder, which is its own record of what has been fetched.

A file's name gives its place, variables and days. A job in the queue is a hidden file of the same name
that holds the job's id. Nothing else is stored, so nothing can disagree with the files.
"""

import glob
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from metops.core.errors import InputError
from metops.core.files import replacing
from metops.records.fetch.order import HINDCASTS, Order
from metops.records.fetch.products import Request, products_for
from metops.records.fetch.spans import Span

JOB_ID = re.compile(r"[A-Za-z0-9_-]{1,100}")


class Folder:
    def __init__(self, path: Path, order: Order) -> None:
        self.path, self._order = path, order
        if path.exists() and not path.is_dir():
            raise InputError("this is a file, not a folder.", "Give --out a folder.", where=str(path))

    @property
    def pattern(self) -> str:
        """Matches the files of this place and no other."""
        return str(Path(glob.escape(str(self.path)), f"{self._order.stem}_*"))

    def files(self) -> list[tuple[Path, Request]]:
        """This place's files, of any years, with the request that each claims to answer."""
        return self._named("", "nc|zip")

    def files_of_other_places(self) -> list[Path]:
        fetched = tuple(f"{name}_{kind}_" for name in HINDCASTS for kind in ("point", "area"))
        others = (path for path in self._entries() if not path.name.startswith(f"{self._order.stem}_"))
        return [path for path in others if path.name.startswith(fetched)]

    def jobs(self) -> dict[Request, str]:
        job_files = self._named(".", "job")
        found = {request: path.read_text("ascii", "replace").strip() for path, request in job_files}
        return {request: job_id for request, job_id in found.items() if JOB_ID.fullmatch(job_id)}

    def remember(self, request: Request, job_id: str) -> None:
        with replacing(self._job_file(request)) as draft:
            draft.write_text(job_id, "ascii")

    def forget(self, request: Request) -> None:
        self._job_file(request).unlink(missing_ok=True)

    def keep(self, checked: Path, request: Request, zipped: bool) -> Path:
        target = self.path / f"{self._name(request)}.{'zip' if zipped else 'nc'}"
        with replacing(target) as draft:
            checked.replace(draft)
        return target

    def set_aside(self, path: Path) -> Path:
        """Hide a file that cannot be used, so that it is neither read with the others nor lost."""
        return path.replace(path.with_name(f".{path.name}.unusable"))

    @contextmanager
    def workspace(self) -> Iterator[Path]:
        """A hidden place for a download until it has been checked."""
        self.path.mkdir(parents=True, exist_ok=True)
        prefix = f".{self._order.stem}_"
        for left_by_a_crash in self.path.glob(f"{prefix}*.part"):
            shutil.rmtree(left_by_a_crash, ignore_errors=True)
        with TemporaryDirectory(".part", prefix, self.path, ignore_cleanup_errors=True) as scratch:
            yield Path(scratch)

    def _name(self, request: Request) -> str:
        first, last = request.span
        return f"{self._order.stem}_{first:%Y%m%d}-{last:%Y%m%d}_{request.product.name}"

    def _job_file(self, request: Request) -> Path:
        return self.path / f".{self._name(request)}.job"

    def _entries(self) -> list[Path]:
        return sorted(path for path in self.path.iterdir() if path.is_file()) if self.path.is_dir() else []

    def _named(self, prefix: str, suffixes: str) -> list[tuple[Path, Request]]:
        products = {product.name: product for product in products_for(self._order)}
        stem = re.escape(prefix + self._order.stem)
        name = re.compile(rf"{stem}_(\d{{8}})-(\d{{8}})_({'|'.join(products)})\.(?:{suffixes})")
        found = []
        for path in self._entries():
            if (parts := name.fullmatch(path.name)) and (span := _span(parts[1], parts[2])):
                found.append((path, Request(self._order, products[parts[3]], span)))
        return found


def _span(first: str, last: str) -> Span | None:
    try:
        return Span(date.fromisoformat(first), date.fromisoformat(last)) if first <= last else None
    except ValueError:
        return None
