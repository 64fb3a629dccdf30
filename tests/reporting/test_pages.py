"""Where pages break, and whether an independent validator takes them for PDF/A-3b."""

import io

import pytest
from pypdf import PdfReader

from abbe_reporting.formats import layout
from abbe_reporting.formats.pdf import to_pdf
from authorities import holder
from support import K3, installation, model, pdf_pages, q
from validity import complaints

WIDE = [layout.Column("Standard", "wide")]
LINES = [f"line{n}" for n in range(60)]


@pytest.mark.parametrize(
    "block",
    [
        lambda lines: layout.table(WIDE, [[line] for line in lines]),
        lambda lines: layout.paragraph("\n".join(lines)),
        lambda lines: layout.fields(dict.fromkeys(lines, "x")),
    ],
)
def test_a_signature_never_stands_alone(block):
    """The block before it grows by a line at a time, across the end of its page."""
    blocks = []
    for count in range(40, 61):
        blocks += [layout.heading("Start", new_page=True), block([*LINES[:count], "last"])]
        blocks.append(layout.signature(["Scope", "Signatory"]))
    pages = pdf_pages(to_pdf(layout.Layout("", blocks)))
    signed = [page for page in pages if "Signatory" in page]
    assert len(signed) == 21 and all("last" in page for page in signed)
    assert {"Start" in page for page in signed} == {True, False}
    assert " ".join(pages).count("line39") == 21


def test_long_figures_and_names_stay_on_the_page():
    columns = [*WIDE, *(layout.Column(f"c{n}") for n in range(8))]
    table = layout.table(columns, [["W" * 100, *["1234567890.12345"] * 8]])
    (page,) = PdfReader(io.BytesIO(to_pdf(layout.Layout("", [table])))).pages
    starts = []
    page.extract_text(visitor_text=lambda text, cm, tm, *_: starts.append((cm[4] + tm[4], text)))
    assert "".join(text for _, text in starts).count("1234567890.12345") == 8
    assert max(start for start, _ in starts) < 536, "the right margin, in points"


def test_a_table_of_few_but_long_names_breaks_across_pages():
    columns = [*WIDE, *(layout.Column(f"c{n}") for n in range(8))]
    rows = [["WWWWWWWWW " * 10, *["1234567.123"] * 8]] * 20
    pages = pdf_pages(to_pdf(layout.Layout("", [layout.table(columns, rows)])))
    assert sum("1234567.123" in page for page in pages) > 1


def test_every_kind_of_document_is_pdf_a(client, example):
    names = example("micrometer") | {"decision": {"rule": "simple"}}
    names["certificate"] |= {"remarks": "क्षितिज द्विवेदी, شركة النيل", "draft": True}
    budget = model("y = a/b", {"monte_carlo": {"trials": 20_000}}, a=q(1, 0.1), b=q(2, 0.1))
    documents = [("calibrations", example(name)) for name in ("ring", "thread_gauge")]
    documents += [("calibrations", names), ("budgets", budget), ("comparisons", K3)]
    for route, request in documents:
        assert complaints(client.document(route, request, "pdf")) == []


def test_a_signed_certificate_is_pdf_a(example, tmp_path):
    request = example("plug")
    request["certificate"]["sign"] = True
    with installation(**holder("Length Lab").settings(tmp_path)) as laboratory:
        assert complaints(laboratory.document("calibrations", request, "pdf")) == []


def test_the_validator_does_find_faults(client, example):
    content = client.document("calibrations", example("plug"), "pdf")
    assert complaints(content.replace(b"/AFRelationship", b"/XXRelationship"))
