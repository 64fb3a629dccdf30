"""A caller's lists and arrays as checked arrays of floats."""

import re
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from abbe.errors import InputError, LimitError
from abbe.limits import POINTS
from abbe.schema.fit import LARGEST_COORDINATE
from abbe_geometry.fits.cloud import Array

_NUMERIC_KINDS = "fiu"
_AXIS = re.compile(r"[xyz](?![a-z])")
"""The start of a heading such as "x", "x_mm" or "x / mm"."""


def numbers_of(name: str, given: object, wanted: str) -> Array:
    """`given` as finite floats, not always a copy. `wanted` tells a refusal what it should be."""
    if hasattr(type(given), "magnitude") or hasattr(type(given), "unit"):
        raise InputError(name, "give plain numbers, with no unit attached")
    rows = given if isinstance(given, list | tuple) else [given]
    if any(isinstance(row, np.ma.MaskedArray) and np.ma.is_masked(row) for row in rows):
        raise InputError(name, "some values are masked; leave them out, or fill them")
    try:
        # As objects, a list's True and "1.5" are not yet turned into numbers.
        array = np.asarray(given, dtype=None if hasattr(given, "__array__") else object)
    except (TypeError, ValueError):
        raise InputError(name, f"give {wanted}") from None
    if array.ndim == 0:
        raise InputError(name, f"give {wanted}, not {_shown(given)}")
    if not array.size:
        raise InputError(name, "there are none; add them")
    if len(array) > POINTS:
        raise LimitError(name, f"{len(array):,} points are past the limit of {POINTS:,}")
    if array.dtype.kind not in _NUMERIC_KINDS:
        _refuse_other_than_numbers(name, array, wanted)
    try:
        floats = array.astype(float, copy=False)
    except (OverflowError, ValueError):
        raise InputError(name, f"give finite numbers within ±{LARGEST_COORDINATE:g}") from None
    if not -LARGEST_COORDINATE <= floats.min() <= floats.max() <= LARGEST_COORDINATE:
        index = tuple(np.argwhere(~(np.abs(floats) <= LARGEST_COORDINATE))[0])
        raise InputError(
            _element(name, index),
            f"it is {floats[index]:g}; give a finite number within ±{LARGEST_COORDINATE:g}",
        )
    return floats


def check_columns(points: object) -> None:
    """A data frame is read by position, so headings that name its axes must agree with that."""
    headings = [str(each).strip().lower() for each in getattr(points, "columns", ())]
    for position, heading in enumerate(headings):
        axis = _AXIS.match(heading)
        if axis and "xyz".index(axis[0]) != position and not _is_a_plane_of_axes(headings):
            raise InputError(
                "points",
                f"its column {heading!r} would not be read as {axis[0]}; "
                "give the coordinates alone, in the order x, y, z",
            )


def _is_a_plane_of_axes(headings: list[str]) -> bool:
    """x and z, or y and z: a section that is to be fitted in its own plane."""
    axes = [found[0] for found in map(_AXIS.match, headings) if found]
    return len(headings) == 2 and axes in (["x", "z"], ["y", "z"])


def check_order(values: object, positions: object) -> None:
    """A trace is read by position, so the index of a pandas column must not say otherwise."""
    index: Any = getattr(values, "index", None)
    if not hasattr(index, "equals"):
        return
    other = getattr(positions, "index", None)
    if hasattr(other, "equals") and not index.equals(other):
        raise InputError(
            "positions", "its index differs from that of values; align them, or give plain arrays"
        )
    if positions is None and not (index.is_monotonic_increasing or index.is_monotonic_decreasing):
        raise InputError(
            "values",
            "its index is out of order; sort it, or give a plain array in the order of the angles",
        )


def plain_scalar(option: object) -> object:
    """An option with a NumPy scalar turned into Python's own, which the schemas take."""
    if isinstance(option, np.generic):
        return option.item()
    return option


def _refuse_other_than_numbers(name: str, array: Array, wanted: str) -> None:
    others = {kind for kind in set(map(type, array.flat)) if not _is_a_number(kind)}
    if not others:
        return
    for index, value in np.ndenumerate(array):
        if isinstance(value, list | tuple | np.ndarray):
            raise InputError(name, f"its rows differ in length; give {wanted}")
        if type(value) in others:
            raise InputError(_element(name, index), f"give a number, not {_shown(value)}")


def _is_a_number(kind: type) -> bool:
    return issubclass(kind, Real | Decimal) and not issubclass(kind, bool | np.timedelta64)


def _element(name: str, index: tuple[int, ...]) -> str:
    return name + "".join(f"[{each}]" for each in index)


def _shown(value: object) -> str:
    return repr(plain_scalar(value))[:40]
