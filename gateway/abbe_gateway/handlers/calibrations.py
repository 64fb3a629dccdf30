"""The route of one calibration, in each of its formats."""

from functools import partial

from starlette.responses import Response

from abbe import rpc
from abbe_gateway.exchange import Exchange
from abbe_gateway.files.dcc_files import DccFiles
from abbe_gateway.threads import aside


async def calibrate(exchange: Exchange) -> Response:
    """Its results, its certificate or its budgets."""
    upload = await exchange.upload()
    size = len(exchange.content) + sum(map(len, exchange.certificates.values()))
    upload.data = await aside(size, partial(DccFiles(exchange.certificates).put_into, upload.data))
    model = await exchange.call(rpc.BUILD_MODEL, await exchange.message(rpc.BUILD_MODEL, upload))
    model.warnings.extend(upload.warnings)
    evaluation = await exchange.call(rpc.EVALUATE, model)
    reply = partial(exchange.json, rpc.EVALUATE, evaluation)
    match exchange.query.format:
        case "json":
            evaluation.calibration.ClearField("request")
            return await reply()
        case "pdf" | "dcc":
            return await exchange.document(rpc.RENDER_CERTIFICATE, evaluation, reply)
        case "csv":
            item = {"reference": evaluation.calibration.reference, "evaluation": evaluation}
            batch = rpc.RENDER_RESULTS_TABLE.request_message(
                items=[item], warnings=evaluation.warnings
            )
            return await exchange.document(rpc.RENDER_RESULTS_TABLE, batch, reply)
    return await exchange.document(rpc.RENDER_BUDGET_REPORT, evaluation, reply)
