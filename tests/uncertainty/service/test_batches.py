"""Items and parts that share a model are tried together, and each keeps its own result."""

import subprocess
import sys

from abbe.schema.uncertainty import MeasurementModel, ModelBatch
from abbe_uncertainty.service.batch import evaluate_batch
from abbe_uncertainty.service.budget.analysis import Analysis, try_slopes
from abbe_uncertainty.service.evaluation import evaluate
from abbe_uncertainty.service.memory import Workspace
from support import model, q, warned

# The variance of a² is 4a²u² + 2u⁴, so with u = 1 the terms change u by a fortieth at a = 3.14.
VALUES = [1000, 3, 500, 0.5, 3.3, 2000]
IS_CURVED = [False, True, False, True, False, False]


def square(value, **quantity):
    return model("z = b; y = k*a^2", k=q(1), b=q(0, 1), a=q(value, **quantity or {"u": 1}))


def test_each_item_has_its_own_warnings_whatever_stands_beside_it():
    others = [
        square(1, components=[{"standard_uncertainty": 0.5}] * 4),
        model("y = sqrt(a)", a=q(-1, 1)),
        square(3) | {"order": 2},
    ]
    models = [*map(square, VALUES), *others] * 7
    items = evaluate_batch(ModelBatch(items=[{"model": each} for each in models])).items
    assert [warned(item.evaluation, "left out") for item in items[:7]] == [*IS_CURVED, True]
    for item, each in zip(items, models, strict=True):
        if "sqrt" in each["model"]:
            assert "undefined" in item.errors[0].message and item.evaluation is None
        else:
            assert item.evaluation == evaluate(MeasurementModel(**each))


def test_only_slopes_that_change_by_a_fiftieth_need_the_exact_terms():
    # The slope 2a changes by 2u to either side, which together is 2u/a of it.
    with Workspace() as workspace:
        analyses = [Analysis(MeasurementModel(**square(a)), workspace) for a in (99, 101, -101)]
    try_slopes(analyses)
    assert [each.is_steady for each in analyses] == [False, True, True]


def test_an_implicit_quantity_is_steady_where_its_explicit_form_is():
    # The slope of √a changes by u/2a of itself to either side.
    for equations in (
        "y = sqrt(a)",
        "y = solve(y^2 = a, 5)",
        "t = solve(t = a, 1); y = solve(y^2 = t, 5)",
    ):
        with Workspace() as workspace:
            requests = [MeasurementModel(**model(equations, a=q(a, 1))) for a in (40, 900, 4e8)]
            analyses = [Analysis(each, workspace) for each in requests]
        try_slopes(analyses)
        assert [each.is_steady for each in analyses] == [False, True, True]


def test_a_solution_that_one_step_does_not_reach_is_not_taken_for_steady():
    # One step takes t from 0 to ±π, which is no solution, but has the same slope.
    request = model("t = solve(t + 1 - cos(t) = a, 0)", a=q(0, 3.14159))
    with Workspace() as workspace:
        analysis = Analysis(MeasurementModel(**request), workspace)
    try_slopes([analysis])
    assert analysis.is_steady is False


def test_each_part_has_its_own_warnings():
    parts = [square(value) | {"name": f"at {value}"} for value in VALUES]
    warnings = evaluate(MeasurementModel(parts=parts)).warnings
    curved = [each.partition(":")[0] for each in warnings if "left out" in each]
    assert curved == ["Part at 3", "Part at 0.5"]


def test_a_decision_with_infinite_degrees_of_freedom_needs_no_scipy():
    options = {"coverage_probability": 0.95, "decision": {"rule": "iso_14253_1", "upper_limit": 9}}
    code = f"""
import sys
from abbe import rpc
from abbe_uncertainty.service.calls import handlers
reply = handlers()[rpc.EVALUATE](rpc.EVALUATE.request(**{square(2) | options}))
print(reply.verdict, "scipy" in sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == ["undecided", "False"]
