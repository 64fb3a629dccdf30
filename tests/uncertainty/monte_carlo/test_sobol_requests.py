"""Requests with `sampling: sobol`, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from abbe.methods.distributions import DISTRIBUTIONS
from abbe.schema.uncertainty import BudgetRequest
from abbe_uncertainty import simulate
from abbe_uncertainty.monte_carlo import plan
from abbe_uncertainty.service.evaluation import evaluate
from support import model, q, refused, warned


def sobol(options=None, **monte_carlo):
    block = {"monte_carlo": {"sampling": "sobol", **monte_carlo}}
    return {"coverage_probability": 0.95} | block | (options or {})


def run(equations, options, **inputs):
    return evaluate(BudgetRequest(**model(equations, options, **inputs)))


def trials_of(equations, options, **inputs):
    return run(equations, options, **inputs).results[0].monte_carlo


def alike(number, u):
    stated = {f"x{n}": q(0, u) for n in range(number)}
    return f"y = {' + '.join(stated)}", stated


@pytest.mark.parametrize(
    ("stated", "distribution"),
    [
        (q(0, 2, dof=3), stats.norm(0, 2)),
        (q(0, 2, distribution="t", dof=8), stats.t(8, 0, 2)),
        ({"readings": list(range(9))}, stats.t(8, 4, stats.sem(range(9)))),
        (q(0, half_width=2), stats.uniform(-2, 4)),
        (q(0, half_width=2, distribution="triangular"), stats.triang(0.5, -2, 4)),
        (q(0, half_width=2, distribution="arcsine"), stats.arcsine(-2, 4)),
        (
            q(0, half_width=2, distribution="trapezoid", top_half_width=1),
            stats.trapezoid(0.25, 0.75, -2, 4),
        ),
        (
            q(0, components=[{"name": name, "half_width": 1} for name in "ab"]),
            stats.triang(0.5, -2, 4),
        ),
    ],
)
def test_each_distribution(stated, distribution):
    found = trials_of("y = x", sobol(), x=stated)
    assert (found.trials, found.sampling) == (196_608, "sobol")
    assert found.standard_uncertainty == approx(distribution.std(), rel=1e-3)
    assert (found.low, found.high) == approx(distribution.interval(0.95), rel=1e-3)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_adopted_each_distribution_keeps_its_degrees_of_freedom(name):
    record = DISTRIBUTIONS[name]
    stated = q(0, 1, distribution=name, dof=10)
    if record.shaping:
        stated = q(0, distribution=name, dof=10, half_width=2, **{record.shaping.field: 1})
    found = trials_of("y = x", sobol(adopt=True, trials=50_000), x=stated)
    widened = found.gum_standard_uncertainty * math.sqrt(10 / 8)
    assert found.standard_uncertainty == approx(widened, rel=2e-3)


@pytest.mark.parametrize("shape", ["normal", "rectangular"])
@pytest.mark.parametrize("dof", [None, 10])
def test_correlated_inputs(shape, dof):
    options = sobol({"correlations": [{"a": "a", "b": "b", "r": 0.9}]}, adopt=True, trials=30_000)
    stated = q(0, 1, distribution=shape, dof=dof)
    reply = run("y = a; z = b", options, a=stated, b=stated)
    # The copula of two t distributions keeps a little less than its own r.
    assert reply.correlations[0].r == approx(0.9, abs=3e-3 if dof else 3e-4)
    widened = math.sqrt(10 / 8) if dof else 1
    assert reply.results[1].standard_uncertainty == approx(widened, rel=3e-3)


def test_simultaneous_readings():
    inputs = {"a": {"readings": [1, 2, 4, 3, 7]}, "b": {"readings": [2, 2, 5, 5, 6]}}
    found = trials_of("y = a - b", sobol({"simultaneous": [["a", "b"]]}), **inputs)
    paired = stats.ttest_rel(*(each["readings"] for each in inputs.values())).confidence_interval()
    assert (found.low, found.high) == approx(tuple(paired), abs=0.01)


def test_an_input_with_no_variance_keeps_its_tails_in_the_interval_alone():
    reply = run("y = x", sobol(adopt=True), x=q(0, 1, dof=2))
    (y,) = reply.results
    assert y.standard_uncertainty == approx(1, rel=1e-3)
    assert y.expanded_uncertainty == approx(stats.t.ppf(0.975, 2), rel=1e-3)
    assert not warned(reply, "scramblings")


def test_a_budget_table_and_a_decision():
    rows = [{"source": name, "estimate": 1, "distribution": "rectangular"} for name in "AB"]
    options = sobol({"decision": {"rule": "simple", "upper_limit": 1}}, adopt=True)
    (y,) = evaluate(BudgetRequest(rows=rows, value=0, **options)).results
    assert y.expanded_uncertainty == approx(2 * (1 - math.sqrt(0.05)), rel=1e-3)
    assert y.decision.conformance_probability == approx(7 / 8, abs=2e-4)


def test_the_shortest_interval():
    found = trials_of("y = a^2 + b^2", sobol(interval="shortest"), a=q(0, 1), b=q(0, 1))
    assert (found.low, found.high) == approx((0, stats.chi2.ppf(0.95, 2)), abs=0.01)


@pytest.mark.parametrize("trials", [1000, 12_345])
def test_any_number_of_points_is_run_as_asked(trials):
    found = trials_of("y = a + b", sobol(trials=trials), a=q(3, 3), b=q(0, 4))
    assert found.trials == trials
    assert (found.mean, found.standard_uncertainty) == approx((3, 5), abs=100 / trials)


@pytest.mark.parametrize(("probability", "trials"), [(0.99, 196_608), (0.998, 500_000)])
def test_the_default_grows_for_a_far_tail(probability, trials):
    options = sobol({"coverage_probability": probability})
    assert trials_of("y = x", options, x=q(0, half_width=1)).trials == trials


def test_the_most_inputs():
    equation, inputs = alike(500, 1 / math.sqrt(500))
    found = trials_of(equation, sobol(trials=12_000), **inputs)
    assert (found.standard_uncertainty, found.high) == approx((1, 1.96), rel=0.03)


def test_exact_and_undefined_trials():
    assert trials_of("y = 3*a", sobol(trials=1000), a=q(0.7)).validates_gum
    found = trials_of("y = sqrt(x)", sobol(interval="shortest", trials=50_000), x=q(1, 0.5))
    assert found.undefined_trials == approx(stats.norm.cdf(-2) * 50_000, abs=10)


def test_an_adaptive_run_needs_fewer_points_than_random_trials():
    inputs = {"a": q(0, 0.6), "b": q(0, 0.6)}
    reply = run("y = a + b", sobol(adaptive=True), **inputs)
    found = reply.results[0].monte_carlo
    assert found.high == approx(1.959964 * 0.6 * math.sqrt(2), abs=found.tolerance / 4)
    assert found.trials < 1_500_000 and not reply.warnings
    assert warned(
        run("y = a + b", sobol(adaptive=True, trials=20_000, significant_digits=4), **inputs),
        "not become stable",
    )


def test_neither_the_threads_nor_the_order_of_the_inputs_matter_but_the_seed_does(monkeypatch):
    def on(threads, names, seed=0):
        monkeypatch.setattr(plan, "cores", lambda: threads)
        inputs = {name: q(1, 0.1) for name in names}
        return trials_of("y = a*b + 2*c", sobol(trials=30_000, seed=seed), **inputs)

    assert on(1, "abc") == on(3, "cba")
    assert on(1, "abc").low != on(1, "abc", seed=1).low


def test_the_inputs_that_matter_get_the_best_dimensions():
    """They are last by name. The first two dimensions put one point into each square."""
    inputs = {name: {"value": 0.5, "half_width": 0.5} for name in "abcdefgyz"}
    equations = "p = y + (a + b + c + d + e + f + g)*1e-12; r = z"
    found = simulate(equations, inputs, outputs=["p", "r"], trials=10_240, sampling="sobol")
    squares = np.floor([32 * each.samples[:1024] for each in found.values()])
    assert np.unique(squares, axis=1).shape == (2, 1024)
    assert found["p"].sampling == "sobol" and "Sobol points" in str(found["p"])


@pytest.mark.parametrize(
    ("number", "u", "options", "words"),
    [
        (2, 0.9, {}, None),
        (30, 0.9, {}, "an end of the interval may be off by 0.0"),
        (30, 1.1, {}, "gain little"),
        (30, 1.1, {"trials": 196_608}, None),
    ],
)
def test_it_warns_where_the_points_are_less_stable_than_they_seem(number, u, options, words):
    """The tolerance is 0.005 for u = 0.9, and 0.05 for u = 1.1."""
    equation, inputs = alike(number, u / math.sqrt(number))
    warnings = run(equation, sobol(adopt=True, **options), **inputs).warnings
    assert [words in each for each in warnings] == ([True] if words else [])


def test_it_warns_of_a_standard_uncertainty_that_rare_trials_set():
    assert warned(run("y = exp(2*x)", sobol(), x=q(0, 1)), "the standard uncertainty may be off")


def test_another_sampling_is_refused():
    with refused("sampling", "'random' or 'sobol'"):
        simulate("x", {"x": (0, 1)}, sampling="halton")
