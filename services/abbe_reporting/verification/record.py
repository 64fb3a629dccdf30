"""The record that a certificate carries: the evaluation as printed, and every mark on its pages.

The evaluation lets this release typeset the pages again. The marks serve where that gives other
pages: in a later release, or without the laboratory's fonts and logo.
"""

import hashlib
import io
import json
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

from pydantic import model_validator
from pypdf import PdfReader

from abbe import __version__
from abbe.errors import InputError
from abbe.metered_pdf import ORIGINAL
from abbe.schema.base import Schema, parse
from abbe.schema.calibration import CalibrationRequest
from abbe.schema.reporting import DCC_NAME, RECORD_NAME
from abbe.tally import Tally
from abbe.work import checking, stop_if_abandoned
from abbe_reporting.certificate.completeness import Certified
from abbe_reporting.certificate.disclosure import (
    disclosed_evaluation,
    disclosed_request,
    printable_evaluation,
)
from abbe_reporting.certificate.laboratory import Laboratory
from abbe_reporting.formats.extent import Cost
from abbe_reporting.verification.dcc import dcc_statements
from abbe_reporting.verification.findings import Statement, damaged, parse_json, statements_in
from abbe_reporting.verification.reading.fonts import digest
from abbe_reporting.verification.reading.marks import Mark, Painted
from abbe_reporting.verification.reading.painter import read_pages

FORMAT = 1
"""Raise it if the marks are read otherwise, or if the pages no longer pass `facts.py`. Keep the
code for each earlier format."""
_STEPS = 100
"""A mark's figures are rounded to so many steps in a point."""
CERTIFIED = Cost(value=400, byte=8)
"""An evaluation as a record, as the evaluation that this discloses, as blocks and as a DCC."""


class Record(Schema):
    """The content of the attachment."""

    format: int
    edition: str
    request: dict[str, Any]
    """Without its readings."""
    evaluation: dict[str, Any]
    accreditation: str
    has_logo: bool
    digests: dict[str, str] = {}
    """Of what the other attachments say."""
    fonts: list[tuple[str, str]] = []
    pages: list[list[Mark]] = []

    @model_validator(mode="after")
    def _marks_are_sound(self) -> Self:
        if not all(mark.is_sound for page in self.pages for mark in page):
            raise ValueError("a mark lacks figures")
        return self

    @classmethod
    def of(cls, certified: Certified) -> "Record":
        """All but what is known only once the pages are typeset."""
        request = certified.complete_request().model_dump(mode="json", exclude_defaults=True)
        return cls(
            format=FORMAT,
            edition=edition(),
            request=disclosed_request(request),
            evaluation=disclosed_evaluation(certified.evaluation, certified.certificate.annex),
            accreditation=certified.laboratory.accreditation,
            has_logo=certified.laboratory.logo is not None,
        )

    @classmethod
    def read(cls, content: bytes) -> "Record":
        """From the attachment."""
        data = parse_json(RECORD_NAME, content)
        try:
            if data["format"] <= FORMAT:
                return cls.model_validate(data, extra="ignore")
        except (ValueError, LookupError, TypeError, RecursionError):
            raise damaged(RECORD_NAME) from None
        raise InputError("", "a later release of Abbe made this; upgrade to verify it")

    @property
    def painted(self) -> Painted:
        """The pages as they were issued."""
        return Painted(self.pages, self.fonts)

    def certified(self, logo: Path | None) -> Certified:
        """What the pages and the DCC are made from, when they are issued and when verified."""
        evaluation = printable_evaluation(self.evaluation)
        request = CalibrationRequest.model_validate(self.request, extra="ignore")
        if not (evaluation.calibration and request.certificate):
            raise InputError("", f"{RECORD_NAME} has no calibration")
        evaluation.calibration.request = request
        name = request.certificate.laboratory.name
        if not name:  # In a draft.
            return Certified(evaluation, None)
        letterhead = {"name": name, "accreditation": self.accreditation, "logo": logo}
        return Certified(evaluation, parse(Laboratory, letterhead))

    def completed(self, pdf: bytes, files: dict[str, bytes]) -> bytes:
        """The attachment for the pages of this PDF."""
        painted = read_pages(PdfReader(io.BytesIO(pdf)))
        data = dict(self) | {
            "digests": {name: digest_of(name, content) for name, content in files.items()},
            "fonts": painted.fonts,
            "pages": [],
        }
        # The pages come last. All at once, their lists would take more memory than the marks.
        pages = (_compact(list(map(_rounded, page))) for page in painted.pages)
        return _compact(data).removesuffix(b"]}") + b",".join(pages) + b"]}"


def _compact(data: object) -> bytes:
    stop_if_abandoned()
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).encode()


def _rounded(mark: Mark) -> list[Any]:
    figures = [
        [round(each * _STEPS) / _STEPS or 0 for each in group]
        for group in (mark.points, mark.sizes, mark.colour)
    ]
    return [mark.kind, mark.text, *figures, mark.effects]


@cache
def edition() -> str:
    """A digest of the code that typesets. Where it is the same, so are the pages."""
    package = Path(__file__).parent.parent
    sources = sorted(path for path in package.rglob("*") if path.suffix in (".py", ".typ"))
    texts = [__version__, version("typst"), *(path.read_text("utf-8") for path in sources)]
    return digest("".join(texts).encode())


def digest_of(name: str, content: bytes) -> str:
    """Of what the attached request or DCC says, whatever its spacing or its signature."""
    # That of their list as JSON, which is never there whole.
    hashed = hashlib.sha256(b"[")
    with Tally("", ORIGINAL):
        if name == DCC_NAME:
            said: Iterable[Statement] = dcc_statements(content)
        else:
            said = statements_in(parse_json(name, content))
        for index, each in enumerate(checking(said)):
            pair = f"[{json.dumps(each.place)}, {json.dumps(each.text)}]"
            hashed.update(f", {pair}".encode() if index else pair.encode())
    hashed.update(b"]")
    return hashed.hexdigest()
