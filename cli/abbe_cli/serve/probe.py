"""`abbe health`: whether one process answers."""

import asyncio

import httpx

from abbe.errors import ServiceError
from abbe.settings import Settings, load_settings
from abbe_cli.connection import trust_for
from abbe_gateway.remote import RemoteBackend


def probe(service: str, address: str) -> None:
    settings = load_settings()
    alive = (
        _gateway(address, settings)
        if service == "gateway"
        else asyncio.run(_service(service, address, settings))
    )
    if not alive:
        raise ServiceError(f"no {service} answers at {address}", 503)


def _gateway(address: str, settings: Settings) -> bool:
    url = f"{'https' if settings.tls_certificate else 'http'}://{address}/healthz"
    names = {"sni_hostname": settings.tls_server_name} if settings.tls_server_name else {}
    try:
        with httpx.Client(verify=trust_for(url, settings), trust_env=False) as client:
            return client.get(url, extensions=names).status_code == 200
    except (httpx.HTTPError, httpx.InvalidURL):
        return False


async def _service(service: str, address: str, settings: Settings) -> bool:
    backend = RemoteBackend(settings.model_copy(update={f"{service}_address": address}))
    try:
        return await backend.is_ready(service)
    finally:
        await backend.close()
