"""How many trials are run, on how many threads, and in how much memory."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from abbe import limits
from abbe.container import cores
from abbe.errors import InputError, LimitError
from abbe.memory import MIB
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.model.compilation import Model
from abbe_uncertainty.monte_carlo.intervals import Interval
from abbe_uncertainty.monte_carlo.sampling import VARIATES_OF_A_SOURCE, arrays_to_draw
from abbe_uncertainty.monte_carlo.sobol import BYTES_OF_A_DIMENSION, scrambling_size

Sampling = Literal["random", "sobol"]

_BLOCK = 40_000
DEFAULT_TRIALS = 1_000_000
_DEFAULT_POINTS = 12 * 2**14
"""Of Sobol's. Where a few inputs dominate, they place a 95 % interval as the default trials do."""
_POINTS_OUTSIDE = 1000
"""Sobol points gain less far out in a tail, so the default grows until so many lie there."""
_OPERATIONS_IN_A_DRAW = 5
_LEAST_OUTSIDE = 20
"""The trials outside a coverage interval, without which its ends are a matter of chance."""
_MOST_THREADS = 4
_FOR_THE_MODEL = 32 * MIB
"""A model whose steps would take more is evaluated on a piece of a block at a time."""
_FOR_THE_THREADS = 256 * MIB
"""Fewer threads run where they would take more together."""
BYTES_OF_A_VALUE = 8


@dataclass(frozen=True)
class Plan:
    """How the trials are run."""

    trials: int | None = None
    """Their number, or the most of an adaptive run. None is the default, or else the limit."""
    adaptive: bool = False
    seed: int = 0
    interval: Interval = "symmetric"
    significant_digits: int = 2
    keep_dof: bool = False
    """Whether every source is widened for its degrees of freedom, and not only a t."""
    sampling: Sampling = "random"
    ranks: Sequence[int] = ()
    """For Sobol points, the sources' `ranks_by_influence`."""


@dataclass(frozen=True)
class Extent:
    """What a plan comes to for one model."""

    trials: int
    """The most that are run."""
    block: int
    """So many are drawn at a time."""
    piece: int
    """So many go through the model at a time."""
    threads: int
    working_memory: int
    """The bytes that the threads take while they run, beside the trials themselves."""


def extent_of(model: Model, inputs: Inputs, plan: Plan, probability: float) -> Extent:
    """Refuses a run that is past a limit, or too short for the coverage probability."""
    trials = _most_trials(model, inputs, plan, probability)
    block = scrambling_size(trials) if plan.sampling == "sobol" else min(trials, _BLOCK)
    in_the_model = BYTES_OF_A_VALUE * model.function.arrays
    piece = max(1, min(block, _FOR_THE_MODEL // in_the_model))
    of_a_thread = BYTES_OF_A_VALUE * arrays_to_draw(inputs) * block + in_the_model * piece
    if plan.sampling == "sobol":
        of_a_thread += BYTES_OF_A_DIMENSION * VARIATES_OF_A_SOURCE * len(inputs.sources)
    threads = max(1, min(available_threads(), trials // block, _FOR_THE_THREADS // of_a_thread))
    return Extent(trials, block, piece, threads, threads * of_a_thread)


def available_threads() -> int:
    """The most threads that one run uses."""
    return min(_MOST_THREADS, cores())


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
        most = min(DEFAULT_TRIALS, limits.TRIALS_TIMES_OUTPUTS // len(model.outputs))
        if plan.sampling == "sobol":
            most = min(most, max(_DEFAULT_POINTS, round(_POINTS_OUTSIDE / (1 - probability))))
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
