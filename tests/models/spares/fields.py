from metops.studies.examples import example_path
from metops.studies.source import read_study_file

EXAMPLE = example_path("spare-trees")
_OF_WEATHER = ("kind", "weather", "limits", "min_window")
FIELD = {key: value for key, value in read_study_file(EXAMPLE).data.items() if key not in _OF_WEATHER}
