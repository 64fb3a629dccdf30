"""References that touch the extremes: minimum zone, maximum inscribed, minimum circumscribed."""

import math
from itertools import combinations
from typing import assert_never

import numpy as np

from abbe.errors import InputError
from abbe.methods.shapes import Criterion
from abbe.work import stop_if_abandoned
from abbe_geometry.fits import simplex
from abbe_geometry.fits.cloud import Array, lengths, products
from abbe_geometry.fits.elements import Cylinder, Round
from abbe_geometry.fits.least_squares import E

_MOST_STEPS = 200
_REACH = 50.0
"""How far one step may go, in widths of the zone."""
_LEVEL_MARGIN = 2
"""Part of the bound on the two levels of a zone, which the simplex method needs to start from.

The deviations lie between 0 and 1 before the step, so a margin above 1 keeps the optimum inside
the bound. Any larger one gives the same optimum.
"""
# Deviations within this width are all zero, and a variance of slopes below this one is.
_NO_WIDTH = 1e-100
_NO_VARIANCE = 1e-30
# Of a length in a cloud's frame, or as a share of a radius.
_ROUNDING = 1e-14

# A zone is found once a step promises less than this share of its width plus this length, or the
# reach has shrunk to nothing.
_SETTLED_SHARE = 1e-11
_SETTLED_LENGTH = 1e-15
_LEAST_REACH = 1e-12
# A step is taken if it keeps this share of its promise. If not, the reach shrinks by this factor.
_KEPT_PROMISE = 0.1
_SHRINKING = 8
# The linearisation is off by the square of the step, which below this is lost in rounding.
_EXACT_STEP_SQUARED = 1e-17
# So many of the farthest points join the constraints of a cylinder in each round.
_ADDED_POINTS = 20


def linear_step(
    deviations: Array, slopes: Array, criterion: Criterion, reach: float = _REACH, tie: float = 0.0
) -> Array:
    """The step that is best for the deviations + step·slopes. Their common level is left free.

    It is a linear programme in the step and two levels, with lower ≤ deviations + step·slopes ≤
    upper. A zone minimises upper − lower, a circumscribed reference upper, and an inscribed one
    −lower. With a tiny `tie`, the step is that of least form error among the equally good.
    """
    stop_if_abandoned()
    width = float(np.ptp(deviations))
    if width < _NO_WIDTH:
        return np.zeros(len(slopes))
    levels = (deviations - deviations.min()) / width
    lower_weight, upper_weight = _weights_of_levels(criterion, tie)
    if criterion == "minimum_zone":
        slopes = slopes - slopes.mean(axis=1, keepdims=True)
    # In these variables each direction moves the deviations equally, even on a short arc.
    variances, vectors = np.linalg.eigh(products(slopes) / len(levels))
    basis = vectors / np.sqrt(np.maximum(variances, _NO_VARIANCE))
    even = basis.T @ slopes
    ones, zeros = np.ones((1, len(levels))), np.zeros((1, len(levels)))
    constraints, floors = [], []
    if lower_weight:
        constraints.append(np.vstack([even, -ones, zeros]))
        floors.append(-levels)
    if upper_weight:
        constraints.append(np.vstack([-even, zeros, ones]))
        floors.append(levels)
    cost = np.array([0.0] * len(slopes) + [-lower_weight, upper_weight])
    level_bound = _LEVEL_MARGIN + reach * len(slopes) * np.abs(even).max()
    bounds = np.array([reach] * len(slopes) + [level_bound] * 2)
    solution = simplex.minimise(cost, np.hstack(constraints), np.concatenate(floors), bounds)
    step: Array = basis @ solution[:-2] * width
    return step


def _weights_of_levels(criterion: Criterion, tie: float) -> tuple[float, float]:
    """How much the lower and the upper level count."""
    match criterion:
        case "minimum_zone":
            return 1.0, 1.0
        case "minimum_circumscribed":
            return tie, 1.0
        case "maximum_inscribed":
            return 1.0, tie
        case "least_squares":
            raise ValueError("least squares is no linear programme")
        case _:
            assert_never(criterion)


def minimum_zone(element: E, points: Array) -> E:
    """The minimum zone, by iterating its linearisation.

    The element's last parameter is its level, such as the radius. It ends in the zone's middle.
    """
    deviations, slopes = element.linearised(points)
    reach = _REACH
    for _ in range(_MOST_STEPS):
        step = linear_step(deviations, slopes[:-1], "minimum_zone", reach)
        width = np.ptp(deviations)
        promised = width - np.ptp(deviations + step @ slopes[:-1])
        if promised < _SETTLED_SHARE * width + _SETTLED_LENGTH or reach < _LEAST_REACH:
            break
        trial = element.moved(np.append(step, 0))
        trial_deviations, trial_slopes = trial.linearised(points)
        if width - np.ptp(trial_deviations) > _KEPT_PROMISE * promised:
            element, deviations, slopes = trial, trial_deviations, trial_slopes
            if reach == _REACH and step @ step < _EXACT_STEP_SQUARED:
                break
        else:
            reach /= _SHRINKING
    else:
        raise InputError("criterion", "it does not settle for these points; use least_squares")
    step = np.zeros(len(slopes))
    step[-1] = (deviations.min() + deviations.max()) / 2
    return element.moved(step)


def circumscribed(points: Array) -> Round:
    """The smallest circle around the points: add the farthest one until none lies outside."""
    support, circle = [0], Round(points[:, 0], 0.0)
    while True:
        stop_if_abandoned()
        distances = lengths(points - circle.centre[:, None])
        if distances.max() <= circle.radius * (1 + _ROUNDING):
            return circle
        newest = int(np.argmax(distances))
        held = points[:, [*support, newest]]
        # The next circle passes through the newest point and one or two of the last circle's.
        options = []
        for others in (*combinations(support, 1), *combinations(support, 2)):
            edges = points[:, others] - points[:, [newest]]
            offset = np.linalg.lstsq(edges.T, (edges**2).sum(axis=0) / 2)[0]
            centre = points[:, newest] + offset
            radius = float(lengths(held - centre[:, None]).max())
            options.append((radius, [*others, newest], centre))
        radius, support, centre = min(options, key=lambda option: option[0])
        if radius <= circle.radius:
            return circle
        circle = Round(centre, radius)


def enclosing_cylinder(line: Cylinder, points: Array) -> Cylinder:
    """The thinnest cylinder around points near a line: the minimum zone of a line in space."""
    from scipy.optimize import minimize  # Slow to import, and needed here alone.

    local = line.local(points)
    size = float(lengths(local[:2]).max())
    if size < _ROUNDING:
        return line

    def squares(z: Array, among: Array) -> Array:
        """The squared distances from the axis with the shifts z[:2] and the tilts z[2:4]."""
        stop_if_abandoned()
        sideways = among[:2] / size - z[:2, None] - z[2:4, None] * among[2]
        along = size * (z[2:4] @ sideways)
        result: Array = (sideways**2).sum(axis=0) - along**2 / (1 + size**2 * (z[2:4] @ z[2:4]))
        return result

    # The last variable is the squared radius, in units of `size` as the others are.
    z = np.array([0.0, 0, 0, 0, 1])
    active = {int(np.argmin(local[2])), int(np.argmax(local[2]))}
    for _ in range(_MOST_STEPS):
        found = squares(z, local)
        if len(active) > 2 and int(np.argmax(found)) in active:
            break
        active.update(np.argsort(found)[-_ADDED_POINTS:].tolist())
        among = local[:, sorted(active)]
        limit = {"type": "ineq", "fun": lambda z, among=among: z[4] - squares(z, among)}
        z = minimize(lambda z: z[4], z, method="SLSQP", constraints=limit, tol=_ROUNDING).x  # type: ignore[call-overload]
    radius = size * math.sqrt(float(squares(z, local).max()))
    if radius < size:
        return line.moved(np.append(size * z[:4], radius))
    return line.moved(np.array([0, 0, 0, 0, size]))
