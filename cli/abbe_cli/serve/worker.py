"""One service in this process, alone or as a child of `abbe serve`."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from importlib import import_module

from abbe.errors import AbbeError
from abbe.heap import share_heaps
from abbe.rpc import Handlers
from abbe.schema.base import build_schemas
from abbe.settings import load_settings
from abbe.transport.logs import log_as_json


def address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def handlers_of(service: str) -> Handlers:
    handlers: Handlers = import_module(f"abbe_{service}.service.calls").handlers()
    return handlers


def settle_in() -> None:
    """Build what the first requests would wait for, and keep the collector from walking it."""
    build_schemas()
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


def run_service(service: str, host: str, port: int, announce: Callable[[int], None]) -> None:
    """Serve until a signal comes, and then let the calls under way finish."""
    from abbe.transport.serving import Server

    share_heaps()
    handlers = handlers_of(service)
    stopping = threading.Event()
    server = Server(service, handlers, address(host, port), load_settings())
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    settle_in()
    announce(server.port)
    while not stopping.wait(0.2):
        pass
    server.stop()


def _as_child(service: str, host: str, port: int) -> None:
    """Tell the parent the port, and end when the parent does, however that happens."""
    parent = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def follow_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        signal.raise_signal(signal.SIGTERM)

    threading.Thread(target=follow_parent, daemon=True).start()
    log_as_json(service, load_settings().log_level)
    try:
        run_service(service, host, port, lambda bound: print(bound, file=parent, flush=True))
    except AbbeError as error:
        print(error, file=parent, flush=True)


if __name__ == "__main__":
    _as_child(sys.argv[1], sys.argv[2], int(sys.argv[3]))
