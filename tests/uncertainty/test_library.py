"""The public library: published figures, the API's numbers, and what it refuses."""

import copy
import dataclasses
import doctest
import math
import pickle
import subprocess
import sys
from collections import namedtuple
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import abbe_uncertainty
from abbe.errors import AbbeError, LimitError
from abbe_uncertainty import budget, decide, simulate
from support import model, refused

SIDES = {"a": (10.0, 0.1), "b": (20.0, 0.2, 9)}
END_GAUGE = "ls + d0 + d1 + d2 - ls*(da*(th + Delta) + als*dth)"
END_GAUGE_INPUTS = {
    "ls": (50000623, 25, 18),
    "d0": (215, 5.8, 24),
    "d1": (0, 3.9, 5),
    "d2": (0, 6.7, 8),
    "als": {"value": 11.5e-6, "half_width": 2e-6},
    "th": (-0.1, 0.2),
    "Delta": {"value": 0, "half_width": 0.5, "distribution": "U-shaped"},
    "da": {"value": 0, "half_width": 1e-6, "dof": 50},
    "dth": {"value": 0, "half_width": 0.05, "dof": 2},
}
IMPEDANCE = "R = V/I*cos(phi); X = V/I*sin(phi); Z = V/I"
IMPEDANCE_INPUTS = {
    "V": {"readings": np.array([5.007, 4.994, 5.005, 4.99, 4.999]), "unit": "V"},
    "I": {"readings": (19.663, 19.639, 19.64, 19.685, 19.678), "unit": "mA"},
    "phi": {"readings": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]},
}
MIXED = {
    "a": {"value": 10, "unit": "mm", "half_width": 5, "uncertainty_unit": "um"},
    "b": {
        "readings": [2.001, 2.003, 2.002, 2.0],
        "unit": "mm",
        "components": [{"resolution": 1e-3}],
    },
}
FIGURES = "value unit standard_uncertainty expanded_uncertainty coverage_factor statement"


def figures(result, names=FIGURES):
    return [getattr(result, name) for name in names.split()]


def test_the_end_gauge_of_the_gum():
    """JCGM 100, H.1: u is 32 nm with 16 degrees of freedom, and 34 nm at second order."""
    result = budget(END_GAUGE, END_GAUGE_INPUTS, coverage_probability=0.99)
    assert (result.name, result.value, round(result.standard_uncertainty)) == ("y", 50000838, 32)
    assert (int(result.dof), round(result.coverage_factor, 2)) == (16, 2.92)
    second = budget(END_GAUGE, END_GAUGE_INPUTS, order=2)
    assert round(second.standard_uncertainty) == 34 and "second order" in repr(second)


def test_the_impedance_of_the_gum_has_three_correlated_results():
    """JCGM 100, table H.3."""
    results = budget(
        IMPEDANCE,
        IMPEDANCE_INPUTS,
        outputs=dict.fromkeys("RXZ", "ohm"),
        simultaneous=[("V", "I", "phi")],
    )
    assert [each.value for each in results.values()] == approx([127.732, 219.847, 254.26], abs=1e-3)
    uncertainties = [each.standard_uncertainty for each in results.values()]
    assert uncertainties == approx([0.071, 0.295, 0.236], abs=1e-3)
    assert results["X"].correlations == approx({"R": -0.588, "Z": 0.993}, abs=1e-3)


def test_the_sum_of_four_rectangles_of_jcgm_101():
    """9.2.3: the 95 % interval is ±3.88."""
    inputs = {name: {"value": 0, "half_width": math.sqrt(3)} for name in "abcd"}
    result = simulate("a + b + c + d", inputs, coverage_probability=0.95)
    assert (result.low, result.high, result.standard_uncertainty) == approx(
        (-3.88, 3.88, 2), abs=0.015
    )
    assert (result.trials, result.warnings) == (1_000_000, ())


def test_a_budget_has_the_numbers_of_the_api(client):
    options = {"outputs": [{"name": "y", "unit": "um"}], "rounding": "up"}
    reply = client.budget(model("y = a - b", options, **MIXED))
    result = budget("a - b", MIXED, unit="um", rounding="up")
    (expected,) = reply.results
    assert figures(result) == figures(expected) and result.dof == expected.dof
    assert list(result.warnings) == reply.warnings != []
    names = "name value standard_uncertainty sensitivity contribution share distribution"
    for own, line in zip(result.contributions.values(), expected.contributions, strict=True):
        assert figures(own, names) == figures(line, names)
        assert len(own.components) == len(line.components)


def test_a_simulation_has_the_numbers_of_the_api(client):
    options = {"trials": 50_000, "seed": 3, "interval": "shortest"}
    request = model("y = a/b", {"monte_carlo": options | {"adopt": True}}, **MIXED)
    (expected,) = client.budget(request).results
    result = simulate("a/b", MIXED, **options)
    assert figures(result) == figures(expected)
    names = "mean low high trials seed"
    assert figures(result, names) == figures(expected.monte_carlo, names)


def test_the_samples_of_several_results_stay_in_step():
    results = simulate("s = a + b; d = s - b", SIDES, outputs=["s", "d"], trials=100_000)
    total, a = results["s"].samples, results["d"].samples
    assert (total.mean(), total.std(ddof=1)) == approx(
        figures(results["s"], "mean standard_uncertainty")
    )
    assert (total - a).std() == approx(0.2 * math.sqrt(9 / 7), rel=0.02)
    assert np.corrcoef(total, a)[0, 1] == approx(results["s"].correlations["d"])


def test_a_decision_has_the_numbers_of_the_api_and_of_the_normal_distribution(client):
    stated = {"expanded_uncertainty": 0.2, "coverage_factor": 2, "rule": "four_outcomes"}
    decision = decide(np.float64(10.4), lower_limit=9.5, upper_limit=10.5, **stated)
    expected = client.decide({"value": 10.4, "lower_limit": 9.5, "upper_limit": 10.5} | stated)
    names = "verdict description lower_acceptance_limit upper_limit conformance_probability"
    assert figures(decision, names) == figures(expected, names)
    assert decision.verdict == "conditional_pass"
    assert decision.conformance_probability == approx(stats.norm.cdf(1))


def test_a_budget_is_judged_with_its_own_uncertainty_and_keeps_its_warnings():
    result = budget("x", {"x": {"value": 10, "standard_uncertainty": 0.1, "dof": 4, "unit": "mm"}})
    decision = decide(result, upper_limit=10.2, rule="guard_band")
    assert decision.upper_acceptance_limit == approx(10.2 - result.expanded_uncertainty)
    assert decision.conformance_probability == approx(stats.t.cdf(2, 4))
    assert (decision.verdict, decision.unit) == ("fail", "mm")
    assert decision.warnings == result.warnings != ()
    with pytest.raises(AbbeError, match="verdict"):
        bool(decision)


def test_correlations_are_given_by_pairs():
    result = budget("a + b", {"a": (1, 3), "b": (1, 4)}, correlations={("a", "b"): np.float32(1)})
    assert result.standard_uncertainty == approx(7)


class Series:
    def to_numpy(self):
        return np.array([1.0, 3.0])


@pytest.mark.parametrize(
    "stated",
    [
        (2, 1),
        (np.int64(2), np.float32(1), math.inf),
        (Decimal(2), Fraction(1), None),
        (np.array(2.0), 1),
        {"readings": np.ma.array([1, 3])},
        {"readings": Series()},
        {"value": 2, "expanded_uncertainty": 2, "coverage_factor": 2, "dof": np.inf},
    ],
)
def test_the_ways_to_write_an_input(stated):
    result = budget("k*y", {"y": stated, "k": 3})
    assert (result.name, result.value, result.standard_uncertainty) == ("y_", 6, approx(3))


def test_text_is_an_exact_quantity():
    result = budget("d = x + n", {"x": MIXED["a"], "n": "1 in"})
    assert (result.value, result.contributions["n"].distribution) == (approx(35.4), "exact")


class WithUnit(np.ndarray):
    unit = "mm"


@pytest.mark.parametrize(
    ("stated", "field", "words"),
    [
        ([10.0, 0.1], "", "{'readings': [...]}"),
        (np.array([10.0, 0.1]), "", "two things"),
        ((10.0,), "", "a tuple is"),
        ((1, 2, 3, 4), "", "for readings"),
        ((10.0, None), "", "its uncertainty"),
        ((math.nan, 1), ".value", "finite"),
        ((1, math.inf), ".standard_uncertainty", "finite"),
        ((1, -1), ".standard_uncertainty", "greater than"),
        ((1, 0.1, 0), ".dof", "greater than"),
        ((1, 0.1, "mm"), "", "numbers only"),
        ((1, 1j), ".standard_uncertainty", "complex"),
        (10**400, ".value", "number"),
        (True, ".value", "number"),
        (np.True_, ".value", "number"),
        (None, ".value", "give a value"),
        ("10", "", "without quotes"),
        ("ten", "", "not a quantity"),
        ({1, 2}, "", "set"),
        ({1: 2}, "", "name of a field"),
        ({"value": 1, "name": "c"}, ".name", "key"),
        ({"value": 1, "halfwidth": 1}, ".halfwidth", "half_width"),
        ({"value": 1, "unit": "mmmm"}, ".unit", "mmmm"),
        ({"readings": []}, ".value", "readings"),
        ({"readings": [1, math.nan]}, ".readings[1]", "finite"),
        ({"readings": np.ones((2, 2))}, ".readings[0]", "number"),
        ({"readings": np.array([True, False])}, ".readings[0]", "number"),
        ({"readings": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, ".readings", "masked"),
        ({"readings": np.ones(3).view(WithUnit)}, ".readings", "unit would be lost"),
    ],
)
def test_a_bad_input_is_refused_by_its_name(stated, field, words):
    with refused(f"inputs['b']{field}", words):
        budget("a*b", {"a": (1, 0.1), "b": stated})


@pytest.mark.parametrize(
    ("arguments", "field", "words"),
    [
        ({"model": lambda a, b: a * b}, "model", "as text"),
        ({"model": " "}, "model", "as text"),
        ({"model": "a*c"}, "model", "'c' is neither"),
        ({"model": "a*y"}, "model", "'y' is neither"),
        ({"model": "p = q; q = p"}, "model", "depends on itself"),
        ({"model": "p = a; q = b"}, "outputs", "outputs=['p', 'q']"),
        ({"inputs": {}}, "inputs", "a dict"),
        ({"inputs": [(1, 2)]}, "inputs", "a dict"),
        ({"inputs": {1: 2}}, "inputs[1]", "string"),
        ({"inputs": {"a b": 2}}, "inputs['a b']", "letters"),
        ({"unit": "mm"}, "unit", "a length"),
        ({"unit": None}, "unit", "string"),
        ({"unit": "mm", "outputs": ["y"]}, "unit", "each its own"),
        ({"outputs": "y"}, "outputs", "a list"),
        ({"outputs": ["z"]}, "outputs['z']", "no equation"),
        ({"correlations": np.eye(2)}, "correlations", "pairs"),
        ({"correlations": {"ab": 1}}, "correlations", "no pair"),
        ({"correlations": {("a", "b"): 2}}, "correlations[('a', 'b')]", "less than"),
        ({"correlations": {("a", "c"): 1}}, "correlations[('a', 'c')]", "not an input"),
        ({"simultaneous": [["a", "b"]]}, "simultaneous[0]", "readings"),
        ({"simultaneous": ["a", "b"]}, "simultaneous", "a list of groups"),
        ({"coverage_probability": 95}, "coverage_probability", "less than"),
    ],
)
@pytest.mark.parametrize("call", [budget, simulate])
def test_a_bad_argument_is_refused_as_it_was_written(call, arguments, field, words):
    with refused(field, words):
        call(**{"model": "a*b", "inputs": SIDES} | arguments)


@pytest.mark.parametrize(
    "options",
    [
        {"trials": 10},
        {"trials": 10**9},
        {"seed": -1},
        {"seed": None},
        {"seed": True},
        {"interval": "x"},
    ],
)
def test_a_bad_option_of_a_simulation(options):
    with refused(*options):
        simulate("a*b", SIDES, **options)


def test_limits_hold_here_too():
    with refused("model", "limit", LimitError):
        budget("a+" * 50_000 + "b", SIDES)
    endless = []
    endless.append(endless)
    with pytest.raises(LimitError):
        budget("a", {"a": {"readings": endless}})


@pytest.mark.parametrize(
    ("arguments", "field", "words"),
    [
        ({"upper_limit": None}, "upper_limit", "lower_limit, upper_limit or both"),
        ({"lower_limit": 3}, "upper_limit", "greater than lower_limit"),
        ({"lower_limit": math.nan}, "lower_limit", "finite"),
        ({"value": [1, 2]}, "value", "number"),
        ({"value": None}, "value", "required"),
        ({"rule": "strict"}, "rule", "guard_band"),
        ({"standard_uncertainty": None}, "standard_uncertainty", "give it"),
        ({"standard_uncertainty": None, "expanded_uncertainty": 1}, "coverage_factor", "add it"),
        ({"guard_band": 1}, "guard_band", "no guard band"),
        ({"value": budget("a*b", SIDES)}, "standard_uncertainty", "its own"),
        ({"value": budget("a", {"a": 1}), "standard_uncertainty": None}, "value", "no uncertainty"),
        ({"value": simulate("a*b", SIDES, trials=1000)}, "value", "normal or t"),
    ],
)
def test_a_bad_decision_is_refused(arguments, field, words):
    with refused(field, words):
        decide(
            **{"value": 1, "standard_uncertainty": 0.1, "upper_limit": 2, "rule": "simple"}
            | arguments
        )


def test_warnings_speak_of_the_library():
    assert budget("a*b", SIDES).warnings == ()
    warnings = " ".join(budget("x^2", {"x": (1, 0.5)}).warnings)
    assert "simulate()" in warnings and "monte_carlo" not in warnings
    assert "look like readings" in budget("x", {"x": (10.1, 10.2, 10.3)}).warnings[0]


def test_arguments_stay_as_they_were_and_results_are_frozen():
    inputs = copy.deepcopy(MIXED)
    result = budget("a - b", inputs)
    assert inputs == MIXED
    assert pickle.loads(pickle.dumps(result)) == result != budget("a + b", inputs)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.value = 0


def test_results_print_as_text_and_as_tables():
    result = budget("area = a*b", SIDES)
    assert repr(result).splitlines()[:2] == [
        "area = 200.0 ± 5.9 (k = 2.07, 95.45 %)",
        "u = 2.8, dof = 36",
    ]
    others = simulate("a*b", SIDES, trials=1000), decide(result, upper_limit=300, rule="simple")
    for each in (result, result.contributions["a"], *others):
        assert "<table>" in each._repr_html_()
    assert "> 99.99 %" in repr(others[1])


def test_the_example_of_the_package_runs():
    assert tuple(doctest.testmod(abbe_uncertainty)) == (0, 2)


def test_importing_it_loads_no_transport():
    code = "import sys, abbe_uncertainty; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "abbe_uncertainty.library" in loaded
    assert not {"grpc", "google.protobuf", "fastapi", "httpx"} & set(loaded)


def test_a_named_tuple_is_read_by_its_names():
    turned = namedtuple("Turned", "standard_uncertainty value")(0.1, 10)
    found = budget("a", {"a": turned})
    assert (found.value, found.standard_uncertainty) == (10, 0.1)
    with pytest.raises(AbbeError, match=r"inputs\['a'\]\.U"):
        budget("a", {"a": namedtuple("Certified", "value U k")(10, 0.1, 2)})


@pytest.mark.parametrize("stated", [(10, 0.1, "mm"), ("10 mm", "1 um")])
def test_a_tuple_with_a_unit_is_shown_the_dict(stated):
    with pytest.raises(AbbeError, match="'unit': 'mm'"):
        budget("a", {"a": stated})


def test_single_precision_is_read_as_it_prints():
    options = {"standard_uncertainty": 0.1, "upper_limit": 10.1, "rule": "simple"}
    assert decide(np.float32(10.1), **options).verdict == "pass"
    found = budget("a", {"a": {"readings": np.float32([100.0001, 100.0002, 100.0003])}})
    assert found.standard_uncertainty == approx(0.0001 / math.sqrt(3))


def test_simultaneous_readings_must_have_one_index():
    class Index(str):
        equals = str.__eq__

    def readings(labels):
        column = Series()
        column.index = Index(labels)
        return {"readings": column}

    inputs = {"a": readings("pq"), "b": readings("qp"), "c": readings("pq")}
    assert budget("a + b + c", inputs, simultaneous=[["a", "c"]]).value == 6
    with pytest.raises(AbbeError, match=r"inputs\['b'\]\.readings: its index differs"):
        budget("a + b + c", inputs, simultaneous=[["a", "b"]])


def test_a_remote_chance_of_conforming_is_not_printed_as_none():
    assert "< 0.01 %" in str(decide(10, standard_uncertainty=1, upper_limit=5, rule="simple"))


@pytest.mark.parametrize("stated", [(3, 1), (3.0, 0.0), (np.float64(-0.5), 0.25, 4), (0, 1, 2.5)])
def test_a_tuple_gives_the_budget_of_its_dict(stated):
    fields = dict(zip(("value", "standard_uncertainty", "dof"), stated, strict=False))
    by_tuple, by_dict = (
        budget("a^2 + k*b", {"k": 2, "a": each, "b": (1, 0.1)}, correlations={("a", "b"): 0.5})
        for each in (stated, fields)
    )
    assert dataclasses.asdict(by_tuple) == dataclasses.asdict(by_dict)
    line = by_tuple.contributions["a"]
    assert {type(each) for each in (line.value, line.standard_uncertainty, line.dof)} == {float}


@pytest.mark.parametrize("stated", [(1e61, 1), (1, 1e-61), (True, 1), (1, 1, 0.5), (10**400, 1)])
def test_a_tuple_is_held_to_the_limits_of_a_request(stated):
    with pytest.raises(AbbeError, match=r"^inputs\['b'\]\."):
        budget("a*b", {"a": (1, 0.1), "b": stated})


def test_too_many_tuples_are_refused():
    with refused("inputs", "limit of 500", LimitError):
        budget("x0", {f"x{index}": (1, 1) for index in range(501)})


def test_the_words_are_those_of_the_call_however_late_they_are_read():
    inputs = {"x": {"readings": [0.5, 1.5]}}
    results = budget("y = x^2; z = 10*x", inputs, outputs=["y", "z"], coverage_factor=2)
    inputs["x"]["readings"][0] = 1.5
    assert [each.statement for each in results.values()] == ["1.0 ± 2.0", "10 ± 10"]
    assert any("second-order terms" in each for each in results["z"].warnings)
    with pytest.raises(AttributeError, match="warning"):
        _ = results["y"].warning


@pytest.mark.parametrize(
    "copied", [copy.copy, dataclasses.replace, lambda each: pickle.loads(pickle.dumps(each))]
)
def test_a_copy_of_an_unread_budget_has_its_words(copied):
    fields = vars(copied(budget("x^2", {"x": (1, 0.5)})))
    assert fields["statement"] == "1.0 ± 2.0" and fields["warnings"]
