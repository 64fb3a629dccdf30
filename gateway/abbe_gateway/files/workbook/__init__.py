"""The sheets of a workbook (XLSX, XLS or ODS) as grids that say what the sheets display.

Each format's module gives the stored cells. `number_format` and `rich_text` say what one cell
shows, and `sheet` lays the cells out in lines.
"""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from abbe import limits
from abbe.errors import AbbeError, InputError, LimitError, did_you_mean
from abbe_gateway.files.grid import Grid, Line
from abbe_gateway.files.tally import claim
from abbe_gateway.files.workbook.sheet import (
    NOT_A_WORKBOOK,
    PROTECTED,
    Contents,
    Sheet,
    displayed_lines,
)

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_OPEN_DOCUMENT = b"application/vnd.oasis.opendocument.spreadsheet"
_FLAT_ROOT_BYTES = 8192
"""A flat ODS names its type in its root element, after some 3 kB of namespaces."""
_MEMBER_MARK = b"PK\x01\x02"
_MEMBER_BYTES = 700
"""What zipfile keeps of each entry in an archive's directory."""
_SHEET_BYTES = 100_000
"""A sheet's first rows, which may be kept for all sheets while a table is looked for."""
_UNPACKING = 9 / 8
"""A buffer that grows has room to spare."""

_DAMAGED = "the file cannot be read as a workbook; save it as XLSX or CSV"


def is_workbook(content: bytes) -> bool:
    """Whether the file is packed as workbooks are. `workbook_grids` refuses what else is."""
    if content.startswith((_ZIP, _COMPOUND_FILE)):
        return True
    return content.startswith(b"<?xml") and _OPEN_DOCUMENT in content[:_FLAT_ROOT_BYTES]


def workbook_grids(content: bytes, sheet: str) -> list[Grid]:
    """The sheet of that name, or without a name every sheet that is not hidden."""
    with _refusing_damage():
        return [_grid(chosen) for chosen in _choose(_sheets(content), sheet)]


def every_grid(content: bytes) -> list[tuple[Grid, bool]]:
    """All sheets, each with whether it is visible."""
    with _refusing_damage():
        return [(_grid(sheet), sheet.is_visible) for sheet in _sheets(content)]


def _grid(sheet: Sheet) -> Grid:
    contents = sheet.load()
    return Grid(sheet.name, "", partial(_lines, contents), contents.hidden_columns)


def _choose(sheets: list[Sheet], name: str) -> list[Sheet]:
    if not sheets:
        raise InputError("", _DAMAGED)
    if name:
        named = [sheet for sheet in sheets if sheet.name == name]
        if not named:
            known = [sheet.name for sheet in sheets]
            raise InputError("sheet", f"there is no sheet {name!r}{did_you_mean(name, known)}")
        return named
    visible = [sheet for sheet in sheets if sheet.is_visible]
    if not visible:
        raise InputError("sheet", "every sheet of the workbook is hidden; name the one to read")
    return visible


def _sheets(content: bytes) -> list[Sheet]:
    sheets = _stored_sheets(content)
    claim(_SHEET_BYTES * len(sheets))
    return sheets


def _stored_sheets(content: bytes) -> list[Sheet]:
    # Their libraries are slow to import, and most tables are text.
    from abbe_gateway.files.workbook import ods, xls, xlsx
    from abbe_gateway.files.workbook.xml_parts import unpacked

    if content.startswith(_COMPOUND_FILE):
        # A protected XLSX is such a file too. The names of its streams are in UTF-16.
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError("", PROTECTED)
        return xls.sheets(content)
    if not content.startswith(_ZIP):
        return ods.flat_sheets(content)

    claim(_MEMBER_BYTES * content.count(_MEMBER_MARK))
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile never unpacks more than a member declares.
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.WORKBOOK_BYTES:
        raise LimitError(
            "", f"unpacked, the workbook is past the limit of {limits.WORKBOOK_BYTES // 2**20} MiB"
        )
    claim(int(_UNPACKING * size))
    if "mimetype" in archive.namelist() and unpacked(archive, "mimetype").startswith(
        _OPEN_DOCUMENT
    ):
        return ods.sheets(archive)
    if part := xlsx.workbook_part(archive):
        return xlsx.sheets(archive, part)
    raise InputError("", NOT_A_WORKBOOK)


def _lines(contents: Contents) -> Iterator[Line]:
    with _refusing_damage():
        yield from displayed_lines(contents)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (AbbeError, ImportError, MemoryError):
        raise
    except Exception as error:  # A damaged file raises whatever the bytes inside it provoke.
        raise InputError("", _DAMAGED) from error
