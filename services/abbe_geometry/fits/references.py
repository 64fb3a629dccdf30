"""A reference shape in a cloud's own frame, and the fits that several shapes share."""

from dataclasses import dataclass

import numpy as np

from abbe.errors import InputError
from abbe.methods.shapes import Criterion
from abbe_geometry.fits import zones
from abbe_geometry.fits.cloud import Array, Cloud, products
from abbe_geometry.fits.elements import Cylinder, Flat, Round
from abbe_geometry.fits.least_squares import E, Solution, algebraic_round, round_through, solve

ROUGH = 0.05
"""From this ratio of form error to size, a zone can have more than one local optimum."""
ALIKE = 0.9
"""Above this ratio of two spreads, chance decides which of their axes is the wider."""
_EXTRA_STARTS = 24


@dataclass(frozen=True)
class Linearisation:
    """What the covariance of a least-squares fit follows from."""

    residuals: list[Array]
    """In sets of equal length that each have a scatter of their own."""
    normals: list[Array]
    """JᵀJ of each set, where J is the Jacobian of its residuals."""
    sensitivities: Array
    """Of the centre, the direction and the radius (the rows) to the parameters (the columns)."""


@dataclass(frozen=True, kw_only=True)
class Reference:
    centre: Array
    direction: Array | None = None
    radius: float | None = None
    deviations: Array
    form_error: float
    linearisation: Linearisation | None
    normal: Array | None = None
    """Of a flat shape: the side on which deviations are positive."""
    is_out_of_plane: bool = False
    """Whether points in space stray too far from the plane of a shape that lies in one."""


def no_such_fit(criterion: Criterion) -> InputError:
    """The refusal of a criterion that a shape's module does not handle."""
    return InputError("criterion", f"this shape has no fit by {criterion}; use least_squares")


def axis_sensitivities(axis: Cylinder) -> Array:
    """Of the centre (3), the direction (3) and the radius to a cylinder's step."""
    sensitivities = np.zeros((7, 5))
    sensitivities[:3, :2] = axis.frame[:, :2]
    sensitivities[3:6, 2:4] = axis.frame[:, :2]
    sensitivities[6, 4] = 1
    return sensitivities


def fit_flat(cloud: Cloud, criterion: Criterion) -> Reference:
    """A line in a plane, or a plane in space. In the cloud's frame, least squares needs no step."""
    dimensions = len(cloud.points)
    flat = Flat(np.zeros(dimensions), np.eye(dimensions))
    if criterion == "minimum_zone":
        flat = _best_zone(flat, cloud.points, float(cloud.spreads[-2]))
    elif criterion != "least_squares":
        raise no_such_fit(criterion)
    heights, jacobian = flat.linearised(cloud.points)
    normal = flat.frame[:, -1]
    sensitivities = np.zeros((2 * dimensions, dimensions))
    sensitivities[:dimensions, -1] = normal
    if dimensions == 3:
        direction = normal
        sensitivities[dimensions:, :-1] = flat.frame[:, :-1]
    else:
        direction = flat.frame[:, 0]
        sensitivities[dimensions:, :-1] = -normal[:, None]
    return Reference(
        centre=normal * (normal @ flat.centre),
        direction=direction,
        deviations=heights,
        form_error=float(np.ptp(heights)),
        linearisation=Linearisation([heights], [products(jacobian)], sensitivities),
        normal=normal,
    )


def fit_round(points: Array, criterion: Criterion) -> Reference:
    """A circle in a plane, or a sphere."""
    if criterion == "least_squares":
        return round_reference(solve(algebraic_round(points), points))
    if criterion != "minimum_zone":
        raise no_such_fit(criterion)
    start = round_through(points)
    return round_reference(Solution.at(_best_zone(start, points, start.radius), points))


def round_reference(found: Solution[Round]) -> Reference:
    """A circle or a sphere with the points' deviations from it."""
    return Reference(
        centre=found.element.centre,
        radius=found.element.radius,
        deviations=found.distances,
        form_error=float(np.ptp(found.distances)),
        linearisation=Linearisation([found.distances], [found.normal], np.eye(len(found.normal))),
    )


def _best_zone(start: E, points: Array, size: float) -> E:
    """The minimum zone from the least-squares fit; for rough points from starts around it too."""
    deviations, jacobian = start.linearised(points)
    width = float(np.ptp(deviations))
    found = [zones.minimum_zone(start, points)]
    if width <= ROUGH * size:
        return found[0]
    steps = np.random.default_rng(0).uniform(-1, 1, (_EXTRA_STARTS, len(jacobian)))
    steps[:, -1] = 0
    for step in steps * min(width, size) / 2:
        try:
            other = zones.minimum_zone(start.moved(step), points)
        except InputError:
            continue
        # A zone that has run far from the points' own shape is no fit to them.
        if np.abs(other.linearised(points)[0] - deviations).max() < 2 * width:
            found.append(other)
    return min(found, key=lambda element: float(np.ptp(element.linearised(points)[0])))
