"""Thread calibrations through the five processes, beside a bare FastAPI echo of the same body."""

import asyncio
import json
import re
import socket
import statistics
import time
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path

import uvloop
from fastapi import FastAPI
from processes import abbe, running
from timing import Ratio, agree

from abbe_thread_gauge.cases.published import M64X6

CONNECTIONS = 16
BATCH = 1000
echo = FastAPI()


@echo.post("/v1/calibrations")
async def _echo(body: dict) -> dict:
    return body


def gauge(number):
    """The plug of EURAMET cg-10, 7.4.4, with a reading that is 1 nm more for each number."""
    reading = M64X6["reading"] | {"value": M64X6["reading"]["value"] + 1e-6 * number}
    return {"artefact": "thread_gauge", "measurement": M64X6 | {"reading": reading}}


def http_request(path, request):
    body = json.dumps(request).encode()
    head = f"POST {path} HTTP/1.1\r\nHost: abbe\r\nContent-Type: application/json\r\n"
    return f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body


@contextmanager
def bare():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        options = ("--fd", listener.fileno(), "--no-access-log", "--app-dir", Path(__file__).parent)
        with running("uvicorn", "throughput:echo", *options, pass_fds=[listener.fileno()]):
            yield listener.getsockname()[1]


async def load(port, requests, connections, seconds):
    """Requests a second, and the last reply. The client is this small so as to leave the cores."""
    in_turn = cycle(requests)
    start, count, reply = time.perf_counter(), 0, b""

    async def connection():
        nonlocal count, reply
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while time.perf_counter() < start + seconds:
            writer.write(next(in_turn))
            headers = await reader.readuntil(b"\r\n\r\n")
            reply = await reader.readexactly(int(re.search(rb"content-length: (\d+)", headers)[1]))
            agree(int(headers[9:12]), 200, 0)
            count += 1
        writer.close()

    await asyncio.gather(*(connection() for _ in range(connections)))
    return count / (time.perf_counter() - start), reply


def measure():
    gauges, rates = [gauge(number) for number in range(BATCH)], []
    singles = [http_request("/v1/calibrations", each) for each in gauges]
    batch = http_request("/v1/calibrations/batch", {"calibrations": gauges})
    with abbe() as (ours, _), bare() as theirs:
        for _ in range(6):
            echoed, _ = uvloop.run(load(theirs, singles, CONNECTIONS, 1))
            single, one = uvloop.run(load(ours, singles, CONNECTIONS, 2))
            batches, many = uvloop.run(load(ours, [batch], 1, 1))
            rates.append((echoed, single, BATCH * batches))
    agree(json.loads(one)["results"][1]["value"], 60.10554, 0.00051)
    for number, item in enumerate(json.loads(many)["items"]):
        agree(item["evaluation"]["results"][1]["value"], 60.10504 + 1e-6 * number, 1e-5)
    echoed, single, batched = map(statistics.median, zip(*rates[1:], strict=True))
    for what, rate, target in (("16 connections", single, 16), ("A batch of 1,000", batched, 6)):
        detail = f"{echoed:.0f} / {rate:.0f} a second"
        yield Ratio(f"{what}: the echo's throughput over it", echoed / rate, detail, at_most=target)
