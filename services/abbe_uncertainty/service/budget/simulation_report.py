"""What the trials of one result are reported as, and when they cannot be relied on."""

from collections.abc import Iterator

from abbe.errors import InputError
from abbe.rounding import significant, to_place_of, written
from abbe.schema.calibration import MonteCarloOptions
from abbe.schema.uncertainty import Histogram, MonteCarloResult, Result
from abbe.units import parse_unit, with_unit
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.intervals import end_noise, numerical_tolerance
from abbe_uncertainty.monte_carlo.plan import DEFAULT_TRIALS
from abbe_uncertainty.monte_carlo.stability import Stability, stability_of
from abbe_uncertainty.monte_carlo.summary import histogram, summarise
from abbe_uncertainty.monte_carlo.validation import is_complete, validate

_LITTLE_GAIN = DEFAULT_TRIALS / 2
"""The default Sobol points get a warning if they are worth fewer random trials than this."""


def report(
    result: Result,
    values: Array,
    trials: int,
    options: MonteCarloOptions,
    drawn: Array | None = None,
    has_variance: bool = True,
) -> tuple[MonteCarloResult, list[str]]:
    """`values` are the defined trials, `in_order`; `result` is the one by the GUM.

    Sobol points come with all the trials as they were `drawn`, to judge their stability by.
    """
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
    stability = None
    if drawn is None:
        error = max(end_noise(values, summary.low), end_noise(values, summary.high))
    else:
        probability = result.coverage_probability
        stability = stability_of(drawn, values, summary, probability, options.interval)
        error = stability.of_ends
    validation = validate(
        result.value or 0.0, result.expanded_uncertainty, summary, tolerance, error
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
        sampling=options.sampling,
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
    if stability:
        warnings += _on_stability(result, found, stability, options, has_variance)
    return found, warnings


def _on_stability(
    result: Result,
    found: MonteCarloResult,
    stability: Stability,
    options: MonteCarloOptions,
    has_variance: bool,
) -> Iterator[str]:
    """Twice a standard error must be within the numerical tolerance (JCGM 101, 7.9.4)."""
    error, figure, tolerance = stability.of_ends, "an end of the interval", found.tolerance
    if has_variance:
        tolerance = numerical_tolerance(found.standard_uncertainty, options.significant_digits)
        if stability.of_uncertainty > error:
            error, figure = stability.of_uncertainty, "the standard uncertainty"
    if 2 * error > tolerance:
        size = with_unit(written(significant(2 * error)), parse_unit(result.unit).difference_symbol)
        yield (
            f"{result.title}: independent scramblings of the {found.trials:,} Sobol points show "
            f"that {figure} may be off by {size}, which is more than half the last digit of the "
            "standard uncertainty; run more trials."
        )
    elif stability.random_trials < _LITTLE_GAIN and not (options.trials or options.adaptive):
        yield (
            f"{result.title}: Sobol points gain little on this model. The {found.trials:,} place "
            f"the interval as about {int(significant(stability.random_trials, 1)):,} random "
            "trials would; for the accuracy of a million, run more trials."
        )
