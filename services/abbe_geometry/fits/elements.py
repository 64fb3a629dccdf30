"""The elements of a fit. Each gives the points' signed orthogonal distances and their Jacobian.

That has a row for each parameter of a small step. The work is done in place, since on many points
fresh memory costs more than the arithmetic.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from abbe_geometry.fits.cloud import Array, frame_around, lengths

_AT_THE_CENTRE = 1e-300
"""Added to a distance before its reciprocal is taken. It changes none but zero."""


class Element(Protocol):
    def linearised(self, points: Array) -> tuple[Array, Array]: ...

    def moved(self, step: Array) -> Self: ...


@dataclass(frozen=True)
class Round:
    """A circle in a plane, or a sphere. A step moves the centre and then the radius."""

    centre: Array
    radius: float

    def linearised(self, points: Array) -> tuple[Array, Array]:
        jacobian = np.empty((len(points) + 1, points.shape[1]))
        offsets = np.subtract(points, self.centre[:, None], out=jacobian[:-1])
        distances = lengths(offsets)
        offsets *= _inward(distances, jacobian[-1])
        jacobian[-1] = -1
        distances -= self.radius
        return distances, jacobian

    def moved(self, step: Array) -> "Round":
        return Round(self.centre + step[:-1], self.radius + float(step[-1]))


@dataclass(frozen=True)
class Flat:
    """A line in a plane, or a plane. A step tilts the normal, and then moves along it."""

    centre: Array
    frame: Array
    """Its last column is the normal."""

    def linearised(self, points: Array) -> tuple[Array, Array]:
        jacobian = self.frame.T @ (points - self.centre[:, None])
        heights = jacobian[-1].copy()
        jacobian[-1] = -1
        return heights, jacobian

    def moved(self, step: Array) -> "Flat":
        normal = self.frame @ np.append(step[:-1], 1)
        return Flat(self.centre + step[-1] * self.frame[:, -1], frame_around(normal))


@dataclass(frozen=True)
class Cylinder:
    """A step moves the axis sideways (2), tilts it (2), and changes the radius."""

    centre: Array
    frame: Array
    """Its last column is the axis."""
    radius: float

    def linearised(self, points: Array) -> tuple[Array, Array]:
        jacobian = np.empty((5, points.shape[1]))
        local = self.local(points, out=jacobian[2:])
        distances = lengths(local[:2])
        inward = _inward(distances, jacobian[1])
        np.multiply(local[0], inward, out=jacobian[0])
        np.multiply(local[1], inward, out=jacobian[1])
        np.multiply(jacobian[:2], local[2], out=jacobian[2:4])
        jacobian[4] = -1
        distances -= self.radius
        return distances, jacobian

    def local(self, points: Array, out: Array | None = None) -> Array:
        local: Array = np.matmul(self.frame.T, points, out=out)
        local -= (self.frame.T @ self.centre)[:, None]
        return local

    def moved(self, step: Array) -> "Cylinder":
        across, axis = self.frame[:, :2], self.frame[:, 2]
        frame = frame_around(axis + across @ step[2:4])
        centre = self.centre + across @ step[:2]
        centre -= frame[:, 2] * (frame[:, 2] @ centre)
        return Cylinder(centre, frame, self.radius + float(step[4]))


@dataclass(frozen=True)
class TiltedCircle:
    """A circle in space. Its distances are the radial ones, and then those from its plane.

    A step is that of a cylinder, and then a move along the axis.
    """

    axis: Cylinder

    def linearised(self, points: Array) -> tuple[Array, Array]:
        radial, radial_jacobian = self.axis.linearised(points)
        local, count = self.axis.local(points), points.shape[1]
        jacobian = np.zeros((6, 2 * count))
        jacobian[:5, :count] = radial_jacobian
        jacobian[2:4, count:] = local[:2]
        jacobian[5, count:] = -1
        return np.concatenate([radial, local[2]]), jacobian

    def moved(self, step: Array) -> "TiltedCircle":
        axis = self.axis
        centre = axis.centre + axis.frame @ step[[0, 1, 5]]
        frame = frame_around(axis.frame @ np.append(step[2:4], 1))
        return TiltedCircle(Cylinder(centre, frame, axis.radius + float(step[4])))


def _inward(distances: Array, out: Array) -> Array:
    """−1/distance, which is finite even for a point at the very centre."""
    return np.divide(-1, np.add(distances, _AT_THE_CENTRE, out=out), out=out)
