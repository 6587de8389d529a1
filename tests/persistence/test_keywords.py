"""The keywords that a type checker allows are those that the models accept."""

from metops.persistence.maps.mapping import MapKeywords
from metops.persistence.maps.result import MapQuestion
from metops.persistence.windows import WindowKeywords, WindowQuestion
from metops.vessels.series import ResponseKeywords, _ResponseSettings


def test_find_windows():
    assert WindowKeywords.__optional_keys__ == WindowQuestion.model_fields.keys() - {"limits", "duration"}


def test_map_windows():
    own = MapQuestion.model_fields.keys() - {"limits", "duration"}
    assert MapKeywords.__optional_keys__ == own | {"columns", "units"}


def test_vessel_responses():
    assert ResponseKeywords.__optional_keys__ == _ResponseSettings.model_fields.keys() - {"vessel"}
