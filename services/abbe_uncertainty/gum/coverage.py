"""Coverage factors and probabilities, by Student's t (JCGM 100, annex G).

SciPy is slow to import, so only finite degrees of freedom load it.
"""

import math
from statistics import NormalDist

DEFAULT_PROBABILITY = 0.9545
"""Stands for the probability within exactly two standard deviations, as in JCGM 100, table G.2."""
_AS_NORMAL = 1e12
"""With more degrees of freedom, t is the normal distribution to eleven digits or so."""
_DOF_NOISE = 1e-10
"""A 4 that was computed as 3.999 999 999 999 must stay 4."""


def truncated(dof: float) -> float:
    """The next lower whole number of degrees of freedom (G.6.4). Infinite ones stay infinite."""
    if dof > _AS_NORMAL:
        return dof
    return math.floor(dof * (1 + _DOF_NOISE))


def coverage_factor(probability: float, dof: float) -> float:
    """k = t_p(ν), such that −k to +k holds the fraction p of the t-distribution (G.3.2)."""
    is_normal = dof > _AS_NORMAL
    if probability == DEFAULT_PROBABILITY:
        if is_normal:
            return 2.0
        below = normal_below(2)
    else:
        below = (1 + probability) / 2
    if is_normal:
        return NormalDist().inv_cdf(below)
    from scipy.special import stdtrit

    return float(stdtrit(truncated(dof), below))


def coverage_probability(factor: float, dof: float) -> float:
    """p = 2 F(k) − 1, where F is the distribution function of t."""
    return 2 * probability_below(factor, dof) - 1


def probability_below(t: float, dof: float) -> float:
    """The distribution function of the error, in standard uncertainties."""
    if dof > _AS_NORMAL:
        return normal_below(t)
    from scipy.special import stdtr

    return float(stdtr(truncated(dof), t))


def normal_below(z: float) -> float:
    """Φ(z) = ½ erfc(−z/√2), which keeps its digits far into the lower tail."""
    return math.erfc(-z * math.sqrt(0.5)) / 2
