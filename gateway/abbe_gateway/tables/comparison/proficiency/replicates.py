"""A laboratory's replicates, in columns or in rows, as one result."""

from collections.abc import Sequence

from abbe.work import checking
from abbe_gateway.tables.comparison.results import as_result
from abbe_gateway.tables.comparison.roles import REPLICATE_NUMBER
from abbe_gateway.tables.comparison.rows import Found
from abbe_gateway.tables.upload import Upload

_FIGURES = ("value", "replicates", "censored")
_IN_EVERY_ROW = ("unit", "include")
"""Any other field may be given in one of the rows alone."""


def with_replicates_joined(found: list[Found], upload: Upload) -> list[Found]:
    """One result for each laboratory whose rows are replicates, in the place of its first row."""
    are_numbered = all(REPLICATE_NUMBER in each.view.columns for each in found)
    if not are_numbered and any(each.has_uncertainty for each in found):
        return found
    by_lab: dict[tuple[tuple[str, str], str, str], list[Found]] = {}
    for each in checking(found):
        key = each.measurand, each.result["lab"], each.result.get("loop", "")
        by_lab.setdefault(key, []).append(each)
    repeated = [rows for rows in by_lab.values() if len(rows) > 1]
    if not are_numbered:
        # A few laboratories that are there twice are more likely a slip, which is refused later.
        if 2 * len(repeated) <= len(by_lab):
            return found
        upload.assume("A laboratory's rows were taken as its replicates.", warn=True)
    for rows in checking(repeated):
        with upload.on_sheet(rows[0].sheet):
            _join(rows)
    return [rows[0] for rows in by_lab.values()]


def _join(rows: Sequence[Found]) -> None:
    """Into the first. If one replicate is no number, the result has no mean."""
    _refuse_numbers_twice(rows)
    result = rows[0].result
    for each in checking(rows[1:]):
        shared = {*_IN_EVERY_ROW, *(each.result.keys() & result.keys())} - {*_FIGURES, "date"}
        for field in sorted(shared):
            if each.result.get(field) != result.get(field):
                each.line.refuse(
                    "", f"the replicates of {result['lab']} differ in {field}; give them one"
                )
        result |= {field: value for field, value in each.result.items() if field not in result}
    figures = [figure for each in checking(rows) for figure in each.reader.figures_in(each.line)]
    for field in _FIGURES:
        result.pop(field, None)
    result |= as_result(figures)


def _refuse_numbers_twice(rows: Sequence[Found]) -> None:
    seen = set()
    for each in rows:
        column = each.view.columns.get(REPLICATE_NUMBER)
        if column is None:
            return
        if (number := column.label_in(each.line)) in seen:
            each.line.refuse(
                column.text,
                f"{each.result['lab']} has the replicate {number!r} twice; correct it, or add a "
                "column measurand",
            )
        seen.add(number)
