"""The digital certificates that a request names, and the one within a PDF of Abbe's."""

import base64
import io
import logging
from collections.abc import Mapping
from typing import Any

from abbe import limits
from abbe.errors import InputError, LimitError, within
from abbe.schema.reporting import DCC_NAME
from abbe.work import stop_if_abandoned
from abbe_gateway.files.tally import Tally, borrowed

_PDF_IN_BASE64 = "JVBERi"
_ENTRY_BYTES = 200
"""The copy of an entry that names a file."""
_BYTES_A_PDF_BYTE = 30
"""pypdf's table of the objects, and those of them that lead to an attachment."""
_MOST_INFLATION = 1032
"""Of the deflate format."""
_LARGEST_STREAM = 75_000_000
"""pypdf unpacks no more."""


class DccFiles:
    """Each is unpacked once, however many calibrations of a batch name it."""

    def __init__(self, uploaded: Mapping[str, bytes]) -> None:
        self._uploaded = uploaded
        self._unpacked: dict[str, str] = {}
        self._tally = Tally()

    def put_into(self, request: Any) -> Any:
        """A copy of the request with the XML file in the place of each name and each PDF.

        The request is not checked yet. What is neither stays, for the geometry service to judge.
        """
        if not isinstance(request, dict):
            return request
        whole, size = dict(request), 0
        for field in ("equipment", "previous"):
            if isinstance(request.get(field), list):
                whole[field] = list(request[field])
                for index, entry in enumerate(request[field]):
                    if isinstance(entry, dict) and isinstance(entry.get("dcc"), str):
                        with within(f"{field}[{index}].dcc"):
                            file = self._file(entry["dcc"])
                            size += len(file)
                            _check_size(size)
                        self._tally.add(_ENTRY_BYTES)
                        whole[field][index] = entry | {"dcc": file}
        return whole

    def _file(self, stated: str) -> str:
        stop_if_abandoned()
        name = upload_name(stated)
        if name not in self._unpacked:
            content = self._uploaded.get(name)
            if content is None and stated.lstrip().startswith(_PDF_IN_BASE64):
                content = _decoded(stated)
            if content is None:
                return stated
            if not content:
                raise InputError("", f"the file {stated!r} is empty; send the certificate")
            if content.startswith(b"%PDF"):
                content = _attached_dcc(content)
            encoded = 4 * len(content) // 3
            self._tally.add(encoded)
            with borrowed(len(content) + encoded):
                self._unpacked[name] = base64.b64encode(content).decode()
        return self._unpacked[name]


def _check_size(size: int) -> None:
    """A file is sent on once for each entry that names it."""
    if size > limits.MESSAGE_BYTES:
        raise LimitError(
            "",
            f"with this file, those of one calibration are past the limit of "
            f"{limits.MESSAGE_BYTES // 2**20} MiB; name fewer",
        )


def upload_name(stated: str) -> str:
    """A backslash would not survive in the name of a multipart file."""
    return stated.strip().replace("\\", "/")


def _decoded(text: str) -> bytes:
    # Splitting at the spaces could make millions of strings.
    for space in filter(str.isspace, set(text)):
        text = text.replace(space, "")
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise InputError("", "the PDF's base64 is damaged; encode the file again") from None


def _attached_dcc(pdf: bytes) -> bytes:
    from pypdf import PdfReader  # Slow to import, and seldom needed.

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    # A stream is unpacked in pieces, which are then joined.
    unpacking = 2 * min(_MOST_INFLATION * len(pdf), _LARGEST_STREAM)
    with borrowed(_BYTES_A_PDF_BYTE * len(pdf) + unpacking):
        try:
            attached = PdfReader(io.BytesIO(pdf)).attachment_list
            copies = [each for each in attached if DCC_NAME in (each.name, each.alternative_name)]
            if len(copies) == 1:
                return copies[0].content
        except Exception as error:  # A damaged file raises whatever its content provokes.
            message = "the file cannot be read as a PDF; send the certificate"
            raise InputError("", message) from error
    raise InputError(
        "",
        f"the PDF has {len(copies) or 'no'} attachment(s) named {DCC_NAME}; send Abbe's "
        "original certificate and not a draft or a scan, or another laboratory's XML file",
    )
