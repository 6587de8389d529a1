"""The names that a user's net refers to. The compiler takes them all to be declared."""

from collections.abc import Iterable, Iterator, Mapping

from metops.core.errors import MOST_FAULTS_SHOWN, KeyedError, combined, nearest
from metops.core.expressions import TIME, Call, Name
from metops.core.types import Key
from metops.models.net.inputs import PetriNetInput
from metops.petri.delays import DelayDistribution
from metops.petri.net import SECTIONS

_TIME_UNITS = ("s", "min", "h", "d", "w", "y")
# The problem, and the remedy if no name is near.
_WORDING = {
    "place": ("there is no place '{}'.", "Add it to 'places'."),
    "transition": ("there is no transition '{}'.", "Declare it."),
    "value": ("unknown name '{}'.", "Declare it as a place, variable, formula, level or signal."),
    "target": (
        "'{}' is not a variable or a level, so it cannot be assigned.",
        "Add it to 'variables'; places change through arcs.",
    ),
}

Reference = tuple[Key, str, str]  # where it is, what it should name, and the name


def check_names(net: PetriNetInput, template_keys: Mapping[Key, Key]) -> None:
    """A fault in a template is reported for the first copy that has it."""
    values = {name for section in SECTIONS[:-1] for name in getattr(net, section)}
    values |= {TIME.name, *(delay.work for delay in net.task_delays().values() if delay.work)}
    targets = {*net.variables, *net.levels}
    known = {"place": {*net.places}, "transition": {*net.transitions}, "value": values, "target": targets}
    faults, first_copy = list[KeyedError](), dict[Key, Key]()
    for key, kind, name in _references(net):
        entry = key[:2]
        if name in known[kind] or first_copy.setdefault(template_keys.get(entry, entry), entry) != entry:
            continue
        problem, remedy = _WORDING[kind]
        if kind == "value" and name in _TIME_UNITS:
            remedy = (
                f"As a unit it needs a number before it: write '3 / 1{name}' for 3/{name}. Or declare it."
            )
        elif guess := nearest(name, sorted(known[kind])):
            remedy = f"Did you mean '{guess}'?"
        faults.append(KeyedError(problem.format(name), remedy, key=key))
        if len(faults) == MOST_FAULTS_SHOWN:  # a guess is slow among thousands of names
            break
    if faults:
        raise combined(faults)


def _references(net: PetriNetInput) -> Iterator[Reference]:
    for name, formula in net.formulas.items():
        yield from _read_by([formula], "formulas", name)
    for name, level in net.levels.items():
        yield from _read_by([level.rate], "levels", name, "rate")
    for name, transition in net.transitions.items():
        here = ("transitions", name)
        for side in ("inputs", "outputs", "inhibitors"):
            yield from (((*here, side, place), "place", place) for place in getattr(transition, side))
        yield from _read_by([transition.guard], *here, "guard")
        for target, value in transition.assign.items():
            yield (*here, "assign", target), "target", target
            yield from _read_by([value], *here, "assign", target)
        yield from (((*here, "resets"), "transition", other) for other in transition.resets)
        yield from _read_by(transition.priority, *here, "priority")
        yield from _read_by([transition.weight], *here, "weight")
        if isinstance(transition.delay, DelayDistribution):
            yield from _read_by(dict(transition.delay).values(), *here, "delay")
    for key, gauge in net.gauges().items():
        yield from _read_by([gauge], *key)


def _read_by(values: Iterable[object], *key: str | int) -> Iterator[Reference]:
    """The names in those of the values that are expressions."""
    waiting = list(values)
    for value in waiting:
        match value:
            case Name(name):
                yield key, "value", name
            case Call("count", (subject,)):
                yield key, "transition", str(subject)
            case Call(_, operands):
                waiting += operands
