"""A piece of equipment, as its own DCC describes it."""

from typing import Any

from abbe.batch import references
from abbe.errors import within
from abbe.schema.base import parse
from abbe.schema.calibration import CalibrationRequest
from abbe.schema.equipment import Equipment
from abbe.tally import take
from abbe.work import stop_if_abandoned
from abbe_geometry.service.dcc.choice import chosen_entry, chosen_item
from abbe_geometry.service.dcc.document import Document
from abbe_geometry.service.dcc.items import Item
from abbe_geometry.service.dcc.recent import document_of
from abbe_geometry.service.dcc.values import Value, evaluated

_PIECE_BYTES = 6000
"""A piece with its quantity, its source and their texts."""


def read_equipment(request: CalibrationRequest) -> list[Equipment]:
    """Each piece that is used as if it had been typed, so that the attached request has no XML."""
    if not any(piece.dcc for piece in request.equipment):
        return request.equipment
    measurements = [request.measurement, *(part.measurement for part in request.parts)]
    measured_with = {named for _, named in references([{"measurement": m} for m in measurements])}
    standards = request.certificate.standards if request.certificate else []
    used = measured_with | {standard.equipment for standard in standards}
    pieces = list(request.equipment)
    for index, piece in enumerate(pieces):
        if piece.dcc and piece.id in used:
            stop_if_abandoned()
            take(_PIECE_BYTES)
            with within(f"equipment[{index}]"):
                pieces[index] = _read(piece, with_quantity=piece.id in measured_with)
    return pieces


def _read(piece: Equipment, with_quantity: bool) -> Equipment:
    with within("dcc"):
        document = document_of(piece.dcc)
    fields: dict[str, Any] = {}
    if with_quantity:
        item, entry = chosen_entry(document, piece)
        with within("dcc"):
            fields["quantity"] = _quantity(evaluated(entry), piece)
    else:
        item = chosen_item(document, piece)
    issuer = f" of {document.laboratory}" if document.laboratory else ""
    with within("dcc"):
        fields |= {
            "id": piece.id,
            "name": piece.name or item.name,
            "serial_number": piece.serial_number or _serial_number(item, document),
            "traceability": piece.traceability
            or f"Certificate {document.number}{issuer}, calibrated on {document.date}",
            "due_date": piece.due_date or document.due_date(item),
            "source": {"number": document.number, "date": document.date, "sha256": document.sha256},
        }
        return parse(Equipment, fields)


def _quantity(found: Value, piece: Equipment) -> dict[str, Any]:
    spread = found.spread
    if spread.coverage_factor is None:
        uncertainty: dict[str, Any] = {"standard_uncertainty": spread.size}
    else:
        uncertainty = {
            "expanded_uncertainty": spread.size,
            "coverage_factor": spread.coverage_factor,
            "dof": spread.dof,
        }
    if piece.dcc_components:
        uncertainty = {"components": [{"name": "calibration"} | uncertainty, *piece.dcc_components]}
    return {"value": found.value, "unit": found.unit.symbol} | uncertainty


def _serial_number(item: Item, document: Document) -> str:
    """A member of a set is known by the set's number and its own. A state is no member."""
    marks = [each.serial_number for each in item.lineage]
    if not document.has_states:
        marks.append(item.part)
    return ", ".join(dict.fromkeys(filter(None, marks)))
