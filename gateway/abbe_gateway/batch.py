"""Many calibrations in one call."""

from typing import Any

from fastapi import Response

from abbe import rpc
from abbe.batch import failure_warnings, faults_of, reference_of
from abbe.errors import InputError
from abbe.schema.base import parse
from abbe.schema.calibration import CalibrationRequest
from abbe.schema.geometry import CalibrationBatch
from abbe_gateway.exchange import Exchange, aside


async def calibrate_batch(exchange: Exchange) -> Response:
    upload = await exchange.upload()
    refused: dict[int, dict[str, Any]] = {}

    def sift() -> Any:
        """Only a request that is well formed can be put into a message."""
        requests = []
        if "calibrations" not in upload.data:
            raise InputError("calibrations", "this field is required; give a list of requests")
        for place, given in enumerate(parse(CalibrationBatch, upload.data).calibrations):
            try:
                requests.append(parse(CalibrationRequest, given).model_dump(exclude_none=True))
            except InputError as error:
                faults = [fault.model_dump() for fault in faults_of(error)]
                refused[place] = {"reference": reference_of(given), "errors": faults}
        return rpc.BUILD_MODELS.request_message(calibrations=requests)

    models = await exchange.call(rpc.BUILD_MODELS, await aside(len(exchange.content), sift))
    batch = await exchange.call(rpc.EVALUATE_BATCH, models)
    for place, item in refused.items():
        batch.items.insert(place, type(batch)(items=[item]).items[0])
    failed = sum(not item.HasField("evaluation") for item in batch.items)
    batch.warnings[:] = upload.warnings + failure_warnings(failed, len(batch.items))
    if exchange.query.format == "csv":
        return await exchange.document(rpc.RENDER_RESULTS_TABLE, batch)
    return await exchange.json(rpc.EVALUATE_BATCH, batch)
