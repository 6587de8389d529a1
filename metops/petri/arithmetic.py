"""The interpreter of expressions, and the arithmetic of levels."""

from enum import IntEnum
from typing import Any

import numpy as np

from metops.core.clock import HOUR
from metops.core.compiled import inlined
from metops.core.types import Floats, Records

Op = IntEnum(
    "Op",
    "AND OR ADD SUBTRACT MULTIPLY DIVIDE MIN MAX LESS AT_MOST EQUAL DIFFERENT NOT CHOOSE COPY "
    "POWER MODULO ABS EXP LOG SQRT FLOOR CEIL PICK LEVEL AREA COUNT",
)


@inlined
def apply(op: int, a: float, b: float, c: float) -> float:
    """Truth is 1 or 0, and anything but 0 is true."""
    if op == Op.AND:
        return 1.0 * ((a != 0) & (b != 0))
    if op == Op.OR:
        return 1.0 * ((a != 0) | (b != 0))
    if op == Op.ADD:
        return a + b
    if op == Op.SUBTRACT:
        return a - b
    if op == Op.MULTIPLY:
        return a * b
    if op == Op.DIVIDE:
        return a / b
    if op == Op.MIN:
        return np.minimum(a, b)
    if op == Op.MAX:
        return np.maximum(a, b)
    if op == Op.LESS:
        return 1.0 * (a < b)
    if op == Op.AT_MOST:
        return 1.0 * (a <= b)
    if op == Op.EQUAL:
        return 1.0 * (a == b)
    if op == Op.DIFFERENT:
        return 1.0 * (a != b)
    if op == Op.NOT:
        return 1.0 * (a == 0)
    if op == Op.CHOOSE:
        return b if a != 0 else c
    if op == Op.POWER:
        return a**b
    if op == Op.MODULO:
        return a % b
    if op == Op.ABS:
        return abs(a)
    if op == Op.EXP:
        return np.exp(a)
    if op == Op.LOG:
        return np.log(a)
    if op == Op.SQRT:
        return np.sqrt(a)
    if op == Op.FLOOR:
        return np.floor(a)
    if op == Op.CEIL:
        return np.ceil(a)
    return a


@inlined
def level_at(level: Any, now: int) -> float:
    return min(max(level.value + level.rate * ((now - level.since) / HOUR), level.least), level.most)


@inlined
def area_at(level: Any, now: int) -> float:
    """The level's integral over time in hours: a ramp, then flat if it has reached a bound."""
    hours, reached = (now - level.since) / HOUR, level_at(level, now)
    ramp = hours
    if level.rate != 0 and (reached == level.least or reached == level.most):
        ramp = min((reached - level.value) / level.rate, hours)
    return level.area + reached * hours - (reached - level.value) * ramp / 2


@inlined
def execute(
    code: Records, first: int, end: int, values: Floats, levels: Records, clocks: Records, now: int
) -> None:
    for i in range(first, end):
        step = code[i]
        if step.op < Op.PICK:
            values[step.result] = apply(step.op, values[step.a], values[step.b], values[step.c])
        elif step.op == Op.PICK:  # from the slots `b` to `c`
            place = values[step.a]
            values[step.result] = values[step.b + int(min(place, step.c - step.b))] if place >= 0 else np.nan
        elif step.op == Op.LEVEL:
            values[step.result] = level_at(levels[step.a], now)
        elif step.op == Op.AREA:
            values[step.result] = area_at(levels[step.a], now)
        else:
            values[step.result] = clocks[step.a].fired
