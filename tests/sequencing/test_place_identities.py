"""Studies with routes that must give the times of other studies."""

import copy
from collections import Counter

import numpy as np
import pytest
from pytest import approx

import metops
from tests import grids
from tests.sequencing.place_cases import FEATURES, OWN, STEADY, TABLE, PlaceCase, Site, in_ticks, starts_of
from tests.sequencing.plan_cases import as_text, every_entry, hours, one_of
from tests.sequencing.test_place_reference import CLOSE, NAMED_CAUSES, WHOLE_RECORDS, finished_case

ROUTE_KEYS = ("route", "speed", "reverse")
ALPHA_RULES = (
    {"rule": "alpha", "factor": 0.8},
    {"rule": "alpha", "factor": 0.8, "planned": "5h", "contingency": "30min"},
    {"rule": "alpha", "table": "4-2", "contingency": "1h"},
)


def case_with_a_voyage(seed, features):
    while not (case := PlaceCase(seed, features)).voyages:
        seed += 100_000
    return case


def assert_same_times(found, expected):
    assert found.runs.index.equals(expected.runs.index)
    assert found.runs["censored"].tolist() == expected.runs["censored"].tolist()
    assert found.runs["elapsed_hours"].tolist() == approx(expected.runs["elapsed_hours"].tolist(), **CLOSE)
    assert found.duration_hours == approx(expected.duration_hours, **CLOSE)


def causes(result):
    found = result.lost_by_cause.groupby(["task", "cause"])["hours"].sum()
    return found[found > 1e-4].to_dict()


def losses(result):
    """A voyage blames the limit of a later leg where a plain task finds the calm too short."""
    found = Counter()
    for (task, cause), lost in causes(result).items():
        found[task, cause if cause in NAMED_CAUSES else "waiting"] += lost
    return dict(found)


def linked_members(case):
    return [member for entry, _ in every_entry(case.keys["tasks"]) for member in entry.get("linked", ())]


def make_plain(case, voyage):
    """The task at one site that takes as long, and is as much slowed."""
    length = sum(ticks for _, ticks, _, _ in case.stretches(voyage))
    slow = [voyage["reduced_rate"]] if "reduced_rate" in voyage else []
    if voyage["speed"] == TABLE:
        slow += [{"when": "hs > 1", "rate": 0.75}, {"when": "hs > 2", "rate": 0.5}]
    for key in ROUTE_KEYS:
        del voyage[key]
    voyage |= {"duration": as_text(length), "site": "b", "learning": 1, "reduced_rate": slow}


def voyages_in_one_weather(seed):
    case = case_with_a_voyage(seed, FEATURES - {"havens", "speeds"})
    for name in case.sites:
        case.sites[name] = case.sites["b"]
    for site in case.keys["sites"].values():
        site["weather"] = case.sites["b"].record
    for voyage in case.voyages:
        voyage["speed"] = TABLE if case.random.random() < 0.4 else STEADY[0]
        if voyage not in linked_members(case) and case.random.random() < 0.4:
            voyage["forecast"] = ALPHA_RULES[case.random.integers(len(ALPHA_RULES))]
    return case


def assert_voyages_are_plain_tasks(case):
    # With several runs, censoring weighs each leg's lost time apart. So the causes are those of one run.
    sailed, sailed_once = case.operation(), case.operation(starts="1000h")
    for voyage in case.voyages:
        make_plain(case, voyage)
    assert_same_times(sailed, case.operation())
    plain = case.operation(starts="1000h")
    assert sailed_once.stops == approx(plain.stops, nan_ok=True)
    assert losses(sailed_once) == approx(losses(plain), **CLOSE)


@pytest.mark.parametrize("seed", range(5000, 5006))
def test_a_route_whose_sites_hold_one_record_is_a_plain_task(seed):
    assert_voyages_are_plain_tasks(voyages_in_one_weather(seed))


@pytest.mark.parametrize("seed", range(5500, 5503))
def test_a_route_whose_cells_hold_one_record_is_a_plain_task(seed, tmp_path):
    case, axis = voyages_in_one_weather(seed), np.arange(-0.63, 0.7, 0.21)
    one = case.sites["b"].record
    cells = {
        name: np.tile(one[name].values[:, None, None], (axis.size, axis.size)) for name in ("hs", "wind")
    }
    path = grids.save(grids.grid(axis, axis, one["time"].values, **cells), tmp_path / f"{seed}.nc")
    for route in case.keys["routes"].values():
        del route["sites"]
        route["weather"] = str(path)
    assert_voyages_are_plain_tasks(case)


def as_linked_groups(case, voyage):
    """One for each passage."""
    kept = {key: voyage[key] for key in voyage.keys() & {"limits", "reduced_rate"}}
    passages = [[]]
    for site, ticks, _, haven in case.stretches(voyage):
        passages[-1].append(kept | {"site": site, "duration": as_text(ticks), "learning": 1})
        if haven:
            passages.append([])
    for legs in passages:
        legs[0]["start_limits"] = voyage.get("start_limits", [])
        reserve = voyage.get("contingency", "0h")
        if reserve.endswith("%"):
            reserve = as_text(sum(in_ticks(leg["duration"]) for leg in legs) * int(reserve[:-1]) / 100)
        legs[-1]["contingency"] = reserve
    forecast = {"forecast": voyage.get("forecast", "perfect")}
    return [(legs[0] if len(legs) == 1 else {"linked": legs}) | forecast for legs in passages]


@pytest.mark.parametrize("seed", range(6000, 6006))
def test_at_a_steady_speed_a_voyage_is_a_linked_group_of_its_legs(seed):
    case = case_with_a_voyage(seed, FEATURES - {"speeds", "linked", "shelter", "interruptions"})
    for voyage in case.voyages:
        voyage["mode"] = "single_pass"
        voyage.pop("restart_delay", None)
        if case.random.random() < 0.3:
            voyage["forecast"] = ALPHA_RULES[case.random.integers(len(ALPHA_RULES))]
    sailed = case.operation()
    for voyage in case.voyages:
        block = {"name": voyage["name"], "tasks": as_linked_groups(case, voyage)}
        voyage.clear()
        voyage |= block
    assert_same_times(sailed, case.operation())


@pytest.mark.parametrize("seed", range(7000, 7005))
def test_one_sequence_in_parallel_is_the_operation(seed):
    case = case_with_a_voyage(seed, FEATURES)
    for entry, _ in every_entry(case.keys["tasks"]):
        if "duration" in entry and case.random.random() < 0.4:
            entry["duration"] = one_of(1, in_ticks(entry["duration"]), 7)
    options = {"starts": ("repeat", as_text(13))[seed % 2], "seed": seed}
    single = case.operation(**options)
    on_the_sequence = ("tasks", "breaks", "breakdown", *(["shelter"] if seed % 4 < 2 else []))
    tasks = copy.deepcopy(case.keys["tasks"])
    for entry in tasks[seed % 3 :]:
        entry["needs"] = "tug"  # which sends it the long way through the net
    parallel = case.parallel(on_the_sequence, tasks=tasks, resources=["tug"], **options)
    assert_same_times(parallel, single)
    assert causes(parallel) == approx(causes(single), **CLOSE)
    sequence = parallel.sequences.iloc[0]
    assert sequence["stops"] == approx(single.stops, nan_ok=True)
    if single.shelter_trips is not None:
        assert sequence["shelter_trips"] == approx(single.shelter_trips, nan_ok=True)
    if single.worst_sea_waited is not None:
        assert sequence["worst_sea_waited.mean"] == approx(single.worst_sea_waited["mean"], nan_ok=True)


@pytest.mark.parametrize("seed", range(8000, 8004))
def test_a_voyage_linked_to_random_durations_fits_what_was_drawn(seed):
    """Each run must be that of the reference with one of the times."""
    case = case_with_a_voyage(seed, FEATURES - {"linked", "blocks", "alpha", "shelter", "interruptions"})
    voyage = {key: value for key, value in case.voyages[0].items() if key != "restart_delay"}
    if case.waypoints[voyage["route"]][1]:
        voyage = {key: voyage[key] for key in voyage if key not in ("start_limits", "contingency")}
    lift = {
        "name": "Lift",
        "mode": "single_pass",
        "site": "a",
        "limits": ["hs <= 3"],
        "duration": one_of(1, 6),
    }
    members = [lift, voyage | {"mode": "single_pass"}]
    case.keys["tasks"] = [{"linked": members[:: 1 if seed % 2 else -1]}]
    result = case.operation(starts=as_text(53), replications=3)
    possible = []
    for ticks in (1, 6):
        lift["duration"] = as_text(ticks)
        case.read()
        runs = {start: case.reference(start)[0] for start in set(starts_of(result))}
        possible.append([approx(hours(runs[start].now - start), **CLOSE) for start in starts_of(result)])
    assert all(found in each for found, *each in zip(result.runs["elapsed_hours"], *possible, strict=True))


def for_a_year(site):
    """Calm for a day, then the site's weather, and then calm again."""
    in_a_day = 96 // site.step
    calm = np.ones(in_a_day), np.ones(366 * in_a_day)
    series = {name: np.concatenate([calm[0], values, calm[1]]) for name, values in site.series.items()}
    return Site(site.step, 0, series).record


@pytest.mark.parametrize("seed", range(9000, 9003))
def test_a_net_s_delay_and_a_plant_s_repair_take_what_the_reference_does(seed):
    case, state = finished_case(seed, WHOLE_RECORDS - {"interruptions", "trend"})
    tasks = [{key: case.keys[key] for key in case.keys.keys() & {"tasks", "shelter"}}]
    sites = {
        name: site | {"weather": for_a_year(case.sites[name])} for name, site in case.keys["sites"].items()
    }
    shared = {"sites": sites, "routes": case.keys["routes"], "histories": 1, "year_start": 1}
    own = for_a_year(case.sites[OWN]) if case.has_own else None
    net = metops.PetriNet(
        places={"at_work": 1},
        transitions={"done": {"inputs": "at_work", "delay": {"tasks": tasks}}},
        indicators={"taken": {"final": "integral(at_work)"}},
        horizon="10d",
        start="2 Jan",
        **shared,
    )
    assert net.run(own).indicators["mean"].item() == approx(hours(state.now), **CLOSE)
    horizon = 24 + hours(state.now) + 1
    units = {"pump": {"life": "24h", "repair": {"tasks": tasks}}}
    plant = metops.Plant(units=units, horizon=f"{horizon:.4f}h", **shared).run(own)
    assert plant.to_dict()["production_availability"]["mean"] == approx(25 / horizon, abs=1e-5)
