"""The maximum inscribed circle: the largest empty circle that the points hold in place.

A circle can grow unless it touches three points that surround its centre. Such a circle is the
circumcircle of a Delaunay triangle with no obtuse angle. An oval or a lobed form has several, so
no search from one start will do.
"""

import math

import numpy as np
from numpy.typing import NDArray

from abbe.errors import InputError
from abbe.work import stop_if_abandoned
from abbe_geometry.fits.cloud import Array, lengths
from abbe_geometry.fits.elements import Round

# Few points can touch. The search starts with the innermost of each sector, and adds others.
_SECTORS = 64
_MOST_SECTORS = 4096
"""If those hold no circle, about so many points are tried. Qhull cannot be interrupted."""
_ROUNDING = 1e-13
"""Of a length in a cloud's frame, where the radius is about 1."""


def inscribed(points: Array, start: Round) -> Round:
    """The maximum inscribed circle of points all round the least-squares circle `start`."""
    centred = points - start.centre[:, None]
    radii = lengths(centred)
    if np.ptp(radii) < _ROUNDING:
        return Round(start.centre, float(radii.min()))
    turns = np.arctan2(*centred) / math.tau
    held = _nearest_by_sector(turns, radii, _SECTORS)
    is_widened = False
    while True:
        stop_if_abandoned()
        centre = _best_centre(centred[:, held])
        if centre is None:
            if is_widened:
                raise InputError(
                    "points", "a circle slips out between them; probe more points all round"
                )
            is_widened = True
            if len(radii) <= _MOST_SECTORS:
                held[:] = True
            else:
                held |= _nearest_by_sector(turns, radii, _MOST_SECTORS)
            continue
        distances = lengths(centred - centre[:, None])
        inside = distances < distances[held].min() - _ROUNDING
        if not inside.any():
            return Round(start.centre + centre, float(distances.min()))
        held |= inside & _nearest_by_sector(turns, distances, _SECTORS)


def _nearest_by_sector(turns: Array, distances: Array, count: int) -> NDArray[np.bool_]:
    """Which point is the nearest in each of so many sectors; of equally near ones, the first."""
    sectors = np.floor(turns * count).astype(int) % count
    least = np.full(count, np.inf)
    np.minimum.at(least, sectors, distances)
    nearest = np.flatnonzero(distances == least[sectors])
    chosen = np.zeros(len(distances), dtype=bool)
    chosen[nearest[np.unique(sectors[nearest], return_index=True)[1]]] = True
    return chosen


def _best_centre(points: Array) -> Array | None:
    """The centre of the largest circumcircle of a Delaunay triangle that contains it.

    Those triangles are the lower faces of the hull of the points lifted to z = x² + y², and the
    face z = ax + by + c has the centre (a/2, b/2). Stretching z keeps the faces apart even
    when the points lie almost on one circle.
    """
    from scipy.spatial import ConvexHull  # Slow to import, and needed here alone.

    squares = lengths(points) ** 2
    stretch = 1 / max(float(np.ptp(squares)), _ROUNDING)
    lifted = np.vstack([points, (squares - squares.min()) * stretch]).T
    # A point above all others gives the hull a volume, whatever the form.
    apex = np.append(points.mean(axis=1), 2)
    hull = ConvexHull(np.vstack([lifted, apex]), qhull_options="Qt Q12")
    is_lower = (hull.equations[:, 2] < -_ROUNDING) & (hull.simplices < len(lifted)).all(axis=1)
    normals = hull.equations[is_lower].T
    centres = -normals[:2] / (2 * stretch * normals[2])
    x, y = points[:, hull.simplices[is_lower]] - centres[:, :, None]
    turns = x * np.roll(y, 1, axis=1) - y * np.roll(x, 1, axis=1)
    contains = (turns.min(axis=1) > -_ROUNDING) | (turns.max(axis=1) < _ROUNDING)
    if not contains.any():
        return None
    radii = np.hypot(x, y).min(axis=1)
    best: Array = centres[:, np.argmax(np.where(contains, radii, 0))]
    return best
