"""What Monte Carlo needs of a distribution."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from abbe.methods.distributions import DISTRIBUTIONS
from abbe.source import Source
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.sobol import SobolPoints

Variates = np.random.Generator | SobolPoints
"""Where the draws come from. Sobol points allow a distribution two calls for each source."""


@dataclass(frozen=True)
class Draws:
    """Both functions give values about zero, in standard uncertainties of the source."""

    independent: Callable[[Source, Variates, Array], Array]
    """As many random values as the array holds, which it may use for them."""
    from_normal: Callable[[Source, Array], Array] | None
    """The values at the same probabilities as standard normal ones, by which sources are
    correlated. None for a distribution that cannot be correlated."""


def by_quantile(quantile: Callable[[Array, float], Array]) -> Draws:
    """The draws of a symmetric, bounded distribution, by inverse transform (JCGM 101, C.2).

    `quantile` takes 2p − 1 and the source's ratio, and gives values from −1 to 1.
    """

    def scaled(source: Source, position: Array) -> Array:
        values = quantile(position, source.ratio)
        values *= DISTRIBUTIONS[source.distribution].half_width_divisor(source.ratio)
        return values

    def independent(source: Source, random: Variates, out: Array) -> Array:
        return scaled(source, positions(random, out))

    def from_normal(source: Source, normal: Array) -> Array:
        from scipy.special import ndtr

        return scaled(source, 2 * ndtr(normal) - 1)

    return Draws(independent, from_normal)


def positions(random: Variates, out: Array) -> Array:
    """Fill the array with 2p − 1, for random probabilities p."""
    random.random(out=out)
    out *= 2
    out -= 1
    return out
