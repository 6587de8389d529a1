"""The RAO files and alpha tables of a study."""

from typing import TypeVar

from metops.core.nesting import with_each
from metops.core.types import Key
from metops.studies.context import Context
from metops.vessels.formats.options import NamedFile

Settings = TypeVar("Settings")


def with_rao_files(settings: Settings, context: Context) -> Settings:
    """The settings with each of those files found, as the record's are."""

    def found(named: NamedFile, key: Key) -> NamedFile:
        return named.model_copy(update={"file": context.find(named.file, (*key, "file"))})

    return with_each(settings, NamedFile, found)
