"""The statement that marks a record as synthetic. It goes with the record into files, and is read back."""

import re

_OPENING = "The weather is synthetic:"
_UNDATED = "Its dates stand for no real year."
_FROM_LAWS = "It rests on Weibull parameters alone."
_NO_SEASONS = "It has no seasons."
_INDEPENDENT = "Its sea states are independent and each lasts"

# The least and the greatest error in mean waiting time, in per cent and rounded outwards, by the number of laws
# and the starts. scripts/validation/synthesis.py measures them, and fails if they no longer hold.
WEIBULL_ERRORS = {
    ("one", "year"): (-80, 90),
    ("several", "year"): (-70, 200),
    ("one", "season"): (-90, 2200),
    ("several", "season"): (-80, 270),
}


def statement(how: str, source: str, *, from_laws: bool, seasonal: bool, independent_for: str = "") -> str:
    sentences = [f"{_OPENING} {how}, from {source}.", _UNDATED]
    if from_laws:
        sentences.append(_FROM_LAWS)
    if not seasonal:
        sentences.append(_NO_SEASONS)
    if independent_for:
        sentences.append(f"{_INDEPENDENT} {independent_for}.")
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


def independent_for(text: str) -> str:
    """How long each sea state lasts if the weather is uncorrelated, and else nothing."""
    found = re.search(rf"{_INDEPENDENT} ([\d.]+[a-z]+)", text, re.IGNORECASE)
    return found[1] if found else ""


def warnings_for(text: str) -> list[str]:
    found = []
    if step := independent_for(text):
        found.append(
            "Uncorrelated weather is for comparison only, and not for a tender: it shows what persistence is "
            f"worth. Each sea state lasts {step} and owes nothing to the one before, so every wait depends on "
            "that step. The shorter it is, the rarer are windows of a given length."
        )
    elif is_from_laws(text):
        spans = {case: f"{low:+,} to {high:+,} %" for case, (low, high) in WEIBULL_ERRORS.items()}
        found.append(
            "Weather made from Weibull parameters alone is for screening only; use a record for a tender. At four "
            f"real sites, its mean waits over the year were out by {spans['one', 'year']} with one law, and by "
            f"{spans['several', 'year']} with a law for each month or season, so monthly laws can be worse than "
            f"one. Within a season they were out by {spans['one', 'season']} and {spans['several', 'season']}. "
            "Below zero, the waits were too short."
        )
    if not has_seasons(text):
        found.append(
            "The synthetic weather has no seasons, so its months differ only by chance. "
            "For a winter and a summer, describe each month or season apart."
        )
    return found
