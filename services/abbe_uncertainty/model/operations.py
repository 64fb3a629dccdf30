"""The elementary operations, on floats and on arrays.

On floats an undefined operation raises; on arrays it gives NaN or an infinity.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

UNDEFINED = (ValueError, ArithmeticError)

ROUNDING_NOISE = 1e-13
"""The most that a few hundred roundings leave of a sum that is really zero, over its terms."""
_LARGEST_TANGENT = 1e14
"""No double is exactly 90°, so math.tan gives 1.6e16 there instead of failing."""


def cancel(a: float, b: float) -> bool:
    """Whether a + b is no more than rounding noise."""
    return abs(a + b) < ROUNDING_NOISE * abs(a)


def _sum_or_zero(a: float, b: float) -> float:
    return 0.0 if cancel(a, b) else a + b


CANCELLING: dict[str, Callable[..., Any]] = {
    "+": _sum_or_zero,
    "-": lambda a, b: _sum_or_zero(a, -b),
}


def _tan(angle: float) -> float:
    tangent = math.tan(angle)
    if abs(tangent) > _LARGEST_TANGENT:
        raise ValueError
    return tangent


_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
}
_NAMED_ALIKE = (
    "sqrt", "cbrt", "exp", "log", "log10", "sin", "cos", "asin", "acos", "atan", "atan2", "sinh",
    "cosh", "tanh", "asinh", "acosh", "atanh", "hypot",
)  # fmt: skip

# `sign` is the slope of abs, taken as 1 at zero so that no uncertainty is lost there.
ON_FLOATS: dict[str, Callable[..., Any]] = {
    **_ARITHMETIC,
    **{name: getattr(math, name) for name in _NAMED_ALIKE},
    "^": math.pow,
    "tan": _tan,
    "abs": abs,
    "min": min,
    "max": max,
    "sign": lambda x: -1.0 if x < 0 else 1.0,
}
INTO_ARRAYS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in _NAMED_ALIKE},
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "neg": np.negative,
    "tan": np.tan,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
}
"""Those that can write their result into an array that exists, given as `out`."""
ON_ARRAYS: dict[str, Callable[..., Any]] = {
    **INTO_ARRAYS,
    **_ARITHMETIC,
    "^": operator.pow,
    "sign": lambda x: np.where(x < 0, -1.0, 1.0),
}
