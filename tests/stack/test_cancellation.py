"""When an HTTP caller hangs up, its work stops in whichever process has it."""

import json
import os
import signal
import socket
from contextlib import ExitStack, contextmanager

import httpx
import numpy as np
import pytest

from abbe_thread_gauge.cases.published import M64X6
from resources import cpu_seconds, family, needs_proc
from support import Process, eventually, is_running, model, q

pytestmark = needs_proc
THREAD = {"artefact": "thread_gauge", "measurement": M64X6}


def trials():
    long = "y = " + "+".join(f"sin({n}*x)" for n in range(1, 200))
    return json.dumps(model(long, {"monte_carlo": {"trials": 10**7}}, x=q(1, 1)))


def points():
    directions = np.random.default_rng(1).normal(size=(300_000, 3))
    on_a_sphere = 20 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    request = {"shape": "sphere", "criterion": "minimum_zone"}
    return json.dumps(request | {"points": on_a_sphere.round(4).tolist()})


def long_budget():
    total = "+".join(f"x{n}" for n in range(100))
    equations = f"s = {total};" + ";".join(f"y{n} = {n + 2}*s" for n in range(190))
    return json.dumps(model(equations, **{f"x{n}": q(1, 0.1) for n in range(100)}))


def table(measurands, labs):
    rows = (f"M{m},L{n},{n % 7},1\n" for m in range(measurands) for n in range(labs))
    return "measurand,lab,value,u\n" + "".join(rows)


WORK = {
    "trials": ("budgets", trials, "uncertainty"),
    "a fit": ("fits", points, "geometry"),
    "a comparison": (
        "comparisons?estimator=median&trials=5000000",
        lambda: table(1, 300),
        "statistics",
    ),
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Process.stack(tmp_path_factory.mktemp("abandoned")) as running:
        yield running


@contextmanager
def waiting_for(server, route, body, name):
    """A caller that hangs up at the end of the block."""
    content = body.encode()
    head = f"POST /v1/{route} HTTP/1.1\r\nHost: x\r\nX-Request-ID: {name}\r\n"
    with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port)) as connection:
        connection.sendall(f"{head}Content-Length: {len(content)}\r\n\r\n".encode() + content)
        yield connection


def until_it_works(pid, seconds):
    before = cpu_seconds(pid)
    eventually(lambda: cpu_seconds(pid) > before + seconds, 100)


def outcomes(server, name, process):
    return [
        entry["status"]
        for entry in server.log()
        if (entry.get("request_id"), entry["process"]) == (name, process) and "status" in entry
    ]


@pytest.mark.parametrize("kind", WORK)
def test_a_service_stops_its_work(server, kind):
    """It is held until the gateway has seen the caller go, so that it cannot finish first."""
    route, body, service = WORK[kind]
    pid = server.children()[service]
    try:
        with waiting_for(server, route, body(), service):
            until_it_works(pid, 0.1)
            os.kill(pid, signal.SIGSTOP)
        assert eventually(lambda: outcomes(server, service, "gateway")) == [499]
    finally:
        os.kill(pid, signal.SIGCONT)
    assert eventually(lambda: outcomes(server, service, service)) == ["CANCELLED"]
    assert "Traceback" not in server.log_file.read_text()


def test_the_typesetter_of_a_long_document_is_ended(server):
    pid = server.children()["reporting"]
    with waiting_for(server, "budgets?format=pdf", long_budget(), "document"):
        (typesetter,) = eventually(lambda: family(pid)[1:])
    assert eventually(lambda: outcomes(server, "document", "reporting")) == ["CANCELLED"]
    assert not is_running(typesetter) and family(pid) == [pid]


def test_abandoned_trials_leave_the_cores_to_a_batch(server):
    with ExitStack() as callers:
        for _ in range(4):
            callers.enter_context(waiting_for(server, "budgets", trials(), "four"))
        until_it_works(server.children()["uncertainty"], 0.7)
    with server.http() as http:
        batch = http.post("/v1/calibrations/batch", json={"calibrations": [THREAD] * 2})
    assert [item["errors"] for item in batch.json()["items"]] == [[], []]
    eventually(lambda: len(outcomes(server, "four", "uncertainty")) == 4)
    assert outcomes(server, "four", "uncertainty") == ["CANCELLED"] * 4


def test_the_gateway_stops_reading_a_table_and_frees_its_memory(server):
    with waiting_for(server, "comparisons", table(15_000, 30), "table"):
        until_it_works(server.popen.pid, 0.7)
    assert eventually(lambda: outcomes(server, "table", "gateway")) == [499]
    assert outcomes(server, "table", "statistics") == []
    with server.http() as http:
        eventually(lambda: "\nabbe_memory_claimed_bytes 0.0\n" in http.get("/metrics").text)


@pytest.mark.parametrize("kind", ["text/csv", "multipart/form-data; boundary=b"])
def test_a_caller_that_leaves_in_the_midst_of_its_body_is_logged_as_such(server, kind):
    name = f"half-{len(kind)}"
    head = f"POST /v1/comparisons HTTP/1.1\r\nHost: abbe\r\nX-Request-ID: {name}\r\n"
    head += f"Content-Type: {kind}\r\nContent-Length: 1000\r\n\r\n"
    url = httpx.URL(server.url)
    with socket.create_connection((url.host, url.port)) as connection:
        connection.sendall(f"{head}--b\r\n".encode())
    assert eventually(lambda: outcomes(server, name, "gateway")) == [499]


def test_a_zip_file_that_nobody_takes_is_not_printed_to_its_end(server, example):
    ring = example("ring")
    gauges = [
        ring | {"certificate": ring["certificate"] | {"number": f"Z-{n}"}} for n in range(400)
    ]
    body = json.dumps({"calibrations": gauges})
    with waiting_for(server, "calibrations/batch?format=zip", body, "zip") as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 200")
    eventually(lambda: outcomes(server, "zip", "gateway"))
    with server.http() as http:
        eventually(lambda: "\nabbe_memory_claimed_bytes 0.0\n" in http.get("/metrics").text)
    assert 0 < outcomes(server, "zip", "reporting").count("OK") < 100
    assert "Traceback" not in server.log_file.read_text()


def test_a_caller_that_takes_nothing_of_its_reply_is_given_up(tmp_path, stack):
    settings = {
        "ABBE_UNCERTAINTY_ADDRESS": stack.addresses["uncertainty"],
        "ABBE_DEADLINE_SECONDS": 10,
    }
    total = "+".join(f"x{n}" for n in range(100))
    equations = f"s = {total};" + ";".join(f"y{n} = {n + 2}*s" for n in range(100))
    inputs = {f"x{n}": q(1, 0.1, description="long " * 400) for n in range(100)}
    with (
        Process(tmp_path, "gateway", "--port", 0, env=settings) as gateway,
        waiting_for(
            gateway, "budgets", json.dumps(model(equations, **inputs)), "stalled"
        ) as connection,
    ):
        assert connection.recv(100).startswith(b"HTTP/1.1 200")
        assert eventually(lambda: outcomes(gateway, "stalled", "gateway")) == [499]
