"""Server reflection, in its released version v1 and in v1alpha, which older tools ask for."""

from functools import cache

import grpc
from google.protobuf import descriptor_pool, text_format
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from grpc_reflection.v1alpha import reflection, reflection_pb2

_V1 = reflection.SERVICE_NAME.replace("v1alpha", "v1")


def add_reflection(server: grpc.Server, services: list[str]) -> None:
    """grpcio has only v1alpha. The messages of v1 are the same, under another package's name."""
    _describe_v1()
    servicer = reflection.ReflectionServicer([*services, _V1, reflection.SERVICE_NAME])
    method = grpc.stream_stream_rpc_method_handler(
        servicer.ServerReflectionInfo,
        reflection_pb2.ServerReflectionRequest.FromString,
        reflection_pb2.ServerReflectionResponse.SerializeToString,
    )
    server.add_generic_rpc_handlers(
        [
            grpc.method_handlers_generic_handler(name, {"ServerReflectionInfo": method})
            for name in (_V1, reflection.SERVICE_NAME)
        ]
    )


@cache
def _describe_v1() -> None:
    """Tools ask for the description of every service that is listed, and so of this one."""
    pool = descriptor_pool.Default()
    try:
        pool.FindServiceByName(_V1)
    except KeyError:
        described = FileDescriptorProto.FromString(reflection_pb2.DESCRIPTOR.serialized_pb)
        text = text_format.MessageToString(described).replace("v1alpha", "v1")
        pool.Add(text_format.Parse(text, FileDescriptorProto()))
