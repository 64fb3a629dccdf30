"""The sheets of an XLSX workbook as grids."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from abbe import limits
from abbe.errors import InputError, LimitError, did_you_mean
from abbe_gateway.files.grid import Cell, Grid, Line, make_line, tidy

_DAMAGED = "the file cannot be read as a workbook; save it as XLSX or CSV"
_NO_RESULT = "a formula without its result (open and save the workbook)"


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_grids(content: bytes, sheet: str) -> list[Grid]:
    from openpyxl import load_workbook  # Slow to import, and most tables are text.

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than a member declares.
            size = sum(member.file_size for member in archive.infolist())
    except Exception as error:
        raise InputError("", _DAMAGED) from error
    if size > limits.WORKBOOK_BYTES:
        raise LimitError(
            "", f"unpacked, the workbook is past the limit of {limits.WORKBOOK_BYTES // 2**20} MiB"
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                load_workbook(io.BytesIO(content), read_only=True, data_only=results)
                for results in (True, False)
            )
        visible = [each.title for each in values.worksheets if each.sheet_state == "visible"]
        known = [each.title for each in values.worksheets]
    except Exception as error:  # A damaged file raises whatever the XML inside it provokes.
        raise InputError("", _DAMAGED) from error
    if sheet and sheet not in known:
        raise InputError("sheet", f"there is no sheet {sheet!r}{did_you_mean(sheet, known)}")
    if not (names := [sheet] if sheet else visible):
        raise InputError("", _DAMAGED)
    return [Grid(name, "", partial(_lines, values[name], formulas[name])) for name in names]


def _lines(values: Any, formulas: Any) -> Iterator[Line]:
    try:
        # Some programs write a wrong size for the sheet, which would cut it short in silence.
        values.reset_dimensions()
        formulas.reset_dimensions()
        rows = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
        for number, (cells, written) in enumerate(rows, 1):
            if number > 2**20:
                raise InputError("", _DAMAGED)
            if line := make_line(number, list(map(_cell, cells, written))):
                yield line
    except InputError:
        raise
    except Exception as error:
        raise InputError("", _DAMAGED) from error


def _cell(cell: Any, written: object) -> Cell:
    value = cell.value
    if value is None:
        return _NO_RESULT if written is not None and cell.data_type != "str" else ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime.datetime):
        return value.date()
    if isinstance(value, datetime.date):
        return value
    if isinstance(value, int | float):
        # A code such as 007 is stored as 7, and a percentage as its fraction.
        if re.fullmatch("00+", cell.number_format or "") and value == int(value):
            return f"{int(value):0{len(cell.number_format)}}"
        return f"{100 * value:.15g} %" if "%" in (cell.number_format or "") else float(value)
    return tidy(str(value))
