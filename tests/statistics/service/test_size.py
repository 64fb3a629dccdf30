"""Large comparisons: their slices, their memory, and that they stop when the caller has left."""

import json

import numpy as np
import pytest

from abbe import limits, rpc
from abbe.errors import CancelledError, InputError, LimitError
from abbe.memory import MIB, Claim, Memory
from abbe.schema.base import parse
from abbe.schema.statistics import Comparison, ComparisonInput
from abbe.transport import footprint
from abbe.transport.wire import from_message
from abbe.work import working
from abbe_statistics.service.blinding import Names
from abbe_statistics.service.calls import handlers
from abbe_statistics.service.comparison import compare
from resources import claimed_and_taken
from support import results


def rows(measurands, labs, spread=1.0, lab="L{1}", **more):
    values = np.random.default_rng(1).normal(0, spread, (measurands, labs)).tolist()
    return [
        {"measurand": f"M{m}", "lab": lab.format(m, n), "value": x}
        | {"standard_uncertainty": 1 + n / labs}
        | more
        for m, own in enumerate(values)
        for n, x in enumerate(own)
    ]


def answer(message):
    return rpc.COMPARE.answer(handlers()[rpc.COMPARE], message)


@pytest.mark.parametrize(
    "options", [{}, {"blind_key": "k"}, {"participant": "L3x4"}, {"scores": True, "pairs": True}]
)
def test_slices_and_parts_give_what_the_whole_does(options):
    given = rows(45, 10, spread=3, lab="L{}x{}")
    given[300] |= {"include": False, "date": "2020-01-01"}
    request = {"results": given, "title": "Rings"} | options
    reply = from_message(Comparison, answer(rpc.COMPARE.request_message(**request)))
    assert reply.model_dump() == compare(parse(ComparisonInput, request)).model_dump()
    assert len(reply.laboratories) == (1 if "participant" in options else 450)


def test_faults_in_several_slices_keep_their_places(client):
    given = rows(50, 10)
    for index in (7, 200, 499):
        given[index]["standard_uncertainty"] = 0
    expected = [f"results[{index}].standard_uncertainty" for index in (7, 200, 499)]
    for send in (client.compare, lambda request: answer(rpc.COMPARE.request_message(**request))):
        with pytest.raises(InputError) as refusal:
            send({"results": given})
        assert [each.field for each in refusal.value.violations] == expected


def test_a_fault_in_a_later_slice_names_its_row(client):
    lines = [f"M{n // 5},L{n % 5},{n % 7},{int(n != 432)}\n" for n in range(500)]
    with pytest.raises(InputError, match=r"row 434 \(L2\), column 'u'"):
        client.compare(("measurand,lab,value,u\n" + "".join(lines)).encode())


def test_the_check_ends_once_the_faults_are_many():
    with pytest.raises(InputError) as refusal:
        list(rpc.RESULTS.checked(ComparisonInput, {"results": [{}] * 100_000}))
    assert len(refusal.value.violations) == 601
    assert "only the first 600 were checked" in refusal.value.violations[1].message


def test_too_many_results_are_refused_before_any_is_checked():
    with pytest.raises(LimitError, match="results: 500,001 results are past the limit of 500,000"):
        rpc.RESULTS.checked(ComparisonInput, {"results": [{}] * (limits.RESULTS + 1)})


def test_a_long_request_comes_back_whole(client):
    request = {"title": "Rings", "results": rows(45, 10)}
    assert json.loads(client.document("comparisons", request, "request")) == request


DEMANDING = {
    "many measurands": {"results": rows(300, 1)},
    "many warnings": {"results": rows(40, 2, spread=100, lab="x" * 900 + "{}é{}")},
    "blind laboratories": {"results": rows(10, 100, lab="L{}x{}"), "blind_key": "k"},
    "pairs": {"results": rows(1, 100), "pairs": True},
    "exclusions": {"results": rows(1, 100, spread=50)},
    "subsets": {"results": rows(1, 60, spread=4), "exclusion": "largest_subset"},
    "advice": {"results": rows(1, 60), "advice": True},
    "median": {"results": rows(1, 20), "estimator": "median"},
    "bootstrap": {
        "results": rows(1, 20, dof=3),
        "estimator": "dersimonian_laird",
        "bootstrap": True,
    },
    "Bayes": {"results": rows(1, 60, spread=4), "estimator": "hierarchical_laplace"},
    "link": {
        "results": rows(
            1, 150, link_deviation=0, link_uncertainty=1, link_reference_uncertainty=0.01
        )
    },
}


@pytest.mark.parametrize("name", DEMANDING)
def test_the_claim_covers_the_memory(name):
    message = rpc.COMPARE.request_message(**DEMANDING[name])
    answer(message)  # What it imports is no part of the request.
    claimed, peak = claimed_and_taken(lambda: answer(message))
    assert peak < claimed + footprint.of_message(message, "results") < 3 * peak + 32 * MIB


def test_the_limit_of_results_fits_one_process():
    message = rpc.COMPARE.request_message(results=rows(100, 30))
    with working(lambda: True, claim := Claim(memory := Memory(2**31))):
        answer(message)
    each = (claim.peak + footprint.of_message(message, "results")) / len(message.results)
    assert each * limits.RESULTS < memory.for_large


def test_pairs_of_long_labels_are_refused_before_they_are_made():
    message = rpc.COMPARE.request_message(results=rows(1, 500, lab="x" * 1990 + "{1}"), pairs=True)
    refused = pytest.raises(LimitError, match=r"pairs: this would take .* shorten the labels")
    with working(lambda: True, Claim(Memory(2**31))), refused:
        answer(message)


@pytest.mark.parametrize(
    ("request_", "function"),
    [
        (DEMANDING["median"] | {"trials": 10**7}, "simulated_variances"),
        (DEMANDING["bootstrap"] | {"trials": 10**7}, "simulated_variances"),
        (DEMANDING["Bayes"], "_at"),
        (DEMANDING["many measurands"], "_evaluated"),
    ],
)
def test_abandoned_work_stops_where_it_is(request_, function):
    looks = iter(range(50))
    checked = parse(ComparisonInput, request_)
    with working(lambda: next(looks, None) is not None), pytest.raises(CancelledError) as stopped:
        compare(checked)
    assert function in [entry.name for entry in stopped.traceback]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("by ptb2", "ptb"),
        ("x_PTB", "PTB"),
        ("PTBs and aPTB and 2PTB", ""),
        ("at Tübitak.", "Tübitak"),
        ("(NMI (B))", "NMI (B)"),
    ],
)
def test_a_name_is_found_in_any_case_but_not_within_a_word(text, found):
    assert Names(["PTB", "TÜBİTAK", "NMI (B)"]).first_in(text) == found


def test_a_participant_sees_its_own_summary_alone():
    request = {"results": results([0, 1, 2], [1, 1, 1]), "participant": "L2"}
    (summary,) = compare(parse(ComparisonInput, request)).laboratories
    assert (summary.lab, summary.largest_en) == ("L2", pytest.approx(0.5 * 1.5**0.5))
