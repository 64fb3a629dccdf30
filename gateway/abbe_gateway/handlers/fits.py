"""The route of a fit."""

from starlette.responses import Response

from abbe import rpc
from abbe.schema.fit import FitInput
from abbe_gateway.exchange import Exchange
from abbe_gateway.tables.points.table import read_points


async def fit(exchange: Exchange) -> Response:
    """Of points or traces, as a table or as JSON."""
    # The parts of a multipart upload are options too, so the query is looked up only after it.
    upload = await exchange.upload(
        lambda grids, options, upload: read_points(grids, options, upload, exchange.query.options)
    )
    request = await exchange.message(rpc.FIT_SHAPE, upload, FitInput)
    with upload.located():
        fitted = await exchange.call(rpc.FIT_SHAPE, request)
    return await exchange.json(rpc.FIT_SHAPE, fitted, upload.reading)
