"""Runs the trials of Monte Carlo in blocks, a fixed number or adaptively (JCGM 101, 7.9).

Each block has a random stream of its own, which depends only on the seed and the block's number.
So the trials are the same in any process and on any number of threads.
"""

import math
from dataclasses import dataclass

import numpy as np

from abbe import limits
from abbe.cores import cores
from abbe.errors import InputError, LimitError
from abbe.work import helping_threads, stop_if_abandoned
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.model.compilation import Array, Model
from abbe_uncertainty.monte_carlo.intervals import (
    Interval,
    coverage_interval,
    in_order,
    numerical_tolerance,
)
from abbe_uncertainty.monte_carlo.sampling import Sampler

_BLOCK = 40_000
_DEFAULT_TRIALS = 1_000_000
# The standard stops after two batches if they agree, which they too often do by chance.
_LEAST_BATCHES = 10
_MOST_THREADS = 4
_OPERATIONS_IN_A_DRAW = 5
# A batch has M = max(100/(1 − p), 10⁴) trials (7.9.4 b).
_LEAST_BATCH = 10_000
_OUTSIDE_IN_A_BATCH = 100
_FOR_VALIDATION = 0.2
"""The fraction of the numerical tolerance to reach, where the GUM is to be validated (8.2)."""
_LEAST_OUTSIDE = 20
"""The trials outside a coverage interval, without which its ends are a matter of chance."""


@dataclass(frozen=True)
class Plan:
    """How the trials are run."""

    trials: int | None = None
    """Their number, or the most of an adaptive run. None is a million, or else the limit."""
    adaptive: bool = False
    seed: int = 0
    interval: Interval = "symmetric"
    significant_digits: int = 2
    keep_dof: bool = False
    """Whether every source is widened for its degrees of freedom, and not only a t."""


def run_trials(
    model: Model,
    inputs: Inputs,
    plan: Plan,
    probability: float,
    threads: int | None = None,
) -> tuple[Array, bool]:
    """A row of values for each output, in its unit; and False if an adaptive run never settled."""
    most = _most_trials(model, inputs, plan, probability)
    sampler = Sampler(inputs, keep_dof=plan.keep_dof)
    # Memory is only taken as it is written, so an adaptive run pays for what it uses.
    trials = np.empty((len(model.outputs), most))

    def run_block(start: int) -> None:
        stop_if_abandoned()
        stream = np.random.SeedSequence(plan.seed, spawn_key=(start // _BLOCK,))
        end = min(most, start + _BLOCK)
        draws = sampler.draw(np.random.Generator(np.random.SFC64(stream)), end - start)
        with np.errstate(all="ignore"):
            for row, values in enumerate(model.function.on_arrays(draws)):
                trials[row, start:end] = model.outputs[row].unit.from_si(values)

    with helping_threads(threads or min(_MOST_THREADS, cores())) as pool:
        if not plan.adaptive:
            list(pool.map(run_block, range(0, most, _BLOCK)))
            return trials, True
        batch = max(_LEAST_BATCH, math.ceil(_OUTSIDE_IN_A_BATCH / (1 - probability)))
        stride = _BLOCK * math.ceil(_LEAST_BATCHES * batch / _BLOCK)
        summaries: list[list[list[float]]] = []
        end = 0
        while end < most:
            start, end = end, min(most, end + stride)
            list(pool.map(run_block, range(start, end, _BLOCK)))
            for first in range(len(summaries) * batch, end - batch + 1, batch):
                rows = trials[:, first : first + batch]
                summaries.append([_summary(row, probability, plan.interval) for row in rows])
            if _settled(np.array(summaries), plan.significant_digits, _FOR_VALIDATION):
                break
    return trials[:, :end], _settled(np.array(summaries), plan.significant_digits, 1)


def _most_trials(model: Model, inputs: Inputs, plan: Plan, probability: float) -> int:
    cost = model.function.cost + _OPERATIONS_IN_A_DRAW * len(inputs.sources) + 1
    cost += sum(len(block) ** 2 for block in inputs.blocks if len(block) > 1)
    allowed = min(
        limits.TRIALS,
        limits.TRIALS_TIMES_OUTPUTS // len(model.outputs),
        limits.TRIALS_TIMES_OPERATIONS // cost,
    )
    if plan.trials:
        most = plan.trials
    elif plan.adaptive:
        most = allowed
    else:
        most = min(_DEFAULT_TRIALS, limits.TRIALS_TIMES_OUTPUTS // len(model.outputs))
    if most > allowed:
        raise LimitError(
            "monte_carlo.trials", f"for a model of this size, the limit is {allowed:,} trials"
        )
    if most * (1 - probability) < _LEAST_OUTSIDE:
        raise InputError(
            "monte_carlo.trials",
            f"{most:,} trials leave too few outside the coverage interval to place its ends; "
            "run more, or ask for a lower coverage probability",
        )
    return most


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
