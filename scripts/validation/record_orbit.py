"""Run ORBIT, in an environment of its own, and rewrite data/orbit.toml with its hours from each start.

python -m scripts.validation.record_orbit
"""

import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path

import metops
from metops.core.files import replacing
from scripts.benchmarks.harness import run_peer
from scripts.validation.harness import ROOT
from scripts.validation.orbit_studies import ORBIT_RELEASE
from scripts.wombat import reference_record

HEADING = f"""\
# The hours that ORBIT (National Laboratory of the Rockies, Apache-2.0; {ORBIT_RELEASE}) gives for a campaign, from
# starts that are `days_apart`, beginning with the record's first sample. `make orbit-figures` rewrites this file.
# The inputs are in scripts/benchmarks/peers/run_orbit.py.
#
# `hours` is with each task's duration rounded up to whole hours, and `unrounded` is without that. `ties_in_order` is
# like `hours`, but of two feeders that arrive at the same instant the first is always served first.
"""

# The record, the campaign, the number of starts and the days between them. Starts 270 days apart fall in all seasons.
CASES = [
    ("North Sea", "monopiles", 40, 270),
    ("North Sea", "turbines", 40, 270),
    ("North Sea", "feeders", 40, 270),
    ("North Sea", "feeders", 270, 54),
    ("bundled", "monopiles", 40, 270),
    ("bundled", "turbines", 40, 270),
    ("bundled", "feeders", 200, 54),
]


def _case(path: Path, record: str, campaign: str, starts: int, days_apart: int) -> Iterator[str]:
    yield f'\n[[case]]\nrecord = "{record}"\ncampaign = "{campaign}"\ndays_apart = {days_apart}'
    variants: dict[str, list[str]] = {"hours": []}
    if campaign == "feeders":
        variants["ties_in_order"] = ["--ties-in-order"]
    else:
        variants["unrounded"] = ["--unrounded"]
    for key, flags in variants.items():
        found = run_peer("orbit", [ORBIT_RELEASE], path, campaign, starts, days_apart, *flags)
        numbers = ", ".join(f"{hours:g}" for hours in found["elapsed"])
        yield f"{key} = [\n{textwrap.indent(textwrap.fill(numbers, 116), '  ')},\n]"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = {"North Sea": reference_record(), "bundled": Path(folder) / "bundled.csv"}
        metops.example_record().to_dataframe().to_csv(paths["bundled"])
        lines = [line for case in CASES for line in _case(paths[case[0]], *case)]
    with replacing(ROOT / "data" / "orbit.toml") as draft:
        draft.write_text(HEADING + "\n".join(lines) + "\n", "utf-8")


if __name__ == "__main__":
    main()
