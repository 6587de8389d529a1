"""Waves, wind and current at each sample: the record's where it has them, and stated assumptions where not."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from metops.core.clock import HOUR, format_duration
from metops.core.errors import InputError
from metops.core.text import counted, percent_text
from metops.core.types import Floats
from metops.vessels.response import SeaStates, in_a_turn
from metops.vessels.sea import USUAL_COV, Sea
from metops.vessels.spectra import gamma_of, peak_period
from metops.weather.headings import Heading, parse_heading
from metops.weather.sites import SiteWeather
from metops.weather.tide_curves import CURRENT, TideCurve
from metops.weather.variables import Variable

_PURPOSE = "the vessel's response"
# A Pierson-Moskowitz sea has Hs = 0.21 U²/g, with U at 19.5 m, which is about 1.075 times that at 10 m.
_WIND_PER_ROOT_HS = 6.36
_SAMPLES_PER_TIDE = 6  # fewer can miss its peak by more than an eighth


class Bearings(NamedTuple):
    """Where the bow points and where the waves come from. Off the `compass`, the waves come from 0."""

    bow: Floats | float
    waves: Floats | float
    compass: bool

    @property
    def wave_heading(self) -> Floats | float:
        return in_a_turn(180 + self.bow - self.waves)


def _towards(bearing: Floats | float) -> np.ndarray:
    """A unit vector as a complex number: north is 1 and west is i."""
    return np.exp(-1j * np.radians(bearing))


class Conditions:
    """Each part loads from the record only when it is used, and then notes on the site what it assumed."""

    def __init__(self, site: SiteWeather, sea: Sea, wind_from_curve: bool) -> None:
        self.sea, self._site, self._wind_from_curve = sea, site, wind_from_curve
        self.stated, self.warnings = site.assumptions, site.warnings

    def _series(self, name: str) -> Floats:
        return self._site.series(Variable(name), _PURPOSE)

    @cached_property
    def hs(self) -> Floats:
        return np.maximum(self._series("hs"), 0)

    @cached_property
    def period_source(self) -> str:
        return self.sea.period or next(filter(self._site.has, ("tp", "te", "tz")), "hs")

    @property
    def cov(self) -> float:
        return (USUAL_COV if self.period_source == "hs" else 0.0) if self.sea.cov is None else self.sea.cov

    def assumed_peak_period(self, hs: Floats, tz_factor: float | None = None) -> Floats:
        return peak_period((tz_factor or self.sea.tz_factor) * np.sqrt(hs), "tz", hs, self.sea.fixed_gamma)

    def seas_of(self, hs: Floats, tp: Floats) -> SeaStates:
        return SeaStates(hs, tp, self.sea.fixed_gamma or gamma_of(hs, tp))

    @cached_property
    def seas(self) -> SeaStates:
        sea, source, hs = self.sea, self.period_source, self.hs
        if source == "hs":
            tp = self.assumed_peak_period(hs)
            reason = "as the study asks" if sea.period else "since the record has no period"
            self.stated["wave_period"] = f"Tz is taken as {sea.tz_factor:g} √Hs, {reason}."
        else:
            period = self._series(source)
            if impossible := int(((period <= 0) & (hs > 0)).sum()):
                self.warnings.append(
                    f"In {counted(impossible, 'sample')} there are waves but {source} is not above zero. "
                    "The vessel's response counts as unknown there."
                )
            tp = peak_period(np.where(period > 0, period, np.nan), source, hs, sea.fixed_gamma)
            converted = "" if source == "tp" else ", converted to Tp for this spectrum"
            self.stated["wave_period"] = f"The period is the record's {source}{converted}."
        gamma = f"of {sea.gamma:g}" if sea.fixed_gamma else "from 1 to 5, set by Tp/√Hs"
        crests = f"spread as cos^{sea.spreading:g} over ±90°" if sea.spreading else "long-crested"
        self.stated["spectrum"] = f"Seas are JONSWAP with a peak enhancement {gamma}, and {crests}."
        return self.seas_of(hs, tp)

    @property
    def _knows_wave_direction(self) -> bool:
        return self.sea.direction is not None or self._site.has("wave_dir")

    @property
    def _knows_other_directions(self) -> bool:
        site = self._site
        if site.has("wind_dir") or site.has("current_dir") or (site.tide and site.tide.direction is not None):
            return True
        return self._stream is not None and self._stream.direction is not None

    @cached_property
    def _wave_direction(self) -> Floats | float:
        if isinstance(direction := self.sea.direction, float):
            self.stated["wave_direction"] = f"Waves are taken to come from {direction:g}° throughout."
            return direction
        variable = "wind_dir" if direction else "wave_dir"
        self.stated["wave_direction"] = f"Waves come from the record's {variable}."
        return self._series(variable)

    def bearings(self, heading: Heading, *, of_all_loads: bool = False) -> Bearings:
        """`of_all_loads` asks for compass bearings if those of the wind or the current are known too."""
        has = self._site.has
        if heading.reference in ("north", "course"):
            if not self._knows_wave_direction:
                subject = (
                    f"a fixed heading of {heading}°" if heading.reference == "north" else "a voyage's course"
                )
                raise InputError(
                    f"{subject} needs the waves' direction, and the record has no wave_dir.",
                    "Give a heading to the waves, such as beam, weathervane or '30 off bow'; or state where "
                    "they come from, as in sea: {direction: 270} or sea: {direction: wind}.",
                )
            return Bearings(heading.angle, self._wave_direction, True)
        if heading.reference == "wind":
            if self._knows_wave_direction and has("wind_dir"):
                return Bearings(self._series("wind_dir"), self._wave_direction, True)
            self.warnings.append(
                "Heading into the wind needs both wind_dir and wave_dir. The record lacks one, so the vessel is "
                "taken to lie head to the waves, which understates its roll."
            )
        if of_all_loads and self._knows_wave_direction and self._knows_other_directions:
            return Bearings(self._wave_direction - heading.angle, self._wave_direction, True)
        return Bearings(-heading.angle, 0.0, False)

    def waves(self, bearings: Bearings) -> np.ndarray:
        """The unit vector along which the waves travel."""
        return -_towards(bearings.waves)

    def wind(self, bearings: Bearings) -> np.ndarray:
        """The velocity of the air."""
        if self._site.has("wind") or self._wind_from_curve:
            speed = self._series("wind")
            source = "the record's" if self._site.has("wind") else "its curve's"
        else:
            speed = _WIND_PER_ROOT_HS * np.sqrt(self.hs)
            source = f"that of a fully developed sea, {_WIND_PER_ROOT_HS:g} √Hs m/s"
        own = bearings.compass and self._site.has("wind_dir")
        direction = "It comes from the record's wind_dir" if own else "It runs with the waves"
        self.stated["wind_load"] = f"The wind speed is {source}. {direction}."
        return speed * (-_towards(self._series("wind_dir")) if own else self.waves(bearings))

    def current(self, bearings: Bearings) -> np.ndarray:
        """The velocity of the water at each sample."""
        site = self._site
        if site.has(CURRENT) and not site.has_tide(CURRENT):
            own = bearings.compass and site.has("current_dir")
            direction = "towards its current_dir" if own else "with the waves"
            unused = " The study's tide is not added." if site.tide and site.tide.speed else ""
            self.stated["current"] = f"The current is the record's, and runs {direction}.{unused}"
            speed = self._series(CURRENT)
            return speed * (_towards(self._series("current_dir")) if own else self.waves(bearings))
        drift = self._drift(bearings)
        if (stream := self._stream) is None:
            return drift + np.zeros(site.size)
        self.stated["tide_in_station_keeping"] = "Station keeping meets the tidal stream only at the samples."
        period = 2 * np.pi / stream.speeds[np.abs(stream.amplitudes[0]).argmax()]
        if site.step * _SAMPLES_PER_TIDE > round(period):
            self.warnings.append(
                f"A sample every {format_duration(site.step)} is too coarse to follow a tide of "
                f"{period / HOUR:.4g}h in station keeping, so some of its peaks are missed. Use an hourly record."
            )
        return drift + stream.sampled(site.start, site.step, site.size) * self._stream_axis(bearings)

    def drift_along_stream(self) -> np.ndarray | None:
        """The wind's part of the current at each sample, with the stream's direction as 1."""
        if not self.sea.wind_driven_current:
            return None
        if self._site.has("wind_dir") and self._stream and self._stream.direction is not None:
            bearings = Bearings(0.0, 0.0, True)  # the waves' direction plays no part
        else:
            bearings = self.bearings(parse_heading("head"), of_all_loads=True)
        return self._drift(bearings) * np.conj(self._stream_axis(bearings))

    @cached_property
    def _stream(self) -> TideCurve | None:
        return self._site.tide_curve(CURRENT, _PURPOSE) if self._site.has_tide(CURRENT) else None

    def _stream_bearing(self, bearings: Bearings) -> float | None:
        return self._stream.direction if self._stream and bearings.compass else None

    def _stream_axis(self, bearings: Bearings) -> np.ndarray:
        bearing = self._stream_bearing(bearings)
        return self.waves(bearings) if bearing is None else _towards(bearing)

    def _drift(self, bearings: Bearings) -> np.ndarray:
        share, bearing = self.sea.wind_driven_current, self._stream_bearing(bearings)
        along = "with and against the waves" if bearing is None else f"to and from {bearing:.4g}°"
        tide = f"plus the tidal stream, which runs {along}" if self._stream else "with no tide"
        subject = "The current" if self._site.has(CURRENT) else "The record has no current. It"
        self.stated["current"] = f"{subject} is taken as {percent_text(share, '.1%')} of the wind, {tide}."
        return share * self.wind(bearings) if share else np.zeros(1)
