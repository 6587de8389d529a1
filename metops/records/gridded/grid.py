"""Many gridded files as one record on a regular time axis, from which any piece can be read."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from metops.core.clock import format_duration
from metops.core.errors import InputError
from metops.core.types import Ticks
from metops.records.area import Area
from metops.records.axis import (
    NO_TIME,
    SPARSE_SHARE,
    Axis,
    distinct_times,
    fit_axis,
    is_regular,
    most_samples,
)
from metops.records.gridded.bundles import Bundle, lead_of
from metops.records.gridded.excerpt import ABSENT, Excerpt, Piece, VariableShare
from metops.records.gridded.fields import Box
from metops.records.gridded.places import Indices, Places
from metops.records.gridded.site import points_in

_GLIMPSE = slice(24)


class Grid:
    """The cells are those of the lead variable; other variables come from their nearest points."""

    def __init__(self, bundles: list[Bundle], names: Iterable[str], area: Area | None = None) -> None:
        self.lead = lead_of(bundles)
        leading = [bundle for bundle in bundles if self.lead in bundle.variables]
        self.places = self._whole = leading[0].places
        if self.places.size == 1 or not self.places.located:
            raise InputError(
                "this is one site, not a grid.", "Use 'metops windows' for it.", where=leading[0].source
            )
        self.start, self.step, self.size = common_axis(bundles, leading, self.lead)
        self.notes: list[str] = []
        self.places = self._whole.within(area) if area else self._whole
        self._points: dict[Places, Indices | None] = {self.places: None}
        self._shares = {
            name: [
                self._share(bundle, own)
                for bundle in bundles
                for own in bundle.variables
                if own.lower() == name.lower()
            ]
            for name in (self.lead, *names)
        }

    def _share(self, bundle: Bundle, name: str) -> VariableShare:
        timed = bundle.times != NO_TIME
        times = bundle.times if timed.all() else np.where(timed, bundle.times, self.start)
        samples = Axis(self.start, self.step, self.size).slots(times)
        lateness = times - (self.start + samples * self.step)
        if lateness.any():
            self.notes.append(f"Each sample takes the nearest value of {name} within half a step.")
        if bundle.places not in self._points:
            self._points[bundle.places] = self._match(bundle)
        fields = bundle.fields_of(name)
        return VariableShare(
            bundle.variables[name],
            tuple(one.reader for one in fields),
            np.where(timed, samples, ABSENT),
            bool(timed.all() and (np.diff(samples) == 1).all()),
            lateness,
            (max(int(samples[timed].min()), 0), min(int(samples.max()) + 1, self.size)),
            bundle.places.shape,
            self._points[bundle.places],
            fields[0].chunks,
        )

    def _match(self, bundle: Bundle) -> Indices:
        own, cells = bundle.places, (self.places.latitude.ravel(), self.places.longitude.ravel())
        of_lead = self.lead in bundle.variables  # perhaps upside down, or with longitudes from 0 to 360
        points = points_in(own, *cells, of_lead=of_lead)
        is_placed = np.isfinite(cells[0] + cells[1])
        if of_lead and (own.size != self._whole.size or (points[is_placed] == ABSENT).any()):
            raise InputError(
                f"it gives {self.lead} on {own.describe()}, but other files on {self._whole.describe()}.",
                "Map each grid by itself, or cut the files to the same area.",
                where=bundle.source,
            )
        return points.reshape(self.places.shape)

    def chunks(self, name: str) -> tuple[int, int, int]:
        """The samples, rows and columns that a variable's largest file stores together."""
        share = max(self._shares[name], key=lambda share: share.samples.size)
        steps, rows, columns = share.chunks or (1, 1, 1)
        stride = max(1, round((share.span[1] - share.span[0]) / share.samples.size))
        if share.points is not None:
            rows = max(1, rows * self._whole.shape[0] // share.shape[0])
            columns = max(1, columns * self._whole.shape[1] // share.shape[1])
        return steps * stride, rows, columns

    @cached_property
    def density(self) -> int:
        """How many values are read for each cell and sample."""
        return sum(max(map(self._values_per_cell, shares)) for shares in self._shares.values())

    def _values_per_cell(self, share: VariableShare) -> int:
        if share.points is None or (share.points == ABSENT).all():
            return len(share.readers)
        rows, columns = np.unravel_index(share.points[share.points != ABSENT], share.shape)
        box_size = int((np.ptp(rows) + 1) * (np.ptp(columns) + 1))
        return len(share.readers) * max(1, box_size // self.places.size)

    def file_starts(self, name: str) -> list[int]:
        return [share.span[0] for share in self._shares[name]]

    def excerpt(self, name: str, first: int, stop: int, box: Box) -> Excerpt:
        pieces = []
        for share in self._shares[name]:
            if share.span[0] < stop and first < share.span[1]:
                steps = share.steps_within(first, stop)
                if steps.size:
                    pieces.append(Piece(share, steps, first, box))
        return Excerpt(name, stop - first, self.places.latitude[box].size, pieces)


def common_axis(
    bundles: list[Bundle],
    leading: list[Bundle],
    lead: str,
    points: Indices | None = None,
    step: int | None = None,
) -> Axis:
    """The axis that a record of one of the cells would have, judged at some points of the first of `leading`."""
    rows = distinct_times(bundle.times for bundle in bundles)
    if rows.size < 2:
        raise InputError("it holds only one time.", "A record needs two or more.", where=leading[0].source)
    own = _times_with_values(leading, lead, points)
    is_whole = own.size == rows.size and is_regular(rows.view("datetime64[ms]"))
    if is_whole and step in (None, rows[1] - rows[0]):
        return Axis(int(rows[0]), int(rows[1] - rows[0]), rows.size)
    axis = fit_axis(own, rows, step)
    if not 2 <= axis.size <= most_samples(rows):
        first, last = rows[[0, -1]].astype("datetime64[ms]").astype("datetime64[m]")
        raise InputError(
            f"the {rows.size:,} times from {first} to {last} make {axis.size:,} samples of "
            f"{format_duration(axis.step)}.",
            "Check the files' dates and their units.",
        )
    return axis


def _times_with_values(leading: list[Bundle], lead: str, points: Indices | None) -> Ticks:
    """A file that merges hourly wind with 3-hourly waves has two empty times for each that counts."""
    height, width = leading[0].places.shape
    row = height // 2 * width + np.arange(width) if points is None else points
    known = ~np.isnan(leading[0].at([lead], row, _GLIMPSE)[lead])
    if not known.any() or known.any(axis=1).mean() >= 1 - SPARSE_SHARE:
        return distinct_times(bundle.times for bundle in leading)
    position = np.array(leading[0].places.position(row[known.sum(axis=0).argmax()]))[:, None]
    series = [bundle.at([lead], bundle.places.nearest(*position))[lead][:, 0] for bundle in leading]
    return distinct_times(
        bundle.times[~np.isnan(values)] for bundle, values in zip(leading, series, strict=True)
    )
