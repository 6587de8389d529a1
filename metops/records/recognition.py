"""Which of the record's quantities one heading names, and how surely."""

from functools import lru_cache
from typing import NamedTuple

from metops.records.headings import ColumnHeading, split_unit
from metops.records.synonyms import ParsedHeading, parse, plain

_ANY = "spectral mean"
_SENSES = "from to to?"

# The quantity, the ideas that a heading must hold, and those that it may hold. Earlier rules are preferred.
_RULES = [
    (quantity, frozenset(needed.split()), frozenset(f"{needed} {allowed}".split()))
    for quantity, needed, allowed in (
        ("hs", "significant height", f"wave {_ANY}"),
        ("hs", "third height", "significant wave mean"),
        ("hs", "wave height", "spectral"),
        ("tp", "peak period", "wave spectral energy"),
        ("tp", "peak frequency", "wave spectral"),
        ("tz", "zero period spectral", "crossing wave mean"),
        ("tz", "zero period", "crossing wave mean"),
        ("tz", "zero frequency", f"crossing wave {_ANY}"),
        ("te", "energy period", f"wave {_ANY}"),
        ("te", "energy frequency", f"wave {_ANY}"),
        ("wave_dir", "mean wave direction", f"spectral {_SENSES}"),
        ("wave_dir", "wave direction", f"spectral {_SENSES}"),
        ("wave_dir", "peak direction", f"wave period {_ANY} {_SENSES}"),
        ("wind", "wind speed", "mean"),
        ("wind", "wind", "mean"),
        ("wind_dir", "wind direction", f"mean {_SENSES}"),
        ("wind_east", "wind east", "speed mean"),
        ("wind_north", "wind north", "speed mean"),
        ("current", "current speed", "mean"),
        ("current", "current", "mean"),
        ("current_dir", "current direction", f"speed mean {_SENSES}"),
        ("current_east", "current east", "speed mean"),
        ("current_north", "current north", "speed mean"),
    )
]
# The CF standard names whose words do not say it, with words that do.
_MOMENT = "sea_surface_wave_mean_period_from_variance_spectral_density_{}_frequency_moment"
_STANDARD_NAMES = {
    _MOMENT.format("second"): "tm02",
    _MOMENT.format("inverse"): "te",
    _MOMENT.format("first"): "another period: other max",
    "sea_surface_wave_mean_from_direction_at_variance_spectral_density_maximum": "peak wave direction from",
}


class Match(NamedTuple):
    quantity: str
    rank: int  # the lower the better, among headings of one quantity
    ideas: frozenset[str]
    height: float | None
    unknown: tuple[str, ...]  # words that were not understood


@lru_cache(maxsize=4096)
def recognise(heading: ColumnHeading) -> Match | None:
    """The standard name is believed before the long name, and that before the name."""
    standard = parse(_STANDARD_NAMES.get(heading.standard_name, heading.standard_name))
    long, short = (parse(split_unit(text)[0]) for text in (heading.long_name, heading.name))
    every = standard.ideas | long.ideas | short.ideas
    if every & {"part", "flag"} or (standard.ideas | short.ideas) & {"other", "spread"}:
        return None
    matches = [match for parsed in (standard, long, short) if (match := _match(parsed))]
    sure = [match for match in matches if not match.unknown]
    if not matches or (long.ideas & {"other", "spread"} and not _match(standard)):
        return None
    best = (sure or matches)[0]
    agreeing = [match for match in sure or matches if match.quantity == best.quantity]
    senses = [parsed.ideas & {"from", "to"} for parsed in (standard, long, short)]
    sense = next(filter(None, senses), {"to"} if "to?" in every else set())
    ideas = best.ideas.union(*(match.ideas for match in agreeing)) - {"from", "to", "to?"}
    heights = (heading.height, short.height, long.height, standard.height)
    height = next((height for height in heights if height is not None), None)
    # A standard name is shared by Hm0 and H1/3, which only the other names tell apart.
    named = _match(short)
    rank = min(match.rank for match in agreeing)
    if named and named in agreeing and "third" in named.ideas:
        rank = named.rank
    return Match(best.quantity, rank, ideas | sense, height, best.unknown)


def is_total_sea(name: str) -> bool:
    """`Total sea`, `Hs total`, `Combined wave height`."""
    bare = split_unit(name)[0]
    ideas, unknown, _ = parse(bare)
    is_height = ideas and not unknown and ideas <= {"wave", "height", "significant", "spectral"}
    return bool(is_height and {"total", "tot", "totale", "combined", "resultant"} & set(plain(bare).split()))


def _match(parsed: ParsedHeading) -> Match | None:
    # A stray number or letter is more often a partition or a sensor (`hs_1`, `hs_w`) than a remark.
    if any(len(word) < 3 or word.isdecimal() for word in parsed.unknown):
        return None
    for rank, (quantity, needed, allowed) in enumerate(_RULES):
        if needed <= parsed.ideas <= allowed and not (parsed.unknown and len(parsed.ideas) < 2):
            return Match(quantity, rank, parsed.ideas, parsed.height, parsed.unknown)
    return None
