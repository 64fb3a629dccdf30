"""What whoever signs should know of how a gauge's request was put together."""

from collections.abc import Iterator, Sequence

from abbe.work import checking, stop_if_abandoned
from abbe_gateway.tables.upload import Upload, listed
from abbe_gateway.worksheets.fields import generalised, path_text
from abbe_gateway.worksheets.reading.cells import choice
from abbe_gateway.worksheets.reading.equipment import Piece
from abbe_gateway.worksheets.reading.leftovers import warning_for_defaults, warning_for_rows
from abbe_gateway.worksheets.reading.requests import Draft, Procedure, Share

_SIDE = ("measurement", "side")


def warnings_of(draft: Draft, pieces: Sequence[Piece]) -> list[str]:
    """`pieces` are those that the gauge uses."""
    stop_if_abandoned()
    warnings, procedure = list(draft.gauge.warnings), draft.procedure
    if procedure is None:
        return warnings
    assemblies = [share.assembly for share in draft.shares]
    for path in dict.fromkeys(path for each in assemblies for path in each.unused):
        name = procedure.headings.write(path) or path_text(path)
        warnings.append(
            f"The defaults give {name!r} no value, and no column does, so it was left out."
        )

    warnings += [warning for part in draft.parts for warning in _on_the_other_side(part, procedure)]

    own = [entry for each in assemblies for entry in each.entries]
    warnings += warning_for_rows(procedure.example.left_in_rows(own))
    for piece in pieces:
        warnings += warning_for_rows(procedure.example.left_in_equipment(piece.entries))
    used = set()
    for each in assemblies:
        used |= each.used - {entry.path for entry in each.entries}
    left = [each for each in procedure.leftovers if generalised(each.path) in used]
    return warnings + warning_for_defaults(left)


def _on_the_other_side(part: Share, procedure: Procedure) -> Iterator[str]:
    """The name of a part is only printed, while its side chooses its limits."""
    row, field = part.rows[0], procedure.headings.root.at(_SIDE)
    by_name = choice(row.part, field)
    for entry in part.assembly.entries:
        if entry.path == _SIDE and by_name in field.choices and entry.value != by_name:
            yield f"The part is named {row.part}, but {entry.place} has {entry.value}; check both."


def show_reading(drafts: Sequence[Draft], pieces: Sequence[Piece], upload: Upload) -> None:
    """Add to the reply's reading which rows are one gauge, and what was assumed."""
    rows = sum(len(draft.gauge.rows) for draft in drafts)
    upload.confirm(
        f"Rows of gauges: {rows}. Gauges: {len(drafts)}. Pieces of equipment: {len(pieces)}."
    )
    for draft in checking(drafts):
        first, *others = draft.gauge.rows
        if others:
            numbers = listed([str(row.line.number) for row in draft.gauge.rows])
            name = first.serial_number or first.certificate_number or first.reference
            upload.confirm(f"The rows {numbers} are one gauge, {name[:80]}.")
        for path in (path for share in draft.shares for path in share.assembly.repeated):
            upload.assume(
                f"Where {path_text(generalised(path))} has repeated readings, their scatter was "
                "added to its stated uncertainty."
            )
    for piece in pieces:
        for fault in piece.faults[:1]:
            upload.warn(f"The equipment {piece.id!r} cannot be used: {fault.message}.")
