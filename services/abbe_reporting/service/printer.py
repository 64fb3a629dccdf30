"""Each document in each of its formats."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from abbe.errors import InputError
from abbe.schema.common import DocumentOptions
from abbe.schema.reporting import MEDIA_TYPES, Document
from abbe.schema.statistics import Comparison
from abbe.schema.uncertainty import Evaluation, EvaluationBatch
from abbe.work import claim_memory
from abbe_reporting.budget import tables
from abbe_reporting.budget.report import LAID_OUT, budget_layout
from abbe_reporting.budget.summary import summary_sheets
from abbe_reporting.certificate.completeness import Certified
from abbe_reporting.certificate.laboratory import Laboratory
from abbe_reporting.comparison.report import comparison_layout
from abbe_reporting.comparison.tables import comparison_sheets, equivalence_rows
from abbe_reporting.formats.extent import Cost
from abbe_reporting.formats.html import to_html
from abbe_reporting.formats.layout import Layout
from abbe_reporting.formats.pdf import to_pdf
from abbe_reporting.formats.sheets import to_csv
from abbe_reporting.formats.workbook import to_xlsx
from abbe_reporting.service.issuing import Issue
from abbe_reporting.service.signatory import Signatory
from abbe_reporting.verification.record import CERTIFIED

if TYPE_CHECKING:
    from abbe_reporting.signing.keys import SigningKey

_REPORT_FORMATS = ("pdf", "html", "xlsx", "csv")
_BUDGET_ROWS = Cost(value=100, byte=1)
"""A budget's rows are all made before the first is written. They share their texts with it."""
_COPIES_OF_A_REPLY = 3
"""The message, its bytes, and gRPC's copy of those."""


@dataclass(frozen=True)
class Printer:
    laboratory: Laboratory | None = None
    font_folder: Path | None = None
    signing_key: "SigningKey | None" = None

    def certificate(self, evaluation: Evaluation) -> Document:
        kind = _format(evaluation.document, ("pdf", "dcc"))
        CERTIFIED.claim(evaluation)
        certified = Certified(evaluation, self.laboratory)
        name = f"certificate-{certified.certificate.number or 'draft'}"
        signatory = None
        if certified.certificate.sign:
            signatory = Signatory(self.signing_key, certified.certificate)
        issue = Issue(certified, signatory)
        return _document(name, kind, issue.dcc() if kind == "dcc" else issue.pdf(self.font_folder))

    def budget_report(self, evaluation: Evaluation) -> Document:
        kind = _format(evaluation.document, _REPORT_FORMATS)
        (_BUDGET_ROWS if kind in ("csv", "xlsx") else LAID_OUT).claim(evaluation)
        match kind:
            case "csv":
                content = to_csv(tables.budget_rows(evaluation))
            case "xlsx":
                content = to_xlsx(tables.budget_sheets(evaluation))
            case _:
                content = self._laid_out(budget_layout(evaluation), kind)
        return _document("budget", kind, content)

    def comparison_report(self, comparison: Comparison) -> Document:
        match kind := _format(comparison.document, _REPORT_FORMATS):
            case "csv":
                content = to_csv(equivalence_rows(comparison))
            case "xlsx":
                content = to_xlsx(comparison_sheets(comparison))
            case _:
                content = self._laid_out(comparison_layout(comparison), kind)
        return _document("comparison", kind, content)

    def results_table(self, batch: EvaluationBatch) -> Document:
        if batch.document and _format(batch.document, ("csv", "xlsx")) == "xlsx":
            return _document("summary", "xlsx", to_xlsx(summary_sheets(batch)))
        return _document(
            "results", "csv", to_csv(tables.results_rows(batch), tables.RESULTS_HEADER)
        )

    def _laid_out(self, layout: Layout, kind: str) -> bytes:
        return to_html(layout) if kind == "html" else to_pdf(layout, self.font_folder)


def _format(options: DocumentOptions | None, offered: tuple[str, ...]) -> str:
    kind = options.format if options else "pdf"
    if kind not in offered:
        raise InputError("format", f"this document comes as {', '.join(offered)}; choose one")
    return kind


def _document(name: str, kind: str, content: bytes) -> Document:
    claim_memory(_COPIES_OF_A_REPLY * len(content), "format")
    stem = re.sub(r"[^A-Za-z0-9_.-]+", "_", name)[:80]
    filename = f"{stem}.{'xml' if kind == 'dcc' else kind}"
    return Document(content=content, media_type=MEDIA_TYPES[kind], filename=filename)
