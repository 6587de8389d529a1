"""What an editor offers for the options of reading is what the model accepts."""

import pytest

import metops
from metops.records.options import ReadKeywords, ReadOptions


def test_the_typed_keywords_are_the_fields():
    assert ReadKeywords.__optional_keys__ == ReadOptions.model_fields.keys()


@pytest.mark.parametrize("function", [metops.read_record, metops.inspect_record])
def test_help_describes_every_option(function):
    for name, field in ReadOptions.model_fields.items():
        assert f"\n{name} : optional\n    {field.description}\n" in function.__doc__
