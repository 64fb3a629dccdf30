"""`abbe serve`, and what happens when its processes fail."""

import os
import select
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import chain

import httpx
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.reflection_pb2 import ServerReflectionRequest
from grpc_reflection.v1alpha.reflection_pb2_grpc import ServerReflectionStub

from abbe.rpc import SERVICES
from support import K3, ROOT, Process, abbe, channel, eventually, is_running, model, pdf_pages, q

DECISION = {"value": 0, "standard_uncertainty": 1, "upper_limit": 1, "rule": "simple"}
SLOW = model(
    "y = " + "+".join(f"sin({n}*x)" for n in range(1, 200)),
    {"monte_carlo": {"trials": 10**7}},
    x=q(1, 1),
)


def in_progress(http):
    return float(http.get("/metrics").text.split("\nabbe_requests_in_progress ")[1].split()[0])


def test_the_demo_leaves_two_pdfs(tmp_path):
    done = subprocess.run(
        [sys.executable, ROOT / "examples" / "demo.py", tmp_path],
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert len(done.stdout.splitlines()) <= 35
    assert "(60.1050 ± 0.0023) mm" in done.stdout and "3520.590" in done.stdout
    assert "60.1050 +0.0020 0.0023 mm" in pdf_pages((tmp_path / "certificate.pdf").read_bytes())[0]
    assert "3520.590" in " ".join(pdf_pages((tmp_path / "comparison.pdf").read_bytes()))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_no_process_is_left_behind(tmp_path, number):
    with Process.stack(tmp_path) as server:
        children = server.children()
        assert children.keys() == SERVICES.keys() and len(set(server.addresses.values())) == 5
        assert all("127.0.0.1:" in address for address in server.addresses.values())
        server.popen.send_signal(number)
        assert server.popen.wait(60) == (-9 if number == signal.SIGKILL else 0)
    eventually(lambda: not any(map(is_running, children.values())))
    assert "Traceback" not in server.log_file.read_text()


@pytest.mark.parametrize("option", ["--port", "--grpc-port"])
def test_a_port_that_is_taken_is_named(option):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = abbe("serve", "--port", 0, "--grpc-port", 0, option, port)
    assert (done.returncode, done.stderr) == (
        4,
        f"abbe: port {port} is taken; stop what uses it, or change {option}\n",
    )


def test_a_service_alone_takes_its_port_from_either_option(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with Process(tmp_path, "statistics", "--port", port) as server:
        assert server.addresses == {"statistics": f"127.0.0.1:{port}"} and not server.log()
    with Process(tmp_path, "statistics", "--port", 8000, "--grpc-port", port) as server:
        assert server.addresses == {"statistics": f"127.0.0.1:{port}"}
        assert "--port has no effect" in server.log()[0]["message"]


def test_a_dead_service_is_named_while_the_others_go_on_and_then_comes_back(tmp_path):
    with Process.stack(tmp_path) as server, server.http() as http:
        pid = server.children()["uncertainty"]
        os.kill(pid, signal.SIGKILL)
        eventually(lambda: not is_running(pid))
        eventually(lambda: http.post("/v1/decisions", json=DECISION).status_code == 200, seconds=30)
        assert server.children()["uncertainty"] != pid
        with (
            Process(
                tmp_path,
                "gateway",
                "--port",
                0,
                env=addresses(server, uncertainty=f"unix:{tmp_path}/nobody"),
            ) as lame,
            lame.http() as other,
        ):
            for response in (other.post("/v1/decisions", json=DECISION), other.get("/readyz")):
                assert (response.status_code, response.headers["retry-after"]) == (503, "1")
                assert "uncertainty" in response.json()["detail"]
            assert other.post("/v1/comparisons", content=K3).status_code == 200


def addresses(server, **others):
    return {
        f"ABBE_{name.upper()}_ADDRESS": others.get(name, server.addresses.get(name))
        for name in SERVICES
    }


def test_a_shutdown_lets_accepted_requests_finish(tmp_path):
    request = SLOW | {"monte_carlo": {"trials": 200_000}}
    with Process.stack(tmp_path) as server, server.http() as http, ThreadPoolExecutor(6) as pool:
        pending = [pool.submit(http.post, "/v1/budgets", json=request) for _ in range(6)]
        eventually(lambda: in_progress(http) + sum(each.done() for each in pending) >= 6)
        assert not all(each.done() for each in pending)
        server.popen.terminate()
        assert [each.result().status_code for each in pending] == [200] * 6
        assert server.popen.wait(60) == 0


def test_a_shutdown_waits_for_no_health_watch_and_no_reflection_stream(tmp_path):
    never = threading.Event()
    with (
        Process(
            tmp_path, "statistics", "--grpc-port", 0, env={"ABBE_DEADLINE_SECONDS": 600}
        ) as server,
        channel(server.addresses["statistics"]) as connection,
    ):
        watch = health_pb2_grpc.HealthStub(connection).Watch(health_pb2.HealthCheckRequest())
        assert next(watch).status == health_pb2.HealthCheckResponse.SERVING
        asked = chain([ServerReflectionRequest(list_services="")], iter(never.wait, True))
        reflection = ServerReflectionStub(connection).ServerReflectionInfo(asked)
        assert next(reflection).list_services_response.service
        server.popen.terminate()
        try:
            assert next(watch).status == health_pb2.HealthCheckResponse.NOT_SERVING
            assert server.popen.wait(60) == 0
        finally:
            never.set()
            server.popen.kill()


def test_an_idle_connection_is_kept_as_long_as_is_set(tmp_path):
    def is_open_after(seconds, settings):
        with (
            Process(tmp_path, "gateway", "--port", 0, env=settings) as gateway,
            socket.create_connection(("127.0.0.1", httpx.URL(gateway.url).port)) as connection,
        ):
            connection.sendall(b"HEAD /healthz HTTP/1.1\r\nHost: x\r\n\r\n")
            assert connection.recv(4096).startswith(b"HTTP/1.1 200")
            return not select.select([connection], [], [], seconds)[0]

    assert is_open_after(6, {})
    assert not is_open_after(60, {"ABBE_KEEP_ALIVE_SECONDS": 1})


def test_a_deadline_stops_the_work_and_long_runs_starve_nothing(tmp_path):
    settings = {"ABBE_DEADLINE_SECONDS": 4, "ABBE_MAX_REQUESTS": 8}
    with (
        Process.stack(tmp_path, env=settings) as server,
        server.http() as http,
        ThreadPoolExecutor(4) as pool,
    ):
        pending = [pool.submit(http.post, "/v1/budgets", json=SLOW) for _ in range(4)]
        eventually(lambda: in_progress(http) == 4)
        assert (
            http.post("/v1/decisions", json=DECISION).is_success and http.get("/readyz").is_success
        )
        assert not any(each.done() for each in pending)
        for each in pending:
            assert (
                each.result().status_code == 504 and "uncertainty" in each.result().json()["detail"]
            )
        eventually(
            lambda: sum(entry.get("status") == "DEADLINE_EXCEEDED" for entry in server.log()) == 4
        )


def test_overload_is_answered_and_not_queued(tmp_path, stack):
    settings = addresses(stack) | {"ABBE_MAX_REQUESTS": 2}
    with (
        Process(tmp_path, "gateway", "--port", 0, env=settings) as gateway,
        gateway.http() as http,
        ExitStack() as held,
    ):
        for _ in range(2):
            connection = held.enter_context(
                socket.create_connection(("127.0.0.1", httpx.URL(gateway.url).port))
            )
            connection.sendall(
                b"POST /v1/decisions HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n"
            )
        eventually(
            lambda: http.post("/v1/decisions", json=DECISION).headers.get("retry-after") == "1"
        )
        assert http.get("/readyz").is_success and in_progress(http) == 2
        held.close()
        eventually(lambda: http.post("/v1/decisions", json=DECISION).is_success)
