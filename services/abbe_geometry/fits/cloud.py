"""Points in a frame of their own: about their centroid, along their principal axes, of unit size.

Fitting there keeps every digit far from the origin, and makes a fit independent of the pose.
"""

import math
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from abbe.errors import InputError

Array = NDArray[np.float64]

# Points that spread less than this fraction of their size across a direction do not span it.
_FLAT = 1e-8
# The rounding of a coordinate, as a share of its distance from the origin.
_ROUNDING = 1e-15
# Points that spread less than this coincide, and have no size to scale by.
_NO_SIZE = 1e-100
# From so many points on, `products` is quicker by dot products.
_LONG = 3000
_BLOCK = 16_000


class Cloud:
    def __init__(self, coordinates: Array) -> None:
        """`coordinates` has a row for each axis, as have all arrays of points here."""
        # The work is done in place, since on many points fresh memory costs more than arithmetic.
        points = self.points = np.array(coordinates, order="C")
        self.origin: Array = points.mean(axis=1)
        points -= self.origin[:, None]
        squares, axes = np.linalg.eigh(products(points))
        self.axes: Array = axes[:, ::-1].copy()
        """Its columns are the principal axes, the widest first."""
        widest = math.sqrt(squares[-1] / points.shape[1])
        self.scale = widest if widest > _NO_SIZE else 1.0
        into_frame = self.axes.T / self.scale
        for block in blocks_of(points):
            points[:, block] = into_frame @ points[:, block]
        # The eigenvalues would give a narrow spread to half of its digits only.
        self.spreads: Array = np.sqrt(np.vecdot(points, points) / points.shape[1])
        rounding = _ROUNDING * math.hypot(*self.origin) / self.scale
        self._rank = int((self.spreads > max(_FLAT, 4 * rounding)).sum())

    def require(self, shape: str, count: int, rank: int) -> None:
        """Refuse points that are too few for a shape, or do not span `rank` dimensions."""
        if self.points.shape[1] < count:
            raise InputError("points", f"a {shape} needs at least {count} points")
        if self._rank < rank:
            fault = ("coincide", "lie on a line", "lie in a plane")[self._rank]
            raise InputError("points", f"the points {fault}, so they fix no {shape}; spread them")

    def position(self, local: Array) -> Array:
        """A point of this frame in the frame and unit of the coordinates."""
        return self.origin + self.scale * (self.axes @ local)


def blocks_of(points: Array) -> list[slice]:
    """The columns in blocks. Work on one stays in the processor's cache, and reuses its memory."""
    return [slice(start, start + _BLOCK) for start in range(0, points.shape[1], _BLOCK)]


def squared_lengths(vectors: Array, out: Array | None = None) -> Array:
    """The sum of squares of each column."""
    squares: Array = np.square(vectors[0], out=out)
    for row in vectors[1:]:
        squares += np.square(row)
    return squares


def lengths(vectors: Array) -> Array:
    """The length of each column."""
    squares = squared_lengths(vectors)
    return np.sqrt(squares, out=squares)


def products(rows: Array) -> Array:
    """rows @ rows.T. For a few long rows, dot products are four times as fast as that."""
    if rows.shape[-1] < _LONG:
        return rows @ rows.mT
    each = np.empty((len(rows), len(rows)))
    for i, j in combinations_with_replacement(range(len(rows)), 2):
        each[i, j] = each[j, i] = rows[i] @ rows[j]
    return each


def frame_around(direction: Array) -> Array:
    """An orthonormal frame whose last column is the direction."""
    x, y, *rest = (direction / math.hypot(*direction.tolist())).tolist()
    if not rest:
        return np.array([[y, x], [-x, y]])
    # A reflection that takes the nearer end of the z axis to the direction.
    z = rest[0]
    sign = math.copysign(1, z)
    k = 1 / (1 + abs(z))
    return np.array(
        [[1 - k * x * x, -k * x * y, x], [-k * x * y, 1 - k * y * y, y], [-sign * x, -sign * y, z]]
    )
