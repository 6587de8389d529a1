"""The examples in the README and in docs/ run, and their links lead somewhere.

A page's blocks run in order in one folder. `console` and `python` blocks run as they are. A `yaml` block is
a study, or keys that replace those of the page's first one; with a file's name after `yaml` it is saved
for later commands. `sh` blocks need the network or the reader's own files, so they are only parsed.
"""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from jsonschema import validate

import metops
from metops.studies.source import parse_yaml
from scripts.build_docs import commands
from tests import grids
from tests.making import write_csv
from tests.vessels.fixtures import wamit_text

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCHEMA = json.loads((ROOT / "docs" / "study.schema.json").read_text("utf-8"))
PLAIN_STUDY = {"kind": "operation", "weather": "site.csv", "tasks": [{"duration": "6h", "limits": "hs <= 2"}]}


def blocks(page):
    return re.findall(r"^```(console|python|yaml|sh) ?(\S*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def lay_out_the_readers_files(site):
    write_csv(Path("site.csv"), site)
    write_csv(Path("buoy.csv"), 100 * site[["hs"]].isel(time=slice(500)))
    metops.write_persistence_table(site, "table.csv", by="season")
    Path("rig.4").write_text(wamit_text())
    for folder in ("era5", "northsea"):
        Path(folder).mkdir()
        heights, times = grids.seas(3000, 2, 2), grids.hours(3000, every=6)
        grid = grids.grid(
            (58.0, 57.5), (0.0, 0.5), times, swh=heights, u10=3 * heights, v10=np.zeros_like(heights)
        )
        grids.save(grid, Path(folder) / "waves.nc")


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_examples(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    site = metops.example_record().isel(time=slice(0, 5 * 8760, 3))
    lay_out_the_readers_files(site)
    names, first_study = {"metops": metops, "record": site}, None
    for language, file_name, text in blocks(page):
        if language == "yaml":
            keys = parse_yaml(text, page.name)[0]
            first_study = first_study or (keys if "kind" in keys else None)
            study = keys if "kind" in keys else (first_study or PLAIN_STUDY) | keys
            validate(study, SCHEMA)
            Path(file_name or "study.yaml").write_text(
                text if file_name else json.dumps(study, default=str), "utf-8"
            )
            assert file_name or cli("run", "study.yaml", "--json").json["kind"] == study["kind"]
        elif language == "python" and "fetch_hindcast" not in text:  # its own tests have a stand-in service
            exec(text, names)
        for line in re.findall(r"^(?:\$ )?metops (.*)", text, re.M):
            name, *arguments = shlex.split(line, comments=True)
            if language == "console":
                outcome = cli(name, *arguments)
                assert outcome.status == 0, f"{line}: {outcome.err}"
            else:
                commands()[name].make_context(name, arguments)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"
    if page.name == "keys.md":  # a part of the reference
        assert "(keys.md)" in page.with_name("reference.md").read_text("utf-8")
    elif page.name != "README.md":
        assert f"(docs/{page.name})" in PAGES[0].read_text("utf-8")
