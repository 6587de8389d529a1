"""A latitude or a longitude as charts and passage plans print it."""

import re
import unicodedata

from metops.core.errors import InputError

HEMISPHERES = {"latitude": ("N", "S"), "longitude": ("E", "W")}
_BOUNDS = {"latitude": (-90, 90), "longitude": (-180, 360)}
_EXAMPLES = {"latitude": "38.708 or 38°42.5'N", "longitude": "-9.422 or 009°25.3'W"}
_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_WRITTEN = re.compile(
    r"(?P<before>[NSEW]?) ?(?P<sign>[-+]?) ?"
    rf"(?P<numbers>(?:{_NUMBER})(?:[ :-](?:{_NUMBER})){{0,2}}) ?(?P<after>[NSEW]?)"
)
_MARK = r"[°º˚'′’‘´`\"″”“]"
_PACKED = re.compile(r"(\d{2,3})(\d\d(?:\.\d*)?)")  # 3842.5N, as NMEA and navigational warnings have it


def parse_degrees(text: str, axis: str, hemisphere: str = "") -> float:
    """Decimal degrees, or degrees, minutes and seconds. `hemisphere` is the letter of values that have none."""
    degrees = _signed(_tidied(text), axis, hemisphere)
    lowest, highest = _BOUNDS[axis]
    if degrees is None or not lowest <= degrees <= highest:
        raise InputError(
            f"'{text[:40]}' is not a {axis}." if text.strip() else f"the {axis} is missing.",
            f"Write it as {_EXAMPLES[axis]}, with a minus sign or a letter but not both, "
            "and check that latitude and longitude are not swapped.",
        )
    return degrees


def _tidied(text: str) -> str:
    text = re.sub("[−–—]", "-", text.upper().replace(",", ".")).lstrip("'")
    text = re.sub(rf"(?<=\d){_MARK}\.(?=\d)", ".", text)  # Admiralty charts write 42'.5
    text = re.sub(r"(?<![A-Z])([NSEW])(?:ORTH|OUTH|AST|EST)\b", r"\1", text)
    text = re.sub(rf"{_MARK}|DEG(?:REES)?|MIN(?:UTES)?", " ", text)
    return " ".join(unicodedata.normalize("NFKC", text).split())


def _signed(text: str, axis: str, hemisphere: str) -> float | None:
    if re.fullmatch(r"[-+]?\d(\.\d+)?E[-+]\d\d?", text):  # as programs write a small number
        text = f"{float(text):.12f}"
    if not (found := _WRITTEN.fullmatch(text)):
        return None
    positive, negative = HEMISPHERES[axis]
    letter, has_minus = found["before"] + found["after"], found["sign"] == "-"
    is_negative = (letter or hemisphere) == negative
    if letter not in ("", positive, negative) or (has_minus and (letter or is_negative)):
        return None
    numbers = re.split("[ :-]", found["numbers"])
    if letter and len(numbers) == 1 and (packed := _PACKED.fullmatch(numbers[0])):
        numbers = list(packed.groups())
    if any("." in number for number in numbers[:-1]) or any(float(number) >= 60 for number in numbers[1:]):
        return None
    size = sum(float(number) / 60**place for place, number in enumerate(numbers))
    return -size if has_minus or is_negative else size
