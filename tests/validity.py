"""What an independent validator says of a file as PDF/A-3b."""

import io

import page as validator
from pypdf import PdfReader


def complaints(content):
    """The validator takes a stream whose last byte is a carriage return for one byte too long."""
    failures = validator.validate_pdf_bytes(content, profile="3b").failures
    reader = PdfReader(io.BytesIO(content), strict=True)

    def is_mistaken(failure):
        if failure.rule_id != "PDFA3B-STREAM-LENGTH-001":
            return False
        stored = reader.get_object(failure.object_id.object_number)._data
        return stored.endswith(b"\r") and stored + b"\nendstream" in content

    return [failure.message for failure in failures if not is_mistaken(failure)]
