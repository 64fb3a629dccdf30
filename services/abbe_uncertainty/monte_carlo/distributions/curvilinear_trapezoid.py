"""A rectangular distribution whose limits are inexactly known (JCGM 101, 6.4.3)."""

import numpy as np

from abbe.methods.distributions import DISTRIBUTIONS
from abbe.source import Source
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.draws import Draws, Variates, positions


def _independent(source: Source, random: Variates, out: Array) -> Array:
    """Each value comes from a rectangle of its own, whose half-width is drawn too (6.4.3.4)."""
    position = positions(random, out)
    half_width = 1 + source.ratio * positions(random, np.empty_like(out))
    divisor = DISTRIBUTIONS[source.distribution].half_width_divisor(source.ratio)
    return position * half_width * divisor


# Its quantile function has no closed form.
DRAWS = Draws(_independent, from_normal=None)
