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
_DEEPEST = 100
_PIECE = 2**20


def unpacked(archive: ZipFile, part: str) -> bytes:
    """A part's bytes. `workbook_grids` has claimed them."""
    content = io.BytesIO()
    with archive.open(part) as packed:
        while piece := packed.read(_PIECE):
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
    source = _Source(xml)
    ancestors: list[Element] = []
    gathering = None
    for event, element in ElementTree.iterparse(source, events=("start", "end")):
        if gathering is not None and element is not gathering:
            continue
        yield event, element
        if event == "start":
            ancestors.append(element)
            if len(ancestors) > _DEEPEST:
                raise ValueError("the elements are nested too deeply")
            if element.tag in whole:
                gathering = element
            continue
        ancestors.pop()
        gathering, source.kept = None, 0
        if ancestors:
            del ancestors[-1][:]
