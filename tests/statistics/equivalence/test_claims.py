"""Claimed capabilities."""

import pytest
from pytest import approx

from abbe.errors import CancelledError
from abbe.schema.statistics import ComparisonInput
from abbe.work import working
from abbe_statistics.service.comparison import compare
from support import results, warned

DATES = ["2024-01-10", "2024-06-10", "2024-12-10"]


def run(rows, **options):
    return compare(ComparisonInput(results=rows, **options))


def one(rows, **options):
    return run(rows, **options).measurands[0]


@pytest.mark.parametrize("instability", [None, 0.5])
@pytest.mark.parametrize("included", [True, False])
def test_the_least_supported_uncertainty_brings_en_to_one(included, instability):
    def third(u):
        columns = {"include": [True, True, included], "claimed_uncertainty": [2, 1.9, 3]}
        return one(
            results([0, 0, 5], [1, 1, u], instability=[instability] * 3, **columns),
            exclusion="none",
        ).results

    first, second, far = third(1)
    assert not far.claim.supported
    assert third(far.claim.least_supported_uncertainty / 2)[2].en == approx(1)
    assert included or (first.claim.supported and not second.claim.supported)


@pytest.mark.parametrize(
    "estimator", ["dersimonian_laird", "mandel_paule", "reml", "power_moderated"]
)
def test_tau_does_not_support_a_claim(estimator):
    rows = results([0, 10, 20, 30], [1] * 4, claimed_uncertainty=[2] * 4)
    found = one(rows, estimator=estimator).results
    assert [result.claim.supported for result in found] == [False] * 4
    # The other three have the mean 10 with u² = 1/3, and so u² + 1/3 = (20/2)².
    assert found[3].claim.least_supported_uncertainty == approx(2 * (100 - 1 / 3) ** 0.5)
    assert found[3].claim.en == approx(15 / 3**0.5)


def test_a_claim_has_its_laboratorys_correlations():
    """u² + 1 − 1.6u = 3²."""
    rows = results([6, 0], [1, 1], "AB", claimed_uncertainty=[6.2, None])
    reply = run(rows, correlations=[{"lab_a": "A", "lab_b": "B", "r": 0.8}], reference_lab="B")
    claim = reply.measurands[0].results[0].claim
    assert claim.least_supported_uncertainty == approx(1.6 + 2 * 8.64**0.5)
    assert not claim.supported and warned(reply, "A (7.48)")


def test_a_claim_of_just_the_reported_uncertainty_is_supported():
    rows = results([1, 1], [0.1 + 0.2, 0.3], claimed_uncertainty=[0.6, 0.59])
    assert [result.claim.supported for result in one(rows).results] == [True, False]


def test_a_robust_mean_of_scattered_results_confirms_no_small_claim():
    """u_ref = 1.25 × 1.134 × 12.91/2 = 9.15."""
    for claimed, doubted in ((18, True), (19, False)):
        rows = results([0, 10, 20, 30], [1] * 4, claimed_uncertainty=[claimed] * 4)
        assert warned(run(rows, estimator="algorithm_a"), "cannot really confirm") == doubted


def test_a_claim_that_no_uncertainty_supports_is_not_judged():
    """The reference laboratory's own outlying repeat keeps its En, whatever its u."""
    dates = [f"2024-0{month}-01" for month in range(1, 8)]
    rows = results([0] * 6 + [7], [1] * 7, "P" * 7, date=dates, claimed_uncertainty=[2] * 7)
    reply = run(rows + results([0], [1], "A"), pilot=["P"], reference_lab="P")
    assert reply.measurands[0].results[6].claim is None and warned(reply, "was not judged")


@pytest.mark.parametrize("drift", [False, True])
def test_the_least_supported_uncertainty_in_loops_with_no_pilot(drift):
    def evaluated(u):
        rows = results([0, 1, 2, 30, 50, 51, 53], [2, 3, 2, u, 1, 2, 3], loop="1111222")
        dated = [row | {"date": f"2024-0{n + 1}-01"} for n, row in enumerate(rows)]
        dated[3]["claimed_uncertainty"] = 3
        return one(dated, exclusion="none", drift=drift).results[3]

    least = evaluated(1.5).claim.least_supported_uncertainty
    assert least > 3 and evaluated(least / 2).en == approx(1)


@pytest.mark.parametrize(
    "options",
    [
        {"correlations": [{"lab_a": "L0", "lab_b": "L1", "r": 0.5}]},
        {"estimator": "mean"},
        {"estimator": "median", "trials": 1000},
    ],
)
def test_the_search_for_the_least_uncertainty_stops_at_the_deadline(options):
    """The deadline comes after as many looks at the clock as the job needs with no claim."""
    options = options | {"exclusion": "none"}
    looks = []

    def look():
        looks.append(True)
        return True

    with working(look):
        compare(ComparisonInput(results=results([0, 10, 30], [1] * 3), **options))
    answers = iter([*looks, True, False])
    claiming = results([0, 10, 30], [1] * 3, claimed_uncertainty=[2] * 3)
    with pytest.raises(CancelledError), working(lambda: next(answers)):
        compare(ComparisonInput(results=claiming, **options))


def test_a_result_that_is_its_own_reference_value_supports_no_claim():
    rows = results([50, 0, 1], [1] * 3, "ABC", loop="122", claimed_uncertainty=[2] * 3)
    reply = run(rows)
    alone, *others = reply.measurands[0].results
    assert alone.claim is None and all(result.claim.supported for result in others)
    assert warned(reply, "A is its own reference value") and warned(reply, "loop has too few")
    assert not warned(run(results([0, 1, 0, 1], [1] * 4, loop="1122")), "loop has too few")


def test_an_instability_does_not_make_a_result_a_test_of_itself():
    columns = {"claimed_uncertainty": [2] * 3, "instability": [0.5] * 3, "loop": "122"}
    assert one(results([1, 0, 1], [1] * 3, "ABC", **columns)).results[0].claim is None
