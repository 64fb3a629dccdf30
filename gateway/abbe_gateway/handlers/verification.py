"""The verification of a PDF certificate: its request is recomputed, and then all is compared."""

from typing import Any

from starlette.responses import Response

from abbe import rpc
from abbe.attachments import open_certificate
from abbe.errors import InputError, Violation
from abbe.schema.base import parse
from abbe.schema.reporting import REQUEST_NAME, VerificationOptions
from abbe_gateway.exchange import Exchange
from abbe_gateway.files.options import FileOptions
from abbe_gateway.threads import in_thread
from abbe_gateway.uploads import read_upload


async def verify(exchange: Exchange) -> Response:
    """A request that this installation refuses, as for want of its plugin, is not recomputed."""
    content = await exchange.receive()
    options = parse(VerificationOptions, exchange.query.options)
    attached = await in_thread(_attached_request, content)
    message = rpc.VERIFY_CERTIFICATE.request_message(content=content, trust=options.trust)
    if attached is not None:
        try:
            message.recomputed.CopyFrom(await _recomputed(exchange, attached))
        except InputError as error:
            message.refusal = _refusal(error.listed()[0])
    reply = await exchange.call(rpc.VERIFY_CERTIFICATE, message)
    return await exchange.json(rpc.VERIFY_CERTIFICATE, reply)


def _attached_request(content: bytes) -> bytes | None:
    """All else that was read of the PDF is let go."""
    _, attachments = open_certificate(content)
    return attachments.get(REQUEST_NAME)


async def _recomputed(exchange: Exchange, attached: bytes) -> Any:
    upload = await in_thread(read_upload, attached, FileOptions())
    # Its length decides whether it is checked off the event loop, and may far exceed the PDF's.
    exchange.content = attached
    request = await exchange.message(rpc.BUILD_MODEL, upload)
    return await exchange.call(rpc.EVALUATE, await exchange.call(rpc.BUILD_MODEL, request))


def _refusal(fault: Violation) -> str:
    """A customer cannot mend the request, and so needs no list of the types that are here."""
    if fault.field == "artefact":
        return "the plugin that evaluated it is not installed here"
    return f"this installation refuses the request ({fault})"
