"""The records of the distributions and their modules agree."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from abbe.methods.distributions import DISTRIBUTIONS, Distribution
from abbe.schema.uncertainty import BudgetRequest
from abbe.source import Source
from abbe_gateway.tables.budget.distributions import read_distribution
from abbe_reporting.budget.report import budget_layout
from abbe_reporting.budget.tables import budget_rows
from abbe_uncertainty.monte_carlo import distributions
from abbe_uncertainty.service.evaluation import evaluate
from support import model, q, refused


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_draws_have_the_variance_and_the_limits_of_their_record(name):
    record, draws = DISTRIBUTIONS[name], distributions.DRAWS[name]
    source = Source("x", 1.0, name, 1.0, dof=1e6, ratio=0.4 if record.shaping else 0.0)
    values = draws.independent(source, np.random.default_rng(1), np.empty(100_000))
    assert (values.mean(), values.std()) == approx((0, 1), abs=0.015)
    if record.divisor:
        assert 0.9 * record.divisor < np.abs(values).max() <= record.divisor
    if draws.from_normal:
        reshaped = draws.from_normal(source, np.random.default_rng(2).standard_normal(100_000))
        assert stats.ks_2samp(values, reshaped).statistic < 0.01


def test_a_record_without_a_module_stops_the_import(monkeypatch):
    record = Distribution(name="parabolic", dominant_share=0.8, divisor=math.sqrt(5))
    monkeypatch.setitem(DISTRIBUTIONS, "no_module", record)
    with pytest.raises(ImportError, match="'no_module' needs both"):
        distributions._load()


def test_a_module_without_a_record_stops_the_import(monkeypatch):
    fewer = {name: each for name, each in DISTRIBUTIONS.items() if name != "arcsine"}
    monkeypatch.setattr(distributions, "DISTRIBUTIONS", fewer)
    with pytest.raises(ImportError, match="'arcsine' needs both"):
        distributions._load()


@pytest.mark.parametrize("report", [budget_layout, lambda each: list(budget_rows(each))])
def test_a_report_refuses_a_distribution_that_has_no_record(report):
    evaluation = evaluate(BudgetRequest(**model("y = x", x=q(1, 0.1))))
    evaluation.results[0].contributions[0].distribution = "rectangle"
    with refused("distribution", "did you mean 'rectangular'"):
        report(evaluation)


@pytest.mark.parametrize("name", [name for name, each in DISTRIBUTIONS.items() if each.divisor])
def test_a_table_may_name_each_bounded_distribution(name):
    assert read_distribution(DISTRIBUTIONS[name].title.capitalize()).name == name
