"""The lines of an uncertainty budget, in the units of the request."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypedDict

from abbe.units import Unit, quotient
from abbe_uncertainty.gum.degrees_of_freedom import dof_of_sum
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.gum.propagation import Propagated
from abbe_uncertainty.model.compilation import ModelOutput
from abbe_uncertainty.service.unset import finite


class Heading(NamedTuple):
    """What a line says of its input, whichever the result."""

    name: str
    description: str
    value: float | None
    has_components: bool


class Line(TypedDict):
    """The fields of a Contribution, from which the reply and the library each make their own."""

    name: str
    description: str
    value: float | None
    unit: str
    standard_uncertainty: float
    distribution: str
    divisor: float | None
    dof: float | None
    sensitivity: float | None
    sensitivity_unit: str
    contribution: float
    share: float
    components: list["Line"]


def budget_lines(
    output: ModelOutput,
    result: Propagated,
    exact: dict[int, float] | None,
    headings: Sequence[Heading],
    inputs: Inputs,
) -> list[Line]:
    """`exact` has the model's sensitivities to the exact inputs."""
    variance, above = result.standard_uncertainty**2, output.unit.difference_symbol

    def line_of(heading: Heading, index: int, part: int) -> Line:
        unit, source = inputs.units[index], inputs.sources[part]
        sensitivity = result.sensitivities[index] * unit.scale / output.unit.scale
        return {
            "name": heading.name,
            "description": heading.description,
            "value": heading.value,
            "unit": unit.symbol,
            "standard_uncertainty": source.standard_uncertainty,
            "distribution": source.distribution,
            "divisor": source.divisor,
            "dof": finite(source.dof),
            "sensitivity": sensitivity,
            "sensitivity_unit": quotient(above, unit.difference_symbol),
            "contribution": abs(sensitivity) * source.standard_uncertainty,
            "share": result.terms[part] / variance if variance else 0.0,
            "components": [],
        }

    lines = []
    for index in output.inputs:
        heading, parts = headings[index], inputs.parts[index]
        if not parts:
            slope = math.nan if exact is None else exact.get(index, 0.0)
            lines.append(_exact_line(heading, inputs.units[index], output.unit, slope))
            continue
        line = line_of(heading, index, parts[0])
        if heading.has_components:
            for part in parts:
                own = Heading(inputs.sources[part].name, "", None, has_components=False)
                line["components"].append(line_of(own, index, part))
            _combine(line)
        lines.append(line)
    return lines


def _exact_line(heading: Heading, unit: Unit, result_unit: Unit, slope: float) -> Line:
    """With no finite slope, it has no sensitivity."""
    per_unit = quotient(result_unit.difference_symbol, unit.difference_symbol)
    return {
        "name": heading.name,
        "description": heading.description,
        "value": heading.value,
        "unit": unit.symbol,
        "standard_uncertainty": 0.0,
        "distribution": "exact",
        "divisor": None,
        "dof": None,
        "sensitivity": finite(slope * unit.scale / result_unit.scale),
        "sensitivity_unit": per_unit if math.isfinite(slope) else "",
        "contribution": 0.0,
        "share": 0.0,
        "components": [],
    }


def _combine(line: Line) -> None:
    """Give a line the figures of its components together."""
    parts = line["components"]
    uncertainties = [each["standard_uncertainty"] for each in parts]
    total = math.hypot(*uncertainties)
    line["standard_uncertainty"] = total
    line["distribution"], line["divisor"] = "combined", None
    line["dof"] = finite(dof_of_sum(uncertainties, [each["dof"] or math.inf for each in parts]))
    line["contribution"] = abs(line["sensitivity"] or 0.0) * total
    line["share"] = sum(each["share"] for each in parts)
