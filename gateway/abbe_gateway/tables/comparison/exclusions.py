"""Results that a remark or a note keeps out of the reference value. Only a column does so."""

import re
from collections.abc import Sequence

from abbe.work import checking
from abbe_gateway.files.grid import Line
from abbe_gateway.tables.comparison.rows import Found
from abbe_gateway.tables.notes import text_of
from abbe_gateway.tables.upload import Upload

_OF_EXCLUSION = re.compile(
    r"exclu(?!siv)|withdrawn|(?<!no )outlier|omitted|rejected|for info"
    r"|not (?:incl|used|taken|counted|contribut|(?:in|part of) (?:the )?(?:\w*crv|ref|mean))"
    r"|nicht (?:ber|einb|verw|im )|ausgeschl|ausrei[sß]|non (?:incl|reten)|no inclu",
    re.IGNORECASE,
)
_FOOTNOTE_MARK = re.compile(r"[*†‡]+|\(?[a-z\d]\)|[¹²³⁴⁵⁶⁷⁸⁹]")
_SHORTEST_NAME = 2
"""A note may well have the word "A", or a number, without naming that laboratory."""
_MOST_NOTES = 20
"""Each is compared with every result, so further ones only get the warning."""
_ADD_A_COLUMN = "add a column include with yes and no"


def speaks_of_exclusion(text: str) -> bool:
    return bool(_OF_EXCLUSION.search(text))


def check_exclusions(
    notes: Sequence[Line], found: Sequence[Found], kept: set[int], upload: Upload
) -> None:
    """Refuse an included result that its label or a note keeps out. Warn of any other such note."""
    counted = [each for each in checking(found) if _counts_by_default(each, kept)]
    for each in checking(counted):
        if speaks_of_exclusion(lab := each.result["lab"]):
            row = each.line.number
            each.line.refuse(
                "", f"{lab!r} may be kept out; {_ADD_A_COLUMN}, or set keep_rows to {row}"
            )
    of_exclusion = [note for note in checking(notes) if speaks_of_exclusion(text_of(note))]
    for note in of_exclusion[:_MOST_NOTES]:
        if meant := _result_meant_by(note, counted):
            note.refuse(
                "",
                f"this note may keep {meant.result['lab']!r} out; {_ADD_A_COLUMN}, or set the "
                f"option skip_rows to {note.number} if it counts",
            )
    for note in checking(of_exclusion):
        upload.warn(
            f"Row {note.number} speaks of results that are left out. A note is not read; keep "
            "them out with a column include."
        )


def _counts_by_default(each: Found, kept: set[int]) -> bool:
    has_a_flag = "include" in each.view.columns or "exclude" in each.view.columns
    return not (has_a_flag or each.line.number in kept)


def _result_meant_by(note: Line, found: Sequence[Found]) -> Found | None:
    """One that has the note's mark, that the note names, or that stands under it."""
    text = text_of(note)
    mark = _FOOTNOTE_MARK.match(text)
    words = {word for word in re.findall(r"\w+", text) if not word.isdecimal()}
    for each in checking(found):
        lab, value = each.result["lab"], each.view.columns["value"].label_in(each.line)
        has_the_mark = mark and (lab.endswith(mark[0]) or value.endswith(mark[0]))
        is_named = len(lab) >= _SHORTEST_NAME and lab in words
        if has_the_mark or is_named or each.section is note:
            return each
    return None
