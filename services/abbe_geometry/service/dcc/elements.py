"""A DCC's file as XML, and the texts in it."""

import base64
import hashlib
import string
import sys
from xml.etree.ElementTree import Element, TreeBuilder

from defusedxml import DefusedXmlException, ElementTree

from abbe.errors import InputError, LimitError
from abbe.tally import take
from abbe.work import checking, stop_if_abandoned

NAMESPACES = {"": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
_ROOT = "{https://ptb.de/dcc}digitalCalibrationCertificate"
_WITHOUT_SPACES = str.maketrans("", "", string.whitespace + "\xa0")
_DEEPEST = 60
"""A limit of a list in a list stands some twenty elements deep."""
_LONGEST_NAME = 300
_MOST_TERMS = 12
"""Of the languages of a name, and of the refTypes of an element."""

_PIECE = 2**17
_CHARACTER_BYTES = 8
"""Up to four bytes in the copy that is parsed, and as many in the texts of the tree."""
_TAG_BYTES = 170
"""An element, its place in its parent, and the text that follows its tag."""
_ATTRIBUTE_BYTES = 330
_WORD_BYTES = 90
_NAME_BYTES = 1200
"""A tag or an attribute that is new to the parser, which keeps it three times."""


def parse_file(file: str) -> tuple[Element, str]:
    """The root of a DCC that is given as XML or in base64, and the SHA-256 of its bytes."""
    take(_CHARACTER_BYTES * len(file))
    content = _content(file)
    try:
        root = _tree(content)
    except DefusedXmlException:
        raise InputError("", "it has a DOCTYPE, which no DCC has; send the original") from None
    except LimitError:
        raise
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError("", f"it is no well-formed XML ({error}); send the original") from None
    if root.tag != _ROOT:
        raise InputError("", f"it is <{tag_of(root)}>, and no Digital Calibration Certificate")
    level = [root]
    for _ in range(_DEEPEST):
        level = [inner for outer in checking(level) for inner in outer]
    if level:
        raise LimitError("", f"it is nested past the limit of {_DEEPEST} levels")
    if isinstance(content, str):
        content = file.encode()
    return root, hashlib.sha256(content).hexdigest()


def _tree(content: str | bytes) -> Element:
    """The XML is read piece by piece, each with a claim for the nodes that it can hold."""
    parser = ElementTree.DefusedXMLParser(target=_Builder(), forbid_dtd=True)
    names = parser.parser.intern
    for start in range(0, len(content), _PIECE):
        piece, known = content[start : start + _PIECE], len(names)
        signs = piece.encode() if isinstance(piece, str) else piece
        take(_TAG_BYTES * signs.count(b"<") + _ATTRIBUTE_BYTES * signs.count(b"="))
        parser.feed(piece)
        take(_NAME_BYTES * (len(names) - known))
    root: Element = parser.close()
    return root


class _Builder(TreeBuilder):
    def start_ns(self, prefix: str, uri: str) -> None:
        """The parser writes a namespace out before every name in it."""
        if len(uri) > _LONGEST_NAME:
            raise LimitError("", f"a namespace is past the limit of {_LONGEST_NAME} characters")


def _content(file: str) -> str | bytes:
    text = file.lstrip("\ufeff \t\r\n")
    if text.startswith("<"):
        return text
    try:
        content = base64.b64decode(text.translate(_WITHOUT_SPACES), validate=True)
    except ValueError:
        raise InputError(
            "",
            f"{text[:80]!r} is no XML, no base64, and no file that came with the request; put the "
            "file beside the request's for `abbe calibrate`, or upload it as a part named dcc",
        ) from None
    if content.startswith(b"%PDF"):
        raise InputError(
            "", "only the gateway reads a PDF; send the dcc.xml that is attached to it"
        )
    return content


def tag_of(element: Element) -> str:
    """Without its namespace."""
    return element.tag.rpartition("}")[2]


def find_all(element: Element, path: str) -> list[Element]:
    """A tag without a prefix is the DCC's own."""
    stop_if_abandoned()
    return element.findall(path, NAMESPACES)


def text_at(element: Element, path: str) -> str:
    """The first text at a path, on one line; empty if there is none."""
    words = element.findtext(path, "", NAMESPACES).split(maxsplit=_LONGEST_NAME)
    return " ".join(words[:_LONGEST_NAME])[:_LONGEST_NAME]


def names_of(element: Element, path: str = "name") -> list[str]:
    """A text in each of its languages, with English first."""
    contents = find_all(element, f"{path}/content")
    contents.sort(key=lambda content: content.get("lang") != "en")
    return [name for content in contents[:_MOST_TERMS] if (name := text_at(content, "."))]


def words_of(text: str) -> list[str]:
    """The entries of a list that spaces part. Each may be two characters, and take sixty bytes."""
    spaces = sum(map(text.count, " \t\r\n")) if text.isascii() else len(text) // 2
    take(_WORD_BYTES * spaces + sys.getsizeof(text))
    return text.split()


def ref_types(element: Element) -> list[str]:
    """The terms that say what an element is."""
    return element.get("refType", "").split(maxsplit=_MOST_TERMS)[:_MOST_TERMS]
