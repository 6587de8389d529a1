"""`synthesize`: a source and a generator become a record."""

import os
from dataclasses import dataclass, field
from typing import Any, Unpack, cast

import numpy as np
import xarray as xr

from metops.core.clock import DAY, format_duration, ticks
from metops.core.errors import InputError, KeyedError
from metops.core.text import counted, listed, percent_text
from metops.core.types import Floats, Mask
from metops.records import synthetic
from metops.records.options import documents_options
from metops.records.read import RecordLike
from metops.records.record import Reading
from metops.records.vocabulary import VARIABLES
from metops.synthesis.analogue import NEAREST_DAYS, choose_blocks
from metops.synthesis.autoregressive import autoregressive_hs
from metops.synthesis.bricks import brick_classes
from metops.synthesis.climate import Climate
from metops.synthesis.counted import CountedClimate
from metops.synthesis.filling import fill
from metops.synthesis.markov import fit_momentum, markov_classes
from metops.synthesis.options import Generator, GeneratorKeywords
from metops.synthesis.result import SynthesisResult
from metops.synthesis.seasons import SyntheticAxis
from metops.synthesis.sources import SynthesisSource, open_source
from metops.synthesis.stated import TableClimate
from metops.synthesis.uncorrelated import independent_hs, independent_samples
from metops.weather.caveats import record_caveats

MOST_SAMPLES = 300_000_000
_MOST_ORDER = 5_000
_BLOCKS = (2 * DAY, 365 * DAY)
_NOTABLE_LEFT_OVER = 0.01
_NOTABLE_LOSS = 0.9  # of the known Hs, by leaving out the gaps of other variables


@dataclass
class _Made:
    values: dict[str, Floats]
    settings: dict[str, Any]  # as they were used, whether given or worked out
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@documents_options(Generator, GeneratorKeywords)
def synthesize(record: RecordLike | None = None, **options: Unpack[GeneratorKeywords]) -> SynthesisResult:
    """Make a long synthetic record from a record, a persistence table or a Weibull distribution of Hs.

    Parameters
    ----------
    record : path, xarray.Dataset or pandas.DataFrame, optional
        A record of Hs, in any form that `read_record` takes. Leave it out if `table` or `weibull` is given.
    **options
        `table`, `weibull`, `method`, `years`, `seed`, `by`, `levels`, `step`, `max_gap`, `filling`, `momentum`,
        `inverted`, `memory` and `block`. One that has no effect on the method is an error.

    Returns
    -------
    SynthesisResult
        The record, and how it compares with its source. It can be given wherever a record is wanted.

    Examples
    --------
    >>> import metops
    >>> made = metops.synthesize(weibull=(0.5, 1.9, 1.5), years=2, step="3h")
    >>> made.record.sizes["time"]
    5840
    """
    generator = Generator.from_input(options)
    source = open_source(record, generator)
    climate = source.climate
    if generator.method is None:
        generator = _with_best_method(generator, climate)
    method = cast(str, generator.method)
    generator.check_options(method)
    axis = SyntheticAxis.of_years(generator.years, climate.step)
    keeps_variables = method in ("analogue", "uncorrelated")
    _check_length(axis, len(source.record) if source.record and keeps_variables else 1)
    if isinstance(climate, CountedClimate):
        climate.require_enough_data(pooling=method != "analogue")
    made = _METHODS[method](source, axis, generator, np.random.default_rng(generator.seed))

    inherited = source.reading.synthetic
    origin = synthetic.statement(
        f"{counted(generator.years, 'year')} by the {method} method, seed {generator.seed}",
        climate.description,
        from_laws=bool(generator.weibull) or synthetic.is_from_laws(inherited),
        seasonal=(len(climate.seasons) > 1 or method == "analogue") and synthetic.has_seasons(inherited),
        independent_for=format_duration(axis.step)
        if method == "uncorrelated"
        else synthetic.independent_for(inherited),
    )
    if source.record and (dropped := [name for name in source.record.data_vars if name not in made.values]):
        made.notes.append(f"It holds only hs; the analogue method would keep {listed(dropped)}.")
    notes = [origin, *made.notes]
    warnings = [*source.reading.warnings, *made.warnings, *synthetic.warnings_for(origin)]
    warnings = list(dict.fromkeys(warnings))
    reading = Reading(source.reading.inputs, [*source.reading.notes, *notes], warnings, origin)
    return SynthesisResult(
        record=reading.attach(_as_record(made.values, axis, source.record).assign_attrs(source=origin)),
        method=method,
        years=generator.years,
        source=climate.description,
        settings=made.settings,
        notes=notes,
        _source=climate,
        _levels=generator.levels,
        inputs=source.reading.inputs,
        conventions=_CONVENTIONS | record_caveats(reading, axis.size * axis.step, axis.step),
        seed=generator.seed,
        warnings=list(warnings),
    )


_CONVENTIONS = {
    "spells": "A storm is a stretch above a level and a calm one at or below it. Their mean lengths are the time "
    "on each side over the number of crossings. For their distribution, each period's years are put end to end.",
    "waiting": "Waiting runs from a sample until Hs will stay within the level for the whole duration. Errors are "
    "relative to the source, and leave out the cases in which it waits less than an hour.",
}


def _with_best_method(options: Generator, climate: Climate) -> Generator:
    """The one that has the least error for this kind of source; `docs/synthesis.md` gives the evidence."""
    best: dict[str, Any] = {"method": "analogue" if isinstance(climate, CountedClimate) else "markov"}
    if isinstance(climate, TableClimate) and (climate.states("calms") or climate.states("storms")):
        best = {"method": "bricks"}
        if "inverted" not in options.model_fields_set:
            best["inverted"] = climate.states("calms")
    return options._with_unchecked(best)


def _check_length(axis: SyntheticAxis, variables: int) -> None:
    needed = 8 * axis.size * (variables + 3)
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else needed
    if axis.size > MOST_SAMPLES or needed > memory:
        limit = f"the limit is {MOST_SAMPLES:,}" if axis.size > MOST_SAMPLES else "this machine has less"
        raise KeyedError(
            f"that is {axis.size:,} samples and {needed / 1e9:,.0f} GB of memory; {limit}.",
            "Ask for fewer years. A few hundred settle most means and percentiles.",
            key=("years",),
        )


def _as_record(values: dict[str, Floats], axis: SyntheticAxis, source: xr.Dataset | None) -> xr.Dataset:
    record = xr.Dataset(coords={"time": axis.times()})
    for name, series in values.items():
        unit = VARIABLES[name].unit if name in VARIABLES else source and source[name].attrs.get("units")
        record[name] = ("time", series, {"units": unit} if unit else {})
    place = [name for name in ("latitude", "longitude") if source and name in source.coords]
    return record.assign_coords({name: float(source[name]) for name in place if source})


def _markov(
    source: SynthesisSource, axis: SyntheticAxis, options: Generator, rng: np.random.Generator
) -> _Made:
    climate = source.climate
    edges = climate.class_edges(options.levels)
    momentum = fit_momentum(climate, edges) if options.momentum is None else options.momentum
    classes, sub_steps = markov_classes(climate, edges, axis, momentum, rng)
    return _Made(
        {"hs": fill(classes, edges, climate, axis, options.filling, rng)},
        _class_settings(climate, edges, options) | {"momentum": momentum, "sub_steps": sub_steps},
        climate.assumptions(None),
    )


def _bricks(
    source: SynthesisSource, axis: SyntheticAxis, options: Generator, rng: np.random.Generator
) -> _Made:
    climate = source.climate
    # Thin layers hold the storms' shape better, but calms that are laid so close seldom fit.
    edges = climate.class_edges(options.levels, fine=not options.inverted)
    wall = brick_classes(climate, edges, axis, options.years, options.inverted, rng)
    bricks, left_over = int(wall.bricks.sum()), int(wall.left_over.sum())
    made = _Made(
        {"hs": fill(wall.classes, edges, climate, axis, options.filling, rng)},
        _class_settings(climate, edges, options)
        | {"inverted": options.inverted, "bricks": wall.bricks, "bricks_left_over": wall.left_over},
        climate.assumptions("calms" if options.inverted else "storms"),
    )
    if not options.inverted and (options.weibull or not climate.states("storms")):
        made.warnings.append(
            "Bricks of estimated storms tend to overstate waiting times. "
            "Use the markov method, or inverted bricks."
        )
    worst = int(wall.left_over.argmax())
    outcome = (
        f"Bricks left over for want of a place: {left_over:,} of {bricks:,} "
        f"({percent_text(left_over / bricks, '.2%')}), most at {edges[worst]:g} m."
        if left_over
        else f"All {bricks:,} bricks were placed."
    )
    made.notes.append(outcome)
    if left_over > _NOTABLE_LEFT_OVER * bricks:
        made.warnings.append(f"{outcome} Check the exceedance, or use the markov method.")
    return made


def _class_settings(climate: Climate, edges: Floats, options: Generator) -> dict[str, Any]:
    return {"periods": list(climate.seasons.labels), "class_edges": edges, "filling": options.filling}


def _autoregressive(
    source: SynthesisSource, axis: SyntheticAxis, options: Generator, rng: np.random.Generator
) -> _Made:
    asked = max(ticks(options.memory) // axis.step, 1)
    if asked > _MOST_ORDER:
        longest = format_duration(_MOST_ORDER * axis.step)
        remedy = f"Give at most {longest}, or read the record at a longer step."
        raise KeyedError(f"that is a memory of {asked:,} steps.", remedy, key=("memory",))
    hs, order = autoregressive_hs(cast(CountedClimate, source.climate), axis, asked, rng)
    made = _Made({"hs": hs}, {"periods": list(source.climate.seasons.labels), "order": order})
    made.notes.append("Hs cannot exceed the highest value of the source.")
    if order < asked:
        made.warnings.append(
            f"The memory is only {format_duration(order * axis.step)}, as the source has too few longer stretches "
            "without a gap. A larger max_gap would bridge more of them."
        )
    return made


def _analogue(
    source: SynthesisSource, axis: SyntheticAxis, options: Generator, rng: np.random.Generator
) -> _Made:
    climate, record = cast(CountedClimate, source.climate), cast(xr.Dataset, source.record)
    block = ticks(options.block)
    if not _BLOCKS[0] <= block <= _BLOCKS[1]:
        remedy = f"Give from {' to '.join(map(format_duration, _BLOCKS))}."
        raise KeyedError(f"blocks cannot last {format_duration(block)}.", remedy, key=("block",))
    known = {str(name): ~np.isnan(data.values) for name, data in record.items()}
    whole = np.logical_and.reduce(list(known.values()))
    attempts = [whole, known["hs"]] if whole.sum() >= _NOTABLE_LOSS * known["hs"].sum() else [known["hs"]]
    for usable in attempts:
        try:
            blocks = choose_blocks(climate.hs, usable, climate.axis, axis, block, rng)
            break
        except InputError:
            if usable is attempts[-1]:
                raise
    made = _Made(
        {name: blocks.take(record[name].values) for name in known},
        {"blocks": blocks.first.size, "mean_block_hours": blocks.length.mean() * axis.step_hours},
    )
    made.notes.append(
        f"It joins blocks of the source that average {blocks.length.mean() * axis.step / DAY:.1f} days, each "
        f"within {NEAREST_DAYS} days of its own date. So it cannot exceed the source's highest value, and it loses "
        "persistence that is longer than a block."
    )
    made.warnings += _gap_warnings(known, usable)
    return made


def _uncorrelated(
    source: SynthesisSource, axis: SyntheticAxis, options: Generator, rng: np.random.Generator
) -> _Made:
    climate, record = source.climate, source.record
    settings = {"periods": list(climate.seasons.labels)}
    if record is None or not isinstance(climate, CountedClimate):
        return _Made({"hs": independent_hs(climate, axis, rng)}, settings)
    known = {str(name): ~np.isnan(data.values) for name, data in record.items()}
    whole, periods = np.logical_and.reduce(list(known.values())), climate.axis.periods(climate.seasons)
    # A period's distribution is to stay that of its known Hs, so only a few samples may be passed over.
    kept = np.bincount(periods, whole) >= _NOTABLE_LOSS * np.bincount(periods, known["hs"])
    usable = np.where(kept[periods], whole, known["hs"])
    chosen = independent_samples(climate, usable, axis, rng)
    values = {name: record[name].values[chosen].astype(float, copy=False) for name in known}
    note = (
        "Each sea state is one of the source's, with all its variables, so none exceeds the source's highest."
    )
    return _Made(values, settings, [note], _gap_warnings(known, usable))


def _gap_warnings(known: dict[str, Mask], usable: Mask) -> list[str]:
    patchy = [name for name, mask in known.items() if not mask[usable].all()]
    return [f"The source's gaps in {listed(patchy)} are in the synthetic record too."] if patchy else []


_METHODS = {
    "markov": _markov,
    "bricks": _bricks,
    "autoregressive": _autoregressive,
    "analogue": _analogue,
    "uncorrelated": _uncorrelated,
}
