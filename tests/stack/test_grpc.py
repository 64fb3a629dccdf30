import signal
import subprocess
import sys
import sysconfig
from contextlib import ExitStack

import grpc
import pytest
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from google.rpc.error_details_pb2 import BadRequest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest, ServerReflectionResponse
from grpc_status import rpc_status

from abbe import rpc
from abbe.errors import InputError
from support import ROOT, Process, channel, model, pdf_pages, q


def test_another_institute_chains_the_services_with_stubs_of_its_own(stack, tmp_path):
    protos = sorted((ROOT / "proto").rglob("*.proto"))
    outputs = [f"--python_out={tmp_path}", f"--grpc_python_out={tmp_path}"]
    subprocess.run(
        [sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT / 'proto'}", *outputs, *protos],
        check=True,
    )
    (tmp_path / "abbe" / "__init__.py").touch()
    # -S leaves out the checkout, so that only these stubs and the libraries can be imported.
    done = subprocess.run(
        [sys.executable, "-S", ROOT / "examples" / "grpc_client.py"]
        + [stack.addresses[name] for name in ("geometry", "uncertainty", "reporting")]
        + [tmp_path / "certificate.pdf"],
        env={"PYTHONPATH": f"{tmp_path}:{sysconfig.get_path('purelib')}", "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert "pitch_diameter = (60.1050 ± 0.0023) mm" in done.stdout, done.stderr
    assert "measurement.reading.unit" in done.stdout
    assert "No. 2026-0042" in pdf_pages((tmp_path / "certificate.pdf").read_bytes())[0]


@pytest.mark.parametrize("service", rpc.SERVICES)
def test_health_and_reflection(stack, service):
    name = rpc.SERVICES[service].full_name
    with channel(stack.addresses[service]) as connection:
        health = health_pb2_grpc.HealthStub(connection).Check(
            health_pb2.HealthCheckRequest(service=name)
        )
        reflection = ProtoReflectionDescriptorDatabase(connection)
        assert health.status == health.SERVING and name in reflection.get_services()
        assert reflection.FindFileContainingSymbol(name).package == "abbe.v1"


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_describes_every_service_that_it_lists(stack, version):
    own = f"grpc.reflection.{version}.ServerReflection"
    with channel(stack.addresses["geometry"]) as connection:
        ask = connection.stream_stream(
            f"/{own}/ServerReflectionInfo",
            ServerReflectionRequest.SerializeToString,
            ServerReflectionResponse.FromString,
        )
        (listed,) = ask(iter([ServerReflectionRequest(list_services="")]))
        names = [each.name for each in listed.list_services_response.service]
        replies = list(ask(ServerReflectionRequest(file_containing_symbol=name) for name in names))
    assert {own, "abbe.v1.GeometryService"} < set(names)
    for name, reply in zip(names, replies, strict=True):
        file = FileDescriptorProto.FromString(
            reply.file_descriptor_response.file_descriptor_proto[0]
        )
        assert name in [f"{file.package}.{each.name}" for each in file.service]


def test_overload_is_always_a_status_that_says_to_try_again(tmp_path):
    request = rpc.EVALUATE.request_message(**model("y = x", x=q(1, 1))).SerializeToString()
    with (
        Process(tmp_path, "uncertainty", "--grpc-port", 0, env={"ABBE_MAX_REQUESTS": 2}) as server,
        ExitStack() as held,
    ):
        own = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
        connections = [
            held.enter_context(grpc.insecure_channel(server.addresses["uncertainty"], own))
            for _ in range(50)
        ]
        for each in connections:
            grpc.channel_ready_future(each).result(60)
        # They all arrive at once when it wakes.
        server.popen.send_signal(signal.SIGSTOP)
        try:
            calls = [
                each.unary_unary(rpc.EVALUATE.path).future(request, 100)
                for each in connections
                for _ in range(70)
            ]
        finally:
            server.popen.send_signal(signal.SIGCONT)
        assert {each.code().name for each in calls} == {"OK", "UNAVAILABLE"}


def refusal(stack, content):
    with (
        channel(stack.addresses["uncertainty"]) as connection,
        pytest.raises(grpc.RpcError) as caught,
    ):
        connection.unary_unary(rpc.EVALUATE.path)(content)
    faults = BadRequest()
    rpc_status.from_call(caught.value).details[0].Unpack(faults)
    return caught.value.code(), [(each.field, each.description) for each in faults.field_violations]


@pytest.mark.parametrize(
    "request_",
    [
        model("y = x", x=q(float("inf"), 1)),
        model("y = x", x={"standard_uncertainty": 1}),
        model("y = x + z", x=q(1, 1)),
        model("y = x", {"coverage_factor": 0}, x=q(1, 1)),
    ],
)
def test_both_doors_refuse_alike(stack, client, request_):
    with pytest.raises(InputError) as caught:
        client.budget(request_)
    code, faults = refusal(stack, rpc.EVALUATE.request_message(**request_).SerializeToString())
    assert code == grpc.StatusCode.INVALID_ARGUMENT
    assert [(field, text.split(",")[0]) for field, text in faults] == [
        (each.field, each.message.split(",")[0]) for each in caught.value.violations
    ]


@pytest.mark.parametrize(
    ("extra", "words"), [(b"\xf8\x07\x01", "unknown fields"), (b"\x0a\xff", "damaged")]
)
def test_a_message_that_is_not_understood_is_refused(stack, extra, words):
    sound = rpc.EVALUATE.request_message(**model("y = x", x=q(1, 1))).SerializeToString()
    code, [(_, text)] = refusal(stack, sound + extra)
    assert code == grpc.StatusCode.INVALID_ARGUMENT and words in text
