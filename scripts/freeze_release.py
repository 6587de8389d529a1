"""Write the expected files of a release's compatibility tests: `python -m scripts.freeze_release tests/release_1`.

Run it with the code of that release. The folder's `cases.py` says what to run. A file that exists is never
rewritten.
"""

import argparse
import contextlib
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]


def freeze(folder: Path) -> None:
    package = ".".join(folder.relative_to(ROOT).parts)
    cases, figures = import_module(f"{package}.cases"), import_module(f"{package}.figures")
    if not (folder / "written").exists():
        cases.write_files(folder / "written")
    with TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        cases.lay_out(Path(scratch))
        for name, run in cases.CASES.items():
            target = folder / "expected" / f"{name}.json"
            if not target.exists():
                text = figures.as_text(figures.kept(figures.with_named_causes(run())))
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_text(text + "\n", "utf-8")
                print(f"Froze {name}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="such as tests/release_1")
    freeze(parser.parse_args().folder.resolve())
