"""The next terms of the Taylor series (JCGM 100, note to 5.1.2), for any correlations.

With the inputs as a linear function of independent z of unit variance, they add to the variance
the sum of ½ (∂²f/∂z_i∂z_j)² + ∂f/∂z_i ∂³f/∂z_i∂z_j².
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abbe.work import borrowed_memory, stop_if_abandoned
from abbe_uncertainty.gum.inputs import Inputs
from abbe_uncertainty.model.compilation import Array, Model
from abbe_uncertainty.model.curvature import Curvature

_SQUARE_ARRAYS = 8
"""The most arrays of the sources by the sources, or by the inputs or outputs, at one time."""
_FEWER = "ask for fewer outputs at a time, or combine components"


class SecondOrder(NamedTuple):
    """The first axis of each array is the output."""

    covariance: Array
    """What the terms add to the covariance of the outputs."""
    displacement: Array
    """How far the distribution lies to one side of the value."""
    influence: Array
    """u² ∂V/∂u² by source, where V is the variance that the terms add and u the source's."""
    alone: Array
    """The terms of each source with itself. They hold for a normal one only."""


class _Expansion(NamedTuple):
    """The Taylor series of one output in z."""

    slopes: Array
    curved: NDArray[np.intp]
    """The z along which the slopes change."""
    hessian: Array
    """By those alone."""
    third: Array
    """Σ_j ∂³f/∂z_i∂z_j²."""

    @property
    def variance(self) -> float:
        """What the terms add to it."""
        return float(np.vdot(self.hessian, self.hessian) / 2 + self.slopes @ self.third)

    @property
    def displacement(self) -> float:
        """The larger of the mean's shift, and the shift of the ends of a 95 % interval.

        For y = gᵀz + ½ zᵀHz, the mean is ½ tr H, the variance gᵀg + ½ tr H² and the third
        cumulant 3 gᵀHg + tr H³. By Cornish and Fisher, the ends at k = 2 move by κ₃/2u² beyond
        the mean's shift.
        """
        hessian, along = self.hessian, self.slopes[self.curved]
        square = hessian @ hessian
        mean = hessian.trace() / 2
        variance = self.slopes @ self.slopes + square.trace() / 2
        cumulant = 3 * along @ hessian @ along + np.vdot(square, hessian.T)
        ends = mean + cumulant / (2 * variance if variance > 0 else 2)
        return float(np.maximum(abs(mean), abs(ends)))


def second_order(model: Model, inputs: Inputs, gradients: list[list[float]]) -> SecondOrder | None:
    """All that the terms add; None if a higher derivative is undefined."""
    with _curvature_of(model, inputs, copies=2 if inputs.has_correlations else 1) as curvature:
        directions, g = inputs.directions(), np.array(gradients)
        rates = curvature.along(inputs.estimates, directions)
        if rates is None:
            return None
        by_source = _by_source(model, curvature, inputs, g, rates)
        if by_source is None:
            return None
        return SecondOrder(*_of_outputs(model, directions, g, rates), *by_source)


def left_out(
    model: Model, inputs: Inputs, gradients: list[list[float]]
) -> list[tuple[float, float]]:
    """For each output, the variance and displacement that first order misses; NaN if unknown."""
    with _curvature_of(model, inputs, copies=1) as curvature:
        directions = inputs.directions()
        rates = curvature.along(inputs.estimates, directions)
        if rates is None:
            return [(np.nan, np.nan)] * len(gradients)
        expansions = _expansions(model, directions, np.array(gradients), rates)
        return [(each.variance, each.displacement) for each in expansions]


@contextmanager
def _curvature_of(model: Model, inputs: Inputs, copies: int) -> Iterator[Curvature]:
    """With the memory for so many `copies` of its values, and no warnings of overflow."""
    curvature, sources = model.changing.curvature(), len(inputs.sources)
    longest = max(sources, len(inputs.names), len(model.outputs))
    size = curvature.size + copies * curvature.memory(sources) + _SQUARE_ARRAYS * 8 * longest**2
    with borrowed_memory(size, "outputs", _FEWER), np.errstate(all="ignore"):
        yield curvature


def _expansions(
    model: Model, directions: Array, gradients: Array, rates: Sequence[Array]
) -> Iterator[_Expansion]:
    """One at a time, since each may have a million numbers."""
    for indices, gradient, (second, third) in zip(
        model.changing.inputs, gradients, rates, strict=True
    ):
        stop_if_abandoned()
        steps = directions[indices]
        curved = np.flatnonzero(steps.any(axis=0))
        hessian = steps[:, curved].T @ second[:, curved]
        yield _Expansion(gradient @ directions, curved, hessian, third.sum(axis=1) @ steps)


def _of_outputs(
    model: Model, directions: Array, gradients: Array, rates: Sequence[Array]
) -> tuple[Array, Array]:
    """The covariance that the terms add, and the displacements.

    Two outputs share ½ (tr H₁H₂ + g₁·t₂ + g₂·t₁), where t is the gradient of tr H.
    """
    count = len(gradients)
    shared, displacement = np.zeros((count, count)), np.zeros(count)
    thirds = np.zeros((count, directions.shape[1]))
    for row, each in enumerate(_expansions(model, directions, gradients, rates)):
        displacement[row], thirds[row] = each.displacement, each.third
        shared[row, row] = np.vdot(each.hessian, each.hessian)
        by_input = directions[:, each.curved] @ each.hessian
        for other, indices in enumerate(model.changing.inputs[:row]):
            trace = np.vdot(by_input[indices], rates[other][0][:, each.curved])
            shared[row, other] = shared[other, row] = trace
    mixed = gradients @ directions @ thirds.T
    return (shared + mixed + mixed.T) / 2, displacement


def _by_source(
    model: Model, curvature: Curvature, inputs: Inputs, g: Array, rates: Sequence[Array]
) -> tuple[Array, Array] | None:
    """Each source's influence, and its terms with itself; None if they cannot be computed.

    Let p be a source's step of one standard uncertainty, q = Σ r p the step that all sources make
    with it, Σ the inputs' covariance, g the gradient, H the Hessian and t the gradient of tr HΣ.
    The source's influence is pᵀHΣHq + ½ (g·p t·q + g·q t·p) + f‴(Σg, p, q).
    """
    own, directions, changing = inputs.steps(), inputs.directions(), model.changing.inputs
    shared = own @ inputs.correlation
    spread = g @ directions @ directions.T

    def along(steps: Array) -> Array | None:
        """f″(s, p), f‴(s, s, p) and f‴(s, s, Σg) for each output, and each source's step s."""
        found = curvature.along(inputs.estimates, steps) if inputs.has_correlations else rates
        if found is None:
            return None
        terms = np.zeros((3, len(g), own.shape[1]))
        for row, (indices, each) in enumerate(zip(changing, found, strict=True)):
            terms[:2, row] = (each * own[indices]).sum(axis=1)
            terms[2, row] = spread[row, indices] @ each[1]
        return terms

    alone = along(own)
    if alone is None:
        return None
    second, third, influence = alone
    if inputs.has_correlations:
        plus, minus = along(own + shared), along(own - shared)
        if plus is None or minus is None:
            return None
        # A mixed derivative from two plain ones: 4pq = (p + q)² − (p − q)².
        influence = (plus[2] - minus[2]) / 4
    g_p, g_q = g @ own, g @ shared
    for row, (indices, (hessian, rate)) in enumerate(zip(changing, rates, strict=True)):
        stop_if_abandoned()
        p, q, t = own[indices], shared[indices], rate.sum(axis=1)
        moved = p.any(axis=0)
        influence[row, moved] += ((hessian.T @ p[:, moved]) * (hessian.T @ q[:, moved])).sum(axis=0)
        influence[row] += (g_p[row] * (t @ q) + g_q[row] * (t @ p)) / 2
    return influence, second**2 / 2 + g_p * third
