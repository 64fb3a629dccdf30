"""JSON request files."""

import json
from typing import Any

from abbe import limits
from abbe.errors import InputError, LimitError


def looks_like_json(text: str) -> bool:
    return text.lstrip()[:1] in ("{", "[")


def read_json(text: str) -> dict[str, Any]:
    try:
        data = json.loads(text, object_pairs_hook=_no_repeats)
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


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(key, "this key occurs twice in one object; remove one")
        data[key] = value
    return data
