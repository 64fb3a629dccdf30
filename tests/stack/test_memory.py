"""Real processes stay within the 2 GiB that the manifests give each, whatever comes at once."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest
from pytest import approx

from abbe import limits, rpc
from resources import needs_proc, peaks_of, resident_mib
from support import Process, channel, eventually, model, q

pytestmark = needs_proc
GIVEN_MIB = 2048
DECISION = {"value": 0, "standard_uncertainty": 1, "upper_limit": 1, "rule": "simple"}


@pytest.fixture
def server(tmp_path):
    with Process.stack(tmp_path, env={"ABBE_DEADLINE_SECONDS": 600}) as running:
        yield running


@pytest.fixture
def http(server):
    with server.http() as session:
        session.timeout = 600
        yield session


def many_trials(outputs):
    """With 200 outputs, the trials and their sorted copy take 1.1 GiB."""
    equations = ";".join(f"y{n} = a + {n}*b" for n in range(outputs))
    return model(equations, {"monte_carlo": {"adopt": True}}, a=q(1, 1, dof=2), b=q(1, 1, dof=2))


def test_requests_that_do_not_fit_together_take_turns_and_leave_room_for_small_ones(server, http):
    with peaks_of(server) as peaks, ThreadPoolExecutor(2) as pool:
        pending = [pool.submit(http.post, "/v1/budgets", json=many_trials(200)) for _ in range(2)]
        eventually(lambda: peaks["uncertainty"] > 300, 300)
        assert http.post("/v1/decisions", json=DECISION).is_success
        assert not all(each.done() for each in pending)
        assert [len(each.result().json()["results"]) for each in pending] == [200, 200]
    assert GIVEN_MIB / 2 < peaks["uncertainty"] < GIVEN_MIB
    assert resident_mib(server.children()["uncertainty"]) < 300


def test_files_that_swell_as_they_are_read_take_turns_in_the_gateway(tmp_path):
    """Each of these 2 MB becomes 60 MB of lists, and is then too large to be checked."""
    body = b'{"value": [' + b"[[[[]]]]," * 220_000 + b"0]}"
    with (
        Process(tmp_path, "gateway", "--port", 0, env={"ABBE_MEMORY_MIB": 512}) as gateway,
        gateway.http() as http,
        ThreadPoolExecutor(12) as pool,
    ):
        before = resident_mib(gateway.popen.pid, "VmHWM")
        replies = list(pool.map(lambda _: http.post("/v1/decisions", content=body), range(12)))
        assert {each.status_code for each in replies} - {503} == {413}
        assert 50 < resident_mib(gateway.popen.pid, "VmHWM") - before < 192


def test_a_head_that_does_not_end_is_refused(tmp_path):
    with Process(tmp_path, "gateway", "--port", 0) as gateway, gateway.http() as http:
        for start, piece in [(b"GET /", b"aaaaaa"), (b"GET / HTTP/1.1\r\n", b"a: b\r\n")]:
            with socket.create_connection(("127.0.0.1", http.base_url.port), 30) as connection:
                connection.sendall((start + piece * limits.HEAD_BYTES)[: limits.HEAD_BYTES + 1])
                assert b"past the limit of 128 KiB" in connection.recv(1000)
        for _ in range(3):  # On one connection.
            assert http.get("/healthz", headers={"x-long": "a" * 60_000}).is_success


def test_a_refused_file_leaves_no_memory_behind(server, http):
    pid = server.popen.pid
    before = resident_mib(pid)
    body = b'{"shape": "circle", "points": [' + b"[[0]]," * 700_000 + b"0]}"
    assert http.post("/v1/fits", content=body).status_code == 422
    assert resident_mib(pid, "VmHWM") > before + 100
    eventually(lambda: resident_mib(pid) < before + 30, 20)


def test_a_budget_of_19_000_lines_is_printed_within_500_mib(server, http):
    total = "+".join(f"x{n}" for n in range(100))
    equations = f"s = {total};" + ";".join(f"y{n} = {n + 2}*s" for n in range(190))
    request = model(equations, **{f"x{n}": q(n, 0.1 + n / 1000) for n in range(100)})
    assert len(json.dumps(request)) < 15_000
    with peaks_of(server) as peaks:
        response = http.post("/v1/budgets?format=pdf", json=request)
    assert response.is_success, response.text
    assert peaks["reporting"] < 500


def test_a_comparison_takes_under_2_5_kb_a_result_in_all_processes_together(server, http):
    def compare(measurands):
        values = np.random.default_rng(1).normal(size=(measurands, 30))
        rows = (f"M{m},L{n},{values[m, n]:.3f},1\n" for m, n in np.ndindex(values.shape))
        with peaks_of(server) as peaks:
            response = http.post(
                "/v1/comparisons", content="measurand,lab,value,u\n" + "".join(rows)
            )
        assert len(response.json()["measurands"]) == measurands
        return sum(peaks.values()) * 2**20

    before = compare(10)
    assert 0 < (compare(1500) - before) / 45_000 < 2500


def test_what_could_never_fit_is_refused_and_names_the_setting(tmp_path):
    with Process.stack(tmp_path, env={"ABBE_MEMORY_MIB": 512}) as server, server.http() as http:
        response = http.post("/v1/budgets", json=many_trials(200))
        (fault,) = response.json()["errors"]
        assert (response.status_code, fault["field"]) == (413, "monte_carlo.trials")
        assert "160 MiB" in fault["message"] and "ABBE_MEMORY_MIB" in fault["message"]
        assert http.post("/v1/budgets", json=many_trials(2)).json()["results"][1][
            "value"
        ] == approx(2, abs=0.1)


def test_large_messages_from_many_grpc_callers_stay_with_them_until_there_is_room(tmp_path):
    """Together they are 750 MiB."""
    message = rpc.VERIFY_CERTIFICATE.request_message(content=bytes(15 * 2**20)).SerializeToString()
    settings = {"ABBE_MEMORY_MIB": 640, "ABBE_MAX_REQUESTS": 200}
    with (
        Process(tmp_path, "reporting", "--grpc-port", 0, env=settings) as server,
        channel(server.addresses["reporting"]) as connection,
    ):
        verify = connection.unary_unary(rpc.VERIFY_CERTIFICATE.path)
        calls = [verify.future(message, 300) for _ in range(50)]
        codes = {each.code() for each in calls}
        assert codes - {grpc.StatusCode.UNAVAILABLE} == {grpc.StatusCode.INVALID_ARGUMENT}
        assert resident_mib(server.popen.pid, "VmHWM") < 640
