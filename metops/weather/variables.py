"""What a limit is put on."""

import re
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from metops.core.clock import ticks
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

    @classmethod
    def parse(cls, text: str) -> "Variable":
        """A prefix such as `barge_` stays in the name until `Fleet`, which knows the vessels, takes it off."""
        if match := _WITH_LEAD_TIME.fullmatch(text):
            name, spelling, ahead, history = match.groups()
            return cls(name, lead_time=LeadTime(ticks(ahead), ticks(history or USUAL_HISTORY), spelling))
        return cls(text)

    def __str__(self) -> str:
        prefix = "" if self.vessel is None else vessel_prefix(self.vessel)
        lead_time = self.lead_time.spelling if self.lead_time else ""
        return prefix + self.name + lead_time + (f"@{self.heading}" if self.heading else "")


def vessel_prefix(vessel: str) -> str:
    return re.sub(r"\W+", "_", vessel.lower()).strip("_") + "_"
