"""Expressions that are built as objects, against the same ones as text and as Python's own arithmetic."""

import operator
import pickle
from random import Random

import numpy as np
import pytest

from metops.core.clock import HOUR
from metops.core.distributions import Distribution
from metops.core.expression_syntax import parse_expression
from metops.core.expressions import Name, all_of, any_of, choose, count, maximum, minimum, pick, total
from metops.petri.compiler import compile_net
from metops.petri.delays import DelayDistribution
from metops.petri.experiment import EndlessLoop, Experiment
from metops.petri.net import Net

VALUES = {"a": 0.0, "b": 1.0, "unit.c": 2.5}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def random_expression(random, depth):
    """As an object, as text, and its value."""
    if not depth:
        name = random.choice(list(VALUES))
        return Name(name), name, VALUES[name]
    parts = [random_expression(random, random.randrange(depth)) for _ in range(random.choice([3, 3, 8]))]
    built, texts, values = zip(*parts, strict=True)
    (x, y, z), (p, q, r), (u, v, w) = built[:3], texts[:3], values[:3]
    sign, apply = random.choice(list((ARITHMETIC | COMPARISONS).items()))
    left_sign, left_apply = random.choice(list(ARITHMETIC.items()))
    number, listed = random.choice([0, 2, 0.25]), ", ".join(texts)
    expression, text, value = random.choice(
        [
            (apply(x, y), f"{p} {sign} {q}", apply(u, v)),
            (apply(x, number), f"{p} {sign} {number}", apply(u, number)),
            (left_apply(number, x), f"{number} {left_sign} {p}", left_apply(number, u)),
            (x / 4, f"{p} / 4", u / 4),
            (3 / (1 + x * x), f"3 / (1 + {p} * {p})", 3 / (1 + u * u)),
            (-x, f"-{p}", -u),
            (~x, f"not {p}", not u),
            (x & y, f"{p} and {q}", bool(u and v)),
            (x | y, f"{p} or {q}", bool(u or v)),
            (x.equals(y), f"{p} == {q}", u == v),
            (choose(x, y, z), f"{q} if {p} else {r}", v if u else w),
            (pick(x > 0, [5, 7]), f"pick({p} > 0, 5, 7)", 7 if u > 0 else 5),
            (all_of(built), " and ".join(texts), all(values)),
            (any_of(built), " or ".join(texts), any(values)),
            (minimum(built), f"min({listed})", min(values)),
            (maximum(built), f"max({listed})", max(values)),
            (total(built), f"sum({listed})", sum(values)),
        ]
    )
    return expression, f"({text})", float(value)


def read_after_ten_hours(net, gauges):
    end = np.array([10 * HOUR])
    compiled = compile_net(net, {(i,): gauge for i, gauge in enumerate(gauges)})
    return Experiment.over(compiled, end[0], end, 0).run(0, 1).readings[0, 0].tolist()


def test_objects_equal_their_text_and_have_its_value():
    random = Random(1)
    built, texts, values = zip(*(random_expression(random, 3) for _ in range(300)), strict=True)
    for expression, text in zip(built, texts, strict=True):
        parsed = parse_expression(text)
        assert parsed == expression and hash(parsed) == hash(expression) and str(parsed) == text
        assert pickle.loads(pickle.dumps(parsed)) == expression
    net = Net(variables=VALUES, formulas={f"f{i}": expression for i, expression in enumerate(built)})
    assert read_after_ten_hours(net, built) == pytest.approx(values)
    assert read_after_ten_hours(net, map(Name, net.formulas)) == pytest.approx(values)
    assert len(set(values)) > 20


def test_pythons_own_logic_is_refused():
    with pytest.raises(TypeError, match="no value until the net runs"):
        bool(Name("a") > 1)


def test_names_serve_as_arcs_and_targets_and_a_distribution_as_a_delay():
    ready, made = Name("ready"), Name("made")
    delay = DelayDistribution.of(Distribution(law="fixed", duration="3h"))
    makes = {"inputs": ready, "outputs": {ready: 1}, "assign": {made: made + 2}, "delay": delay}
    net = Net(places={"ready": 1}, variables={"made": 0}, transitions={"makes": makes})
    assert read_after_ten_hours(net, [made, count(["makes"])]) == [6, 3]


def test_an_endless_loop_carries_its_transition_to_another_process():
    net = Net(places={"p": 1}, transitions={"spins": {"inputs": "p", "outputs": "p"}})
    with pytest.raises(EndlessLoop) as caught:
        read_after_ten_hours(net, [])
    assert pickle.loads(pickle.dumps(caught.value)).transition == "spins"
