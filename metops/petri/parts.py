"""The parts of a net while a builder is still adding to them."""

from typing import Any

from metops.core.expressions import Name, Term, expression_of
from metops.petri.net import SECTIONS, Net


class NetParts:
    """A place, variable or formula that is asked for again stays as it was first declared."""

    def __init__(self) -> None:
        self.sections: dict[str, dict[str, Any]] = {section: {} for section in SECTIONS}

    def add(self, section: str, name: str | Name, entry: object) -> Name:
        self.sections[section].setdefault(str(name), entry)
        return Name(str(name))

    def place(self, name: str | Name, tokens: int = 0) -> Name:
        return self.add("places", name, tokens)

    def variable(self, name: str | Name) -> Name:
        return self.add("variables", name, 0)

    def formula(self, name: str | Name, value: Term) -> Name:
        return self.add("formulas", name, expression_of(value))

    def level(self, name: str | Name, **keys: Any) -> Name:
        return self.add("levels", name, keys)

    def transition(self, name: str, **keys: Any) -> str:
        self.sections["transitions"][name] = keys
        return name

    def net(self) -> Net:
        return Net.from_input(self.sections)
