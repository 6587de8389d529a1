"""A vessel's motions in a record's sea states, with the checks that its RAOs cover them."""

from collections.abc import Iterator

import numpy as np

from metops.core.clock import SECOND, ticks
from metops.core.errors import InputError
from metops.core.text import counted, listed, percent_text
from metops.core.types import Floats
from metops.vessels.rao import WIDEST_HEADING_STEP, Rao
from metops.vessels.response import Response, SeaStates, energy_outside
from metops.vessels.sea import Sea
from metops.weather.headings import Heading

_LOWEST_SEA = 0.5  # m; calmer ones stop no work, and are short enough to fall outside any table
_NOTABLE_ENERGY = 0.1
_DIED_AWAY = 0.15  # of an RAO's peak
_SHORT_PERIOD = 6.0  # s; an RAO that is small at a longer one may only be in a trough
_NEGLIGIBLE = 1e-3  # metres or degrees for a metre of Hs


def motion(
    rao: Rao, quantity: str, seas: SeaStates, heading: Floats | float, sea: Sea, double: bool
) -> tuple[Floats, np.ndarray]:
    """The values of a variable such as `roll` or `roll_max`, and where the RAO lacks a heading for them."""
    name, _, maximum = quantity.partition("_")
    if name not in rao.amplitudes:
        raise InputError(
            f"{rao.source} has no RAO for {name}; it has {listed(rao.amplitudes)}.",
            f"Add it, or take out the limit on {quantity}.",
        )
    response = Response(rao, name, seas, heading, sea.spreading)
    seconds = ticks(sea.duration) / SECOND
    single = response.most_probable_maximum(seconds) if maximum else response.significant()
    return single * (2 if double else 1), response.lacks_heading


def missing_heading(rao: Rao, heading: Floats | float, lacking: np.ndarray, sea: Sea) -> InputError:
    needed = np.broadcast_to(heading, lacking.shape)[lacking][0]
    have = listed(f"{angle:g}°" for angle in rao.headings)
    spread = ", spread over ±90°" if sea.spreading else ""
    return InputError(
        f"{rao.source} is missing a heading: the waves meet the vessel at {needed:.0f}°"
        f"{spread}, and it has only {have} (180° is a head sea).",
        f"Add headings so that they are at most {WIDEST_HEADING_STEP}° apart, or use long-crested seas from one "
        "that it has.",
    )


def range_warnings(rao: Rao, name: str, seas: SeaStates) -> Iterator[str]:
    """Waves outside an RAO's periods are left out or guessed at; if most of the record's are, it is an error."""
    shortest, longest = rao.period_range
    peaks = rao.amplitudes[name].max(axis=0)
    has_died_away = shortest <= _SHORT_PERIOD and peaks[-1] <= _DIED_AWAY * peaks.max()
    outside = energy_outside(seas, rao.frequencies[0], np.inf if has_died_away else rao.frequencies[-1])
    outside = outside[(seas.hs >= _LOWEST_SEA) & ~np.isnan(outside)]
    problem = f"range of periods in {rao.source}, {shortest:.3g} to {longest:.3g} s, is too narrow"
    remedy = "Extend the RAOs to long periods, and to those so short that the vessel no longer moves."
    if (outside > 0.5).sum() > outside.size / 2:
        reason = "in most sea states, most of the wave energy lies outside it"
        raise InputError(f"the {problem}: {reason}.", remedy)
    if count := int((outside > _NOTABLE_ENERGY).sum()):
        yield (
            f"The {problem} for {name} in {counted(count, 'sea state')} "
            f"({percent_text(count / outside.size, '.1%')}): over "
            f"{_NOTABLE_ENERGY:.0%} of their energy lies outside it. Shorter waves count for nothing, and longer "
            f"ones take the last value. {remedy}"
        )


def stillness_warnings(values: Floats, hs: Floats, label: str, heading: Heading, sea: Sea) -> Iterator[str]:
    moving = (hs > 0) & ~np.isnan(values)
    if moving.any() and (values[moving] < _NEGLIGIBLE * hs[moving]).all():
        hint = "" if sea.spreading else " Real seas are short-crested: try sea: {spreading: 2}."
        yield (
            f"{label} is all but zero {heading.description}, so no limit on it can stop the work. "
            f"Check the RAO at that heading.{hint}"
        )
