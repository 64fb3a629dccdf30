"""Proficiency tests: results with no uncertainty, replicates, limits, assigned values, signals."""

import json
import math

import numpy as np
import pytest
from pytest import approx

from abbe.methods.estimators import ROBUST_ESTIMATORS
from support import refused, results, warned

# The median is 10, the MAD 2, and the quartiles 8.5 and 12.5.
VALUES = [7, 8, 9, 10, 12, 13, 30]
MADE, NIQR = 1.483 * 2, 0.7413 * 4


def bare(values=VALUES, **first):
    rows = [{"lab": f"L{n}", "value": value} for n, value in enumerate(values)]
    return [rows[0] | first, *rows[1:]]


@pytest.fixture
def one(client):
    return lambda rows, **options: client.compare({"results": rows} | options).measurands[0]


@pytest.mark.parametrize(
    ("estimator", "sigma"), [("median_made", MADE), ("median", MADE), ("median_niqr", NIQR)]
)
def test_the_median_with_its_robust_deviation(one, estimator, sigma):
    found, u = one(bare(), estimator=estimator), 1.25 * sigma / math.sqrt(7)
    assert (found.reference_value, found.standard_uncertainty) == approx((10, u))
    assert (found.sigma_pt, found.sigma_pt_from) == (approx(sigma), found.estimator)
    last = found.results[-1]
    assert (last.scores.z, last.scores.z_prime) == approx((20 / sigma, 20 / math.hypot(sigma, u)))
    assert last.standard_uncertainty is last.en is last.scores.zeta is found.chi2 is None


@pytest.mark.parametrize("estimator", ROBUST_ESTIMATORS)
@pytest.mark.parametrize("seed", range(3))
def test_scores_depend_on_no_uncertainty_unit_or_offset(one, estimator, seed):
    dice = np.random.default_rng(seed)
    x = dice.standard_t(2, 15)
    stated = results(x, dice.uniform(0.1, 2, 15), instability=[0.3] * 15)
    stated[2]["include"] = False
    whole = one(stated, estimator=estimator, scores=True).results
    moved = results(50 + 1e-4 * x, [1e-4 * row["standard_uncertainty"] for row in stated])
    moved[2] |= {"include": False, "instability": 3e-5}
    del moved[0]["standard_uncertainty"]
    lacking, *others = one(moved, estimator=estimator).results
    assert lacking.scores.z_prime == approx(whole[0].scores.z_prime) and lacking.en is None
    for found, expected in zip(others, whole[1:], strict=True):
        assert (found.en, found.included) == (approx(expected.en, abs=1e-8), expected.included)
        assert found.scores.model_dump() == approx(expected.scores.model_dump(), abs=1e-8)


def test_algorithm_a_is_the_default_only_where_no_uncertainty_was_missed(one):
    assert one(bare()).estimator == "algorithm_a"
    assert one(bare(standard_uncertainty=1), scores=True).estimator == "algorithm_a"
    with refused("results[1].standard_uncertainty", "L1 has no uncertainty"):
        one(bare(standard_uncertainty=1))
    with refused("results[0].standard_uncertainty", "which reml needs"):
        one(bare(), estimator="reml", scores=True)


def test_the_signals_at_their_limits(client):
    """In decimals, these are exactly 2 and 3 σ_pt from the assigned value."""
    rows = bare([0.1, 0.5, 0.5001, 0.5999, 0.6, 0])
    reply = client.compare({"results": rows, "assigned_value": 0.3, "sigma_pt": 0.1})
    signals = [each.scores.z_signal for each in reply.measurands[0].results]
    assert signals == ["none", "none", "warning", "warning", "action", "action"]
    counts = [(lab.scored_count, lab.warning_count, lab.action_count) for lab in reply.laboratories]
    assert counts[1:5:3] == [(1, 0, 0), (1, 0, 1)] and counts[2] == (1, 1, 0)
    assert reply.warnings == []


@pytest.mark.parametrize("others", [[], bare([1, 2])[1:]], ids=["all stated", "one lacking"])
def test_an_assigned_value_is_converted_as_a_value_is(one, others):
    """68 °F is 20 °C, and a difference of 5.4 °F is one of 3 K."""
    first = {"lab": "A", "value": 30, "unit": "degC", "standard_uncertainty": 4, "sigma_pt": 4}
    giving = {"lab": "B", "censored": "<40", "unit": "degF"}
    giving |= {"assigned_value": 68, "assigned_uncertainty": 5.4}
    found = one([first, giving, *(row | {"unit": "degC"} for row in others)], scores=True)
    assert (found.estimator, found.sigma_pt_from) == ("assigned_value", None)
    assert (found.reference_value, found.standard_uncertainty) == approx((20, 3))
    result = found.results[0]
    assert (result.en, result.included) == (approx(1), False)
    assert (result.scores.z, result.scores.z_prime, result.scores.zeta) == approx((2.5, 2, 2))
    assert (result.scores.z_signal, result.scores.zeta_signal) == ("warning", "none")


def test_an_assigned_value_with_the_spread_of_the_results(client, one):
    found = one(bare(), assigned_value=9, sigma_pt_from="median_niqr")
    assert (found.reference_value, found.sigma_pt) == approx((9, NIQR))
    job = {"results": results([1, 8], [1, 1], claimed_uncertainty=[2, 2]), "assigned_value": 0}
    reply = client.compare(job)
    assert warned(reply, "take the assigned value as exact")
    assert reply.measurands[0].results[1].claim.least_supported_uncertainty == approx(8)
    assert warned(client.compare(job | {"estimator": "mean"}), "by mean, not the assigned_value")


def test_a_reference_laboratory_needs_an_uncertainty_and_the_others_none(one):
    found = one(bare(standard_uncertainty=3, sigma_pt=4), reference_lab="L0")
    assert (found.reference_value, found.standard_uncertainty) == approx((7, 3))
    assert found.results[4].scores.z_prime == approx(1)
    with refused("results[0].standard_uncertainty", "assigns the value"):
        one(bare(), reference_lab="L0")


def test_replicates_are_one_result(one):
    rows = [row | {"unit": "mm"} for row in bare()]
    rows[3] = {"lab": "L3", "replicates": [9000, 9500, 11500], "unit": "um"}
    found = one(rows, estimator="median_made")
    assert (found.reference_value, found.sigma_pt) == approx((10, MADE))
    assert found.results[3].replicates == approx([9, 9.5, 11.5])
    weighed = one(
        [{"lab": "A", "replicates": [1, 3], "standard_uncertainty": 1}, *results([4], [1])]
    )
    assert weighed.reference_value == approx(3) and weighed.results[0].replicates == [1, 3]


def test_a_result_that_is_no_number_is_listed_and_in_no_statistic(client, one):
    limit = {"lab": "X", "censored": "<5"}
    reply = client.compare({"results": [limit, *bare()]})
    found = reply.measurands[0]
    assert [(each.lab, each.reported) for each in found.censored] == [("X", "<5")]
    assert found.results == one(bare()).results
    assert warned(reply, "1 of 8 results are no number")
    assert not warned(client.compare({"results": [limit, *bare(range(9))]}), "no number")
    assert one([limit, *results([1, 3], [1, 1])]).reference_value == approx(2)
    assert warned(client.compare({"results": [limit]}), "none of its results is a number")


def test_equal_results_have_no_z_and_a_single_one_no_consensus(client):
    reply = client.compare({"results": bare([5, 5, 5, 6]), "estimator": "median_made"})
    assert reply.measurands[0].results[3].scores.z is None
    assert warned(reply, "no spread for z scores") and warned(reply, "has no uncertainty")
    assert not client.compare({"results": bare([5])}).measurands[0].evaluable


def test_the_robust_estimators_side_by_side(one):
    estimates = one(bare(), all_estimators=True).estimates
    assert [each.estimator for each in estimates] == list(ROBUST_ESTIMATORS)
    assert estimates[2].standard_uncertainty == approx(1.25 * NIQR / math.sqrt(7))


@pytest.mark.parametrize(
    ("rows", "options", "field", "words"),
    [
        (bare(), {"pairs": True}, "pairs", "L0 has none"),
        (bare(), {"advice": True}, "advice", "L0 has none"),
        (bare(), {"leave_one_out": True}, "leave_one_out", "L0 has none"),
        (bare(), {"exclusion": "chi2"}, "exclusion", "L0 has none"),
        (bare(date="2024-01-01"), {"pilot": ["L0"]}, "pilot", "L0 has none"),
        (bare(claimed_uncertainty=1), {}, "results[0].claimed_uncertainty", "has none"),
        (bare(link_deviation=0, link_uncertainty=1), {}, "results[0].link_deviation", "has none"),
        ([row | {"loop": "1"} for row in bare()], {}, "results[0].loop", "has none"),
        (bare(lab="L1"), {}, "results[1].lab", "as replicates"),
        (bare(censored="<5"), {}, "results[0].censored", "only one of"),
        ([{"lab": "A"}], {}, "results[0].value", "required"),
        (bare(measurand="Pb"), {"sigma_pt": 1}, "sigma_pt", "as a column"),
        (bare(sigma_pt=2), {"sigma_pt": 1}, "results[0].sigma_pt", "and the option differ"),
        (bare(), {"assigned_uncertainty": 1}, "assigned_value", "give both"),
        (bare(), {"estimator": "assigned_value"}, "assigned_value", "give it"),
        (bare(), {"assigned_value": 1, "reference_lab": "L1"}, "assigned_value", "only one"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(one, rows, options, field, words):
    with refused(field, words):
        one(rows, **options)


def test_the_json_has_null_where_a_result_states_no_uncertainty(client):
    rows = [{"lab": f"L{n}", "value": float(n)} for n in range(5)]
    rows[2]["standard_uncertainty"] = 0.5
    reply = json.loads(client.document("comparisons", {"results": rows, "scores": True}, "json"))
    found = reply["measurands"][0]["results"]
    assert [each["standard_uncertainty"] for each in found] == [None, None, 0.5, None, None]
    assert [each["scores"]["zeta"] for each in found] == [None, None, 0, None, None]
