import math
from itertools import combinations
from typing import get_args

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from abbe.schema.statistics import ComparisonInput, Estimator
from abbe_statistics.comparison import compare
from support import results


def one(rows, **options):
    return compare(ComparisonInput(results=rows, **options)).measurands[0]


def scattered(seed, count=9):
    dice = np.random.default_rng(seed)
    u = dice.uniform(0.5, 2, count)
    return dice.normal(0, u) + dice.normal(0, 6, count) * (dice.random(count) < 0.35), u


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("exclusion", ["none", "birge", "en", "chi2", "largest_subset"])
@pytest.mark.parametrize("estimator", [e for e in get_args(Estimator) if e != "reference_lab"])
def test_no_result_depends_on_unit_offset_or_row_order(estimator, exclusion, seed):
    x, u = scattered(seed)
    options = {
        "estimator": estimator,
        "exclusion": exclusion,
        "trials": 1000,
        "bootstrap": seed == 0,
    }
    plain = one(results(x, u), **options)
    changed = one(results(0.05 + 1e-6 * x, 1e-6 * u)[::-1], **options)
    assert changed.excluded == plain.excluded
    assert (changed.reference_value - 0.05) * 1e6 == approx(plain.reference_value, abs=1e-7)
    assert changed.standard_uncertainty * 1e6 == approx(plain.standard_uncertainty, rel=1e-7)
    assert [r.en for r in changed.results[::-1]] == approx([r.en for r in plain.results], abs=1e-6)


@pytest.mark.parametrize("seed", range(120))
def test_the_largest_subset_and_its_ties_equal_brute_force(seed):
    x, u = scattered(seed, 3 + seed % 10)
    if seed % 3 == 0:
        x, u = 1.5 * x.round(), np.ceil(u)

    def chi2(members):
        w = 1 / u[members] ** 2
        return w @ (x[members] - w @ x[members] / w.sum()) ** 2

    for size in range(len(x), 1, -1):
        limit = stats.chi2.isf(0.05, size - 1)
        consistent = {
            s: c for s in combinations(range(len(x)), size) if (c := chi2(list(s))) <= limit
        }
        if consistent:
            break
    found = one(results(x, u), exclusion="largest_subset")
    assert found.consistent == bool(consistent)
    assert sum(r.included for r in found.results) == size
    if consistent:
        assert found.chi2 == approx(min(consistent.values()), abs=1e-9)
        left_out = {frozenset(each.excluded) for each in [found, *found.ties]}
        expected = {frozenset(f"L{n}" for n in range(len(x)) if n not in s) for s in consistent}
        assert left_out == expected or (left_out < expected and len(left_out) == 21)


@pytest.mark.parametrize("seed", range(20))
def test_reml_finds_the_highest_likelihood(seed):
    x, u = scattered(seed, 5)
    u[0] /= 30

    def deviance(tau):
        w = 1 / (u**2 + tau**2)
        return -np.log(w).sum() + np.log(w.sum()) + w @ (x - w @ x / w.sum()) ** 2

    best = optimize.brute(deviance, [(0, 20)], Ns=400, full_output=True)[1]
    assert deviance(one(results(x, u), estimator="reml").tau) <= best + 1e-9


def test_random_effects_degrees_of_equivalence():
    found = one(
        results([0, 4, 8, 3], [1, 1, 1, 2], include=[True] * 3 + [False]), estimator="mandel_paule"
    )
    assert (found.tau**2, found.standard_uncertainty**2) == approx((15, 16 / 3))
    variances = [(r.expanded_uncertainty / 2) ** 2 for r in found.results]
    assert variances == approx([16 - 16 / 3] * 3 + [4 + 15 + 16 / 3])


def test_the_median_of_three_equal_normals_has_its_known_variance():
    found = one(results([0, 0, 0], [1, 1, 1]), estimator="median", trials=200_000)
    variance = 1 - math.sqrt(3) / math.pi
    assert found.standard_uncertainty**2 == approx(variance, rel=0.01)
    assert (found.results[0].expanded_uncertainty / 2) ** 2 == approx(
        1 - 2 / 3 + variance, rel=0.01
    )


def test_the_bootstrap_of_equal_weights_has_the_variance_of_their_mean():
    x = [0, 4, 8, -6, 5, 1]
    found = one(
        results(x, [0.1] * 6), estimator="dersimonian_laird", bootstrap=True, trials=200_000
    )
    assert found.standard_uncertainty == approx(stats.sem(x), rel=0.01)


def test_an_assigned_value():
    found = one(results([10, 15, 10], [3, 4, 4]), reference_lab="L0")
    assert (found.reference_value, found.standard_uncertainty) == approx((10, 3))
    assert [r.en for r in found.results] == approx([None, 0.5, 0])


def test_algorithm_a_is_the_fixed_point_of_its_winsorising():
    x = np.append(np.random.default_rng(3).normal(10, 1, 20), [30, -4])
    found = one(results(x, [0.5] * 22), estimator="algorithm_a", scores=True)
    mean, s = found.reference_value, found.sigma_pt
    clipped = x.clip(mean - 1.5 * s, mean + 1.5 * s)
    assert (clipped.mean(), 1.134 * clipped.std(ddof=1)) == approx((mean, s))
    assert found.standard_uncertainty == approx(1.25 * s / math.sqrt(22))


def test_proficiency_scores():
    rows = results([10, 16], [3, 1], sigma_pt=[4, None])
    scores = one(rows, reference_lab="L0", scores=True).results[1].scores
    assert (scores.z, scores.z_prime, scores.zeta) == approx((1.5, 1.2, 6 / math.sqrt(10)))


def test_each_exclusion_is_recorded():
    (step,) = one(results([0, 0, 0, 8], [1] * 4), exclusion="chi2").steps
    assert (step.lab, step.before.count, step.after.count) == ("L3", 4, 3)
    assert (step.en, step.before.chi2, step.after.chi2) == approx((6 / math.sqrt(3), 48, 0))


@pytest.mark.parametrize("exclusion", ["birge", "en", "chi2", "largest_subset"])
def test_an_inconsistent_pair_stays(exclusion):
    found = one(results([0, 10, 25], [1] * 3), exclusion=exclusion)
    assert (found.excluded, found.consistent, found.reference_value) == (["L2"], False, approx(5))


@pytest.mark.parametrize("instability", [None, 0.5])
@pytest.mark.parametrize("included", [True, False])
def test_the_least_supported_uncertainty_brings_en_to_one(included, instability):
    def third(u):
        columns = {"include": [True, True, included], "claimed_uncertainty": [2, 1.9, 3]}
        return one(
            results([0, 0, 5], [1, 1, u], instability=[instability] * 3, **columns),
            exclusion="none",
        ).results

    first, second, far = third(1)
    assert not far.claim.supported
    assert third(far.claim.least_supported_uncertainty / 2)[2].en == approx(1)
    assert included or (first.claim.supported and not second.claim.supported)
