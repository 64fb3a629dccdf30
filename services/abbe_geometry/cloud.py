"""Points in a frame of their own: about their centroid, along their principal axes, of unit size.

Fitting there keeps every digit far from the origin, and makes a fit independent of the pose.
"""

import math

import numpy as np
from numpy.typing import NDArray

from abbe.errors import InputError

Array = NDArray[np.float64]

# Points that spread less than this fraction of their size across a direction do not span it.
_FLAT = 1e-8


class Cloud:
    def __init__(self, coordinates: Array) -> None:
        """`coordinates` has a row for each axis, as have all arrays of points here."""
        self.origin: Array = coordinates.mean(axis=1)
        centred = coordinates - self.origin[:, None]
        self.axes: Array = np.linalg.eigh(centred @ centred.T)[1][:, ::-1]
        """Its columns are the principal axes, the widest first."""
        local = self.axes.T @ centred
        spreads = np.sqrt(np.einsum("ij,ij->i", local, local) / local.shape[1])
        self.scale = float(spreads[0]) if spreads[0] > 1e-100 else 1.0
        self.points: Array = local / self.scale
        self.spreads: Array = spreads / self.scale
        rounding = 1e-15 * math.hypot(*self.origin) / self.scale
        self._rank = int((self.spreads > max(_FLAT, 4 * rounding)).sum())

    def require(self, shape: str, count: int, rank: int) -> None:
        """Refuse points that are too few for a shape, or do not span `rank` dimensions."""
        if self.points.shape[1] < count:
            raise InputError("points", f"a {shape} needs at least {count} points")
        if self._rank < rank:
            fault = ("coincide", "lie on a line", "lie in a plane")[self._rank]
            raise InputError("points", f"the points {fault}, so they fix no {shape}; spread them")

    def position(self, local: Array) -> Array:
        return self.origin + self.scale * (self.axes @ local)


def lengths(vectors: Array) -> Array:
    norms: Array = np.sqrt(np.einsum("ij,ij->j", vectors, vectors))
    return norms


def frame_around(direction: Array) -> Array:
    """An orthonormal frame whose last column is the direction."""
    basis, triangle = np.linalg.qr(direction[:, None], mode="complete")
    frame: Array = np.roll(basis * np.sign(triangle[0, 0]), -1, axis=1)
    return frame
