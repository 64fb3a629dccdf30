"""`abbe serve`: the gateway with its four services, or one of the five alone."""

import errno
import signal
import socket
import ssl
import sys
from typing import NoReturn

from abbe.errors import InputError, ServiceError
from abbe.heap import share_heaps
from abbe.rpc import SERVICES
from abbe.settings import FIRST_GRPC_PORT, Settings, load_settings
from abbe.transport.access import check_exposure
from abbe.transport.logs import log, log_as_json
from abbe_cli.serve.supervisor import Supervisor
from abbe_cli.serve.worker import address, run_service, settle_in

_GATEWAY_PORT = 8000
_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(service: str | None, host: str, port: int | None, grpc_port: int | None) -> None:
    settings = load_settings()
    check_exposure(host, settings)
    log_as_json(service or "gateway", settings.log_level)
    # uvicorn raises a signal again once it has shut down, and the clean-up must still run then.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _leave)
    if service in SERVICES:
        own, option = _own_port(service, port, grpc_port)
        _listen(host, own, option).close()
        run_service(service, host, own, lambda bound: _say(service, address(host, bound)))
        return
    first = FIRST_GRPC_PORT if grpc_port is None else grpc_port
    ports = {name: first and first + place for place, name in enumerate(SERVICES)}
    with _listen(host, _GATEWAY_PORT if port is None else port, "--port") as listener:
        if service == "gateway":
            _gateway(
                listener, host, _reaching(settings, "127.0.0.1", ports) if grpc_port else settings
            )
            return
        for each in ports.values():
            _listen(host, each, "--grpc-port").close()
        with Supervisor(host, ports, settings.deadline_seconds) as supervisor:
            import abbe_gateway.app  # noqa: F401  While the services start.

            ports = supervisor.wait_until_up()
            for name, bound in ports.items():
                _say(name, address(host, bound))
            _gateway(listener, host, _reaching(settings, _EVERYWHERE.get(host, host), ports))


def _own_port(service: str, port: int | None, grpc_port: int | None) -> tuple[int, str]:
    """The port of a service that runs alone, and the option that sets it."""
    if grpc_port is not None:
        if port not in (None, grpc_port):
            log.warning("--port has no effect beside --grpc-port: a service has only one port")
        return grpc_port, "--grpc-port"
    if port is not None:
        return port, "--port"
    return FIRST_GRPC_PORT + list(SERVICES).index(service), "--grpc-port"


def _leave(*_: object) -> NoReturn:
    sys.exit(0)


def _say(name: str, where: str) -> None:
    print(f"{name:<12}{where}", flush=True)


def _reaching(settings: Settings, host: str, ports: dict[str, int]) -> Settings:
    return settings.model_copy(
        update={f"{name}_address": address(host, port) for name, port in ports.items()}
    )


def _listen(host: str, port: int, option: str) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ServiceError(
                f"port {port} is taken; stop what uses it, or change {option}"
            ) from None
        raise ServiceError(f"cannot listen on {address(host, port)}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _gateway(listener: socket.socket, host: str, settings: Settings) -> None:
    import uvicorn

    from abbe_cli.serve.http_protocol import BoundedHeads
    from abbe_gateway.app import create_app
    from abbe_gateway.remote import RemoteBackend

    share_heaps()
    # With keys, a browser needs no certificate. Without, a certificate is the only guard.
    client_ca = None if settings.api_keys.strip(", \n") else settings.tls_client_ca
    config = uvicorn.Config(
        create_app(RemoteBackend(settings), settings),
        log_config=None,
        access_log=False,
        server_header=False,
        http=BoundedHeads,
        ws="none",
        timeout_keep_alive=settings.keep_alive_seconds,
        timeout_graceful_shutdown=int(settings.deadline_seconds) + 1,
        ssl_certfile=settings.tls_certificate,
        ssl_keyfile=settings.tls_key,
        ssl_ca_certs=str(client_ca) if client_ca else None,
        ssl_cert_reqs=ssl.CERT_REQUIRED if client_ca else ssl.CERT_NONE,
    )
    try:
        config.load()
    except ssl.SSLError as error:
        raise InputError(
            "", "ABBE_TLS_CERTIFICATE and ABBE_TLS_KEY are not a pair in PEM"
        ) from error
    settle_in()
    scheme = "https" if settings.tls_certificate else "http"
    _say("gateway", f"{scheme}://{address(host, listener.getsockname()[1])}")
    uvicorn.Server(config).run([listener])
