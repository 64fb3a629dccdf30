"""The jobs of a batch through the services, in groups, so that all of them work at once."""

import asyncio
import io
from collections import deque
from collections.abc import AsyncGenerator, Callable, Coroutine, Iterator, Sequence
from typing import Any, TypeVar

from abbe import rpc
from abbe.batch import text_at
from abbe.schema.common import Fault, TableReading
from abbe.schema.uncertainty import EvaluationItem
from abbe.transport.json_replies import json_of, object_pieces
from abbe.transport.wire import from_message
from abbe.work import claim_memory
from abbe_gateway.batch.intake import Job
from abbe_gateway.exchange import Exchange
from abbe_gateway.threads import in_thread

T = TypeVar("T")
Item = Any
"""An EvaluationItem, as a protobuf message."""

_GROUPS_UNDER_WAY = 3
_USUAL_FOOTPRINT = 200_000
"""A job whose request takes more counts as several in its group."""
_ARENA_BYTES = 4096
"""What even the smallest message takes."""
_KEPT = 20
"""The bytes of all copies of an item, for each that it has on the wire."""


async def in_groups(
    work: Callable[[Sequence[Job]], Coroutine[Any, Any, T]], jobs: Sequence[Job], size: int
) -> AsyncGenerator[T]:
    """What the work gives for each group of jobs, in order. A failure stops the rest."""
    under_way: deque[asyncio.Task[T]] = deque()
    try:
        for group in _groups(jobs, size):
            under_way.append(asyncio.create_task(work(group)))
            if len(under_way) == _GROUPS_UNDER_WAY:
                yield await under_way.popleft()
        while under_way:
            yield await under_way.popleft()
    finally:
        for task in under_way:
            task.cancel()
        await asyncio.gather(*under_way, return_exceptions=True)


def _groups(jobs: Sequence[Job], size: int) -> Iterator[list[Job]]:
    """Of `size` usual jobs, or of fewer that have parts or much data."""
    group: list[Job] = []
    weight = 0.0
    for job in jobs:
        own = max(job.part_count, job.footprint / _USUAL_FOOTPRINT)
        if group and weight + own > size:
            yield group
            group, weight = [], 0.0
        group.append(job)
        weight += own
    if group:
        yield group


async def evaluate(exchange: Exchange, jobs: Sequence[Job]) -> list[Item]:
    """An item for each job, with its evaluation or its faults."""
    message = await in_thread(_well_formed, jobs)
    reply = await exchange.call(rpc.EVALUATE_BATCH, await exchange.call(rpc.BUILD_MODELS, message))
    answers = iter(reply.items)
    items = []
    for job in jobs:
        if job.faults:
            items.append(refused(job))
            continue
        item = next(answers)
        if item.errors:
            job.faults = [job.place(from_message(Fault, each)) for each in item.errors]
            items.append(refused(job))
            continue
        for name, label in _labels(job).items():
            setattr(item, name, label)
        item.evaluation.warnings[:0] = job.warnings
        items.append(item)
    return items


def refused(job: Job) -> Item:
    """The item of a job that has faults."""
    errors = [each.model_dump(exclude_none=True) for each in job.faults]
    job.settle()
    return rpc.RENDER_RESULTS_TABLE.request_message().items.add(errors=errors, **_labels(job))


def _labels(job: Job) -> dict[str, str]:
    return {
        "reference": text_at(job.request, "reference"),
        "serial_number": text_at(job.request, "certificate", "item", "serial_number"),
        "certificate_number": job.certificate_number,
    }


def _well_formed(jobs: Sequence[Job]) -> Any:
    """A message of the requests that are well formed. The other jobs get their faults."""
    claim_memory(sum(job.footprint for job in jobs))
    accepted = [each.model_dump(exclude_none=True) for each in map(Job.checked, jobs) if each]
    return rpc.BUILD_MODELS.request_message(calibrations=accepted)


def without_budgets(item: Item) -> Item:
    """What a table of results needs. A new message, since clearing a field frees no memory."""
    if item.HasField("evaluation"):
        _clear_budgets(item.evaluation)
    return type(item).FromString(item.SerializeToString())


def _clear_budgets(evaluation: Any) -> None:
    for holder in (evaluation, *evaluation.parts):
        for name in ("model", "correlations", "input_correlations"):
            holder.ClearField(name)
    for holder in (evaluation.calibration, *evaluation.calibration.parts):
        for name in ("method", "details", "profiles"):
            holder.ClearField(name)
    evaluation.calibration.ClearField("request")
    for result in evaluation.results:
        result.ClearField("contributions")
        result.ClearField("monte_carlo")


def kept_bytes(item: Item) -> int:
    """What an item takes until the reply is sent: itself, in the table's request, and as JSON."""
    size: int = item.ByteSize()
    return _ARENA_BYTES + _KEPT * size


def as_json(items: Sequence[Item]) -> list[bytes]:
    """Each item as the HTTP API gives it."""
    return [json_of(EvaluationItem, item) for item in items]


def reply_as_json(
    items: Sequence[bytes], warnings: list[str], reading: TableReading | None
) -> bytes:
    """The whole reply around items that are JSON already, and so take little memory."""
    fields = {"items": [], "warnings": warnings, "reading": reading}
    whole = io.BytesIO()
    whole.writelines(object_pieces(fields, {"items": items}))
    return whole.getvalue()
