"""From one model to its results, step by step."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal

from abbe import limits
from abbe.errors import InputError, LimitError, within
from abbe.rounding import decimal, significant, statement, to_place_of, written
from abbe.schema.uncertainty import BudgetRequest, Evaluation, Output, Result
from abbe_uncertainty.gum import coverage
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.gum.noise import is_noise, value_of
from abbe_uncertainty.gum.propagation import Propagated, Propagation, propagate
from abbe_uncertainty.gum.second_order import left_out
from abbe_uncertainty.model.compilation import Array, Model, ModelOutput, compiled
from abbe_uncertainty.model.outputs import Wanted
from abbe_uncertainty.service.budget import advice
from abbe_uncertainty.service.budget.inputs import inputs_of, named
from abbe_uncertainty.service.budget.lines import budget_lines
from abbe_uncertainty.service.budget.simulation import MonteCarlo, TrialsObserver
from abbe_uncertainty.service.capability import floor as capability
from abbe_uncertainty.service.conformity import omissions, roles, verdicts
from abbe_uncertainty.service.conformity.criteria import Criteria, Measurand
from abbe_uncertainty.service.plugin_faults import ModelError
from abbe_uncertainty.service.unset import finite

_DOUBLE_PRECISION = 1e-13
"""A relative uncertainty below this is partly rounding."""
_FLOOR_DIGITS = 12
"""Further digits of a capability are the noise of its arithmetic."""


class Steps:
    """The results by the GUM, which each later step of the evaluation adds to."""

    def __init__(self, request: BudgetRequest, labels: Sequence[str] = (), part: str = "") -> None:
        self.request, self.part = request, part
        self.inputs = inputs_of(request, labels)
        self.model = _compile(request, self.inputs)
        _check_size(self.model)
        stated = {each.name: each for each in request.outputs}
        self.outputs = [
            stated.get(each.name) or Output(name=each.name) for each in self.model.outputs
        ]
        self.order, propagation = _propagate(request, self.model, self.inputs)
        self.propagated = propagation.outputs
        self.correlations = propagation.correlations
        self.near_corners = propagation.near_corners
        exact = self.model.exact_sensitivities(self.inputs.estimates)
        self.results = [
            self._by_gum(*each)
            for each in zip(self.outputs, self.model.outputs, self.propagated, exact, strict=True)
        ]

    @property
    def measurands(self) -> list[Measurand]:
        return [
            Measurand(self.part, stated, output.unit)
            for stated, output in zip(self.outputs, self.model.outputs, strict=True)
        ]

    def evaluation(self, criteria: Criteria, observer: TrialsObserver | None) -> Evaluation:
        request, options = self.request, self.request.monte_carlo
        warnings = advice.on_model(self.model.findings)
        warnings += advice.on_inputs(request.inputs, self.model, self.inputs)
        correlations = self.correlations
        adopted_trials: dict[str, Array] = {}
        if options:
            step = MonteCarlo(self.model, self.inputs, self.results, self.propagated, options)
            simulated = step.run(observer)
            warnings += simulated.warnings
            if options.adopt:
                correlations, adopted_trials = simulated.correlations, simulated.adopted_trials
        if not (options and options.adopt):
            warnings += self._on_curvature()
        warnings += advice.on_results(self.results, self.propagated, self.inputs, request)
        with within("capability"):
            floors, notes = self._apply_capability()
        warnings += notes
        for output, result in zip(self.outputs, self.results, strict=True):
            warnings += _word_statement(result, floors.get(result.name, 0.0), request.rounding)
            _add_deviation(result)
            criterion = criteria.get((self.part, result.name))
            if criterion:
                trials = adopted_trials.get(result.name)
                warnings += verdicts.judge(result, output, criterion, trials)
            elif request.decision:
                warnings += verdicts.on_unjudged(result, output)
        reported = list(zip(self.outputs, self.results, strict=True))
        warnings += [*roles.on_means(reported), *roles.on_passes(reported)]
        warnings += omissions.on_main_results(reported, request.decision)
        observed = named(self.inputs.observed_correlations, self.inputs.names)
        return Evaluation(
            results=self.results,
            correlations=named(correlations, [result.name for result in self.results]),
            model=request.model,
            input_correlations=observed + request.correlations,
            warnings=list(dict.fromkeys(warnings)),
        )

    def _by_gum(
        self, stated: Output, output: ModelOutput, propagated: Propagated, exact: dict[int, float]
    ) -> Result:
        request = self.request
        if is_noise(propagated.standard_uncertainty, output, propagated, self.inputs):
            propagated = propagated._replace(standard_uncertainty=0.0, dof=math.inf)
        if request.coverage_factor:
            factor = request.coverage_factor
            probability = coverage.coverage_probability(factor, propagated.dof)
        else:
            probability = request.coverage_probability or coverage.DEFAULT_PROBABILITY
            factor = coverage.coverage_factor(probability, propagated.dof)
        standard = propagated.standard_uncertainty / output.unit.scale
        share = None
        variance = propagated.standard_uncertainty**2
        if self.order == 2 and variance:
            share = (variance - propagated.first_order_variance) / variance
        has_value = not request.rows or request.value is not None
        return Result(
            name=output.name,
            description=stated.description,
            value=value_of(output, propagated, self.inputs) if has_value else None,
            unit=output.unit.symbol,
            standard_uncertainty=standard,
            dof=finite(propagated.dof),
            coverage_factor=factor,
            coverage_probability=probability,
            expanded_uncertainty=factor * standard,
            contributions=budget_lines(output, propagated, exact, request.inputs, self.inputs),
            second_order_share=share,
            part=self.part,
            nominal=stated.nominal,
            test_point=stated.test_point,
        )

    def _on_curvature(self) -> Iterator[str]:
        """Where the model is too far from linear for the order that was used."""
        yield from map(advice.on_corner, self.near_corners)
        if self.order == 2:
            missed = [(0.0, each.displacement) for each in self.propagated]
        else:
            missed = left_out(self.model, self.inputs, [p.sensitivities for p in self.propagated])
        for result, output, propagated, (variance, shift) in zip(
            self.results, self.model.outputs, self.propagated, missed, strict=True
        ):
            if not is_noise(math.sqrt(abs(variance)), output, propagated, self.inputs):
                yield from advice.on_second_order(result, output, variance)
            yield from advice.on_skew(result, output, shift)

    def _apply_capability(self) -> tuple[dict[str, float], list[str]]:
        """The least U of each result that is under the capability, and the warnings."""
        floor = self.request.capability
        if floor is None:
            return {}, []
        units = {output.name: output.unit for output in self.model.outputs}
        under = capability.results_under(floor, self.outputs, units)
        floors, warnings = {}, list[str]()
        for result, output in zip(self.results, self.outputs, strict=True):
            if result.name in under:
                least, notes = capability.apply_floor(floor, result, output, units[result.name])
                floors[result.name] = least
                warnings += notes
        if not floor.results:
            warnings += capability.on_passed_over(self.results, self.outputs, under)
        return floors, warnings


def _compile(request: BudgetRequest, inputs: Inputs) -> Model:
    wanted = tuple(Wanted(output.name, output.unit) for output in request.outputs)
    try:
        for index, output in enumerate(request.outputs):
            if output.capability_length:
                with within(f"outputs[{index}].capability_length"):
                    capability.length_of(output)
        return compiled(request.model, inputs.declared(), wanted)
    except LimitError:
        raise
    except InputError as error:
        raise ModelError.of(error.violations) from None


def _propagate(request: BudgetRequest, model: Model, inputs: Inputs) -> tuple[int, Propagation]:
    """Gives the order that was used too. Trials that are adopted do without a second that fails."""
    if request.order == 2 and request.monte_carlo and request.monte_carlo.adopt:
        with suppress(InputError):
            return 2, propagate(model, inputs, 2)
        return 1, propagate(model, inputs, 1)
    return request.order, propagate(model, inputs, request.order)


def _check_size(model: Model) -> None:
    lines = sum(len(output.inputs) for output in model.outputs)
    if lines > limits.BUDGET_LINES:
        raise LimitError(
            "outputs",
            f"their budgets have {lines:,} lines, which is past the limit of "
            f"{limits.BUDGET_LINES:,}; evaluate fewer at a time",
        )


def _word_statement(result: Result, floor: float, rounding: str) -> list[str]:
    """Round U, though never to less than the capability's `floor`, and the value to its place."""
    rounded = significant(result.expanded_uncertainty, up=rounding == "up")
    if rounded < decimal(floor, _FLOOR_DIGITS):
        rounded = significant(result.expanded_uncertainty, up=True)
    result.rounded_uncertainty = written(rounded)
    if result.value is not None:
        result.rounded_value = written(to_place_of(result.value, rounded))
    result.statement = statement(result.rounded_value, result.rounded_uncertainty, result.unit)
    if 0 < result.standard_uncertainty < _DOUBLE_PRECISION * abs(result.value or 0):
        return [
            f"{result.title}: the uncertainty is near the limit of double "
            "precision for this value; model the deviation from a nominal value instead."
        ]
    return []


def _add_deviation(result: Result) -> None:
    """Rounded, it is that of the rounded value, so that a certificate's columns add up."""
    if result.nominal is None or result.value is None:
        return
    result.deviation = result.value - result.nominal
    difference = Decimal(result.rounded_value) - decimal(result.nominal)
    result.rounded_deviation = written(
        to_place_of(float(difference), Decimal(result.rounded_uncertainty))
    )
