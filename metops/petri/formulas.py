"""Expressions become instructions on slots, and the nodes that keep them up to date."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from metops.core.errors import InputError, KeyedError
from metops.core.expressions import Call, Constant, Expression, Name
from metops.core.types import Key
from metops.petri.arithmetic import Op, apply
from metops.petri.program import NodeKind

# A long sum or minimum is kept as a tree of short ones, so that a change costs the logarithm of its length.
_WIDEST = 6

_OPS = {
    **{op.name.lower(): op for op in Op},  # functions, and the logical operators
    **{"+": Op.ADD, "sum": Op.ADD, "-": Op.SUBTRACT, "*": Op.MULTIPLY, "/": Op.DIVIDE, "if": Op.CHOOSE},
    **{"**": Op.POWER, "%": Op.MODULO, "<": Op.LESS, "<=": Op.AT_MOST, "==": Op.EQUAL, "!=": Op.DIFFERENT},
}
_MIRRORED = {">": "<", ">=": "<=", "<": ">", "<=": ">=", "==": "==", "!=": "!="}


@dataclass
class CodeBlock:
    """Instructions that run together. A tracked block runs again whenever a slot that it reads changes."""

    tracked: bool
    follower: bool = False  # whether it is the mean of an exponential delay
    code: list[dict[str, int]] = field(default_factory=list)
    reads: set[int] = field(default_factory=set)


class Formulas:
    def __init__(self, definitions: Mapping[str, Expression]) -> None:
        self.values: list[float] = []
        self.code: list[dict[str, int]] = []
        self.nodes: list[dict[str, int]] = []
        self.node_keys: list[Key] = []
        self.levels: list[dict[str, float]] = []
        self.readers: dict[int, list[int]] = defaultdict(list)
        self.level_readers: dict[int, list[int]] = defaultdict(list)
        self.slot_of: dict[str, int] = {}
        self.level_of: dict[str, int] = {}
        self.transition_of: dict[str, int] = {}
        self.untracked: dict[str, int] = {}  # slots that change without notice
        self._definitions = definitions
        self._defining: list[str] = []
        self._constants: dict[float, int] = {}
        self._constant_slots: set[int] = set()
        self._known: dict[object, int] = {}
        self._key: Key = ()
        self.constant(0.0)  # slot 0, which unused operands point to

    @contextmanager
    def at(self, *key: str | int) -> Iterator[None]:
        """Say which part of the net is being compiled, for errors now and when it runs."""
        outer, self._key = self._key, key
        try:
            yield
        except KeyedError:  # from a formula that this part refers to
            raise
        except InputError as error:
            raise KeyedError(error.problem, error.remedy, key=key) from None
        except RecursionError:
            raise KeyedError("formulas are nested too deeply here.", "Shorten the chain.", key=key) from None
        finally:
            self._key = outer

    def new_slot(self, value: float = 0.0) -> int:
        self.values.append(value)
        return len(self.values) - 1

    def constant(self, value: float) -> int:
        if math.isnan(value):
            raise InputError(
                "this expression has no value.", "Look for 0 / 0, or the root or log of a negative number."
            )
        if value not in self._constants:
            self._constants[value] = self.new_slot(value)
            self._constant_slots.add(self._constants[value])
        return self._constants[value]

    def value_of(self, slot: int) -> float | None:
        """The slot's value if it can never change."""
        return self.values[slot] if slot in self._constant_slots else None

    def add_node(self, kind: NodeKind, reads: set[int], **fields: int) -> int:
        for slot in sorted(reads - self._constant_slots):
            self.readers[slot].append(len(self.nodes))
        self.nodes.append({"kind": kind, **fields})
        self.node_keys.append(self._key)
        return len(self.nodes) - 1

    def add_level(self, initial: float = 0, least: float = -math.inf, most: float = math.inf) -> int:
        self.levels.append({"value": initial, "least": least, "most": most})
        return len(self.levels) - 1

    def set_rate(self, level: int, slot: int) -> None:
        self.add_node(NodeKind.RATE, {slot}, source=slot, subject=level)

    def place(self, block: CodeBlock) -> tuple[int, int]:
        """Put a block into the program, and return where it begins and ends."""
        self.code += block.code
        return len(self.code) - len(block.code), len(self.code)

    def tracked(self, expression: Expression) -> int:
        """A slot that always holds the expression's value."""
        if expression not in self._known:
            block = CodeBlock(tracked=True)
            self._known[expression] = self._kept(block, self.evaluate(expression, block))
        return self._known[expression]

    def followed_mean(self, expression: Expression, transition: int) -> int:
        """A slot with the mean of an exponential delay, which is drawn again whenever that changes."""
        block = CodeBlock(tracked=True, follower=True)
        source = self.evaluate(expression, block)
        if self.value_of(source) is not None:
            return source
        (first, end), result = self.place(block), self.new_slot(math.nan)
        reads = block.reads if block.code else {source}
        self.add_node(
            NodeKind.MEAN, reads, first_op=first, end_op=end, source=source, result=result, subject=transition
        )
        return result

    def copy_of(self, slot: int) -> int:
        block = CodeBlock(tracked=True)
        return self._kept(block, self.emit(block, Op.COPY, slot))

    def _kept(self, block: CodeBlock, source: int) -> int:
        if not block.code:
            return source
        first, end = self.place(block)
        result = self.new_slot()
        self.add_node(NodeKind.FORMULA, block.reads, first_op=first, end_op=end, source=source, result=result)
        return result

    def emit(self, block: CodeBlock, op: Op, *operands: int) -> int:
        constants = [self.value_of(slot) for slot in operands]
        if op < Op.PICK and None not in constants:
            with np.errstate(all="ignore"):
                folded = getattr(apply, "py_func", apply)(op, *np.array([*constants, 0, 0][:3], float))
            # It may lie in the branch of an 'if' that is not taken, so NaN is no error yet.
            return self.new_slot(math.nan) if math.isnan(folded) else self.constant(float(folded))
        if op == Op.CHOOSE and constants[0] is not None:
            return operands[1 if constants[0] else 2]
        if op <= Op.PICK:
            block.reads.update(operands)
        result = self.new_slot()
        block.code.append({"op": op, "result": result, **dict(zip("abc", operands, strict=False))})
        return result

    def evaluate(self, expression: Expression, block: CodeBlock) -> int:
        """The slot that holds the value once `block` has run."""
        match expression:
            case Constant(value):
                return self.constant(value)
            case Name(name):
                return self._read(name, block)
            case Call(op, (left, right)) if op in _MIRRORED:
                return self._compare(block, left, op, right)
            case Call("and" | "or" | "min" | "max" | "sum" as op, operands):
                return self._fold(block, _OPS[op], operands)
            case Call("pick", (index, *choices)):
                return self._pick(block, index, choices)
            case Call("count" | "integral" as function, (subject,)):
                return self._so_far(block, function, subject)
        assert isinstance(expression, Call)
        return self.emit(block, _OPS[expression.op], *[self.evaluate(x, block) for x in expression.operands])

    def _fold(self, block: CodeBlock, op: Op, operands: Sequence[Expression]) -> int:
        if block.tracked and len(operands) > _WIDEST:
            size, slots = max(-(-len(operands) // _WIDEST), _WIDEST), []
            for first in range(0, len(operands), size):
                part = CodeBlock(tracked=True)
                slots.append(self._kept(part, self._fold(part, op, operands[first : first + size])))
        else:
            slots = [self.evaluate(operand, block) for operand in operands]
        return reduce(lambda a, b: self.emit(block, op, a, b), slots)

    def _read(self, name: str, block: CodeBlock) -> int:
        if name in self._definitions and name not in self.slot_of:
            self._define(name)
        if name in self.slot_of:
            return self.slot_of[name]
        assert name in self.level_of or name in self.untracked, f"{name} is not declared"
        if block.follower:
            raise InputError(
                f"'{name}' changes between events, so an exponential delay cannot follow it.",
                f"Compare a level with something steady ({name} >= 100), or assign it to a variable and use that. "
                "For a rate that grows with age, use the weibull law.",
            )
        if block.tracked:
            raise InputError(
                f"'{name}' changes between events, so it cannot be used this way in a guard, formula or rate.",
                f"Compare a level with something steady ({name} >= 100), or read it in an assignment or a delay.",
            )
        if name in self.untracked:
            return self.untracked[name]
        return self.emit(block, Op.LEVEL, self.level_of[name])

    def _define(self, name: str) -> None:
        if name in self._defining:
            cycle = " -> ".join([*self._defining[self._defining.index(name) :], name])
            problem = f"formulas refer to each other in a circle: {cycle}."
            raise InputError(problem, "Make one of them a variable.")
        self._defining.append(name)
        with self.at("formulas", name):
            self.slot_of[name] = self.tracked(self._definitions[name])
        self._defining.pop()

    def level_number(self, expression: Expression) -> int | None:
        """None unless the expression is the name of a level."""
        return self.level_of.get(expression.name) if isinstance(expression, Name) else None

    def _compare(self, block: CodeBlock, left: Expression, op: str, right: Expression) -> int:
        if block.tracked and self.level_number(right) is not None and self.level_number(left) is None:
            left, op, right = right, _MIRRORED[op], left
        if block.tracked and (level := self.level_number(left)) is not None and op not in ("==", "!="):
            kind = NodeKind.AT_LEAST if op in (">=", "<") else NodeKind.AT_MOST
            reached = self._crossing(kind, level, self.tracked(right))
            return reached if op in (">=", "<=") else self.emit(block, Op.NOT, reached)
        if op in (">", ">="):
            left, op, right = right, _MIRRORED[op], left
        return self.emit(block, _OPS[op], self.evaluate(left, block), self.evaluate(right, block))

    def _crossing(self, kind: NodeKind, level: int, threshold: int) -> int:
        if (kind, level, threshold) not in self._known:
            result = self._known[kind, level, threshold] = self.new_slot()
            node = self.add_node(kind, {threshold}, source=threshold, subject=level, result=result)
            self.level_readers[level].append(node)
        return self._known[kind, level, threshold]

    def _so_far(self, block: CodeBlock, function: str, subject: Expression) -> int:
        if block.tracked:
            problem = f"{function} cannot be used in a guard, formula, rate or exponential delay."
            raise InputError(problem, "Keep a variable or a level.")
        if function == "count":
            return self.emit(block, Op.COUNT, self.transition_of[str(subject)])
        if (level := self.level_number(subject)) is not None:
            return self.emit(block, Op.AREA, level)
        rate = self.tracked(subject)
        if ("integral", rate) not in self._known:
            self._known["integral", rate] = self.add_level()
            self.set_rate(self._known["integral", rate], rate)
        return self.emit(block, Op.LEVEL, self._known["integral", rate])

    def _pick(self, block: CodeBlock, index: Expression, choices: Sequence[Expression]) -> int:
        constants = [self.value_of(self.evaluate(choice, block)) for choice in choices]
        if None in constants:
            remedy = "Use 'A if B else C' for others."
            raise InputError("pick chooses among numbers that never change.", remedy)
        table = [self.new_slot(value) for value in constants if value is not None]
        return self.emit(block, Op.PICK, self.evaluate(index, block), table[0], table[-1])
