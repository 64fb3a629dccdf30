"""The slopes of a model that change with its inputs, and how they change.

Only those are computed: in a large model, most slopes are zero or constant.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abbe.memory import MIB
from abbe.work import checking
from abbe_uncertainty.model.cache import Cache
from abbe_uncertainty.model.derivatives import tangents
from abbe_uncertainty.model.graph import Construction, Graph, Node, OperationsError, ancestry
from abbe_uncertainty.model.operations import ROUNDING_NOISE
from abbe_uncertainty.model.program import Program

Array = NDArray[np.float64]

_WORKING_BYTES = 64 * MIB
"""A long program runs on so few columns at a time that its arrays take no more."""
_NEXT_STEP = 1e-3
"""A solution's change is known well enough if the next step is no more than this part of it."""
_ARRAY_BYTES = 150
"""An array without its numbers."""
_LEAST_BYTES = 50_000
"""A curvature without its nodes, for the most inputs and outputs."""


class _Runner:
    """Runs a program on any number of columns."""

    def __init__(self, variables: Sequence[Node], outputs: Sequence[Node | None]) -> None:
        self._program = Program(variables, outputs)
        self._rows = len(outputs)
        self._arrays = self._program.arrays
        self._width = max(1, _WORKING_BYTES // (8 * self._arrays))

    def memory(self, columns: int) -> int:
        working = self._arrays * (_ARRAY_BYTES + 8 * min(columns, self._width))
        return working + 8 * self._rows * columns

    def run(self, scalars: list[Any], arrays: Array) -> Array:
        """The variables are the scalars, and then the arrays' rows. Gives a row for each output."""
        found = np.empty((self._rows, arrays.shape[1]))
        for first in range(0, arrays.shape[1], self._width):
            columns = slice(first, first + self._width)
            outputs = self._program.on_arrays([*scalars, *arrays[:, columns]])
            for row, each in checking(enumerate(outputs)):
                found[row, columns] = each
            del outputs  # Or they would stand beside those of the next columns.
        return found


class ChangingSlopes:
    """The slopes of the outputs by the uncertain inputs, but for those that are constant."""

    def __init__(
        self,
        variables: list[Node],
        by: list[list[int]],
        slopes: list[list[Node]],
        construction: Construction,
    ) -> None:
        self.variables = variables
        self.nodes = [slope for row in slopes for slope in row if slope.constant is None]
        self.inputs = [
            [index for index, slope in zip(indices, row, strict=True) if slope.constant is None]
            for indices, row in zip(by, slopes, strict=True)
        ]
        """For each output, the indices of the inputs by which its slope changes."""
        self.uncertain = sorted({index for indices in by for index in indices})
        self.rows = [slice(*ends) for ends in pairwise([0, *accumulate(map(len, self.inputs))])]
        """For each output, the place of those slopes among the nodes."""
        self.solutions = [node for node in ancestry(self.nodes) if node.operation == "solve"]
        """Those whose values at the estimates `at` starts from."""
        try:
            self._runner = self._with_newton_steps(construction)
        except OperationsError:
            self._runner, self.solutions = _Runner(variables, self.nodes), []
        self._key = object()

    def _with_newton_steps(self, construction: Construction) -> _Runner:
        """The slopes with each solution one step from a known one, then each step and the next."""
        if not self.solutions:
            return _Runner(self.variables, self.nodes)
        graph = Graph(construction)
        known = {node: graph.variable(node.index) for node in [*self.variables, *self.solutions]}
        copies = {node: known[node] for node in self.variables}
        steps = []
        for node in ancestry(self.nodes):
            arguments = [copies[each] for each in node.arguments]
            if node.operation == "solve":
                step = node.data.newton_step(known[node], arguments[1:])
                copies[node] = known[node] - step
                steps += [step, node.data.newton_step(copies[node], arguments[1:])]
            elif arguments:
                copies[node] = graph.apply(node.operation, *arguments)
            elif node.constant is not None:
                copies[node] = graph.constant(node.constant)
        return _Runner([*known.values()], [copies[node] for node in self.nodes] + steps)

    def memory(self, points: int) -> int:
        """The bytes that `at` takes for so many points."""
        return self._runner.memory(points)

    def at(self, points: Array) -> list[Array]:
        """For each output, a row for each slope; NaN where one Newton step is not enough.

        `points` has a row for each input, and then for each of the `solutions` at the estimates.
        """
        found = self._runner.run([], points)
        if self.solutions:
            steps, solutions = abs(found[len(self.nodes) :]), abs(points[len(self.variables) :])
            settled = steps[1::2] <= _NEXT_STEP * steps[::2] + ROUNDING_NOISE * solutions
            found[:, ~settled.all(axis=0)] = np.nan
        return [found[rows] for rows in self.rows]

    def curvature(self) -> "Curvature":
        """It is several times the size of the model, and is compiled only for those who ask."""
        return _CURVATURES.get(self._key, lambda: Curvature(self))


class Curvature:
    """The first and second derivatives of a model's changing slopes."""

    def __init__(self, slopes: ChangingSlopes) -> None:
        self._uncertain, self._rows = slopes.uncertain, slopes.rows
        self._runner: _Runner | None = None
        with Construction() as construction, suppress(OperationsError):
            graph = Graph(construction)
            own = [graph.variable(each.data) for each in slopes.variables]
            copies = graph.copy(slopes.nodes, dict(zip(slopes.variables, own, strict=True)))
            direction = {own[index]: graph.variable(("along", index)) for index in self._uncertain}
            second = tangents(copies, direction)
            third = tangents(second, direction)
            self._runner = _Runner([*own, *direction.values()], second + third)
        self.size = _LEAST_BYTES + (construction.total if self._runner else 0)

    def memory(self, directions: int) -> int:
        """The bytes that `along` takes for so many directions."""
        return self._runner.memory(directions) if self._runner else 0

    def along(self, estimates: Sequence[float], directions: Array) -> list[Array] | None:
        """For each output, the derivatives along each column of `directions`.

        The axes are: their order, slope, direction. None if they are undefined, or too many.
        """
        if self._runner is None:
            return None
        found = self._runner.run([*map(np.float64, estimates)], directions[self._uncertain])
        if not all(np.isfinite(row).all() for row in checking(found)):
            return None
        by_order = found.reshape(2, len(found) // 2, directions.shape[1])
        return [by_order[:, rows] for rows in self._rows]


_CURVATURES: Cache[Curvature] = Cache(24 * MIB)
