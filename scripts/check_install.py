"""Install metops as users do, outside the checkout, and run it: `python -m scripts.check_install`.

Every example runs from a built wheel, and the demo from a git URL of the last commit. It takes some minutes.
"""

import json
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def _run(*command: object, folder: Path) -> str:
    return subprocess.run(
        list(map(str, command)), cwd=folder, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def _check_report(folder: Path) -> None:
    sizes = {name: (folder / name).stat().st_size for name in ("report.html", "results.xlsx", "results.json")}
    print(folder.name, sizes, flush=True)


def main(folder: Path) -> None:
    venv.create(folder / "venv", with_pip=True)
    programs = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
    pip, metops = (programs / "pip", "--quiet"), programs / "metops"
    _run(*pip, "wheel", "--no-deps", ROOT, folder=folder)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        if missing := {"metops/__init__.pyi", "metops/py.typed"} - set(archive.namelist()):
            sys.exit(f"The wheel lacks {missing}, which type checkers and `import metops` read.")
    _run(*pip, "install", wheel, folder=folder)
    for name in json.loads(_run(metops, "example", "--json", folder=folder))["examples"]:
        _run(metops, "example", name, name, folder=folder)
        _run(metops, "run", Path(name) / "study.yaml", "--out", name, folder=folder)
        _check_report(folder / name)
    _run(*pip, "install", "--no-deps", "--force-reinstall", f"git+{ROOT.as_uri()}", folder=folder)
    _run(metops, "demo", "--out", "demo", folder=folder)
    _check_report(folder / "demo")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
