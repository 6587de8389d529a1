"""Tides from published constants and from gauge records, against tide tables and measurements."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, MINUTE
from metops.core.types import Floats, Ticks
from metops.weather.limit_syntax import parse_limit
from metops.weather.tide_constituents import constituent_of, speed_of
from metops.weather.tide_curves import TideCurve
from metops.weather.tide_loading import load_curve
from metops.weather.tides import Tide, bind_tide
from scripts.validation.harness import Check, Samples, Section, figures

TITLE = "Tides"
FIGURES = figures("tides")
VLISSINGEN = FIGURES["vlissingen"]
# A fit to one year is close to constants from several if it is this near, in metres and degrees.
CLOSE = [0.02, 3]


def _curve(quantity: str = "tide", **keys: Any) -> TideCurve:
    curve = load_curve(Tide(level=keys) if quantity == "tide" else Tide(stream=keys), quantity, 0)
    assert curve is not None
    return curve


def _fitted(table: pd.DataFrame, quantity: str = "tide", **keys: Any) -> TideCurve:
    with TemporaryDirectory() as folder:
        table.to_csv(path := Path(folder) / "record.csv", index=False)
        return _curve(quantity, record=path, **keys)


def _constant(curve: TideCurve | None, name: str, hours_ahead: int = 0) -> list[float] | None:
    if curve is None:
        return None
    speed = speed_of(constituent_of(name) or ())
    amplitude = curve.amplitudes[0, np.abs(np.degrees(curve.speeds) * HOUR - speed).argmin()]
    return [abs(amplitude), (hours_ahead * speed - np.degrees(np.angle(amplitude))) % 360]


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


def _dutch_levels(path: Path) -> tuple[Ticks, Floats]:
    table = pd.read_csv(path, parse_dates=[0])
    return table.iloc[:, 0].to_numpy("datetime64[ms]").view(np.int64) - HOUR, table["level_m"].to_numpy()


def _error(curve: TideCurve, times: Ticks, levels: Floats) -> Floats:
    return curve.sampled(int(times[0]), int(times[1] - times[0]), times.size) - levels


def _gate_errors(curve: TideCurve, times: Ticks, levels: Floats, level: float) -> Floats:
    """In minutes, for each time that the table rises through a level and then passes it by 0.1 m."""
    (gate,) = bind_tide([parse_limit(f"tide >= {level}")], Tide(level="any"))
    opens = gate.holds_on(curve, int(times[0]), int(times[-1])).start
    before = np.flatnonzero((levels[:-1] < level) & (levels[1:] >= level))
    before = before[np.maximum.reduceat(levels, before) > level + 0.1]
    shares = (level - levels[before]) / (levels[before + 1] - levels[before])
    official = times[before] + shares * (times[1] - times[0])
    return np.abs(opens[:, None] - official).min(axis=0) / MINUTE


def published_constants(samples: Samples) -> Section:
    yield """**Published constants.** Rijkswaterstaat's 94 constants for Vlissingen are read from its own file, and
        predict its tide table for 2019, which is in whole centimetres every 10 minutes. The table's gates open where
        the line between two of its values crosses the level; tides that pass it by less than 0.1 m are left out.
        The bounds are our own."""
    constants, prediction = samples.file("vlissingen_constants"), samples.file("vlissingen_prediction")
    errors, gates = None, {-1.0: None, 0.0: None, 1.5: None}
    if constants and prediction:
        curve, table = _curve(constants=constants), _dutch_levels(prediction)
        error = _error(curve, *table)
        errors = [_rms(error), np.abs(error).max()]
        for level in gates:
            minutes = _gate_errors(curve, *table, level)
            gates[level] = [minutes.mean(), minutes.max()]
    yield Check("Level: RMS / largest error (m)", errors, at_most=VLISSINGEN["at_most"]["level"], decimals=3)
    for level, found in gates.items():
        case = f"`tide >= {level:g}` opens: mean / largest error (min)"
        yield Check(case, found, at_most=VLISSINGEN["at_most"]["gate"], decimals=1)


def vlissingen_fit(samples: Samples) -> Section:
    yield f"""**A fit to the Vlissingen gauge in 2009.** Constants are amplitude (m) / phase (°). The independent
        figures are from a separate run of UTide. The published ones rest on 2009 to 2012, and close is within
        {CLOSE[0]} m and {CLOSE[1]}°. The error on later measurements is mostly surge."""
    gauge, prediction = samples.file("vlissingen_gauge"), samples.file("vlissingen_prediction")
    curve = later = official = None
    if gauge and prediction:
        curve = _fitted(pd.read_csv(gauge, nrows=8760), timezone=VLISSINGEN["timezone"])
        later = _rms(_error(curve, *_dutch_levels(gauge))[8760:])
        official = _rms(_error(curve, *_dutch_levels(prediction)))
    fit = VLISSINGEN["fit_to_2009"]
    yield Check("M2, in UTC", _constant(curve, "M2"), independent=fit["m2"], tolerance=[0.002, 0.1])
    yield Check(
        "RMS error on 2010 to 2012 (m)", later, independent=fit["rms_on_2010_to_2012"], tolerance=0.002
    )
    expected = fit["rms_on_prediction_for_2019"]
    yield Check("RMS error on the table for 2019 (m)", official, independent=expected, tolerance=0.002)
    for name, published in VLISSINGEN["constants"].items():
        yield Check(f"{name}, in UTC+1", _constant(curve, name, 1), published, close_within=CLOSE)


def honolulu(samples: Samples) -> Section:
    yield """**Honolulu**, where the tide is mixed. A fit to the gauge in 2010 is set beside NOAA's constants, and
        those constants then predict the gauge, each about its own mean."""
    gauge, constants = samples.file("honolulu_gauge"), samples.file("honolulu_constants")
    curve = errors = None
    if gauge and constants:
        reading = {"columns": {"time": 1, "tide": 2}, "units": {"time": "days since 1700-01-01"}}
        curve = _curve(record={"file": str(gauge), **reading}, unit="mm")
        levels = np.loadtxt(gauge)[:, 1] / 1000
        times = np.datetime64("2010", "ms").view(np.int64) + np.arange(levels.size) * HOUR
        errors = [_error(_curve(constants=constants, unit="m"), times, levels).std(), levels.std()]
    for name, published in FIGURES["honolulu"]["constants"].items():
        yield Check(f"{name}, in UTC", _constant(curve, name), published, close_within=[0.01, 3])
    yield Check("RMS error of NOAA's constants / RMS of the level (m)", errors, decimals=3)


def san_francisco(samples: Samples) -> Section:
    yield """**A current meter in San Francisco Bay**, with uneven times and long gaps. Its file gives no unit, and
        cm/s is **assumed**. The stream is fitted to 2016 and 2017, and predicts the measurements of 2018. We have no
        published constants for it."""
    errors = agreement = None
    if path := samples.file("san_francisco_current"):
        columns = json.loads(path.read_text("utf-8"))
        table = pd.DataFrame({"current": columns["s"], "current_dir": columns["d"]})
        table.insert(0, "time", pd.to_datetime(table.index.astype(np.int64), unit="ms"))
        curve = _fitted(table[table["time"] < "2018"], "current", unit="cm/s")
        later = table[table["time"] >= "2018"]
        minutes = later.index.astype(np.int64).to_numpy() // MINUTE
        predicted = curve.sampled(minutes[0] * MINUTE, MINUTE, np.ptp(minutes) + 1)[minutes - minutes[0]]
        bearings = np.radians(curve.direction - later["current_dir"].to_numpy())
        measured = later["current"].to_numpy() / 100 * np.exp(1j * bearings)
        errors = [_rms(predicted - measured), _rms(measured)]
        slack, is_slack = abs(predicted) <= 0.5, abs(measured) <= 0.5
        agreement = 100 * np.array([slack.mean(), is_slack.mean(), (slack == is_slack).mean()])
    yield Check("RMS error of the velocity / RMS of the velocity (m/s)", errors, decimals=3)
    yield Check("`current <= 0.5` holds: predicted / measured / the two agree (%)", agreement, decimals=1)


def section(samples: Samples) -> Section:
    for part in (published_constants, vlissingen_fit, honolulu, san_francisco):
        yield from part(samples)
