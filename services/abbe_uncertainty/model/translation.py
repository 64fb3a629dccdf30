"""From equations to a graph in SI units, with the dimensions checked on the way."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from abbe.errors import InputError
from abbe.language import Equation, Step
from abbe.units import Unit, parse_unit
from abbe.work import checking
from abbe_uncertainty.model.dimensions import Kind, Operand, kind_of
from abbe_uncertainty.model.findings import Finding, Slip
from abbe_uncertainty.model.graph import Graph, Node, Origin
from abbe_uncertainty.model.implicit import solution
from abbe_uncertainty.model.ordering import PI, in_order

_LARGEST_USUAL_RADIANS = 2
"""A larger plain number in a sine or a tangent is probably meant in degrees."""


class Term(NamedTuple):
    node: Node
    kind: Kind


class Translation:
    """`terms` holds every input and every defined quantity by name."""

    def __init__(self, equations: list[Equation], units: Mapping[str, Unit], graph: Graph) -> None:
        self.graph = graph
        self.terms = dict.fromkeys(PI, Term(self.graph.constant(math.pi), Kind()))
        for name, unit in units.items():
            self.terms[name] = Term(self.graph.variable(name), Kind.of(unit))
        self.findings: list[Finding] = []
        self._has_angles = any(unit.is_angle and unit.scale != 1 for unit in units.values())
        for equation, loop in in_order(equations, units):
            if equation.start:
                self.terms[equation.name] = self._implicit(equation, loop)
            else:
                self.terms[equation.name] = self._expression(equation, equation.steps, self.terms)
            self._check_conversion(equation)

    def _implicit(self, equation: Equation, loop: list[Equation]) -> Term:
        start = self._expression(equation, equation.start, self.terms)
        unknown = Term(
            self.graph.variable(("unknown", equation.name)), replace(start.kind, bare=False)
        )
        scope = self.terms | {equation.name: unknown}
        for each in loop:
            scope[each.name] = self._expression(each, each.steps, scope)
        residual = self._expression(equation, equation.steps, scope)
        self.graph.origin = Origin(equation.text, equation.name)
        root = solution(residual.node, unknown.node, start.node)
        if root is None:
            equation.refuse(f"{equation.name!r} does not occur in what is to be solved; add it")
        return Term(root, unknown.kind)

    def _expression(self, equation: Equation, steps: list[Step], scope: dict[str, Term]) -> Term:
        stack: list[tuple[Term, str]] = []
        for step in checking(steps):
            self.graph.origin = Origin(equation.text, step.text)
            taken = stack[len(stack) - step.arity :]
            del stack[len(stack) - step.arity :]
            try:
                term = scope[step.text] if step.operation == "name" else self._step(step, taken)
            except InputError as error:
                if error.violations[0].field:
                    raise
                equation.refuse(str(error))
            stack.append((term, step.text))
        return stack[0][0]

    def _step(self, step: Step, taken: list[tuple[Term, str]]) -> Term:
        if step.operation == "number":
            unit = parse_unit(step.unit)
            value = unit.to_si(step.number)
            if not math.isfinite(value):
                raise InputError("", f"{step.text} is too large")
            return Term(self.graph.constant(value), Kind.of(unit))
        operands = [Operand(term.kind, text, term.node.constant) for term, text in taken]
        kind = kind_of(step.operation, operands)
        self._check_slips(step, operands)
        nodes = [term.node for term, _ in taken]
        match step.operation:
            case "kelvin":
                return Term(nodes[0], kind)
            case "cot":
                return Term(nodes[0].then("cos") / nodes[0].then("sin"), kind)
            case "ln":
                return Term(nodes[0].then("log"), kind)
        return Term(self.graph.apply(step.operation, *nodes), kind)

    def _check_slips(self, step: Step, operands: list[Operand]) -> None:
        """Note what is valid, but more often a slip than meant."""
        if step.operation == "log":
            self._note(Slip.AMBIGUOUS_LOGARITHM)
        beside_angle = self._has_angles and any(each.kind.is_angle for each in operands)
        for each in operands:
            added = step.operation in ("+", "-") and beside_angle and each.constant != 0
            large = (
                step.operation in ("sin", "cos", "tan", "cot")
                and abs(each.constant or 0) > _LARGEST_USUAL_RADIANS
            )
            if each.kind.bare and (added or large):
                self._note(Slip.ANGLE_WITHOUT_UNIT, each.text)

    def _check_conversion(self, equation: Equation) -> None:
        by_hand = any(step.number == 180 and not step.unit for step in equation.steps)
        if self._has_angles and by_hand and not set(PI).isdisjoint(equation.uses()):
            self._note(Slip.ANGLE_CONVERTED_TWICE)

    def _note(self, slip: Slip, subject: str = "") -> None:
        self.findings.append(Finding(slip, self.graph.origin.equation, subject))
