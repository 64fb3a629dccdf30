"""Monte Carlo for a request: what the trials add to its results, and the warnings."""

import weakref
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from contextvars import copy_context
from dataclasses import dataclass, replace

from abbe.errors import InputError
from abbe.schema.calibration import MonteCarloOptions
from abbe.schema.uncertainty import MonteCarloResult, Result
from abbe.work import borrowed_memory, claim_memory
from abbe_uncertainty.gum.inputs import Correlated, Inputs
from abbe_uncertainty.gum.noise import is_noise
from abbe_uncertainty.gum.propagation import Propagated
from abbe_uncertainty.model.compilation import Array, Model
from abbe_uncertainty.monte_carlo import adoption, heavy_tails
from abbe_uncertainty.monte_carlo.intervals import in_order
from abbe_uncertainty.monte_carlo.plan import BYTES_OF_A_VALUE, Plan, available_threads, extent_of
from abbe_uncertainty.monte_carlo.sampling import ranks_by_influence
from abbe_uncertainty.monte_carlo.sorting import memory_to_sort
from abbe_uncertainty.monte_carlo.summary import Summary, summarise
from abbe_uncertainty.monte_carlo.trials import run_trials
from abbe_uncertainty.service.budget import advice
from abbe_uncertainty.service.budget.simulation_report import report

TrialsObserver = Callable[[Array], None]
"""Is shown the trials in the order of their draws, a row for each result. It must copy them."""
_BYTES_OF_A_REPLY = 16_000
"""A result's histogram has 201 numbers: as objects, in their dump, in the message and as bytes."""
_FEWER = "run fewer trials, or ask for fewer results"


@dataclass(frozen=True)
class Simulated:
    warnings: list[str]
    correlations: list[Correlated]
    """Of the results, if the trials were adopted."""
    adopted_trials: dict[str, Array]
    """Sorted, by the name of their result."""


@dataclass(frozen=True)
class MonteCarlo:
    """The step of an evaluation that completes the `results` by the GUM."""

    model: Model
    inputs: Inputs
    results: Sequence[Result]
    propagated: Sequence[Propagated]
    options: MonteCarloOptions

    def run(self, observer: TrialsObserver | None) -> Simulated:
        """The memory of the trials is borrowed for as long as the caller keeps what this gives."""
        options = self.options
        plan = Plan(
            trials=options.trials,
            adaptive=options.adaptive,
            seed=options.seed,
            interval=options.interval,
            significant_digits=options.significant_digits,
            keep_dof=options.adopt,
            sampling=options.sampling,
        )
        if plan.sampling == "sobol":
            gradients = [each.sensitivities for each in self.propagated]
            plan = replace(plan, ranks=ranks_by_influence(self.inputs, gradients))
        claim_memory(_BYTES_OF_A_REPLY * len(self.results), "monte_carlo")
        with ExitStack() as loan:
            loan.enter_context(borrowed_memory(self._memory(plan), "monte_carlo.trials", _FEWER))
            simulated = self._simulate(plan, observer)
            if simulated.adopted_trials:
                weakref.finalize(simulated, copy_context().run, loan.pop_all().close)
        return simulated

    @property
    def _probability(self) -> float:
        return max(result.coverage_probability for result in self.results)

    def _memory(self, plan: Plan) -> int:
        """The trials, and the most that any one stage takes beside them."""
        extent = extent_of(self.model, self.inputs, plan, self._probability)
        trials = BYTES_OF_A_VALUE * len(self.results) * extent.trials
        stages = [extent.working_memory, memory_to_sort(extent.trials, 1)]
        if self.options.adopt:
            stages.append(memory_to_sort(extent.trials, available_threads()))
            stages.append(adoption.memory_to_correlate(len(self.results), extent.trials))
            if any(map(heavy_tails.lacks_variance, self.inputs.sources)):
                trials *= 2
        if plan.sampling == "sobol":
            trials += BYTES_OF_A_VALUE * extent.trials
        return trials + max(stages)

    def _simulate(self, plan: Plan, observer: TrialsObserver | None) -> Simulated:
        options = self.options
        trials, settled = self._trials(self.inputs, plan)
        if observer:
            observer(trials)
        count = trials.shape[1]
        warnings = [*advice.on_trials(self.inputs, count, settled, options.adopt)]
        if options.adopt:
            return self._adopt(trials, plan, warnings)
        for row, result in enumerate(self.results):
            _, result.monte_carlo, notes = self._report(row, trials[row])
            warnings += notes
        return Simulated(warnings, [], {})

    def _report(self, row: int, trials: Array) -> tuple[Array, MonteCarloResult, list[str]]:
        """Put one result's trials in order, and give the defined ones with their `report`."""
        result, options = self.results[row], self.options
        drawn = trials.copy() if options.sampling == "sobol" else None
        if options.adopt:
            # A decision by the trials needs them all in order.
            values = in_order(trials, 0, available_threads())
        else:
            values = in_order(trials, result.coverage_probability)
        heavy = heavy_tails.sources_in(self.model.outputs[row], self.inputs)
        has_variance = not any(
            options.adopt or self.inputs.sources[each].distribution == "t" for each in heavy
        )
        return values, *report(result, values, len(trials), options, drawn, has_variance)

    def _trials(self, inputs: Inputs, plan: Plan) -> tuple[Array, bool]:
        """Trials of inputs that cancel differ by rounding alone, and are set to the value."""
        trials, settled = run_trials(self.model, inputs, plan, self._probability)
        for result, output, propagated, row in zip(
            self.results, self.model.outputs, self.propagated, trials, strict=True
        ):
            if not result.standard_uncertainty:
                spread = (float(row.max()) - float(row.min())) * output.unit.scale
                if is_noise(spread, output, propagated, self.inputs):
                    row[:] = result.value or 0.0
        return trials, settled

    def _adopt(self, trials: Array, plan: Plan, warnings: list[str]) -> Simulated:
        inputs, count = self.inputs, trials.shape[1]
        heavy = [heavy_tails.sources_in(output, inputs) for output in self.model.outputs]
        with_variance = trials
        if any(heavy):
            as_many = replace(plan, trials=count, adaptive=False)
            with_variance, _ = self._trials(heavy_tails.without_tails(inputs), as_many)
        correlations = adoption.correlations_of(with_variance)

        adopted_trials = {}
        for row, result in enumerate(self.results):
            values, found, notes = self._report(row, trials[row])
            result.monte_carlo = found
            warnings += notes
            summary = Summary(found.mean, found.standard_uncertainty, found.low, found.high)
            if heavy[row]:
                probability = result.coverage_probability
                tailless = summarise(
                    in_order(with_variance[row], probability), probability, plan.interval
                )
                summary = heavy_tails.with_moments_of(summary, tailless)
                found.mean, found.standard_uncertainty = summary.mean, summary.standard_uncertainty
                if summary.standard_uncertainty:
                    found.coverage_factor = summary.coverage_factor
                if heavy_tails.tails_matter(summary, tailless):
                    warnings.append(_on_tails(result, [inputs.label(each) for each in heavy[row]]))
            warnings += _take_uncertainty(result, summary)
            # Trials that are all alike have no shape for a capability to widen.
            if result.standard_uncertainty:
                adopted_trials[result.name] = values
        return Simulated(warnings, correlations, adopted_trials)


def _take_uncertainty(result: Result, summary: Summary) -> list[str]:
    """Give a result the u, U and k of its trials."""
    if not summary.standard_uncertainty:
        if result.standard_uncertainty:
            raise InputError(
                "monte_carlo.adopt",
                f"the uncertainty of {result.name!r} is too small for the trials to resolve; "
                "model the deviation from a nominal value instead",
            )
        return []
    adopted = adoption.adopt(result.value or 0.0, summary)
    result.standard_uncertainty = summary.standard_uncertainty
    result.expanded_uncertainty = adopted.expanded_uncertainty
    result.coverage_factor = adopted.coverage_factor
    if not adopted.is_off_centre:
        return []
    return [
        f"{result.title}: the Monte Carlo interval is not centred on the value. U reaches its "
        "farther end, so value ± U covers more than the stated probability."
    ]


def _on_tails(result: Result, names: list[str]) -> str:
    return (
        f"{result.title}: with two or fewer degrees of freedom for {', '.join(names)}, the "
        "trials have no finite variance. U includes their tails, and the standard uncertainty "
        "does not. More readings would make the uncertainty more reliable."
    )
