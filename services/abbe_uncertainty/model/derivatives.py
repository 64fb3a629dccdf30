"""Automatic differentiation. A derivative is more nodes of the same graph, so it is exact, runs
on floats and arrays alike, and can be differentiated again."""

import math
from collections.abc import Callable, Mapping, Sequence

from abbe.work import checking
from abbe_uncertainty.model.graph import Node, ancestry, dependants
from abbe_uncertainty.model.operations import cancel

Rule = Callable[..., Node | float | None]


def _slope_of_power(y: Node, base: Node, exponent: Node) -> Node | None:
    """n xⁿ⁻¹; for n = 0 it is zero, even at x = 0."""
    if exponent.constant == 0:
        return None
    return exponent * base ** (exponent - 1)


def _not_below(a: Node, b: Node) -> Node:
    """1 if a ≥ b, otherwise 0."""
    return ((a - b).then("sign") + 1) / 2


# For each operation y = f(a, b), its partial derivative by each argument; None is zero.
_PARTIALS: dict[str, tuple[Rule, ...]] = {
    "+": (lambda y, a, b: 1.0, lambda y, a, b: 1.0),
    "-": (lambda y, a, b: 1.0, lambda y, a, b: -1.0),
    "*": (lambda y, a, b: b, lambda y, a, b: a),
    "/": (lambda y, a, b: 1 / b, lambda y, a, b: -y / b),
    "^": (_slope_of_power, lambda y, a, b: y * a.then("log")),
    "neg": (lambda y, a: -1.0,),
    "sqrt": (lambda y, a: 0.5 / y,),
    "cbrt": (lambda y, a: y / a / 3,),
    "exp": (lambda y, a: y,),
    "log": (lambda y, a: 1 / a,),
    "log10": (lambda y, a: 1 / math.log(10) / a,),
    "sin": (lambda y, a: a.then("cos"),),
    "cos": (lambda y, a: -a.then("sin"),),
    "tan": (lambda y, a: y * y + 1,),
    "asin": (lambda y, a: 1 / (1 - a * a).then("sqrt"),),
    "acos": (lambda y, a: -1 / (1 - a * a).then("sqrt"),),
    "atan": (lambda y, a: 1 / (a * a + 1),),
    "atan2": (lambda y, a, b: b / (a * a + b * b), lambda y, a, b: -a / (a * a + b * b)),
    "sinh": (lambda y, a: a.then("cosh"),),
    "cosh": (lambda y, a: a.then("sinh"),),
    "tanh": (lambda y, a: 1 / a.then("cosh") ** 2,),
    "asinh": (lambda y, a: 1 / y.then("cosh"),),
    "acosh": (lambda y, a: 1 / y.then("sinh"),),
    "atanh": (lambda y, a: 1 / (1 - a * a),),
    "max": (lambda y, a, b: _not_below(a, b), lambda y, a, b: 1 - _not_below(a, b)),
    "min": (lambda y, a, b: 1 - _not_below(a, b), lambda y, a, b: _not_below(a, b)),
    "hypot": (lambda y, a, b: a / y, lambda y, a, b: b / y),
    "abs": (lambda y, a: a.then("sign"),),
    "sign": (lambda y, a: None,),
}


def gradient(output: Node, variables: Sequence[Node]) -> list[Node | None]:
    """The partial derivative of one node by each variable (reverse mode); None where it is zero."""
    nodes = ancestry([output])
    varying = dependants(nodes, variables)
    adjoints = {output: output.graph.constant(1)}
    for node in checking(reversed(nodes)):
        if node not in adjoints:
            continue
        for index, argument in enumerate(node.arguments):
            if argument not in varying:
                continue
            slope = _partial(node, index)
            if slope is not None:
                _accumulate(adjoints, argument, adjoints[node] * slope)
    return [adjoints.get(variable) for variable in variables]


def tangents(outputs: Sequence[Node | None], direction: Mapping[Node, Node]) -> list[Node | None]:
    """The derivative of each node along a direction of the variables (forward mode)."""
    rates = dict(direction)
    for node in checking(ancestry(filter(None, outputs))):
        for index, argument in enumerate(node.arguments):
            if argument not in rates:
                continue
            slope = _partial(node, index)
            if slope is not None:
                _accumulate(rates, node, rates[argument] * slope)
    return [rates.get(output) if output else None for output in outputs]


def _partial(node: Node, index: int) -> Node | None:
    node.graph.origin = node.origin
    if node.operation == "solve":
        slope = node.data.partial(node, index)
    else:
        slope = _PARTIALS[node.operation][index](node, *node.arguments)
    return node.graph.constant(slope) if isinstance(slope, float) else slope


def _accumulate(sums: dict[Node, Node], node: Node, term: Node) -> None:
    """Constant slopes are added up here and never run, so here they must cancel without noise."""
    if node not in sums:
        sums[node] = term
        return
    so_far, added = sums[node].constant, term.constant
    if so_far is not None and added is not None and cancel(so_far, added):
        sums[node] = node.graph.constant(0)
    else:
        sums[node] += term
