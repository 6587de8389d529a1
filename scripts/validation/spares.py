"""The published formulas for spare subsea trees."""

from collections.abc import Iterable, Iterator
from typing import Any

import metops
from metops.models.spares.formulas import a_year
from metops.models.spares.inputs import SparesInput
from scripts.validation.harness import Check, Samples, Section, example, figures, yes

TITLE = "Spare trees"
PAPER = figures("spares")
WITHOUT_WEATHER = dict.fromkeys(("weather", "limits", "min_window"))
TOLERANCE = 0.005
WORDS = {
    "closure_failures": "k",
    "yearly_failures": "k₁",
    "stock": "stock",
    "inventory_cost": "inventory",
    "single_repair_cost": "a trip for one tree",
    "grouped_repair_cost": "the trip after the closure",
    "repair_cost": "repairs",
    "downtime_cost": "downtime",
    "total_cost": "total",
    "vessel_cost": "vessel",
    "vessel_and_downtime_cost": "vessel and downtime",
    "downtime_hours": "days down",
    "vessel_hours": "vessel days",
}


def _by_formulas(changes: dict[str, Any]) -> Any:
    return metops.run_spares(**example("spare-trees", WITHOUT_WEATHER | changes), simulate=False)


def _in_papers_units(result: Any, contract: str, names: Iterable[str]) -> list[float]:
    units = {"cost": 1e6, "hours": 24}
    return [result.contracts[name][contract] / units.get(name.rpartition("_")[2], 1) for name in names]


def papers_tables() -> Iterator[Check]:
    result = _by_formulas({})
    for table in ("table_1", "table_2"):
        for contract, rows in PAPER[table].items():
            for (name, row), found in zip(
                rows.items(), _in_papers_units(result, contract, rows), strict=True
            ):
                case = f"Table {table[-1]}, {contract}: {WORDS[name]}"
                yield Check(case, found, row["published"], row["recomputed"], TOLERANCE)


def readings() -> Iterator[Check]:
    for case in PAPER["reading"]:
        expected = case["recomputed"]
        found = _in_papers_units(_by_formulas(case["set"]), case["contract"], expected)
        name = f"{case['name']}: {' / '.join(map(WORDS.__getitem__, expected))}"
        yield Check(
            name, found, case.get("published"), expected.values(), TOLERANCE, fitted=case.get("fitted", False)
        )
    demand = _by_formulas({}).demand
    for span, chances in PAPER["chances"].items():
        case = f"The chance of at most {' / '.join(chances)} failures in the {span}"
        yield Check(case, demand[span][list(map(int, chances))], independent=chances.values())


def other_fields() -> Iterator[Check]:
    for row in PAPER["by_trees"]["rows"]:
        expected = dict(zip(PAPER["by_trees"]["columns"], row, strict=True))
        result = _by_formulas({"trees": (trees := expected.pop("trees"))})
        both = result.contracts["vessel_and_downtime_cost"] / 1e6
        contracts = [expected.pop(name) for name in both.index]
        found, rest = _in_papers_units(result, "owned", expected), list(expected.values())
        yield Check(f"{trees} trees: counts, inventory", found[:4], None, rest[:4], TOLERANCE)
        yield Check("Its other costs", [*found[4:], *both], None, rest[4:] + contracts, TOLERANCE)


def _hired_less_owned(trees: Iterable[int], changes: dict[str, Any]) -> dict[int, float]:
    """Straight from the formulas, since a study for each size of field would take long."""
    base, gaps = SparesInput.from_input(example("spare-trees", WITHOUT_WEATHER | changes)), {}
    for count in trees:
        study = base.model_copy(update={"trees": count})
        owned, hired = (
            a_year(study, 100, terms).vessel_and_downtime_cost for terms in study.contracts.values()
        )
        gaps[count] = (hired - owned) / 1e6
    return gaps


def contracts(step: int = 1) -> Iterator[Check]:
    """`step` thins the fields of over 700 trees."""
    gaps, expected = (
        _hired_less_owned([*range(1, 700), *range(700, 3001, step)], {}),
        PAPER["hired_less_owned"],
    )
    sizes, least = expected["by_trees"], min(gaps.values())
    yield Check("Owning is cheaper for 50 trees", yes(gaps[50] > 0), "yes", "yes")
    yield Check(
        "The contracts' costs cross, near 600 trees or anywhere to 3,000", yes(least <= 0), "yes", "no"
    )
    found = [gaps[int(trees)] for trees in sizes]
    yield Check(f"Hired less owned, for {' / '.join(sizes)} trees", found, None, sizes.values(), TOLERANCE)
    yield Check("Its least", least, None, expected["least"], TOLERANCE)
    gaps = _hired_less_owned(range(1, 200), {"hired.mobilisation": None})
    found = [min(n for n, gap in gaps.items() if gap >= 0), min(n for n, gap in gaps.items() if gap > 0)]
    case = "With no wait to hire, the trees at which hiring is no longer cheaper / first dearer"
    yield Check(case, found, None, expected["change_without_wait"])
    yield Check(
        "The closure in days, from the paper's wave records, which are not available",
        None,
        PAPER["closure_days"],
    )


def section(samples: Samples) -> Section:
    yield """The [formulas](spares.md#the-formulas) on the example `spare-trees`, against Jinzhi Chen, Menglan Duan and
        Yu Zhang, *Decision-making of spare subsea trees with multi-restrictive factors in deepwater development*, and a
        separate calculation of its equations. Costs are millions of dollars. The formulas for the contracts are
        **inferred** from its numbers; it is **assumed** that production is per day and that three months are 90
        days."""
    yield from papers_tables()
    yield """Other readings of the paper. Those marked as a fit were **chosen** because they give its figures;
        [spares](spares.md#the-papers-figures) says why metops does not follow them."""
    yield from readings()
    yield """Other sizes of field. The counts are k / k₁ / stock, and the other costs are repairs / downtime / total /
        vessel and downtime if owned / if hired."""
    yield from other_fields()
    yield "Owning against hiring."
    yield from contracts()
