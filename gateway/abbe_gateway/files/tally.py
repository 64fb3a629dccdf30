"""The memory that reading a file takes, which often shows only while it is read."""

from contextlib import AbstractContextManager, nullcontext

from abbe import tally
from abbe.memory import MIB
from abbe.work import borrowed_memory, claim_memory

_SLIGHT = 2 * MIB
"""Less is not worth a claim of its own."""
_MEND = "send a smaller file"


def claim(size: int) -> None:
    """Hold the bytes until the request ends, unless they are few."""
    if size >= _SLIGHT:
        claim_memory(size, "", _MEND)


def borrowed(size: int) -> AbstractContextManager[None]:
    """Hold the bytes for a block, unless they are few."""
    if size < _SLIGHT:
        return nullcontext()
    return borrowed_memory(size, "", _MEND)


class Tally(tally.Tally):
    """Of a file's many small pieces, which stay in use until the request ends."""

    def __init__(self) -> None:
        super().__init__(mend=_MEND)


class Longest:
    """Claims the memory for work on one stretch of a file at a time, by the longest so far."""

    def __init__(self, bytes_each: int) -> None:
        self._bytes_each = bytes_each
        self._claimed = 0

    def allow(self, length: int) -> None:
        """Make room for a stretch of so many characters."""
        size = length * self._bytes_each
        if size >= _SLIGHT and size > self._claimed:
            claim_memory(size - self._claimed, "", _MEND)
            self._claimed = size
