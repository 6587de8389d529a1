"""A system of three units and one crew, by all three routes."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import metops
from metops.models.plant.analytic.plant import solve
from metops.models.plant.inputs import PlantInput
from metops.models.plant.model import PlantModel
from scripts.validation.harness import Check, Samples, Section, example, figures, rounding, run_example

TITLE = "Three units and a crew"
FIGURES = figures("plants")["three_units"]

TEMPLATE = "templates.0"
FAILS, ATTENDED, REPAIRED = (
    f"{TEMPLATE}.transitions.$name.{name}" for name in ("fails", "attended", "repaired")
)


class Variant(NamedTuple):
    """The changes to the examples `three-units` and `three-units-net`; None where a plant cannot express it."""

    words: str
    plant: dict[str, Any] | None
    net: dict[str, Any]
    analytic: bool = True


VARIANTS = {
    "one_crew": Variant("One crew", {}, {}),
    "three_crews": Variant("Three crews", {"teams.crew.count": 3}, {"places.crews": 3}),
    "two_crews": Variant("Two crews", {"teams.crew.count": 2}, {"places.crews": 2}, analytic=False),
    "c_served_last": Variant(
        "C served last", {"units.C.priority": 4}, {f"{TEMPLATE}.for_each.c.priority": 0}
    ),
    "first_come_first_served": Variant(
        "First come, first served",
        {f"units.{name}.priority": 1 for name in "ABC"},
        {
            f"{TEMPLATE}.variables": {"$name.since": 0},
            f"{FAILS}.assign": {"$name.since": "time"},
            f"{ATTENDED}.priority": "-$name.since",
        },
    ),
    "pre_emptive": Variant(
        "Pre-emptive priority",
        None,
        {
            "places.crews": 3,
            f"{REPAIRED}.memory": True,
            f"{REPAIRED}.guard": "(c.up or $priority >= 3) and (a.up or $priority >= 2)",
        },
        analytic=False,
    ),
    "exponential_repairs": Variant(
        "Exponential repairs",
        {
            f"units.{name}.repair": {"law": "exponential", "mean": mean}
            for name, mean in (("A", "0.1y"), ("B", "0.1y"), ("C", "0.01y"))
        },
        {f"{REPAIRED}.delay": {"law": "exponential", "mean": "$repair"}},
    ),
    "ageing_while_running": Variant(
        "No failures while down",
        {"defaults.ageing": "running"},
        {f"{FAILS}.guard": "(a.up or b.up) and c.up"},
    ),
    "first_three_years": Variant(
        "The first three years",
        {"horizon": "3y", "histories": 50_000},
        {"horizon": "3y", "histories": 200_000},
        analytic=False,
    ),
}

# For the system and for A or B: a mean and its standard error.
Found = list[tuple[float, float] | None]


def solved(plant: dict[str, Any]) -> Any:
    """The analytic route alone, which a study gives only beside its simulation."""
    model = PlantModel(PlantInput.from_input({"horizon": "1y"} | plant))
    return solve(model.layout, model.flows)


def analytically(variant: Variant) -> Found:
    if variant.plant is None or not variant.analytic:
        return [None, None]
    system = solved(example("three-units", variant.plant)).availability
    if "defaults.ageing" in variant.plant:  # bypassing C would keep A and B running
        return [(system, 0), None]
    without_c = example("three-units", variant.plant | {"stages.spared": {"series": "C", "bypass": 1}})
    return [(system, 0), (solved(without_c).availability, 0)]


def as_plant(variant: Variant) -> Found:
    if variant.plant is None:
        return [None, None]
    result = metops.run_plant(
        **example("three-units", {"horizon": "1000y", "histories": 100} | variant.plant)
    )
    pair = result.stages.loc["A or B", ["availability", "availability_standard_error"]]
    return [tuple(result.availability[["mean", "standard_error"]]), tuple(pair)]


def as_net(variant: Variant) -> Found:
    found = run_example("three-units-net", variant.net).indicators
    return [tuple(found.loc[name, ["mean", "standard_error"]]) for name in ("availability", "a_or_b")]


def checks(name: str, routes: Any = (analytically, as_plant, as_net)) -> Iterator[Check]:
    variant = VARIANTS[name]
    labels = {name: variant.words, f"{name}_a_or_b": "Its A or B"}
    for (key, case), *found in zip(labels.items(), *(route(variant) for route in routes), strict=True):
        figure = FIGURES[key]
        expected = figure.get("exact") or figure["recomputed"]
        # A recomputed figure is from at least a million years, or 200,000 histories of three.
        theirs = 0 if "exact" in figure else FIGURES["recomputed_standard_error"]
        means = [each and each[0] for each in found]
        noise = [4 * math.hypot(each[1], theirs) if each else 0 for each in found]
        published = figure.get("published")
        within = published and [rounding(published) + each for each in noise]
        yield Check(case, means, published, expected, noise=noise, reproduced_within=within)


def section(samples: Samples) -> Section:
    yield """The availability of (A or B) and C, from Tianqi Sun, *Production Availability Analysis: Implications on
        Modelling due to Subsea Conditions*. metops' figures are by [the analytic route](analytic.md) / as a simulated
        [plant](plant.md) / as a [Petri net](petri.md), with a dash where a route cannot express the case. Independent
        figures of six decimals are exact, from a semi-Markov chain or a closed form; the others are from long
        simulations. The published 0.972 is from one run of 10,000 years, whose standard deviation is 0.0004: it may be
        bad luck, or a run in which C was not served first."""
    for name in VARIANTS:
        yield from checks(name)
    failures = run_example("three-units-net").indicators.loc["failures"] / 1000
    case = "Failures and repairs in a year, as a net"
    yield Check(
        case, 2 * failures["mean"], None, FIGURES["events_a_year"], noise=8 * failures["standard_error"]
    )
