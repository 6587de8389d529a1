"""`kind: petri`."""

from collections.abc import Callable
from typing import Any, Self

from pydantic import PrivateAttr, ValidationError, model_validator

from metops.core.errors import InputError, KeyedError, changing_faults, combined, key_of
from metops.core.fields import ListOf, described
from metops.core.model import faults_of, in_order_of
from metops.core.progress import Progress, silent
from metops.core.types import Key
from metops.models.net.inputs import PetriNetInput
from metops.models.net.names import check_names
from metops.models.net.simulation import PetriResult, simulate
from metops.models.net.templates import expand_templates
from metops.models.study import Study, StudyRun
from metops.records.read import RecordLike


class PetriNet(PetriNetInput, Study[PetriResult]):
    """A stochastic Petri net, for a system that no other kind of study describes.

    Examples
    --------
    >>> import metops
    >>> net = {
    ...     "places": {"up": 1, "down": 0},
    ...     "transitions": {"fail": {"inputs": "up", "outputs": "down", "delay": "6h"}},
    ...     "indicators": {"uptime": {"average": "up"}},
    ... }
    >>> study = metops.PetriNet(**net, horizon="24h", histories=10)
    >>> study.run().to_dict()["indicators"]["uptime"]["mean"]
    0.25
    """

    kind = "petri"

    templates: ListOf[dict[str, Any]] = described(
        "Parts of the net that are written once and copied for each entry of their `for_each`, with its values "
        "in place of each $name. The study holds the copies among its own places and transitions.",
        default=(),
    )
    _template_keys: dict[Key, Key] = PrivateAttr(default={}, init=False)

    @model_validator(mode="wrap")
    @classmethod
    def _write_out_templates(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(data, dict):
            return validate(data)
        expanded, template_keys = expand_templates(data)
        try:
            net = validate(expanded)
        except ValidationError as error:
            # A fault in a template is in each of its copies, and is reported for the first.
            faults: dict[object, InputError] = {}
            for fault in faults_of(error.errors()):
                placed = _in_template(fault, template_keys)
                faults.setdefault((placed.where, fault.problem), placed)
            raise combined(in_order_of(data, faults.values())) from None
        net._template_keys = template_keys
        with changing_faults(net._as_written):
            check_names(net, template_keys)
        return net

    def _as_written(self, fault: InputError) -> InputError:
        return _in_template(fault, self._template_keys)

    def _simulate(self, run: StudyRun) -> PetriResult:
        return simulate(self, run.record_if_any(self.keyed_limits().values()), run.scheduler, run.progress)


def _in_template(fault: InputError, template_keys: dict[Key, Key]) -> InputError:
    """Point a fault in a copy at the template that it was made from."""
    key = key_of(fault)
    if key[:2] not in template_keys:
        return fault
    return KeyedError(f"in '{key[1]}': {fault.problem}", fault.remedy, key=template_keys[key[:2]] + key[2:])


def run_petri(
    record: RecordLike | None = None,
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keys: Any,
) -> PetriResult:
    """Simulate a stochastic Petri net.

    The same as ``PetriNet(...).run(record)``, whose keys an editor can complete and check.

    Parameters
    ----------
    record : path, list of paths, xarray.Dataset or pandas.DataFrame, optional
        The weather, if the study needs any: anything that `read_record` takes.
    scheduler : str, optional
        The address of a dask cluster on which to run simulated histories.
    progress : callable, optional
        Called with the activity, the pieces done and the pieces in all.
    **keys
        The keys of `PetriNet`.

    Returns
    -------
    PetriResult

    Examples
    --------
    >>> import metops
    >>> net = {
    ...     "places": {"up": 1, "down": 0},
    ...     "transitions": {"fail": {"inputs": "up", "outputs": "down", "delay": "6h"}},
    ...     "indicators": {"uptime": {"average": "up"}},
    ... }
    >>> result = metops.run_petri(**net, horizon="24h", histories=10)
    >>> result.to_dict()["indicators"]["uptime"]["mean"]
    0.25
    """
    return PetriNet.from_input(keys).run(record, scheduler=scheduler, progress=progress)
