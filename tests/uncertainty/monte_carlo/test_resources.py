"""Monte Carlo borrows the memory that it takes, and stops soon after its caller has left."""

import tracemalloc
from itertools import count

import numpy as np
import pytest

from abbe.errors import CancelledError, LimitError
from abbe.memory import MIB, Claim, Memory
from abbe.schema.uncertainty import BudgetRequest
from abbe.work import working
from abbe_uncertainty.model.compilation import compiled
from abbe_uncertainty.monte_carlo import adoption, plan
from abbe_uncertainty.monte_carlo.sampling import Sampler
from abbe_uncertainty.service.budget.analysis import Analysis
from abbe_uncertainty.service.budget.inputs import inputs_of
from abbe_uncertainty.service.budget.simulation import MonteCarlo
from abbe_uncertainty.service.evaluation import evaluate
from abbe_uncertainty.service.memory import Workspace
from abbe_uncertainty.service.steps import Steps
from support import model, q, refused


def inputs(number, **fields):
    return {f"x{n}": q(1, 0.01, **fields) for n in range(number)}


def total(number):
    return f"y = {' + '.join(f'x{n}' for n in range(number))}"


def chain(number):
    return {"correlations": [{"a": f"x{n}", "b": f"x{n + 1}", "r": 0.2} for n in range(number - 1)]}


def wide(number):
    """Each `a` is needed again once their sum is known."""
    names = [f"a{n}" for n in range(number)]
    steps = [f"{name} = x0*{n + 2}" for n, name in enumerate(names)]
    return "; ".join([*steps, f"s = {' + '.join(names)}", f"y = s*{' + s*'.join(names)}"])


def trials(number, **options):
    return {"monte_carlo": {"trials": number, **options}}


MANY_RESULTS = "; ".join(f"y{n} = x0 + {n}*x1" for n in range(12))
TRAPEZOID = q(0, half_width=2, distribution="trapezoid", top_half_width=1, dof=5)
SHAPES = {
    "trials": model("y = x0", trials(600_000, adopt=True), **inputs(1)),
    "inputs": model(total(40), trials(40_000), **inputs(40)),
    "correlated": model(total(20), trials(40_000) | chain(20), **inputs(20)),
    "wide": model(wide(300), trials(40_000), **inputs(1)),
    "solve": model("y = solve(y^3 + y = x0, 1)", trials(40_000), **inputs(1)),
    "trapezoid": model("y = x", trials(40_000, adopt=True), x=TRAPEZOID),
    "results": model(MANY_RESULTS, trials(100_000, adopt=True), **inputs(2)),
    "Sobol": model(total(20), trials(400_000, sampling="sobol"), **inputs(20)),
    "few points": model(total(200), trials(1000, sampling="sobol"), **inputs(200)),
    "heavy tails": model(MANY_RESULTS, trials(50_000, adopt=True), **inputs(2, dof=2)),
}


def step_of(request):
    with Workspace() as workspace:
        steps = Steps(Analysis(BudgetRequest(**request), workspace), workspace)
    options = steps.request.monte_carlo
    return MonteCarlo(steps.model, steps.inputs, steps.results, steps.propagated, options)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_loan_covers_the_peak_and_is_given_back(shape):
    step = step_of(SHAPES[shape])
    if step.options.sampling == "sobol":
        step.run(None)  # For its imports.
    tracemalloc.start()
    try:
        with working(lambda: True, claim := Claim(Memory(2**31))):
            step.run(None)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak <= claim.peak < 2 * peak + 32 * MIB
    assert claim.held < MIB / 4


def test_adopted_trials_stay_borrowed_while_a_decision_may_need_them():
    with working(lambda: True, claim := Claim(Memory(2**31))):
        simulated = step_of(SHAPES["trials"]).run(None)
        assert claim.held > simulated.adopted_trials["y"].nbytes


def test_a_run_that_cannot_fit_is_refused():
    request = BudgetRequest(**model(MANY_RESULTS, trials(4_000_000), **inputs(2)))
    with (
        refused("monte_carlo.trials", "run fewer trials", LimitError),
        working(lambda: True, Claim(Memory(512 * MIB))),
    ):
        evaluate(request)


def test_a_wide_model_gives_the_same_in_pieces(monkeypatch):
    request = BudgetRequest(**model(wide(20), trials(50_000), **inputs(1)))
    whole = evaluate(request)
    monkeypatch.setattr(plan, "_FOR_THE_MODEL", MIB)
    assert evaluate(request) == whole


def stops_within(looks, work, *arguments):
    """The caller leaves after so many looks, and the work must still be there to see it."""
    asked = count()
    with pytest.raises(CancelledError), working(lambda: next(asked) < looks):
        work(*arguments)


def test_a_long_model_stops_within_one_block():
    request = BudgetRequest(**model(wide(300), **inputs(1)))
    function = compiled(request.model, inputs_of(request).declared(), ()).function
    stops_within(3, function.on_arrays, [np.ones(9)])
    stops_within(3, function.on_trials, [np.ones(9)], lambda slot: np.empty(9))


def test_correlated_draws_stop_within_one_block():
    stated = inputs(40, distribution="rectangular")
    correlated = inputs_of(BudgetRequest(**model(total(40), chain(40), **stated)))
    stops_within(30, Sampler, correlated)
    stops_within(40, Sampler(correlated).draw, np.random.default_rng(1), lambda index: np.empty(9))


def test_the_correlations_of_many_results_stop():
    stops_within(20, adoption.correlations_of, np.random.default_rng(1).random((200, 9)))
