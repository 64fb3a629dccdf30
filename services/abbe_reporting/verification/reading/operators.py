"""The operators of a content stream (ISO 32000-1, 7.8.2). pypdf's parser is many times slower."""

import re
from collections.abc import Iterator
from typing import Any

from abbe.work import checking

PARSED_MEMORY = 130
"""The bytes that a byte of a stream may take while it is followed: `q ` saves a whole state."""
_REGULAR = rb"[^\x00\t\n\f\r ()<>\[\]{}/%]"
_IN_A_STRING = rb"[^()\\]++|\\."
_INNER_BRACKETS = rb"\((?:%b|\((?:%b)*+\))*+\)" % (_IN_A_STRING, _IN_A_STRING)
_TOKEN = re.compile(
    rb"\s*+(?:"
    rb"([+-]?+(?:\d++\.?+\d*+|\.\d++))(?!%b)"
    % _REGULAR
    + rb"|(%b++)" % _REGULAR
    + rb"|<([\s0-9A-Fa-f]*+)>"
    + rb"|(/%b*+)" % _REGULAR
    + rb"|(\[|<<)|(\]|>>)"
    + rb"|\(((?:%b|%b)*+)\)" % (_IN_A_STRING, _INNER_BRACKETS)
    + rb"|%[^\r\n]*+|\x00|\Z|(.))",
    re.DOTALL,
)
_NUMBER, _WORD, _HEXADECIMAL, _NAME, _OPENING, _CLOSING, _STRING, _STRAY = range(1, 9)
_ESCAPE = re.compile(rb"\\(?:([0-7]{1,3})|\r\n?|\n|(.))", re.DOTALL)
_ESCAPED = {b"n": b"\n", b"r": b"\r", b"t": b"\t", b"b": b"\b", b"f": b"\f"}
_CONSTANTS = (b"true", b"false", b"null")


def operators(stream: bytes) -> Iterator[tuple[str, list[Any]]]:
    """Each with its operands: floats, names as str, strings as bytes, and lists.

    A dictionary is a list too. A damaged stream raises ValueError or IndexError.
    """
    operands: list[Any] = []
    outer: list[list[Any]] = []
    for token in checking(_TOKEN.finditer(stream)):
        kind = token.lastindex
        if kind == _NUMBER:
            operands.append(float(token[kind]))
        elif kind == _WORD:
            if token[kind] not in _CONSTANTS:
                if outer:
                    raise ValueError("an operator stands inside brackets")
                yield token[kind].decode("latin-1"), operands
                operands = []
        elif kind == _HEXADECIMAL:
            digits = b"".join(token[kind].split()).decode()
            operands.append(bytes.fromhex(digits + "0" * (len(digits) % 2)))
        elif kind == _NAME:
            operands.append(token[kind].decode("latin-1"))
        elif kind == _OPENING:
            outer.append(operands)
            operands = []
        elif kind == _CLOSING:
            outer[-1].append(operands)
            operands = outer.pop()
        elif kind == _STRING:
            operands.append(_ESCAPE.sub(_unescaped, token[kind]))
        elif kind == _STRAY:
            raise ValueError("a bracket has no partner")


def _unescaped(escape: re.Match[bytes]) -> bytes:
    if escape[1]:
        return bytes([int(escape[1], 8) % 256])
    return _ESCAPED.get(escape[2], escape[2] or b"")
