import contextlib
import random
from typing import get_args

import pytest
from pytest import approx

from abbe.errors import InputError, LimitError
from abbe.schema.statistics import Estimator, Exclusion
from support import APMP, K3, K4, refused, results, warned

THREE = results([1, 2, 3], [1, 1, 1])


def test_the_published_comparisons_get_the_warnings_that_they_deserve(client):
    assert warned(
        client.compare(K3), "angle block 5°, deviation: with 2 results the Birge ratio is 1.92"
    )
    assert not warned(client.compare(K3), "30', deviation: with 2 results")
    assert warned(client.compare(K4), "plug 7.5 mm, diameter, middle: PTB carries 90 %")
    assert warned(client.compare(APMP), "SASO-NMCC reports 28.52")


def test_l_k4_has_its_26_exclusions_and_too_many_large_en(client):
    comparison = client.compare(K4)
    assert sum(lab.excluded_count for lab in comparison.laboratories) == 26
    smd = next(lab for lab in comparison.laboratories if lab.lab == "SMD")
    assert smd.excluded_count == 7
    assert comparison.en_above_one_share > 0.15 and warned(comparison, "about 5 % are expected")


@pytest.mark.parametrize(
    ("value", "cause"), [(10_000, "decimal point"), (-10, "sign"), (0.3937, "inches")]
)
def test_a_blunder_is_named_with_its_likely_cause(client, value, cause):
    assert warned(client.compare({"results": results([10, 10.001, value], [0.001] * 3)}), cause)


def test_a_single_result_does_not_sink_the_rest(client):
    comparison = client.compare({"results": results([1, 2, 3], [1] * 3, measurand=["a", "a", "b"])})
    assert [(m.evaluable, m.reference_value) for m in comparison.measurands] == [
        (True, 1.5),
        (False, None),
    ]
    assert warned(comparison, "b: not evaluable")


def test_units_are_converted_to_the_first(client):
    rows = results([25.4, 1], [2.54, 0.1], unit=["mm", "in"])
    (found,) = client.compare({"results": rows}).measurands
    assert (found.reference_value, found.standard_uncertainty) == approx((25.4, 2.54 / 2**0.5))


def test_a_large_offset_loses_no_digits(client):
    rows = results([1000, 1000.00003, 1000.00006], [1e-5] * 3)
    assert client.compare({"results": rows}, exclusion="none").measurands[0].chi2 == approx(18)


@pytest.mark.parametrize(
    ("table", "field", "words"),
    [
        (
            "A,1,1,mm\nPTB,2,0,mm",
            "standard_uncertainty",
            "row 3 (PTB), column 'u': the uncertainty of PTB is 0",
        ),
        ("A,1,1,mm\nPTB,2,-1,mm", "standard_uncertainty", "row 3 (PTB)"),
        ("PTB,1,1,mm\nPTB,2,1,mm", "lab", "row 3 (PTB), column 'lab': PTB occurs twice"),
        ("A,1,1,mm\nPTB,2,1,deg", "unit", "row 3 (PTB)"),
        ("A,1,1,mm\nPTB,2,1,", "unit", "row 3 (PTB)"),
    ],
)
def test_a_bad_row_is_refused_with_its_row_and_laboratory(client, table, field, words):
    with refused(f"results[1].{field}", words):
        client.compare(f"lab,value,u,unit\n{table}".encode())


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"correlations": ["L0;L1;0.9", "L0;L2;0.9", "L1;L2;-0.9"]}, "correlations"),
        ({"correlations": ["L0;L9;0.5"]}, "correlations[0].lab_b"),
        ({"correlations": ["L0;L1;0.5"], "estimator": "reml"}, "estimator"),
        ({"correlations": ["L0;L1;0.5"], "exclusion": "largest_subset"}, "exclusion"),
        ({"estimator": "reference_lab"}, "reference_lab"),
        ({"drift": True}, "results[0].date"),
        ({"pilot": "nobody"}, "pilot"),
    ],
)
def test_options_that_cannot_hold_are_refused(client, options, field):
    with refused(field):
        client.compare({"results": THREE}, **options)


def test_too_many_laboratories_are_refused(client):
    with refused("results[500]", "limit of 500", LimitError):
        client.compare({"results": results(range(501), [1] * 501)})


def test_a_thousand_measurands_of_thirty_laboratories(client):
    table = "\n".join(f"m{m},L{n},{m + n % 3},1" for m in range(1000) for n in range(30))
    comparison = client.compare(f"measurand,lab,value,u\n{table}".encode())
    assert [each.reference_value for each in comparison.measurands] == approx(range(1, 1001))


def test_blind_codes_change_no_number_and_follow_from_the_key(client):
    open_, blind, other = (
        client.compare(K4, estimator="median", trials=1000, blind_key=k) for k in ("", "a", "b")
    )
    names = {each.code: each.lab for each in blind.codes}
    assert blind.codes != other.codes
    for plain, coded in zip(open_.measurands, blind.measurands, strict=True):
        assert [r.lab for r in coded.results] == sorted(r.lab for r in coded.results)
        assert {names[r.lab]: r.en for r in coded.results} == approx(
            {r.lab: r.en for r in plain.results}, abs=0.05
        )


def test_under_blind_codes_a_refusal_finds_its_row_and_no_label_names_a_laboratory(client):
    with refused("results[2].lab", "row 4 (PTB)"):
        client.compare(b"lab,value,u\nPTB,1,1\nNPL,1,1\nPTB,2,1", blind_key="x")
    with refused("title", "names PTB"):
        client.compare(K4, blind_key="x", title="Piloted by PTB")


def test_a_loop_keeps_its_last_pair(client):
    rows = results([0, 0.5, -0.5, 10, 20], [1] * 5, loop=list("11122"))
    (found,) = client.compare({"results": rows}).measurands
    assert (found.excluded, found.consistent) == ([], False)


def test_the_rule_en_goes_by_the_en_that_is_reported(client):
    rows = results([0, 0.5, -0.5, 4], [1] * 4, instability=[3] * 4)
    assert client.compare({"results": rows}, exclusion="en").measurands[0].excluded == []


def test_a_link_through_a_discrepant_laboratory_is_doubted(client):
    link = {"link_deviation": 1, "link_uncertainty": 1, "link_reference_uncertainty": 0.3}
    rows = results([0, 0.5, -0.5, 15], [1] * 4)
    assert warned(client.compare({"results": [*rows[:3], rows[3] | link]}), "L3 is discrepant")
    repeats = [rows[0] | link | {"date": date} for date in ("2020-01-01", "2021-01-01")]
    with refused("results[1].link_deviation", "twice"):
        client.compare({"results": [*repeats, rows[1]], "pilot": ["L0"]})


def test_any_mix_of_options_is_evaluated_or_cleanly_refused(client):
    dice, evaluated = random.Random(0), 0
    columns = {
        "include": [False],
        "loop": ["1", "2"],
        "repeatability": [1e-5, 0.5],
        "claimed_uncertainty": [2],
        "instability": [1],
        "dof": [1, 5],
    }
    options = {
        "estimator": get_args(Estimator),
        "exclusion": get_args(Exclusion),
        "reference_lab": ["L0"],
        "pilot": [["L0", "L1"]],
        "repeat_correlation": [0.5, 0.999],
        "blind_key": ["x"],
    } | dict.fromkeys(["pairs", "all_estimators", "bootstrap", "drift", "scores"], (True,))
    for _ in range(600):
        count = dice.randint(1, 6)
        rows = results(
            dice.choices([0, 0, 1, 5, 1e4], k=count),
            dice.choices([1, 1, 1, 0.5, 1e-5], k=count),
            date=dice.choices(["2020-01-01", "2020-01-02", "2024-01-01"], k=count),
            **{
                name: dice.choices(pool, k=count)
                for name, pool in columns.items()
                if dice.random() < 0.15
            },
        )
        chosen = {name: dice.choice(pool) for name, pool in options.items() if dice.random() < 0.25}
        with contextlib.suppress(InputError):
            client.document(
                "comparisons",
                {"results": rows, "trials": 1000} | chosen,
                dice.choice(["html", "xlsx"]),
            )
            evaluated += 1
    assert evaluated > 300
