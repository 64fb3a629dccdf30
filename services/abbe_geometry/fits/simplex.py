"""Linear programmes with a handful of variables and very many constraints.

The dual simplex method exchanges one constraint at a time, as Remez's algorithm does. For this
shape of problem it is many times faster than a general solver.
"""

import numpy as np

from abbe.errors import InputError
from abbe.work import stop_if_abandoned
from abbe_geometry.fits.cloud import Array

_MOST_EXCHANGES = 1000
# Tiny, unequal additions to the costs break the ties on which the method could go round in circles.
_PERTURBATION = 1e-11
# A constraint is met if it fails by less than this, and a pivot below this share is rounding.
_FEASIBLE = 1e-12
_LEAST_PIVOT = 1e-9


def minimise(cost: Array, slopes: Array, floors: Array, bounds: Array) -> Array:
    """The z with the least cost·z, for z·slopes ≥ floors and |z| ≤ bounds. All are of order 1."""
    count = len(cost)
    slopes = np.hstack([np.eye(count), -np.eye(count), slopes])
    floors = np.concatenate([-bounds, -bounds, floors])
    cost = cost + _PERTURBATION * np.sqrt(np.arange(2, count + 2))
    # Each variable starts on the bound that its cost prefers.
    basis = np.arange(count) + np.where(cost < 0, count, 0)
    for _ in range(_MOST_EXCHANGES):
        stop_if_abandoned()
        inverse = np.linalg.inv(slopes[:, basis])
        z: Array = floors[basis] @ inverse
        slack = z @ slopes
        slack -= floors
        slack[basis] = 0
        entering = int(slack.argmin())
        if slack[entering] > -_FEASIBLE * (1 + np.abs(z).max()):
            return z
        change = inverse @ slopes[:, entering]
        usable = change > _LEAST_PIVOT * np.abs(change).max()
        ratios = np.maximum(inverse @ cost, 0) / np.where(usable, change, 1)
        basis[np.argmin(np.where(usable, ratios, np.inf))] = entering
    raise InputError("criterion", "it does not settle for these points; use least_squares")
