"""The rows of a comparison's table as reported results."""

import re
from typing import Any

from abbe.errors import InputError
from abbe_gateway.files.comparison_layout import WANTED, View, recognise
from abbe_gateway.files.dates import DateReader
from abbe_gateway.files.grid import Grid, Line, find, label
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

_UNCERTAINTIES = ("standard_uncertainty", "expanded_uncertainty", "uncertainty")
_SMALL = (
    "repeatability",
    "claimed_uncertainty",
    "instability",
    "sigma_pt",
    "link_deviation",
    "link_uncertainty",
    "link_reference_uncertainty",
)
_NUMERIC = ("value", "coverage_factor", "dof", *_UNCERTAINTIES, *_SMALL)
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "nein", "falsch", "non", "faux"), False)
_SUMMARY = re.compile(
    r"#\D.*|(?:(?:weighted |arithmetic |w-)?(?:mean|average)|median|totals?|sum|[ks]crv|"
    r"ref(?:erence|\.)? value|consensus value):?",
    re.IGNORECASE,
)


def read_comparison(
    grids: list[Grid], options: FileOptions, upload: Upload, needs_dates: bool
) -> None:
    grid, (header, views) = find(grids, recognise, WANTED)
    if not needs_dates:
        views = [
            View(
                {
                    n: c
                    for n, c in v.columns.items()
                    if n != "date" or _readable(grid, header, c.column, options)
                },
                v.labels,
            )
            for v in views
        ]
    lines = body_of(
        grid, header, (each for view in views for each in view.columns.values()), upload
    )
    numeric = {
        each.column for view in views for name, each in view.columns.items() if name in _NUMERIC
    }
    numbers = NumberReader(
        (line.cell(c) for line in lines for c in numeric), grid.delimiter, options.decimal
    )
    dated = views[0].columns.get("date")
    dates = DateReader(
        (line.cell(dated.column) for line in lines) if dated else (), options.date_order
    )
    reader = _Rows(numbers, dates)
    for line in lines:
        for view in views:
            if result := reader.read(line, view):
                upload.data.setdefault("results", []).append(result)
                upload.origins.append(Origin(line.number, result["lab"], view.columns))
    if not upload.origins:
        raise InputError("", "no row has a result; give each laboratory a value and an uncertainty")
    upload.warn_of("These rows have no result and were left out", reader.empty)
    upload.warn_of("These rows look like sums or notes and were left out", reader.summaries)
    upload.warn_of("An empty artefact or measurand was taken from the row above in", reader.filled)
    if dates.used_middle:
        upload.warnings.append("A month with no day was taken as its 15th.")


def _readable(grid: Grid, header: Line, column: int, options: FileOptions) -> bool:
    """Dates that no option needs are left unused if they are unclear, rather than refused."""
    cells = [line.cell(column) for line in grid.lines() if line.number > header.number]
    dates = DateReader(cells, options.date_order)
    try:
        return all(dates.read(cell) for cell in cells if not is_nothing(cell))
    except ValueError:
        return False


class _Rows:
    def __init__(self, numbers: NumberReader, dates: DateReader) -> None:
        self._numbers, self._dates = numbers, dates
        self._above = {"artefact": "", "measurand": ""}
        self.empty: list[str] = []
        self.summaries: list[str] = []
        self.filled: list[str] = []

    def read(self, line: Line, view: View) -> dict[str, Any] | None:
        columns = view.columns
        names = ("artefact", "measurand", "lab", "loop")
        result: dict[str, Any] = {
            name: text_at(line, columns, name) for name in names
        } | view.labels
        place = f"{line.number} ({result['lab']})" if result["lab"] else f"{line.number}"
        if _SUMMARY.fullmatch(result["lab"] or label(line.cells[0])):
            self.summaries.append(place)
            return None
        way = next(name for name in _UNCERTAINTIES if name in columns)
        value, value_unit = quantity_at(line, columns["value"], self._numbers)
        size, size_unit = quantity_at(line, columns[way], self._numbers)
        self._fill_down(result, view, line, value is not None)
        if value is None and size is None:
            self.empty.append(place)
            return None
        for name, given in (("lab", result["lab"] or None), ("value", value), (way, size)):
            if given is None:
                line.refuse(
                    columns[name].text,
                    f"it is empty; complete or remove the result of {result['lab'] or 'this row'}",
                )
        unit = one_unit(line, columns["value"], value_unit, text_at(line, columns, "unit"))
        small = one_unit(line, columns[way], size_unit, text_at(line, columns, "uncertainty_unit"))
        result |= {"value": value, "unit": unit, "uncertainty_unit": small if small != unit else ""}
        result |= self._uncertainty(line, view, way, size)
        for name in _SMALL:
            if name in columns:
                result[name] = number_at(line, columns[name], self._numbers, small or unit)
                one_unit(line, columns[name], small or unit)
        return {
            k: v for k, v in (result | self._settings(line, view)).items() if v not in ("", None)
        }

    def _fill_down(self, result: dict[str, Any], view: View, line: Line, counts: bool) -> None:
        """Merged cells and ditto blanks are saved as empty ones."""
        for name, above in self._above.items():
            if name in view.columns and not result[name] and above:
                result[name] = above
                if counts and self.filled[-1:] != [f"row {line.number}"]:
                    self.filled.append(f"row {line.number}")
            self._above[name] = result[name]

    def _uncertainty(self, line: Line, view: View, way: str, size: float | None) -> dict[str, Any]:
        heading, column = view.columns[way], view.columns.get("coverage_factor")
        k = number_at(line, column, self._numbers) if column else None
        if k and heading.k and k != heading.k:
            line.refuse(heading.text, "its heading and the column k differ in the coverage factor")
        k = k if k is not None else heading.k
        if way == "standard_uncertainty":
            return {way: size, "coverage_factor": None if heading.k == 1 else k}
        if k is None:
            line.refuse(
                heading.text,
                "it is not clear what coverage factor this uncertainty has; add a column k, "
                "head the column U (k=2), or head it u if it is a standard uncertainty",
            )
        return {"expanded_uncertainty": size, "coverage_factor": k}

    def _settings(self, line: Line, view: View) -> dict[str, Any]:
        columns = view.columns
        estimator = text_at(line, columns, "estimator").lower()
        settings: dict[str, Any] = {"estimator": re.sub(r"[\s–-]+", "_", estimator)}
        for name in ("include", "exclude"):
            if word := text_at(line, columns, name):
                if word.casefold() not in _FLAGS:
                    line.refuse(
                        columns[name].text, f"{word!r} is neither yes nor no; write one of them"
                    )
                wanted = _FLAGS[word.casefold()] == (name == "include")
                settings["include"] = settings.get("include", True) and wanted
        if "dof" in columns:
            settings["dof"] = dof_at(line, columns["dof"], self._numbers)
        if "date" in columns and not is_nothing(cell := line.cell(columns["date"].column)):
            try:
                settings["date"] = self._dates.read(cell)
            except ValueError as error:
                line.refuse(columns["date"].text, str(error))
        return settings
