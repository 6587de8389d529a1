# The public names. Type checkers and editors read this list, and so does __init__.py.

from .core.distributions import Distribution as Distribution
from .core.errors import InputError as InputError
from .core.result import Result as Result
from .models.campaign.operation_simulation import run_operation as run_operation
from .models.campaign.parallel_simulation import run_parallel as run_parallel
from .models.grouping.planning import run_grouping as run_grouping
from .models.net.simulation import run_petri as run_petri
from .models.offloading.simulation import run_offloading as run_offloading
from .models.plant.analytic.capacity import Capacity as Capacity
from .models.plant.analytic.markov import MarkovModel as MarkovModel
from .models.plant.simulation import run_plant as run_plant
from .models.spares.analysis import run_spares as run_spares
from .persistence.maps.mapping import map_windows as map_windows
from .persistence.windows import find_windows as find_windows
from .records.fetch.download import fetch_hindcast as fetch_hindcast
from .records.fetch.result import DownloadResult as DownloadResult
from .records.inspection import InspectionResult as InspectionResult
from .records.inspection import inspect_record as inspect_record
from .records.read import read_record as read_record
from .reports.write import write_report as write_report
from .sequencing.tasks import Linked as Linked
from .sequencing.tasks import Repeat as Repeat
from .sequencing.tasks import Task as Task
from .studies.examples import example_record as example_record
from .studies.examples import list_examples as list_examples
from .studies.examples import write_example as write_example
from .studies.run import run_study as run_study
from .studies.sensitivity import rank_inputs as rank_inputs
from .synthesis.estimate import WeibullResult as WeibullResult
from .synthesis.estimate import estimate_persistence as estimate_persistence
from .synthesis.export import write_persistence_table as write_persistence_table
from .synthesis.fitting import fit_weibull as fit_weibull
from .synthesis.result import SynthesisResult as SynthesisResult
from .synthesis.run import synthesize as synthesize
from .synthesis.weibull import Weibull as Weibull
from .vessels.series import vessel_responses as vessel_responses

__version__: str
