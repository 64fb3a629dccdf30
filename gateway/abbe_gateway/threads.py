"""A request's long work and its memory, without holding up the event loop.

`abbe.work` acts only in these threads. The event loop must never wait for memory, since the
requests that hold it could then not end.
"""

import asyncio
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import ParamSpec, TypeVar

from abbe import work
from abbe.memory import Claim
from abbe_gateway.backend import deadline

P = ParamSpec("P")
T = TypeVar("T")

QUICK_BYTES = 20_000
"""Work on fewer bytes than this is done sooner than a thread would be found for it."""
current_claim: ContextVar[Claim | None] = ContextVar("current_claim", default=None)
"""None inside the command's own process, where neither memory nor time is bounded."""
# The door bounds the requests. A bound here could leave every thread to those that wait.
_THREADS = ThreadPoolExecutor(10_000)


async def in_thread(function: Callable[P, T], *arguments: P.args, **named: P.kwargs) -> T:
    """If the request is cancelled, the work is told to stop, and has stopped when this ends."""
    claim, ends, is_cancelled = current_claim.get(), deadline.get(), False

    def is_wanted() -> bool:
        return not is_cancelled and (claim is None or time.monotonic() < ends)

    def run() -> T:
        with work.working(is_wanted, claim):
            return function(*arguments, **named)

    outcome = asyncio.wrap_future(_THREADS.submit(copy_context().run, run))
    try:
        return await asyncio.shield(outcome)
    except asyncio.CancelledError:
        is_cancelled = True
        await asyncio.gather(outcome, return_exceptions=True)
        raise
    finally:
        del outcome  # An error's traceback holds this frame, and the future holds the error.


async def aside(size: int, function: Callable[[], T]) -> T:
    """In a thread, if the work is on so many bytes that it would hold up other requests."""
    return function() if size < QUICK_BYTES else await in_thread(function)


async def claim_memory(size: int) -> None:
    """`abbe.work.claim_memory`, from the event loop."""
    claim = current_claim.get()
    if claim and not claim.grow_at_once(size):
        await in_thread(work.claim_memory, size)


@contextmanager
def passing_step() -> Iterator[None]:
    """Whatever is claimed within the block is free again at its end."""
    whole = current_claim.get()
    step = whole.step() if whole else None
    before = current_claim.set(step)
    try:
        yield
    finally:
        current_claim.reset(before)
        if step:
            step.end()
