"""Memory whose amount shows only as the work goes on."""

from contextlib import ExitStack

from abbe.work import borrowed_memory, stop_if_abandoned

_STEP = 2**18
"""Bytes are borrowed so many at a time. The first of them are too few to be worth a claim."""


class Loan(ExitStack):
    """Borrows the request's memory bit by bit, and gives it all back at the end of the block."""

    def __init__(self, field: str = "model", mend: str = "simplify it") -> None:
        super().__init__()
        self._field, self._mend = field, mend
        self._covered = _STEP
        self.size = 0

    def add(self, size: int) -> None:
        """Call it before the bytes are taken. Now and then it looks whether the caller has left."""
        self.size += size
        if self.size > self._covered:
            stop_if_abandoned()
            more = self.size - self._covered + _STEP
            self.enter_context(borrowed_memory(more, self._field, self._mend))
            self._covered += more
