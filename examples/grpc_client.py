"""A calibration over gRPC: geometry, uncertainty and reporting, chained.

It needs only stubs that were generated from proto/, not Abbe itself:

    python grpc_client.py HOST:50051 HOST:50052 HOST:50054 certificate.pdf
"""

import os
import sys
from pathlib import Path
from typing import Any

import grpc
from google.rpc.error_details_pb2 import BadRequest
from grpc_status import rpc_status

from abbe.v1 import geometry_pb2, geometry_pb2_grpc, reporting_pb2_grpc, uncertainty_pb2_grpc

KEY = os.environ.get("ABBE_API_KEY")
CALL: dict[str, Any] = {
    "timeout": 60,
    "metadata": [("authorization", f"Bearer {KEY}")] if KEY else [],
}


def stub(kind: Any, address: str) -> Any:
    # With TLS: grpc.secure_channel(address, grpc.ssl_channel_credentials(ca, key, certificate)).
    return kind(grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]))


def main(geometry_at: str, uncertainty_at: str, reporting_at: str, target: str) -> None:
    geometry = stub(geometry_pb2_grpc.GeometryServiceStub, geometry_at)
    uncertainty = stub(uncertainty_pb2_grpc.UncertaintyServiceStub, uncertainty_at)
    reporting = stub(reporting_pb2_grpc.ReportingServiceStub, reporting_at)

    wanted = geometry_pb2.GetArtefactRequest(name="thread_gauge")
    request = geometry.GetArtefact(wanted, **CALL).example
    request.certificate.number = "2026-0042"

    # What one service returns is what the next one takes.
    model = geometry.BuildModel(request, **CALL)
    evaluation = uncertainty.Evaluate(model, **CALL)
    document = reporting.RenderCertificate(evaluation, **CALL)

    Path(target).write_bytes(document.content)
    for result in evaluation.results:
        print(f"{result.name} = {result.statement}")
    for warning in evaluation.warnings:
        print(f"warning: {warning}")

    # A refusal names each field and its mend.
    request.measurement["reading"]["unit"] = "deg"
    try:
        geometry.BuildModel(request, **CALL)
    except grpc.RpcError as error:
        faults, status = BadRequest(), rpc_status.from_call(error)  # type: ignore[arg-type]
        for details in status.details if status else ():
            details.Unpack(faults)
        for fault in faults.field_violations:
            print(f"refused, as it should be: {fault.field}: {fault.description}")


if __name__ == "__main__":
    main(*sys.argv[1:])
