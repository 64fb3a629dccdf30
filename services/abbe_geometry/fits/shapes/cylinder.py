"""A cylinder, by least squares from several starts, since its sum of squares has several minima."""

import math
from functools import cache

import numpy as np

from abbe.errors import InputError
from abbe.methods.shapes import Criterion
from abbe_geometry.fits.cloud import Array, Cloud, frame_around, products
from abbe_geometry.fits.elements import Cylinder
from abbe_geometry.fits.least_squares import algebraic_round, refine, solve
from abbe_geometry.fits.references import Linearisation, Reference, axis_sensitivities, no_such_fit

_PARAMETERS = 5
# The starts are tried roughly, on a sample of the points.
_SAMPLE = 150
_TRIAL_STEPS = 50
_TRIAL_TOLERANCE = 1e-7
# Of so many directions over a hemisphere, the best few are tried, each this far from the others.
_DIRECTIONS = 400
_STARTS = 5
_RADIANS_APART = 0.3
# The chance that noise alone makes the wrong one of two cylinders pass as the better.
_FALSE_CHOICE = 1e-5
# Scatters closer than this, in the cloud's frame, are equal but for the trials' tolerance.
_EQUAL_SCATTER = 1e-9
# The cosine of 2.6°. Starts that end closer than that have found the same cylinder.
_SAME_AXIS = 0.999
# The ratio of the normals' variances in two strips that are each about 20° wide.
_NARROW_STRIPS = 0.01


def fit(cloud: Cloud, criterion: Criterion) -> Reference:
    """The deviations are the distances from the axis minus the radius."""
    if criterion != "least_squares":
        raise no_such_fit(criterion)
    found = solve(_best_start(_sample_of(cloud.points)), cloud.points)
    cylinder, distances = found.element, found.distances
    return Reference(
        centre=cylinder.centre,
        direction=cylinder.frame[:, 2],
        radius=cylinder.radius,
        deviations=distances,
        form_error=float(np.ptp(distances)),
        linearisation=Linearisation([distances], [found.normal], axis_sensitivities(cylinder)),
    )


def _sample_of(points: Array) -> Array:
    count = points.shape[1]
    if count <= _SAMPLE:
        return points
    return points[:, np.random.default_rng(0).choice(count, _SAMPLE, replace=False)]


def _best_start(sample: Array) -> Cylinder:
    """The cylinder of least scatter. It is refused unless an F test sets it apart from the rest."""
    from scipy.special import fdtri  # Slow to import, and seldom needed.

    found: list[tuple[float, Cylinder]] = []
    for direction in _promising_directions(sample):
        frame = frame_around(direction)
        circle = algebraic_round(frame[:, :2].T @ sample)
        start = Cylinder(frame[:, :2] @ circle.centre, frame, circle.radius)
        try:
            fitted = refine(start, sample, _TRIAL_STEPS, _TRIAL_TOLERANCE)
        except InputError:
            continue
        found.append((float(np.std(fitted.linearised(sample)[0])), fitted))
    if not found:
        raise InputError("points", "no cylinder fits them; probe two or more sections all round")
    found.sort(key=lambda each: each[0])
    least, best = found[0]
    # With few degrees of freedom, one cylinder can fit far better than another by chance.
    dof = sample.shape[1] - _PARAMETERS
    by_chance = math.sqrt(fdtri(dof, dof, 1 - _FALSE_CHOICE)) * least + _EQUAL_SCATTER
    rivals = [other for scatter, other in found[1:] if scatter < by_chance]
    has_rival = any(abs(other.frame[:, 2] @ best.frame[:, 2]) < _SAME_AXIS for other in rivals)
    if has_rival or _is_pinched(best, sample):
        raise InputError(
            "points",
            "cylinders with different axes fit them about equally well; probe five or more "
            "points all round in each of three or more sections",
        )
    return best


def _is_pinched(fitted: Cylinder, points: Array) -> bool:
    """Whether it touches the points in two narrow, opposite strips.

    A cylinder that lies crosswise between two sections does. It hardly sees their radial scatter,
    and so can fit them better than the true one.
    """
    normals = fitted.linearised(points)[1][:2]
    variances, axes = np.linalg.eigh(products(normals))
    return bool(variances[0] < _NARROW_STRIPS * variances[1] and np.ptp(axes[:, 1] @ normals) > 1)


def _promising_directions(points: Array) -> list[Array]:
    """The principal axes, and the directions along which the points look most like a circle."""
    directions, planes = _hemisphere()
    misfit = _misfits_of_circles(points, planes)
    chosen = list(np.eye(3))
    for _ in range(_STARTS):
        best = directions[np.argmin(misfit)]
        chosen.append(best)
        misfit[np.abs(directions @ best) > math.cos(_RADIANS_APART)] = np.inf
    return chosen


@cache
def _hemisphere() -> tuple[Array, Array]:
    """Even directions, on a Fibonacci spiral, and two unit vectors across each."""
    heights = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
    turns = np.arange(_DIRECTIONS) * math.pi * (3 - math.sqrt(5))
    widths = np.sqrt(1 - heights**2)
    directions = np.column_stack([widths * np.cos(turns), widths * np.sin(turns), heights])
    across = np.column_stack([-np.sin(turns), np.cos(turns), np.zeros(_DIRECTIONS)])
    planes = np.stack([across, np.cross(directions, across)], axis=1)
    directions.flags.writeable = planes.flags.writeable = False
    return directions, planes


def _misfits_of_circles(points: Array, planes: Array) -> Array:
    """The misfit of Taubin's circle to the points as they are projected on each plane.

    Its design has the rows x, y and x² + y² less its mean. Each is linear in the points'
    coordinates and their nine products, so the covariance of those twelve serves every plane.
    """
    centred = points - points.mean(axis=1, keepdims=True)
    pairs = (centred[:, None] * centred).reshape(9, -1)
    squares = (planes.mT @ planes).reshape(-1, 9)
    sizes = np.sqrt(squares @ pairs.mean(axis=1))
    designs = np.zeros((len(planes), 3, 12))
    designs[:, :2, :3] = planes
    designs[:, 2, 3:] = squares / (2 * sizes[:, None])
    moments = designs @ np.cov(centred, pairs) @ designs.mT
    return np.asarray(np.linalg.eigvalsh(moments)[:, 0], dtype=float)
