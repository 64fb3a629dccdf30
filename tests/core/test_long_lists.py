"""A request that is converted in slices is the one that a whole conversion gives."""

import copy

import pytest

from abbe import rpc
from abbe.schema.base import parse
from abbe.schema.statistics import ComparisonInput
from abbe.transport.wire import from_message
from support import results

OPTIONS = {"trials": 54_321, "seed": 7, "estimator": "median", "pairs": True, "pilot": ["L0"]}


@pytest.mark.parametrize("count", [1, 200, 201, 450])
@pytest.mark.parametrize("options", [{}, OPTIONS], ids=["defaults", "options"])
def test_the_options_and_the_results_arrive_as_they_were_sent(count, options):
    included = [n % 3 > 0 for n in range(count)]
    data = options | {"results": results(range(count), [1] * count, include=included)}
    whole = parse(ComparisonInput, data)
    message = rpc.RESULTS.to_message(
        rpc.COMPARE.request_message, ComparisonInput, copy.deepcopy(data)
    )
    assert message == rpc.COMPARE.request_message(**whole.model_dump(exclude_none=True))

    received = rpc.RESULTS.from_message(rpc.COMPARE.request, message)
    expected = from_message(rpc.COMPARE.request, message)
    assert dict(received) | {"results": []} == dict(expected) | {"results": []}
    for record, row in zip(received.results, expected.results, strict=True):
        assert {name: getattr(record, name) for name, _ in row} == dict(row)
