import pytest

from tests.making import record, spells, write_csv


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """The working folder, with site.csv: six hours of 2 m, then ninety of 1 m."""
    monkeypatch.chdir(tmp_path)
    write_csv(tmp_path / "site.csv", record(hs=spells((2, 6), (1, 90))))
    return tmp_path
