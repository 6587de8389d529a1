"""A result's charts as matplotlib figures."""

import subprocess
import sys

import matplotlib
import pytest
from matplotlib.figure import Figure

import metops
from metops.reports.document import Chart, Document, Section
from metops.reports.figures import INK
from metops.studies.examples import example_path
from tests.test_interface import QUICK

PNG = b"\x89PNG"
# Users' programs hold these names, so a section with a chart keeps its title.
TIMES = ["duration_by_start_month", "chance_of_finishing"]
RUNS = ["a_typical_run_and_a_bad_one", "a_typical_run_and_a_bad_one_2"]
NAMES = {
    "installation": [*TIMES, "lost_time_by_task_and_cause", *RUNS],
    "feeder-barges": [*TIMES, "lost_time_by_sequence_and_cause", *RUNS],
    "buchan-a": ["by_month", "by_year", "timelines", "timelines_2"],
    "three-units-net": ["results", "the_net"],
    "three-units": ["production", "production_2", "losses"],
    "spare-trees": ["demand_for_spares", "the_closure"],
    "tree-maintenance": ["the_plan", "other_ways_to_maintain_it", "the_number_of_visits", "published_plan"],
}


@pytest.fixture(scope="module")
def record():
    return metops.example_record().sel(time=slice("2017", "2019"))


def test_charts_are_named_after_their_sections():
    a, b, c = (Chart(caption, print) for caption in "abc")
    sections = [Section("By month", [a, "text", b]), Section("Notes", []), Section("Cost, and time", [c])]
    named = Document("Title", "Answer", sections=sections).charts()
    assert list(named.items()) == [("by_month", a), ("by_month_2", b), ("cost_and_time", c)]


@pytest.mark.parametrize("example", QUICK)
def test_each_kind_gives_the_figures_of_its_report(example):
    figures = metops.run_study(example_path(example), set=QUICK[example]).figures()
    assert all(isinstance(figure, Figure) and figure.axes for figure in figures.values())
    assert list(figures) == NAMES[example]


def test_a_figure_keeps_the_style_and_leaves_the_users_alone(record, tmp_path):
    before = dict(matplotlib.rcParams)
    task = metops.Task(name=r"Lift $\at 5$", duration="8h", limits="hs <= 1.5")  # not valid as mathematics
    figures = metops.Operation(tasks=[task], starts="10d").run(record).figures()
    for name, figure in figures.items():
        figure.savefig(tmp_path / f"{name}.png", dpi=30)
        assert (tmp_path / f"{name}.png").read_bytes().startswith(PNG)
    first = figures["duration_by_start_month"]
    assert {label.get_color() for label in first.axes[0].get_yticklabels()} == {INK}
    assert first._repr_png_().startswith(PNG)
    assert dict(matplotlib.rcParams) == before


def test_pyplot_is_not_loaded():
    code = (
        "import sys, metops; record = metops.example_record().sel(time='2019');"
        "print(len(metops.inspect_record(record).figures()) > 0, 'matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "False"]
