"""What an evaluation claims of the memory, and that it stops when its caller has left."""

import gc
import tracemalloc
import weakref
from itertools import combinations

import pytest

from abbe import rpc
from abbe.errors import CancelledError, LimitError
from abbe.memory import MIB, Claim, Memory
from abbe.schema.base import parse
from abbe.schema.uncertainty import CapabilityRequest, MeasurementModel, ModelBatch
from abbe.transport.wire import to_message
from abbe.units import parse_unit
from abbe.work import working
from abbe_uncertainty.model.cache import Cache
from abbe_uncertainty.model.compilation import Model
from abbe_uncertainty.service.batch import evaluate_batch
from abbe_uncertainty.service.capability.fit import fit_capability
from abbe_uncertainty.service.evaluation import evaluate
from support import model, q, refused


def wide(outputs, inputs, quantity, **options):
    """Each output is a sine of the sum of all inputs."""
    names = [f"x{index}" for index in range(inputs)]
    sines = "; ".join(f"y{index} = sin(s/{index + 2})" for index in range(outputs))
    return model(f"s = {'+'.join(names)}; {sines}", options, **dict.fromkeys(names, quantity))


def long(name, factors, **options):
    """A model that no other test has compiled, if the name is new."""
    return model(f"{name} = a" + "*b/c" * factors, options, **dict.fromkeys("abc", q(1, 1e-9)))


def in_parts(count):
    return q(0.01, components=[{"standard_uncertainty": 1e-4}] * count)


PAIRS = [{"a": f"x{a}", "b": f"x{b}", "r": 0.01} for a, b in combinations(range(8), 2)]
SERIES = {"readings": [0.001 * (n % 7) for n in range(500)]}
LARGE = {
    "operations": long("operations", 400),
    "curvature": long("curvature", 100, order=2),
    "lines": wide(30, 10, in_parts(10)),
    "sources": wide(1, 5, in_parts(100)),
    "second order": wide(3, 8, in_parts(50), order=2, correlations=PAIRS),
    "texts": wide(30, 20, q(0.01, 1e-4, description="𝛼" * 2000)),
    "simultaneous": wide(1, 80, SERIES, simultaneous=[[f"x{index}" for index in range(80)]]),
    "parts": {"parts": [wide(20, 2, q(1, 1e-4)) | {"name": str(n)} for n in range(10)]},
}


def claimed(work, request):
    with working(lambda: True, claim := Claim(Memory(2**31))):
        work(request)
    return claim


def traced(work, request):
    """The claim, and the most that Python and NumPy really took."""
    tracemalloc.start()
    try:
        return claimed(work, request), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("shape", LARGE)
def test_the_claim_covers_the_work_and_the_reply(shape):
    def answer(request):
        to_message(rpc.EVALUATE.reply_message, evaluate(request)).SerializeToString()

    # What is imported or built on first use belongs to no request.
    answer(parse(MeasurementModel, wide(1, 8, q(1, 0.1, dof=9), correlations=PAIRS)))
    request = parse(MeasurementModel, LARGE[shape])
    claim, peak = traced(answer, request)
    assert MIB < peak <= claim.peak


def little_memory():
    memory = Memory(2**31)
    memory.for_large = memory.small = 4 * MIB
    return working(lambda: True, Claim(memory))


@pytest.mark.parametrize(
    ("body", "field", "mend"),
    [
        (long("too_long", 1500), "model", "simplify it"),
        (LARGE["lines"], "outputs", "evaluate fewer"),
        # Neither may pass for second-order terms that cannot be had.
        (long("too_curved", 200, order=2), "model", "simplify it"),
        (wide(1, 4, in_parts(100), order=2, monte_carlo={"adopt": True}), "outputs", "components"),
    ],
)
def test_what_cannot_fit_is_refused(body, field, mend):
    with little_memory(), refused(field, mend, LimitError):
        evaluate(parse(MeasurementModel, body))


def test_a_batch_keeps_only_the_memory_of_its_replies():
    items = [{"model": long(f"item{index}", 150)} for index in range(3)]
    claim = claimed(evaluate_batch, ModelBatch(items=items))
    assert 0 < claim.held < claim.peak / 10


def test_a_batch_claims_for_its_refusals():
    items = [{"model": {"inputs": [{"name": "a"}] * 40}}] * 60
    claim, peak = traced(evaluate_batch, ModelBatch(items=items))
    assert MIB < peak <= claim.held


def test_a_sweep_keeps_no_reply_of_its_points():
    budget = wide(1, 5, in_parts(20))
    few, many = (
        claimed(fit_capability, CapabilityRequest(budget=budget, sweep="x0", lengths=lengths))
        for lengths in ([0.0, 0.1], [0.01 * n for n in range(20)])
    )
    assert many.peak == few.peak > 0


@pytest.mark.parametrize(
    ("work", "asked"),
    [
        (evaluate, MeasurementModel(**long("abandoned", 3000))),
        (evaluate, MeasurementModel(**wide(40, 3, q(1, 0.1), order=2))),
        (evaluate, MeasurementModel(**LARGE["simultaneous"])),
        (evaluate, MeasurementModel(**LARGE["parts"])),
        (evaluate_batch, ModelBatch(items=[{"model": wide(1, 2, q(1, 0.1))}] * 200)),
        (
            fit_capability,
            CapabilityRequest(budget=wide(1, 2, q(1, 0.1)), sweep="x0", lengths=[1.0, 2.0] * 50),
        ),
    ],
)
def test_work_stops_when_its_caller_has_left(work, asked):
    looks = iter([True] * 150 + [False])
    with working(lambda: next(looks), Claim(Memory(2**31))), pytest.raises(CancelledError):
        work(asked)


class Built:
    def __init__(self, size):
        self.size = size


def test_the_cache_drops_the_longest_unused_to_stay_within_its_bytes():
    cache = Cache(100)
    built = {key: weakref.ref(cache.get(key, lambda: Built(40))) for key in "abac"}
    assert [key for key, each in built.items() if each()] == ["a", "c"]


def test_what_is_too_large_for_the_cache_is_shared_only_while_it_is_used():
    cache = Cache(100)
    small = weakref.ref(cache.get("small", lambda: Built(1)))
    large = cache.get("large", lambda: Built(101))
    assert cache.get("large", lambda: Built(101)) is large
    large = weakref.ref(large)
    assert small() and not large()


def test_a_model_takes_no_more_than_its_size_and_is_freed_without_the_collector():
    text = "t = solve(t^3 + t = a, 1); y = t" + "*a/t" * 300
    inputs = (("a", parse_unit(""), True),)
    gc.disable()
    tracemalloc.start()
    try:
        built = Model(text, inputs, ())
        size, (kept, _) = built.size, tracemalloc.get_traced_memory()
        del built
        left, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert left < kept / 2 and kept < size
