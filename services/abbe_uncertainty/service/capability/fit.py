"""A capability formula over a range, which lies below none of its points (A2LA G103)."""

from typing import assert_never

from abbe.errors import InputError, did_you_mean, within
from abbe.rounding import plain, significant, written
from abbe.schema.calibration import Capability
from abbe.schema.quantity import Input
from abbe.schema.uncertainty import (
    BudgetRequest,
    CapabilityFit,
    CapabilityPoint,
    CapabilityRequest,
)
from abbe.units import printed, with_unit
from abbe.work import claim_memory, stop_if_abandoned
from abbe_uncertainty.conformity.capability import STATED_AT, fit_formula
from abbe_uncertainty.gum.coverage import DEFAULT_PROBABILITY
from abbe_uncertainty.service.evaluation import Evaluator
from abbe_uncertainty.service.memory import Workspace, of_warnings

_LOOSE = 1.25
"""A formula that gives so many times the uncertainty at a point fits badly."""
# The uncertainties that a point may have, as for any number of a request.
_LEAST_UNCERTAINTY = 1e-60
_MOST_UNCERTAINTY = 1e60
_NOTABLE_FACTOR = 2.1
"""A coverage factor 5 % above the 2 at which a capability is read."""


def fit_capability(request: CapabilityRequest) -> CapabilityFit:
    warnings: list[str] = []
    if request.budget:
        request, warnings = _swept(request, request.budget)
    points = sorted(request.points, key=lambda point: point.length)
    formula = fit_formula(request.form, [(p.length, p.expanded_uncertainty) for p in points])
    for point in points:
        fitted = formula.at(point.length)
        if fitted > _LOOSE * point.expanded_uncertainty:
            warnings.append(
                f"At {with_unit(plain(point.length), request.length_unit)} the formula gives "
                f"{fitted / point.expanded_uncertainty:.2f} times the uncertainty; "
                "the other form, or a split range, may fit better."
            )
    capability = Capability.model_construct(
        form=request.form,
        constant=formula.constant,
        slope=formula.slope,
        unit=request.unit,
        length_unit=request.length_unit,
        minimum_length=points[0].length,
        maximum_length=points[-1].length,
    )
    statement = _in_words(capability, points[0].length, points[-1].length)
    return CapabilityFit(
        capability=capability, statement=statement, points=points, warnings=warnings
    )


def _in_words(capability: Capability, least: float, most: float) -> str:
    constant = written(significant(capability.constant, up=True))
    slope = written(significant(capability.slope, up=True))
    match capability.form:
        case "linear":
            formula = f"({constant} + {slope} L)"
        case "quadrature":
            formula = f"√({constant}² + ({slope} L)²)"
        case _:
            assert_never(capability.form)
    length = "the length"
    if capability.length_unit:
        length += f" / {printed(capability.length_unit)}"
    return (
        f"U = {with_unit(formula, capability.unit)}, where L is {length}, from {plain(least)} to "
        f"{plain(most)}"
    )


def _swept(
    request: CapabilityRequest, budget: BudgetRequest
) -> tuple[CapabilityRequest, list[str]]:
    """The request with the points that its budget gives."""
    inputs = _without(request.leave_out, budget.inputs)
    swept = next((each for each in inputs if each.name == request.sweep), None)
    if swept is None or swept.value is None:
        hint = did_you_mean(request.sweep, [each.name for each in inputs])
        raise InputError("sweep", f"name the input, with a value, that is the length{hint}")
    budget = _with_inputs(budget, inputs)
    points, warnings, factors = [], [], []
    if not _is_about_95_percent(budget):
        budget = budget.model_copy(update={"coverage_factor": None, "coverage_probability": None})
        warnings.append("A capability holds for about 95 %, so the budget's coverage was not used.")
    for length in request.lengths:
        at_length = [x.model_copy(update={"value": length}) if x is swept else x for x in inputs]
        stop_if_abandoned()
        with within("budget"), Workspace(sends_replies=False) as workspace:
            evaluator = Evaluator(budget.model_copy(update={"inputs": at_length}), workspace)
            evaluation = evaluator.evaluation()
            result, *others = evaluation.results
            if others:
                raise InputError("outputs", "a capability is for one result; name it here")
            if not _LEAST_UNCERTAINTY < result.expanded_uncertainty < _MOST_UNCERTAINTY:
                raise InputError("inputs", f"they leave no usable uncertainty at {plain(length)}")
        points.append(
            CapabilityPoint(length=length, expanded_uncertainty=result.expanded_uncertainty)
        )
        where = with_unit(plain(length), swept.unit)
        factors.append((result.coverage_factor, where))
        claim_memory(of_warnings(evaluation.warnings), "lengths", "give fewer")
        warnings += [f"At {where}: {warning}" for warning in evaluation.warnings]
    warnings += _on_coverage_factor(*max(factors))
    update = {"points": points, "unit": result.unit, "length_unit": swept.unit}
    return request.model_copy(update=update), warnings


def _with_inputs(budget: BudgetRequest, inputs: list[Input]) -> BudgetRequest:
    """The budget without the correlations of the uncertainties that these inputs have lost."""
    exact = {each.name for each in inputs if each.is_exact}
    correlations = [each for each in budget.correlations if exact.isdisjoint((each.a, each.b))]
    unread = set()
    for old, new in zip(budget.inputs, inputs, strict=True):
        if old.readings != new.readings:
            unread.add(old.name)
    groups = []
    for group in budget.simultaneous:
        names = [name for name in group.names if name not in unread]
        if len(names) > 1 or names == group.names:
            groups.append(group.model_copy(update={"names": names}))
    # The budget's limits are for one length, and have no bearing on U.
    changes = {
        "inputs": inputs,
        "correlations": correlations,
        "simultaneous": groups,
        "decision": None,
    }
    return budget.model_copy(update=changes)


def _on_coverage_factor(factor: float, where: str) -> list[str]:
    """The formula is fitted to k u, and half of it is later the floor of u."""
    if factor <= _NOTABLE_FACTOR:
        return []
    return [
        f"At {where} the budget has k = {factor:.2f}, but a capability is read at k = 2. As a "
        "floor, this one would raise the same budget's uncertainty "
        f"{factor / STATED_AT:.2f} times. To fit it to 2u, set the budget's coverage_factor to 2, "
        "without monte_carlo.adopt."
    ]


def _is_about_95_percent(budget: BudgetRequest) -> bool:
    if budget.coverage_factor:
        return 1.96 <= budget.coverage_factor <= 2
    return 0.95 <= (budget.coverage_probability or DEFAULT_PROBABILITY) <= 0.955


def _without(names: list[str], inputs: list[Input]) -> list[Input]:
    """The inputs without the named uncertainties; the estimates stay."""
    known = [each.name for each in inputs]
    known += [f"{each.name}.{part.name}" for each in inputs for part in each.components]
    known += [f"{each.name}.readings" for each in inputs if each.readings]
    for index, name in enumerate(names):
        if name not in known:
            hint = did_you_mean(name, known)
            raise InputError(f"leave_out[{index}]", f"{name!r} is no input or component{hint}")
    kept = []
    for each in inputs:
        stop_if_abandoned()
        parts = [part for part in each.components if f"{each.name}.{part.name}" not in names]
        if each.name in names or (each.readings and f"{each.name}.readings" in names):
            bare = each.model_dump(include={"name", "unit", "uncertainty_unit"})
            each = Input.model_construct(value=each.estimate, **bare)
        kept.append(each.model_copy(update={"components": [] if each.name in names else parts}))
    return kept
