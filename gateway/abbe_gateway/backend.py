"""How the gateway reaches the services: inside its own process here, and over gRPC in `remote`."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from functools import cache, partial
from typing import Any, Protocol

from google.protobuf.message import Message

from abbe.container import cores
from abbe.rpc import RENDER_CERTIFICATE, Call, Handlers

authorization: ContextVar[str] = ContextVar("authorization", default="")
"""The caller's key, which goes on to the services: the gateway has none of its own."""
deadline: ContextVar[float] = ContextVar("deadline")
"""When the request's time is up, on the monotonic clock. All its calls share it."""


class Backend(Protocol):
    async def send(self, call: Call[Any, Any], message: Message) -> Message: ...

    async def is_ready(self, service: str) -> bool: ...

    async def close(self) -> None: ...


class LocalBackend:
    """The same servicers with no sockets between, each loaded when it is first needed."""

    def __init__(self, load: Callable[[str], Handlers]) -> None:
        self._handlers = cache(load)
        self._printers = ThreadPoolExecutor(cores() + 1)

    async def send(self, call: Call[Any, Any], message: Message) -> Message:
        answer = partial(call.answer, self._handlers(call.service)[call], message)
        if call is not RENDER_CERTIFICATE:
            return answer()
        # The typesetter works outside Python, so a batch's certificates can use every core.
        return await asyncio.wrap_future(self._printers.submit(copy_context().run, answer))

    async def is_ready(self, service: str) -> bool:
        return bool(self._handlers(service))

    async def close(self) -> None:
        self._handlers.cache_clear()
