"""How many trials are run: the adaptive procedure, and the limits."""

import math

import numpy as np
import pytest

from abbe.errors import LimitError
from abbe.schema.uncertainty import BudgetRequest
from abbe_uncertainty.model.compilation import compiled
from abbe_uncertainty.monte_carlo.plan import Plan
from abbe_uncertainty.monte_carlo.trials import run_trials
from abbe_uncertainty.service.budget.inputs import inputs_of
from support import model, q, refused


def adaptive_run(equation, x, probability, **options):
    request = BudgetRequest(**model(equation, x=x))
    inputs = inputs_of(request)
    function = compiled(request.model, inputs.declared(), ())
    (values,), settled = run_trials(function, inputs, Plan(adaptive=True, **options), probability)
    return values, settled


def scatter(values, batch, probability):
    """Twice the largest standard error of the mean, u and the two ends (JCGM 101, 7.9.4)."""
    batches = values[: len(values) // batch * batch].reshape(-1, batch)
    ends = np.nanquantile(batches, [(1 - probability) / 2, (1 + probability) / 2], axis=1)
    figures = np.array([np.nanmean(batches, axis=1), np.nanstd(batches, axis=1), *ends])
    return 2 * figures.std(axis=1, ddof=1).max() / math.sqrt(len(batches))


@pytest.mark.parametrize("seed", range(3))
def test_it_stops_at_the_first_check_that_is_within_a_fifth_of_the_tolerance(seed):
    """The batches hold 10,000 trials, and are checked after every twelve."""
    values, settled = adaptive_run("y = x", q(50, 1.4), 0.95, seed=seed)
    checks = range(120_000, len(values) + 1, 120_000)
    *before, last = (scatter(values[:end], 10_000, 0.95) for end in checks)
    assert settled and len(values) in checks
    # The quantiles here are interpolated, which moves the figure by up to 1 %.
    assert last < 0.01 * 1.01 and min(before) > 0.01 * 0.99


@pytest.mark.parametrize(("fraction", "stable"), [(0.95, True), (1.05, False)])
def test_a_run_that_reaches_its_limit_is_stable_within_the_whole_tolerance(fraction, stable):
    unit, _ = adaptive_run("y = x", q(0, 1), 0.95, trials=100_000)
    u = fraction * 0.05 / scatter(unit, 10_000, 0.95)
    assert 1 < u < 9.9, "the tolerance is to be 0.05"
    assert adaptive_run("y = x", q(0, u), 0.95, trials=100_000)[1] == stable


@pytest.mark.parametrize(("probability", "batch"), [(0.95, 10_000), (0.995, 20_000)])
def test_it_needs_ten_batches_that_each_have_a_hundred_trials_outside(probability, batch):
    def settles(trials):
        x = q(0, half_width=2)
        return adaptive_run("y = x", x, probability, trials=trials, significant_digits=1)[1]

    assert settles(10 * batch) and not settles(10 * batch - 1)


@pytest.mark.parametrize(("estimate", "stable"), [(0.1, True), (-0.1, False)])
def test_batches_that_are_mostly_undefined_never_settle(estimate, stable):
    x = q(estimate, half_width=1)
    _, settled = adaptive_run("y = 9*sqrt(x)", x, 0.95, trials=100_000, significant_digits=1)
    assert settled == stable


def test_twenty_trials_must_lie_outside_the_interval(client):
    def budget(trials):
        options = {"monte_carlo": {"trials": trials}, "coverage_probability": 0.99}
        return client.budget(model("y = x", options, x=q(0, 1)))

    assert budget(2000).results[0].monte_carlo.trials == 2000
    with refused("monte_carlo.trials", "1,999 trials leave too few"):
        budget(1999)


CHAIN = [{"a": f"x{n}", "b": f"x{n + 1}", "r": 0.1} for n in range(29)]
SUM = f"y = {' + '.join(f'x{n}' for n in range(30))}"
SOLVED = "; ".join(f"x{n + 1} = solve(x{n + 1} = x{n}, 0)" for n in range(20))


@pytest.mark.parametrize(
    ("equations", "inputs", "correlations", "allowed"),
    [
        ("; ".join(f"y{n} = x0" for n in range(8)), 1, [], 50_000_000 // 8),
        (SUM, 30, CHAIN, 10**10 // (29 + 5 * 30 + 30**2 + 1)),
        (SOLVED, 1, [], 10**10 // (20 * 5 * (1 + 15) + 5 + 1)),
    ],
    ids=["outputs", "correlations", "solve"],
)
def test_the_limit_counts_operations_as_the_manual_says(
    client, equations, inputs, correlations, allowed
):
    options = {"monte_carlo": {"trials": allowed + 1}, "correlations": correlations}
    with refused("monte_carlo.trials", f"the limit is {allowed:,} trials", LimitError):
        client.budget(model(equations, options, **{f"x{n}": q(0, 1) for n in range(inputs)}))
