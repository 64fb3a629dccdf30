"""JSON request files."""

import json
import sys
from functools import partial
from typing import Any

from abbe import limits
from abbe.errors import InputError, LimitError
from abbe.work import stop_if_abandoned
from abbe_gateway.files.tally import borrowed, claim
from abbe_gateway.files.text import WIDEST_CHARACTER

_BYTES_OF_MARKS = {"{": 192, "[": 112, ",": 44, '"': 20}
"""What each mark of the text stands for: a dict, a list, a number in its place, half a string.

A string has the comma's bytes too, since it is no number.
"""
_BYTES_OF_A_KEY = 190
"""While it is parsed: its pair, and its entries in the object and in the parser's own table."""
_MANY_VALUES = 1_000_000
"""Parsing more takes long, and stops for nobody unless it calls Python for its numbers."""


def looks_like_json(text: str) -> bool:
    return text.lstrip()[:1] in ("{", "[")


def read_json(text: str) -> dict[str, Any]:
    """The object that the text holds. Its memory is claimed until the request ends."""
    size = sys.getsizeof(text)
    if not text.isascii() or "\\u" in text:
        size = WIDEST_CHARACTER * len(text)
    claim(size + sum(each * text.count(mark) for mark, each in _BYTES_OF_MARKS.items()))
    # Beside the text itself, a string is built up in a buffer that grows.
    with borrowed(sys.getsizeof(text) + size // 2 + _BYTES_OF_A_KEY * text.count(":")):
        return _parsed(text)


def _parsed(text: str) -> dict[str, Any]:
    numbers: dict[str, Any] = {}
    if text.count(",") > _MANY_VALUES:
        numbers = {"parse_float": partial(_number, float), "parse_int": partial(_number, int)}
    try:
        data = json.loads(text, object_pairs_hook=_no_repeats, **numbers)
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 15) : error.pos + 15].strip()
        raise InputError(
            "",
            f"line {error.lineno}, column {error.colno} is not JSON, near {near!r}: {error.msg}. "
            "JSON has straight double quotes and decimal points, and no comments or "
            "trailing commas",
        ) from None
    except RecursionError:
        raise LimitError(
            "", f"the JSON is nested past the limit of {limits.NESTING} levels"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("", "a number in the JSON has far too many digits") from None
    if not isinstance(data, dict):
        raise InputError("", "the request should be a JSON object with named fields, in { }")
    return data


def _number(kind: type[float], digits: str) -> float:
    stop_if_abandoned()
    return kind(digits)


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    stop_if_abandoned()
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(key, "this key occurs twice in one object; remove one")
        data[key] = value
    return data
