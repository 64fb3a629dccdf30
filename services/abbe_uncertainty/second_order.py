"""The next terms of the Taylor series (JCGM 100, note to 5.1.2), for any correlations.

With the inputs as a linear function of independent z of unit variance, they add to the variance
the sum of ½ (∂²f/∂z_i∂z_j)² + ∂f/∂z_i ∂³f/∂z_i∂z_j².
"""

from typing import NamedTuple

import numpy as np

from abbe_uncertainty.inputs import Inputs
from abbe_uncertainty.model import Array, Model

# Slopes that change by less than this fraction leave u within half as much of its first order.
_STEADY = 0.02


class SecondOrder(NamedTuple):
    covariance: Array
    """What the terms add to the covariance of the outputs."""
    influence: Array
    """For each output, the terms that each source takes part in."""
    alone: Array
    """For each output, the terms of each source with itself. They hold for a normal one only."""


def second_order(model: Model, inputs: Inputs, gradients: list[list[float]]) -> SecondOrder | None:
    """None if the terms cannot be computed."""
    directions = inputs.directions()
    with np.errstate(all="ignore"):
        curvature = model.curvature(inputs.estimates, directions)
        if curvature is None:
            return None
        slopes = np.array(gradients) @ directions
        second, third = directions.T @ curvature
        terms = second**2 / 2 + slopes[:, :, None] * third
        flat, mixed = second.reshape(len(slopes), -1), slopes @ third.sum(axis=2).T
        return SecondOrder(
            (flat @ flat.T + mixed + mixed.T) / 2,
            terms.sum(axis=1) + terms.sum(axis=2),
            terms.diagonal(axis1=1, axis2=2),
        )


def left_out(model: Model, inputs: Inputs, gradients: list[list[float]]) -> list[float]:
    """For each output, the variance that first order misses: 0 if negligible, NaN if unknown.

    The exact terms are costly, so the slopes are first tried one uncertainty to either side.
    """
    directions, here = inputs.directions(), np.array(gradients)
    with np.errstate(all="ignore"):
        around = model.gradients_at(inputs.estimates, np.hstack([directions, -directions]))
        changes = np.linalg.norm(directions.T @ (around - here[:, :, None]), axis=1).sum(axis=1)
        if np.all(changes <= _STEADY * np.linalg.norm(here @ directions, axis=1)):
            return [0.0] * len(gradients)
    exact = second_order(model, inputs, gradients)
    return exact.covariance.diagonal().tolist() if exact else [np.nan] * len(gradients)
