"""A PDF certificate with its attachments."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pypdf import PdfReader
from pypdf.generic import NameObject, NumberObject

from abbe.schema.reporting import DCC_NAME, RECORD_NAME, REQUEST_NAME
from abbe.work import borrowed_memory, claim_memory
from abbe_reporting.certificate.completeness import Certified
from abbe_reporting.certificate.dcc import digital_certificate
from abbe_reporting.certificate.pages import certificate_layout
from abbe_reporting.formats.pdf import to_pdf
from abbe_reporting.service.signatory import Signatory
from abbe_reporting.verification.record import Record

_KINDS = {
    REQUEST_NAME: ("application/json", "source"),
    DCC_NAME: ("text/xml", "alternative"),
    RECORD_NAME: ("application/json", "data"),
}
"""The media type of each attachment, and its relationship to the PDF."""
_EMPTY_RECORD = b"{}".ljust(1000)
"""So long that typst compresses it. What takes its place is then compressed too."""
_READING = threading.Lock()
"""Python reads one file's pages at a time anyway. In turns, one is done early and frees a core to
typeset the next; side by side, all would end together and leave that core idle."""
_LONGEST_TURN = 0.5
"""In seconds. Nobody waits out a long certificate, or one that is itself waiting for memory."""
_SIGNED_DCC = 30
"""The bytes for each of the DCC's, which is parsed, and written again in its canonical form."""
_UPDATED_PDF = 4
"""The copies of a file to which the record or a signature is added."""


class Issue:
    """Both forms are made from the certificate's record, so that it suffices to verify them."""

    def __init__(self, certified: Certified, signatory: Signatory | None) -> None:
        self._request, self._signatory = certified.complete_request(), signatory
        self._record = Record.of(certified)
        self._certified = self._record.certified(certified.laboratory.logo)

    def dcc(self) -> bytes:
        """Signed, if that was asked for."""
        content = digital_certificate(self._certified)
        if not self._signatory:
            return content
        with borrowed_memory(_SIGNED_DCC * len(content), "certificate.sign"):
            return self._signatory.sign_dcc(content)

    def pdf(self, font_folder: Path | None) -> bytes:
        """Signed, if that was asked for. A draft has no DCC and no record."""
        certificate, files = self._certified.certificate, {}
        if not certificate.withhold_request:
            request = self._request.model_dump_json(exclude_defaults=True, indent=1)
            files[REQUEST_NAME] = request.encode()
        if certificate.draft:
            return self._typeset(font_folder, files)
        files[DCC_NAME] = self.dcc()
        content = self._typeset(font_folder, files | {RECORD_NAME: _EMPTY_RECORD})
        with _turn_to_read():
            record = self._record.completed(content, files)
            claim_memory(_UPDATED_PDF * (len(content) + len(record)), "format")
            content = _with_record(content, record)
        return self._signatory.sign_pdf(content) if self._signatory else content

    def _typeset(self, font_folder: Path | None, files: dict[str, bytes]) -> bytes:
        attachments = {name: (*_KINDS[name], content) for name, content in files.items()}
        layout = certificate_layout(self._certified)
        return to_pdf(layout, font_folder, self._certified.laboratory.logo, attachments)


@contextmanager
def _turn_to_read() -> Iterator[None]:
    has_turn = _READING.acquire(timeout=_LONGEST_TURN)
    try:
        yield
    finally:
        if has_turn:
            _READING.release()


def _with_record(pdf: bytes, record: bytes) -> bytes:
    """Fill the empty record in by an update of the file (ISO 32000-1, 7.5.6).

    Typesetting twice takes far longer, and pypdf's own updates break rules of PDF/A.
    """
    reader = PdfReader(io.BytesIO(pdf))
    (attachment,) = (each for each in reader.attachment_list if each.name == RECORD_NAME)
    specification: Any = attachment.pdf_object
    stream = specification["/EF"]["/F"]
    stream.set_data(record)
    stream["/Params"][NameObject("/Size")] = NumberObject(len(record))
    number, updated = stream.indirect_reference.idnum, io.BytesIO()
    updated.write(pdf + b"\n")
    start = updated.tell()
    updated.write(b"%d 0 obj\n" % number)
    stream.write_to_stream(updated)
    updated.write(b"\nendobj\n")
    table = updated.tell()
    updated.write(b"xref\n0 1\n%010d 65535 f \n%d 1\n%010d 00000 n \n" % (0, number, start))
    updated.write(b"trailer\n")
    reader.trailer[NameObject("/Prev")] = NumberObject(int(pdf.rsplit(maxsplit=2)[1]))
    reader.trailer.write_to_stream(updated)
    updated.write(b"\nstartxref\n%d\n%%%%EOF\n" % table)
    return updated.getvalue()
