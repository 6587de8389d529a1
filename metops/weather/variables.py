"""What a limit is put on."""

import re
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from metops.core.clock import ticks
from metops.records.vocabulary import VARIABLES, is_direction
from metops.weather.headings import Heading

USUAL_HISTORY = timedelta(hours=3)
_SPAN = r"(\d{1,5}(?:min|h|d))"
_WITH_LEAD_TIME = re.compile(rf"(.+)(_in_{_SPAN}(?:_from_{_SPAN})?)")


class LeadTime(NamedTuple):
    """A value `ahead` ticks from now, if the change of the last `history` ticks goes on."""

    ahead: int
    history: int
    spelling: str  # results echo the user's own, such as _in_12h


@dataclass(frozen=True)
class Variable:
    """A quantity at a site. Its `str` is its spelling in that site's record and in results: `barge_roll@head`."""

    name: str
    site: str | None = None  # the main one, if None
    vessel: str | None = None  # for a vessel's quantity, the study's default vessel if None
    heading: Heading | None = None  # the vessel's own, if None
    lead_time: LeadTime | None = None
    # `Fleet` fills these in for a derived variable: what it is made of, bound to the same vessel and heading,
    # and whether it grows in step with those that are not periods or directions.
    inputs: tuple["Variable", ...] = field(default=(), compare=False)
    is_proportional: bool = field(default=False, compare=False)

    @classmethod
    def parse(cls, text: str) -> "Variable":
        """A prefix such as `barge_` stays in the name until `Fleet`, which knows the vessels, takes it off."""
        if match := _WITH_LEAD_TIME.fullmatch(text):
            name, spelling, ahead, history = match.groups()
            return cls(name, lead_time=LeadTime(ticks(ahead), ticks(history or USUAL_HISTORY), spelling))
        return cls(text)

    @property
    def grows_with_weather(self) -> bool:
        """As periods and directions do not."""
        if self.inputs and self.name not in VARIABLES:
            return any(each.grows_with_weather for each in self.inputs)
        return self.name not in ("tp", "tz", "te") and not is_direction(self.name)

    def __str__(self) -> str:
        prefix = "" if self.vessel is None else vessel_prefix(self.vessel)
        lead_time = self.lead_time.spelling if self.lead_time else ""
        return prefix + self.name + lead_time + (f"@{self.heading}" if self.heading else "")


def vessel_prefix(vessel: str) -> str:
    return re.sub(r"\W+", "_", vessel.lower()).strip("_") + "_"
