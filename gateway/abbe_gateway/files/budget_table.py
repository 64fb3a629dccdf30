"""The rows of an uncertainty budget as spreadsheets keep it."""

import math
import re
from typing import Any

from abbe.errors import InputError
from abbe_gateway.files.grid import Grid, Line, find, label
from abbe_gateway.files.headings import Heading, candidates, headings, one_each
from abbe_gateway.files.numbers import NumberReader, is_nothing
from abbe_gateway.files.options import FileOptions
from abbe_gateway.files.table import (
    Origin,
    Upload,
    body_of,
    dof_at,
    number_at,
    one_unit,
    quantity_at,
    text_at,
)

_NAMES = {
    "source": "source uncertaintysource sourceofuncertainty component contributor "
    "| name quantity input description",
    "estimate": (
        "halfwidth limit limits variabilityinterval outerlimit | estimate | value uncertainty"
    ),
    "standard": "standarduncertainty stdunc stduncertainty u ui ux uxi",
    "unit": "unit units",
    "distribution": "distribution probabilitydistribution dist disttype distributiontype",
    "divisor": "divisor",
    "sensitivity": "sensitivity sensitivitycoefficient senscoeff senscoef c ci",
    "dof": "dof df degreesoffreedom degoffreedom degreesoffreedomνi nu ν νi",
}
_WANTED = "it needs the columns source and estimate, with distribution or divisor"
_DISTRIBUTIONS = {"n": "normal", "norm": "normal", "type a": "normal", "r": "rectangular",
                  "rect": "rectangular", "tri": "triangular", "triang": "triangular"}  # fmt: skip
_ROOT = re.compile(r"(\d*) ?[*×·]? ?(?:√|sqrt) ?\(?(\d{1,3})\)?", re.IGNORECASE | re.ASCII)
_SUMMARY = re.compile(
    r"(?:(?:combined|expanded)(?: standard)? uncertainty"
    r"|effective deg\w* of freedom|coverage factor)"
    r"[\W_]*(?:(?:u_?c?|k|[νv]_?eff|at)\b.*)?|(?:summation|sum|total|rss|u_?c):?|#\D.*",
    re.IGNORECASE,
)


def read_budget(grids: list[Grid], options: FileOptions, upload: Upload) -> None:
    grid, (header, columns) = find(grids, _recognise, _WANTED)
    lines = body_of(grid, header, columns.values(), upload)
    numeric = [
        c.column for name, c in columns.items() if name not in ("source", "unit", "distribution")
    ]
    reader = NumberReader(
        (line.cell(c) for line in lines for c in numeric), grid.delimiter, options.decimal
    )
    skipped = []
    for line in lines:
        source = text_at(line, columns, "source")
        if _SUMMARY.fullmatch(source) or all(is_nothing(line.cell(c)) for c in numeric):
            skipped.append(f"{line.number} ({source})")
            continue
        upload.data.setdefault("rows", []).append(_row(line, columns, reader))
        upload.origins.append(Origin(line.number, source, columns))
    if not upload.origins:
        raise InputError("", "no row has an estimate; give each source one")
    upload.warn_of("These rows look like sums or notes and were left out", skipped)


def _recognise(head: list[Line]) -> tuple[Line, dict[str, Heading]] | None:
    for line in head:
        found = candidates(headings(line), _NAMES)
        if "source" in found and found.keys() & {"estimate", "standard"}:
            if "standard" in found and "divisor" not in found:
                # As in the GUM's own tables, where the estimate is the value of the quantity.
                found.pop("estimate", None)
            return line, one_each(line, found)
    return None


def _row(line: Line, columns: dict[str, Heading], reader: NumberReader) -> dict[str, Any]:
    size = columns.get("estimate") or columns["standard"]
    estimate, cell_unit = quantity_at(line, size, reader)
    source = text_at(line, columns, "source")
    if estimate is None or not source:
        line.refuse((size if source else columns["source"]).text, "it is empty; fill it in")
    word = text_at(line, columns, "distribution").rstrip(".")
    if word == "T":
        line.refuse(columns["distribution"].text, "T is ambiguous; write triangular or t")
    row: dict[str, Any] = {
        "source": source,
        "estimate": estimate,
        "unit": one_unit(line, size, cell_unit, text_at(line, columns, "unit")),
        "distribution": None if is_nothing(word) else _DISTRIBUTIONS.get(word.lower(), word),
    }
    if "estimate" not in columns:
        if size.name == "U" and not size.k:
            line.refuse(size.text, "a U needs its coverage factor; head the column U (k=2), or u")
        row["divisor"] = size.k or 1.0
    elif "divisor" in columns:
        row["divisor"] = _divisor(line, columns["divisor"], reader)
    if "sensitivity" in columns:
        row["sensitivity"] = number_at(line, columns["sensitivity"], reader)
    if "dof" in columns:
        row["dof"] = dof_at(line, columns["dof"], reader)
    if {"estimate", "standard"} <= columns.keys() and row["divisor"]:
        _check_against_standard(line, columns["standard"], reader, row)
    return {name: value for name, value in row.items() if value is not None}


def _divisor(line: Line, heading: Heading, reader: NumberReader) -> float | None:
    if root := _ROOT.fullmatch(label(line.cell(heading.column))[:20]):
        return int(root[1] or 1) * math.sqrt(int(root[2]))
    return number_at(line, heading, reader)


def _check_against_standard(
    line: Line, heading: Heading, reader: NumberReader, row: dict[str, Any]
) -> None:
    """A table's own standard uncertainties show if its estimates are not sizes of uncertainties."""
    stated = quantity_at(line, heading, reader)[0]
    own = row["estimate"] / row["divisor"]
    both = (own, own * abs(row.get("sensitivity") or 1))
    if (
        stated
        and heading.unit in ("", row["unit"])
        and not any(0.5 < each / stated < 2 for each in both)
    ):
        line.refuse(
            heading.text,
            f"estimate ÷ divisor gives {own:.3g}, not {stated:g}; correct the row, or remove the "
            "divisor column to use the standard uncertainties",
        )
