"""The law of propagation of uncertainty (JCGM 100, clause 5), in SI units."""

import math
from itertools import combinations
from operator import mul
from typing import NamedTuple

from abbe.errors import InputError
from abbe.work import checking, stop_if_abandoned
from abbe_uncertainty.gum.degrees_of_freedom import Share, effective_dof
from abbe_uncertainty.gum.inputs import Correlated, Inputs
from abbe_uncertainty.gum.second_order import SecondOrder, second_order
from abbe_uncertainty.model.compilation import Model

_CANCELLED = 1e-28
"""Fully correlated inputs that cancel leave this much of their variance as rounding noise."""
_NEAR = 2
"""In standard uncertainties: a corner this close lies within the coverage interval."""
# Below these, the squares and products of the later steps do not overflow.
_LARGEST_VARIANCE = 1e200
_LARGEST_VALUE = 1e100
_LARGEST_GRADIENT = 1e150


class Propagated(NamedTuple):
    """The uncertainty of one output."""

    value: float
    sensitivities: list[float]
    """By each input."""
    terms: list[float]
    """Of each source: its part of the first-order variance, with half of each covariance term."""
    first_order_variance: float
    standard_uncertainty: float
    dof: float
    own_curvature: list[float]
    """At order 2, each source's term with itself."""
    displacement: float
    """At order 2, how far the distribution lies to one side of the value."""


class Propagation(NamedTuple):
    outputs: list[Propagated]
    correlations: list[Correlated]
    near_corners: list[str]
    """Each abs, min and max whose corner lies within two standard uncertainties."""
    solutions: list[float]
    """As `linearise` gave them."""

    @property
    def gradients(self) -> list[list[float]]:
        """Each output's sensitivities."""
        return [each.sensitivities for each in self.outputs]


def propagate(model: Model, inputs: Inputs, order: int) -> Propagation:
    """u²(y) = Σ Σ c_i c_j u(x_i) u(x_j) r(x_i, x_j), where c_i = ∂f/∂x_i (eq. 16).

    Order 2 adds the next terms of the Taylor series (note to 5.1.2). Where the slopes are zero or
    the inputs cancel, u is zero and ν infinite. A model with no finite value or slope is refused.
    It runs on plain floats, which for a budget of the usual size are quicker than arrays.
    """
    values, gradients, corners, solutions = model.linearise(inputs.estimates)
    contributions = [_contributions(row, inputs) for row in gradients]
    # The same in independent parts.
    parts = [inputs.mixed(row) for row in contributions]
    higher = None
    if order == 2:
        higher = second_order(model, inputs, gradients)
        if higher is None:
            raise InputError(
                "order", "this model's second-order terms cannot be computed; set monte_carlo.adopt"
            )

    outputs = []
    for row, output in enumerate(model.outputs):
        influence = terms = list(map(mul, contributions[row], inputs.mixed(parts[row])))
        variance = first = _dot(parts[row], parts[row])
        if first < _CANCELLED * _dot(contributions[row], contributions[row]):
            variance = first = 0.0
        alone, displacement = [], 0.0
        if higher:
            variance += float(higher.covariance[row, row])
            influence = (higher.influence[row] + terms).tolist()
            alone, displacement = higher.alone[row].tolist(), float(higher.displacement[row])
        _check(output.name, values[row], gradients[row], variance)
        outputs.append(
            Propagated(
                value=values[row],
                sensitivities=gradients[row],
                terms=terms,
                first_order_variance=first,
                standard_uncertainty=math.sqrt(variance),
                dof=_dof(variance, influence, contributions[row], inputs),
                own_curvature=alone,
                displacement=displacement,
            )
        )

    near_corners = []
    for corner, distance, gradient in corners:
        stop_if_abandoned()
        if abs(distance) < _NEAR * math.hypot(*inputs.mixed(_contributions(gradient, inputs))):
            near_corners.append(corner)
    return Propagation(outputs, _correlations(outputs, parts, higher), near_corners, solutions)


def _contributions(gradient: list[float], inputs: Inputs) -> list[float]:
    """Each source's sensitivity times its standard uncertainty."""
    return [gradient[x] * u for x, u in zip(inputs.owners, inputs.uncertainties, strict=True)]


def _correlations(
    outputs: list[Propagated], parts: list[list[float]], higher: SecondOrder | None
) -> list[Correlated]:
    """r = u(y_l, y_m)/(u(y_l) u(y_m)) (eq. H.9 and 14). An output with no uncertainty has none."""
    correlations = []
    for i, j in checking(combinations(range(len(outputs)), 2)):
        scale = outputs[i].standard_uncertainty * outputs[j].standard_uncertainty
        if not scale:
            continue
        covariance = _dot(parts[i], parts[j])
        if higher:
            covariance += float(higher.covariance[i, j])
        correlations.append(Correlated(i, j, min(1.0, max(-1.0, covariance / scale))))
    return correlations


def _dot(a: list[float], b: list[float]) -> float:
    return float(sum(map(mul, a, b)))


def _check(name: str, value: float, gradient: list[float], variance: float) -> None:
    if variance < 0:
        raise InputError(
            "order", f"{name!r} is too far from linear for a Taylor series; set monte_carlo.adopt"
        )
    if not (
        variance < _LARGEST_VARIANCE
        and abs(value) < _LARGEST_VALUE
        and math.hypot(*gradient) < _LARGEST_GRADIENT
    ):
        raise InputError("model", f"{name!r} or its uncertainty is too large; check the inputs")


def _dof(
    variance: float, influence: list[float], contributions: list[float], inputs: Inputs
) -> float:
    if not (variance and inputs.blocks_of_finite_dof):
        return math.inf
    stop_if_abandoned()

    def share(source: int) -> Share:
        squared = contributions[source] * contributions[source]
        return Share(influence[source] / variance, squared / variance, inputs.sources[source].dof)

    shares, simultaneous = [], []
    for block in inputs.blocks_of_finite_dof:
        shares.append([share(source) for source in block])
        simultaneous.append(inputs.is_simultaneous(block[0]))
    return effective_dof(shares, simultaneous)
