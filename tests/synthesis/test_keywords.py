"""What an editor offers for the options of each function is what its model accepts."""

import pytest

import metops
from metops.synthesis.estimate import Estimation, EstimationKeywords
from metops.synthesis.fitting import FitKeywords, Fitting
from metops.synthesis.options import Generator, GeneratorKeywords, SourceOptions, TableKeywords


@pytest.mark.parametrize(
    ("keywords", "fields"),
    [
        (GeneratorKeywords, Generator.model_fields.keys()),
        (EstimationKeywords, Estimation.model_fields.keys()),
        (FitKeywords, Fitting.model_fields.keys() - {"weibull", "levels"}),
        (TableKeywords, SourceOptions.model_fields.keys() | {"step"}),
    ],
)
def test_the_typed_keywords_are_the_fields(keywords, fields):
    assert keywords.__optional_keys__ == fields


def test_help_gives_each_function_its_own_defaults():
    assert "\nby : default 'month'\n" in metops.synthesize.__doc__
    assert "\nby : default 'all'\n" in metops.fit_weibull.__doc__
    assert "\nyears : " not in metops.write_persistence_table.__doc__
