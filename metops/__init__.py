"""Metocean weather windows and vessel downtime.

The names below are the public interface. Each is imported on first use, because numba, xarray and
pandas take a second to load and the command line's help needs none of them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from metops.core.version import __version__ as __version__

if TYPE_CHECKING:
    from metops.core.errors import InputError as InputError
    from metops.models.campaign.operation_simulation import run_operation as run_operation
    from metops.models.campaign.parallel_simulation import run_parallel as run_parallel
    from metops.models.grouping.planning import run_grouping as run_grouping
    from metops.models.net.simulation import run_petri as run_petri
    from metops.models.offloading.simulation import run_offloading as run_offloading
    from metops.models.plant.analytic.capacity import Capacity as Capacity
    from metops.models.plant.analytic.markov import MarkovModel as MarkovModel
    from metops.models.plant.simulation import run_plant as run_plant
    from metops.models.spares.analysis import run_spares as run_spares
    from metops.persistence.maps.mapping import map_windows as map_windows
    from metops.persistence.windows import find_windows as find_windows
    from metops.records.fetch.download import fetch_hindcast as fetch_hindcast
    from metops.records.inspection import inspect_record as inspect_record
    from metops.records.read import read_record as read_record
    from metops.reports.write import write_report as write_report
    from metops.sequencing.tasks import Linked as Linked
    from metops.sequencing.tasks import Repeat as Repeat
    from metops.sequencing.tasks import Task as Task
    from metops.studies.examples import example_record as example_record
    from metops.studies.examples import list_examples as list_examples
    from metops.studies.examples import write_example as write_example
    from metops.studies.run import run_study as run_study
    from metops.studies.sensitivity import rank_inputs as rank_inputs
    from metops.synthesis.estimate import estimate_persistence as estimate_persistence
    from metops.synthesis.export import write_persistence_table as write_persistence_table
    from metops.synthesis.fitting import fit_weibull as fit_weibull
    from metops.synthesis.run import synthesize as synthesize
    from metops.vessels.series import vessel_responses as vessel_responses

_HOMES = {
    "run_spares": "models.spares.analysis",
    "Capacity": "models.plant.analytic.capacity",
    "MarkovModel": "models.plant.analytic.markov",
    "run_petri": "models.net.simulation",
    "run_plant": "models.plant.simulation",
    "run_offloading": "models.offloading.simulation",
    "run_parallel": "models.campaign.parallel_simulation",
    "Linked": "sequencing.tasks",
    "Repeat": "sequencing.tasks",
    "Task": "sequencing.tasks",
    "run_operation": "models.campaign.operation_simulation",
    "map_windows": "persistence.maps.mapping",
    "find_windows": "persistence.windows",
    "vessel_responses": "vessels.series",
    "fit_weibull": "synthesis.fitting",
    "estimate_persistence": "synthesis.estimate",
    "synthesize": "synthesis.run",
    "write_persistence_table": "synthesis.export",
    "run_grouping": "models.grouping.planning",
    "run_study": "studies.run",
    "rank_inputs": "studies.sensitivity",
    "write_report": "reports.write",
    "example_record": "studies.examples",
    "list_examples": "studies.examples",
    "write_example": "studies.examples",
    "InputError": "core.errors",
    "fetch_hindcast": "records.fetch.download",
    "inspect_record": "records.inspection",
    "read_record": "records.read",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'metops' has no attribute '{name}'")
    found = getattr(import_module(f"metops.{_HOMES[name]}"), name)
    if not isinstance(found, type):
        found = import_module("metops.core.arguments").with_checked_arguments(found)
        found.__module__ = __name__  # where pickle will look for it
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
