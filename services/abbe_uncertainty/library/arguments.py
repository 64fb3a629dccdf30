"""From Python's and NumPy's objects to the plain data of a request, and refusals back again."""

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from abbe import limits
from abbe.errors import InputError, LimitError, within

_IN_THE_LIBRARY = {
    "set monte_carlo.adopt": "use simulate()",
    "monte_carlo.adopt": "simulate()",
}
"""The fields of a request that a message may name, and what stands for them here."""


def plain_data(value: Any, depth: int = 0) -> Any:
    """A copy in lists, dicts, numbers and text, which the schema then checks."""
    if depth > limits.NESTING:
        raise LimitError("", f"it is nested past the limit of {limits.NESTING} levels")
    if value is None or type(value) in (float, int) or isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return _fields(value, depth)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, np.float32 | np.float16):
        # As it prints: widened bit for bit, 10.1 would lie beyond a limit of 10.1.
        return float(str(value))
    if isinstance(value, Real | Decimal):
        return _as_float(value)
    if isinstance(value, list | tuple | range):
        items = []
        for index, item in enumerate(value):
            with within(f"[{index}]"):
                items.append(plain_data(item, depth + 1))
        return items
    if _is_array(value):
        return plain_data(_from_array(value), depth + 1)
    raise InputError("", f"a {type(value).__name__} cannot be read; give plain numbers")


def _is_array(value: object) -> bool:
    """An array of NumPy, or a series of pandas."""
    return isinstance(value, np.ndarray) or hasattr(value, "to_numpy")


def _as_float(number: Real | Decimal) -> float:
    try:
        return float(number)
    except (OverflowError, ValueError):
        raise InputError("", "give a finite number") from None


def _fields(given: Mapping[Any, Any], depth: int) -> dict[str, Any]:
    fields = {}
    for key, item in given.items():
        if not isinstance(key, str):
            raise InputError("", f"the key {key!r} is not the name of a field; correct it")
        try:
            field = plain_data(item, depth + 1)
        except InputError:  # The path is added only if it is needed.
            with within(key):
                raise
        # A request says infinite degrees of freedom by leaving them out.
        if not (key == "dof" and field == math.inf):
            fields[key] = field
    return fields


def _from_array(array: Any) -> Any:
    if not isinstance(array, np.ndarray):
        array = np.asarray(array.to_numpy())
    if hasattr(array, "unit") or hasattr(array, "units") or array.dtype.kind in "mM":
        raise InputError("", "its own unit would be lost; give plain numbers, and state the unit")
    if np.ma.is_masked(array):
        raise InputError("", "some values are masked; leave them out, as .compressed() does")
    if array.ndim and array.dtype in (np.float32, np.float16):
        return list(array)
    return array.tolist()


def given(**options: object) -> dict[str, Any]:
    """The options that are not None, as plain data."""
    return _fields({name: value for name, value in options.items() if value is not None}, 0)


def in_library_terms(message: str) -> str:
    for field, argument in _IN_THE_LIBRARY.items():
        message = message.replace(field, argument)
    return message


def named_as(error: InputError, arguments: Mapping[str, str]) -> InputError:
    """The refusal, with the start of each path replaced by the argument that the caller wrote."""
    violations = [
        replace(
            each, field=_argument(each.field, arguments), message=in_library_terms(each.message)
        )
        for each in error.violations
    ]
    kind = LimitError if isinstance(error, LimitError) else InputError
    return kind.of(violations)


def _argument(path: str, arguments: Mapping[str, str]) -> str:
    for start in sorted(arguments, key=len, reverse=True):
        if path == start or path.startswith((f"{start}.", f"{start}[")):
            return arguments[start] + path.removeprefix(start)
    return path
