"""From one model to its results, step by step."""

import math
from collections.abc import Iterator
from decimal import Decimal

from abbe.errors import within
from abbe.rounding import decimal, significant, statement, to_place_of, written
from abbe.schema.uncertainty import Evaluation, Output, Result
from abbe.work import stop_if_abandoned
from abbe_uncertainty.gum.noise import is_noise
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.service import memory
from abbe_uncertainty.service.budget import advice
from abbe_uncertainty.service.budget.analysis import Analysis, Found
from abbe_uncertainty.service.budget.inputs import named
from abbe_uncertainty.service.budget.simulation import MonteCarlo, TrialsObserver
from abbe_uncertainty.service.capability import floor as capability
from abbe_uncertainty.service.conformity import omissions, roles, verdicts
from abbe_uncertainty.service.conformity.criteria import Criteria, Measurand
from abbe_uncertainty.service.unset import finite

_DOUBLE_PRECISION = 1e-13
"""A relative uncertainty below this is partly rounding."""
_FLOOR_DIGITS = 12
"""Further digits of a capability are the noise of its arithmetic."""


class Steps:
    """The results by the GUM, which each later step of the evaluation adds to."""

    def __init__(self, analysis: Analysis, workspace: memory.Workspace, part: str = "") -> None:
        self._analysis, self._workspace, self.part = analysis, workspace, part
        self.request, self.model, self.inputs = analysis.request, analysis.model, analysis.inputs
        self.propagated = analysis.propagation.outputs
        stated = {each.name: each for each in self.request.outputs}
        self.outputs = [
            stated.get(each.name) or Output(name=each.name) for each in self.model.outputs
        ]
        correlations = len(self.request.correlations)
        workspace.add_reply(
            memory.of_results(self.model, self.inputs, analysis.headings, correlations)
            + memory.of_texts([part + each.name + each.description for each in self.outputs])
        )
        self.results = list(map(self._result, self.outputs, analysis.results()))

    @property
    def measurands(self) -> list[Measurand]:
        return [
            Measurand(self.part, stated, output.unit)
            for stated, output in zip(self.outputs, self.model.outputs, strict=True)
        ]

    def evaluation(self, criteria: Criteria, observer: TrialsObserver | None) -> Evaluation:
        """Run the trials, apply the capability, round, decide and warn."""
        request, options = self.request, self.request.monte_carlo
        warnings = advice.on_model(self.model.findings)
        warnings += advice.on_inputs(self._analysis.given, self.model, self.inputs)
        correlations = self._analysis.propagation.correlations
        adopted_trials: dict[str, Array] = {}
        if options:
            step = MonteCarlo(self.model, self.inputs, self.results, self.propagated, options)
            simulated = step.run(observer)
            warnings += simulated.warnings
            if options.adopt:
                correlations, adopted_trials = simulated.correlations, simulated.adopted_trials
        if not self._analysis.adopts_trials:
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
                stop_if_abandoned()
                trials = adopted_trials.get(result.name)
                warnings += verdicts.judge(result, output, criterion, trials)
            elif request.decision:
                warnings += verdicts.on_unjudged(result, output)
        reported = list(zip(self.outputs, self.results, strict=True))
        warnings += [*roles.on_means(reported), *roles.on_passes(reported)]
        warnings += omissions.on_main_results(reported, request.decision)
        observed = named(self.inputs.observed_correlations, self.inputs.names)
        self._workspace.add_reply(memory.of_texts([request.model]) + memory.of_warnings(warnings))
        return Evaluation(
            results=self.results,
            correlations=named(correlations, [result.name for result in self.results]),
            model=request.model,
            input_correlations=observed + request.correlations,
            warnings=list(dict.fromkeys(warnings)),
        )

    def _result(self, stated: Output, found: Found) -> Result:
        stop_if_abandoned()
        has_value = not self.request.rows or self.request.value is not None
        fields = {
            "name": stated.name,
            "description": stated.description,
            "value": found.value if has_value else None,
            "unit": found.output.unit.symbol,
            "standard_uncertainty": found.standard_uncertainty,
            "dof": finite(found.dof),
            "coverage_factor": found.coverage_factor,
            "coverage_probability": found.coverage_probability,
            "expanded_uncertainty": found.expanded_uncertainty,
            "contributions": found.lines,
            "second_order_share": found.second_order_share,
            "part": self.part,
            "nominal": stated.nominal,
            "test_point": stated.test_point,
        }
        return Result.model_validate(fields)

    def _on_curvature(self) -> Iterator[str]:
        """Where the model is too far from linear for the order that was used."""
        yield from map(advice.on_corner, self._analysis.propagation.near_corners)
        missed = self._analysis.missed()
        for result, output, propagated, (variance, shift) in zip(
            self.results, self.model.outputs, self.propagated, missed, strict=True
        ):
            if variance and not is_noise(math.sqrt(abs(variance)), output, propagated, self.inputs):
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
