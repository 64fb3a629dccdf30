"""The gateway and the services inside this process, with no sockets and so no keys."""

import asyncio
import getpass
from collections.abc import Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import httpx

from abbe.rpc import Handlers
from abbe.settings import Settings
from abbe.transport.access import Caller, current_caller
from abbe_cli.serve.worker import handlers_of

T = TypeVar("T")
_Message = dict[str, Any]


class InProcess(httpx.BaseTransport):
    """Unlike httpx's own ASGI transport, it hands on a reply piece by piece."""

    def __init__(self, settings: Settings) -> None:
        from abbe_gateway.api import create_api
        from abbe_gateway.backend import LocalBackend

        without_keys = settings.model_copy(update={"api_keys": ""})
        self._app = create_api(LocalBackend(_handlers_on_demand), without_keys)

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        reply = _Reply(self._app, request)
        try:
            start = reply.next_message()
        except BaseException:
            reply.close()
            raise
        return httpx.Response(start["status"], headers=start["headers"], stream=reply)


class _Reply(httpx.SyncByteStream):
    """One request's way through the application, which runs only while a message is awaited."""

    def __init__(self, app: Any, request: httpx.Request) -> None:
        self._app, self._request = app, request
        self._loop = asyncio.new_event_loop()
        self._received: asyncio.Queue[_Message] = asyncio.Queue()
        self._received.put_nowait({"type": "http.request", "body": request.read()})
        self._sent: asyncio.Queue[_Message] = asyncio.Queue(1)
        self._serving = self._loop.create_task(self._serve())

    def __iter__(self) -> Iterator[bytes]:
        while (message := self.next_message())["type"] == "http.response.body":
            yield message.get("body", b"")

    def next_message(self) -> _Message:
        """After the last, one of the type "end"."""
        return self._run(self._next_message())

    def close(self) -> None:
        self._run(self._stop())
        self._loop.close()

    async def _serve(self) -> None:
        # Whoever runs this process can read the signing key, and so has the right to use it.
        current_caller.set(Caller(f"local user {_user_name()}", may_sign=True))
        url = self._request.url
        scope = {
            "type": "http",
            "asgi": {"version": "3.0"},
            "http_version": "1.1",
            "method": self._request.method,
            "scheme": url.scheme,
            "path": url.path,
            "query_string": url.query,
            "headers": [(name.lower(), value) for name, value in self._request.headers.raw],
        }
        await self._app(scope, self._received.get, self._sent.put)

    async def _next_message(self) -> _Message:
        taking = asyncio.ensure_future(self._sent.get())
        await asyncio.wait([taking, self._serving], return_when=asyncio.FIRST_COMPLETED)
        if taking.done() or not self._sent.empty():
            return await taking
        taking.cancel()
        self._serving.result()
        return {"type": "end"}

    async def _stop(self) -> None:
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(self._serving, *others, return_exceptions=True)
        await self._loop.shutdown_asyncgens()

    def _run(self, work: Coroutine[Any, Any, T]) -> T:
        if not _is_in_an_event_loop():
            return self._loop.run_until_complete(work)
        # A notebook's loop is blocked by this very call, so the request needs a thread of its own.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(self._loop.run_until_complete, work).result()


def _handlers_on_demand(service: str) -> Handlers:
    """A command needs one plugin at most, where a server loads them all."""
    if service != "geometry":
        return handlers_of(service)
    from abbe_geometry.service.calls import handlers

    return handlers(on_demand=True)


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have only a number.
        return "with no name"


def _is_in_an_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
