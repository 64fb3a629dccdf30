"""Student's t, scaled by the standard uncertainty (JCGM 101, 6.4.9).

Its standard deviation is √(ν/(ν − 2)) times that, and does not exist for ν ≤ 2.
"""

import numpy as np

from abbe.source import Source
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.draws import Draws, Variates


def _independent(source: Source, random: Variates, out: Array) -> Array:
    return random.standard_t(source.dof, len(out))


def _from_normal(source: Source, normal: Array) -> Array:
    """By way of the lower tail, whose small probabilities keep their digits."""
    from scipy.special import ndtr, stdtrit

    values: Array = np.copysign(stdtrit(source.dof, ndtr(-np.abs(normal))), normal)
    return values


DRAWS = Draws(_independent, _from_normal)
