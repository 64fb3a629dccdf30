"""A cache for what a caller's texts mean, whose memory has a bound whatever their length."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import TypeVar

T = TypeVar("T")

_MOST_TEXTS = 2048
_LONGEST = 500
"""A cache holds its keys beyond the request, and a table's cell may have millions of characters."""


def remembering_short_texts(read: Callable[[str], T]) -> Callable[[str], T]:
    """Like `lru_cache`, but a long text is read afresh each time."""
    remembered = lru_cache(maxsize=_MOST_TEXTS)(read)

    @wraps(read)
    def reading(text: str) -> T:
        return remembered(text) if len(text) <= _LONGEST else read(text)

    return reading
