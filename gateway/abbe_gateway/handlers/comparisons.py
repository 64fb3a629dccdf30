"""The comparison's route, in each of its formats."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

from starlette.responses import Response

from abbe import rpc
from abbe.schema.common import TableReading
from abbe.schema.statistics import ComparisonInput
from abbe.transport.json_replies import object_pieces
from abbe.work import checking, claim_memory
from abbe_gateway.exchange import JSON, Exchange, json_response, warnings_header
from abbe_gateway.tables.comparison.table import read_comparison
from abbe_gateway.tables.upload import Upload
from abbe_gateway.threads import aside

_BYTES_A_RESULT = 50
"""About what a result takes in a file. A workbook packs it into much less."""
_COPIES_OF_JSON = 3
"""Its pieces, the whole, and what waits to be sent."""
_PAIR_AS_JSON = 800
_COPIES_OF_A_PIECE = 6
"""Its texts as data, as JSON with their escapes, and in the chunk that is sent."""


async def compare(exchange: Exchange) -> Response:
    """The evaluation or its report; or, unevaluated, the request or how its table was read."""
    upload = await exchange.upload(
        lambda grids, file, into: read_comparison(grids, file, into, exchange.query.options)
    )
    if exchange.query.format == "reading":
        return json_response(upload.reading or TableReading())
    size = len(exchange.content) + _BYTES_A_RESULT * len(upload.origins)
    with upload.located():
        if exchange.query.format == "request":
            content = await aside(size, partial(_as_json, upload))
            return Response(content, 200, warnings_header(upload.warnings), JSON)
        request = await aside(size, partial(_as_message, upload))
        comparison = await exchange.call(rpc.COMPARE, request)
        del request
    await aside(comparison.ByteSize(), partial(_claim_largest_piece, comparison))
    # How the table was read may name other laboratories.
    reading = None if comparison.participant else upload.reading
    reply = partial(exchange.json, rpc.COMPARE, comparison, reading)
    if exchange.query.format == "json":
        return await reply()
    return await exchange.document(rpc.RENDER_COMPARISON_REPORT, comparison, reply)


def _as_message(upload: Upload) -> Any:
    message: Any = rpc.RESULTS.to_message(rpc.COMPARE.request_message, ComparisonInput, upload.data)
    message.warnings.extend(upload.warnings)
    return message


def _claim_largest_piece(comparison: Any) -> None:
    """The JSON is written measurand by measurand, but one with pairs may be most of it."""
    sizes = [_COPIES_OF_A_PIECE * sum(len(each.encode()) for each in comparison.warnings)]
    for measurand in checking(comparison.measurands):
        size = _COPIES_OF_A_PIECE * measurand.ByteSize() + _PAIR_AS_JSON * len(measurand.pairs)
        sizes.append(size)
    claim_memory(max(sizes), "pairs", "do without them, or shorten the labels")


def _as_json(upload: Upload) -> bytes:
    """The checked request, without what it leaves at the default."""
    parts = rpc.RESULTS.checked(ComparisonInput, upload.data)
    first = next(parts)

    def slices() -> Iterator[bytes]:
        for part in chain([first], parts):
            results = (each.model_dump_json(exclude_defaults=True) for each in part.results)
            content = ",".join(results).encode()
            claim_memory(len(content) * _COPIES_OF_JSON, "results")
            yield content

    fields = first.model_dump(mode="json", exclude_defaults=True)
    return b"".join(object_pieces(fields, {"results": slices()}))
