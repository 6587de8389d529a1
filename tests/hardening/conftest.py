import shutil

import pytest

from tests.grids import grid, hours, save, seas
from tests.hardening.mistakes import STUDIES, site


@pytest.fixture(scope="session")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    save(site(), folder / "site.nc")
    save(grid(times=hours(1500, "2019-06-25", 6), swh=seas(1500, 3, 4)), folder / "grid.nc")
    site().to_dataframe().to_csv(folder / "site.csv")
    for path in STUDIES.values():
        shutil.copy(path, folder)
    return folder


@pytest.fixture
def here(inputs, tmp_path, monkeypatch):
    """The working folder, with a site, a grid and the small studies in it."""
    monkeypatch.chdir(shutil.copytree(inputs, tmp_path / "here"))
    return tmp_path / "here"


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a report's time."""
    for module in ("page", "map.charts"):
        monkeypatch.setattr(f"metops.reports.{module}.render", lambda *_: b"")
