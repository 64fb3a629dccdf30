"""What is read from the trials, on samples that have no randomness."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from abbe.schema.calibration import MonteCarloOptions
from abbe.schema.uncertainty import BudgetRequest
from abbe_uncertainty.monte_carlo.intervals import (
    coverage_interval,
    end_noise,
    in_order,
    numerical_tolerance,
)
from abbe_uncertainty.service.budget.simulation_report import report
from abbe_uncertainty.service.evaluation import evaluate
from support import model, q, refused

TRIALS = 100_000
NORMAL = stats.norm.ppf((np.arange(TRIALS) + 0.5) / TRIALS)
TAIL = stats.norm.sf(2)
END_NOISE = math.sqrt(TAIL * (1 - TAIL) / TRIALS) / stats.norm.pdf(2)
"""The standard error of the quantile of NORMAL at 2."""


def summary_of(values, undefined=0):
    """Against a GUM result of 10 ± 4, whose numerical tolerance is 0.05."""
    (result,) = evaluate(BudgetRequest(**model("y = x", x=q(10, 2)))).results
    return report(result, values, len(values) + undefined, MonteCarloOptions())


@pytest.mark.parametrize(
    ("count", "probability", "ranks"),
    [(100, 0.9, (5, 95)), (100, 0.95, (3, 98)), (101, 0.95, (3, 99)), (10, 0.99, (1, 10))],
)
def test_the_symmetric_interval_has_the_ranks_of_jcgm_101(count, probability, ranks):
    """7.7.1 and 7.7.2: q is pM rounded, and r is (M − q)/2 rounded up."""
    assert coverage_interval(np.arange(1.0, count + 1), probability, "symmetric") == ranks


def test_the_shortest_interval_has_ends_of_equal_density():
    gamma = stats.gamma(3)
    low, high = coverage_interval(gamma.ppf(stats.norm.cdf(NORMAL)), 0.9, "shortest")
    assert gamma.cdf(high) - gamma.cdf(low) == approx(0.9, abs=1e-5)
    assert gamma.pdf(low) == approx(gamma.pdf(high), rel=1e-3)


def test_the_noise_of_an_end_is_the_standard_error_of_its_quantile():
    assert [end_noise(NORMAL, end) for end in (-2, 2)] == approx([END_NOISE] * 2, rel=0.03)
    assert end_noise(np.array([0.0, 1, 4, 9]), 9) == (9 - 4) / 2


def test_the_middle_of_many_trials_is_not_sorted():
    values = in_order(np.random.default_rng(1).normal(size=55_000), 0.95)
    assert np.all(np.diff(values[:2750]) >= 0) and np.all(np.diff(values[-2750:]) >= 0)
    assert np.any(np.diff(values[5000:-5000]) < 0)


@pytest.mark.parametrize(
    ("u", "digits", "tolerance"),
    [(0.00035, 2, 5e-6), (0.00035, 1, 5e-5), (2, 1, 0.5), (0.997, 2, 0.05)],
)
def test_the_numerical_tolerance_is_half_of_the_last_digit(u, digits, tolerance):
    assert numerical_tolerance(u, digits) == tolerance


def test_the_moments_the_coverage_factor_and_the_histogram_of_a_skewed_sample():
    values = np.exp(NORMAL[50::100])
    summary, _ = summary_of(values)
    deviation = values.std(ddof=1)
    assert (summary.mean, summary.standard_uncertainty) == approx((values.mean(), deviation))
    assert summary.coverage_factor == approx((summary.high - summary.low) / (2 * deviation))
    counts, edges = np.histogram(values, 100)
    assert (summary.histogram.counts, summary.histogram.edges) == (counts.tolist(), approx(edges))


def test_the_histogram_leaves_out_a_thousandth_of_the_trials():
    histogram = summary_of(np.arange(10_000.0))[0].histogram
    assert (histogram.edges[0], histogram.edges[-1], sum(histogram.counts)) == (5, 9994, 9990)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("excess", "words"),
    [(-2.2, None), (-1.8, "too few"), (1.8, "too few"), (2.2, "does not validate")],
)
def test_validation_is_certain_two_standard_errors_from_the_tolerance(side, excess, words):
    """One end is moved outwards, to `excess` standard errors beyond the tolerance."""
    moved = 0.05 + excess * 2 * END_NOISE
    summary, warnings = summary_of(10 + 2 * NORMAL + side * moved * (side * NORMAL > 1))
    assert summary.validates_gum == (excess < 0)
    assert [words in each for each in warnings] == ([True] if words else [])


def test_an_interval_that_is_not_validated_is_quoted():
    (warning,) = summary_of(11 + 3 * NORMAL)[1]
    assert "its own runs from 5.00 to 17.00" in warning


@pytest.mark.parametrize(("undefined", "complete"), [(45, True), (46, False)])
def test_undefined_trials_may_be_a_hundredth_of_those_outside_the_interval(undefined, complete):
    summary, warnings = summary_of(10 + 2 * NORMAL, undefined)
    assert summary.validates_gum == complete
    assert f"undefined in {undefined} of 100,0{undefined} Monte Carlo trials" in warnings[0]


def test_a_model_that_is_undefined_in_most_trials_is_refused():
    assert summary_of(NORMAL, TRIALS)[0].undefined_trials == TRIALS
    with refused("monte_carlo", "undefined in 100,001 of 200,001 trials"):
        summary_of(NORMAL, TRIALS + 1)
