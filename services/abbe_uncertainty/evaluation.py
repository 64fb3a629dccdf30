"""From a measurement model to its results, step by step."""

import math
from collections.abc import Callable

from abbe.errors import InputError, did_you_mean, within
from abbe.rounding import decimal, significant, statement, to_place_of, without_noise, written
from abbe.schema.uncertainty import BudgetRequest, Evaluation, MeasurementModel, Result
from abbe.units import Unit
from abbe_uncertainty import advice, capability, coverage, monte_carlo, verdicts
from abbe_uncertainty.budget import budget_lines, finite
from abbe_uncertainty.budget_table import BudgetTable
from abbe_uncertainty.gum import Propagated, propagate
from abbe_uncertainty.inputs import Inputs
from abbe_uncertainty.intervals import in_order
from abbe_uncertainty.model import Array, Model, ModelOutput, compiled
from abbe_uncertainty.outputs import Wanted
from abbe_uncertainty.second_order import left_out
from abbe_uncertainty.trials import run_trials


def evaluate(request: BudgetRequest, is_active: Callable[[], bool] = lambda: True) -> Evaluation:
    """Evaluate a model or a budget table. Monte Carlo stops once `is_active` says no."""
    if request.rows:
        table = BudgetTable(request)
        evaluation = _evaluate(table.as_model(), is_active, table.label)
        evaluation.model, evaluation.input_correlations = "", request.correlations
        evaluation.results[0].contributions = table.lines(evaluation.results[0].contributions)
        evaluation.warnings[:0] = table.warnings
    else:
        evaluation = _evaluate(request, is_active)
    if isinstance(request, MeasurementModel):
        evaluation.calibration = request.calibration
        evaluation.warnings[:0] = request.warnings
    return evaluation


def _evaluate(
    request: BudgetRequest, is_active: Callable[[], bool], label: Callable[[int], str] | None = None
) -> Evaluation:
    inputs = Inputs(request, label)
    wanted = tuple(Wanted(output.name, output.unit) for output in request.outputs)
    model = compiled(request.model, inputs.declared(), wanted)
    _check_named_results(request, model)
    rules = verdicts.rules_by_result(request, model.outputs)
    propagation = propagate(model, inputs, request.order)
    pairs = list(zip(model.outputs, propagation.outputs, strict=True))
    results = [_by_gum(output, propagated, inputs, request) for output, propagated in pairs]
    warnings = [
        *model.warnings,
        *advice.on_inputs(model, inputs),
        *map(advice.on_corner, propagation.near_corners),
    ]
    if request.order == 1:
        extras = left_out(model, inputs, [each.sensitivities for each in propagation.outputs])
        for each in zip(results, model.outputs, extras, strict=True):
            warnings += advice.on_second_order(*each)

    adopted: list[Array | None] = [None] * len(results)
    if options := request.monte_carlo:
        probability = max(result.coverage_probability for result in results)
        trials, settled = run_trials(model, inputs, options, probability, is_active)
        warnings += advice.on_trials(inputs, trials.shape[1], settled)
        for index, (result, row) in enumerate(zip(results, trials, strict=True)):
            # A decision by the trials needs them all in order.
            values = in_order(row, 0 if options.adopt else result.coverage_probability)
            result.monte_carlo, notes = monte_carlo.summarise(result, values, len(row), options)
            warnings += notes
            if options.adopt:
                warnings += monte_carlo.adopt(result, result.monte_carlo)
                adopted[index] = values
    for result, (output, propagated), drawn in zip(results, pairs, adopted, strict=True):
        warnings += advice.on_result(result, propagated, inputs, request)
        warnings += _report(result, output.unit, request)
        if result.name in rules:
            warnings += verdicts.judge(result, *rules[result.name], drawn)
    return Evaluation(
        results=results,
        correlations=propagation.correlations,
        model=request.model,
        input_correlations=inputs.correlations,
        warnings=warnings,
    )


def _check_named_results(request: BudgetRequest, model: Model) -> None:
    names = [output.name for output in model.outputs]
    for field, block in (("decision", request.decision), ("capability", request.capability)):
        for name in block.results if block else ():
            if name not in names:
                raise InputError(
                    f"{field}.results",
                    f"there is no result {name!r}{did_you_mean(name, names)}; "
                    f"choose from {', '.join(names)}",
                )
    with within("capability"):
        floor = request.capability
        if floor and not any(capability.applies_to(floor, o.name, o.unit) for o in model.outputs):
            raise InputError("unit", "no result has the dimension of this unit; correct it")


def _by_gum(
    output: ModelOutput, propagated: Propagated, inputs: Inputs, request: BudgetRequest
) -> Result:
    if factor := request.coverage_factor:
        probability = coverage.coverage_probability(factor, propagated.dof)
    else:
        probability = request.coverage_probability or coverage.DEFAULT_PROBABILITY
        factor = coverage.coverage_factor(probability, propagated.dof)
    standard = propagated.standard_uncertainty / output.unit.scale
    share = None
    if request.order == 2 and (variance := propagated.standard_uncertainty**2):
        share = (variance - propagated.first_order_variance) / variance
    has_value = not request.rows or request.value is not None
    return Result(
        name=output.name,
        description=next((o.description for o in request.outputs if o.name == output.name), ""),
        value=_value(output, propagated, inputs) if has_value else None,
        unit=output.unit.symbol,
        standard_uncertainty=standard,
        dof=finite(propagated.dof),
        coverage_factor=factor,
        coverage_probability=probability,
        expanded_uncertainty=factor * standard,
        contributions=budget_lines(output, propagated, inputs),
        second_order_share=share,
    )


def _value(output: ModelOutput, propagated: Propagated, inputs: Inputs) -> float:
    """25.001 mm − 25 mm is 0.001 mm, which a limit of 0.001 mm holds, not 0.00100000000000122."""
    size = abs(propagated.value) + abs(output.unit.offset)
    for place in output.inputs:
        exact = not inputs.parts[place] and inputs.units[place].dimension == output.unit.dimension
        size += abs(inputs.estimates[place] * (propagated.sensitivities[place] or exact))
    noise = min(4e-16 * size, 1e-6 * propagated.standard_uncertainty or math.inf)
    return without_noise(output.unit.from_si(propagated.value), noise / output.unit.scale)


def _report(result: Result, unit: Unit, request: BudgetRequest) -> list[str]:
    """Apply the laboratory's capability, and word the rounded statement."""
    floor, warnings = 0.0, list[str]()
    with within("capability"):
        if request.capability and capability.applies_to(request.capability, result.name, unit):
            floor, warnings = capability.apply_floor(request.capability, result, unit)
    rounded = significant(result.expanded_uncertainty, up=request.rounding == "up")
    if rounded < decimal(floor, 12):
        rounded = significant(result.expanded_uncertainty, up=True)
    result.rounded_uncertainty = written(rounded)
    if result.value is not None:
        result.rounded_value = written(to_place_of(result.value, rounded))
    result.statement = statement(result.rounded_value, result.rounded_uncertainty, result.unit)
    if 0 < result.standard_uncertainty < 1e-13 * abs(result.value or 0):
        warnings.append(
            f"{result.title}: the uncertainty is near the limit of double "
            "precision for this value; model the deviation from a nominal value instead."
        )
    return warnings
