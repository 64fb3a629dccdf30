"""A layout as PDF/A-3, through typst."""

from pathlib import Path

from abbe.memory import MIB
from abbe.work import checking, claim_memory
from abbe_reporting.formats.layout import Block, Layout
from abbe_reporting.formats.typesetting.binding import Heading, Place, Section, bound, places_in
from abbe_reporting.formats.typesetting.press import Attachments, Press
from abbe_reporting.formats.typesetting.sections import sections_of, with_contents
from abbe_reporting.formats.typesetting.sizes import size_of_block, size_of_entries

MOST_AT_ONCE = 300 * MIB
"""A document for which typst would take more is set in sections."""
SECTION_SIZE = 200 * MIB
_COPIES_OF_A_SECTION = 8
"""Its PDF is kept, and then becomes pypdf's objects and a part of the whole file."""
_BOUND_PAGE = 40_000
"""pypdf's objects for a page with its form, or for a heading with its link and its bookmark."""
_RUNNING_HEAD = 300
"""The characters that the template prints of it."""


def to_pdf(
    layout: Layout,
    font_folder: Path | None = None,
    logo: Path | None = None,
    attachments: Attachments | None = None,
    *,
    further_fonts: bool = True,
) -> bytes:
    """The blocks alone decide on any sections, so that verification makes the same ones."""
    press = Press(layout, font_folder, logo, further_fonts=further_fonts)
    blocks = with_contents(layout.blocks)
    size = _size_of(blocks)
    if size <= MOST_AT_ONCE:
        return press.run({"part": "whole"}, size, attachments)
    book = _Book(press, list(sections_of(blocks, SECTION_SIZE)))
    head = size_of_entries([layout.running[:_RUNNING_HEAD], "Page 1 of 2", "DRAFT"])
    frame = press.run(
        {"part": "frame", "blocks": [], "pages": book.pages}, book.pages * head, attachments
    )
    objects = book.pages + len(book.headings)
    claim_memory(_BOUND_PAGE * objects + _COPIES_OF_A_SECTION * len(frame), "format")
    return bound(frame, book.sections, book.headings)


def _size_of(blocks: list[Block]) -> int:
    return sum(map(size_of_block, checking(blocks)))


class _Book:
    """The sections, each set from where the one before it ended."""

    def __init__(self, press: Press, sections: list[list[Block]]) -> None:
        self._press, self._blocks = press, sections
        self.sections: list[Section] = []
        self.headings: list[Heading] = []
        self._starts = [Place(0, 0.0)]
        for index in range(len(sections)):
            self._add(index)
        self.pages = self._starts[-1].page + 1
        # Only now are the pages of the headings known. Their column has a fixed width.
        pages = [heading.place.page + 1 for heading in self.headings]
        for index, blocks in enumerate(sections):
            if any(block["type"] == "contents" for block in blocks):
                self.sections[index] = self._set(index, pages)

    def _add(self, index: int) -> None:
        section = self._set(index, [])
        claim_memory(_COPIES_OF_A_SECTION * len(section.pdf), "format")
        *places, end = places_in(section)
        headings = [block for block in self._blocks[index] if block["type"] == "heading"]
        for heading, place in zip(headings, places, strict=True):
            self.headings.append(Heading(heading["text"], heading["level"], place))
        self.sections.append(section)
        self._starts.append(end)

    def _set(self, index: int, pages_of_headings: list[int]) -> Section:
        changes = {
            "part": "section",
            "blocks": self._blocks[index],
            "opens": index == 0,
            "closes": index == len(self._blocks) - 1,
            "start": self._starts[index].depth,
            "pages_of_headings": pages_of_headings,
        }
        pdf = self._press.run(changes, _size_of(self._blocks[index]))
        return Section(pdf, self._starts[index].page)
