"""The starting values, from sums of products, beside Taubin's fit as Chernov gives it by an SVD."""

import numpy as np
from pytest import approx

from abbe_geometry.fits.least_squares import algebraic_round, round_through
from abbe_geometry.fits.shapes.cylinder import _hemisphere, _misfits_of_circles

RANDOM = np.random.default_rng(2)


def taubin(points):
    """The centre, the radius, and the least sum of squares of the design."""
    mean = points.mean(axis=1)
    centred = points - mean[:, None]
    squares = (centred**2).sum(axis=0)
    twice_the_size = 2 * np.sqrt(squares.mean())
    design = np.column_stack([(squares - squares.mean()) / twice_the_size, *centred])
    _, singular, vectors = np.linalg.svd(design, full_matrices=False)
    a, b, c = vectors[2] / [twice_the_size, 1, 1]
    radius = np.sqrt(b**2 + c**2 + 4 * a**2 * squares.mean()) / abs(2 * a)
    return mean - [b / (2 * a), c / (2 * a)], radius, singular[2] ** 2


def test_the_algebraic_circle_of_a_noisy_arc_is_taubins():
    angles = RANDOM.uniform(0, 1, 20_000)
    points = 3 * np.array([np.cos(angles), np.sin(angles)]) + RANDOM.normal(2, 0.05, (2, 20_000))
    centre, radius, _ = taubin(points)
    found = algebraic_round(points)
    assert [*found.centre, found.radius] == approx([*centre, radius], rel=1e-10)


def test_the_misfit_along_each_direction_is_taubins():
    points = RANDOM.normal(1, [[1], [2], [3]], (3, 50))
    directions, planes = _hemisphere()
    frames = np.concatenate([planes, directions[:, None]], axis=1)
    assert np.abs(frames @ frames.mT - np.eye(3)).max() < 1e-14
    expected = [taubin(plane @ points)[2] / (50 - 1) for plane in planes]
    assert _misfits_of_circles(points, planes) == approx(expected, rel=1e-10)


def test_the_iteration_from_a_rough_start_ends_where_the_gradient_vanishes():
    random = np.random.default_rng(3)
    angles = random.uniform(0, 2, 12)
    points = np.array([np.cos(angles), np.sin(angles)]) + random.normal(0, 0.1, (2, 12))
    circle = round_through(points)
    offsets = points - circle.centre[:, None]
    radii = np.hypot(*offsets)
    assert np.abs(offsets / radii @ (radii - circle.radius)).max() < 1e-12
