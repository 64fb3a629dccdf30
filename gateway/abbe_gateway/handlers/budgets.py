"""The route of a model or a budget table."""

from functools import partial

from starlette.responses import Response

from abbe import rpc
from abbe.schema import uncertainty
from abbe_gateway.exchange import Exchange
from abbe_gateway.tables.budget.table import read_budget


async def budget(exchange: Exchange) -> Response:
    """Its results or their report."""
    upload = await exchange.upload(
        lambda grids, file, into: read_budget(grids, file, into, exchange.query.options)
    )
    model = await exchange.message(rpc.EVALUATE, upload, uncertainty.BudgetRequest)
    with upload.located():
        evaluation = await exchange.call(rpc.EVALUATE, model)
    reply = partial(exchange.json, rpc.EVALUATE, evaluation, upload.reading)
    if exchange.query.format == "json":
        return await reply()
    return await exchange.document(rpc.RENDER_BUDGET_REPORT, evaluation, reply)
