"""All certificates of a batch as one zip file, which is sent while they are being printed."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Sequence
from contextlib import aclosing
from typing import Any, NamedTuple

from starlette.responses import Response, StreamingResponse

from abbe import rpc
from abbe.batch import ITEM_ERRORS, faults_of, refusal_warnings
from abbe.errors import AbbeError, BusyError, CancelledError, ForbiddenError, ServiceError
from abbe.schema.http import COUNT_HEADER, SUMMARY_NAME
from abbe.schema.reporting import MEDIA_TYPES
from abbe_gateway.batch.evaluation import (
    Item,
    as_json,
    evaluate,
    in_groups,
    kept_bytes,
    refused,
    reply_as_json,
    without_budgets,
)
from abbe_gateway.batch.intake import Intake, Job
from abbe_gateway.exchange import Exchange
from abbe_gateway.files.zip_stream import ZipStream
from abbe_gateway.threads import claim_memory, in_thread, passing_step

_GROUP = 8
_JOB_ERRORS = (*ITEM_ERRORS, BusyError, CancelledError)
"""Once the file has begun, its summary is the only place for a failure."""
_PRINTED_AT_ONCE = 4
"""Enough to keep the reporting service busy, and too few to crowd out its other callers."""


class _Printed(NamedTuple):
    item: Item
    """Without its budgets."""
    certificate: Any | None


async def certificates(exchange: Exchange, intake: Intake) -> Response:
    """A service that fails before the first certificate fails the call; a later one, its items."""
    archive = _Archive(exchange, intake)
    chunks = archive.chunks()
    first = await anext(chunks)

    async def content() -> AsyncIterator[bytes]:
        async with aclosing(chunks):
            yield first
            async for chunk in chunks:
                yield chunk

    headers = {
        "Content-Disposition": 'attachment; filename="certificates.zip"',
        COUNT_HEADER: str(len(intake.jobs)),
    }
    return StreamingResponse(content(), 200, headers, MEDIA_TYPES["zip"])


class _Archive:
    def __init__(self, exchange: Exchange, intake: Intake) -> None:
        self._exchange, self._intake = exchange, intake
        self._printers = asyncio.Semaphore(_PRINTED_AT_ONCE)
        self._file = ZipStream()

    async def chunks(self) -> AsyncGenerator[bytes]:
        """The zip file, a few certificates at a time. The summary comes last."""
        items = []
        async with aclosing(in_groups(self._print_group, self._intake.jobs, _GROUP)) as groups:
            async for group in groups:
                items += await in_thread(self._add, group)
                self._exchange.renew_deadline()
                await claim_memory(sum(kept_bytes(item) for item, _ in group))
                yield self._file.take()
        await self._add_summary(items)
        yield self._file.finish()

    async def _print_group(self, jobs: Sequence[Job]) -> list[_Printed]:
        self._exchange.renew_deadline()
        with passing_step():
            try:
                items = await evaluate(self._exchange, jobs)
            except _JOB_ERRORS as error:
                if jobs[0] is self._intake.jobs[0]:
                    raise
                return [_not_printed(job, error) for job in jobs]
            return await asyncio.gather(*map(self._print, jobs, items))

    async def _print(self, job: Job, item: Item) -> _Printed:
        if job.faults:
            return _Printed(item, None)
        try:
            async with self._printers:
                self._exchange.renew_deadline()
                certificate = await self._exchange.call(rpc.RENDER_CERTIFICATE, item.evaluation)
        except (*_JOB_ERRORS, ForbiddenError) as error:
            is_down = isinstance(error, ServiceError) and error.status == 503
            if is_down and job is self._intake.jobs[0]:
                raise
            return _not_printed(job, error)
        return _Printed(without_budgets(item), certificate)

    def _add(self, group: list[_Printed]) -> list[Item]:
        for item, certificate in group:
            if certificate:
                item.file = self._file.add(certificate.filename, certificate.content)
        return [item for item, _ in group]

    async def _add_summary(self, items: list[Item]) -> None:
        refusals = sum(not item.file for item in items)
        warnings = refusal_warnings(refusals, len(items)) + self._intake.warnings
        batch = rpc.RENDER_RESULTS_TABLE.request_message(
            items=items, warnings=warnings, document={"format": "xlsx"}
        )
        self._exchange.renew_deadline()
        try:
            sheet = await self._exchange.call(rpc.RENDER_RESULTS_TABLE, batch)
            self._file.add("summary.xlsx", sheet.content)
        except _JOB_ERRORS as error:
            warnings.append(f"There is no summary.xlsx: {error}.")
        listed = await in_thread(as_json, items)
        self._file.add(SUMMARY_NAME, reply_as_json(listed, warnings, self._intake.reading))


def _not_printed(job: Job, error: AbbeError) -> _Printed:
    job.faults = job.faults or [job.place(fault) for fault in faults_of(error)]
    return _Printed(refused(job), None)
