"""NetCDF and GRIB files, read at one point."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from metops.core.text import format_position, listed, percent_text
from metops.records.gridded.bundles import Bundle, bundles_of, contents_of, is_wanted, lead_of
from metops.records.gridded.fields import Contents
from metops.records.gridded.places import SAME_POINT_KM
from metops.records.gridded.site import GridSite, choose_site, point_in
from metops.records.options import ReadOptions
from metops.records.part import RecordPart
from metops.records.sites import distance_km

# Values decoded for the sake of variables that nobody asked for: a few seconds' work.
EXTRAS_BUDGET = 300_000_000
_VALUES_PER_SEEK = 256  # what fetching one value of an unchunked grid costs
_NOTABLE_ICE = 0.005


def read_point(paths: list[Path], options: ReadOptions) -> list[RecordPart]:
    return parts_at_point(map(contents_of, paths), options)


def parts_at_point(files: Iterable[Contents], options: ReadOptions) -> list[RecordPart]:
    bundles = bundles_of(files, options)
    lead = lead_of(bundles)
    site = choose_site(bundles, lead, options.at)
    with_extras = _cost_of_extras(bundles, lead, options) <= EXTRAS_BUDGET
    parts, notes, warnings = [], [site.note], [site.warning]
    for bundle in bundles:
        point = point_in(bundle, site, lead)
        names = [name for name in bundle.variables if with_extras or name == lead or is_wanted(name, options)]
        if skipped := [name for name in bundle.variables if name not in names]:
            notes.append(
                f"Not read, to save time on so large a grid: {listed(skipped)}. "
                f"Ask for one with --column {skipped[0]}={bundle.fields_of(skipped[0])[0].heading}."
            )
        if point is None and site.position:
            warnings.append(
                f"{bundle.source} is left out: it holds {bundle.places.describe()}, "
                f"not {format_position(*site.position)}."
            )
        elif point is not None and names:
            parts.append(_part(bundle, names, point, site, lead))
    warnings += unused_zone(options)
    if any(bundle.places.layout != "scattered" for bundle in bundles):
        warnings.append(sea_ice(parts))
    for part in parts:
        part.notes = list(dict.fromkeys(filter(None, notes + part.notes)))
        part.warnings = list(dict.fromkeys(filter(None, warnings + part.warnings)))
    return parts


def unused_zone(options: ReadOptions) -> list[str]:
    if options.timezone and options.timezone.upper() != "UTC":
        return [f"The zone {options.timezone} is not applied to NetCDF or GRIB, whose times state their own."]
    return []


def _part(bundle: Bundle, names: list[str], point: int, site: GridSite, lead: str) -> RecordPart:
    values = {name: series[:, 0] for name, series in bundle.at(names, np.array([point])).items()}
    units = {name: unit for name in names if (unit := bundle.variables[name].unit)}
    part = RecordPart(bundle.source, bundle.times.view("datetime64[ms]"), values, units, site.position)
    part.notes, part.warnings = list(bundle.notes), list(bundle.warnings)
    part.synthetic = bundle.files[0].synthetic
    if site.position and bundle.places.located:
        own = bundle.places.position(point)
        if lead in names:
            part.position = own
        elif (away := distance_km(*own, site.position)) > SAME_POINT_KM:
            part.notes.append(
                f"{listed(names)}: at {format_position(*own)}, {away:,.1f} km from the point of {lead}."
            )
    return part


def _cost_of_extras(bundles: list[Bundle], lead: str, options: ReadOptions) -> int:
    """A point of a compressed grid costs the whole of each chunk that holds it."""
    return sum(
        one.times.size * (one.chunks[1] * one.chunks[2] if one.chunks else _VALUES_PER_SEEK)
        for bundle in bundles
        for name in bundle.variables
        if bundle.places.size > 1 and name != lead and not is_wanted(name, options)
        for one in bundle.fields_of(name)
    )


def sea_ice(parts: list[RecordPart]) -> str:
    """A model has no outages, so what it leaves out is land or ice."""
    waves = [part for part in parts if "hs" in part.values]
    known = [part.times[~np.isnan(part.values["hs"])] for part in waves]
    if not any(times.size for times in known):
        return ""
    every, with_waves = np.unique(np.concatenate([part.times for part in waves])), np.concatenate(known)
    # Waves at every third time of a merged file are not ice, so only whole days without any count.
    days = every.astype("datetime64[D]")
    missing, total = np.count_nonzero(~np.isin(days, with_waves.astype("datetime64[D]"))), every.size
    if missing > _NOTABLE_ICE * total:
        return (
            f"hs is missing at this point on {percent_text(missing / total, '.1%')} of the days, probably "
            "under sea ice. Such gaps are not random: the results describe open water only."
        )
    return ""
