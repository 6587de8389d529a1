"""Faults in a study are named, with their line."""

import pytest

from metops import InputError, Plant
from tests.models.plant.cases import fails, once

HEAD = "kind: plant\nhorizon: 2y\nhistories: 2\ndefaults: {mttf: 1y, repair: 1d}\n"
FLOW = "products: {oil: t/h, water: t/h}\n"
WELL = FLOW + "wells: {w: {rates: {oil: 5, water: 5}}, v: {rates: {oil: 1}}}\n"

# The faulty line is marked with a #.
CASES = [
    ("units: {pump: {}}\nstages:\n  s:\n    parallel:\n      - pump\n      - pumb #", "Did you mean 'pump'?"),
    ("units:\n  a: {}\n  b: {needs: power} #", "there is no unit or stage 'power'"),
    ("units:\n  a: {type: pump} #", "there is no type 'pump'"),
    ("units:\n  a: {needs: b} #\n  b: {needs: a}", "none can start: a -> b -> a"),
    ("units:\n  a: {needs: s} #\n  b: {}\nstages: {s: [a, b]}", "none can start: a -> s -> a"),
    ("stages:\n  s: [t]\n  t: [s] #", "in a circle: s -> t -> s"),
    ("types:\n  x: {type: y}\n  y: {type: x} #\nunits: {a: {type: x}}", "based on itself"),
    ("types: {x: {}}\nstages:\n  s:\n    trains: 3\n    series: x\n    capacity: 0.33 #", "add up to 0.99"),
    ("types: {x: {}}\nstages:\n  s: {trains: 2, series: x, capacity: 50} #", "share from 0 to 1"),
    ("types: {x: {}}\nstages:\n  s: {trains: 2, series: x, needed: 3} #", "3 trains are needed"),
    ("units: {a: {}}\nstages:\n  s: {trains: 2, series: a} #", "one particular unit"),
    ("units: {a: {}}\nstages:\n  s: {parallel: [a, a]} #", "listed twice"),
    (
        "types: {x: {}}\nstages:\n  s: {trains: 9000, series: {trains: 9000, series: x}} #",
        "more than 10,000 units",
    ),
    (
        FLOW + "wells:\n  w:\n    total: 9\n    shares: {oil: [0.9, 0.8], water: 0.1} #",
        "in year 2 the shares add up to 0.9",
    ),
    (FLOW + "wells:\n  w: {rates: {oil: [5]}} #", "covers 1 year, and the horizon 2"),
    (FLOW + "wells:\n  w: {rates: {oli: 5}} #", "Did you mean 'oil'?"),
    (FLOW + "wells:\n  w: {rates: {oil: [5, -1]}} #", "a number from 0"),
    ("products:\n  oil: bbl #\nwells: {w: {rates: {oil: 5}}}", "not the unit of a rate"),
    (WELL + "manifolds:\n  m: {wells: [w, v], throughput: 5, choking: {w: 0.5, v: 0.4}} #", "add up to 0.9"),
    (WELL + "manifolds:\n  m: {wells: [w, u], throughput: 5} #", "there is no well 'u'"),
    (
        WELL + "separators:\n  s:\n    into: {a: {oil: 1, water: 0.3}, b: {water: 0.6}} #",
        "shares of water add up to 0.9",
    ),
    (WELL + "units: {a: {}}\nstages:\n  s: {series: a, stream: gas} #", "there is no stream 'gas'"),
    (WELL + "units: {a: {}}\nstages:\n  s: {series: a, excess: lost} #", "other than oil"),
    (WELL + "units: {a: {}}\ntanks:\n  t: {volume: 9, outlet: a, throughput: 5} #", "up to 6 t/h"),
    (WELL + "units:\n  a: {fuel: 3} #", "come out of the product 'gas'"),
    ("units:\n  a: {team: crew} #", "there is no team 'crew'"),
    ("types:\n  x: {spare: seal} #\nunits: {a: {type: x}}", "there is no spare 'seal'"),
    ("units:\n  a: {campaign: summer} #", "there is no campaign 'summer'"),
    ("units:\n  a: {utility: true} #", "nothing needs 'a'"),
    ("units:\n  a: {repair: null} #", "has no repair"),
    ("units:\n  a: {mttf: 1s} #", "more than 1,000,000 jobs"),
    ("units:\n  a: {mttf: 5} #", "min, d and y work too"),
    ("units:\n  a: {mttf: 12e-6/h} #", "give its inverse"),
    ("units:\n  a: {mttr: 3h} #", "Did you mean 'repair'?"),
    ("units:\n  a: {failure_rate: 0.1/y} #", "law: exponential"),
    ("units:\n  a: {cost: 200,000} #", "a comma begins a new key"),
    ("units:\n  a: {life: {law: exponential, rate: 0.33}} #", "Write 0.33/y"),
    ("products: {oil: t/h}\nwells:\n  w: {rates: {oil: {peak: 5, decline: 10}}} #", "such as 0.5, 50%"),
    ("units:\n  a: {life: {law: weibull, mean: 1y}} #", "It needs shape and mean"),
    ("units:\n  a: {life: 1y, repair: 0, renews: nothing} #", "without end"),
    ("units:\n  a: {priority: {plant is dwon: 1, otherwise: 2}} #", "is not a condition"),
    ("units:\n  a: {when: b is down} #", "there is no unit or stage 'b'"),
    ("units:\n  a:\n    failures:\n      x: {mttf: 1y, from_state: y} #", "no working state 'y'"),
    (
        "units:\n  a:\n    repair:\n      tasks:\n        - {duration: 1d, limits: hs <= 2} #",
        "the study has none",
    ),
    ("units: {a: {}}\nspares:\n  s: {stock: 1} #", "either 'lead_time'"),
    ("units:\n  plant: {} #", "Rename it"),
    (
        WELL + "manifolds:\n  m:\n    wells: w\n    throughput: 5\n    choking:\n      w: 2 #",
        "(manifolds.m.choking.w)",
    ),
    (WELL + "export:\n  tankers: {capacity: 0.001, round_trip: 1d} #", "its capacity is in t"),
]


@pytest.mark.parametrize(("text", "words"), CASES, ids=[words for _, words in CASES])
def test_a_fault_is_named_with_its_line(cli, tmp_path, text, words):
    study = tmp_path / "study.yaml"
    study.write_text(HEAD + text)
    line = next(number for number, line in enumerate((HEAD + text).splitlines(), 1) if line.endswith("#"))
    outcome = cli("run", study)
    assert outcome.status == 2
    assert f"line {line} " in outcome.err
    assert words in outcome.err


def test_a_plant_with_too_many_modes_is_refused():
    modes = {f"mode {number}": fails(900, 1) for number in range(50)}
    with pytest.raises(InputError, match="more than 120,000 kinds of event"):
        once(10, units={"a": {"count": 1000, "failures": modes}})


def test_independent_faults_of_nested_parts_are_all_reported():
    with pytest.raises(InputError) as caught:
        Plant(
            horizon="2y",
            products={"oil": "t/h"},
            wells={"w": {"rates": {"oil": [-1, 5, "much"]}}},
            units={"a": {"priority": {"a is dwon": 1, "b is upp": 2, "otherwise": 3}}},
            stages={"s": [{"series": "a", "trains": 0, "bypass": 2}]},
        )
    assert {fault.where for fault in caught.value.faults} == {
        "wells.w.rates.oil.0",
        "wells.w.rates.oil.2",
        "units.a.priority.a is dwon",
        "units.a.priority.b is upp",
        "stages.s.series.0.trains",
        "stages.s.series.0.bypass",
    }


def faults_of(**keys):
    with pytest.raises(InputError) as caught:
        Plant(horizon="2y", **keys).run()
    return sorted(fault.where for fault in caught.value.faults)


def test_wrong_names_are_all_reported():
    assert faults_of(
        stages={"comp": {"trains": 2, "series": "compresor"}, "b": {"series": "pump", "needs": "powr"}},
        types={"compressor": fails(900, 1)},
        units={
            "pump": fails(900, 1) | {"team": "vesel", "spare": "tre", "campaign": "sumer"},
            "motor": {"mttf": "1y"},
            "fan": {"type": "blower"},
        },
        teams={"vessel": {"vessel": "dsv"}},
        campaigns={"summer": {"every": "1y", "duration": "1d", "stops": ["pump", "moter"]}},
    ) == [
        "campaigns.summer.stops.1",
        "stages.b.needs.0",
        "stages.comp.series.0",
        "teams.vessel.vessel",
        "units.fan.type",
        "units.motor",
        "units.pump.campaign",
        "units.pump.spare",
        "units.pump.team",
    ]


def test_a_wrong_name_that_has_no_effect_is_no_fault():
    stages = {"pod": {"series": "pump", "module": {"repair": "1d"}}}
    plant = Plant(horizon="2y", histories=2, stages=stages, units={"pump": {"mttf": "1y", "team": "nobody"}})
    assert plant.run().histories == 2


def test_a_wrong_name_brings_no_faults_after_it():
    assert faults_of(
        stages={"pod": {"series": ["vlave", "pmup"], "module": {"repair": "1d"}}},
        types={"pump": {"mttf": "1y"}},
        units={"valve": {"mttf": "1y"}, "fan": fails(900, 1) | {"needs": "pod/pump"}},
    ) == ["stages.pod.series.0", "stages.pod.series.1"]


def test_what_nothing_uses_is_pointed_out():
    plant = {
        "teams": {"crew": {}},
        "spares": {"seal": {"stock": 1, "lead_time": "1d"}},
        "campaigns": {"c": {"every": "1y"}},
        "types": {"pump": fails(5, 1)},
    }
    warnings = " ".join(once(10, units={"a": fails(5, 1), "b": {}}, **plant).warnings)
    assert all(name in warnings for name in ("'crew'", "'seal'", "'c'", "'pump'", "'b' never fails"))


def test_any_name_stays_text(cli, tmp_path):
    study = tmp_path / "study.yaml"
    study.write_text(
        HEAD + 'units: {"<b>é $x$": {}, "=1+1": {needs: "<b>é $x$"}, 7: {when: "=1+1 is up"}, if: {}}',
        "utf-8",
    )
    found = cli("run", study, "--json", "--out", tmp_path).json
    assert [unit["name"] for unit in found["units"]] == ["<b>é $x$", "=1+1", "7", "if"]
    assert "<b>é" not in (tmp_path / "report.html").read_text("utf-8")
