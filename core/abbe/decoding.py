"""From a file's bytes to its text."""

import codecs
import re

from abbe.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xd1][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
_CHARACTER_SETS = (
    "cp",
    "iso8859",
    "mac",
    "utf-",
    "koi8",
    "shift_jis",
    "euc",
    "gb",
    "big5",
    "tis",
    "ascii",
)


def decode_text(content: bytes, encoding: str, warnings: list[str]) -> str:
    """What the file marks comes first, then `encoding`, then UTF-8, and last Windows-1252."""
    known = _marked(content) or _named(encoding)
    try:
        text = content.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known:
            raise InputError(
                "encoding", f"byte {error.start:,} of the file is not {known}; save it as UTF-8"
            ) from None
        text = _as_windows(content, error.start, warnings)
    if "\0" in text:
        raise InputError("", "the file is not text; save it as UTF-8")
    if not (text := text.replace("\ufeff", "").rstrip("\x1a")).strip():
        raise InputError("", "the file is empty")
    return text


def _marked(content: bytes) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > min(len(content), 200) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _named(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name if encoding else ""
    except LookupError:
        name = "?"
    if name and not name.startswith(_CHARACTER_SETS):
        raise InputError("encoding", f"{encoding!r} is not known; use a name like cp1250")
    return name


def _as_windows(content: bytes, place: int, warnings: list[str]) -> str:
    letters = sum(1 for _ in _UTF8_LETTER.finditer(content))
    if letters >= content.decode(errors="replace").count("\ufffd"):
        line = content.count(b"\n", 0, place) + 1
        raise InputError("", f"line {line} has a byte that is not UTF-8, as the rest is; retype it")
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(
            "encoding", "the file is neither UTF-8 nor Windows-1252; name it, or save it as UTF-8"
        ) from None
    sample = " ".join(text[max(0, place - 10) : place + 10].split())
    warnings.append(
        f"The file is not UTF-8, and was read as Windows-1252. If {sample!r} looks wrong, "
        "name its encoding or save it as UTF-8."
    )
    return text
