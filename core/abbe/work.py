"""The request that is being worked on: whether its caller still waits, and the memory it holds.

Long work calls `stop_if_abandoned` as it goes, and states its memory before it takes it. Outside a
server, as in the Python library, neither has any effect.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from abbe.errors import CancelledError
from abbe.memory import Claim

T = TypeVar("T")

_SPLIT = "split the request"
_ITEMS_A_LOOK = 256
_is_wanted: ContextVar[Callable[[], bool]] = ContextVar("is_wanted", default=lambda: True)
_claim: ContextVar[Claim | None] = ContextVar("claim", default=None)


@contextmanager
def working(is_wanted: Callable[[], bool], claim: Claim | None = None) -> Iterator[None]:
    """Run one request."""
    wanted_before, claim_before = _is_wanted.set(is_wanted), _claim.set(claim)
    try:
        yield
    finally:
        _claim.reset(claim_before)
        _is_wanted.reset(wanted_before)


def helping_threads(count: int) -> ThreadPoolExecutor:
    """Threads that work on the same request as the one that starts them."""

    def adopt(is_wanted: Callable[[], bool], claim: Claim | None) -> None:
        _is_wanted.set(is_wanted)
        _claim.set(claim)

    return ThreadPoolExecutor(count, initializer=adopt, initargs=(_is_wanted.get(), _claim.get()))


def stop_if_abandoned() -> None:
    """Raise CancelledError once the caller has left, or its time is up."""
    if not _is_wanted.get()():
        raise CancelledError


def checking(items: Iterable[T]) -> Iterator[T]:
    """The items of a long loop of short steps, with `stop_if_abandoned` now and then."""
    for count, item in enumerate(items):
        if not count % _ITEMS_A_LOOK:
            stop_if_abandoned()
        yield item


def claim_memory(size: float, field: str = "", mend: str = _SPLIT) -> None:
    """Wait until `size` more bytes are free, and hold them until the request ends.

    A request that could never fit is refused, with the field that makes it large and the mend.
    """
    if size > 0 and (claim := _claim.get()):
        claim.grow(int(size), stop_if_abandoned, field, mend)


@contextmanager
def borrowed_memory(size: float, field: str = "", mend: str = _SPLIT) -> Iterator[None]:
    """Like `claim_memory`, for what is free again at the end of the block."""
    claim_memory(size, field, mend)
    try:
        yield
    finally:
        if claim := _claim.get():
            claim.shrink(int(size))
