"""How a service admits a call: by its place among the others, its memory and a free core."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import grpc
from google.protobuf.message import DecodeError, Message

from abbe import limits
from abbe.container import cores
from abbe.errors import BusyError, CancelledError, InputError
from abbe.memory import Claim, Memory
from abbe.rpc import Call, Handler
from abbe.transport import footprint
from abbe.work import borrowed_memory, claim_memory, stop_if_abandoned

_PARSED = 10
"""The most that a message takes, over its size on the wire: unset fields have their room too."""
_TEXTS = 5
"""Texts and files are held on the wire, in the message and in the schema, there also as UCS-2."""
_SMALL_BYTES = 20_000
_SMALL_CHECKED = 60
"""For a small message, this factor is quicker than counting its parts."""
_LOOK_UP_SECONDS = 0.1


class Admission:
    """Admits a bounded number of calls. Heavy ones take turns, one to a core, and few may wait."""

    def __init__(self, service: str, most: int, memory: Memory) -> None:
        self._service = service
        self._calls = threading.Semaphore(most)
        self._heavy = threading.Semaphore(max(1, most // 2))
        # A document waits for Python after it is typeset, and another can use its core meanwhile.
        waiting = 1 if service == "reporting" else 0
        self._cores = threading.Semaphore(max(2, cores()) + waiting)
        self.message_bytes = min(limits.MESSAGE_BYTES, memory.small)
        """The largest request. Its size is unknown until it is here, so each needs this room."""

    def answer(
        self, call: Call[Any, Any], handler: Handler, messages: Iterator[bytes], claim: Claim
    ) -> bytes:
        """Read the call's message when there is room, and answer it when its turn has come."""
        with self._place(self._calls):
            message, size = self._receive(call, messages, claim)
            with self._turn(call.is_heavy(message), claim):
                if size < _SMALL_BYTES:
                    claim_memory(_SMALL_CHECKED * size)
                else:
                    long_list = call.long_list.name if call.long_list else ""
                    checked = footprint.of_message(message, long_list)
                    claim_memory(checked + _TEXTS * size - claim.held)
                return call.answer(handler, message).SerializeToString()

    def _receive(
        self, call: Call[Any, Any], messages: Iterator[bytes], claim: Claim
    ) -> tuple[Message, int]:
        with borrowed_memory(self.message_bytes):
            try:
                content = next(messages, None)
            except grpc.RpcError:
                content = None
            if content is None:
                raise CancelledError
        claim.peak = 0
        claim.account_for(len(content))
        claim_memory(_PARSED * len(content))
        try:
            return call.request_message.FromString(content), len(content)
        except DecodeError:
            raise InputError("", "the message is damaged or nested too deeply") from None

    @contextmanager
    def _turn(self, is_heavy: bool, claim: Claim) -> Iterator[None]:
        if not is_heavy:
            yield
            return
        with self._place(self._heavy):
            with claim.standing_still():
                while not self._cores.acquire(timeout=_LOOK_UP_SECONDS):
                    stop_if_abandoned()
            try:
                stop_if_abandoned()
                yield
            finally:
                self._cores.release()

    @contextmanager
    def _place(self, places: threading.Semaphore) -> Iterator[None]:
        if not places.acquire(blocking=False):
            raise BusyError(f"the {self._service} service is busy; try again")
        try:
            yield
        finally:
            places.release()
