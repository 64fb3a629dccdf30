"""An uploaded file as text, or a refusal that says what else it is."""

from abbe.decoding import decode_text
from abbe.errors import InputError
from abbe_gateway.files.tally import borrowed

_NOT_TEXT = {
    b"%PDF": "a PDF",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file",
    b"\x1f\x8b": "compressed",
    b"PK\x03\x04": "a workbook or an archive",
}
_COPIES = 3
"""The text, without its marks, and stripped."""
WIDEST_CHARACTER = 4
"""With one character of this size, every character of a string takes as many bytes."""


def decode(content: bytes, encoding: str, warnings: list[str]) -> str:
    """Whoever keeps the text claims its memory."""
    for start, what in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError("", f"the file is {what}; save it as JSON, CSV or XLSX, as is needed")
    character = 1 if content.isascii() else WIDEST_CHARACTER
    with borrowed(_COPIES * character * len(content)):
        return decode_text(content, encoding, warnings)
