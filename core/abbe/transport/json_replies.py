"""A service's reply as the JSON of its schema, written straight from the message.

The service has checked the reply already. Schema objects would cost the gateway several times the
time and the memory.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import Message
from pydantic import BaseModel
from pydantic_core import to_json, to_jsonable_python

from abbe.schema.base import schema_in
from abbe.schema.statistics import Equivalence
from abbe.transport.wire import field_reader, zeros_of

_NOT_OVER_HTTP = {
    "abbe.v1.Calibration.request",
    "abbe.v1.Evaluation.document",
    "abbe.v1.EvaluationBatch.document",
    "abbe.v1.Comparison.document",
}


class _Plan(NamedTuple):
    unset: dict[str, Any]
    """Every field in the schema's order, with what it is if the message lacks it.

    One that the schema leaves out at its default is missing, and must be the last.
    """
    readers: dict[FieldDescriptor, tuple[str, Callable[[Any], Any] | None]]
    schemas: dict[str, type[BaseModel]]
    """Of the fields that hold messages."""


def json_of(schema: type[BaseModel], message: Message, **instead: object) -> bytes:
    """`instead` has fields that the gateway adds."""
    return to_json(_data(schema, message) | instead)


def json_pieces(schema: type[BaseModel], message: Message, **instead: object) -> Iterator[bytes]:
    """The same, with a piece for each item of its lists, so that the whole is never held."""
    plan = _plan(schema, message.DESCRIPTOR)
    data, lists = plan.unset.copy(), {}
    for field, value in message.ListFields():
        if field.is_repeated and field.name in plan.schemas:
            lists[field.name] = map(partial(json_of, plan.schemas[field.name]), value)
        elif field in plan.readers:
            name, read = plan.readers[field]
            data[name] = read(value) if read else value
    return object_pieces(data | instead, lists)


def object_pieces(data: dict[str, Any], lists: Mapping[str, Iterable[bytes]]) -> Iterator[bytes]:
    """A JSON object. The fields in `lists` get those items, which are JSON already."""
    for place, (name, value) in enumerate(data.items()):
        yield (b"," if place else b"{") + to_json(name) + b":"
        if name not in lists:
            yield to_json(value)
            continue
        yield b"["
        for index, item in enumerate(lists[name]):
            yield b"," + item if index else item
        yield b"]"
    yield b"}"


def _data(schema: type[BaseModel], message: Message) -> dict[str, Any]:
    unset, readers, _ = _plan(schema, message.DESCRIPTOR)
    data = unset.copy()
    for field, value in message.ListFields():
        if found := readers.get(field):
            name, read = found
            data[name] = read(value) if read else value
    if schema is Equivalence and not data["standard_uncertainty"]:
        # These two fields were released with no way to be unset on the wire.
        data["standard_uncertainty"] = None
        if data["scores"]:
            data["scores"]["zeta"] = None
    return data


def _all_data(schema: type[BaseModel], messages: list[Message]) -> list[dict[str, Any]]:
    return [_data(schema, message) for message in messages]


@cache
def _plan(schema: type[BaseModel], descriptor: Descriptor) -> _Plan:
    plan, zeros = _Plan({}, {}, {}), zeros_of(descriptor)
    for own_name, declared in schema.model_fields.items():
        name = declared.alias or own_name
        field = descriptor.fields_by_name[name]
        if field.full_name in _NOT_OVER_HTTP:
            continue
        if name in zeros:
            plan.unset[name] = zeros[name]
        elif declared.is_required():
            plan.unset[name] = [] if field.is_repeated else field.default_value
        elif not (declared.exclude_if and declared.exclude_if(declared.default)):
            plan.unset[name] = to_jsonable_python(declared.get_default(call_default_factory=True))
        if inner := schema_in(declared.annotation):
            plan.schemas[name] = inner
            plan.readers[field] = name, partial(_all_data if field.is_repeated else _data, inner)
        else:
            plan.readers[field] = name, field_reader(field)
    return plan
