"""Dates on a plan's own calendar, which has no time zone and no clock changes."""

import re
from datetime import date, datetime, time, timedelta

from metops.core.errors import InputError
from metops.core.periods import MONTHS, parse_month

_ISO_DATE = re.compile(r"\d{4}-\d\d?-\d\d?\b|\d{4}-\d\d-\d\dT")
_MONTH = "|".join(name[:3].lower() for name in MONTHS)
_OTHER_DATE = re.compile(
    rf"\d\d?[./-]\d\d?[./-]\d{{2,4}}\b|\d{{4}}[./]\d\d?[./]\d|.*\b({_MONTH}).*\b\d{{4}}\b"
)
_IN_WORDS = re.compile(rf"(\d\d?)[ -]({_MONTH})[a-z]*[ -](\d{{4}})( .*)?")
_FIRST_YEAR, _LAST_YEAR = 1900, 2200
_REMEDY = "Write it as 2027-04-01, or as 2027-04-01 06:00."


def looks_like_a_date(value: object) -> bool:
    """With its year, in any spelling, so that one which cannot be read gets the right remedy."""
    text = str(value).strip()
    return isinstance(value, date) or bool(_ISO_DATE.match(text) or _OTHER_DATE.match(text.lower()))


def parse_date(value: object) -> datetime:
    """A date without a time is the midnight with which that day begins."""
    text = str(value).strip()
    if words := _IN_WORDS.fullmatch(text.lower()):
        text = f"{words[3]}-{parse_month(words[2]):02}-{int(words[1]):02}{words[4] or ''}"
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"'{value}' cannot be read as a date.", _REMEDY) from None
    if moment.tzinfo:
        raise InputError(
            f"the date '{value}' has a time zone.", "Leave it out: dates are in the study's 'local_timezone'."
        )
    if not _FIRST_YEAR <= moment.year <= _LAST_YEAR:
        raise InputError(f"the date '{value}' is not between {_FIRST_YEAR} and {_LAST_YEAR}.", _REMEDY)
    return moment


def format_date(moment: datetime) -> str:
    """As a study file has it."""
    if moment.time() == time():
        return moment.date().isoformat()
    return moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")


def ticks_between(first: datetime, last: datetime) -> int:
    return (last - first) // timedelta(milliseconds=1)
