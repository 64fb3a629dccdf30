"""A quantity x that is defined by F(x, p) = 0.

Its value comes from Newton's method, and its derivatives from dx/dp = −(∂F/∂p)/(∂F/∂x), so they
do not depend on how many iterations were needed.
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from abbe_uncertainty.model.derivatives import gradient
from abbe_uncertainty.model.graph import Graph, Node, ancestry, dependants
from abbe_uncertainty.model.program import Program

_MOST_STEPS = 100
# Newton's method doubles the correct digits, so the step after one this small is below rounding.
_TOLERANCE = 1e-9
_EPSILON = 5e-16
"""About twice the spacing of doubles near 1."""
_BESIDE = 1e3 * _TOLERANCE
"""The relative distance from a supposed root at which F is tried, to tell it from a pole."""
_USUAL_STEPS = 5
_OPERATIONS_IN_A_STEP = 15
"""Beside those of F and its slope. With the usual steps, it gives the cost of a solution."""
_ARRAYS_IN_A_STEP = 14
"""Beside those in which F and its slope are computed."""


def solution(residual: Node, unknown: Node, start: Node) -> Node | None:
    """The node for the root near `start`; None if the residual does not involve the unknown."""
    nodes = ancestry([residual])
    loop = dependants(nodes, [unknown])
    if residual not in loop:
        return None
    arguments = (argument for node in nodes if node in loop for argument in node.arguments)
    parameters = list(dict.fromkeys(a for a in arguments if a not in loop and a.constant is None))
    equation = _Equation(residual, [unknown, *parameters])
    return residual.graph.apply("solve", start, *parameters, data=equation)


class _Equation:
    """F in a graph of its own. Its node's arguments are the starting value and then p."""

    def __init__(self, residual: Node, arguments: list[Node]) -> None:
        graph = Graph(residual.graph.construction)
        self._variables = [graph.variable(index) for index in range(len(arguments))]
        (own,) = graph.copy([residual], dict(zip(arguments, self._variables, strict=True)))
        self._residual, self._slopes = own, gradient(own, self._variables)
        self._program = Program(self._variables, [own, self._slopes[0]])
        # What rounding leaves of F: each sum loses the last bit of its terms.
        sums = [node for node in ancestry([own]) if node.operation in ("+", "-")]
        noise = graph.constant(0)
        for node, slope in zip(sums, gradient(own, sums), strict=True):
            if slope is None:
                continue
            for term in node.arguments:
                noise += (term * slope * _EPSILON).then("abs")
        self._noise = Program(self._variables, [noise])
        self.cost = _USUAL_STEPS * (self._program.cost + _OPERATIONS_IN_A_STEP)

    @property
    def arrays(self) -> int:
        """The most arrays that a solution holds at one time."""
        return max(self._program.arrays, self._noise.arrays) + _ARRAYS_IN_A_STEP

    def partial(self, node: Node, index: int) -> Node | None:
        """dx/dp = −(∂F/∂p)/(∂F/∂x) for one argument. The starting value has no influence."""
        by_unknown, by_parameter = self._slopes[0], self._slopes[index]
        if index == 0 or by_unknown is None or by_parameter is None:
            return None
        at_root = dict(zip(self._variables, [node, *node.arguments[1:]], strict=True))
        numerator, denominator = node.graph.copy([by_parameter, by_unknown], at_root)
        return -numerator / denominator

    def newton_step(self, x: Node, parameters: list[Node]) -> Node:
        """F/(∂F/∂x), in the graph of x."""
        by_unknown = self._slopes[0]
        if by_unknown is None:
            return x.graph.constant(math.inf)
        at_x = dict(zip(self._variables, [x, *parameters], strict=True))
        residual, slope = x.graph.copy([self._residual, by_unknown], at_x)
        return residual / slope

    def on_floats(self, arguments: list[float]) -> float:
        """Plain Newton steps, as long as each brings F nearer zero; otherwise as on arrays."""
        x, *given = arguments
        least = math.inf
        with suppress(ArithmeticError):
            for _ in range(_MOST_STEPS):
                residual, slope = self._program.on_floats([x, *given])
                if abs(residual) >= least:
                    break
                step = residual / slope
                if abs(step) <= _TOLERANCE * abs(x):
                    if least == math.inf:
                        break
                    return x - step
                x, least = x - step, abs(residual)
        return float(self.on_arrays(arguments))

    def on_arrays(self, arguments: list[Any]) -> Any:
        """Newton's method, halving any step that does not bring F nearer zero. NaN if it fails."""
        x, *given = (np.asarray(each, dtype=float) for each in arguments)
        trial = x
        least, step, root = np.asarray(np.inf), np.asarray(np.nan), np.asarray(np.nan)
        with np.errstate(all="ignore"):
            for count in range(_MOST_STEPS):
                residual, slope = self._program.on_arrays([trial, *given])
                better = (np.abs(residual) < least) & np.isfinite(slope)
                x = np.where(better, trial, x)
                least = np.where(better, np.abs(residual), least)
                step = np.where(better, np.where(residual == 0, 0.0, residual / slope), step / 2)
                trial = x - step
                arrived = better & (np.abs(step) <= _TOLERANCE * np.abs(x))
                if count == 0 and arrived.any():
                    # At a pole the step is tiny too, but there F shrinks to the side.
                    beside, _ = self._program.on_arrays([x * (1 + _BESIDE), *given])
                    at_pole = arrived & (np.abs(beside) < least)
                    step, trial = (np.where(at_pole, np.nan, each) for each in (step, trial))
                root = np.where(arrived & np.isnan(root), trial, root)
                stalled = np.isnan(root) & ~better
                if stalled.any():
                    (noise,) = self._noise.on_arrays([x, *given])
                    root = np.where(stalled & (least <= noise) & np.isfinite(noise), x, root)
                if not (np.isnan(root) & np.isfinite(step)).any():
                    break
        return root[()]
