import math
from itertools import count

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from abbe.client import Client
from abbe.errors import CancelledError
from abbe.schema.uncertainty import BudgetRequest
from abbe.work import working
from abbe_uncertainty.model.compilation import compiled
from abbe_uncertainty.monte_carlo.intervals import coverage_interval, end_noise, in_order
from abbe_uncertainty.monte_carlo.plan import Plan
from abbe_uncertainty.monte_carlo.trials import run_trials
from abbe_uncertainty.service.budget.inputs import inputs_of
from abbe_uncertainty.service.evaluation import evaluate
from support import by_name, model, q, refused, warned

RUN = {"monte_carlo": {"trials": 400_000}, "coverage_probability": 0.95}


@pytest.mark.parametrize(
    ("stated", "distribution"),
    [
        (q(0, 2, dof=3), stats.norm(0, 2)),
        (q(0, 2, distribution="t", dof=8), stats.t(8, 0, 2)),
        (q(0, half_width=2), stats.uniform(-2, 4)),
        (q(0, half_width=2, distribution="triangular"), stats.triang(0.5, -2, 4)),
        (q(0, half_width=2, distribution="arcsine"), stats.arcsine(-2, 4)),
        (
            q(0, half_width=2, distribution="trapezoid", top_half_width=1),
            stats.trapezoid(0.25, 0.75, -2, 4),
        ),
    ],
)
def test_each_distribution_against_scipy(client, stated, distribution):
    trials = client.budget(model("y = x", RUN, x=stated)).results[0].monte_carlo
    assert trials.standard_uncertainty == approx(distribution.std(), rel=0.006)
    assert (trials.low, trials.high) == approx(distribution.interval(0.95), rel=0.01)
    shares = np.array(trials.histogram.counts) / trials.trials
    assert shares == approx(np.diff(distribution.cdf(trials.histogram.edges)), abs=0.0015)


def test_a_curvilinear_trapezoid_is_a_rectangle_of_uncertain_width(client):
    stated = q(0, half_width=2, distribution="curvilinear_trapezoid", half_width_tolerance=1)
    trials = client.budget(model("y = x", RUN, x=stated)).results[0].monte_carlo
    assert trials.standard_uncertainty == approx(math.sqrt(2**2 / 3 + 1 / 9), rel=0.005)
    covered = stats.uniform(1, 2).expect(lambda half_width: min(1, trials.high / half_width))
    assert covered == approx(0.95, abs=0.002)


@pytest.mark.parametrize("shape", ["normal", "rectangular", "arcsine"])
def test_correlated_inputs_keep_their_coefficient_whatever_their_shape(client, shape):
    options = RUN | {"correlations": [{"a": "a", "b": "b", "r": 0.9}]}
    stated = q(0, 1, distribution=shape)
    trials = client.budget(model("y = a - b", options, a=stated, b=stated)).results[0].monte_carlo
    assert trials.standard_uncertainty == approx(math.sqrt(0.2), rel=0.006)


def test_simultaneous_readings_are_drawn_as_one_t(client):
    inputs = {"a": {"readings": [1, 2, 4, 3, 7]}, "b": {"readings": [2, 2, 5, 5, 6]}}
    (y,) = client.budget(model("y = a - b", RUN | {"simultaneous": [["a", "b"]]}, **inputs)).results
    paired = stats.ttest_rel(*(each["readings"] for each in inputs.values())).confidence_interval()
    assert (y.monte_carlo.low, y.monte_carlo.high) == approx(tuple(paired), abs=0.02)
    assert y.value + y.expanded_uncertainty == approx(paired.high)


def test_the_same_seed_gives_the_same_trials_on_any_number_of_threads():
    request = BudgetRequest(**model("y = a*b", a=q(1, 1), b=q(2, half_width=1)))
    inputs = inputs_of(request)
    runs = [
        run_trials(
            compiled(request.model, inputs.declared(), ()),
            inputs,
            Plan(trials=155_555),
            0.95,
            n,
        )[0]
        for n in (1, 3)
    ]
    assert np.array_equal(*runs)


def test_the_implicit_thread_model_gives_the_same_in_another_process(client, stack, example):
    request = example() | {"monte_carlo": {"trials": 100_000, "seed": 7}}
    here = client.calibrate(request)
    with Client(stack.url) as remote:
        assert remote.calibrate(request) == here
    diameter = by_name(here)["pitch_diameter"]
    assert diameter.monte_carlo.standard_uncertainty == approx(
        diameter.standard_uncertainty, rel=0.01
    )
    assert client.calibrate(request | {"monte_carlo": {"trials": 100_000, "seed": 8}}) != here


def test_an_adaptive_run_reaches_its_tolerance_and_validates_a_normal_result(client):
    options = {"monte_carlo": {"adaptive": True}}
    trials = client.budget(model("y = a + b", options, a=q(0, 1), b=q(0, 1))).results[0].monte_carlo
    assert (trials.tolerance, trials.validates_gum) == (0.05, True)
    assert trials.trials < 10**7
    assert trials.high == approx(2 * math.sqrt(2), abs=0.05 / 3)


def test_an_adaptive_run_says_if_it_never_settled(client):
    options = {"monte_carlo": {"adaptive": True, "trials": 200_000, "significant_digits": 4}}
    assert warned(client.budget(model("y = a", options, a=q(0, 1))), "not become stable")


def test_undefined_trials_are_counted_and_never_adopted(client):
    reply = client.budget(model("y = sqrt(x)", RUN, x=q(1, 0.5)))
    trials = reply.results[0].monte_carlo
    assert trials.undefined_trials == approx(stats.norm.cdf(-2) * trials.trials, rel=0.05)
    assert warned(reply, "undefined") and not trials.validates_gum
    with refused("monte_carlo.adopt"):
        client.budget(model("y = sqrt(x)", {"monte_carlo": {"adopt": True}}, x=q(1, 0.5)))


def test_an_adopted_interval_decides_by_the_trials(client):
    options = {"monte_carlo": {"adopt": True}, "decision": {"rule": "simple", "upper_limit": 0.5}}
    (y,) = client.budget(model("y = x", options, x=q(0, half_width=1))).results
    assert (y.expanded_uncertainty, y.decision.conformance_probability) == approx(
        (0.9545, 0.75), abs=0.002
    )


def test_the_work_stops_when_the_caller_has_gone():
    asked = count()
    request = BudgetRequest(**model("y = x", {"monte_carlo": {"trials": 10**7}}, x=q(0, 1)))
    with pytest.raises(CancelledError), working(lambda: next(asked) < 30):
        evaluate(request)


@pytest.mark.parametrize("probability", [0.5, 0.9, 0.9545, 0.9999])
@pytest.mark.parametrize("shape", ["normal", "skewed", "stepped", "drifting"])
def test_sorting_the_tails_alone_gives_the_intervals_of_a_full_sort(probability, shape):
    drawn = np.random.default_rng(1).normal(size=300_000)
    values = {
        "normal": drawn,
        "skewed": np.exp(3 * drawn),
        "stepped": drawn.round(),
        "drifting": drawn + np.linspace(0, 9, len(drawn)),
    }[shape]
    whole, tails = np.sort(values), in_order(values.copy(), probability)
    assert np.array_equal(np.sort(tails), whole)
    for kind in ("symmetric", "shortest"):
        ends = coverage_interval(whole, probability, kind)
        assert coverage_interval(tails, probability, kind) == ends
        assert shape == "stepped" or all(end_noise(tails, e) == end_noise(whole, e) for e in ends)


def test_the_histogram_of_a_rectangular_input_is_flat(client):
    request = model("y = a", {"monte_carlo": {"trials": 1_000_000}}, a=q(5, half_width=1))
    histogram = client.budget(request).results[0].monte_carlo.histogram
    assert histogram.counts == approx([9990] * 100, abs=450)
    assert histogram.edges == approx(np.linspace(4.001, 5.999, 101), abs=3e-4)


def test_the_trials_of_an_exact_result_agree_with_the_gum(client):
    request = model("y = 3*a", {"monte_carlo": {"trials": 1000}}, a=q(0.7, unit="in"))
    assert client.budget(request).results[0].monte_carlo.validates_gum
