"""The posterior of the hierarchical model of NIST's Consensus Builder, by quadrature.

A laboratory's value is x_j = μ + λ_j + ε_j. Its effect λ_j has the standard deviation τ, and its
error ε_j is N(0, σ_j²). μ has a flat prior, and τ a half-Cauchy one whose median is 1.4826 MAD(x).
With degrees of freedom, ν_j u_j²/σ_j² is χ²(ν_j), and σ_j has a half-Cauchy prior whose median is
that of the u. Without them σ_j = u_j (Koepke et al., Metrologia 54 (2017) S34).

Given μ and τ the laboratories are independent, so each σ_j is integrated out on its own.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, sici

from abbe.methods.consistency import INTERVAL_PROBABILITY
from abbe.work import borrowed_memory, stop_if_abandoned
from abbe_statistics.fitting.least_squares import Array, Fit, Mask, Observations
from abbe_statistics.fitting.panels import resolve
from abbe_statistics.fitting.robust import median_absolute_deviation
from abbe_statistics.fitting.roots import root

_MAD_TO_DEVIATION = 1.4826
# A MAD that is this small a part of the median uncertainty is a rounded zero.
_ROUNDED_ZERO = 1e-5
# With more degrees of freedom than this, σ is within 0.1 % of u.
_AS_GOOD_AS_INFINITE = 1e6
# The grids reach to where a second moment's integrand has fallen by this many powers of e.
_TAIL = 12
# The steps in ln τ and ln σ, in standard deviations of their posteriors, and at most. With such
# steps the error of the trapezoidal rule for a smooth peak is about 1e-5 or less.
_TAU_STEP, _LONGEST_TAU_STEP = 0.8, 0.25
_SIGMA_STEP = 1.1
# The first panels of μ are this wide in asinh((μ − median)/scale).
_PANEL_WIDTH = 2.5
# μ reaches to this many times the largest τ.
_MU_REACH = 5
_MOST_PROBES = 40
# The points of μ are taken in blocks: of about so many values for all laboratories, which bounds
# the memory, and of so many for one laboratory's σ, which stay in the cache.
_HELD_VALUES = 2_000_000
_BLOCK_VALUES = 30_000
# One such block, with the panels and the arrays of a single laboratory.
_WORKING_BYTES = 2 * 8 * _HELD_VALUES
_UPPER_TAIL = (1 + INTERVAL_PROBABILITY) / 2
_NORMAL_FACTOR = float(ndtri(_UPPER_TAIL))


@dataclass(frozen=True)
class Effects:
    """The distribution of the laboratories' effects."""

    log_density: Callable[[Array, Array, Array], Array]
    """Of an effect plus an error, but for a constant, from the deviation, τ and σ."""
    upper_tail: Callable[[Array], Array]
    """The probability that an effect exceeds so many times τ."""


def posterior_fit(observations: Observations, used: Mask, dof: Array, effects: Effects) -> Fit:
    """The mean and the variance of μ, its central credible interval, and the median of τ.

    u²(d) = var μ + E[τ² + σ_j²], with σ_j = u_j for a value that is not used. Two values leave μ
    and τ with no finite variance. The variances of μ and of an effect are then those of the normal
    distributions with the same central intervals.
    """
    x, count = observations.values[used], int(used.sum())
    model = _Model(x, np.sqrt(observations.variances[used]), dof[used], effects)
    with borrowed_memory(_WORKING_BYTES):
        panels = resolve(model.at, model.edges(), model.probes())
    mu = model.mu(panels.points)
    mean = float(panels.probabilities @ mu)
    lower, upper = model.mu(np.array([panels.quantile(p) for p in (1 - _UPPER_TAIL, _UPPER_TAIL)]))
    of_sigmas, of_taus = np.split(panels.mean_figures(), [count])
    if count > 2:
        variance = float(panels.probabilities @ (mu - mean) ** 2)
        of_effects = float(of_taus @ model.taus**2)
    else:
        variance = float((upper - lower) / 2 / _NORMAL_FACTOR) ** 2
        of_effects = (model.effect_quantile(of_taus) / _NORMAL_FACTOR) ** 2
    without_tau = observations.variances + variance
    without_tau[used] = of_sigmas + variance
    return Fit(
        parameters=np.array([mean]),
        parameter_variances=np.array([variance]),
        deviations=observations.values - mean,
        deviation_variances=without_tau + of_effects,
        reference_variances=np.full(len(used), variance),
        tau=model.median_tau(of_taus),
        variances_without_tau=without_tau,
        interval=(float(lower), float(upper)),
    )


def has_spread(x: Array, u: Array) -> bool:
    """Whether the MAD can scale the prior of τ. If not, the median of the u does."""
    return median_absolute_deviation(x) > _ROUNDED_ZERO * float(np.median(u))


class _Model:
    """The grids of τ and of each σ, and the posterior density of z = asinh((μ − centre)/scale).

    τ = a sinh t, at the midpoints of equal steps in t. The posterior is even in τ, so that rule
    converges as fast at zero as it does in the tail.
    """

    def __init__(self, x: Array, u: Array, dof: Array, effects: Effects) -> None:
        self._x, self._effects = x, effects
        count, typical = len(x), float(np.median(u))
        prior = typical
        if has_spread(x, u):
            prior = _MAD_TO_DEVIATION * median_absolute_deviation(x)
        self._centre = float(np.median(x))
        self._scale = max(float((u**-2).sum()) ** -0.5, prior / math.sqrt(count))
        span = float(np.ptp(x) + u.max())
        self._least_tau = min(prior, float(u.min())) / 2
        self._step = min(_LONGEST_TAU_STEP, _TAU_STEP / math.sqrt(2 * count))
        # Beyond the span, τ² times the posterior of ln τ falls as τ^(2 − n).
        highest = 2 * span * math.exp(_TAIL / max(1, count - 2))
        self._t = np.arange(self._step / 2, math.asinh(highest / self._least_tau), self._step)
        self.taus: Array = self._least_tau * np.sinh(self._t)
        self._log_prior = np.log(np.cosh(self._t)) - np.log1p((self.taus / prior) ** 2)
        # A wide σ can explain an outlier only at a lower price than a wide τ, which all would pay.
        price = count * math.log(span / self._least_tau) + _TAIL
        self._sigmas = [
            _sigma_grid(own, freedom, typical, span, price)
            for own, freedom in zip(u.tolist(), dof.tolist(), strict=True)
        ]

    def mu(self, z: Array) -> Array:
        mu: Array = self._centre + self._scale * np.sinh(z)
        return mu

    def edges(self) -> Array:
        reach = math.asinh(_MU_REACH * self.taus[-1] / self._scale)
        return np.linspace(-reach, reach, 2 * math.ceil(reach / _PANEL_WIDTH) + 1)

    def probes(self) -> Array:
        """A narrow peak is where several precise values agree."""
        every = math.ceil(len(self._x) / _MOST_PROBES)
        z: Array = np.arcsinh((np.unique(self._x)[::every] - self._centre) / self._scale)
        return z

    def at(self, z: Array) -> tuple[Array, Array]:
        """The log density of each z, and given z each E[σ_j²] and the probability of each τ."""
        blocks = math.ceil(len(z) * len(self._x) * len(self.taus) / _HELD_VALUES)
        log_densities, figures = zip(
            *map(self._at, np.array_split(z, min(blocks, len(z)))), strict=True
        )
        return np.concatenate(log_densities), np.vstack(figures)

    def _at(self, z: Array) -> tuple[Array, Array]:
        log_joint = np.log(np.cosh(z))[:, None] + self._log_prior
        mean_squares = np.empty((len(self._x), *log_joint.shape))
        mu = self.mu(z)
        for index, value in enumerate(self._x):
            stop_if_abandoned()
            log_likelihood, mean_squares[index] = self._of_one(value - mu, *self._sigmas[index])
            log_joint += log_likelihood
        log_density, of_taus = _normalised(log_joint, axis=1)
        return log_density, np.hstack([np.einsum("jmt,mt->mj", mean_squares, of_taus), of_taus])

    def _of_one(self, deviations: Array, sigmas: Array, log_weights: Array) -> tuple[Array, Array]:
        """One laboratory's log likelihood and E[σ²], for each deviation from μ and each τ."""
        if len(sigmas) == 1:
            return self._effects.log_density(deviations[:, None], self.taus, sigmas), sigmas**2
        log_likelihoods, mean_squares = [], []
        rows = max(1, _BLOCK_VALUES // (len(self.taus) * len(sigmas)))
        for start in range(0, len(deviations), rows):
            stop_if_abandoned()
            block = deviations[start : start + rows, None]
            terms = self._effects.log_density(block, self.taus, sigmas[:, None, None])
            log_likelihood, of_sigmas = _normalised(terms + log_weights[:, None, None], axis=0)
            log_likelihoods.append(log_likelihood)
            mean_squares.append(np.tensordot(sigmas**2, of_sigmas, 1))
        return np.vstack(log_likelihoods), np.vstack(mean_squares)

    def median_tau(self, probabilities: Array) -> float:
        """From the integral of the sinc series through the even density of t."""

        def excess(t: float) -> float:
            integrals, _ = sici(math.pi / self._step * np.array([t - self._t, t + self._t]))
            return float(integrals.sum(axis=0) @ probabilities) / math.pi - 0.5

        return self._least_tau * math.sinh(root(excess, 0, float(self._t[-1])))

    def effect_quantile(self, probabilities: Array) -> float:
        """The upper end of the central interval of a further laboratory's effect."""

        def excess(effect: float) -> float:
            beyond = float(probabilities @ self._effects.upper_tail(effect / self.taus))
            return beyond - (1 - _UPPER_TAIL)

        return root(excess, 0, float(self.taus[-1]))


def _sigma_grid(
    u: float, dof: float, prior: float, span: float, price: float
) -> tuple[Array, Array]:
    """Values of σ in equal steps of s = ln(σ/u), and the logarithms of their weights.

    The weight is the prior of ln σ times the likelihood of u, whose logarithm is −νs − νe^(−2s)/2.
    It is left out where it is more than `price` below its greatest.
    """
    if dof > _AS_GOOD_AS_INFINITE:
        return np.array([u]), np.zeros(1)
    step = _SIGMA_STEP / math.sqrt(2 * (dof + 4))
    width = math.sqrt(_TAIL / dof)
    lowest = -min(width, math.log1p(2 * width + 2 * width**2) / 2)
    # A deviation as large as the span moves the mode to σ² = u² + span²/ν.
    highest = math.log1p((span / u) ** 2 / dof) / 2 + max(width, _TAIL / dof) + step
    s = np.arange(lowest, highest + step, step)
    sigmas = u * np.exp(s)
    log_weights = s - np.log1p((sigmas / prior) ** 2) - dof * (s + np.expm1(-2 * s) / 2)
    kept = log_weights + 2 * np.maximum(0, s) > log_weights.max() - price
    return sigmas[kept], log_weights[kept]


def _normalised(logarithms: Array, axis: int) -> tuple[Array, Array]:
    """The logarithm of the sum of the terms along an axis, and each term's share of that sum."""
    greatest = logarithms.max(axis=axis, keepdims=True)
    terms = np.exp(logarithms - greatest)
    total = terms.sum(axis=axis, keepdims=True)
    terms /= total
    return (greatest + np.log(total)).squeeze(axis), terms
