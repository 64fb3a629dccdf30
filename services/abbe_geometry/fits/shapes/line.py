"""A straight line, in a plane or in space."""

import numpy as np

from abbe.errors import InputError
from abbe.methods.shapes import Criterion
from abbe_geometry.fits import zones
from abbe_geometry.fits.cloud import Cloud, frame_around, lengths, products
from abbe_geometry.fits.elements import Cylinder
from abbe_geometry.fits.references import (
    ALIKE,
    Linearisation,
    Reference,
    axis_sensitivities,
    fit_flat,
    no_such_fit,
)


def fit(cloud: Cloud, criterion: Criterion) -> Reference:
    """The least-squares line is the widest principal axis.

    In space, the form error is the diameter of the cylinder about the line that holds the points.
    """
    if cloud.spreads[1] > ALIKE:
        raise InputError("points", "they spread as much across as along, so they fix no line")
    if len(cloud.points) == 2:
        return fit_flat(cloud, criterion)
    axis = Cylinder(np.zeros(3), frame_around(np.eye(3)[0]), 0.0)
    if criterion == "minimum_zone":
        axis = zones.enclosing_cylinder(axis, cloud.points)
    elif criterion != "least_squares":
        raise no_such_fit(criterion)
    local = axis.local(cloud.points)
    distances = lengths(local[:2])
    # Each point has two residuals, and each of those depends on one shift and one tilt.
    shift_and_tilt = np.vstack([np.ones_like(local[2]), local[2]])
    jacobian = np.vstack([np.kron(np.eye(2), row) for row in shift_and_tilt])
    return Reference(
        centre=axis.centre,
        direction=axis.frame[:, 2],
        deviations=distances,
        form_error=2 * float(distances.max()),
        linearisation=Linearisation(
            [local[:2].ravel()], [products(jacobian)], axis_sensitivities(axis)[:6, :4]
        ),
    )
