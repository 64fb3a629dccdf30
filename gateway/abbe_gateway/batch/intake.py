"""From an upload to the calibrations that it asks for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from sys import getsizeof
from typing import Any

from abbe.batch import completed, faults_of, text_at
from abbe.errors import InputError
from abbe.schema.base import parse
from abbe.schema.calibration import CalibrationRequest
from abbe.schema.common import Fault, TableReading
from abbe.schema.geometry import ArtefactDescription, CalibrationBatch
from abbe.tally import Tally
from abbe.transport import footprint
from abbe.work import claim_memory, stop_if_abandoned
from abbe_gateway.exchange import Exchange
from abbe_gateway.handlers.artefacts import get_artefact, list_artefacts
from abbe_gateway.query import Query
from abbe_gateway.tables.upload import Upload
from abbe_gateway.threads import in_thread
from abbe_gateway.uploads import is_table, read_upload
from abbe_gateway.worksheets.reading.defaults import read_defaults_file
from abbe_gateway.worksheets.reading.equipment import Piece
from abbe_gateway.worksheets.reading.findings import show_reading, warnings_of
from abbe_gateway.worksheets.reading.placing import as_fault, placed
from abbe_gateway.worksheets.reading.requests import Draft
from abbe_gateway.worksheets.reading.worksheet import Worksheet

_JOB_BYTES = 6000
"""A job, and the one fault that it keeps once it is settled."""
_PIECE_BYTES = 120
"""The place of a piece of the batch's equipment in one job, and its two indices."""
_FAULT_BYTES = 600
"""Without its texts."""


@dataclass
class Job:
    """One calibration of a batch."""

    request: Any
    """With the defaults, its equipment and the options of the call. It is not checked yet."""
    place: Callable[[Fault], Fault]
    """Gives a fault of the request the place that it has in the upload."""
    faults: list[Fault] = field(default_factory=list)
    """Why it will not be evaluated, each with its place."""
    warnings: list[str] = field(default_factory=list)

    @property
    def certificate_number(self) -> str:
        return text_at(self.request, "certificate", "number")

    @property
    def part_count(self) -> int:
        """One for a gauge that has no parts."""
        parts = self.request.get("parts") if isinstance(self.request, dict) else None
        return len(parts) if parts and isinstance(parts, list) else 1

    @cached_property
    def footprint(self) -> int:
        """The bytes that its request takes once it is checked."""
        return footprint.of_data(self.request)

    def checked(self) -> CalibrationRequest | None:
        """The request, if it is well formed. Otherwise the job has its faults afterwards."""
        if self.faults:
            return None
        try:
            return parse(CalibrationRequest, self.request)
        except InputError as error:
            self.faults = [self.place(fault) for fault in faults_of(error)]
            return None

    def settle(self) -> None:
        """Once its faults are reported, one is enough to mark it. It may have had a hundred."""
        del self.faults[1:]


@dataclass
class Intake:
    jobs: list[Job]
    warnings: list[str]
    reading: TableReading | None = None


async def take_in(exchange: Exchange) -> Intake:
    """Only a fault in what all the calibrations share is refused here."""
    content = await exchange.receive(takes_defaults=True)
    query, defaults = exchange.query, exchange.defaults
    if not await in_thread(is_table, content, query.file):
        return await in_thread(_from_json, content, defaults, query)
    return await take_in_worksheet(exchange, content, defaults)


async def take_in_worksheet(exchange: Exchange, content: bytes, defaults: bytes | None) -> Intake:
    """From a workbook or a text table, with its file of defaults if it has one."""
    query, upload = exchange.query, Upload()
    with upload.located():
        worksheet = await in_thread(Worksheet, content, defaults, query.file, upload)
        installed = [each.name for each in (await list_artefacts(exchange)).artefacts]
        names = await in_thread(worksheet.artefacts, installed)
        artefacts = [await get_artefact(exchange, name) for name in names]
        jobs = await in_thread(_from_worksheet, worksheet, artefacts, query, upload)
    upload.finish()
    return Intake(jobs, upload.warnings, upload.reading)


def _from_json(content: bytes, defaults: bytes | None, query: Query) -> Intake:
    upload = read_upload(content, query.file)
    if "calibrations" not in upload.data:
        raise InputError("calibrations", "this field is required; give a list of requests")
    if defaults is not None:
        for name, stated in read_defaults_file(defaults, query.file.encoding, upload.warnings):
            if stated and upload.data.get(name):
                raise InputError(
                    name, "both the batch and the file of defaults have it; remove one"
                )
            upload.data[name] = stated or upload.data.get(name, stated)
    return Intake(jobs_of(parse(CalibrationBatch, upload.data), query), upload.warnings)


def _from_worksheet(
    worksheet: Worksheet, artefacts: list[ArtefactDescription], query: Query, upload: Upload
) -> list[Job]:
    drafts, pieces = worksheet.drafts(artefacts), worksheet.pieces
    show_reading(drafts, pieces, upload)
    data = {
        "calibrations": [draft.request for draft in drafts],
        "equipment": [piece.data for piece in pieces],
    }
    jobs = jobs_of(parse(CalibrationBatch, data), query)
    return [_in_its_rows(job, draft, pieces) for job, draft in zip(jobs, drafts, strict=True)]


def _in_its_rows(job: Job, draft: Draft, pieces: list[Piece]) -> Job:
    """The job, with the cells that its faults lie in."""
    ids = {text_at(each, "id") for each in job.request.get("equipment", [])}
    used = [piece for piece in pieces if piece.id in ids]
    found = [*draft.gauge.faults, *(fault for piece in used for fault in piece.faults)]
    faults = [as_fault(each) for each in InputError.of(found).listed()]
    faults += [
        placed(each, draft, pieces) for each in (*map(as_fault, draft.unplaced), *job.faults)
    ]

    def place(fault: Fault) -> Fault:
        return placed(job.place(fault), draft, pieces)

    return Job(job.request, place, faults, [] if faults else warnings_of(draft, used))


def jobs_of(batch: CalibrationBatch, query: Query) -> list[Job]:
    """A job for each calibration, in order."""
    claim_memory(_JOB_BYTES * len(batch.calibrations))
    jobs, tally = [], Tally("calibrations", "send fewer at a time")
    for whole in completed(batch):
        stop_if_abandoned()
        job = Job(whole.request, whole.placed, whole.faults)
        if query.options and isinstance(job.request, dict):
            try:
                job.request = query.merged_into(_own_blocks(job.request))
            except InputError as error:
                job.faults += faults_of(error)
        tally.add(_own_bytes(job, batch.defaults) + _PIECE_BYTES * len(whole.borrowed))
        jobs.append(job)
    return jobs


def _own_bytes(job: Job, defaults: object) -> int:
    """Its faults, and the objects of its request that it does not share with the defaults."""
    size = sum(_FAULT_BYTES + getsizeof(f.field) + getsizeof(f.message) for f in job.faults)
    if isinstance(job.request, dict):
        # Its equipment and its certificates are put into copies of these lists.
        size += sum(getsizeof(job.request.get(name)) for name in ("equipment", "previous"))
    pending = [(job.request, defaults)]
    while pending:
        own, shared = pending.pop()
        if isinstance(own, dict) and own is not shared:
            size += getsizeof(own)
            stated = shared if isinstance(shared, dict) else {}
            pending += [(v, stated.get(key)) for key, v in own.items() if isinstance(v, dict)]
    return size


def _own_blocks(request: dict[str, Any]) -> dict[str, Any]:
    """A copy that can take options, since its blocks may be those of the defaults."""
    return {name: dict(each) if isinstance(each, dict) else each for name, each in request.items()}
