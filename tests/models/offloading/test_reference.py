from fractions import Fraction

import numpy as np
import pytest
from pytest import approx

from metops import run_offloading
from tests.making import persistent_hs, record
from tests.models.offloading.reference import Reference

SECOND = 1 / 3600  # the kernel rounds each filling time up to a millisecond, and those add up


def random_field(seed):
    """The same field for metops and for the reference. Odd amounts keep unrelated events from coinciding."""
    random = np.random.default_rng(seed)

    def whole(low, high):
        return int(random.integers(low, high))

    def odd(low, high):
        return Fraction(whole(low * 9973, high * 9973), 9973)

    def limits():
        part = {"limit": whole(15, 35) / 10, "start": whole(10, 30) / 10}
        keys = {"limits": [f"hs <= {part['limit']}"], "start_limits": [f"hs <= {part['start']}"]}
        for name, key in (("shift", "limits"), ("start_shift", "start_limits")):
            part[name] = range(24)
            if seed % 2 and whole(0, 2):
                part[name] = range(whole(1, 9), whole(15, 24))
                keys[key].append(f"time in {part[name].start}:00..{part[name].stop}:00")
        return part, keys

    storage = odd(100, 3000) * whole(0, 2)
    pumps = whole(60, 500) * bool(storage or whole(0, 2))
    reference = {"rate": 100, "storage": storage, "transfer_rate": pumps, "buoys": whole(1, 4)}
    written = {
        "production_rate": "2400/d",
        "storage": float(storage),
        "buoys": reference["buoys"],
        "tankers": [],
    }
    written |= {"transfer_rate": f"{pumps}/h"} if pumps else {}
    reference |= {"equipment": {}, "tankers": []}
    for name in ("riser", "process"):
        if whole(0, 3):
            part, keys = limits()
            reference["equipment"][name] = part | {"delay": Fraction(whole(0, 12), 2)}
            written[name] = keys | {"restart_delay": f"{float(reference['equipment'][name]['delay'])}h"}
    for _ in range(whole(1, 3)):
        tanker, keys = limits()
        tanker |= {"capacity": odd(500, 4000), "trip": whole(3, 40), "mooring": Fraction(whole(0, 8), 2)}
        tanker |= {
            "early": Fraction(whole(0, 5), 4),
            "min_stock": storage * Fraction(whole(0, 3), 2) * whole(0, 2),
        }
        keys |= {"round_trip": f"{tanker['trip']}h", "mooring_time": f"{float(tanker['mooring'])}h"}
        keys |= {"capacity": float(tanker["capacity"]), "min_stock": float(tanker["min_stock"])}
        written["tankers"].append(keys | {"early_departure": float(tanker["early"]), "count": whole(1, 3)})
        reference["tankers"] += [tanker] * written["tankers"][-1]["count"]
    hs = persistent_hs(400, seed, 0.9)
    for gap in random.integers(0, hs.size, whole(0, 4)):
        hs[gap : gap + whole(1, 30)] = np.nan
    return hs, written, reference


@pytest.mark.parametrize("seed", range(24))
def test_random_fields_equal_the_reference(seed):
    hs, written, described = random_field(seed)
    result = run_offloading(record(hs=hs, start="2001-01-25"), max_gap="0", **written)
    known = hs[~np.isnan(hs)]
    reference = Reference((np.flatnonzero(~np.isnan(hs)) % 24).tolist(), known.tolist(), **described)

    lost = result.lost_by_cause.set_index("cause")["downtime"] * known.size
    assert lost.to_dict() == approx({cause: float(reference.lost[cause]) for cause in lost.index}, abs=SECOND)
    assert result.production_downtime["total"] * known.size == approx(
        float(reference.lost.total()), abs=SECOND
    )
    for (_, found), tanker in zip(result.tankers.iterrows(), reference.tankers, strict=True):
        for state, share in found.filter(regex="^time").items():
            assert share * known.size == approx(float(tanker.hours[state.removeprefix("time.")]), abs=SECOND)
        assert found["disconnections_per_year"] * result.years == approx(tanker.off)
    assert (result.stoppages_per_year * result.years).to_dict() == approx(dict(reference.stoppages))
    assert result.sailings["volume"].tolist() == approx([float(v) for *_, v in reference.sailings], abs=0.1)
    assert result.sailings["tanker"].tolist() == [result.tankers.index[i] for _, i, _ in reference.sailings]
    assert result.volumes["in_storage"] == approx(float(reference.stock), abs=0.1)


@pytest.mark.parametrize("seed", range(100, 106))
def test_oil_and_time_are_conserved(seed):
    hs, written, _ = random_field(seed)
    result = run_offloading(record(hs=hs, start="2001-01-25"), max_gap="0", **written)
    volumes, known = result.volumes, np.isfinite(hs).sum()
    assert volumes["potential"] == 100 * known
    assert volumes["produced"] + volumes["lost"] == approx(volumes["potential"], rel=1e-12)
    assert volumes[["shipped", "in_storage", "in_tankers"]].sum() == approx(volumes["produced"], rel=1e-12)
    assert result.tankers.filter(regex="^time").sum(axis=1).tolist() == approx([1] * len(result.tankers))
    for table in (result.by_month, result.by_year):
        assert table[["produced", "shipped"]].sum().tolist() == approx(
            volumes[["produced", "shipped"]].tolist()
        )

    timeline = result.timeline("2001-01-25", "400h")
    for name, tanker in result.tankers.iterrows():
        hours = timeline[timeline["part"] == name].groupby("state")["hours"].sum()
        assert hours.sum() == approx(known)
        assert hours.to_dict() == approx({state: tanker[f"time.{state}"] * known for state in hours.index})
    contents = result.contents("2001-01-25", "400h").max()
    assert (
        contents <= np.array([written["storage"], *(t.capacity for t in result.study.each_tanker)]) + 1e-3
    ).all()
