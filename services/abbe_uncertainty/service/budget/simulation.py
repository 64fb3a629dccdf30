"""Monte Carlo for a request: what the trials add to its results, and the warnings."""

import weakref
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from contextvars import copy_context
from dataclasses import dataclass, replace

from abbe.errors import InputError
from abbe.rounding import significant, to_place_of, written
from abbe.schema.calibration import MonteCarloOptions
from abbe.schema.uncertainty import Histogram, MonteCarloResult, Result
from abbe.units import with_unit
from abbe.work import borrowed_memory, claim_memory
from abbe_uncertainty.gum.inputs import Correlated, Inputs
from abbe_uncertainty.gum.noise import is_noise
from abbe_uncertainty.gum.propagation import Propagated
from abbe_uncertainty.model.compilation import Array, Model
from abbe_uncertainty.monte_carlo import adoption, heavy_tails
from abbe_uncertainty.monte_carlo.intervals import in_order, numerical_tolerance
from abbe_uncertainty.monte_carlo.plan import BYTES_OF_A_VALUE, Plan, available_threads, extent_of
from abbe_uncertainty.monte_carlo.sorting import memory_to_sort
from abbe_uncertainty.monte_carlo.summary import Summary, histogram, summarise
from abbe_uncertainty.monte_carlo.trials import run_trials
from abbe_uncertainty.monte_carlo.validation import is_complete, validate
from abbe_uncertainty.service.budget import advice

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
        )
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
        for result, row in zip(self.results, trials, strict=True):
            values = in_order(row, result.coverage_probability)
            result.monte_carlo, notes = report(result, values, count, options)
            warnings += notes
        return Simulated(warnings, [], {})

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
            # A decision by the trials needs them all in order.
            values = in_order(trials[row], 0, available_threads())
            found, notes = report(result, values, count, self.options)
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


def report(
    result: Result, values: Array, trials: int, options: MonteCarloOptions
) -> tuple[MonteCarloResult, list[str]]:
    """`values` are the defined trials, `in_order`; `result` is the one by the GUM."""
    name, undefined = result.title, trials - len(values)
    if undefined > trials / 2:
        raise InputError(
            "monte_carlo",
            f"{result.name!r} is undefined in {undefined:,} of {trials:,} trials; "
            "check the model and the inputs' distributions",
        )
    summary = summarise(values, result.coverage_probability, options.interval)
    tolerance = numerical_tolerance(
        result.standard_uncertainty or summary.standard_uncertainty, options.significant_digits
    )
    validation = validate(
        result.value or 0.0, result.expanded_uncertainty, values, summary, tolerance
    )
    complete = is_complete(trials, undefined, result.coverage_probability)
    edges, counts = histogram(values)
    found = MonteCarloResult(
        trials=trials,
        seed=options.seed,
        undefined_trials=undefined,
        mean=summary.mean,
        standard_uncertainty=summary.standard_uncertainty,
        interval=options.interval,
        low=summary.low,
        high=summary.high,
        coverage_factor=summary.coverage_factor,
        validates_gum=complete and validation.agrees,
        tolerance=tolerance,
        adopted=options.adopt,
        histogram=Histogram(edges=edges, counts=counts),
        gum_standard_uncertainty=result.standard_uncertainty,
    )
    warnings = []
    if undefined:
        warnings.append(
            f"{name}: the model is undefined in {undefined:,} of {trials:,} Monte Carlo trials. "
            "The Monte Carlo figures leave those out, and may be biased."
        )
    if options.adopt:
        if not complete:
            raise InputError("monte_carlo.adopt", f"{warnings[0]} Mend the model first")
    elif not validation.is_conclusive:
        warnings.append(
            f"{name}: {trials:,} Monte Carlo trials are too few to tell for certain whether the "
            "GUM interval is valid; run more."
        )
    elif not found.validates_gum:
        last_digit = significant(tolerance, 1)
        low, high = (written(to_place_of(end, last_digit)) for end in (summary.low, summary.high))
        ends = with_unit(f"{low} to {high}", result.unit)
        warnings.append(
            f"{name}: Monte Carlo does not validate the GUM interval; its own runs from "
            f"{ends}. To report that one, set monte_carlo.adopt."
        )
    return found, warnings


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
