"""Runs the trials of Monte Carlo in blocks, a fixed number or adaptively (JCGM 101, 7.9).

Each block has a random stream of its own, which depends only on the seed and the block's number.
So the trials are the same in any process and on any number of threads. With Sobol points, a block
is one scrambling.
"""

import math
import threading
from collections import defaultdict

import numpy as np

from abbe.work import helping_threads, stop_if_abandoned
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.model.compilation import Array, Model
from abbe_uncertainty.monte_carlo.draws import Variates
from abbe_uncertainty.monte_carlo.intervals import (
    Interval,
    coverage_interval,
    in_order,
    numerical_tolerance,
)
from abbe_uncertainty.monte_carlo.plan import Extent, Plan, extent_of
from abbe_uncertainty.monte_carlo.sampling import VARIATES_OF_A_SOURCE, Sampler
from abbe_uncertainty.monte_carlo.sobol import SobolPoints

# The standard stops after two batches if they agree, which they too often do by chance.
_LEAST_BATCHES = 10
# A batch has M = max(100/(1 − p), 10⁴) trials (7.9.4 b).
_LEAST_BATCH = 10_000
_OUTSIDE_IN_A_BATCH = 100
_FOR_VALIDATION = 0.2
"""The fraction of the numerical tolerance to reach, where the GUM is to be validated (8.2)."""


def run_trials(
    model: Model,
    inputs: Inputs,
    plan: Plan,
    probability: float,
    threads: int | None = None,
) -> tuple[Array, bool]:
    """A row of values for each output, in its unit; and False if an adaptive run never settled."""
    extent = extent_of(model, inputs, plan, probability)
    most, block = extent.trials, extent.block
    sampler = Sampler(inputs, plan.keep_dof, plan.ranks)
    # Memory is only taken as it is written, so an adaptive run pays for what it uses.
    trials = np.empty((len(model.outputs), most))
    workspace = _Workspace(model, sampler, extent)

    def run_block(start: int) -> None:
        stop_if_abandoned()
        stream = np.random.SFC64(np.random.SeedSequence(plan.seed, spawn_key=(start // block,)))
        random: Variates = np.random.Generator(stream)
        if plan.sampling == "sobol":
            random = SobolPoints(stream, VARIATES_OF_A_SOURCE * len(inputs.sources))
        workspace.fill(trials[:, start : start + block], random)

    with helping_threads(threads or extent.threads) as pool:
        if not plan.adaptive:
            list(pool.map(run_block, range(0, most, block)))
            return trials, True
        batch = _batch_size(plan, block, probability)
        stride = block * math.ceil(_LEAST_BATCHES * batch / block)
        summaries: list[list[list[float]]] = []
        end = 0
        while end < most:
            start, end = end, min(most, end + stride)
            list(pool.map(run_block, range(start, end, block)))
            for first in range(len(summaries) * batch, end - batch + 1, batch):
                rows = trials[:, first : first + batch]
                summaries.append([_summary(row, probability, plan.interval) for row in rows])
            if _settled(np.array(summaries), plan.significant_digits, _FOR_VALIDATION):
                break
    return trials[:, :end], _settled(np.array(summaries), plan.significant_digits, 1)


class _Workspace(threading.local):
    """The arrays of one thread, which serve all its blocks.

    New ones for each step would cost more in page faults than in arithmetic, wherever the C library
    hands freed memory back to the system.
    """

    def __init__(self, model: Model, sampler: Sampler, extent: Extent) -> None:
        self._model, self._sampler, self._piece = model, sampler, extent.piece
        self._for_draws: dict[int, Array] = defaultdict(lambda: np.empty(extent.block))
        self._for_steps: dict[int, Array] = defaultdict(lambda: np.empty(extent.piece))

    def fill(self, trials: Array, random: Variates) -> None:
        """Run one block. `trials` has a row for each output."""
        count = trials.shape[1]
        draws = self._sampler.draw(random, lambda index: self._for_draws[index][:count])
        for start in range(0, count, self._piece):
            piece = slice(start, start + self._piece)
            self._evaluate([each[piece] if each.ndim else each for each in draws], trials[:, piece])

    def _evaluate(self, draws: list[Array], trials: Array) -> None:
        count = trials.shape[1]
        found = self._model.function.on_trials(draws, lambda slot: self._for_steps[slot][:count])
        with np.errstate(all="ignore"):
            for row, values, output in zip(trials, found, self._model.outputs, strict=True):
                np.subtract(values, output.unit.offset, out=row)
                row /= output.unit.scale


def _batch_size(plan: Plan, block: int, probability: float) -> int:
    """Batches must be independent, so one of Sobol points is made of whole scramblings."""
    least = math.ceil(_OUTSIDE_IN_A_BATCH / (1 - probability))
    if plan.sampling == "sobol":
        return block * math.ceil(least / block)
    return max(_LEAST_BATCH, least)


def _summary(row: Array, probability: float, interval: Interval) -> list[float]:
    """The mean, u and both ends of the interval in one batch; NaN if most of it is undefined."""
    values = in_order(row.copy(), probability)
    if len(values) < len(row) / 2:
        return [math.nan] * 4
    return [values.mean(), values.std(ddof=1), *coverage_interval(values, probability, interval)]


def _settled(summaries: Array, digits: int, fraction: float) -> bool:
    """Whether twice the standard error of the mean, u and each end is in tolerance (7.9.4)."""
    if len(summaries) < _LEAST_BATCHES or not np.isfinite(summaries).all():
        return False
    errors = (summaries - summaries[0]).std(axis=0, ddof=1) / math.sqrt(len(summaries))
    deviations = np.sqrt((summaries[:, :, 1] ** 2).mean(axis=0))
    tolerances = np.array([numerical_tolerance(float(each), digits) for each in deviations])
    return bool(np.all(2 * errors <= fraction * tolerances[:, None]))
