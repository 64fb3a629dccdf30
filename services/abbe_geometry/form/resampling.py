"""Traces at unequal steps, put on equal ones for a filter or a separation."""

import numpy as np

from abbe.work import checking, stop_if_abandoned
from abbe_geometry.fits.cloud import Array

EVEN_WITHIN = 0.1
"""Positions that are off by less than this share of a step count as equally spaced."""
# Between values that lie closer than this share of the mean step, noise makes a spline swing.
_CLOSEST = 0.25


def largest_gap(positions: Array, period: float | None = None) -> float:
    """The longest step; with a period, that from the last position to the first counts too."""
    gap = float(np.abs(np.diff(positions)).max())
    if period is None:
        return gap
    return max(gap, period - float(np.ptp(positions)))


def resample(positions: Array, traces: Array, period: float | None = None) -> tuple[Array, Array]:
    """As many equal steps from the same start, and the cubic spline of each row of `traces` there.

    The positions rise or fall throughout. With a period, the spline closes on itself.
    """
    from scipy.interpolate import CubicSpline  # It is slow to import, and seldom needed.

    sense = np.sign(positions[-1] - positions[0])
    along = sense * (positions - positions[0])
    even = np.linspace(0, period or along[-1], len(along), endpoint=period is None)
    # Values that crowd together become one knot, at their mean.
    starts = [0]
    for index, distance in checking(enumerate(along)):
        if distance - along[starts[-1]] > _CLOSEST * even[1]:
            starts.append(index)
    sizes = np.diff(starts, append=len(along))
    knots = np.add.reduceat(along, starts) / sizes
    resampled = np.empty(traces.shape)
    for row, trace in enumerate(traces):
        stop_if_abandoned()
        means = np.add.reduceat(trace, starts) / sizes
        if period is None:
            spline = CubicSpline(knots, means)
        else:
            closed = np.append(knots, knots[0] + period)
            spline = CubicSpline(closed, np.append(means, means[0]), bc_type="periodic")
        resampled[row] = spline(even)
    return positions[0] + sense * even, resampled
