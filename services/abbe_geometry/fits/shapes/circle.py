"""A circle, in a plane or in space."""

import math
from dataclasses import replace

import numpy as np

from abbe.errors import InputError
from abbe.methods.shapes import Criterion
from abbe_geometry.fits import zones
from abbe_geometry.fits.cloud import Array, Cloud, products
from abbe_geometry.fits.elements import Cylinder, Round, TiltedCircle
from abbe_geometry.fits.inscribed import inscribed
from abbe_geometry.fits.least_squares import Solution, refine, round_through
from abbe_geometry.fits.references import (
    Linearisation,
    Reference,
    axis_sensitivities,
    fit_round,
    round_reference,
)

# Heights that differ by this much of the radius can tilt a circle, and so enlarge it by 1e-6.
_TILT = 2e-3


def fit(cloud: Cloud, criterion: Criterion) -> Reference:
    """In space the plane is always that of least squares, and the criterion holds within it."""
    if len(cloud.points) == 2:
        return _in_plane(cloud.points, criterion)
    circle = _in_space(cloud.points, criterion)
    usual_heights = max(_TILT * (circle.radius or 0), 2 * circle.form_error)
    return replace(circle, is_out_of_plane=bool(np.ptp(cloud.points[2]) > usual_heights))


def _in_plane(points: Array, criterion: Criterion) -> Reference:
    if criterion == "minimum_circumscribed":
        _require_all_round(points, round_through(points), criterion)
        return round_reference(Solution.at(zones.circumscribed(points), points))
    if criterion == "maximum_inscribed":
        start = round_through(points)
        _require_all_round(points, start, criterion)
        return round_reference(Solution.at(inscribed(points, start), points))
    return fit_round(points, criterion)


def _require_all_round(points: Array, circle: Round, criterion: Criterion) -> None:
    angles = np.sort(np.arctan2(*(points - circle.centre[:, None])))
    if np.diff(angles, append=angles[0] + 2 * math.pi).max() >= math.pi:
        raise InputError("points", f"{criterion} needs points all round the circle, not an arc")


def _in_space(points: Array, criterion: Criterion) -> Reference:
    start = round_through(points[:2])
    tilted = TiltedCircle(Cylinder(np.append(start.centre, 0), np.eye(3), start.radius))
    tilted = refine(tilted, points)
    axis, normal = tilted.axis, tilted.axis.frame[:, 2]
    if criterion != "least_squares":
        flat = _in_plane(axis.local(points)[:2], criterion)
        centre = axis.centre + axis.frame[:, :2] @ flat.centre
        return replace(flat, centre=centre, direction=normal, linearisation=None)
    distances, jacobian = tilted.linearised(points)
    radial, axial = np.split(distances, 2)
    normals = [products(each) for each in np.split(jacobian, 2, axis=1)]
    along_axis = np.append(normal, np.zeros(4))
    sensitivities = np.column_stack([axis_sensitivities(axis), along_axis])
    return Reference(
        centre=axis.centre,
        direction=normal,
        radius=axis.radius,
        deviations=radial,
        form_error=float(np.ptp(radial)),
        linearisation=Linearisation([radial, axial], normals, sensitivities),
    )
