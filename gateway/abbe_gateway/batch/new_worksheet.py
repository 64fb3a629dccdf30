"""The route that gives a new worksheet."""

from urllib.parse import quote

from starlette.responses import Response

from abbe.errors import InputError
from abbe.schema.reporting import MEDIA_TYPES
from abbe_gateway.batch.evaluation import evaluate
from abbe_gateway.batch.intake import take_in_worksheet
from abbe_gateway.exchange import Exchange
from abbe_gateway.handlers.artefacts import get_artefact
from abbe_gateway.threads import in_thread
from abbe_gateway.worksheets.writing.workbook import worksheet_file


async def new_worksheet(exchange: Exchange) -> Response:
    """It has a decision rule, unless its examples then prove to have no limits to be judged by."""
    artefact = await get_artefact(exchange, exchange.path["name"])
    content = await in_thread(worksheet_file, artefact, "simple")
    if await _is_refused(exchange, content):
        content = await in_thread(worksheet_file, artefact, None)
    headers = {"Content-Disposition": f'attachment; filename="{quote(artefact.name)}.xlsx"'}
    return Response(content, 200, headers, MEDIA_TYPES["xlsx"])


async def _is_refused(exchange: Exchange, content: bytes) -> bool:
    try:
        intake = await take_in_worksheet(exchange, content, None)
    except InputError:
        return True
    return any(item.errors for item in await evaluate(exchange, intake.jobs))
