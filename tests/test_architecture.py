"""The shape of the package. Its layers and its freedom from circles are held by `lint-imports`."""

import ast
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

import metops

PACKAGE = Path(metops.__file__).parent


def test_no_two_classes_have_one_name():
    homes = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path.relative_to(PACKAGE).as_posix())
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_core_imports_no_module_by_its_name():
    """That would reach up a layer where `lint-imports` cannot see it."""
    assert [
        path.name for path in PACKAGE.glob("core/*.py") if "import_module" in path.read_text("utf-8")
    ] == []


@pytest.mark.parametrize("code", ["import metops", "from metops.cli.app import main; main(['--help'])"])
def test_importing_and_help_load_no_heavy_library(code):
    heavy = {"numpy", "pandas", "pydantic", "numba", "xarray", "matplotlib"}
    report = f"import atexit, sys; atexit.register(lambda: print(sorted({heavy} & set(sys.modules))))"
    command = [sys.executable, "-c", f"{report}; {code}"]
    printed = subprocess.run(command, cwd=PACKAGE.parent, capture_output=True, text=True, check=True).stdout
    assert printed.splitlines()[-1] == "[]"
