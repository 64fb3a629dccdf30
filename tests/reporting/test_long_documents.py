"""Documents that are typeset in a child process, and in sections. Here the sections are tiny."""

import io
import pickle
import re
import subprocess
import sys

import pytest
from pypdf import PdfReader
from pytest import approx

from abbe.errors import CancelledError, InputError, ServiceError
from abbe.memory import MIB
from abbe.work import working
from abbe_reporting.formats import layout
from abbe_reporting.formats import pdf as pdf_format
from abbe_reporting.formats.mathematics.prose import joined, prose
from abbe_reporting.formats.pdf import to_pdf
from abbe_reporting.formats.typesetting import child, fonts, press
from abbe_reporting.formats.typesetting.sections import sections_of
from abbe_reporting.formats.typesetting.sizes import size_of_block
from abbe_reporting.verification.reading.marks import words_of
from abbe_reporting.verification.reading.painter import read_pages
from authorities import holder
from forgery import painted_over
from issued import pdf
from support import installation, pdf_pages
from validity import complaints

COLUMNS = [layout.Column("Name", "wide"), layout.Column("Figure")]


@pytest.fixture
def in_sections(monkeypatch):
    def of(mib):
        monkeypatch.setattr(pdf_format, "MOST_AT_ONCE", 0)
        monkeypatch.setattr(pdf_format, "SECTION_SIZE", mib * MIB)

    return of


@pytest.fixture
def children(monkeypatch):
    """Every document is typeset in a child. These are the ones that were started."""
    started, start = [], child._started
    monkeypatch.setattr(press, "MOST_IN_THIS_PROCESS", 0)
    monkeypatch.setattr(child, "_started", lambda: started.append(start()) or started[-1])
    return started


def rows(count, name="row"):
    return [[f"{name}{n}", f"{n}.5"] for n in range(count)]


def report(**more):
    blocks = [layout.contents()]
    for n in range(8):
        blocks.append(layout.heading(f"Chapter{n}", 1 + n % 2))
        blocks += [layout.paragraph(f"Words {n}."), layout.table(COLUMNS, rows(25, f"row{n}x"))]
    return layout.Layout("Report", blocks, running="Running head", **more)


def long_report():
    return layout.Layout("Long", [layout.table(COLUMNS, rows(2000))])


def test_sections_put_every_word_where_it_stands_in_the_whole(in_sections, children):
    whole = read_pages(PdfReader(io.BytesIO(to_pdf(report(draft=True))))).pages
    in_sections(5)
    content = to_pdf(report(draft=True))
    assert len(children) > 5 and complaints(content) == []
    assert to_pdf(report(draft=True)) == content
    pages = read_pages(PdfReader(io.BytesIO(content))).pages
    assert len(pages) == len(whole) > 3
    for page, due in zip(pages, whole, strict=True):
        assert [word.text for word in words_of(page)] == [word.text for word in words_of(due)]
        for word, wanted in zip(words_of(page), words_of(due), strict=True):
            assert word.points == approx(wanted.points, abs=0.01)


def test_contents_links_and_bookmarks_lead_across_sections(in_sections):
    in_sections(8)
    content = to_pdf(report())
    reader, pages = PdfReader(io.BytesIO(content)), pdf_pages(content)
    due = [next(i for i, page in enumerate(pages) if f"Words {n}." in page) for n in range(8)]
    assert [int(n) - 1 for n in re.findall(r"Chapter\d (\d+)", pages[0])] == due
    targets = [link.get_object()["/A"]["/D"][0] for link in reader.pages[0].annotations]
    assert [reader.get_page_number(each.get_object()) for each in targets] == due
    chapters, parts = reader.outline[::2], reader.outline[1::2]
    bookmarks = [each for one, (own,) in zip(chapters, parts, strict=True) for each in (one, own)]
    assert [each.title for each in bookmarks] == [f"Chapter{n}" for n in range(8)]
    assert [reader.get_destination_page_number(each) for each in bookmarks] == due


def test_a_block_larger_than_a_section_is_divided_with_nothing_lost(in_sections):
    items = [prose("$r$ = item{}", str(n)) for n in range(120)]
    blocks = [
        layout.table(COLUMNS, rows(90), [layout.Group(0, "First"), layout.Group(10, "Second")]),
        layout.paragraph(joined(items, "; ")),
        layout.bullets(f"bullet{n}" for n in range(120)),
        layout.fields({f"label{n}": "x" for n in range(60)}),
    ]
    sections = list(sections_of(blocks, 3 * MIB))
    assert max(sum(map(size_of_block, each)) for each in sections) < 3.3 * MIB
    assert sections[1][0]["groups"]["0"]["title"] == "Second"
    in_sections(3)
    text = " ".join(pdf_pages(to_pdf(layout.Layout("", blocks))))
    for name, count in {"row": 90, "item": 120, "bullet": 120, "label": 60}.items():
        assert re.findall(rf"{name}(\d+)", text) == [str(n) for n in range(count)]


def test_no_section_ends_between_blocks_that_share_a_page():
    table = layout.table(COLUMNS, rows(3))
    first = [layout.heading("a"), layout.paragraph("b"), table | {"keep_with_next": True}, table]
    second = [table, layout.signature(["c", "d"])]
    assert list(sections_of(first + second, MIB // 3)) == [first, second]


def test_a_certificate_in_sections_is_signed_and_verified(in_sections, example, tmp_path):
    in_sections(8)
    with installation(**holder("Length Lab").settings(tmp_path)) as laboratory:
        content = pdf(laboratory, example("ring"), sign=True)
        assert b"/Section1" in content and complaints(content) == []
        verification = laboratory.verify(content)
        assert verification.verified and not verification.unchecked
        forged = laboratory.verify(painted_over(content, "1 g 60 400 300 100 re f"))
        assert "drawing" in {each.figure for each in forged.differences}


def test_a_child_gives_the_same_bytes_and_the_same_refusal(request):
    here = to_pdf(report())
    children = request.getfixturevalue("children")
    assert to_pdf(report()) == here and len(children) == 1
    with pytest.raises(InputError, match=r"no font has the character .*U\+8BA1"):
        to_pdf(layout.Layout("计", []), further_fonts=False)


def test_a_process_keeps_only_so_many_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "_resident", {})
    first, second = fonts.Fallback({"A": 40 * MIB}), fonts.Fallback({"B": 40 * MIB})
    assert [each.may_stay() for each in (first, second, first)] == [True, False, True]


def test_the_child_is_killed_once_the_caller_has_left(children):
    with working(lambda: not children), pytest.raises(CancelledError):
        to_pdf(long_report())
    (killed,) = children
    assert killed.returncode not in (None, 0)


def test_a_child_that_dies_gives_a_clear_error(children):
    def is_wanted():
        for each in children:
            each.kill()
        return True

    with working(is_wanted), pytest.raises(ServiceError, match="process that typeset the document"):
        to_pdf(long_report())


def test_the_child_ends_with_its_parent():
    """All that it knows of its parent is the pipe, which the system closes however that ends."""
    job = press.Press(long_report(), None, None, further_fonts=False)._job({"part": "whole"}, {})
    command = [sys.executable, "-c", child._PROGRAM]
    orphan = subprocess.run(command, input=pickle.dumps(job), capture_output=True)
    assert (orphan.returncode, orphan.stdout, orphan.stderr) == (1, b"", b"")
