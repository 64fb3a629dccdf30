"""The law of propagation of uncertainty (JCGM 100, clause 5), in SI units."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from abbe.errors import InputError
from abbe.schema.uncertainty import Correlation
from abbe_uncertainty.inputs import Inputs
from abbe_uncertainty.model import Array, Model


@dataclass(frozen=True)
class Propagated:
    """The uncertainty of one output."""

    value: float
    sensitivities: Array
    """By each input."""
    contributions: Array
    """Of each source: its sensitivity times its standard uncertainty, with the sign."""
    terms: Array
    """Of each source: its part of the first-order variance, with half of each covariance term."""
    first_order_variance: float
    second_order_variance: float | None
    """What the next terms of the Taylor series add, whether or not they are included."""
    standard_uncertainty: float
    dof: float


@dataclass(frozen=True)
class Propagation:
    outputs: list[Propagated]
    correlations: list[Correlation]
    near_corners: list[str]
    """Each abs(...) whose argument lies within two standard uncertainties of zero."""


def propagate(model: Model, inputs: Inputs, order: int) -> Propagation:
    values, gradients = model.linearise(inputs.estimates)
    count = len(model.outputs)
    # The inputs as a linear function of independent variables z of unit variance.
    directions = np.zeros((len(inputs.estimates), len(inputs.sources)))
    np.add.at(directions, inputs.owners, inputs.deviations[:, None] * inputs.root)
    with np.errstate(all="ignore"):
        slopes = gradients @ directions
        curvature = model.curvature(inputs.estimates, directions)
        if order == 2 and curvature is None:
            raise InputError(
                "order", "this model's second-order terms cannot be computed; use monte_carlo"
            )
        higher = None if curvature is None else directions.T @ curvature
        covariance = slopes[:count] @ slopes[:count].T
        outputs = []
        for row in range(count):
            # JCGM 100, note to 5.1.2: ½ (∂²f/∂z_i∂z_j)² + ∂f/∂z_i ∂³f/∂z_i∂z_j².
            extra = None
            if higher is not None:
                extra = higher[0, row] ** 2 / 2 + slopes[row, :, None] * higher[1, row]
            name = model.outputs[row].name
            outputs.append(
                _output(name, values[row], gradients[row], slopes[row], extra, inputs, order)
            )
        if order == 2 and higher is not None:
            third = slopes[:count] @ higher[1].sum(axis=2).T
            flat = higher[0].reshape(count, -1)
            covariance += (flat @ flat.T + third + third.T) / 2
        near = [
            corner
            for corner, value, slope in zip(
                model.corners, values[count:], slopes[count:], strict=True
            )
            if abs(value) < 2 * math.hypot(*slope)
        ]
    return Propagation(outputs, _correlations(model, outputs, covariance), near)


def _output(
    name: str,
    value: float,
    gradient: Array,
    slopes: Array,
    extra: Array | None,
    inputs: Inputs,
    order: int,
) -> Propagated:
    contributions = gradient[inputs.owners] * inputs.deviations
    terms = contributions * (inputs.correlation @ contributions)
    # What fully correlated inputs cancel leaves rounding noise, which is no uncertainty.
    cancelled = slopes @ slopes < 1e-28 * (contributions @ contributions)
    variance = first_order = 0.0 if cancelled else float(slopes @ slopes)
    second_order = float(extra.sum()) if extra is not None else None
    influence = terms
    if order == 2 and extra is not None:
        variance += float(extra.sum())
        influence = terms + extra.sum(axis=0) + extra.sum(axis=1)
        if variance < 0:
            raise InputError(
                "order", f"{name!r} is too far from linear for a Taylor series; use monte_carlo"
            )
    if not (variance < 1e200 and abs(value) < 1e100 and np.all(np.abs(gradient) < 1e150)):
        raise InputError("model", f"{name!r} or its uncertainty is too large; check the inputs")
    return Propagated(
        value,
        gradient,
        contributions,
        terms,
        first_order,
        second_order,
        math.sqrt(variance),
        _effective_dof(variance, influence, inputs),
    )


def _effective_dof(variance: float, influence: Array, inputs: Inputs) -> float:
    """Welch–Satterthwaite (G.2b), with each set of correlated sources as one term.

    The doubts in such a set's variances are taken as fully correlated. That is exact for
    simultaneous readings, and otherwise errs towards too few degrees of freedom.
    """
    total = 0.0
    parts = influence.tolist()
    for block in inputs.blocks if variance else ():
        doubt = sum(parts[each] / math.sqrt(inputs.sources[each].dof) for each in block)
        total += min(1e6, abs(doubt) / variance) ** 2
    return max(1.0, 1 / total) if total > 1e-100 else math.inf


def _correlations(model: Model, outputs: list[Propagated], covariance: Array) -> list[Correlation]:
    correlations = []
    for i, j in combinations(range(len(outputs)), 2):
        if scale := outputs[i].standard_uncertainty * outputs[j].standard_uncertainty:
            r = min(1.0, max(-1.0, float(covariance[i, j]) / scale))
            correlations.append(Correlation(a=model.outputs[i].name, b=model.outputs[j].name, r=r))
    return correlations
