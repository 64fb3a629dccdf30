"""Orthogonal least squares: starting values, and the Gauss–Newton iteration from them."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Generic, TypeVar

import numpy as np

from abbe.errors import InputError
from abbe.work import stop_if_abandoned
from abbe_geometry.fits.cloud import Array, blocks_of, products, squared_lengths
from abbe_geometry.fits.elements import Element, Round

E = TypeVar("E", bound=Element)

_MOST_STEPS = 300
_MOST_HALVINGS = 40
# Steps are in a cloud's frame, where the points' size is 1. Below the first of these, their ratio
# foretells the next one. Below the second, rounding can hide whether a step improves the fit.
_CONVERGING = 1e-3
_NEAR_ROUNDING = 1e-6
_TOLERANCE = 1e-13
# A step below this is lost in the rounding of the distances.
_NO_STEP = 1e-15
# A sum of squares that grows by less than this share has not grown.
_SAME_COST = 1e-9
# An eigenvalue of the scaled normal matrix below this is zero but for rounding.
_SINGULAR = 1e-14
# Points on a line have no curvature. They get this much, and so a huge but finite circle.
_LEAST_CURVATURE = 1e-15


@dataclass(frozen=True)
class Solution(Generic[E]):
    element: E
    distances: Array
    normal: Array
    """JᵀJ, where J is the Jacobian of the distances."""

    @classmethod
    def at(cls, element: E, points: Array) -> "Solution[E]":
        """Of an element that is known already."""
        distances = np.empty(points.shape[1])
        _, normal, _ = _normal_equations(element, points, distances)
        return cls(element, distances, normal)


def refine(
    element: E, points: Array, most_steps: int = _MOST_STEPS, tolerance: float = _TOLERANCE
) -> E:
    """The least-squares element that the iteration reaches from this one."""
    element, _, step = _iterate(element, points, most_steps, tolerance)
    return element.moved(step)


def solve(element: E, points: Array) -> Solution[E]:
    """Like `refine`, with the distance of each point and the normal matrix."""
    distances = np.empty(points.shape[1])
    element, normal, step = _iterate(element, points, _MOST_STEPS, _TOLERANCE, distances)
    if np.abs(step).max() > _NO_STEP:
        element = element.moved(step)
        _, normal, _ = _normal_equations(element, points, distances)
    return Solution(element, distances, normal)


def _iterate(
    element: E, points: Array, most_steps: int, tolerance: float, distances: Array | None = None
) -> tuple[E, Array, Array]:
    """Gauss–Newton, with the step −(JᵀJ)⁻¹Jᵀd halved while it makes the fit worse.

    It gives an element, its JᵀJ, and the last step, which is yet to be taken. `distances` is
    filled with those from that element.
    """
    cost, normal, gradient = _normal_equations(element, points, distances)
    previous = math.inf
    for _ in range(most_steps):
        step = -inverse_normal(normal) @ gradient
        size = float(np.abs(step).max())
        following = size * size / previous if previous < _CONVERGING else size
        # On a short arc, rounding stops the steps from shrinking before they are this small.
        if following < tolerance or previous <= size < _NEAR_ROUNDING:
            return element, normal, step
        for _ in range(_MOST_HALVINGS):
            trial = element.moved(step)
            trial_cost, normal, gradient = _normal_equations(trial, points, distances)
            if trial_cost <= cost * (1 + _SAME_COST) or size < _NEAR_ROUNDING:
                break
            step /= 2
        element, cost, previous = trial, trial_cost, size
    raise InputError("points", "the fit does not settle; check that the points are of this shape")


def _normal_equations(
    element: Element, points: Array, out: Array | None
) -> tuple[float, Array, Array]:
    """dᵀd, JᵀJ and Jᵀd, summed block by block. `out` is filled with d."""
    stop_if_abandoned()

    def of_block(block: slice) -> tuple[float, Array, Array]:
        distances, jacobian = element.linearised(points[:, block])
        if out is not None:
            out[block] = distances
        return float(distances @ distances), products(jacobian), jacobian @ distances

    costs, normals, gradients = zip(*map(of_block, blocks_of(points)), strict=True)
    return sum(costs), reduce(np.add, normals), reduce(np.add, gradients)


def inverse_normal(normal: Array) -> Array:
    """The inverse of JᵀJ. Points that leave a parameter free are refused."""
    norms = np.sqrt(normal.diagonal())
    if norms.min() > 0 and np.isfinite(normal).all():
        scales = norms[:, None] * norms
        values, vectors = np.linalg.eigh(normal / scales)
        if values[0] > _SINGULAR:
            inverse: Array = (vectors / values) @ vectors.T / scales
            return inverse
    raise InputError("points", "the points cover too little of this shape to fix it; spread them")


def algebraic_round(points: Array) -> Round:
    """Taubin's algebraic fit, which unlike the simplest one stays close on short arcs."""
    mean = points.mean(axis=1)
    moments = reduce(np.add, (_moments(points[:, block], mean) for block in blocks_of(points)))
    # Taubin's design has (s − size²)/(2 size) in the place of s, where size² is the mean of s.
    sum_of_squares = float(moments[1:, 1:].trace())
    size = math.sqrt(sum_of_squares / points.shape[1]) or 1.0
    moments[0, 0] -= sum_of_squares * size**2
    moments[0] *= 0.5 / size
    moments[:, 0] *= 0.5 / size
    solution = np.linalg.eigh(moments)[1][:, 0]
    curvature = solution[0] if abs(solution[0]) > _LEAST_CURVATURE else _LEAST_CURVATURE
    centre = -solution[1:] * size / curvature
    return Round(mean + centre, math.hypot(size, *centre))


def _moments(points: Array, mean: Array) -> Array:
    """The sums of products of s = |p − mean|² and the coordinates of p − mean."""
    design = np.empty((len(points) + 1, points.shape[1]))
    centred = np.subtract(points, mean[:, None], out=design[1:])
    squared_lengths(centred, out=design[0])
    return products(design)


def round_through(points: Array) -> Round:
    """The least-squares circle or sphere: the least Σ(|p − centre| − radius)²."""
    return refine(algebraic_round(points), points)
