"""The keys of a plan's tasks, in a net's delays and in a plant's repairs."""

import numpy as np
import pytest
from pytest import approx

import metops
from tests.making import record, spells
from tests.models.plant.cases import hours_lost
from tests.sequencing.cases import TICK_MINUTES
from tests.sequencing.plan_cases import PlanCase, every_entry, hours

LIFE = 24  # hours, so that the repair is ready at midnight
FAR_OFF = "date outside 1 Nov..2 Nov"  # a limit on the calendar that holds nothing up in January


class Repair(PlanCase):
    """Its record is one whole year: calm for a day, then the case's weather, and then calm again."""

    def __init__(self, seed, *, shifts):
        self.shifts = shifts
        super().__init__(seed, is_random=False, gaps=False)
        self.breaks, self.breakdown = [], None
        for entry, _ in every_entry(self.entries):
            for key in entry.keys() & {"day_rate", "standby_rate"}:
                del entry[key]
        in_a_day = 24 * 60 // (self.step * TICK_MINUTES)
        padded = {
            name: np.concatenate([np.ones(in_a_day), values, np.ones(366 * in_a_day)])
            for name, values in self.series.items()
        }
        self.record = record(self.step * TICK_MINUTES, **padded)

    def _limits(self, chance):
        found = super()._limits(chance)
        return {text: test for text, test in found.items() if self.shifts or not text.startswith("time")}


def finished_repair(seed, *, shifts):
    """The first from this seed on that the reference sees to its end, with the hours of its work and of all else."""
    while not (found := (case := Repair(seed, shifts=shifts)).reference(0))[1]:
        seed += 100_000
    work = sum(ticks for (_, what), ticks in found[0].spent.items() if what == "work")
    return case, hours(work), hours(found[0].now - work)


@pytest.mark.parametrize("seed", range(4))
def test_a_net_s_delay_takes_what_the_reference_does(seed):
    case, work, lost = finished_repair(seed, shifts=True)
    untils = ("end", "lost")
    net = metops.PetriNet(
        places=dict.fromkeys(untils, 1),
        transitions={
            f"at_{each}": {"inputs": each, "delay": {"tasks": case.entries, "until": each}} for each in untils
        },
        indicators={f"{each}_hours": {"final": f"integral({each})"} for each in untils},
        horizon="60d",
        start="2 Jan",
        year_start=1,
        histories=1,
    )
    assert net.run(case.record).indicators["mean"].tolist() == approx([work + lost, lost], abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_unless_the_calendar_holds_it_up_a_repair_loses_time_only_to_the_weather(seed):
    case, work, lost = finished_repair(seed, shifts=False)
    for entry, _ in every_entry(case.entries):
        if seed % 4 and "limits" in entry:
            entry["limits"].append(FAR_OFF)
    units = {"pump": {"life": f"{LIFE}h", "repair": {"tasks": case.entries}}}
    plant = metops.Plant(units=units, horizon=f"{LIFE + work + lost + 1:.4f}h", histories=1, year_start=1)
    found = {"weather": 0, "calendar": 0} | hours_lost(plant.run(case.record))
    assert found == approx({"repair": work, "weather": lost, "calendar": 0}, abs=1e-3)


def test_a_calm_too_short_for_the_drawn_time_is_lost_to_the_weather():
    lift = {"duration": {"law": "empirical", "values": ["15h"]}, "limits": ["hs <= 2", FAR_OFF]}
    plant = metops.Plant(
        units={"pump": {"life": "24h", "repair": {"tasks": lift}}}, horizon="60h", histories=1, year_start=1
    )
    assert hours_lost(plant.run(record(hs=spells((1, 34), (5, 5), (1, 9000))))) == {
        "weather": 15,
        "repair": 15,
    }


@pytest.mark.parametrize(
    "keys", [{"duration": "8h", "learning": 0.5}, {"duration": {"law": "uniform", "min": "2h", "max": "10h"}}]
)
def test_perfect_weather_keeps_the_learning_and_the_draws_so_a_calm_record_overstates_nothing(keys):
    tasks = [{"repeat": 4, "tasks": [{"limits": ["hs <= 2", "time in 07:00..19:00"], **keys}]}]
    units = {"pump": {"life": "96h", "repair": {"tasks": tasks}}}
    plant = metops.Plant(units=units, horizon="2000h", histories=5, year_start=1)
    result = plant.run(record(hs=spells((1, 9000))))
    assert result.with_fixed_times.overstated["availability"] == approx(0, abs=1e-12)
