"""The JSON that is written straight from a message is that of pydantic, byte for byte."""

import json
from importlib.resources import files

import pytest

from abbe import rpc
from abbe.schema.base import parse
from abbe.transport.json_replies import json_of, json_pieces
from abbe.transport.wire import from_message, to_message
from abbe_cli.serve.worker import handlers_of
from abbe_geometry.service.host.registry import Registry
from support import APMP, K3, model, q

NOT_OVER_HTTP = {"calibration": {"request"}, "document": True}


def answer(call, request):
    if isinstance(request, dict):
        request = to_message(call.request_message, parse(call.request, request))
    return call.answer(handlers_of(call.service)[call], request)


def assert_same(call, reply):
    expected = from_message(call.reply, reply).model_dump_json(by_alias=True, exclude=NOT_OVER_HTTP)
    assert json_of(call.reply, reply).decode() == expected
    assert b"".join(json_pieces(call.reply, reply)).decode() == expected


@pytest.mark.parametrize("name", Registry().artefacts)
def test_a_calibration(example, name):
    request = example(name) | {
        "monte_carlo": {"trials": 10_000},
        "checks": [{"name": "Sauber «so»\n", "passed": False}],
    }
    assert_same(rpc.EVALUATE, answer(rpc.EVALUATE, answer(rpc.BUILD_MODEL, request)))


def test_a_calibration_with_parts_and_equipment(example):
    wires = {"id": "W", "quantity": q(3.464, 0.0002, "mm")}
    request = example(probe_diameter={"equipment": "W"})
    request |= {"equipment": [wires], "parts": [{"name": "GO", "measurement": {}}]}
    reply = answer(rpc.EVALUATE, answer(rpc.BUILD_MODEL, request))
    assert reply.calibration.equipment and reply.parts
    assert_same(rpc.EVALUATE, reply)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (rpc.EVALUATE, "budget"),
        (rpc.COMPARE, "compare"),
        (rpc.FIT_SHAPE, "fit"),
        (rpc.DECIDE, "decide"),
        (rpc.ASSESS_RISKS, "risks"),
        (rpc.FIT_CAPABILITY, "capability"),
    ],
)
def test_the_other_calls(call, name):
    request = json.loads((files("abbe.examples") / f"{name}.json").read_bytes())
    assert_same(call, answer(call, request))


@pytest.mark.parametrize("table", [K3, APMP], ids=["K3", "APMP"])
def test_a_comparison_with_its_additions(client, table):
    request = json.loads(client.document("comparisons", table, "request"))
    assert_same(rpc.COMPARE, answer(rpc.COMPARE, request | {"pairs": True, "scores": True}))


def test_a_long_list_crosses_whole_and_in_order():
    inputs = {f"x{n}": q(n, 1) for n in range(450)}
    checked = parse(rpc.EVALUATE.request, model("y = x1", **inputs))
    expected = rpc.EVALUATE.request_message(**checked.model_dump(exclude_none=True))
    assert to_message(rpc.EVALUATE.request_message, checked) == expected
