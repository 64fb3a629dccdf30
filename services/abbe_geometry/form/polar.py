"""The angles of a polar trace, and the true circle through a trace of radii."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from abbe.errors import InputError
from abbe.methods.shapes import SHAPES, Criterion
from abbe.work import stop_if_abandoned
from abbe_geometry.fits.cloud import Array, Cloud
from abbe_geometry.fits.fitting import reference_of
from abbe_geometry.form.findings import Finding, WideGap
from abbe_geometry.form.resampling import EVEN_WITHIN, largest_gap
from abbe_geometry.form.traces import Trace

# A trace with a wider gap is an arc, whose centre would take up much of its form. A coarse trace
# may have a gap of a few steps, but of less than a quadrant. All are in degrees.
_WIDEST_GAP = 45
_WIDEST_GAP_IN_STEPS = 3
_QUADRANT = 90
_NOTABLE_GAP = 15
# Instruments print angles with up to so many decimals. Rounding moves one by half of the last, and
# the arithmetic by a little more.
_MOST_DECIMALS = 2
_HALF_A_DIGIT = 0.5001
_SAME_ANGLE = 1e-9


def equal_steps(positions: Array, count: int) -> Array:
    """`count` angles in degrees over one turn, with the start and the sense of any `positions`."""
    start, turn = 0.0, 360
    if len(positions):
        start = positions[0]
        if (positions[1] - start) % 360 >= 180:
            turn = -360
    angles: Array = start + turn * np.arange(count) / count
    return angles


def one_turn(trace: Trace) -> tuple[Array, Array, bool]:
    """The values, their angles in degrees, and whether these are at equal steps.

    An angle may be off by a tenth of a step. A trace may close on its first angle, whose second
    reading is then left out.
    """
    stop_if_abandoned()
    values, positions = trace.values, trace.positions
    if not len(positions):
        return values, equal_steps(positions, len(values)), True
    closing = abs((positions[-1] - positions[0] + 180) % 360 - 180)
    for count in (len(values), len(values) - 1):
        even = equal_steps(positions, count)
        off = (positions[:count] - even + 180) % 360 - 180
        tolerance = EVEN_WITHIN * 360 / count
        if (count == len(values) or closing < tolerance) and np.abs(off).max() < tolerance:
            if trace.radii:  # Off centre, a radius changes quickly with the angle.
                return values[:count], _true_or_rounded(even, off), True
            return values[:count], even, True
    angles = np.unwrap(positions, period=360)
    steps = np.diff(angles) * math.copysign(1, angles[-1] - angles[0])
    step = float(np.median(steps))
    if abs(steps.sum() - 360) < step / 10:
        values, angles = values[:-1], angles[:-1]
    if steps.min() <= 0 or np.ptp(angles) >= 360:
        raise InputError("positions", "they must be degrees, in order, over just one whole turn")
    gap = largest_gap(angles, 360)
    if gap >= _QUADRANT or gap > max(_WIDEST_GAP, _WIDEST_GAP_IN_STEPS * step):
        raise InputError(
            "positions",
            f"they must be degrees over one whole turn, and leave {gap:.4g}° of the 360° out; "
            "give an arc as points",
        )
    return values, angles, False


def _true_or_rounded(even: Array, off: Array) -> Array:
    """The angles as stated, unless they are the equal steps with their last digits rounded off."""
    stated: Array = even + off
    for decimals in range(_MOST_DECIMALS + 1):
        is_rounded = np.allclose(stated, stated.round(decimals), rtol=0, atol=_SAME_ANGLE)
        if is_rounded and np.abs(off).max() <= _HALF_A_DIGIT * 10.0**-decimals:
            return even
    return stated


def wide_gap(degrees: Array) -> list[Finding]:
    """A finding if the trace has a gap that could hide some of the form."""
    gap = largest_gap(degrees, 360)
    if gap <= max(_NOTABLE_GAP, _WIDEST_GAP_IN_STEPS * 360 / len(degrees)):
        return []
    return [WideGap(gap)]


@dataclass(frozen=True)
class PolarCircle:
    """The circle through the points (r cos θ, r sin θ), by any criterion."""

    centre: Array
    radius: float
    deviations: Array
    angles: Array
    """Of the points as seen from the centre, in radians, each near its θ."""

    @classmethod
    def fitted(cls, radii: Array, angles: Array, criterion: Criterion = "least_squares") -> Self:
        points = radii * np.array([np.cos(angles), np.sin(angles)])
        cloud = Cloud(points)
        found = reference_of(SHAPES["circle"], cloud, criterion)
        centre, radius = cloud.position(found.centre), (found.radius or 0) * cloud.scale
        across, up = points - centre[:, None]
        turned = np.angle((across + 1j * up) * np.exp(-1j * angles))
        return cls(centre, radius, np.hypot(across, up) - radius, angles + turned)
