"""Requests and replies with a list so long that its items are never all held as schema objects.

A schema object takes over a kilobyte, where its message takes a few hundred bytes.
"""

import copy
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

from google.protobuf.message import Message
from pydantic import BaseModel

from abbe.errors import InputError, LimitError, Violation
from abbe.schema.base import S, parse
from abbe.transport import footprint
from abbe.transport.wire import field_reader, to_message, zeros_of
from abbe.work import claim_memory, stop_if_abandoned

_SLICE = 200
_MOST_VIOLATIONS = 500
"""A refusal lists far fewer. Beyond these, the rest of the list is not checked."""
_COPIES_OF_BYTES = 5
"""A message holds its texts, its encoder up to twice its bytes, and Python and gRPC a copy each."""


@dataclass(frozen=True)
class LongList:
    """The field of a request that holds such a list. The request must need no other."""

    name: str
    limit: int

    def checked(self, schema: type[S], data: dict[str, Any]) -> Iterator[S]:
        """The request in parts: each has a slice of the list, and the first the other fields too.

        The items are taken out of `data` as they are checked. Any refusal comes after the parts.
        """
        items = data.get(self.name)
        if not isinstance(items, list):
            claim_memory(footprint.of_data(data))
            return iter([parse(schema, data)])

        def take(start: int, stop: int) -> list[Any]:
            taken = items[start:stop]
            items[start:stop] = [None] * len(taken)
            return taken

        self._check_length(items)
        claim_memory(footprint.of_data(data | {self.name: []}))
        return self._parts(schema, data, len(items), take)

    def to_message(
        self, message_type: type[Message], schema: type[BaseModel], data: dict[str, Any]
    ) -> Message:
        """Check the data and convert them, which uses them up."""
        parts = self.checked(schema, data)
        descriptor: Any = message_type.DESCRIPTOR
        room = footprint.of_item(descriptor.fields_by_name[self.name].message_type)
        claim_memory(len(data[self.name]) * room, self.name)
        message = to_message(message_type, next(parts))
        claim_memory(message.ByteSize() * _COPIES_OF_BYTES)
        for part in parts:
            # Its other fields are only defaults, and must not replace those of the first.
            _append(
                message, message_type(**part.model_dump(include={self.name}, exclude_none=True))
            )
        return message

    def from_message(self, schema: type[S], message: Message) -> S:
        """The checked request, whose list has a `Record` in place of each schema object."""
        items = getattr(message, self.name)
        self._check_length(items)
        descriptor: Any = message.DESCRIPTOR
        others = zeros_of(descriptor)
        for field, value in message.ListFields():
            if field.name != self.name:
                read = field_reader(field)
                others[field.name] = read(value) if read else value
        read_items: Any = field_reader(descriptor.fields_by_name[self.name])
        parts = self._parts(schema, others, len(items), lambda a, b: read_items(items[a:b]))
        request = next(parts)
        texts: dict[str, str] = {}
        records = [Record.of(item, texts) for item in getattr(request, self.name)]
        for part in parts:
            records += [Record.of(item, texts) for item in getattr(part, self.name)]
        return request.model_copy(update={self.name: records})

    def _check_length(self, items: Sequence[object]) -> None:
        if len(items) > self.limit:
            raise LimitError(
                self.name, f"{len(items):,} {self.name} are past the limit of {self.limit:,}"
            )

    def _parts(
        self,
        schema: type[S],
        others: dict[str, Any],
        count: int,
        take: Callable[[int, int], list[Any]],
    ) -> Iterator[S]:
        violations: list[Violation] = []
        refusal = InputError
        for start in range(0, max(1, count), _SLICE):
            stop_if_abandoned()
            try:
                part = parse(schema, others | {self.name: take(start, start + _SLICE)})
            except InputError as error:
                violations += [self._in_whole(each, start) for each in error.violations]
                if isinstance(error, LimitError):
                    refusal = LimitError
            if len(violations) > _MOST_VIOLATIONS and start + _SLICE < count:
                remark = f"only the first {start + _SLICE:,} were checked; mend those first"
                violations.insert(1, Violation(self.name, remark))
                break
            if not violations:
                yield part
            others = {}
        if violations:
            raise refusal.of(violations)

    def _in_whole(self, violation: Violation, start: int) -> Violation:
        """With its index in the whole list, for that in the slice that begins at `start`."""
        index = rf"(?<=^{self.name}\[)\d+"
        field = re.sub(index, lambda found: str(start + int(found[0])), violation.field)
        return replace(violation, field=field)


class Record:
    """Stands in for a checked schema object that is only read, in a tenth of its memory.

    It holds the fields that were set. Its class has the defaults of the others.
    """

    @staticmethod
    def of(item: BaseModel, texts: dict[str, str]) -> "Record":
        """Equal texts are kept once, in `texts`."""
        record, values = _record_type(type(item))(), vars(item)
        for name in item.model_fields_set:
            value = values[name]
            if isinstance(value, str):
                value = texts.setdefault(value, value)
            setattr(record, name, value)
        return record

    def model_copy(self, *, update: Mapping[str, Any]) -> Self:
        """As a schema object's."""
        changed = copy.copy(self)
        vars(changed).update(update)
        return changed


@cache
def _record_type(schema: type[BaseModel]) -> type[Record]:
    defaults = {
        name: field.get_default(call_default_factory=True)
        for name, field in schema.model_fields.items()
    }
    return type(schema.__name__, (Record,), defaults)


def merged(message_type: type[Message], parts: Iterable[BaseModel]) -> Message:
    """One message with the lists of all the parts, and each other field of the last that has it.

    It claims for the texts and for sending it. The room for its items is the caller's to claim.
    """
    message = message_type()
    for part in parts:
        _append(message, to_message(message_type, part))
    return message


def _append(message: Message, part: Message) -> None:
    content = part.SerializeToString()
    claim_memory(len(content) * _COPIES_OF_BYTES)
    message.MergeFromString(content)
