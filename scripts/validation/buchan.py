"""The published offloading study, on the stand-in weather."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from scripts.validation.harness import Check, Samples, Section, figures, run_example, yes
from scripts.wombat import reference_record

TITLE = "The Buchan field"
BUCHAN = figures("buchan")
DOWNTIMES = {"production_downtime": "Production", "tanker_downtime": "Tanker"}
PARTS = ("total", "weather", "other")
TOLERANCE = 0.25  # points; the separate calculation moves in whole hours


@cache
def _run(record: Path, case: str, *changes: tuple[str, Any], factor: float = BUCHAN["hs_factor"]) -> Any:
    weather = {"weather": {"files": str(record), "scale": {"hs": factor}}, "confidence": False}
    return run_example(BUCHAN["case"][case]["example"], weather | dict(changes))


def _per_cent(result: Any, name: str) -> list[float]:
    return [100 * getattr(result, name)[part] for part in PARTS]


def _lost(result: Any) -> float:
    return 100 * result.production_downtime["total"]


def downtimes(record: Path) -> Iterator[Check]:
    for name, words in DOWNTIMES.items():
        for case, given in BUCHAN["case"].items():
            found, published = _per_cent(_run(record, case), name), [given[name][part] for part in PARTS]
            yield Check(
                f"{words}, {case.upper()}",
                found,
                published,
                given["recomputed"][name],
                TOLERANCE,
                close_within=BUCHAN["tolerance"],
            )


def effects(record: Path, key: str, value: Any) -> list[float]:
    """On production downtime in each case, in points."""
    return [_lost(_run(record, case, (key, value))) - _lost(_run(record, case)) for case in BUCHAN["case"]]


def alternatives(record: Path) -> Iterator[Check]:
    for key, value in BUCHAN["alternatives"].items():
        changes = effects(record, key, value)
        moves = f"{changes[0]:+.1f} / {changes[1]:+.1f}"
        case = f"`{key}={value}` moves it by at most {BUCHAN['most_change']} points ({moves})"
        yield Check(case.replace("-", "−"), yes(max(map(abs, changes)) <= BUCHAN["most_change"]), "yes")


def section(samples: Samples) -> Section:
    record, cases = reference_record(), BUCHAN["case"]
    yield f"""The two cases of the [offloading examples](offloading.md#the-buchan-field), from Standing's study, against
        it and a separate hourly simulation. Downtime is in per cent of the time, as total / weather / other; "close" is
        within {BUCHAN["tolerance"]} points on all three. The stand-in weather was **fitted** to the
        {cases["a"]["production_downtime"]["weather"]} % of production A, and nothing else is tuned. Every total is
        close, and so is the tankers' split between weather and other in A. In B, they wait less on weather than in
        the source. It is **assumed** that mooring and reconnection, once begun, go on up to the disconnecting limit."""
    riser, published = _run(record, "a").production_downtime["weather"], cases["a"]["production_downtime"]
    yield Check("Production, A: weather alone", 100 * riser, published["weather"], fitted=True)
    yield from downtimes(record)
    unscaled = {case: _run(record, case, factor=1) for case in cases}
    for name, words in DOWNTIMES.items():
        for case, given in cases.items():
            found, label = (
                _per_cent(unscaled[case], name),
                f"{words}, {case.upper()}, without the fitted factor",
            )
            yield Check(label, found, independent=given["unscaled"][name], tolerance=TOLERANCE)
    yield """Production downtime in other terms, for A / B. The source did not try storage, and the transfer rate of
        10,000 bbl/h is **assumed**."""
    for case, given in cases.items():
        other, found = given["other_source"], _lost(_run(record, case))
        yield Check(other["name"], found, other["production_downtime"], close_within=BUCHAN["tolerance"])
    yield from alternatives(record)
    for storage in (50_000, 150_000):
        yield Check(
            f"`storage={storage}`",
            [_lost(_run(record, case, ("storage", storage))) for case in cases],
            decimals=1,
        )
