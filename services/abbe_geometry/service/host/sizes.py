"""The memory that the pieces of a calibration take, with their copies on the way to the reply."""

from collections.abc import Iterable

from pydantic_core import to_json

from abbe.schema.quantity import Quantity

SCHEMA_OBJECT = 2200
"""With its fields, the set of those that are stated, its dump and its message."""
_PLAIN_OBJECT = 600
"""A dict, and its message."""
_LIST = 150
_VALUE = 80
"""Its places in lists or dicts, and the message of its own that it is in a measurement."""
_DIGITS = 17
_READING = 48
"""Eight bytes in each of two lists, in a message that grows by doubling, and twice on the wire."""
_CHARACTER = 4
"""For each byte of UTF-8: in the message, in the buffer that doubles, and in the reply's bytes."""


def size_of(data: object, each_object: int = SCHEMA_OBJECT) -> int:
    """Of plain data that is to be checked, or of schema objects.

    Counting signs in its JSON is quicker than a walk. Such signs in a text only add to it.
    """
    text = to_json(data, exclude_none=True, serialize_unknown=True)
    containers = each_object * text.count(b"{") + _LIST * text.count(b"[")
    values = text.count(b",")
    # A number takes the same, however many digits it has.
    characters = max(len(text.translate(None, b"0123456789")), len(text) - _DIGITS * values)
    return containers + _VALUE * values + _CHARACTER * characters


def size_as_plain_data(data: object) -> int:
    """Of what is kept only as dicts and lists."""
    return size_of(data, _PLAIN_OBJECT)


def size_of_quantities(quantities: Iterable[Quantity]) -> int:
    """Of a model's inputs. They may all share one long list, which JSON would write out."""
    size = 0
    for quantity in quantities:
        size += SCHEMA_OBJECT + _READING * len(quantity.readings)
        size += _CHARACTER * len(quantity.description.encode())
        for component in quantity.components:
            size += SCHEMA_OBJECT + _READING * len(component.readings)
            size += _CHARACTER * len(component.name.encode())
    return size
