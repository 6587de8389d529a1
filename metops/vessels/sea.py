"""What a study assumes about the sea, where its record does not say."""

from datetime import timedelta
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, PlainValidator

from metops.core.errors import InputError
from metops.core.fields import OrKeys, OrText, Parsed, described
from metops.core.model import Model, Number, PositiveDuration
from metops.weather.tides import Tide

USUAL_COV = 0.05  # of a response about its mean at one Hs, when the period is not known


def _number_or(word: str, low: float, high: float) -> Any:
    def parse(value: object) -> float | str:
        if value == word:
            return word
        if isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high:
            return float(value)
        raise InputError(
            f"found {value!r:.80}.", f"It should be '{word}' or a number from {low:g} to {high:g}."
        )

    return PlainValidator(parse)


def _holds_many_waves(duration: timedelta) -> timedelta:
    if duration < timedelta(minutes=5):
        raise InputError("a most probable maximum needs a time that holds many waves.", "Give 5min or more.")
    return duration


Cov = Annotated[Number, Field(ge=0, le=1)]


class Sea(Model):
    """What a study assumes about the sea where its record does not say. Each sample is one JONSWAP sea.

    Examples
    --------
    >>> import metops
    >>> metops.Sea(spreading=2, tide={"speed": "1.2 kn"}).gamma
    3.3
    """

    gamma: Parsed[float | Literal["auto"], Annotated[Any, _number_or("auto", 1, 7)]] = described(
        "The peak enhancement, from 1 to 7. With auto it is set from Tp/√Hs, from 5 in steep seas to 1 in "
        "swell [-].",
        default=3.3,
    )
    spreading: Annotated[Number, Field(ge=1, le=100)] | None = described(
        "The n of cosⁿ spreading over ±90°. Without it seas are long-crested, and head seas give no roll [-].",
        default=None,
    )
    period: Literal["tp", "te", "tz", "hs"] | None = described(
        "The variable that gives the wave period; hs means Tz = tz_factor × √Hs. By default it is the first of "
        "tp, te and tz in the record, or else hs.",
        default=None,
    )
    tz_factor: Annotated[Number, Field(ge=2, le=10)] = described(
        "Tz over √Hs where the period comes from Hs, usually 3.2 to 3.6 [s/√m].", default=3.4
    )
    direction: Parsed[float | Literal["wind"], Annotated[Any, _number_or("wind", 0, 360)]] = described(
        "A bearing that the waves always come from, or wind for the record's wind_dir. By default it is the "
        "record's wave_dir [deg].",
        default=None,
    )
    cov: Cov | None = described(
        "The random scatter of the motions, as a standard deviation over the mean. By default it is 0.05 if the "
        "period comes from Hs, or else 0 [-].",
        default=None,
    )
    duration: OrText[Annotated[PositiveDuration, AfterValidator(_holds_many_waves)]] = described(
        "The time over which a most probable maximum, such as roll_max, is taken [duration].",
        default=timedelta(hours=3),
    )
    tide: OrKeys[Tide | None] = described("Another place for the study's own `tide`.", default=None)
    wind_driven_current: Annotated[Number, Field(ge=0, le=0.1)] = described(
        "The current over the wind speed. It is added to the tidal stream, but not to a record's current [-].",
        default=0.02,
    )

    @property
    def fixed_gamma(self) -> float | None:
        return None if self.gamma == "auto" else float(self.gamma)
