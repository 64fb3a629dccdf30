"""Fits, beside circle-fit and SciPy. Abbe's time includes its covariance and its checks."""

from functools import partial

import circle_fit
import numpy as np
from scipy.optimize import least_squares, linprog
from scipy.spatial.transform import Rotation
from timing import Ratio, agree, in_ms, interleaved

from abbe_geometry import fit_shape


def probed(count, length=0.0):
    """A row each for x and y, and on a cylinder for z: radius 20, with 1e-3 of noise."""
    random = np.random.default_rng(1)
    angles = random.uniform(0, 2 * np.pi, count)
    radii = 20 + 2e-3 * np.cos(3 * angles) + random.normal(0, 1e-3, count)
    points = np.array([5 + radii * np.cos(angles), 7 + radii * np.sin(angles)])
    if not length:
        return points
    tilt = Rotation.from_rotvec([0.3, 0.2, 0]).as_matrix()
    return tilt @ np.vstack([points, random.uniform(0, length, count)])


def scipy_cylinder(points):
    """From the centroid and the longest principal axis, which suit this long cylinder."""
    centred = points - points.mean(axis=1, keepdims=True)
    x, y, z = np.linalg.eigh(centred @ centred.T)[1].T @ centred

    def residuals(p):
        dx, dy = x - p[0], y - p[1]
        along = (dx * p[2] + dy * p[3] + z) ** 2 / (1 + p[2] ** 2 + p[3] ** 2)
        return np.sqrt(dx**2 + dy**2 + z**2 - along) - p[4]

    return 2 * least_squares(residuals, [0, 0, 0, 0, np.hypot(x, y).mean()]).x[4]


def linprog_zone(points):
    """One linear programme over all points, about the least-squares centre."""
    offsets = points - np.array(circle_fit.standardLSQ(points.T)[:2])[:, None]
    radii = np.hypot(*offsets)
    towards, ones, zeros = (offsets / radii).T, np.ones(len(radii)), np.zeros(len(radii))
    rows = [np.column_stack([-towards, zeros, -ones]), np.column_stack([towards, ones, zeros])]
    levels = radii - radii.mean()
    bounds = np.concatenate([-levels, levels])
    return linprog([0, 0, -1, 1], np.vstack(rows), bounds, bounds=(None, None)).fun


def circle_fit_diameter(points):
    return 2 * circle_fit.standardLSQ(points.T)[2]


def measure():
    contests = (
        ("Circle, 100,000 points: speed over standardLSQ", 3, "diameter",
         "circle", "least_squares", probed(100_000), circle_fit_diameter),
        ("Cylinder, 100,000 points: speed over least_squares", 5, "diameter",
         "cylinder", "least_squares", probed(100_000, 100), scipy_cylinder),
        ("Minimum-zone circle, 3,600 points: speed over linprog", 10, "form_error",
         "circle", "minimum_zone", probed(3600), linprog_zone),
    )  # fmt: skip
    for what, target, figure, shape, criterion, points, peer in contests:
        # Abbe gets a row for each point, as from a file. The peer gets what suits it best.
        ours = partial(fit_shape, shape, points.T.copy(), criterion=criterion)
        theirs = partial(peer, points)
        agree(getattr(ours(), figure), theirs(), 1e-7)
        own, other = interleaved(ours, theirs)
        yield Ratio(what, other / own, in_ms(own, other), at_least=target)
