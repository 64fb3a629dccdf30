"""What the geometry service says of the installed artefact types."""

from typing import Any

from starlette.responses import JSONResponse, Response

from abbe import rpc
from abbe.schema.base import parse
from abbe.schema.geometry import ArtefactDescription, ArtefactList, GetArtefactRequest
from abbe.transport.wire import from_message, to_message
from abbe_gateway.exchange import Exchange, json_response


async def list_artefacts(exchange: Exchange) -> ArtefactList:
    """Their names and versions."""
    reply = await exchange.call(rpc.LIST_ARTEFACTS, rpc.LIST_ARTEFACTS.request_message())
    return from_message(ArtefactList, reply)


async def get_artefact(exchange: Exchange, name: str) -> ArtefactDescription:
    """One type, with its schema and its example."""
    request = to_message(
        rpc.GET_ARTEFACT.request_message, parse(GetArtefactRequest, {"name": name})
    )
    return from_message(ArtefactDescription, await exchange.call(rpc.GET_ARTEFACT, request))


async def describe_artefact(exchange: Exchange, name: str) -> dict[str, Any]:
    """As JSON data, with an example that has no more in it than a person would write."""
    described = await get_artefact(exchange, name)
    return described.model_dump(by_alias=True) | {
        "example": described.example.model_dump(exclude_defaults=True)
    }


async def artefacts(exchange: Exchange) -> Response:
    """The route of their list."""
    return json_response(await list_artefacts(exchange))


async def artefact(exchange: Exchange) -> Response:
    """The route of one type."""
    return JSONResponse(await describe_artefact(exchange, exchange.path["name"]))
