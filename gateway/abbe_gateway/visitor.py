"""The caller's end of one HTTP request, watched for whether it is still there."""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_PIECE_BYTES = 2**20


class Visitor:
    """One that hangs up, or takes nothing of its reply for `patience` seconds, has left."""

    def __init__(self, receive: Receive, send: Send, patience: float) -> None:
        self._receive, self._send, self._patience = receive, send, patience
        self._leaving = asyncio.timeout(None)
        self._watch: asyncio.Task[None] | None = None

    async def served_by(self, app: ASGIApp, scope: Scope) -> bool:
        """False if the caller left first. Its work is then cancelled, in the services too."""
        try:
            async with self._leaving:
                try:
                    await app(scope, self._receive_watching, self._send_in_pieces)
                finally:
                    self._stop_watching()
        except TimeoutError:
            if not self._leaving.expired():
                raise
            return False
        return True

    async def _receive_watching(self) -> Message:
        message = await self._receive()
        if message["type"] == "http.request" and not message.get("more_body"):
            self._watch = asyncio.create_task(self._leave_on_hanging_up())
        elif message["type"] == "http.disconnect" and not self._watch:  # In the midst of its body.
            self._leave_in(0)
            await asyncio.Event().wait()
        return message

    async def _leave_on_hanging_up(self) -> None:
        await self._receive()  # After the body, only the end of the connection can come.
        self._leave_in(0)

    async def _send_in_pieces(self, message: Message) -> None:
        """The server would buffer a whole reply, and keep it after the request has ended."""
        body, has_more = message.get("body", b""), message.get("more_body", False)
        last = max(0, len(body) - 1) // _PIECE_BYTES * _PIECE_BYTES
        for start in range(0, last, _PIECE_BYTES):
            piece = body[start : start + _PIECE_BYTES]
            await self._send_patiently({**message, "body": piece, "more_body": True})
        if message["type"] == "http.response.body" and not has_more:
            self._stop_watching()
        await self._send_patiently({**message, "body": body[last:]} if last else message)

    async def _send_patiently(self, message: Message) -> None:
        self._leave_in(self._patience)
        await self._send(message)
        self._leave_in(None)

    def _leave_in(self, seconds: float | None) -> None:
        now, when = asyncio.get_running_loop().time(), self._leaving.when()
        if when is None or when > now:
            self._leaving.reschedule(None if seconds is None else now + seconds)

    def _stop_watching(self) -> None:
        if self._watch:
            self._watch.cancel()
