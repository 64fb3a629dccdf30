"""The memory of one process, shared among its requests by what each expects to take."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from abbe.errors import BusyError, CancelledError, LimitError
from abbe.heap import return_free_memory

MIB = 2**20
_PROGRAM = 256 * MIB
"""What a process takes before its first request, with some to spare."""
_MARGIN = 1 / 8
"""The fraction that is left for what the estimates miss, and for gaps in the heap."""
_SMALL = 1 / 32
"""A request that holds no more than this fraction is small. Large ones leave room for two."""
_LOOK_UP_SECONDS = 0.1
_BUSY = "the server is busy with large requests; try again"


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
    """What one request holds, or one step of it, which then counts towards the `whole`."""

    def __init__(self, memory: Memory, whole: "Claim | None" = None) -> None:
        self.memory = memory
        self._whole = whole or self
        self._own = 0
        self._has_ended = False
        self.held = 0
        """Of a whole request, with its steps."""
        self.peak = 0

    def step(self) -> "Claim":
        """A claim for a step of the request, which can end by itself."""
        return Claim(self.memory, self._whole)

    def grow_at_once(self, size: int) -> bool:
        """Take the bytes if they are free."""
        with self.memory.changed:
            has_room = self.memory.has_room(self._whole, size, self.memory.held)
            if has_room:
                self._take(size)
            return has_room

    def grow(self, size: int, check: Callable[[], None], field: str, mend: str) -> None:
        """Wait for the bytes, until `check` raises."""
        if self.grow_at_once(size):
            return
        memory, whole = self.memory, self._whole
        if not memory.has_room(whole, size, whole.held):
            raise LimitError(
                field,
                f"this would take about {(whole.held + size) // MIB:,} MiB of memory, past the "
                f"limit of {memory.for_large // MIB:,} MiB for one request; {mend}, or give the "
                "server more with ABBE_MEMORY_MIB",
            )
        with self.standing_still(size), memory.changed:
            while not self.grow_at_once(size):
                if memory.is_deadlocked():
                    raise BusyError(_BUSY)
                check()
                memory.changed.wait(_LOOK_UP_SECONDS)

    def account_for(self, size: int) -> None:
        """Bytes that have arrived already. They may use half the margin, and cannot wait."""
        memory = self.memory
        with memory.changed:
            if memory.held + size > memory.limit * (1 - _MARGIN / 2) - _PROGRAM:
                raise BusyError(_BUSY)
            self._take(size)

    def shrink(self, size: int) -> None:
        """Give bytes back."""
        with self.memory.changed:
            self._add(-min(size, self._own, self._whole.held))
            self.memory.changed.notify_all()

    def keep_only(self, size: int) -> None:
        """When the work is done. After a large one, the heap is tidied before others get room."""
        if self.peak > self.memory.small:
            return_free_memory()
        self.shrink(max(0, self.held - size))

    def end(self) -> None:
        """Give everything back. A thread that still works for the request gets no more."""
        with self.memory.changed:
            self._has_ended = True
            self._add(-self.held if self is self._whole else -min(self._own, self._whole.held))
            self.memory.changed.notify_all()

    @contextmanager
    def standing_still(self, size: int | None = None) -> Iterator[None]:
        """While a request waits, for bytes or for a core, nobody can count on what it holds."""
        with self.memory.changed:
            self.memory.waiting.append((self._whole, size))
        try:
            yield
        finally:
            with self.memory.changed:
                self.memory.waiting.remove((self._whole, size))

    def _take(self, size: int) -> None:
        if self._has_ended or self._whole._has_ended:
            raise CancelledError
        self._add(size)

    def _add(self, size: int) -> None:
        whole = self._whole
        self._own += size
        whole.held += size
        whole.peak = max(whole.peak, whole.held)
        self.memory.held += size
