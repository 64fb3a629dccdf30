"""The files that are attached to a PDF certificate."""

import logging
from typing import TYPE_CHECKING

from abbe import limits
from abbe.errors import InputError, LimitError
from abbe.schema.reporting import DCC_NAME, RECORD_NAME, REQUEST_NAME

if TYPE_CHECKING:
    from pypdf import PdfReader


def open_certificate(content: bytes) -> tuple["PdfReader", dict[str, bytes]]:
    """The PDF, and its attachments by name. Of those that are not Abbe's, only the name is read."""
    # pypdf is slow to import, and seldom needed.
    from abbe.metered_pdf import MeteredReader, readable

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    files: dict[str, list[bytes]] = {DCC_NAME: []}
    with readable():
        reader = MeteredReader(content)
        for each in reader.attachment_list:
            name = each.alternative_name or each.name
            is_ours = name in (DCC_NAME, RECORD_NAME, REQUEST_NAME) and not files.get(name)
            files.setdefault(name, []).append(each.content if is_ours else b"")
    if RECORD_NAME not in files:
        files.setdefault(REQUEST_NAME, [])
    for name, copies in files.items():
        if len(copies) != 1:
            raise InputError(
                "",
                f"the PDF has {len(copies) or 'no'} attachments named {name}; send the original "
                "certificate, not a draft, a scan or a copy that was printed to PDF",
            )
        if len(copies[0]) > limits.BODY_BYTES:
            raise LimitError("", f"{name} is past the limit of {limits.BODY_BYTES // 2**20} MiB")
    return reader, {name: copies[0] for name, copies in files.items()}
