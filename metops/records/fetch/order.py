"""What a user asks for: a hindcast, a place and years."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, PlainValidator, model_validator

from metops.core.errors import InputError, suggest
from metops.core.fields import Parsed, described
from metops.core.model import Model, Position
from metops.core.text import format_position
from metops.records.area import Area, AreaText
from metops.records.fetch import spans
from metops.records.fetch.spans import Span

GivenYears = str | int | tuple[int, int] | range

_LAST_WHOLE_DAY = timedelta(days=6)  # ERA5 appears five days late, hour by hour


class Hindcast(NamedTuple):
    title: str
    first_day: date
    last_day: date | None  # None while it is still being extended
    step_hours: int
    cell: float  # degrees between wave points


HINDCASTS = {
    "era5": Hindcast("ERA5", date(1940, 1, 1), None, 1, 0.5),
    "era-interim": Hindcast("ERA-Interim", date(1979, 1, 1), date(2019, 8, 31), 6, 0.75),
}


def _known_hindcast(name: str) -> str:
    if name.lower() not in HINDCASTS:
        raise InputError(f"'{name}' cannot be fetched.", suggest(name, HINDCASTS))
    return name.lower()


def _parse_years(value: object) -> tuple[int, int]:
    if isinstance(value, range) and value and value.step == 1:
        value = value[0], value[-1]
    text = "-".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
    found = re.fullmatch(r"\s*([0-9]{4})(?:\s*[-–]\s*([0-9]{4}))?\s*", text)
    if not found:
        raise InputError(f"{value!r} is not a year or a range of years.", "Write 2020 or 1990-2020.")
    first, last = int(found[1]), int(found[2] or found[1])
    if first > last:
        raise InputError(f"the years {text} run backwards.", f"Write {last}-{first}.")
    return first, last


class Order(Model):
    """The days and the place of a download."""

    dataset: Annotated[str, AfterValidator(_known_hindcast)] = described("The hindcast: era5 or era-interim.")
    years: Parsed[GivenYears, Annotated[tuple[int, int], PlainValidator(_parse_years)]] = described(
        "One year, or the first and the last, such as 1990-2020."
    )
    at: Parsed[str | Sequence[float] | None, Position | None] = described(
        "The latitude and longitude of one position, south and west negative [deg].", default=None
    )
    area: Parsed[str | Sequence[float] | None, AreaText | None] = described(
        "The north, west, south and east edges of an area, in place of a position [deg].", default=None
    )

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if (self.at is None) == (self.area is None):
            raise InputError(
                "both a position and an area are given." if self.at else "no place is given.",
                "Give either --at LAT,LON or --area N,W,S,E.",
            )
        held = self.published
        # In the first days of January the new year is a fair end to a range, though it has no data yet.
        last_year = (self.hindcast.last_day or spans.today()).year
        if not (held.first.year <= self.years[0] <= held.last.year and self.years[1] <= last_year):
            asked = "-".join(map(str, sorted(set(self.years))))
            raise InputError(
                f"{self.hindcast.title} runs from {held}, which does not cover {asked}.",
                f"Give --years within {held.first.year}-{held.last.year}"
                + (", or fetch era5, which runs from 1940 to last week." if self.hindcast.last_day else "."),
            )
        return self

    @property
    def hindcast(self) -> Hindcast:
        return HINDCASTS[self.dataset]

    @property
    def published(self) -> Span:
        return Span(self.hindcast.first_day, self.hindcast.last_day or spans.today() - _LAST_WHOLE_DAY)

    @property
    def span(self) -> Span:
        return Span(date(self.years[0], 1, 1), min(date(self.years[1], 12, 31), self.published.last))

    @property
    def box(self) -> Area:
        """What is asked of the service. A point is a box of no size."""
        cell = self.hindcast.cell
        if self.area:
            return self.area.widened(cell)
        assert self.at
        latitude, longitude = self.at
        if self.dataset == "era-interim":  # which has no service that picks the nearest point
            latitude, longitude = (round(degrees / cell) * cell for degrees in self.at)
        point = round(latitude, 4) + 0.0, round((longitude + 180) % 360 - 180, 4) + 0.0
        return Area(*point, *point)

    @property
    def place(self) -> str:
        north, west, south, east = self.box
        corner = format_position(north, west)
        return corner if self.at else f"{corner} to {format_position(south, east)}"

    @property
    def stem(self) -> str:
        """How the names of its files begin. Orders share a stem only if they would get the same data."""
        place = self.place.replace("°", "").replace(" to ", "_").replace(" ", "_")
        return f"{self.dataset}_{'point' if self.at else 'area'}_{place}"
