"""Memory whose size shows only as the work goes on, and which is free again after one step of it.

A plugin decides how large a model is, and a DCC how many values it has. Such work calls `take`
for each piece, and whoever drops the pieces again holds the `Tally`.
"""

from contextlib import ExitStack
from contextvars import ContextVar
from typing import Self

from abbe.memory import MIB
from abbe.work import borrowed_memory, claim_memory, stop_if_abandoned

_MEND = "send fewer calibrations, parts or values at a time"
_current: ContextVar["Tally | None"] = ContextVar("tally", default=None)


class Tally:
    """Within `with Tally()`, what is taken is claimed by the MiB, and given back at the end.

    Without `with`, what is added to it is held until the request ends.
    """

    def __init__(self, field: str = "", mend: str = _MEND) -> None:
        self.total = 0
        self._claimed = 0
        self._field, self._mend = field, mend
        self._claims = ExitStack()
        self._gives_back = False

    def __enter__(self) -> Self:
        self._outer = _current.set(self)
        self._gives_back = True
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._outer)
        self._claims.close()

    def add(self, size: int) -> None:
        """Count the bytes. With each claim it also looks whether the caller still waits."""
        self.total += size
        if self.total - self._claimed >= MIB:
            self.settle()

    def settle(self) -> None:
        """Claim what is counted and not yet claimed."""
        stop_if_abandoned()
        due = self.total - self._claimed
        if self._gives_back:
            self._claims.enter_context(borrowed_memory(due, self._field, self._mend))
        else:
            claim_memory(due, self._field, self._mend)
        self._claimed = self.total


def take(size: int) -> None:
    """Claim bytes until the innermost tally ends, or without one until the request does."""
    if tally := _current.get():
        tally.add(size)
    else:
        claim_memory(size, "", _MEND)
