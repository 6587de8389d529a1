"""The time of each row of a table, in UTC."""

import re

import numpy as np
import pandas as pd

from metops.core.clock import DAY, HOUR, MINUTE, SECOND, parse_duration, ticks
from metops.core.errors import InputError
from metops.core.text import listed
from metops.core.types import Floats, Mask, Ticks
from metops.records.axis import NO_TIME, as_ticks
from metops.records.options import ReadOptions, option
from metops.records.synonyms import plain
from metops.records.tables.date_order import dates_of
from metops.records.tables.numbers import to_numbers
from metops.records.tables.stamps import Stamps, full_year, midnights, plain_times, read_stamps
from metops.records.tables.table import RawTable
from metops.records.tables.zones import LOCAL, offsets_in, to_utc, zone_in

# Counts that can be told by their size: the range, the unit in ticks and the count at the start of 1970.
_COUNTS = {
    "spreadsheet day numbers": (10_000, 80_000, DAY, 25_569),
    "MATLAB day numbers": (690_000, 780_000, DAY, 719_529),
    "Julian days": (2_400_000, 2_500_000, DAY, 2_440_587.5),
    "seconds since 1970": (1e8, 5e9, SECOND, 0),
    "milliseconds since 1970": (1e11, 5e12, 1, 0),
}
_MODIFIED_JULIAN_DAYS = (0, 100_000, DAY, 40_587)
_CLOCK_FIELDS = {"hour": (HOUR, 24), "minute": (MINUTE, 59), "second": (SECOND, 60)}


def times_of(table: RawTable, columns: dict[str, int], options: ReadOptions, orders: set[str]) -> Ticks:
    """NO_TIME for a row whose time cannot be read. Columns that were not needed are taken out of `columns`."""
    reader = _TimeReader(table, columns, options, orders)
    local = reader.dates() if "date" in columns else reader.dates_from_fields()
    if reader.timed:
        for role in ("clock", *_CLOCK_FIELDS):
            columns.pop(role, None)
    elif columns.keys() & {"clock", "hour"}:
        clock = reader.clock() if "clock" in columns else reader.clock_from_fields()
        local = np.where((local == NO_TIME) | (clock == NO_TIME), NO_TIME, local + clock)
    if "half" in columns:
        local = reader.in_its_half(local)
    headings = [table.headings[index] for index in columns.values()]
    names = [f"'{heading.name}'" if heading.name else f"column {heading.column}" for heading in headings]
    table.notes.append(f"The time is {listed(names)}.")

    if "zone" in columns and reader.zoned is None:
        offsets = offsets_in(table.columns[columns["zone"]])
        if isinstance(offsets, str):
            reader.zone = offsets
        else:
            reader.zoned, local = np.ones(1, bool), np.where(local == NO_TIME, local, local - offsets)
    if reader.zoned is not None and (reader.zoned | (local == NO_TIME)).all():
        unused = f", so {options.timezone} is not applied" if options.timezone else ""
        table.notes.append(f"Times carry their own offset from UTC{unused}.")
        return local
    named = (zone_in(text) for heading in headings for text in (heading.name, heading.unit))
    declared = reader.zone or next((zone for zone in named if zone), "")
    declared = table.zone or declared if declared in ("", LOCAL) else declared
    if reader.zoned is None:
        return to_utc(local, table, declared, options.timezone)
    if not (declared or options.timezone):
        table.warnings.append("Only some of the times name their zone; the others are taken as UTC.")
    others = to_utc(np.where(reader.zoned, NO_TIME, local), table, declared, options.timezone)
    return np.where(reader.zoned, local, others)


class _TimeReader:
    def __init__(
        self, table: RawTable, columns: dict[str, int], options: ReadOptions, orders: set[str]
    ) -> None:
        self.table, self.columns, self.options, self.orders = table, columns, options, orders
        self.timed = False  # whether the date's own column has the time of day
        self.zoned: Mask | None = None  # the rows that are in UTC already
        self.zone = ""

    def _column(self, role: str) -> pd.Series:
        return self.table.columns[self.columns[role]]

    def _numbers(self, role: str) -> Floats:
        return to_numbers(self._column(role), self.table.decimal).values

    def _is_numeric(self, role: str) -> bool:
        head = self._column(role).iloc[:50].dropna()
        return bool(np.isfinite(to_numbers(head, self.table.decimal).values).sum() > len(head) / 2)

    def dates(self) -> Ticks:
        column = self._column("date")
        if column.dtype.kind == "M":
            times = self._typed(pd.DatetimeIndex(column, copy=False))
        elif self._is_numeric("date"):
            times = self._counted(self._numbers("date"))
        else:
            times = self._written(column)
        # Midnights all through leave the hour to another column.
        if len(self.columns) > 1 and self.zoned is None:
            self.timed = bool(np.any((times % DAY != 0) & (times != NO_TIME)))
        return times

    def _typed(self, index: pd.DatetimeIndex) -> Ticks:
        if index.tz is not None:
            self.zoned, self.timed, index = np.ones(1, bool), True, index.tz_convert(None)
        return as_ticks(index.to_numpy())

    def _written(self, column: pd.Series) -> Ticks:
        stamps = read_stamps(column)
        days = dates_of(stamps, self.table, self.columns["date"], self.options.date_order, self.orders)
        self.timed = bool(stamps.timed.any() and stamps.zoned.any())
        return np.where(stamps.readable & (days != NO_TIME), days + self._clock_of(stamps), NO_TIME)

    def _clock_of(self, stamps: Stamps) -> Ticks:
        if stamps.has_too_many_offsets:
            raise InputError(
                "the times look like spans, such as 10:00-11:00, or have many different offsets from UTC.",
                "Give each row one time, in one zone.",
                where=self.table.source,
            )
        if stamps.strange_zone:
            self.zone = LOCAL
        if not stamps.zoned.any():
            return stamps.clock
        self.zoned = stamps.zoned
        return stamps.clock - stamps.offset

    def _counted(self, numbers: Floats) -> Ticks:
        heading = self.table.headings[self.columns["date"]]
        known = np.abs(numbers) < 1e15
        told = next((unit for name, unit in self.options.units.items() if name.casefold() == "time"), "")
        stated = (told or heading.unit or heading.name).lower()
        if since := re.search(r"([a-z]+)[ _]since[ _]([^)\]]+)", stated):
            start = plain_times(pd.Series([since[2]]))
            if start is None:
                problem = f"'{since[2]}' is not a date."
                raise InputError(problem, "Write it as 2000-01-31.", where=self.table.source)
            self.table.notes.append(f"Times are {since[0]}.")
            unit = 1 if since[1] in ("ms", "milliseconds") else ticks(parse_duration(f"1{since[1]}"))
            return _ticks(numbers * unit + start[0].view(np.int64)[0])
        values = numbers[known] if known.any() else np.zeros(1)
        low, middle, high = np.quantile(values, [0.05, 0.5, 0.95], method="nearest")
        if (digits := _as_digits(numbers, known, middle)) is not None:
            self.table.notes.append("Times are taken as digits, from the year down.")
            return self._written(digits)
        counts = {"modified Julian days": _MODIFIED_JULIAN_DAYS} if "mjd" in plain(heading.name) else _COUNTS
        for name, (least, most, unit, at_1970) in counts.items():
            in_range = least <= low and high <= most
            if in_range and (unit < DAY or np.median(np.abs(np.diff(numbers[known], append=high))) <= 1):
                self.table.notes.append(f"Times are taken as {name}.")
                times = _ticks(np.round((numbers - at_1970) * unit, -3 if unit == DAY else 0))
                self.zoned = np.ones(1, bool) if unit < DAY else None
                return times
        raise InputError(
            f"the times in '{heading.name}' are plain numbers, such as {middle:.12g}.",
            f"Say what they count, as in {option('units', 'hours since 2000-01-01', 'time')}.",
            where=self.table.source,
        )

    def in_its_half(self, times: Ticks) -> Ticks:
        """A twelve-hour clock whose AM or PM has a column of its own."""
        half = self._column("half").astype(str).str.strip().str[:1].str.upper()
        within = times - times % DAY + times % (12 * HOUR)
        readable = (times != NO_TIME) & half.isin(["A", "P"]).to_numpy()
        return np.where(readable, within + 12 * HOUR * half.isin(["P"]).to_numpy(), NO_TIME)

    def _whole(self, role: str) -> Ticks:
        numbers = self._numbers(role)
        is_whole = (np.abs(numbers) < 1e9) & (numbers == np.floor(numbers))
        return np.where(is_whole, numbers, -1).astype(np.int64)

    def dates_from_fields(self) -> Ticks:
        year = self._whole("year")
        short = (year >= 0) & (year < 100) & (year.max(initial=0) < 100)
        if short.any():
            self.table.notes.append("Years of two digits are taken as 1940 to 2039.")
        year, ones = full_year(year, short), np.ones_like(year)
        if {"month", "day"} <= self.columns.keys():
            return midnights(year, self._whole("month"), self._whole("day"))
        day, first = self._whole("day of year"), midnights(year, ones, ones)
        times = first + (day - 1) * DAY
        in_its_year = (first != NO_TIME) & (day >= 1) & (times < midnights(year + 1, ones, ones))
        return np.where(in_its_year, times, NO_TIME)

    def clock(self) -> Ticks:
        if self._is_numeric("clock"):
            return self._numeric_clock(self._numbers("clock"))
        # Spreadsheets put a day of 1899 before a time of day.
        column = self._column("clock").astype(str)
        column = column.str.replace(r"^(1899|1900|1904)-\d\d-\d\d ", "", regex=True)
        stamps = read_stamps(column, clock_alone=True)
        return np.where(stamps.readable, self._clock_of(stamps), NO_TIME)

    def _numeric_clock(self, numbers: Floats) -> Ticks:
        """Fractions of a day, hours, 1330 or 133000."""
        numbers = np.where((numbers >= 0) & (numbers <= 240_000), numbers, np.nan)
        highest, fractions = np.nanmax(numbers, initial=0), numbers[np.isfinite(numbers)] % 1
        if highest <= 1 and fractions.any() and "clock" in self.columns:
            return _ticks(np.round(numbers * DAY, -3))
        beyond_halves = not np.isin(np.round(fractions, 2), (0, 0.5)).all()
        in_fives = not (np.round(fractions * 20, 2) % 1).any()
        if highest <= 24 and beyond_halves and in_fives and fractions.max() < 0.6:
            numbers, highest = np.round(numbers * 100), np.float64(2400)  # 13.30
        if highest <= 24:
            return _ticks(np.round(numbers * HOUR, -3))
        hours, rest = np.divmod(numbers * (100 if highest <= 2400 else 1), 10_000)
        minutes, seconds = np.divmod(rest, 100)
        return _ticks(np.where(minutes < 60, hours * HOUR + minutes * MINUTE + seconds * SECOND, np.nan))

    def clock_from_fields(self) -> Ticks:
        if "minute" not in self.columns:
            return self._numeric_clock(self._numbers("hour"))
        total = np.zeros(len(self._column("hour")))
        for role, (unit, most) in _CLOCK_FIELDS.items():
            if role in self.columns:
                numbers = self._numbers(role)
                total += np.where((numbers >= 0) & (numbers <= most), numbers, np.nan) * unit
        return _ticks(total)


def _as_digits(numbers: Floats, known: Mask, middle: float) -> pd.Series | None:
    """Text for numbers that spell their date: 2020123123, 2012312330 with a short year, SWAN's 20201231.2330."""
    if middle < 1e5 or known.sum() < 2:
        return None
    numbers, width = np.where(known, np.abs(numbers), 0), len(str(int(middle)))
    if (numbers % 1).any():
        if width != 8:
            return None
        numbers, width = np.round(np.minimum(numbers, 1e8) * 1e6), 14
    whole = numbers.astype(np.int64)
    spellings = [whole] if width in (8, 10, 12, 14) and 18 <= int(str(int(middle))[:2]) <= 21 else []
    for size in (size for size in (8, 10, 12) if size >= len(str(whole.max()))):
        short_year = whole // 10 ** (size - 2)
        spellings.append(whole + (full_year(short_year, known) - short_year) * 10 ** (size - 2))
    best, most = None, 0.9
    for spelling in spellings:
        text = pd.Series(spelling.astype(str), dtype=object).where(known)
        stamps = read_stamps(text)
        is_date = stamps.readable & (midnights(stamps.year, stamps.month, stamps.day) != NO_TIME)
        share = np.mean(is_date[known])
        # A count of seconds or days also spells a date now and then, but not a dozen times running.
        if share > most and (spelling is whole or (share == 1 and known.sum() >= 12)):
            best, most = text, float(share)
    return best


def _ticks(milliseconds: Floats) -> Ticks:
    known = np.abs(milliseconds) < 2**55
    return np.where(known, np.round(np.where(known, milliseconds, 0)).astype(np.int64), NO_TIME)
