"""The routes that are one call of the uncertainty service, and take only JSON."""

from functools import partial
from typing import Any

from starlette.responses import Response

from abbe import rpc
from abbe_gateway.exchange import Exchange


async def _one_call(call: rpc.Call[Any, Any], exchange: Exchange) -> Response:
    upload = await exchange.upload()
    reply = await exchange.call(call, await exchange.message(call, upload))
    reply.warnings.extend(upload.warnings)
    return await exchange.json(call, reply)


decide = partial(_one_call, rpc.DECIDE)
risks = partial(_one_call, rpc.ASSESS_RISKS)
capability = partial(_one_call, rpc.FIT_CAPABILITY)
