"""The memory that a request takes once it is checked, estimated before it is.

A size on the wire says too little: a number in a list grows sixfold, and a short row sixtyfold.
"""

from functools import cache

from google.protobuf.descriptor import Descriptor
from google.protobuf.message import Message

from abbe.work import stop_if_abandoned

_OBJECT = 700
"""A schema object with its set of stated fields, and the dict that it is made from."""
_FIELD = 50
"""Each field that such an object could have: its place there and in the message, and its value."""
_USUAL_FIELDS = 16
_ITEM = 70
"""A number or a short text in a list, which is copied as it is checked and sent."""
_LIST = 150
_CHARACTER = 8
"""Up to four bytes in Python, and the copies in the message and on the wire."""
_STRUCT_PARTS = "google.protobuf."
_STRUCT_PART = 200
_ROOM = 12
"""A message has room for every field, set or not: 8 bytes, or 16 for a text."""
_RECORD = 150
"""What stands in for the schema object of an item of a long list."""


def of_data(data: object) -> int:
    """What checking JSON data and making a message of it take, beside the data itself."""
    size, pending = 0, [data]
    while pending:
        item = pending.pop()
        if isinstance(item, dict):
            size += _OBJECT + _FIELD * max(_USUAL_FIELDS, 2 * len(item))
            pending += item.values()
        elif isinstance(item, list):
            size += _LIST + _ITEM * len(item)
            # A list that starts with a number is all numbers, or else is refused.
            if item and not isinstance(item[0], int | float):
                pending += item
        elif isinstance(item, str):
            size += _CHARACTER * len(item)
    return size


def of_message(message: Message, long_list: str = "") -> int:
    """What a message and its schema objects take, but for its texts and files."""
    size = _own_size(message.DESCRIPTOR)
    for field, value in message.ListFields():
        inner = field.message_type
        if inner is None:
            size += _ITEM * len(value) if field.is_repeated else 0
        elif not field.is_repeated:
            size += of_message(value)
        elif field.name == long_list:
            size += (of_item(inner) + _RECORD) * len(value)
        elif inner.GetOptions().map_entry:
            size += sum(map(of_message, value.values()))
        elif _is_flat(inner):
            size += _own_size(inner) * len(value)
        else:
            stop_if_abandoned()
            size += sum(map(of_message, value))
    return size


def of_item(descriptor: Descriptor) -> int:
    """What an item of a message's list takes by itself, but for its texts and lists."""
    return _ROOM * len(descriptor.fields)


@cache
def _own_size(descriptor: Descriptor) -> int:
    if descriptor.full_name.startswith(_STRUCT_PARTS):
        return _STRUCT_PART
    return _OBJECT + _FIELD * len(descriptor.fields)


@cache
def _is_flat(descriptor: Descriptor) -> bool:
    return not any(field.message_type or field.is_repeated for field in descriptor.fields)
