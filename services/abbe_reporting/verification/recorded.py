"""The verification of a certificate that carries a record, as all do since 0.3.

The request vouches for the record's evaluation, and that for the pages and the DCC.
"""

import io
import json
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from pypdf import PdfReader

from abbe.errors import InputError, LimitError
from abbe.metered_pdf import ORIGINAL
from abbe.schema.reporting import DCC_NAME, RECORD_NAME, REQUEST_NAME, Difference
from abbe.schema.uncertainty import Evaluation
from abbe.tally import Tally
from abbe_reporting.certificate.completeness import Certified
from abbe_reporting.certificate.dcc import digital_certificate
from abbe_reporting.certificate.disclosure import disclosed_request
from abbe_reporting.certificate.pages import certificate_layout
from abbe_reporting.formats.pdf import to_pdf
from abbe_reporting.verification.dcc import dcc_statements
from abbe_reporting.verification.facts import dcc_facts, printed_facts
from abbe_reporting.verification.figures import check_results, evaluated_results
from abbe_reporting.verification.file import CertificateFile
from abbe_reporting.verification.findings import (
    MOST_FOUND,
    Findings,
    Statement,
    compare_statements,
    damaged,
    difference,
    listed,
    parse_json,
    statements_in,
)
from abbe_reporting.verification.pages import compare_pages, fitted, without_logo
from abbe_reporting.verification.reading.marks import Page, Painted
from abbe_reporting.verification.reading.painter import KnownPages, read_pages
from abbe_reporting.verification.record import CERTIFIED, Record, digest_of, edition
from abbe_reporting.verification.wording import concealments

_BLANK_LOGO = Path(__file__).with_name("blank_logo.svg")
_DRAWN_DIGITS = 4
_OTHER_FONTS = difference("fonts", "changed since it was issued", "")


class RecordedCertificate:
    """`check` adds to the findings."""

    def __init__(self, file: CertificateFile, findings: Findings, font_folder: Path | None) -> None:
        self._file, self._findings, self._font_folder = file, findings, font_folder
        self._record = Record.read(file.attachments[RECORD_NAME])
        self._known_pages: KnownPages = {}
        self._is_our_edition = self._record.edition == edition()
        try:
            self._certified = self._record.certified(_BLANK_LOGO if self._record.has_logo else None)
            CERTIFIED.claim(self._certified.evaluation)
            self._layout = certificate_layout(self._certified)
            self._dcc = digital_certificate(self._certified)
            self._results = evaluated_results(self._certified.evaluation)
        except LimitError:
            raise
        except (ValueError, LookupError, ArithmeticError, TypeError, AttributeError) as error:
            raise damaged(RECORD_NAME) from error
        self.certificate = self._certified.certificate
        self._fields = listed(statements_in(self._record.request["certificate"]))

    def check(self, recomputed: Evaluation | None) -> None:
        """`recomputed` is what the attached request gives today."""
        names = {DCC_NAME, RECORD_NAME}
        if not self.certificate.withhold_request:
            names.add(REQUEST_NAME)
        self._add(self._file.compare_contents(names))
        self._check_request()
        if recomputed:
            with Tally("", ORIGINAL):
                self._check_evaluation(recomputed)
        with Tally("", ORIGINAL):
            self._check_dcc()
        self._check_pages()
        # A digest cannot say what differs, so it speaks only where nothing else does.
        if not self._findings.differences:
            for name in sorted(names - {RECORD_NAME}):
                if digest_of(name, self._file.attachments[name]) != self._record.digests.get(name):
                    self._add([difference(name, "changed since it was issued", "")])

    def _add(self, differences: Iterable[Difference]) -> None:
        self._findings.differences += differences

    def _check_request(self) -> None:
        if content := self._file.attachments.get(REQUEST_NAME):
            request = parse_json(REQUEST_NAME, content)
            try:
                attached = disclosed_request(request)
            except (ValueError, TypeError, AttributeError, RecursionError):
                raise damaged(REQUEST_NAME) from None
            shown, due = (listed(statements_in(each)) for each in (self._record.request, attached))
            self._add(compare_statements(shown, due, REQUEST_NAME))

    def _check_evaluation(self, recomputed: Evaluation) -> None:
        check_results(self._results, recomputed, self._findings)
        stated, today = self._certified.calibration, recomputed.calibration
        if self._is_our_edition and today and today.plugin_version == stated.plugin_version:
            if not self._findings.differences:
                self._add(self._compare_all_with(recomputed))
            return
        shown, due = _outcomes(self._certified.evaluation), _outcomes(recomputed)
        self._add(compare_statements(shown, due, "verdict"))
        self._findings.unchecked.append(
            "whether the description, the method and the annex follow from the request, since "
            "another version of Abbe or of the plugin wrote them; the results' figures were checked"
        )

    def _compare_all_with(self, recomputed: Evaluation) -> list[Difference]:
        """As they are printed, since the last bits of a number differ between machines."""
        recorded = self._certified.evaluation.warnings
        # The gateway adds warnings of its own about the file that it was sent.
        if set(recomputed.warnings) <= set(recorded):
            recomputed = recomputed.model_copy(update={"warnings": recorded})
        CERTIFIED.claim(recomputed)
        record = Record.of(Certified(recomputed, self._certified.laboratory))
        if record.evaluation == self._record.evaluation:
            return []
        today = record.certified(self._certified.laboratory.logo)
        shown, due = _printed(self._layout.blocks), _printed(certificate_layout(today).blocks)
        in_dccs = dcc_statements(self._dcc), dcc_statements(digital_certificate(today))
        return compare_statements(shown, due, "evaluation") or compare_statements(
            *in_dccs, DCC_NAME
        )

    def _check_dcc(self) -> None:
        attached = self._file.attachments[DCC_NAME]
        if attached == self._dcc:
            return
        found = compare_statements(dcc_statements(attached), dcc_statements(self._dcc), DCC_NAME)
        if self._is_our_edition or not found:
            self._add(found)
            return
        self._add(dcc_facts(attached, self._fields, self._dcc))
        self._findings.unchecked.append(
            "the DCC beyond its main facts, since another version of Abbe wrote it; the rest was "
            "compared only with the certificate's own record"
        )

    def _check_pages(self) -> None:
        if self._record.has_logo or self._record.accreditation:
            self._findings.unchecked.append(
                "the logo and the accreditation, except against the certificate's own record"
            )
        painted = self._file.painted(self._known_pages)
        pages = fitted(painted.pages, self._record.pages)
        found = self._compare_with_record(pages, painted) or self._compare_anew(pages)
        self._add(map(self._with_its_result, found))

    def _with_its_result(self, found: Difference) -> Difference:
        """Name the result whose value it is that the page lacks, if it can be only one."""
        words = {word.strip("(+") for word in found.recomputed.replace("−", "-").split()}
        labels = [each.label for each in self._results if each.figures["value"] in words]
        if found.figure != "printed text" or len(labels) != 1:
            return found
        return found.model_copy(update={"result": labels[0], "figure": "printed statement"})

    def _compare_anew(self, pages: list[Page]) -> list[Difference]:
        """The record could have been altered along with the pages."""
        if self._record.has_logo:
            pages = without_logo(pages)
        # Only the fonts that come with typst are the same everywhere.
        due = self._typeset_again(further_fonts=False)
        cause = "another version of Abbe typeset them" if due else "their fonts are not here"
        if due and self._is_our_edition:
            # A logo's text adds letters to the fonts.
            has_its_fonts = self._record.has_logo or self._record.fonts == due.fonts
            return compare_pages(pages, due.pages) or ([] if has_its_fonts else [_OTHER_FONTS])
        due = due or self._typeset_again(further_fonts=True)
        if due and not compare_pages(pages, due.pages):
            return []
        self._findings.unchecked.append(
            f"the pages beyond their main facts, since {cause}; the rest was compared only with "
            "the certificate's own record"
        )
        evaluation = self._certified.evaluation
        return [
            *islice(concealments(pages), MOST_FOUND),
            *printed_facts(pages, self._fields, evaluation),
        ]

    def _typeset_again(self, *, further_fonts: bool) -> Painted | None:
        """None if a character has no font."""
        logo = self._certified.laboratory.logo
        try:
            pdf = to_pdf(self._layout, self._font_folder, logo, further_fonts=further_fonts)
        except LimitError:
            raise
        except InputError:
            return None
        return read_pages(PdfReader(io.BytesIO(pdf)), self._known_pages)

    def _compare_with_record(self, pages: list[Page], painted: Painted) -> list[Difference]:
        issued = self._record.painted
        found = compare_pages(pages, issued.pages)
        if painted.fonts == issued.fonts:
            return found
        if dict(painted.fonts).keys() & dict(issued.fonts).keys():
            return found or [_OTHER_FONTS]
        self._findings.unchecked.append(
            "the shapes of the letters and of any logo, since the program that saved the file "
            "again rewrote its fonts; the text that the letters stand for was checked"
        )
        if found and self._record.has_logo:
            both = (without_logo(each, keep_words=True) for each in (pages, issued.pages))
            return compare_pages(*both)
        return found


def _outcomes(evaluation: Evaluation) -> list[Statement]:
    """The verdicts of the item and of its parts, and the functional checks."""
    outcomes = [Statement("the item", evaluation.verdict or "")]
    outcomes += [Statement(f"part {each.name}", each.verdict or "") for each in evaluation.parts]
    for check in evaluation.calibration.checks if evaluation.calibration else []:
        place = f"{check.part}: {check.name}" if check.part else check.name
        outcomes.append(Statement(place, "pass" if check.passed else "fail"))
    return outcomes


def _printed(blocks: list[Any]) -> list[Statement]:
    """All that the blocks hold, with the figures of drawings rounded."""

    def values() -> Iterator[Statement]:
        for text in map(json.dumps, blocks):
            data = json.loads(text, parse_float=lambda number: round(float(number), _DRAWN_DIGITS))
            yield from (Statement("the pages", each.text) for each in statements_in(data))

    return listed(values())
