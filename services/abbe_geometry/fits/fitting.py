"""Any shape fitted to points, in the points' own frame and unit."""

import math
from dataclasses import dataclass

import numpy as np

from abbe.errors import InputError
from abbe.methods.shapes import Criterion, Shape
from abbe_geometry.fits.cloud import Array, Cloud
from abbe_geometry.fits.covariance import Covariance, covariance_of
from abbe_geometry.fits.references import ROUGH, Reference
from abbe_geometry.fits.shapes import FITTERS

# Components of a direction that agree to so many decimals are equally large.
_DIRECTION_DECIMALS = 9


@dataclass(frozen=True, kw_only=True)
class PointFit:
    centre: Array
    direction: Array | None
    """Its largest component is positive."""
    diameter: float | None
    form_error: float
    rms_deviation: float
    deviations: Array
    """Positive outside a round shape, along a plane's direction, and left of a line in a plane."""
    covariance: Covariance | None
    """Of least squares only."""
    is_rough: bool
    """Whether the form error is so large beside the size that another reference may fit as well."""
    is_out_of_plane: bool


def reference_of(shape: Shape, cloud: Cloud, criterion: Criterion) -> Reference:
    """The shape in the cloud's frame. Points that cannot fix it are refused."""
    cloud.require(shape.name, shape.fewest_points, shape.spans)
    return FITTERS[shape.name](cloud, criterion)


def fit_to(
    points: Array, shape: Shape, criterion: Criterion, point_uncertainty: float | None = None
) -> PointFit:
    """Fit by orthogonal distances. `points` has a row for each axis."""
    if shape.needs_z and len(points) < 3:
        raise InputError("points", f"a {shape.name} needs points with x, y and z")
    if not points.size:
        raise InputError("points", "there are none; add them")
    cloud = Cloud(points)
    reference = reference_of(shape, cloud, criterion)
    direction, sense = None, 1.0
    if reference.direction is not None:
        found = cloud.axes @ reference.direction
        sense = math.copysign(1, found[np.argmax(np.abs(found).round(_DIRECTION_DECIMALS))])
        direction = sense * found + 0.0  # Adding zero turns −0 into 0.
    diameter = None
    if reference.radius is not None:
        diameter = 2 * reference.radius * cloud.scale
    covariance = None
    if criterion == "least_squares" and reference.linearisation:
        linear = reference.linearisation
        covariance = covariance_of(reference, linear, cloud, sense, point_uncertainty)
    deviations = reference.deviations
    rms_deviation = cloud.scale * math.sqrt(deviations @ deviations / points.shape[1])
    deviations *= _side(reference, cloud, direction) * cloud.scale
    return PointFit(
        centre=cloud.position(reference.centre),
        direction=direction,
        diameter=diameter,
        form_error=reference.form_error * cloud.scale,
        rms_deviation=rms_deviation,
        deviations=deviations,
        covariance=covariance,
        is_rough=reference.form_error > 2 * ROUGH * _size(shape, reference, cloud),
        is_out_of_plane=reference.is_out_of_plane,
    )


def _side(reference: Reference, cloud: Cloud, direction: Array | None) -> float:
    """−1 if a flat shape's normal in the cloud's frame points against the positive side."""
    if reference.normal is None or direction is None:
        return 1.0
    positive = direction
    if len(direction) == 2:
        positive = np.array([-direction[1], direction[0]])
    return math.copysign(1, positive @ cloud.axes @ reference.normal)


def _size(shape: Shape, reference: Reference, cloud: Cloud) -> float:
    """The radius, or else the length of a line or the width of a surface."""
    if reference.radius:
        return reference.radius
    axis = 0 if shape.spans == 1 else 1
    return float(np.ptp(cloud.points[axis]))
