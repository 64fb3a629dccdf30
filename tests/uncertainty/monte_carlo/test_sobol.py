"""The Sobol points themselves, and what their scramblings say of stability."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from abbe.schema.uncertainty import BudgetRequest
from abbe_uncertainty.monte_carlo import sobol
from abbe_uncertainty.monte_carlo.intervals import in_order
from abbe_uncertainty.monte_carlo.sampling import ranks_by_influence
from abbe_uncertainty.monte_carlo.sobol import SobolPoints, scrambling_size
from abbe_uncertainty.monte_carlo.stability import stability_of
from abbe_uncertainty.monte_carlo.summary import summarise
from abbe_uncertainty.service.budget.inputs import inputs_of
from support import model, q


def points_of(seed, dimensions, count):
    points = SobolPoints(np.random.SFC64(seed), dimensions)
    return np.array([points.random(out=np.empty(count)) for _ in range(dimensions)])


class Zeros:
    """Random bits that leave the points as they are."""

    def random_raw(self, shape):
        return np.zeros(shape, dtype=np.uint64)


def test_unscrambled_they_are_scipys_points():
    points, count = SobolPoints(Zeros(), 40), 2**15
    own = np.array([points.random(out=np.empty(count)) for _ in range(40)]).T
    index = np.arange(count)
    expected = stats.qmc.Sobol(40, scramble=False).random(count)
    assert np.array_equal(own[index ^ (index >> 1)], expected + 2.0**-33)


def test_the_points_of_a_seed_never_change():
    """A certificate is recomputed from its seed, with whatever NumPy and SciPy there are then."""
    digits = (points_of(7, 1000, 2**12)[[0, 5, 999], -1] * 2**32).astype(int)
    assert digits.tolist() == [2360058725, 947828299, 2384217597]


@pytest.mark.parametrize("across", range(11))
def test_a_scrambling_has_one_point_in_each_cell_of_any_dyadic_grid(across):
    x, y = points_of(across, 2, 2**10)
    cells = zip(np.floor(x * 2**across), np.floor(y * 2 ** (10 - across)), strict=True)
    assert len(set(cells)) == 2**10


def test_each_point_is_uniform_and_scramblings_are_no_mere_shifts():
    points = np.array([points_of(seed, 2, 4) for seed in range(300)])
    assert stats.kstest(points[:, 1, 3], "uniform").pvalue > 0.01
    assert abs(np.corrcoef(points[:, 0, 3], points[:, 1, 3])[0, 1]) < 0.15
    digits = (points[:, 0, :2] * 2**32).astype(int)
    assert len(set(digits[:, 0] ^ digits[:, 1])) == 300


def test_normal_values_are_the_quantiles_of_the_points():
    normal = SobolPoints(np.random.SFC64(3), 1).standard_normal(out=np.empty(2**15))
    assert normal == approx(stats.norm.ppf(points_of(3, 1, 2**15)[0]), abs=1e-5)


@pytest.mark.parametrize("dof", [1, 2.5, 30, 1e6, 1e60])
def test_t_and_chi_squared_are_the_quantiles_of_the_points(dof):
    (p,) = points_of(3, 1, 5000)
    t = SobolPoints(np.random.SFC64(3), 1).standard_t(dof, 5000)
    chi_squared = SobolPoints(np.random.SFC64(3), 1).chisquare(dof, 5000)
    assert t == approx(stats.t.ppf(p, dof), rel=4e-5, abs=1e-5)
    assert chi_squared == approx(stats.chi2.ppf(p, dof), rel=7e-5)
    tables = sobol._asinh_of_t(dof), sobol._log_of_reduced_chi_squared(dof)
    assert np.isfinite(tables).all() and sobol._SCORES[-1] > stats.norm.isf(2.0**-33)


@pytest.mark.parametrize(
    ("trials", "size"), [(1000, 64), (163_839, 2**13), (163_840, 2**14), (10**7, 2**15)]
)
def test_there_are_at_least_ten_scramblings(trials, size):
    assert scrambling_size(trials) == size


def test_a_source_ranks_by_its_largest_share_of_any_result():
    stated = {"a": q(0, 1), "b": q(0, 2), "c": q(0, 1), "d": q(0, 1)}
    inputs = inputs_of(BudgetRequest(**model("y = a", **stated)))
    gradients = [[10 / math.e, -5, 0, 0], [0, 0, 1e-9, 0], [0, 0, 0, 0]]
    assert ranks_by_influence(inputs, gradients) == [2, 0, 0, 14]


def judged(drawn, interval="symmetric"):
    values = in_order(drawn.copy(), 0.95)
    summary = summarise(values, 0.95, interval)
    return summary, stability_of(drawn, values, summary, 0.95, interval)


def test_random_trials_are_judged_to_have_the_standard_errors_of_theory():
    count = 2**15 * 60 + 999
    _, found = judged(5 + 3 * np.random.default_rng(1).normal(size=count))
    of_quantile = 3 * math.sqrt(0.025 * 0.975 / count) / stats.norm.pdf(1.96)
    assert found.of_ends == approx(of_quantile, rel=0.2)
    assert found.of_uncertainty == approx(3 / math.sqrt(2 * count), rel=0.2)
    assert found.random_trials == approx(count, rel=0.25)


@pytest.mark.parametrize("interval", ["symmetric", "shortest"])
def test_the_standard_errors_are_the_scatter_between_seeds(interval):
    def run(seed):
        points = np.hstack([points_of([seed, each], 3, 1024) for each in range(12)])
        return judged(stats.norm.ppf(points).sum(axis=0), interval)

    summaries, found = zip(*map(run, range(60)), strict=True)
    ends = np.std([(each.low, each.high) for each in summaries], axis=0).max()
    assert 0.85 < np.mean([each.of_ends for each in found]) / ends < 1.5
    u = np.std([each.standard_uncertainty for each in summaries])
    assert np.mean([each.of_uncertainty for each in found]) == approx(u, rel=0.25)
