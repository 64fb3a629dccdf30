"""The comparison's route, in each of its formats."""

from functools import partial

from starlette.responses import Response

from abbe import rpc
from abbe.schema import statistics
from abbe.schema.base import parse
from abbe.schema.common import TableReading
from abbe_gateway.exchange import Exchange, json_response, warnings_header
from abbe_gateway.tables.comparison.table import read_comparison
from abbe_gateway.threads import aside


async def compare(exchange: Exchange) -> Response:
    """The evaluation or its report; or, unevaluated, the request or how its table was read."""
    upload = await exchange.upload(
        lambda grids, file, into: read_comparison(grids, file, into, exchange.query.options)
    )
    if exchange.query.format == "reading":
        return json_response(upload.reading or TableReading())
    if exchange.query.format == "request":
        with upload.located():
            checked = await aside(
                len(exchange.content), lambda: parse(statistics.ComparisonInput, upload.data)
            )
        content = checked.model_dump_json(exclude_defaults=True)
        return Response(content, 200, warnings_header(upload.warnings), "application/json")
    request = await exchange.message(rpc.COMPARE, upload, statistics.ComparisonInput)
    with upload.located():
        comparison = await exchange.call(rpc.COMPARE, request)
    # How the table was read may name other laboratories.
    reading = None if comparison.participant else upload.reading
    reply = partial(exchange.json, rpc.COMPARE, comparison, reading)
    if exchange.query.format == "json":
        return await reply()
    return await exchange.document(rpc.RENDER_COMPARISON_REPORT, comparison, reply)
