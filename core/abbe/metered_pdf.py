"""Reading a PDF that anyone may have sent: all that it unpacks to is claimed first."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from pypdf import PdfReader
from pypdf.generic import EncodedStreamObject

from abbe.errors import AbbeError, InputError
from abbe.memory import MIB
from abbe.tally import Tally
from abbe.work import borrowed_memory, stop_if_abandoned

ORIGINAL = "send the original certificate"
"""The mend for a file that takes too much memory."""
PARSED_BYTE = 100
"""The memory for a byte of a PDF's own syntax: two of them can be an object."""
_READ = 50
"""The same for each call of `read`, since the libraries read that syntax byte by byte."""
_UNPACKED_BYTE = 2
_MOST_UNPACKED = 75_000_000
"""pypdf refuses a longer stream."""


class _Halt(BaseException):
    """Carries a refusal through a library that takes any Exception for damage, and reads on."""


@contextmanager
def _unswallowed() -> Iterator[None]:
    """For code that a library calls. The `readable` around the library raises its refusal."""
    try:
        yield
    except AbbeError as error:
        raise _Halt(error) from None


class UnreadableError(InputError):
    """A file that is damaged."""


@contextmanager
def readable() -> Iterator[None]:
    """It must surround every use of a metered file, and of a reader of one."""
    try:
        yield
    except _Halt as halt:
        raise halt.args[0] from None
    except AbbeError:
        raise
    except Exception as error:  # A damaged file raises whatever its content provokes.
        raise UnreadableError(
            "", "the file cannot be read as a PDF; send the certificate"
        ) from error


class MeteredFile(io.BytesIO):
    """Claims the memory for what is parsed from it."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self._tally, self._unclaimed = Tally("", ORIGINAL), 0

    def read(self, size: int | None = -1) -> bytes:
        """As any file's."""
        data = super().read(size)
        self._unclaimed += _READ + len(data)
        if self._unclaimed > MIB:
            with _unswallowed():
                self._tally.add(self._unclaimed)
            self._unclaimed = 0
        return data


class MeteredReader(PdfReader):
    """Claims the memory for each stream when it first meets it. pypdf keeps what it unpacks."""

    def __init__(self, content: bytes) -> None:
        self._tally = Tally("", ORIGINAL)
        super().__init__(MeteredFile(content))

    def cache_indirect_object(self, generation: int, idnum: int, obj: Any) -> Any:
        """pypdf calls this for each object that it has read."""
        if isinstance(obj, EncodedStreamObject):
            holds_objects = "/First" in obj or "/W" in obj
            with _unswallowed():
                self._tally.add(_size_of(obj) * (PARSED_BYTE if holds_objects else _UNPACKED_BYTE))
        return super().cache_indirect_object(generation, idnum, obj)


def _size_of(stream: EncodedStreamObject) -> int:
    """Only what is deflated, and no more than that, can be measured without unpacking it whole."""
    if stream.get("/Filter") == "/FlateDecode":
        with suppress(zlib.error):
            return _inflated_size(stream._data)
    with borrowed_memory(_UNPACKED_BYTE * _MOST_UNPACKED, "", ORIGINAL):
        try:
            return len(stream.get_data())
        except Exception:  # The fault shows again if the stream is needed.
            return 0


def _inflated_size(deflated: bytes) -> int:
    """It stops counting past the most that is unpacked. Damaged data raises zlib.error."""
    inflater, size = zlib.decompressobj(), 0
    while size <= _MOST_UNPACKED and (piece := inflater.decompress(deflated, MIB)):
        stop_if_abandoned()
        size += len(piece)
        deflated = inflater.unconsumed_tail
    return size
