"""The uncertainties of a reference value and of its deviations, by simulation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from abbe.work import borrowed_memory, stop_if_abandoned
from abbe_statistics.fitting.least_squares import Array

# Trials are drawn in blocks of this many values, which bounds the memory. It also shapes the
# random stream, so a change to it changes every seed's results.
_BLOCK_VALUES = 100_000
# The bootstrap, which takes most, holds up to sixteen arrays of a block.
_BYTES_A_VALUE = 16 * 8

Experiment = Callable[[np.random.Generator, int], tuple[Array, Array]]
"""Gives, for some trials, the values of all results and the reference value."""


@dataclass(frozen=True)
class Simulation:
    """What an estimator may need beside the values and their covariance."""

    trials: int
    seed: int
    bootstrap: bool
    dof: Array
    """The degrees of freedom of each value's uncertainty; infinite where none are stated."""
    given: tuple[float, float] | None = None
    """A reference value that is given outright, and its variance, scaled as the values are."""


def simulated_variances(
    experiment: Experiment, results: int, trials: int, seed: int
) -> tuple[Array, Array]:
    """The sample variance of the reference value, and of each result's deviation from it.

    The sums are taken about the first trial, so that no digits cancel.
    """
    random = np.random.Generator(np.random.SFC64(seed))
    block = max(1, _BLOCK_VALUES // results)
    origin = None
    sums, squares = np.zeros(results + 1), np.zeros(results + 1)
    with borrowed_memory(_BYTES_A_VALUE * min(block, trials) * results):
        for start in range(0, trials, block):
            stop_if_abandoned()
            values, reference = experiment(random, min(block, trials - start))
            draws = np.column_stack([reference, values - reference[:, None]])
            if origin is None:
                origin = draws[0].copy()
            draws -= origin
            sums += draws.sum(axis=0)
            squares += np.einsum("ij,ij->j", draws, draws)
    variances = np.maximum(0.0, squares - sums**2 / trials) / (trials - 1)
    return variances[:1], variances[1:]
