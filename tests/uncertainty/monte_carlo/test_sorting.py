"""Each way to sort gives what NumPy's does."""

import numpy as np
import pytest

from abbe_uncertainty.monte_carlo import sorting

SHAPES = {
    "normal": lambda x: x,
    "long tails": lambda x: np.sinh(x * np.abs(x)),
    "stepped": lambda x: x.round(1),
    "alike": np.zeros_like,
    "a few undefined": lambda x: np.where(np.abs(x - 1) < 1e-4, np.nan, x),
    "many undefined": lambda x: np.where(x > 1, np.nan, x),
    "overflowed": lambda x: np.where(np.abs(x) > 3.8, x * np.inf, x * 4e307 ** (np.abs(x) < 4)),
    "tiny": lambda x: x * 1e-320,
}


@pytest.fixture(autouse=True)
def small_shares(monkeypatch):
    monkeypatch.setattr(sorting, "_SHARE", 2**14)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("count", "threads"), [(8193, 1), (60_001, 3)])
@pytest.mark.parametrize("is_slow", [True, False])
def test_it_sorts_any_trials(monkeypatch, is_slow, shape, count, threads):
    monkeypatch.setattr(sorting, "_partitions_are_slow", lambda: is_slow)
    values = SHAPES[shape](np.random.default_rng(1).normal(size=count))
    expected = np.sort(values)
    sorting.sort(values, threads)
    assert np.array_equal(values, expected, equal_nan=True)


@pytest.mark.parametrize("count", [9001, 60_001])
def test_ordinary_trials_leave_the_merge_sort_nothing_to_mend(count):
    values = np.random.default_rng(1).normal(size=count)
    sorting._presort(values, sorting._edges(values), 1)
    assert np.all(np.diff(values) >= 0)
