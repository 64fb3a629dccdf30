"""Sections that were typeset one by one, as one PDF.

typst also sets the frame: empty pages with their running heads and numbers, the attachments, and
all that PDF/A asks of the file. Each page of a section is painted on one of those as a form
(ISO 32000-1, 8.10). A section goes on where the one before it ended, so two may share a page.
"""

import io
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import (
    ArrayObject,
    ContentStream,
    DictionaryObject,
    Fit,
    FloatObject,
    NameObject,
    NullObject,
)

from abbe.work import stop_if_abandoned

_ABOVE_A_HEADING = 10
"""In points: a bookmark or a link leads so far above its heading, here as in typst."""


class Place(NamedTuple):
    """A page, counted from 0, and the points from its upper edge."""

    page: int
    depth: float


class Section(NamedTuple):
    """Its PDF, and the page of the whole that it starts on, counted from 0."""

    pdf: bytes
    first_page: int


class Heading(NamedTuple):
    """With its place in the whole document."""

    text: str
    level: int
    place: Place


def places_in(section: Section) -> Iterator[Place]:
    """Those of its bookmarks in the whole document: one for each heading, and one for its end."""
    reader = PdfReader(io.BytesIO(section.pdf))
    for bookmark in _flattened(reader.outline):
        page = reader.get_destination_page_number(bookmark) or 0
        depth = reader.pages[page].mediabox.top - bookmark.top + _ABOVE_A_HEADING
        yield Place(section.first_page + page, depth)


def _flattened(outline: list[Any]) -> Iterator[Any]:
    for each in outline:
        if isinstance(each, list):
            yield from _flattened(each)
        else:
            yield each


def bound(frame: bytes, sections: Sequence[Section], headings: Sequence[Heading]) -> bytes:
    """With a bookmark for each heading. A section's link `heading:7` leads to that of index 7."""
    reader = PdfReader(io.BytesIO(frame))
    writer = PdfWriter(clone_from=reader)
    writer.pdf_header = reader.pdf_header
    for number, section in enumerate(sections):
        reader = PdfReader(io.BytesIO(section.pdf))
        for index, page in enumerate(reader.pages, section.first_page):
            stop_if_abandoned()
            _paint(writer, writer.pages[index], page, f"/Section{number}")
            for link in page.annotations or []:
                writer.add_annotation(index, _link(writer, link.get_object(), headings))
        writer.reset_translation(reader)
    _add_bookmarks(writer, headings)
    file = io.BytesIO()
    writer.write(file)
    return file.getvalue()


def _paint(writer: PdfWriter, target: Any, page: Any, name: str) -> None:
    form = page["/Contents"].clone(writer)
    form[NameObject("/Type")] = NameObject("/XObject")
    form[NameObject("/Subtype")] = NameObject("/Form")
    form[NameObject("/BBox")] = page.mediabox
    form[NameObject("/Resources")] = page.raw_get("/Resources").clone(writer)
    # The frame's pages may share their resources, so this one gets a copy.
    resources = DictionaryObject(target["/Resources"])
    forms = DictionaryObject(resources.get("/XObject", DictionaryObject()).get_object())
    forms[NameObject(name)] = form.indirect_reference
    resources[NameObject("/XObject")] = forms
    target[NameObject("/Resources")] = resources
    content = ContentStream(None, writer)
    painted = target.get_contents()
    content.set_data(painted.get_data() + f"\n{name} Do".encode())
    target.replace_contents(content)


def _link(writer: PdfWriter, link: Any, headings: Sequence[Heading]) -> DictionaryObject:
    place = headings[int(link["/A"]["/URI"].removeprefix("heading:"))].place
    page: Any = writer.pages[place.page]
    view = [NameObject("/XYZ"), NullObject(), FloatObject(_top(page, place)), NullObject()]
    kept = ("/Type", "/Subtype", "/Rect", "/Border", "/F")
    made = DictionaryObject({NameObject(key): link[key] for key in kept})
    made[NameObject("/A")] = DictionaryObject(
        {
            NameObject("/S"): NameObject("/GoTo"),
            NameObject("/D"): ArrayObject([page.indirect_reference, *view]),
        }
    )
    return made


def _add_bookmarks(writer: PdfWriter, headings: Sequence[Heading]) -> None:
    chapter = None
    for text, level, place in headings:
        stop_if_abandoned()
        page = writer.pages[place.page]
        view = Fit.xyz(top=_top(page, place))
        parent = chapter if level > 1 else None
        bookmark = writer.add_outline_item(
            title=text, page_number=page, parent=parent, fit=view, is_open=False
        )
        if level == 1:
            chapter = bookmark


def _top(page: PageObject, place: Place) -> float:
    return float(page.mediabox.top) - place.depth + _ABOVE_A_HEADING
