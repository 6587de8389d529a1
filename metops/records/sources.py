"""The files that a user names become plain files on disk: patterns, folders and archives are opened up."""

import bz2
import glob
import gzip
import lzma
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from metops.core.errors import InputError, nearest

Files = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# An archive may grow to this many times its size, or to the allowance if that is more.
LARGEST_EXPANSION = 200
ALLOWANCE = 256 * 2**20
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DEEPEST_NESTING = 3
_MOST_MEMBERS = 50_000
_UNPACK_IT = "If you trust it, unpack it yourself and name the files inside."
_HEAD = 4096
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_COMPRESSIONS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
}
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# What lies beside data in a folder or an archive without being data.
_NOT_DATA = re.compile(
    r"^(\.|~\$|readme|licen[cs]e|thumbs\.db$|desktop\.ini$)|\.(md|pdf|png|jpe?g|html?|json|ya?ml|idx|log|py|docx?)$",
    re.IGNORECASE,
)


@dataclass
class SourceFiles:
    given: list[Path] = field(default_factory=list)  # the user's own files, each once
    paths: list[Path] = field(default_factory=list)  # what to read: those, or what was unpacked from them
    names: dict[str, str] = field(default_factory=dict)  # what users call each unpacked file
    folder: Path | None = None  # where they are
    notes: list[str] = field(default_factory=list)

    def renamed(self, text: str) -> str:
        """A message with the temporary files in it called as the user knows them."""
        if self.folder:
            temporary = re.escape(str(self.folder / "_")[:-1]) + r"\d+-(?:[A-Za-z0-9._]*[A-Za-z0-9_])?"
            text = re.sub(temporary, lambda found: self.names.get(found[0], found[0]), text)
        return text

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            error.problem, error.remedy = self.renamed(error.problem), self.renamed(error.remedy)
            error.where = self.renamed(error.where)
            raise


@contextmanager
def opened_sources(files: Files) -> Iterator[SourceFiles]:
    """Unpacked files last as long as the block, and errors raised in it name the user's own files."""
    sources = SourceFiles()
    _find(files, sources)
    with ExitStack() as stack, sources.named_in_errors():
        for path in sources.given:
            _Unpacker(path, sources, stack).add(path, str(path))
        yield sources


def head_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD)
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror or error}).",
            "Check its permissions, and close it if another program has it open.",
            where=str(path),
        ) from None


def unpacking_limit(path: Path) -> int:
    return max(ALLOWANCE, LARGEST_EXPANSION * path.stat().st_size)


def is_zipped_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return not _WORKBOOK_MEMBERS.isdisjoint(archive.namelist())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def _find(files: Files, sources: SourceFiles) -> None:
    names = list(files) if isinstance(files, Iterable) and not isinstance(files, str) else [files]
    if not names or not all(isinstance(name, str | os.PathLike) and os.fspath(name) for name in names):
        raise InputError(
            "no file is named.", "Give the path of a file or a folder, a pattern, or a list of them."
        )
    seen = set()
    for name in names:
        for path in _matching(os.path.expanduser(name), sources.notes):  # noqa: PTH111
            if path.resolve() in seen:
                sources.notes.append(f"{path} is named more than once and read once.")
            else:
                seen.add(path.resolve())
                sources.given.append(path)


def _matching(name: str, notes: list[str]) -> list[Path]:
    # Windows shells pass patterns on as they are, and so do study files. os.path forgives any name.
    if os.path.isfile(name):  # noqa: PTH113
        return [Path(name)]
    if os.path.isdir(name):  # noqa: PTH112
        inside = [path for path in sorted(Path(name).glob("*")) if not path.name.startswith(".")]
        found = [path for path in inside if path.is_file() and not _NOT_DATA.search(path.name)]
        if not found:
            raise InputError(
                "this folder holds no data files.", "Name the files, or their own folder.", where=name
            )
        if passed := [path.name for path in inside if path not in found]:
            notes.append(f"Not read in {name}: {', '.join(passed)}.")
        return found
    if os.path.exists(name):  # noqa: PTH110
        raise InputError("this is not an ordinary file.", "Save the data to a file first.", where=name)
    matches = [] if "\0" in name else sorted(glob.glob(name, recursive=True))  # noqa: PTH207
    if found := [Path(match) for match in matches if Path(match).is_file()]:
        return found
    if re.search(r"[*?]", name):
        raise InputError("no file matches this pattern.", "Check the folder and the pattern.", where=name)
    folder = Path(name).parent
    alike = os.path.isdir(folder) and nearest(Path(name).name, (path.name for path in folder.glob("*")))  # noqa: PTH112
    remedy = f"Did you mean '{folder / alike}'?" if alike else "Check the path."
    raise InputError("there is no such file.", remedy, where=name)


class _Unpacker:
    """Opens one of the user's files, and whatever is packed inside it, within one budget of bytes."""

    def __init__(self, path: Path, sources: SourceFiles, stack: ExitStack) -> None:
        self._sources, self._stack = sources, stack
        self._limit = self._left = unpacking_limit(path)
        self._members = 0

    def add(self, path: Path, name: str, depth: int = 0) -> None:
        head = head_of(path)
        if not head:
            raise InputError("the file is empty.", "Download or export it again.", where=name)
        opener = next((opener for magic, opener in _COMPRESSIONS.items() if head.startswith(magic)), None)
        if not opener and (not head.startswith((b"PK\x03\x04", b"PK\x05\x06")) or is_zipped_workbook(path)):
            self._sources.paths.append(path)
            return
        if depth == _DEEPEST_NESTING:
            raise InputError("it is an archive within archives.", "Unpack it first.", where=name)
        try:
            if opener:
                with opener(path) as stream:
                    members = [(self._copy(stream, path.stem, name), name)]
            else:
                members = self._unzip(path, name)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"it cannot be unpacked ({error}).",
                "If it is cut short or damaged, download it again. If it has a password, unpack it yourself.",
                where=name,
            ) from None
        for member, member_name in members:
            self.add(member, member_name, depth + 1)

    def _unzip(self, path: Path, name: str) -> list[tuple[Path, str]]:
        members = []
        with zipfile.ZipFile(path) as archive:
            self._members += len(archive.infolist())
            if self._members > _MOST_MEMBERS:
                raise InputError(f"it holds more than {_MOST_MEMBERS:,} files.", _UNPACK_IT, where=name)
            for member in archive.infolist():
                last = re.split(r"[/\\]", member.filename)[-1]
                if last and not _NOT_DATA.search(last):
                    with archive.open(member) as stream:
                        member_name = f"{name}/{member.filename}"
                        members.append((self._copy(stream, last, member_name), member_name))
                elif last and not last.startswith("."):
                    self._sources.notes.append(f"Not read in {name}: {member.filename}.")
        if not members:
            raise InputError("this archive holds no data files.", "Check what was downloaded.", where=name)
        return members

    def _copy(self, stream: IO[bytes], file_name: str, name: str) -> Path:
        if self._sources.folder is None:
            folder = tempfile.TemporaryDirectory(prefix="metops-", ignore_cleanup_errors=True)
            self._sources.folder = Path(self._stack.enter_context(folder))
        # The name is our own making, so no member can leave the folder or overwrite another.
        harmless = re.sub(r"[^A-Za-z0-9.]", "_", file_name)[-60:].rstrip(".")
        target = self._sources.folder / f"{len(self._sources.names)}-{harmless}"
        self._sources.names[str(target)] = name
        with target.open("wb") as file:
            while block := stream.read(2**20):
                self._left -= len(block)
                if self._left < 0:
                    raise InputError(
                        f"it unpacks to more than {self._limit / 2**20:,.0f} MB, "
                        f"over {LARGEST_EXPANSION} times its size.",
                        _UNPACK_IT,
                        where=name,
                    )
                file.write(block)
        return target
