"""What users' programs rely on. A line of interface.txt may gain words once it is released, but never lose one.

To add what is new to it: `python -m tests.test_interface`.
"""

import importlib
import inspect
import pickle
import pkgutil
import re
from functools import reduce
from pathlib import Path

import pytest

import metops
from metops.persistence.maps.result import MapQuestion
from metops.persistence.windows import WindowQuestion
from metops.records.options import ReadOptions
from metops.studies.examples import example_path
from metops.studies.registry import KINDS, study_class
from metops.synthesis.estimate import Estimation
from metops.synthesis.fitting import Fitting
from metops.synthesis.options import Generator
from scripts.build_docs import DOCS, commands, parameters_of, public, study_models, written_files

PINNED = Path(__file__).with_name("interface.txt")
OPTIONS = {
    "read_record and inspect_record": ReadOptions,
    "find_windows": WindowQuestion,
    "map_windows": MapQuestion,
    "synthesize and write_persistence_table": Generator,
    "fit_weibull": Fitting,
    "estimate_persistence": Estimation,
}

STATS = ["count", "censored", "mean", "std", "min", "max", "p10", "p50", "p90"]
ESTIMATE = ["mean", "standard_error"]
JSON_KEYS = {
    "operation": {
        "elapsed_hours": STATS,
        "by_month.12": STATS,
        "tasks.0": ["name", "elapsed_hours", "lost_hours", "active_fraction"],
        "": ["active_fraction"],
    },
    "parallel": {"elapsed_hours": STATS, "by_month.6": STATS},
    "offloading": {f"{what}_downtime": ["total", "weather", "other"] for what in ("production", "tanker")},
    "petri": {"indicators.availability": ESTIMATE},
    "plant": {"availability": ESTIMATE, "production_availability": ESTIMATE, "losses.0": ["name", "share"]},
    "spares": {"": ["stock", "total_cost"]},
    "grouping": {"": ["cost", "availability"]},
}
PROVENANCE = ["kind", "warnings", "inputs", "conventions", "seed", "metops_version", "format_version"]
QUICK = {
    "installation": {"starts": "30d"},
    "feeder-barges": {"starts": "30d"},
    "buchan-a": {"weather.years": 5},
    "three-units-net": {"histories": 2},
    "three-units": {"histories": 2},
    "spare-trees": {"simulate": False},
    "tree-maintenance": {"effort": 0.1, "max_visits": 2},
}


def documented_attributes(result_class):
    section = inspect.getdoc(result_class).partition("Attributes\n----------\n")[2].partition("\n---")[0]
    return [name for names in re.findall(r"^(\w[\w, ]*) :", section, re.M) for name in names.split(", ")]


def surface():
    for name in metops.__all__:
        if name in public("Results"):  # users read results, and do not make them
            yield f"metops.{name} has:", sorted(documented_attributes(getattr(metops, name)))
            continue
        plain = [each.replace(annotation=each.empty) for each in parameters_of(name)]
        words = [str(each).partition("=")[0] + "=" * (each.default is not each.empty) for each in plain]
        yield f"metops.{name}:", words
        if inspect.isclass(found := getattr(metops, name)) and not hasattr(found, "model_fields"):
            yield f"metops.{name} has:", sorted(each for each in vars(found) if not each.startswith("_"))
    for names, model in OPTIONS.items():
        yield f"options of {names}:", sorted(model.model_fields)
    for name, command in commands().items():
        options = [each for each in command.params if each.param_type_name == "option"]
        yield f"metops {name}:", sorted(flag for each in options for flag in each.opts + each.secondary_opts)
    for kind in KINDS:
        yield f"kind {kind}:", sorted(study_class(kind).model_fields)


def test_names_arguments_flags_and_keys_are_the_pinned_ones():
    assert [" ".join([name, *words]) for name, words in surface()] == PINNED.read_text("utf-8").splitlines()


def test_the_reference_the_keys_and_the_schema_are_what_make_docs_writes():
    stale = [name for name, text in written_files().items() if (DOCS / name).read_text("utf-8") != text]
    assert stale == []


def test_the_package_lists_its_names_and_its_version():
    assert dir(metops) == sorted([*metops.__all__, "__version__"])
    assert re.match(r"\d+\.\d+", metops.__version__)
    assert not hasattr(metops, "no_such_name")


def test_every_public_name_can_be_sent_to_another_process():
    for name in metops.__all__:
        assert pickle.loads(pickle.dumps(getattr(metops, name))) is getattr(metops, name)
        assert getattr(metops, name).__name__ == name


def test_every_part_of_a_study_is_public():
    names = public("Studies", "Parts of a study")
    assert [model.__name__ for model in study_models() if names.get(model.__name__) is not model] == []


def test_every_kind_of_result_is_public():
    for module in pkgutil.walk_packages(metops.__path__, "metops."):
        importlib.import_module(module.name)
    found = [metops.Result]
    for result_class in found:
        found += [each for each in result_class.__subclasses__() if each.__module__.startswith("metops.")]
    kinds = {each.__name__ for each in found if "kind" in vars(each)}
    assert "OperationResult" in kinds
    assert kinds - set(public("Results")) == set()


@pytest.mark.parametrize("example", QUICK)
def test_each_kind_gives_the_promised_json_keys(example):
    found = metops.run_study(example_path(example), set=QUICK[example]).to_dict()
    assert set(PROVENANCE) <= set(found)
    for path, keys in JSON_KEYS[found["kind"]].items():
        steps = filter(None, path.split("."))
        part = reduce(lambda part, step: part[int(step) if isinstance(part, list) else step], steps, found)
        assert set(keys) <= set(part), path


if __name__ == "__main__":
    now = dict(surface())
    losses = []
    for line in PINNED.read_text("utf-8").splitlines():
        name, _, words = line.partition(":")
        if f"{name}:" not in now:
            losses.append(f"LOST: {name}")
        elif lost := {word for word in words.split() if not {word, f"{word}="} & set(now[f"{name}:"])}:
            losses.append(f"LOST from {name}: {' '.join(sorted(lost))}")
    if losses:
        raise SystemExit("\n".join(losses))
    PINNED.write_text("".join(" ".join([name, *words]) + "\n" for name, words in now.items()), "utf-8")
