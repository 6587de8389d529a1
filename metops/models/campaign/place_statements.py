"""What a result says about its voyages, its shelter, and the seas in which a vessel with none waits."""

from collections.abc import Iterator, Sequence

import numpy as np

from metops.core.text import counted
from metops.core.types import Floats
from metops.models.campaign.foresight import quoted_name
from metops.sequencing.accounting import Accountant
from metops.sequencing.listing import ListedTask
from metops.sequencing.speed import highest_tabled_sea
from metops.sequencing.voyages import Voyage
from metops.weather.limit_syntax import parse_limit
from metops.weather.limits import bind_site
from metops.weather.study_weather import Weather

SEVERE_HS = 5.0  # m; few construction vessels would stay on site afloat in more
_NOTABLE_SHARE = 0.25  # of the runs


def place_conventions(accountants: Sequence[Accountant]) -> dict[str, str]:
    tasks, stated = [listed for each in accountants for listed in each.schedule.tasks], {}
    if any(listed.task.route for listed in tasks):
        stated["voyage_tables"] = (
            "The tables of each voyage are for that voyage alone, ready at any sample of the month. A leg bars a "
            "departure if its limits would fail while the vessel was on it, and the leg that bars the most governs."
        )
    if any(listed.shelters for listed in tasks):
        stated["shelter"] = (
            "A storm of the shelter's limits closes the work from the transit time before it until as long after it, "
            "and is always foreseen. Closures that overlap are one trip. All waiting in a closure goes to shelter, "
            "at night too, and is paid as waiting."
        )
    if any(each.exposure.highest_sea for each in accountants):
        stated["exposure"] = (
            "Where no shelter is given, a vessel waits on site through any storm, and goes on at once."
        )
    return stated


def speed_warnings(tasks: Sequence[ListedTask], weather: Weather) -> Iterator[str]:
    """A table that ends below the voyage's limit would let the vessel keep its speed in any sea."""
    for number, listed in enumerate(tasks, 1):
        if not isinstance(voyage := listed.task, Voyage) or voyage.speed is None:
            continue
        if np.isinf(tabled := highest_tabled_sea(voyage.speed)):
            continue
        beyond = (
            weather.calms(task.limits) - weather.calms(bind_site([parse_limit(f"hs <= {tabled}")], leg.site))
            for task, leg, _ in voyage.legs
        )
        if any(beyond):
            yield (
                f"The speed table of {quoted_name(listed, number)} ends at an Hs of {tabled:g} m, and its limits let "
                "it sail in more. It keeps the last speed there. Extend the table, or lower the limit."
            )


def exposure_warnings(worst: Floats, vessel: str = "the vessel") -> Iterator[str]:
    """`worst` has the highest Hs that each of some runs waited in."""
    if (severe := np.count_nonzero(worst > SEVERE_HS)) and severe >= _NOTABLE_SHARE * worst.size:
        yield (
            f"In {severe:,} of the {counted(worst.size, 'run')} examined, {vessel} waits on site in Hs over "
            f"{SEVERE_HS:g} m, and in those runs up to {worst.max():.1f} m. If it would run for shelter, the times are "
            "too short. Give the study or the block a shelter, as in shelter: {limits: [hs <= 4], transit: 10h}."
        )
