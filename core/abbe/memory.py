"""The memory of one process, shared among its requests by what each expects to take."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from abbe.errors import BusyError, LimitError

MIB = 2**20
_PROGRAM = 256 * MIB
"""What a process takes before its first request, with some to spare."""
_MARGIN = 1 / 8
"""The fraction that is left for what the estimates miss, and for gaps in the heap."""
_SMALL = 1 / 32
"""A request that holds no more than this fraction is small. Large ones leave room for two."""
_LOOK_UP_SECONDS = 0.1


class Memory:
    """Admits claims while their sum is safely below `limit` bytes. The others wait."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.small = int(limit * _SMALL)
        self._for_all = int(limit * (1 - _MARGIN)) - _PROGRAM
        self.for_large = self._for_all - 2 * self.small
        self.held = 0
        self.changed = threading.Condition()
        self.waiting: list[tuple[Claim, int | None]] = []
        """The claims that stand still, with the bytes that each waits for, if it is for bytes."""

    def has_room(self, claim: "Claim", size: int, held: int) -> bool:
        """Whether the claim could grow by `size` while all together hold `held`."""
        return held + size <= (self._for_all if claim.held + size <= self.small else self.for_large)

    def is_deadlocked(self) -> bool:
        """Whether none that waits could go on, even after all the others have ended."""
        stuck = sum(claim.held for claim in {claim for claim, _ in self.waiting})
        return not any(size and self.has_room(claim, size, stuck) for claim, size in self.waiting)


class Claim:
    """What one request holds."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory
        self.held = 0
        self.peak = 0

    def grow_at_once(self, size: int) -> bool:
        """Take the bytes if they are free."""
        memory = self._memory
        with memory.changed:
            if not memory.has_room(self, size, memory.held):
                return False
            memory.held += size
            self.held += size
            self.peak = max(self.peak, self.held)
            return True

    def grow(self, size: int, check: Callable[[], None], field: str, mend: str) -> None:
        """Wait for the bytes, until `check` raises."""
        if self.grow_at_once(size):
            return
        memory = self._memory
        if not memory.has_room(self, size, self.held):
            raise LimitError(
                field,
                f"this would take about {(self.held + size) // MIB:,} MiB, which is past the limit "
                f"of {memory.for_large // MIB:,} MiB for one request; {mend}, or run the server "
                "with a higher ABBE_MEMORY_MIB",
            )
        with self.standing_still(size), memory.changed:
            while not self.grow_at_once(size):
                if memory.is_deadlocked():
                    raise BusyError("the server is busy with large requests; try again")
                check()
                memory.changed.wait(_LOOK_UP_SECONDS)

    def shrink(self, size: int) -> None:
        """Give bytes back."""
        memory = self._memory
        with memory.changed:
            size = min(size, self.held)
            memory.held -= size
            self.held -= size
            memory.changed.notify_all()

    @contextmanager
    def standing_still(self, size: int | None = None) -> Iterator[None]:
        """While a request waits, for bytes or for a core, nobody can count on what it holds."""
        with self._memory.changed:
            self._memory.waiting.append((self, size))
        try:
            yield
        finally:
            with self._memory.changed:
                self._memory.waiting.remove((self, size))
