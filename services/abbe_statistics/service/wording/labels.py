"""Labels that differ, and yet may be meant as one."""

import re
from collections.abc import Iterable, Iterator

from abbe.schema.statistics import ComparisonInput, ReportedResult
from abbe.work import checking

# An acronym with a serial number, such as PTB-2 or METAS (3).
_NUMBERED = re.compile(r"([A-Z][A-Z-]*[A-Z])[ _#(-]*\d\)?")
_ANONYMOUS = ("LAB", "NMI", "DI")


def label_warnings(request: ComparisonInput) -> list[str]:
    """Under blind codes they name no laboratory."""
    on_labs = [*_near_twins(row.lab for row in request.results), *_undeclared_repeats(request)]
    warnings = on_labs
    if on_labs and request.blind_key:
        warnings = [
            "Some labels may be one laboratory's, and were kept apart; evaluate without blind "
            "codes to see which."
        ]
    for kind in ("artefact", "measurand", "loop"):
        warnings += _near_twins(getattr(row, kind) for row in request.results)
    return warnings


def _near_twins(labels: Iterable[str]) -> Iterator[str]:
    by_spelling: dict[str, str] = {}
    for label in checking(dict.fromkeys(labels)):
        first = by_spelling.setdefault("".join(label.casefold().split()), label)
        if first != label:
            yield f"{first!r} and {label!r} differ only in case or spacing, and were kept apart."


def _undeclared_repeats(request: ComparisonInput) -> Iterator[str]:
    """Numbered labels that each have a vote in one reference value."""
    groups: dict[tuple[str, str, str, str], list[ReportedResult]] = {}
    for row in checking(request.results):
        numbered = _NUMBERED.fullmatch(row.lab)
        if numbered and numbered[1] not in _ANONYMOUS and row.include:
            groups.setdefault((numbered[1], row.artefact, row.measurand, row.loop), []).append(row)
    declared = set(request.pilot)
    for each in request.correlations:
        declared |= {each.lab_a, each.lab_b}
    everyone = {row.lab for row in request.results}
    suspects = []
    for rows in checking(groups.values()):
        labs = {row.lab for row in rows}
        # Two with no dates are as likely to be two instruments, and all of them to be codes.
        are_repeats = len(labs) > 2 or len({row.date for row in rows}) > 1
        if are_repeats and labs != everyone and not labs <= declared:
            suspects.append(", ".join(sorted(labs)))
    for names in dict.fromkeys(suspects):
        yield (
            f"{names} look like one laboratory's repeats, and yet each has a vote; name them all "
            "as the pilot, or keep all but one out."
        )
