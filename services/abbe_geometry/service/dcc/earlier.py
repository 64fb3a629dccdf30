"""A request's earlier calibrations: read from Abbe's DCCs, and checked against this one."""

from typing import Any

from abbe.errors import InputError, within
from abbe.schema.base import parse
from abbe.schema.calibration import CalibrationRequest
from abbe.schema.certificate import Certificate
from abbe.schema.history import PreviousCalibration
from abbe.tally import take
from abbe.work import checking
from abbe_geometry.service.dcc.recent import document_of
from abbe_geometry.service.dcc.values import evaluated

_RESULT_BYTES = 1500
"""An earlier result, as data and once it is checked."""


def earlier_calibrations(request: CalibrationRequest) -> list[PreviousCalibration]:
    """Each as if it had been typed, so that a certificate's request needs no XML."""
    earlier: list[PreviousCalibration] = []
    for index, stated in enumerate(request.previous):
        with within(f"previous[{index}]"):
            calibration = stated
            if stated.dcc:
                with within("dcc"):
                    calibration = _read(stated)
            with within("dcc" if stated.dcc else "date"):
                _check_date(calibration.date, earlier, request.certificate or Certificate())
            if request.certificate:
                _check_item(calibration, request.certificate)
        earlier.append(calibration)
    return earlier


def _read(stated: PreviousCalibration) -> PreviousCalibration:
    """What was superseded then is left out: the item went back in its later state."""
    document = document_of(stated.dcc)
    if not document.is_abbes:
        raise InputError(
            "", "it is not Abbe's, so its results have other names; state date and results instead"
        )
    results: list[dict[str, Any]] = []
    for entry in checking(document.entries):
        if entry.is_superseded or entry.must_be_named:
            continue
        take(_RESULT_BYTES)
        value, unit, spread = evaluated(entry)
        results.append(
            {
                "name": entry.label,
                "part": "" if document.has_states else entry.items[0].part,
                "value": value,
                "unit": unit.symbol,
                "expanded_uncertainty": spread.size,
                "coverage_factor": spread.coverage_factor,
                "dof": spread.dof,
            }
        )
    fields = {
        "date": document.date,
        "results": results,
        "number": stated.number or document.number,
        "serial_number": stated.serial_number or document.items[0].serial_number,
        "adjusted": stated.adjusted or any(entry.is_superseded for entry in document.entries),
    }
    return parse(PreviousCalibration, fields)


def _check_date(date: str, earlier: list[PreviousCalibration], certificate: Certificate) -> None:
    day = certificate.calibration_date
    if day and date >= day:
        raise InputError(
            "", f"{date} is not before this calibration on {day}; correct or remove it"
        )
    if any(each.date == date for each in earlier):
        raise InputError("", f"another earlier calibration is of {date} too; keep the valid one")


def _check_item(calibration: PreviousCalibration, certificate: Certificate) -> None:
    then, now = calibration.serial_number, certificate.item.serial_number
    marks = {"".join(each.split()).casefold() for each in (then, now)}
    if len(marks - {""}) > 1:
        raise InputError(
            "serial_number",
            f"that calibration was of {then!r}, and this one is of {now!r}; remove it, or state "
            "the new serial number here if the item was marked anew",
        )
