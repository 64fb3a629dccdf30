"""Correlations, drift, loops and links: closed forms, and the coverage that simulation finds."""

import numpy as np
import pytest
from pytest import approx

from abbe.schema.statistics import ComparisonInput
from abbe_statistics.comparison import compare
from support import results, warned

U = np.array([1.0, 1.5, 0.7, 2.0, 1.2, 0.9])
DATES = ["2020-01-01", "2020-07-01", "2021-03-01", "2022-01-01", "2022-09-01", "2024-01-01"]
YEARS = (np.array(DATES, dtype="datetime64[D]") - np.datetime64("2022-01-01")).astype(
    float
) / 365.25
RUNS = 1500


def run(rows, **options):
    return compare(ComparisonInput(results=rows, exclusion="none", **options))


def test_two_correlated_results():
    pair = [{"lab_a": "L0", "lab_b": "L1", "r": 0.25}]
    (found,) = run(results([0, 4], [1, 2]), correlations=pair, pairs=True).measurands
    assert (found.reference_value, found.standard_uncertainty**2) == approx((0.5, 3.75 / 4))
    assert (found.chi2, found.pairs[0].en) == approx((4, -1))


def test_drift_is_the_weighted_line():
    x = np.array([1, 0, 3, 2, 6, 5])
    (found,) = run(results(x, U, date=DATES), drift=True).measurands
    (reference,) = found.references
    since = (
        YEARS + (np.datetime64("2022-01-01") - np.datetime64(reference.date)).astype(float) / 365.25
    )
    line, covariance = np.polyfit(since, x, 1, w=1 / U, cov="unscaled")
    assert (reference.drift, reference.reference_value) == approx(line)
    assert (reference.drift_uncertainty, reference.standard_uncertainty) == approx(
        np.sqrt(covariance.diagonal())
    )


def test_the_pilots_repeats_show_drift_only_by_their_repeatability():
    columns = {"date": ["2020-01-01", "2024-01-01", None], "include": [True, False, True]}
    rows = results([0, 1, 0.5], [1, 1, 1], ["P", "P", "B"], **columns)
    blunt = run(rows, pilot=["P"])
    assert not blunt.measurands[0].stability[0].significant and warned(
        blunt, "taken as independent"
    )
    sharp = run(
        [row | {"repeatability": 0.1} for row in rows], pilot=["P"], instability_from_pilot=True
    )
    (found,) = sharp.measurands
    assert (found.stability[0].drift, found.stability[0].drift_uncertainty) == approx(
        (0.25, 0.02**0.5 / 4)
    )
    assert warned(sharp, "reference value is constant")
    assert found.instability**2 == approx(0.5)
    assert found.results[2].expanded_uncertainty == approx(2 * (0.5 + 0.5) ** 0.5)


def test_a_common_laboratory_joins_two_loops():
    rows = results([0, 2, 10, 10], [1] * 4, ["A", "B", "A", "C"], loop=["1", "1", "2", "2"])
    apart, joined = (run(rows, repeat_correlation=r).measurands[0] for r in (0, 0.999999))
    assert [each.reference_value for each in apart.references] == approx([1, 10])
    # With A's difference of 10 exact, the loops hold three independent results: 0, 2 and 0.
    assert [each.reference_value for each in joined.references] == approx(
        [2 / 3, 10 + 2 / 3], abs=1e-5
    )
    assert joined.reference_value is None


def test_a_link_through_one_laboratory():
    columns = {
        "link_deviation": [0.4, None],
        "link_uncertainty": [0.5, None],
        "link_reference_uncertainty": [0.3, None],
    }
    (found,) = run(results([10, 12], [1, 2], **columns)).measurands
    assert (found.link.reference_value, found.link.standard_uncertainty**2) == approx((9.6, 1.16))
    linking, other = (each.linked for each in found.results)
    assert (linking.deviation, linking.expanded_uncertainty) == approx((0.4, 0.8))
    assert (other.deviation, other.expanded_uncertainty) == approx((2.4, 2 * 5.16**0.5))


def plain(dice):
    return results(dice.normal(0, U), U, include=[True] * 5 + [False])


def correlated(dice):
    z = dice.normal(size=6)
    z[1], z[5] = 0.8 * z[0] + 0.6 * z[1], 0.6 * z[2] + 0.8 * z[5]
    return results(z * U, U, include=[True] * 5 + [False])


def drifting(dice):
    return results(3 * YEARS + dice.normal(0, U), U, date=DATES, include=[True] * 5 + [False])


def looped(dice):
    z = dice.normal(size=6)
    z[3] = 0.8 * z[0] + 0.6 * z[3]
    return results(z * U + [0, 0, 0, 50, 50, 50], U, list("ABCADE"), loop=list("111222"))


def linked(dice):
    earlier_u, z = np.array([0.8, 1.1, 1.0, 2.0]), dice.normal(size=6)
    earlier = dice.normal(size=4)
    earlier[:2] = 0.8 * z[:2] + 0.6 * earlier[:2]
    earlier *= earlier_u
    deviations = earlier - np.average(earlier, weights=earlier_u**-2)
    return results(
        z * U,
        U,
        link_deviation=[*deviations[:2], *[None] * 4],
        link_uncertainty=[*earlier_u[:2], *[None] * 4],
        link_reference_uncertainty=[(earlier_u**-2).sum() ** -0.5] * 6,
    )


PAIRS = [{"lab_a": "L0", "lab_b": "L1", "r": 0.8}, {"lab_a": "L2", "lab_b": "L5", "r": 0.6}]


@pytest.mark.parametrize(
    ("experiment", "options"),
    [
        (plain, {}),
        (plain, {"estimator": "mean"}),
        (correlated, {"correlations": PAIRS}),
        (drifting, {"drift": True}),
        (looped, {"repeat_correlation": 0.8}),
        (linked, {"repeat_correlation": 0.8}),
    ],
)
def test_the_degrees_of_equivalence_cover_95_percent(experiment, options):
    dice = np.random.default_rng(1)
    rows = [row | {"measurand": str(n)} for n in range(RUNS) for row in experiment(dice)]
    en = np.array(
        [[(r.linked or r).en for r in m.results] for m in run(rows, **options).measurands]
    )
    assert np.mean(np.abs(en) <= 1) == approx(0.9545, abs=0.01)
    assert en.std(axis=0) == approx([0.5] * 6, abs=0.03)
