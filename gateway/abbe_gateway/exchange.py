"""One HTTP request on its way through the services."""

import asyncio
import json
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from typing import Any

from google.protobuf.message import Message
from pydantic import BaseModel
from starlette.datastructures import UploadFile
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from abbe import limits, work
from abbe.errors import AbbeError, InputError, LimitError, ServiceError
from abbe.rpc import Call
from abbe.schema.base import parse
from abbe.schema.common import TableReading
from abbe.schema.http import REPLY_NAME
from abbe.schema.reporting import MEDIA_TYPES, Document
from abbe.transport import footprint
from abbe.transport.json_replies import json_of, json_pieces
from abbe.transport.wire import to_message
from abbe_gateway.backend import Backend, deadline
from abbe_gateway.files.zip_stream import ZipStream
from abbe_gateway.query import Parameters
from abbe_gateway.tables.upload import Upload
from abbe_gateway.threads import QUICK_BYTES, aside, claim_memory, in_thread
from abbe_gateway.uploads import TableReader, read_upload

WARNINGS_HEADER = "Abbe-Warnings"
JSON = "application/json"
_CHUNK_BYTES = 2**20
_HEADER_BYTES = 3000
_MOST_FILES = limits.DCC_FILES + 3
"""One more than any route takes, so that the refusal can say what is wrong."""
_STREAMED_BYTES = 2**19
"""The JSON of a larger message is sent as it is written."""
_PIECE_BYTES = 4 * 2**20
"""A route whose reply may have a larger item in a list claims for that itself."""
_AS_JSON = 20
"""What a message takes as data and as JSON, over its size on the wire."""


class Exchange:
    def __init__(self, request: Request, parameters: Parameters) -> None:
        self._request, self._parameters = request, parameters
        self.query = parameters.read(request.query_params.multi_items())
        self.path = request.path_params
        self.content = b""
        self.defaults: bytes | None = None
        self.certificates: dict[str, bytes] = {}
        """The files in the parts named dcc, by their own names."""

    async def receive(self, *, takes_defaults: bool = False) -> bytes:
        """The raw body, or the one file of a multipart upload, whose other parts are options.

        A route that takes defaults finds a second file of that name in `defaults`.
        """
        request = self._request
        try:
            async with asyncio.timeout(deadline.get() - time.monotonic()):
                if not request.headers.get("content-type", "").startswith("multipart/form-data"):
                    self.content = await request.body()
                    return self.content
                async with request.form(max_files=_MOST_FILES) as form:
                    await self._take_parts(form.multi_items(), takes_defaults)
                    return self.content
        except TimeoutError:
            raise ServiceError("the body did not arrive in time", 408) from None
        except AbbeError:
            raise
        except Exception as error:  # The multipart parser has several errors of its own.
            raise InputError(
                "", "the upload is damaged; send the file as the body itself"
            ) from error

    async def _take_parts(
        self, parts: list[tuple[str, str | UploadFile]], takes_defaults: bool
    ) -> None:
        files, defaults, options = [], [], []
        for name, part in parts:
            if name == "defaults" and takes_defaults:
                defaults.append(part.encode() if isinstance(part, str) else await part.read())
            elif isinstance(part, str):
                options.append((name, part))
            elif name == "dcc":
                await self._take_certificate(part)
            else:
                files.append(part)
        if len(files) != 1 or len(defaults) > 1:
            second = ", and may have a second in the part defaults" if takes_defaults else ""
            raise InputError("file", f"an upload needs exactly one file{second}")
        self.query = self._parameters.read([*self._request.query_params.multi_items(), *options])
        self.content = await files[0].read()
        # A browser sends an empty part for a file that was not chosen.
        self.defaults = defaults[0] if any(defaults) else None

    async def _take_certificate(self, part: UploadFile) -> None:
        name, content = part.filename or "", await part.read()
        if self.certificates.setdefault(name, content) != content:
            raise InputError("dcc", f"two different files are called {name!r}; rename one")
        if len(self.certificates) > limits.DCC_FILES:
            raise LimitError("dcc", f"these are past the limit of {limits.DCC_FILES:,} files")

    async def upload(self, table: TableReader | None = None) -> Upload:
        content = await self.receive()
        # A small workbook may unpack to a large one, and a first table loads the units.
        size = QUICK_BYTES if table and not content.startswith(b"{") else len(content)
        upload = await aside(size, lambda: read_upload(content, self.query.file, table))
        self.query.merged_into(upload.data)
        return upload

    async def message(
        self, call: Call[Any, Any], upload: Upload, schema: type[BaseModel] | None = None
    ) -> Any:
        """The upload as a call's message; `schema` is what HTTP may send, if not all of that."""

        def convert() -> Message:
            with upload.located():
                work.claim_memory(footprint.of_data(upload.data))
                message: Any = to_message(
                    call.request_message, parse(schema or call.request, upload.data)
                )
            if hasattr(message, "warnings"):
                message.warnings.extend(upload.warnings)
            return message  # type: ignore[no-any-return]

        return await aside(len(self.content) + 50 * len(upload.origins), convert)

    def renew_deadline(self) -> None:
        """For a reply that is sent piece by piece: each piece has the time of a whole request."""
        deadline.set(time.monotonic() + self._request.app.state.settings.deadline_seconds)

    async def call(self, call: Call[Any, Any], message: Message) -> Any:
        backend: Backend = self._request.app.state.backend
        return await backend.send(call, message)

    async def json(
        self, call: Call[Any, Any], reply: Message, reading: TableReading | None = None
    ) -> Response:
        """A service's reply as JSON, with the reading of its table."""
        size, added = reply.ByteSize(), {"reading": reading} if reading else {}
        await claim_memory(_AS_JSON * min(size, _PIECE_BYTES))
        if size > _STREAMED_BYTES:
            return StreamingResponse(
                _chunks(json_pieces(call.reply, reply, **added)), media_type=JSON
            )
        content = await aside(size, lambda: json_of(call.reply, reply, **added))
        return Response(content, media_type=JSON)

    async def document(
        self,
        call: Call[Any, Document],
        message: Any,
        reply: Callable[[], Awaitable[Response]] | None = None,
    ) -> Response:
        """`reply` gives the JSON reply, which goes with the document if the caller asks for it."""
        if hasattr(message, "document"):
            message.document.format = self.query.format
        document = await self.call(call, message)
        content, name, media_type = document.content, document.filename, document.media_type
        if reply and self.query.with_reply:
            file = ZipStream()
            await in_thread(file.add, name, content)
            await in_thread(file.add, REPLY_NAME, await _whole_body(await reply()))
            content, name, media_type = file.finish(), f"{name}.zip", MEDIA_TYPES["zip"]
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(content, 200, headers | warnings_header(message.warnings), media_type)


async def _chunks(pieces: Iterator[bytes]) -> AsyncIterator[bytes]:
    def next_chunk() -> bytes:
        chunk = bytearray()
        for piece in pieces:
            chunk += piece
            if len(chunk) >= _CHUNK_BYTES:
                break
        return bytes(chunk)

    while chunk := await in_thread(next_chunk):
        yield chunk


async def _whole_body(response: Response) -> bytes:
    if not isinstance(response, StreamingResponse):
        return bytes(response.body)
    chunks: list[Any] = []
    async for chunk in response.body_iterator:
        await claim_memory(2 * len(chunk))
        chunks.append(chunk)
    return b"".join(chunks)


def json_response(reply: BaseModel) -> Response:
    """A reply that the gateway makes itself."""
    return Response(reply.model_dump_json(by_alias=True), media_type=JSON)


def warnings_header(warnings: list[str]) -> dict[str, str]:
    """A document's warnings as a JSON list in ASCII, as many as a header holds."""
    listed: list[str] = []
    for warning in warnings:
        if len(json.dumps([*listed, warning])) > _HEADER_BYTES:
            listed.append(f"And {len(warnings) - len(listed)} more; the JSON reply has all.")
            break
        listed.append(warning)
    return {WARNINGS_HEADER: json.dumps(listed).replace("\x7f", "")}
