"""The statement that marks a record as synthetic. It goes with the record into files, and is read back."""

import re

_OPENING = "The weather is synthetic:"
_UNDATED = "Its dates stand for no real year."
_FROM_LAWS = "It rests on Weibull parameters alone."
_NO_SEASONS = "It has no seasons."


def statement(how: str, source: str, *, from_laws: bool, seasonal: bool) -> str:
    sentences = [f"{_OPENING} {how}, from {source}.", _UNDATED]
    if from_laws:
        sentences.append(_FROM_LAWS)
    if not seasonal:
        sentences.append(_NO_SEASONS)
    return " ".join(sentences)


def is_statement(text: str) -> bool:
    return text.lower().startswith(_OPENING.lower())


def source_in(text: str) -> str:
    found = re.search(rf" from (.+)\. {_UNDATED}", text, re.IGNORECASE)
    return found[1] if found else "an unknown source"


def is_from_a_record(text: str) -> bool:
    return bool(re.match(r"[\d,.]+ years of ", source_in(text)))


def is_from_laws(text: str) -> bool:
    return _FROM_LAWS.lower() in text.lower()


def has_seasons(text: str) -> bool:
    return _NO_SEASONS.lower() not in text.lower()


def warnings_for(text: str) -> list[str]:
    found = []
    if is_from_laws(text):
        found.append(
            "Weather made from Weibull parameters alone is for screening only: its waiting times are often out "
            "by tens of per cent (see the validation page). Use a record for a tender."
        )
    if not has_seasons(text):
        found.append(
            "The synthetic weather has no seasons, so its months differ only by chance. "
            "For a winter and a summer, describe each month or season apart."
        )
    return found
