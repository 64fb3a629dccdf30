"""A PDF that was sent for verification."""

from collections.abc import Iterator
from typing import Any

from abbe.attachments import open_certificate
from abbe.metered_pdf import readable
from abbe.schema.reporting import DCC_NAME, Difference
from abbe_reporting.verification.dcc import claim_for_dcc
from abbe_reporting.verification.findings import difference
from abbe_reporting.verification.reading.fonts import entry
from abbe_reporting.verification.reading.marks import Painted
from abbe_reporting.verification.reading.painter import KnownPages, read_pages


class CertificateFile:
    """Its bytes, and its attachments by name."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        self._reader, self.attachments = open_certificate(content)
        claim_for_dcc(self.attachments[DCC_NAME])

    def painted(self, known: KnownPages | None = None) -> Painted:
        """All that its pages show."""
        with readable():
            return read_pages(self._reader, known)

    def is_signed(self) -> bool:
        """Whether it has a signature, sound or not."""
        with readable():
            fields = self._reader.get_fields() or {}
            return any(each.get("/FT") == "/Sig" and "/V" in each for each in fields.values())

    def compare_contents(self, names: set[str]) -> list[Difference]:
        """Apart from its pages, it should hold the attachments of these names and nothing else."""
        attached = set(self.attachments)
        with readable():
            further = [*sorted(attached - names), *self._additions()]
        differences = [difference("content", each, "", "the file") for each in further]
        differences += [difference("content", "", each, "the file") for each in names - attached]
        return differences

    def _additions(self) -> Iterator[str]:
        """What makes a viewer show something else, or a machine read another file."""
        root: Any = self._reader.root_object
        opening = entry(root, "/OpenAction")
        if isinstance(opening, dict) and entry(opening, "/S") != "/GoTo":
            yield "an action on opening"
        if "/JavaScript" in entry(root, "/Names", {}):
            yield "a script"
        if any("/AA" in each for each in (root, *self._reader.pages)):
            yield "an action"
        if "/XFA" in entry(root, "/AcroForm", {}):
            yield "an XFA form"
        if "/Collection" in root:
            yield "a portfolio"
        for reference in entry(root, "/AF", []):
            for stream in entry(reference.get_object(), "/EF", {}).values():
                if stream.get_object().get_data() not in self.attachments.values():
                    yield "an associated file that is not among the attachments"
