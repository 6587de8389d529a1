import pytest

from tests.making import record, spells, write_csv


@pytest.fixture
def sea():
    """Six hours of 2 m, then eighteen of 1 m."""
    return record(hs=spells((2, 6), (1, 18)))


@pytest.fixture
def here(tmp_path, monkeypatch, sea):
    """The working folder, with that record as site.csv."""
    monkeypatch.chdir(tmp_path)
    write_csv(tmp_path / "site.csv", sea)
    return tmp_path
