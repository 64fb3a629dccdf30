"""A measurement model, checked and compiled once for any values of its inputs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, NoReturn

import numpy as np

from abbe.errors import InputError
from abbe.language import parse_model, quoted
from abbe.memory import MIB
from abbe.units import Unit
from abbe.work import stop_if_abandoned
from abbe_uncertainty.model.cache import Cache
from abbe_uncertainty.model.curvature import Array, ChangingSlopes
from abbe_uncertainty.model.derivatives import gradient
from abbe_uncertainty.model.graph import Construction, Graph, Node, OperationsError, ancestry
from abbe_uncertainty.model.outputs import Wanted, choose_outputs, output_unit, unit_findings
from abbe_uncertainty.model.program import Program, UndefinedError
from abbe_uncertainty.model.translation import Translation

__all__ = ["Array", "Declared", "Model", "ModelOutput", "compiled"]

_WITH_A_CORNER = ("abs", "min", "max")
_TINY_SLOPE = 1e-9
"""A larger slope is not what rounding leaves of slopes that cancel."""
_MODEL_BYTES = 8000
"""The objects that even the smallest model has."""
_CHARACTER_BYTES = 500
"""A character of the equations can be a token and a step, with the text that the step completes."""
_NAME_BYTES = 4
"""For each character of an input's name."""
_SLOPE_BYTES = 80
"""A slope's place in the lists of the model and of a run. Many slopes may share one node."""

Declared = tuple[str, Unit, bool]
"""What the compiled model needs to know of an input: its name, its unit, and if it is uncertain."""


@dataclass(frozen=True)
class ModelOutput:
    name: str
    unit: Unit
    inputs: list[int]
    """The indices of the inputs that it depends on."""


class Linearised(NamedTuple):
    """A model to first order, at the estimates. A gradient has a slope by each input."""

    values: list[float]
    gradients: list[list[float]]
    corners: Iterator[tuple[str, float, list[float]]]
    """Each abs, min and max, with the distance to its corner and the gradient of that."""
    solutions: list[float]
    """The values of the implicit quantities that the slopes change with."""


class Model:
    """All values are in SI units. A model is not changed after it is built."""

    def __init__(self, text: str, inputs: tuple[Declared, ...], wanted: tuple[Wanted, ...]) -> None:
        with Construction() as construction:
            names = sum(len(name) for name, _, _ in inputs)
            construction.add(_MODEL_BYTES + _CHARACTER_BYTES * len(text) + _NAME_BYTES * names)
            roots = self._translate(text, inputs, wanted, Graph(construction))
            self.function = Program(self._variables, roots)
            self._differentiate(roots, [i for i, (_, _, varies) in enumerate(inputs) if varies])
            self._exact: list[list[int]] = []
            self._exact_slopes: Program | None = None
            exact = [index for index, (_, _, varies) in enumerate(inputs) if not varies]
            if exact:
                # Nothing but the budget's print needs these, so they never make a model too large.
                with suppress(OperationsError):
                    self._exact, slopes = self._slopes_of(roots, exact)
                    self._exact_slopes = Program(self._variables, _flat(slopes))
        self.size = construction.total
        """The most bytes that it takes."""

    def _translate(
        self, text: str, inputs: tuple[Declared, ...], wanted: tuple[Wanted, ...], graph: Graph
    ) -> list[Node]:
        """Find the outputs with their units, and give their nodes."""
        equations = parse_model(text)
        units = {name: unit for name, unit, _ in inputs}
        index_of = {name: index for index, name in enumerate(units)}
        translation = Translation(equations, units, graph)
        self._variables = [translation.terms[name].node for name in units]
        self.findings = translation.findings
        self.outputs: list[ModelOutput] = []
        mentioned = dict.fromkeys(name for equation in equations for name in equation.uses())
        in_text = [name for name in mentioned if name in units]
        roots = []
        for position, each in enumerate(choose_outputs(equations, wanted)):
            stop_if_abandoned()
            root, kind = translation.terms[each.name]
            nodes = set(ancestry([root]))
            used = {name: units[name] for name in in_text if translation.terms[name].node in nodes}
            unit = output_unit(position, each, kind, used)
            self.findings += unit_findings(each.name, kind, unit, used)
            graph.construction.add(_SLOPE_BYTES * len(used))
            self.outputs.append(ModelOutput(each.name, unit, sorted(index_of[x] for x in used)))
            roots.append(root)
        return roots

    def _differentiate(self, roots: list[Node], uncertain: list[int]) -> None:
        corners = [node for node in ancestry(roots) if node.operation in _WITH_A_CORNER]
        self._corners = [node.origin.part for node in corners]
        self._rows = roots + [_distance_to_corner(node) for node in corners]
        self._varied, slopes = self._slopes_of(self._rows, uncertain)
        count, construction = len(roots), roots[0].graph.construction
        self.changing = ChangingSlopes(
            self._variables, self._varied[:count], slopes[:count], construction
        )
        self._slopes = Program(
            self._variables, self._rows + self.changing.solutions + _flat(slopes)
        )

    def _slopes_of(
        self, rows: list[Node], by: list[int]
    ) -> tuple[list[list[int]], list[list[Node]]]:
        """For each row, those of the inputs by which it has a slope, and the slopes."""
        variables = [self._variables[index] for index in by]
        indices, slopes = [], []
        for row in rows:
            found = gradient(row, variables)
            indices.append([index for index, slope in zip(by, found, strict=True) if slope])
            slopes.append([slope for slope in found if slope])
            row.graph.construction.add(_SLOPE_BYTES * len(slopes[-1]))
        return indices, slopes

    def linearise(self, estimates: Sequence[float]) -> Linearised:
        """A model that has no finite value or slope at the estimates is refused."""
        try:
            found = self._slopes.on_floats(estimates)
        except UndefinedError as error:
            try:
                Program(self._variables, self._rows).on_floats(estimates)
            except UndefinedError as cause:
                self._refuse(cause.node, "is undefined")
            self._refuse(error.node, "has no finite derivative")
        count, rows = len(self.outputs), len(self._rows)
        values = rows + len(self.changing.solutions)
        slopes = islice(_without_noise(self._slopes, estimates, found), values, None)
        gradients = self._gradients(slopes)
        of_outputs = list(islice(gradients, count))
        corners = zip(self._corners, found[count:rows], gradients, strict=True)
        return Linearised(found[:count], of_outputs, corners, found[rows:values])

    def _gradients(self, slopes: Iterator[float]) -> Iterator[list[float]]:
        for indices in self._varied:
            row = [0.0] * len(self._variables)
            for index in indices:
                row[index] = next(slopes)
            yield row

    def exact_sensitivities(self, estimates: Sequence[float]) -> list[dict[int, float]] | None:
        """For each output, its slopes by the indices of exact inputs; None if they are unknown.

        One that is absent is zero, and one that is not finite does not exist.
        """
        if self._exact_slopes is None:
            return None
        try:
            found = self._exact_slopes.on_floats(estimates)
            found = _without_noise(self._exact_slopes, estimates, found)
        except UndefinedError:
            found = [*map(float, self._exact_slopes.on_arrays([*map(np.float64, estimates)]))]
        slopes = iter(found)
        return [{index: next(slopes) for index in indices} for indices in self._exact]

    def _refuse(self, node: Node, fault: str) -> NoReturn:
        variables = set(self._variables)
        names = [each.data for each in ancestry([node]) if each in variables]
        check = f"check the values of {', '.join(names)}" if names else "check its numbers"
        if node.operation == "solve":
            fault, check = "does not converge", f"{check}, or choose a better starting value"
        raise InputError(
            "model",
            f"in {quoted(node.origin.equation)}: {quoted(node.origin.part)} {fault} "
            f"at the estimates; {check}",
        )


def _without_noise(program: Program, estimates: Sequence[float], found: list[float]) -> list[float]:
    """Slopes that cancel, as 1 − 7 × (1/7) does, are zero. Only a tiny one is worth the check."""
    if any(0 < abs(each) < _TINY_SLOPE for each in found):
        with suppress(UndefinedError):
            return program.on_floats(estimates, cancelling=True)
    return found


def _distance_to_corner(node: Node) -> Node:
    if node.operation == "abs":
        return node.arguments[0]
    return node.arguments[0] - node.arguments[1]


def _flat(rows: list[list[Node]]) -> list[Node]:
    return [node for row in rows for node in row]


_MODELS: Cache[Model] = Cache(24 * MIB)


def compiled(text: str, inputs: tuple[Declared, ...], wanted: tuple[Wanted, ...]) -> Model:
    """A model, built only if it is not among the latest."""
    return _MODELS.get((text, inputs, wanted), lambda: Model(text, inputs, wanted))
