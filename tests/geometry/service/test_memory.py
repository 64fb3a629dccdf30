"""Building models claims its memory first, and stops when the caller has left."""

import tracemalloc

import pytest

from abbe import rpc
from abbe.errors import CancelledError, InputError, LimitError
from abbe.memory import MIB, Claim, Memory
from abbe.schema.base import parse
from abbe.transport.wire import to_message
from abbe.work import working
from abbe_geometry.service.calls import handlers
from abbe_geometry.service.dcc import recent
from abbe_thread_gauge.cases.published import M64X6

HANDLERS = handlers()
ONE, MANY = rpc.BUILD_MODEL, rpc.BUILD_MODELS
PARTS = [{"name": f"no. {number}"} for number in range(30)]
READINGS = {"unit": "mm", "readings": [65.2993, 65.2994] * 1000}
MANY_COMPONENTS = {"value": 0, "unit": "um", "components": [{"half_width": 1}] * 90}


def thread(**measurement):
    return {"artefact": "thread_gauge", "measurement": M64X6 | measurement}


def dcc(values=1, number="C-1", end=""):
    """A certificate of wires with a list of so many values."""
    texts = {"value": "3.464 " * values, "unit": r"\milli\metre", "valueStandardMU": "0.0002"}
    lists = "".join(f"<si:{tag}XMLList>{text}</si:{tag}XMLList>" for tag, text in texts.items())
    return (
        '<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si">'
        f"<administrativeData><coreData><uniqueIdentifier>{number}</uniqueIdentifier>"
        "<endPerformanceDate>2025-08-31</endPerformanceDate></coreData><items><item/></items>"
        "</administrativeData><measurementResults><measurementResult><results><result><data>"
        f"<quantity><si:realListXMLList>{lists}</si:realListXMLList></quantity></data></result>"
        f"</results></measurementResult></measurementResults>{end}</digitalCalibrationCertificate>"
    )


def with_wires(**piece):
    return thread(probe_diameter={"equipment": "W"}) | {"equipment": [{"id": "W"} | piece]}


CALIPER = {
    "points": [{"nominal": f"{size} mm", "reading": f"{size} mm"} for size in range(25)],
    "resolution": "0.01 mm",
    "repeatability": MANY_COMPONENTS,
    "standards": MANY_COMPONENTS,
}
LARGE = {
    "batch": (MANY, {"calibrations": [thread()] * 150}),
    "shared readings": (MANY, {"defaults": thread(reading=READINGS), "calibrations": [{}] * 30}),
    "parts": (ONE, thread(reading=READINGS) | {"parts": PARTS}),
    "components at each point": (ONE, {"artefact": "caliper", "measurement": CALIPER}),
    "equipment that is named often": (
        ONE,
        thread(probe_set=[{"equipment": "W"}] * 60)
        | {"equipment": [{"id": "W", "quantity": {"unit": "mm", "readings": [3.464] * 2000}}]},
    ),
    "values in a DCC": (ONE, with_wires(dcc=dcc(8000), dcc_point="#1")),
    "elements in a DCC": (ONE, with_wires(dcc=dcc(end='<a b=""/>' * 30_000))),
}


@pytest.fixture(autouse=True)
def no_dcc_is_known():
    recent._recent.clear()


def answer(call, body, claim=None, is_wanted=lambda: True):
    request = parse(call.request, body)
    with working(is_wanted, claim):
        return HANDLERS[call](request)


def with_room_for(size):
    memory = Memory(2**31)
    memory.for_large, memory.small = size, 0
    return Claim(memory)


@pytest.mark.parametrize("name", LARGE)
def test_the_claim_covers_the_work_and_the_reply(name):
    call, body = LARGE[name]
    answer(call, body)  # So that nothing is built or loaded while the memory is traced.
    recent._recent.clear()
    claim = Claim(Memory(2**31))
    tracemalloc.start()
    try:
        to_message(call.reply_message, answer(call, body, claim)).SerializeToString()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert MIB < peak < claim.peak < 6 * peak


@pytest.mark.parametrize("name", LARGE)
def test_what_can_never_fit_is_refused(name):
    with pytest.raises(LimitError, match=r"past the limit of 2 MiB.*(send fewer|in place of)"):
        answer(*LARGE[name], with_room_for(2 * MIB))


@pytest.mark.parametrize("name", LARGE)
def test_work_stops_once_its_caller_has_left(name):
    looks = []

    def is_wanted():
        looks.append(True)
        return len(looks) < 5

    with pytest.raises(CancelledError):
        answer(*LARGE[name], is_wanted=is_wanted)
    assert len(looks) == 5


def test_a_batch_holds_only_its_replies_and_refuses_the_one_gauge_that_is_too_large():
    claim = with_room_for(4 * MIB)
    reply = answer(MANY, {"calibrations": [LARGE["values in a DCC"][1], thread()]}, claim)
    large, usual = reply.items
    assert large.errors[0].field == "equipment[0].dcc" and usual.model
    assert claim.held < MIB / 8


def test_the_dccs_that_are_kept_are_bounded_by_their_size(monkeypatch):
    monkeypatch.setattr(recent, "_MOST_BYTES", MIB)
    first, *others = (dcc(number=f"C-{number}") for number in range(6))
    kept = recent.document_of(first)
    for other in others:
        assert recent.document_of(other).number != kept.number
        assert recent.document_of(first) is kept
    assert len(recent._recent) == 4
    assert recent.document_of(dcc(3000)) is not recent.document_of(dcc(3000))


def test_a_namespace_that_would_swell_every_tag_is_refused():
    with pytest.raises(LimitError, match=r"equipment\[0\].dcc: a namespace is past the limit"):
        answer(ONE, with_wires(dcc=dcc(end=f'<a xmlns="{"n" * 301}"/>')))


def test_of_a_flood_of_faults_the_first_are_worded_and_all_are_counted():
    with pytest.raises(InputError) as caught:
        answer(ONE, thread(**{f"x{number}": 1 for number in range(600)}))
    first, remark, *others = caught.value.violations
    assert first.field == "measurement.x0" and "600 faults" in remark.message
    assert len(others) == 499


def test_a_batch_names_only_the_first_unknown_pieces_of_a_gauge():
    gauge = thread(probe_set=[{"equipment": f"W{number}"} for number in range(50)])
    (item,) = answer(MANY, {"calibrations": [gauge], "equipment": [{"id": "M"}]}).items
    assert [fault.field for fault in item.errors] == [
        f"measurement.probe_set[{number}].equipment" for number in range(10)
    ]
