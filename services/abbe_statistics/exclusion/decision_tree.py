"""The three tests by which NIST's Decision Tree chooses a model for independent results."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from abbe.methods import decision_tree as models
from abbe.methods.consistency import ROUNDING, SIGNIFICANCE
from abbe.work import borrowed_memory
from abbe_statistics.fitting.dark_uncertainty import cochran_q
from abbe_statistics.fitting.least_squares import Array

FEWEST_RESULTS = 3
HOMOGENEITY_SIGNIFICANCE = 0.10
"""The tree's size for Cochran's test, which has little power among few laboratories."""
# Up to this many values every choice of signs is tried. Beyond, as many choices as that would be
# are drawn from one fixed stream, which gives a p near 0.05 to about ±0.002.
_MOST_ENUMERATED = 13
# The signs, the samples, their deviations from the median, and two steps between.
_BYTES_A_SIGN = 5 * 8
# Values that differ by this small a part of an uncertainty are equal but for rounding.
_ROUNDED_ZERO = 1e-6


@dataclass(frozen=True)
class Findings:
    """The p of each test."""

    homogeneity: float
    normality: float
    symmetry: float

    @property
    def is_homogeneous(self) -> bool:
        return self.homogeneity >= HOMOGENEITY_SIGNIFICANCE

    @property
    def is_gaussian(self) -> bool:
        return self.normality >= SIGNIFICANCE

    @property
    def is_symmetric(self) -> bool:
        return self.symmetry >= SIGNIFICANCE

    @property
    def model(self) -> models.Model:
        """The leaf of the tree."""
        if self.is_homogeneous:
            return models.WEIGHTED_AVERAGE if self.is_gaussian else models.WEIGHTED_MEDIAN
        if not self.is_symmetric:
            return models.SKEW_EFFECTS
        return models.GAUSSIAN_EFFECTS if self.is_gaussian else models.LAPLACE_EFFECTS


def findings(x: Array, v: Array) -> Findings:
    """Cochran's Q, Shapiro–Wilk on (x − median)/u, and the symmetry of x. Equal values pass all."""
    from scipy.stats import shapiro  # Slow to import, and only the advice needs it.

    residuals = (x - np.median(x)) / np.sqrt(v)
    if np.ptp(residuals) < _ROUNDED_ZERO:
        return Findings(1.0, 1.0, 1.0)
    with borrowed_memory(_BYTES_A_SIGN * len(x) * 2 ** min(len(x), _MOST_ENUMERATED)):
        symmetry = _symmetry(np.sort(x))
    return Findings(
        homogeneity=float(chdtrc(len(x) - 1, cochran_q(x, v))),
        normality=float(shapiro(residuals).pvalue),
        symmetry=symmetry,
    )


def _symmetry(x: Array) -> float:
    """The test of Miao, Gel and Gastwirth, by changing the signs of the deviations from the mean.

    p is the share of such samples that are at least as skew as the values are.
    """
    if len(x) <= _MOST_ENUMERATED:
        flips = (np.arange(2 ** len(x))[:, None] >> np.arange(len(x))) & 1
    else:
        flips = np.random.Generator(np.random.SFC64(0)).integers(
            2, size=(2**_MOST_ENUMERATED, len(x))
        )
    deviations = x - x.mean()
    observed = _skewness(deviations[None, :])[0]
    return float(np.mean(_skewness((1 - 2 * flips) * deviations) >= observed - ROUNDING))


def _skewness(samples: Array) -> Array:
    """|mean − median| over the mean absolute deviation from the median, for each row."""
    from_median = samples - np.median(samples, axis=1, keepdims=True)
    spread = np.abs(from_median).mean(axis=1)
    has_spread = spread > ROUNDING * np.abs(samples).max()
    skewness: Array = np.divide(
        np.abs(from_median.mean(axis=1)), spread, out=np.zeros(len(samples)), where=has_spread
    )
    return skewness
