"""The rules by which a crew decides to begin."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator

from metops.core.errors import KeyedError, suggest
from metops.core.fields import Parsed, described
from metops.core.model import Model
from metops.forecasts.alpha import Alpha
from metops.forecasts.trend import Trend


class PerfectForesight(Model):
    """The default rule: a task begins only if the weather will in fact allow it.

    Examples
    --------
    >>> import metops
    >>> metops.Task(duration="8h", forecast="perfect").forecast == metops.PerfectForesight(rule="perfect")
    True
    """

    rule: Literal["perfect"] = described("The name of the rule.")


_RULES: dict[str, type[Model]] = {"perfect": PerfectForesight, "trend": Trend, "alpha": Alpha}


def _parse_forecast(value: object) -> object:
    if value is None or isinstance(value, PerfectForesight | Trend | Alpha):
        return value
    keys = value if isinstance(value, dict) else {"rule": value}
    if (rule := str(keys.get("rule"))) not in _RULES:
        problem = f"'{rule:.80}' is not a forecast rule." if "rule" in keys else "'rule' is missing."
        raise KeyedError(problem, suggest(rule, _RULES))
    return _RULES[rule].from_input(keys)


Forecast = Annotated[PerfectForesight | Trend | Alpha | None, BeforeValidator(_parse_forecast)]
ForecastKey: TypeAlias = Parsed[Forecast | Literal["perfect", "trend", "alpha"] | dict[str, Any], Forecast]
