"""The XML inside a workbook, parsed quickly and without expanding any entity."""

import io
from collections.abc import Collection, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from abbe.work import stop_if_abandoned
from abbe_gateway.files.tally import Longest

_TREE_BYTES = 44
"""What a byte of XML may become as elements. Most comes of `<a b=""/>`, which needs a dict."""
_UNPACKED_AT_ONCE, _PARSED_AT_ONCE = 2**20, 2**14


def unpacked(archive: ZipFile, part: str) -> bytes:
    """A part's bytes. `workbook_grids` has claimed them."""
    content = io.BytesIO()
    with archive.open(part) as packed:
        while piece := packed.read(_UNPACKED_AT_ONCE):
            stop_if_abandoned()
            content.write(piece)
    return content.getvalue()


class _Source(io.BytesIO):
    """Gives XML to a parser while the caller waits, and claims for the elements that it keeps."""

    def __init__(self, xml: bytes) -> None:
        super().__init__(xml)
        self.kept = 0
        self._longest = Longest(_TREE_BYTES)

    def read(self, size: int | None = -1) -> bytes:
        stop_if_abandoned()
        piece = super().read(size)
        self.kept += len(piece)
        self._longest.allow(self.kept)
        return piece


def root_tag(xml: bytes) -> str:
    """The root's name. Entities can only be declared before it, and are refused here.

    defusedxml parses in Python, so the rest is left to the standard parser, which is in C.
    """
    _, root = next(iterparse(_Source(xml), events=("start",), forbid_dtd=True))
    return str(root.tag)


def tree(xml: bytes) -> Element:
    """For a small part."""
    root_tag(xml)
    return ElementTree.parse(_Source(xml)).getroot()


def events(xml: bytes, whole: Collection[str]) -> Iterator[tuple[str, Element]]:
    """The "start" and the "end" of each element of a large part, which then forgets the element.

    Only an element with a tag in `whole` has its children at its end. They have no events.
    """
    root_tag(xml)
    source, builder = _Source(xml), ElementTree.TreeBuilder()
    # Under this element, the tree can be seen while it grows. That is quicker than iterparse.
    top = builder.start("", {})
    parser = ElementTree.XMLParser(target=builder)
    started: set[Element] = set()

    def below(parent: Element, is_complete: bool) -> Iterator[tuple[str, Element]]:
        """Only the last child of an element that is still open may be open too."""
        for child in parent:
            has_ended = is_complete or child is not parent[-1]
            if child not in started:
                started.add(child)
                yield "start", child
            if child.tag not in whole:
                yield from below(child, has_ended)
            if has_ended:
                yield "end", child
                started.remove(child)
                source.kept = 0
        del parent[:-1]

    while piece := source.read(_PARSED_AT_ONCE):
        parser.feed(piece)
        yield from below(top, is_complete=False)
    parser.close()
    yield from below(top, is_complete=True)
