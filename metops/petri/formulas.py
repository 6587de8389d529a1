"""Expressions become instructions on slots, and the nodes that keep them up to date."""

import ast
import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from metops.core.errors import InputError, KeyedError, nearest
from metops.core.types import Key
from metops.petri.arithmetic import Op, apply
from metops.petri.expressions import parse_expression
from metops.petri.program import NodeKind

# A long sum or minimum is kept as a tree of short ones, so that a change costs the logarithm of its length.
_WIDEST = 6
_TIME_UNITS = ("s", "min", "h", "d", "w", "y")

_OPERATORS: dict[type[ast.AST], Op] = {
    **{ast.Add: Op.ADD, ast.Sub: Op.SUBTRACT, ast.Mult: Op.MULTIPLY, ast.Div: Op.DIVIDE},
    **{ast.Pow: Op.POWER, ast.Mod: Op.MODULO, ast.And: Op.AND, ast.Or: Op.OR},
    **{ast.Lt: Op.LESS, ast.LtE: Op.AT_MOST, ast.Eq: Op.EQUAL, ast.NotEq: Op.DIFFERENT},
}
MIRRORED = {
    ast.Gt: ast.Lt,
    ast.GtE: ast.LtE,
    ast.Lt: ast.Gt,
    ast.LtE: ast.GtE,
    ast.Eq: ast.Eq,
    ast.NotEq: ast.NotEq,
}


@dataclass
class CodeBlock:
    """Instructions that run together. A tracked block runs again whenever a slot that it reads changes."""

    tracked: bool
    follower: bool = False  # whether it is the mean of an exponential delay
    code: list[dict[str, int]] = field(default_factory=list)
    reads: set[int] = field(default_factory=set)


class Formulas:
    def __init__(self, definitions: dict[str, str]) -> None:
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

    def tracked(self, expression: str | ast.expr) -> int:
        """A slot that always holds the expression's value."""
        tree = parse_expression(expression) if isinstance(expression, str) else expression
        if (identity := ast.dump(tree)) not in self._known:
            block = CodeBlock(tracked=True)
            self._known[identity] = self._kept(block, self.evaluate(tree, block))
        return self._known[identity]

    def followed_mean(self, expression: str, transition: int) -> int:
        """A slot with the mean of an exponential delay, which is drawn again whenever that changes."""
        block = CodeBlock(tracked=True, follower=True)
        source = self.evaluate(parse_expression(expression), block)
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

    def evaluate(self, tree: ast.expr, block: CodeBlock) -> int:
        """The slot that holds the value once `block` has run."""
        match tree:
            case ast.Constant(value=float(value)):
                return self.constant(value)
            case ast.Name(id=name):
                return self._read(name, block)
            case ast.BinOp(left, op, right):
                return self.emit(
                    block, _OPERATORS[type(op)], self.evaluate(left, block), self.evaluate(right, block)
                )
            case ast.BoolOp(op, values):
                return self._fold(block, _OPERATORS[type(op)], values)
            case ast.UnaryOp(ast.Not(), operand):
                return self.emit(block, Op.NOT, self.evaluate(operand, block))
            case ast.UnaryOp(op, operand):
                sign = Op.SUBTRACT if isinstance(op, ast.USub) else Op.ADD
                return self.emit(block, sign, 0, self.evaluate(operand, block))
            case ast.IfExp(test, body, orelse):
                return self.emit(
                    block, Op.CHOOSE, *(self.evaluate(part, block) for part in (test, body, orelse))
                )
            case ast.Compare(left, ops, rights):
                pairs = zip([left, *rights], ops, rights, strict=False)
                truths = [self._compare(block, first, type(op), second) for first, op, second in pairs]
                return reduce(lambda a, b: self.emit(block, Op.AND, a, b), truths)
        assert isinstance(tree, ast.Call) and isinstance(tree.func, ast.Name)
        return self._call(block, tree.func.id, tree.args)

    def _fold(self, block: CodeBlock, op: Op, operands: list[ast.expr]) -> int:
        if not block.tracked or len(operands) <= _WIDEST:
            return reduce(
                lambda a, b: self.emit(block, op, a, b), [self.evaluate(item, block) for item in operands]
            )
        size, slots = -(-len(operands) // _WIDEST), []
        for first in range(0, len(operands), max(size, _WIDEST)):
            part = CodeBlock(tracked=True)
            slots.append(self._kept(part, self._fold(part, op, operands[first : first + max(size, _WIDEST)])))
        return reduce(lambda a, b: self.emit(block, op, a, b), slots)

    def _read(self, name: str, block: CodeBlock) -> int:
        if name in self._definitions and name not in self.slot_of:
            self._define(name)
        if name in self.slot_of:
            return self.slot_of[name]
        if name not in self.level_of and name not in self.untracked:
            guess = nearest(name, [*self.slot_of, *self._definitions, *self.level_of, *self.untracked])
            remedy = (
                f"Did you mean '{guess}'?"
                if guess
                else "Declare it as a place, variable, formula, level or signal."
            )
            if name in _TIME_UNITS:
                remedy = (
                    f"As a unit it needs a number before it: write '3 / 1{name}' for 3/{name}. Or declare it."
                )
            raise InputError(f"unknown name '{name}'.", remedy)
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
        return (
            self.untracked[name]
            if name in self.untracked
            else self.emit(block, Op.LEVEL, self.level_of[name])
        )

    def _define(self, name: str) -> None:
        if name in self._defining:
            cycle = " -> ".join([*self._defining[self._defining.index(name) :], name])
            raise InputError(
                f"formulas refer to each other in a circle: {cycle}.", "Make one of them a variable."
            )
        self._defining.append(name)
        with self.at("formulas", name):
            self.slot_of[name] = self.tracked(self._definitions[name])
        self._defining.pop()

    def is_level(self, tree: ast.expr) -> bool:
        return isinstance(tree, ast.Name) and tree.id in self.level_of

    def _compare(self, block: CodeBlock, left: ast.expr, op: type[ast.cmpop], right: ast.expr) -> int:
        if block.tracked and self.is_level(right) and not self.is_level(left):
            left, op, right = right, MIRRORED[op], left
        if (
            block.tracked
            and isinstance(left, ast.Name)
            and self.is_level(left)
            and op not in (ast.Eq, ast.NotEq)
        ):
            kind = NodeKind.AT_LEAST if op in (ast.GtE, ast.Lt) else NodeKind.AT_MOST
            reached = self._crossing(kind, self.level_of[left.id], self.tracked(right))
            return reached if op in (ast.GtE, ast.LtE) else self.emit(block, Op.NOT, reached)
        if op in (ast.Gt, ast.GtE):
            left, op, right = right, MIRRORED[op], left
        return self.emit(block, _OPERATORS[op], self.evaluate(left, block), self.evaluate(right, block))

    def _crossing(self, kind: NodeKind, level: int, threshold: int) -> int:
        if (kind, level, threshold) not in self._known:
            result = self._known[kind, level, threshold] = self.new_slot()
            node = self.add_node(kind, {threshold}, source=threshold, subject=level, result=result)
            self.level_readers[level].append(node)
        return self._known[kind, level, threshold]

    def _call(self, block: CodeBlock, function: str, arguments: list[ast.expr]) -> int:
        if function in ("min", "max", "sum"):
            return self._fold(block, Op.ADD if function == "sum" else Op[function.upper()], arguments)
        if function == "pick":
            return self._pick(block, arguments[0], arguments[1:])
        if function not in ("count", "integral"):
            return self.emit(block, Op[function.upper()], self.evaluate(arguments[0], block))
        if block.tracked:
            raise InputError(
                f"{function} cannot be used in a guard, formula, rate or exponential delay.",
                "Keep a variable or a level.",
            )
        subject = ast.unparse(arguments[0])
        if function == "count":
            return self.emit(block, Op.COUNT, self.transition_named(subject))
        if subject in self.level_of:
            return self.emit(block, Op.AREA, self.level_of[subject])
        rate = self.tracked(arguments[0])
        if ("integral", rate) not in self._known:
            self._known["integral", rate] = self.add_level()
            self.set_rate(self._known["integral", rate], rate)
        return self.emit(block, Op.LEVEL, self._known["integral", rate])

    def transition_named(self, name: str) -> int:
        if name not in self.transition_of:
            guess = nearest(name, self.transition_of)
            raise InputError(
                f"there is no transition '{name}'.", f"Did you mean '{guess}'?" if guess else "Declare it."
            )
        return self.transition_of[name]

    def _pick(self, block: CodeBlock, index: ast.expr, choices: list[ast.expr]) -> int:
        constants = [self.value_of(self.evaluate(choice, block)) for choice in choices]
        if None in constants:
            raise InputError(
                "pick chooses among numbers that never change.", "Use 'A if B else C' for others."
            )
        table = [self.new_slot(value) for value in constants if value is not None]
        return self.emit(block, Op.PICK, self.evaluate(index, block), table[0], table[-1])
