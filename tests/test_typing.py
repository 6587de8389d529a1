"""mypy on users' code, with its default settings: it accepts the manual and rejects misspellings."""

import os
import re
import subprocess
import sys
from collections import defaultdict

import pytest

from tests.test_manual import ROOT, blocks

START = 'import metops\nrecord = metops.example_record().sel(time=slice("2017", "2019"))\n'

# Each is given to mypy as it is, and again with its first key misspelt.
STUDIES = {
    "Operation": """metops.Operation(
        starts="24h",
        within=["2d", "4d"],
        tasks=[
            metops.Task(name="Lift", duration="8h", limits=["hs <= 1.5", "wind <= 25 kn"]),
            metops.Repeat(repeat=2, tasks=[metops.Task(duration="3h", limits="hs <= 2")]),
            {"duration": "2h"},
        ],
    )""",
    "Parallel": """metops.Parallel(
        starts="30d",
        resources={"crane": 1},
        sequences=[{"name": "Barge", "tasks": [{"duration": "8h", "limits": "hs <= 2", "needs": "crane"}]}],
    )""",
    "Offloading": """metops.Offloading(
        production_rate="21000/d",
        transfer_rate="10000/h",
        storage=300_000,
        tankers=metops.Tanker(capacity=450_000, round_trip="3d", limits=["hs <= 4.5"]),
    )""",
    "Plant": """metops.Plant(
        horizon="5y",
        histories=10,
        teams={"crew": metops.MaintenanceTeam(mobilisation="2d")},
        units={"pump": metops.EquipmentUnit(mttf="1y", repair="3d", team="crew")},
    )""",
    "PetriNet": """metops.PetriNet(
        horizon="5y",
        histories=10,
        places={"up": 1, "down": 0},
        transitions={
            "fails": metops.Transition(inputs="up", outputs="down", delay={"law": "exponential", "mean": "1y"}),
            "mended": metops.Transition(inputs="down", outputs="up", delay="3d"),
        },
        indicators={"availability": metops.Indicator(average="up")},
    )""",
    "Spares": """metops.Spares(
        trees=50, failure_rate="0.1/y", life="20y", production="5000/d", price=80, closure="100d",
        transit="2d", inspection="1d", replacement="3d", refurbishment="90d", spare_price=6e6,
        service_level=0.97, owned={"day_rate": 100_000, "yearly_cost": 2e7},
        hired=metops.VesselContract(day_rate=300_000, mobilisation="90d"),
    )""",
    "Grouping": """metops.Grouping(
        horizon="3y",
        setup_cost=40_000,
        downtime_rate=25_000,
        components=[
            metops.Component(
                name="Pump", shape=2, scale="2y",
                repair=metops.ComponentJob(duration="4d", fixed_cost=150_000),
                perfect={"duration": "1d", "day_rate": 30_000},
            )
        ],
    )""",
}
MANUAL = {
    f"{page.stem}_{number}": text
    for page in (ROOT / "README.md", ROOT / "docs" / "tutorial.md")
    for number, (language, _, text) in enumerate(blocks(page))
    if language == "python"
}
RIGHT = MANUAL | {name: f"{START}{study}.run(record).figures()" for name, study in STUDIES.items()}

# The code, and the word that mypy must object to.
MISSPELT = {
    "key_of_a_part": ('metops.Task(duration="8h", limts=["hs <= 2"])', "limts"),
    "option_of_read_record": ('metops.read_record("site.csv", timezon="UTC")', "timezon"),
    "option_of_find_windows": ('metops.find_windows(record, "hs <= 2", "24h", max_gaps="3h")', "max_gaps"),
    "attribute_from_run_study": (f"metops.run_study({STUDIES['Operation']}).by_mnth", "by_mnth"),
    "name": ("metops.no_such_name()", "no_such_name"),
    "result_attribute": (STUDIES["Operation"] + ".run(record).by_mnth", "by_mnth"),
    "figure_method": (STUDIES["Operation"] + '.run(record).figures()["cost"].save_fig("a.png")', "save_fig"),
    **{f"key_of_{name}": (study.replace("(", '(nme="A",', 1), "nme") for name, study in STUDIES.items()},
}


@pytest.fixture(scope="module")
def errors(tmp_path_factory):
    """mypy's errors by file, from one run outside the checkout."""
    folder = tmp_path_factory.mktemp("users_code")
    for name, code in (RIGHT | {name: START + code for name, (code, _) in MISSPELT.items()}).items():
        (folder / f"use_{name}.py").write_text(code, "utf-8")
    # On PYTHONPATH, the package is to mypy what an installed one is.
    run = subprocess.run(
        [sys.executable, "-m", "mypy", "--config-file=", "."],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1, run.stdout + run.stderr
    found = defaultdict(list)
    for name, message in re.findall(r"^(?:use_)?(\S+)\.pyi?:\d+: error: (.*)", run.stdout, re.M):
        found[name].append(message)
    return found


def test_mypy_accepts_right_code_and_rejects_each_misspelling(errors):
    """One test, so that parallel workers do not each run mypy."""
    assert len(MANUAL) >= 2
    assert {name: messages for name, messages in errors.items() if name not in MISSPELT} == {}
    for name, (_, word) in MISSPELT.items():
        assert [f'"{word}"' in message for message in errors[name]] == [True], (name, errors[name])


@pytest.mark.parametrize("name", STUDIES)
def test_what_mypy_accepts_is_a_valid_study(name):
    names = {}
    exec(f"import metops\nstudy = {STUDIES[name]}", names)
    assert type(names["study"]).__name__ == name
