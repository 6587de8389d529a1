"""Plants for tests. Most use fixed lives, so that one history can be worked out by hand."""

import copy

from metops import run_plant
from metops.studies.examples import example_path
from metops.studies.source import read_study_file


def example(name):
    study = copy.deepcopy(read_study_file(example_path(name)).data)
    return {key: value for key, value in study.items() if key not in ("kind", "weather")}


def once(hours, record=None, **plant):
    return run_plant(record, **plant, horizon=f"{hours}h", histories=1)


def fails(after, repair, **more):
    return {"life": f"{after}h", "repair": f"{repair}h", **more}


def hours_lost(result, by="losses_by_cause"):
    """In hours of full production, for a plant whose failure-free rate is steady."""
    hours = result.study.horizon.total_seconds() / 3600
    return {name: round(lost * hours, 6) for name, lost in getattr(result, by)["lost"].items()}
