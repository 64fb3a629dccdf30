"""How much a request holds, from which the memory for its document is estimated."""

from typing import NamedTuple

from pydantic import BaseModel
from pydantic_core import to_json

from abbe.work import checking, claim_memory


class Cost(NamedTuple):
    """The bytes that some work takes for each value of a request, and for each byte of its JSON."""

    value: int
    byte: int

    def claim(self, request: BaseModel) -> None:
        """Until the request ends. Its lists are measured item by item, which takes no memory."""
        size = 0
        for _, field in request:
            for item in checking(field if isinstance(field, list) else [field]):
                size += self.of_json(to_json(item, exclude_none=True))
        claim_memory(size, "format")

    def of_json(self, text: bytes) -> int:
        """A comma or a bracket in a string counts as a value too."""
        return self.value * sum(map(text.count, b",[{")) + self.byte * len(text)
