"""The DCCs that were read last, since the gauges of a laboratory share their standards."""

import hashlib
import threading

from abbe.memory import MIB
from abbe.tally import take
from abbe_geometry.service.dcc.document import Document, read_document

_MOST_BYTES = 32 * MIB
"""No request claims what is kept here, so it must stay a small part of the process."""
_LEAST_BYTES = MIB // 4
"""A document counts for no less, which bounds their number."""

_recent: dict[bytes, Document] = {}
"""By the digest of their files, and with the last used at the end."""
_changing = threading.Lock()


def document_of(file: str) -> Document:
    """`file` is the XML, or its bytes in base64."""
    digest = hashlib.sha256(file.encode()).digest()
    with _changing:
        if digest in _recent:
            _recent[digest] = _recent.pop(digest)
            return _recent[digest]
    document = read_document(file)
    if document.size > _MOST_BYTES:
        take(document.size)
        return document
    with _changing:
        _recent[digest] = document
        while sum(max(each.size, _LEAST_BYTES) for each in _recent.values()) > _MOST_BYTES:
            del _recent[next(iter(_recent))]
    return document
