"""The gateway finds replicas, and leaves those that do not answer."""

import os
import signal
import socket
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest
from pytest import approx

from support import Process, eventually, model, q


def doubled(http, n):
    response = http.post("/v1/budgets", json=model("y = 2*x", x=q(n, 1)))
    return response.json()["results"][0]["value"] if response.is_success else response.status_code


@contextmanager
def gateway_to(folder, address):
    settings = {"ABBE_UNCERTAINTY_ADDRESS": address, "ABBE_DEADLINE_SECONDS": 40}
    with Process(folder, "gateway", "--port", 0, env=settings) as gateway, gateway.http() as http:
        yield http


@pytest.fixture
def two_replicas(tmp_path):
    """They, and a client of their gateway."""
    with ExitStack() as processes:
        replicas = [
            processes.enter_context(Process(tmp_path, "uncertainty", "--grpc-port", 0))
            for _ in range(2)
        ]
        both = "ipv4:" + ",".join(each.addresses["uncertainty"] for each in replicas)
        yield replicas, processes.enter_context(gateway_to(tmp_path, both))


def test_two_replicas_share_the_load_and_killing_one_fails_no_request(two_replicas):
    replicas, http = two_replicas

    def send(n):
        if n == 1000:
            replicas[0].popen.kill()
        return doubled(http, n)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(send, range(2000))) == approx(range(0, 4000, 2))
    assert all(len(each.log()) > 200 for each in replicas)


def test_a_frozen_replica_swallows_no_request_and_is_used_again_once_it_wakes(two_replicas):
    """A request that stayed with it would get 504."""
    (frozen, other), http = two_replicas
    eventually(lambda: doubled(http, 1) == 2 and frozen.log() and other.log())
    os.kill(frozen.popen.pid, signal.SIGSTOP)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert list(pool.map(doubled, [http] * 40, range(40))) == approx(range(0, 80, 2))
    finally:
        os.kill(frozen.popen.pid, signal.SIGCONT)

    def is_used():
        http.headers["X-Request-ID"] = "awake"
        assert doubled(http, 1) == 2
        return any(entry.get("request_id") == "awake" for entry in frozen.log())

    eventually(is_used)


class NameServer(socket.socket):
    """DNS on loopback (RFC 1035). Once `knows` is set, every name has the address 127.0.0.1."""

    def __init__(self):
        super().__init__(socket.AF_INET, socket.SOCK_DGRAM)
        self.bind(("127.0.0.1", 0))
        self.settimeout(0.1)
        self.knows = False
        self.asked = []
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        while self.fileno() != -1:
            try:
                query, sender = self.recvfrom(512)
                self.sendto(self._answer(query), sender)
            except OSError:
                continue

    def _answer(self, query):
        question = query[12 : query.index(b"\0", 12) + 5]
        has_record = self.knows and question[-4:-2] == b"\0\1"
        flags = 0x8180 if self.knows else 0x8183  # No error, or no such name.
        record = struct.pack(">HHHIH4B", 0xC00C, 1, 1, 0, 4, 127, 0, 0, 1) if has_record else b""
        self.asked.append(time.monotonic())
        return query[:2] + struct.pack(">5H", flags, 1, has_record, 0, 0) + question + record


def test_after_a_gap_in_dns_the_next_request_finds_the_service(tmp_path, stack):
    """After 5 s with no record, gRPC itself would wait more than 3 s before it asked again."""
    port = stack.addresses["uncertainty"].rpartition(":")[2]
    with (
        NameServer() as names,
        gateway_to(tmp_path, f"dns://127.0.0.1:{names.getsockname()[1]}/abbe.test.:{port}") as http,
    ):
        eventually(lambda: doubled(http, 1) == 503 and names.asked[-1] > names.asked[0] + 4.5)
        time.sleep(0.1)
        names.knows = True
        time.sleep(1.1)
        assert doubled(http, 1) == 2
