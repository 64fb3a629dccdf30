"""Conversion between protobuf messages and the schemas of the same shape."""

from collections.abc import Callable
from functools import cache
from typing import Any

from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import Message
from google.protobuf.struct_pb2 import Struct, Value
from pydantic import BaseModel

from abbe.errors import InputError
from abbe.schema.base import S, parse
from abbe.work import stop_if_abandoned

_Reader = Callable[[Any], Any] | None
_SLICE = 20


def to_message(message_type: type[Message], model: BaseModel) -> Message:
    """A long list of objects is converted slice by slice, and never held a third time as data."""
    long = [name for name, value in vars(model).items() if _is_long_list(value)]
    fields = model.model_dump(exclude_none=True, by_alias=True, exclude=set(long) or None)
    message = message_type(**fields)
    for name in long:
        items = getattr(model, name)
        for start in range(0, len(items), _SLICE):
            stop_if_abandoned()
            part = model.model_copy(update={name: items[start : start + _SLICE]})
            fields = part.model_dump(exclude_none=True, by_alias=True, include={name})
            message.MergeFrom(message_type(**fields))
    return message


def _is_long_list(value: object) -> bool:
    return isinstance(value, list) and len(value) > _SLICE and isinstance(value[0], BaseModel)


def from_message(schema: type[S], message: Message) -> S:
    return parse(schema, _to_dict(message))


def refuse_unknown_fields(message: Message) -> None:
    """A field from a newer proto would otherwise be dropped, and its request misread."""
    size = message.ByteSize()
    message.DiscardUnknownFields()
    if message.ByteSize() != size:
        raise InputError("", "the message has unknown fields; use this server's version of proto/")


def _to_dict(message: Message) -> dict[str, Any]:
    readers, zeros = _plan(message.DESCRIPTOR)
    data = zeros.copy()
    for field, value in message.ListFields():
        name, read = readers[field]
        data[name] = read(value) if read else value
    return data


@cache
def _plan(descriptor: Descriptor) -> tuple[dict[object, tuple[str, _Reader]], dict[str, Any]]:
    readers: dict[object, tuple[str, _Reader]] = {
        field: (field.name, field_reader(field)) for field in descriptor.fields
    }
    return readers, zeros_of(descriptor)


def zeros_of(descriptor: Descriptor) -> dict[str, Any]:
    """The fields whose absence on the wire means zero or false."""
    return {
        field.name: field.default_value
        for field in descriptor.fields
        if not (field.has_presence or field.is_repeated) and field.default_value != ""
    }


def field_reader(field: FieldDescriptor) -> _Reader:
    """What turns the field's value into plain data; None if it is that already."""
    if field.message_type is None:
        return list if field.is_repeated else None
    if field.message_type.full_name == Struct.DESCRIPTOR.full_name:
        return _struct
    return (lambda items: [_to_dict(item) for item in items]) if field.is_repeated else _to_dict


def _struct(struct: Struct) -> dict[str, Any]:
    # A Struct keeps no order, and the same request must give the same bytes.
    fields = struct.fields
    return {key: _value(fields[key]) for key in sorted(fields)}


def _value(value: Value) -> Any:
    match value.WhichOneof("kind"):
        case "struct_value":
            return _struct(value.struct_value)
        case "list_value":
            return [_value(item) for item in value.list_value.values]
        case "number_value":
            number = value.number_value
            return int(number) if number.is_integer() and abs(number) < 2**53 else number
        case "string_value":
            return value.string_value
        case "bool_value":
            return value.bool_value
    return None
