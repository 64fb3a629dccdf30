"""The batch's route, in each of its formats."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import aclosing

from starlette.responses import Response

from abbe import rpc, work
from abbe.batch import faults_of, refusal_warnings
from abbe.errors import InputError
from abbe.schema.common import Fault
from abbe_gateway.batch.archive import certificates
from abbe_gateway.batch.evaluation import (
    Item,
    as_json,
    evaluate,
    in_groups,
    kept_bytes,
    reply_as_json,
    without_budgets,
)
from abbe_gateway.batch.intake import Intake, Job, take_in
from abbe_gateway.exchange import JSON, Exchange, warnings_header
from abbe_gateway.files.dcc_files import DccFiles
from abbe_gateway.tables.upload import listed
from abbe_gateway.threads import claim_memory, in_thread, passing_step

_GROUP = 50


async def calibrate_batch(exchange: Exchange) -> Response:
    """The results or the certificates of many calibrations; or, unevaluated, their requests."""
    intake = await take_in(exchange)
    await in_thread(_add_certificates, intake.jobs, DccFiles(exchange.certificates))
    kind = exchange.query.format
    if kind == "request":
        return await in_thread(_requests, intake)
    for sharing, clash in _numbers_used_twice(intake.jobs):
        if kind != "zip":
            intake.warnings.append(f"The {clash}, so a zip file would have none of them.")
            continue
        fault = Fault(field="certificate.number", message=f"the {clash}; give each its own")
        for job in sharing:
            job.faults.append(job.place(fault))
    if kind == "zip":
        return await certificates(exchange, intake)
    return await _results(exchange, intake)


async def _results(exchange: Exchange, intake: Intake) -> Response:
    is_json = exchange.query.format == "json"

    async def results_of(jobs: Sequence[Job]) -> tuple[list[bytes], list[Item]]:
        """Only what the reply needs is kept of each group."""
        with passing_step():
            items = await evaluate(exchange, jobs)
            texts = await in_thread(as_json, items) if is_json or exchange.query.with_reply else []
            items = [] if is_json else [without_budgets(item) for item in items]
        await claim_memory(2 * sum(map(len, texts)) + sum(map(kept_bytes, items)))
        return texts, items

    texts, items = [], []
    async with aclosing(in_groups(results_of, intake.jobs, _GROUP)) as groups:
        async for more_texts, more_items in groups:
            texts += more_texts
            items += more_items
    refusals = sum(bool(job.faults) for job in intake.jobs)
    warnings = refusal_warnings(refusals, len(intake.jobs)) + intake.warnings

    async def reply() -> Response:
        content = await in_thread(reply_as_json, texts, warnings, intake.reading)
        return Response(content, media_type=JSON)

    if is_json:
        return await reply()
    batch = rpc.RENDER_RESULTS_TABLE.request_message(items=items, warnings=warnings)
    return await exchange.document(rpc.RENDER_RESULTS_TABLE, batch, reply)


def _add_certificates(jobs: Sequence[Job], files: DccFiles) -> None:
    for job in jobs:
        try:
            job.request = files.put_into(job.request)
        except InputError as error:
            job.faults += map(job.place, faults_of(error))


def _requests(intake: Intake) -> Response:
    """A batch with no defaults. A request that is not well formed is null."""
    texts = []
    for job in intake.jobs:
        work.stop_if_abandoned()
        with work.borrowed_memory(job.footprint):
            request = job.checked()
            texts.append(json.dumps(request.model_dump(exclude_defaults=True) if request else None))
        job.settle()
        work.claim_memory(4 * len(texts[-1]))  # The text, joined, wrapped and encoded.
    content = f'{{"calibrations": [{", ".join(texts)}]}}'
    return Response(content, 200, warnings_header(intake.warnings), JSON)


def _numbers_used_twice(jobs: Sequence[Job]) -> Iterator[tuple[list[Job], str]]:
    """All that share a number, since nothing tells which has the right to it. Drafts may."""
    places = defaultdict(list)
    for place, job in enumerate(jobs, 1):
        number = "".join(job.certificate_number.split()).casefold()
        if number and job.request["certificate"].get("draft") is not True:
            places[number].append(place)
    for sharing in places.values():
        if len(sharing) == 1:
            continue
        those = [jobs[place - 1] for place in sharing]
        which, number = listed([str(place) for place in sharing]), those[0].certificate_number
        yield those, f"calibrations {which} share the certificate number {number!r}"
