"""Follows the content streams of a PDF, and notes each mark."""

from collections.abc import Iterator
from sys import getsizeof
from typing import Any

from pypdf import PdfReader
from pypdf.generic import IndirectObject, StreamObject

from abbe import limits
from abbe.errors import LimitError
from abbe.metered_pdf import ORIGINAL
from abbe.tally import Tally
from abbe.work import borrowed_memory
from abbe_reporting.verification.reading import paths
from abbe_reporting.verification.reading.fonts import Font, digest, entry
from abbe_reporting.verification.reading.marks import (
    IDENTITY,
    MARK_MEMORY,
    Box,
    Mark,
    Matrix,
    Page,
    Painted,
    corners,
    product,
)
from abbe_reporting.verification.reading.operators import PARSED_MEMORY, operators
from abbe_reporting.verification.reading.state import State
from abbe_reporting.verification.reading.text import Typewriter

_LEAST_STREAM_BYTES = 1000
"""What a stream counts towards the limit, however short it is."""
_FONT_BYTES = 100_000
_MARK_BYTES = 10
_PAGE_MEMORY = 5000
"""The bytes for pypdf's copy of a page's dictionary."""
_OF_A_PAGE = ("/Contents", "/Resources", "/MediaBox", "/CropBox")
_TEXT_SETTINGS = {"Tc": "character_spacing", "Tw": "word_spacing", "TL": "leading", "Ts": "rise"}


KnownPages = dict[str, tuple[Page, set[tuple[str, str]]]]
"""The marks and the fonts of pages that were read before, by the digest of their objects."""


def read_pages(reader: PdfReader, known: KnownPages | None = None) -> Painted:
    """A damaged file raises whatever its content provokes. `known` is used, and added to."""
    document, pages, fonts = _Document(), [], set()
    is_only_file = known is None  # Then no page was read before, and a digest would gain nothing.
    if known is None:
        known = {}
    for number, page in enumerate(reader.pages):
        if is_only_file:
            key = str(number)
        else:
            key = document.digest({name: entry(page, name) for name in _OF_A_PAGE})
        if key not in known:
            document.fonts_shown = set()
            known[key] = _page(page, document), document.fonts_shown
        marks, shown = known[key]
        document.count(_MARK_BYTES * len(marks))
        document.tally.add(_PAGE_MEMORY + _MARK_BYTES * len(marks))
        pages.append(list(marks))
        for annotation in _annotations(page):
            document.add(pages[-1], annotation)
        fonts |= shown
    if not all(mark.is_sound for page in pages for mark in page):
        raise ValueError("a mark lies at infinity")
    return Painted(pages, sorted(fonts))


class _Document:
    """What the streams of one file share."""

    def __init__(self) -> None:
        self._fonts: dict[int, Font] = {}
        self._digests: dict[int, str] = {}
        self._bytes = 0
        self.tally = Tally("", ORIGINAL)
        self.fonts_shown: set[tuple[str, str]] = set()

    def add(self, page: Page, mark: Mark) -> None:
        self.tally.add(MARK_MEMORY + getsizeof(mark.text))
        page.append(mark)

    def digest(self, thing: Any) -> str:
        """Of an object, with all that it refers to."""
        if isinstance(thing, IndirectObject):
            if thing.idnum not in self._digests:
                self._digests[thing.idnum] = f"itself, {thing.idnum}"
                self._digests[thing.idnum] = self.digest(thing.get_object())
            return self._digests[thing.idnum]
        if isinstance(thing, list):
            return f"[{' '.join(map(self.digest, thing))}]"
        if not isinstance(thing, dict):
            return ascii(thing)
        entries = [f"{name!a} {self.digest(each)}" for name, each in sorted(dict.items(thing))]
        content = thing.get_data() if isinstance(thing, StreamObject) else b""
        self.count(len(content), least=0)
        return digest(f"{entries} {digest(content)}".encode())

    def font(self, dictionary: Any) -> Font:
        if id(dictionary) not in self._fonts:
            self.count(_FONT_BYTES)
            self._fonts[id(dictionary)] = Font(dictionary, self.tally)
        return self._fonts[id(dictionary)]

    def count(self, size: int, least: int = _LEAST_STREAM_BYTES) -> None:
        """Every use of a stream counts, since a small file may place one form without end."""
        self._bytes += max(size, least)
        if self._bytes > limits.VERIFIED_BYTES:
            most = limits.VERIFIED_BYTES // 2**20
            raise LimitError("", f"the content of the pages is past the limit of {most} MiB")


def _page(page: Any, document: _Document) -> Page:
    visible = _box(page.mediabox, IDENTITY).shared_with(_box(page.cropbox, IDENTITY))
    state, marks = State(IDENTITY, visible), Page()
    # pypdf joins a list of streams, which may name one again and again.
    if isinstance(streams := entry(page, "/Contents"), list):
        for each in streams:
            if isinstance(part := each.get_object(), StreamObject):
                document.tally.add(2 * len(part.get_data()))
    contents = page.get_contents()
    stream = b"" if contents is None else contents.get_data()
    _Stream(marks, state, entry(page, "/Resources", {}), document).paint(stream)
    return marks


def _box(rectangle: Any, matrix: Matrix) -> Box:
    left, bottom, right, top = (float(each.get_object()) for each in rectangle)
    return Box.around(corners(left, bottom, right, top, matrix))


def _annotations(page: Any) -> Iterator[Mark]:
    """Comments, stamps, links and form fields; but not the field of an invisible signature."""
    for reference in entry(page, "/Annots", []):
        annotation = reference.get_object()
        kind, box = str(entry(annotation, "/Subtype", "")), _box(annotation["/Rect"], IDENTITY)
        if kind != "/Widget" or (box.left < box.right and box.bottom < box.top):
            words = entry(annotation, "/Contents") or entry(annotation, "/V")
            said = f": {words}" if isinstance(words, str) else ""
            yield Mark("annotation", kind.removeprefix("/") + said, box)


class _Stream:
    """The content of a page, or of a form that it places."""

    def __init__(self, page: Page, state: State, resources: Any, document: _Document) -> None:
        self._page, self._state, self._resources, self._document = page, state, resources, document
        self._saved: list[State] = []
        self._path, self._typewriter = paths.Path(), Typewriter(page, document.tally)

    def paint(self, stream: bytes) -> None:
        self._document.count(len(stream))
        with borrowed_memory(PARSED_MEMORY * len(stream), "", ORIGINAL):
            self._follow(stream)

    def _add(self, mark: Mark) -> None:
        self._document.add(self._page, mark)

    def _follow(self, stream: bytes) -> None:
        for operator, operands in operators(stream):
            if operator in paths.BUILDING:
                self._path.build(operator, operands, self._state)
            elif operator in paths.PAINTING:
                for mark in self._path.paint(operator, self._state):
                    self._add(mark)
            elif operator[0] in "T'\"" or operator == "BT":
                self._text(operator, operands)
            elif operator == "BI":
                # The picture's bytes follow, and nothing says how many they are.
                self._add(self._image("", "and all that follows it"))
                return
            else:
                self._other(operator, operands)

    def _resource(self, kind: str, name: str) -> Any:
        return self._resources[kind][name]

    def _text(self, operator: str, operands: list[Any]) -> None:
        state, typewriter = self._state, self._typewriter
        match operator:
            case "TJ":
                self._show(operands[0])
            case "Tj":
                self._show(operands)
            case "BT":
                typewriter.start_line(IDENTITY)
            case "Tm":
                typewriter.start_line(_matrix(operands))
            case "Tf":
                state.font = self._document.font(self._resource("/Font", operands[0]))
                state.font_size = operands[1]
            case "Tr":
                state.text_mode = int(operands[0])
            case "Td" | "TD":
                typewriter.move(*operands)
                if operator == "TD":
                    state.leading = -operands[1]
            case "T*" | "'" | '"':
                if operator == '"':
                    state.word_spacing, state.character_spacing = operands[:2]
                typewriter.move(0, -state.leading)
                if operands:
                    self._show(operands[-1:])
            case "Tz":
                state.stretch = operands[0] / 100
            case _:
                setattr(state, _TEXT_SETTINGS[operator], operands[0])

    def _show(self, items: list[Any]) -> None:
        self._typewriter.show(items, self._state)
        if self._state.font:
            self._document.fonts_shown.add(self._state.font.digests)

    def _other(self, operator: str, operands: list[Any]) -> None:
        state = self._state
        side = "fill" if operator.islower() else "stroke"
        match operator:
            case "q":
                self._saved.append(state.copy())
            case "Q":
                self._state = self._saved.pop()
            case "cm":
                state.matrix = product(_matrix(operands), state.matrix)
            case "cs" | "CS":
                named = entry(self._resources, "/ColorSpace", {})
                state.set_space(side, entry(named, operands[0], operands[0]))
            case "sc" | "scn" | "SC" | "SCN":
                state.set_colour(side, operands)
            case "g" | "rg" | "k" | "G" | "RG" | "K":
                state.set_space(side, "/DeviceRGB")
                state.set_colour(side, operands)
            case "w":
                state.line_width = operands[0]
            case "d":
                state.is_dashed = bool(operands[0])
            case "gs":
                state.apply(self._resource("/ExtGState", operands[0]))
            case "BDC" if operands[0] == "/OC":
                self._add(Mark("annotation", "a layer that can be hidden", state.clip))
            case "sh":
                self._add(Mark("image", "a shading", state.clip))
            case "Do":
                self._place(self._resource("/XObject", operands[0]))

    def _place(self, thing: Any) -> None:
        content = thing.get_data()
        if "/OC" in thing:
            self._add(Mark("annotation", "a layer that can be hidden", self._state.clip))
        if entry(thing, "/Subtype") != "/Form":
            self._add(self._image(digest(content)))
            return
        state = self._state.copy()
        state.matrix = product(_matrix(entry(thing, "/Matrix", IDENTITY)), state.matrix)
        state.clip = state.clip.shared_with(_box(thing["/BBox"], state.matrix))
        # A form cannot undo the transparency that it is placed with.
        state.effects = frozenset(("outside", effect) for _, effect in state.effects)
        resources = entry(thing, "/Resources", self._resources)
        _Stream(self._page, state, resources, self._document).paint(content)

    def _image(self, content: str, *effects: str) -> Mark:
        state = self._state
        box = Box.around(corners(0, 0, 1, 1, state.matrix))
        return Mark("image", content, state.visible(box), effects=state.effects_on(box, effects))


def _matrix(numbers: Any) -> Matrix:
    a, b, c, d, e, f = map(float, numbers)
    return a, b, c, d, e, f
