"""The uncertainty of a model's result: by the GUM, and by Monte Carlo."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict, Unpack, overload

from abbe.errors import InputError
from abbe.schema.uncertainty import Evaluation
from abbe_uncertainty.library.arguments import given, in_library_terms
from abbe_uncertainty.library.request import Draft, groups_of
from abbe_uncertainty.library.results import Budget, Simulation, budgets_of, simulation_of
from abbe_uncertainty.model.compilation import Array
from abbe_uncertainty.monte_carlo.intervals import Interval
from abbe_uncertainty.monte_carlo.plan import Sampling
from abbe_uncertainty.service.budget.analysis import Analysis
from abbe_uncertainty.service.budget.simulation import TrialsObserver
from abbe_uncertainty.service.memory import Workspace
from abbe_uncertainty.service.steps import Steps

Outputs = Sequence[str] | Mapping[str, str]
Correlations = Mapping[tuple[str, str], float]
Rounding = Literal["nearest", "up"]

_MONTE_CARLO_ARGUMENTS = {
    "monte_carlo": "model",
    "monte_carlo.adopt": "model",
    "monte_carlo.trials": "trials",
    "monte_carlo.adaptive": "adaptive",
    "monte_carlo.seed": "seed",
    "monte_carlo.sampling": "sampling",
    "monte_carlo.interval": "interval",
    "monte_carlo.significant_digits": "significant_digits",
}


# The overloads only tell a type checker that `outputs` makes the result a dict.
class _Options(TypedDict, total=False):
    correlations: Correlations | None
    simultaneous: Sequence[Sequence[str]] | None
    coverage_probability: float | None
    rounding: Rounding


class _BudgetOptions(_Options, total=False):
    coverage_factor: float | None
    order: int


class _SimulationOptions(_Options, total=False):
    trials: int | None
    seed: int
    interval: Interval
    adaptive: bool
    significant_digits: int
    sampling: Sampling


@overload
def budget(
    model: str, inputs: Mapping[str, Any], *, unit: str = "", **options: Unpack[_BudgetOptions]
) -> Budget: ...
@overload
def budget(
    model: str, inputs: Mapping[str, Any], *, outputs: Outputs, **options: Unpack[_BudgetOptions]
) -> dict[str, Budget]: ...
def budget(
    model: str,
    inputs: Mapping[str, Any],
    *,
    unit: str = "",
    outputs: Outputs | None = None,
    correlations: Correlations | None = None,
    simultaneous: Sequence[Sequence[str]] | None = None,
    coverage_probability: float | None = None,
    coverage_factor: float | None = None,
    order: int = 1,
    rounding: Rounding = "nearest",
) -> Budget | dict[str, Budget]:
    """The result of a model with its uncertainty budget, by the GUM (JCGM 100).

    `model` is an expression such as "a*b", or equations such as "area = a*b". Each of the `inputs`
    is a tuple (value, standard_uncertainty) or (value, standard_uncertainty, dof); an exact number,
    or text such as "6 mm"; or a dict of a quantity's fields, such as {"readings": [...]} or
    {"value": 0, "half_width": 0.5, "unit": "um"}.

    `unit` is that of the result. With `outputs`, a list of names or a dict of names and units, the
    answer is a dict of results. `correlations` is like {("a", "b"): 0.5}, and `simultaneous` lists
    the groups of inputs that were read together. The coverage is 95.45 % unless it is stated.

    A result's `statement` and `warnings` are worked out when either is first read.
    """
    draft = Draft(model, inputs, unit, outputs, correlations)
    options = given(
        simultaneous=groups_of(simultaneous, inputs),
        coverage_probability=coverage_probability,
        coverage_factor=coverage_factor,
        order=order,
        rounding=rounding,
    )
    analysis = _analysis(draft, options)
    results = budgets_of(analysis, _Reply(draft, analysis))
    if outputs is None:
        return results[analysis.model.outputs[0].name]
    return results


@overload
def simulate(
    model: str, inputs: Mapping[str, Any], *, unit: str = "", **options: Unpack[_SimulationOptions]
) -> Simulation: ...
@overload
def simulate(
    model: str,
    inputs: Mapping[str, Any],
    *,
    outputs: Outputs,
    **options: Unpack[_SimulationOptions],
) -> dict[str, Simulation]: ...
def simulate(
    model: str,
    inputs: Mapping[str, Any],
    *,
    unit: str = "",
    outputs: Outputs | None = None,
    correlations: Correlations | None = None,
    simultaneous: Sequence[Sequence[str]] | None = None,
    coverage_probability: float | None = None,
    trials: int | None = None,
    seed: int = 0,
    interval: Interval = "symmetric",
    adaptive: bool = False,
    significant_digits: int = 2,
    sampling: Sampling = "random",
    rounding: Rounding = "nearest",
) -> Simulation | dict[str, Simulation]:
    """The result of a model with its uncertainty by Monte Carlo (JCGM 101).

    The model and its inputs are written as for `budget`. An input with finite degrees of freedom
    is widened for them, as a t-distribution is. A million `trials` are run unless their number is
    given; an `adaptive` run stops once the `significant_digits` of u are stable. The same `seed`
    gives the same trials. With `sampling="sobol"` they are scrambled Sobol points, by default a
    fifth as many, which do as well where a few inputs dominate.
    """
    draft = Draft(model, inputs, unit, outputs, correlations)
    options = given(
        simultaneous=groups_of(simultaneous, inputs),
        coverage_probability=coverage_probability,
        rounding=rounding,
    )
    # A seed of None is refused: elsewhere it means a new seed for each run.
    options["monte_carlo"] = {"adopt": True, "seed": None} | given(
        trials=trials,
        seed=seed,
        interval=interval,
        adaptive=adaptive,
        significant_digits=significant_digits,
        sampling=sampling,
    )
    draft.arguments |= _MONTE_CARLO_ARGUMENTS
    samples: list[Array] = []
    evaluation = _evaluation(
        draft, _analysis(draft, options), lambda drawn: samples.extend(row.copy() for row in drawn)
    )
    results = {
        each.name: simulation_of(each, evaluation, own)
        for each, own in zip(evaluation.results, samples, strict=True)
    }
    if outputs is None:
        return results[evaluation.results[0].name]
    return results


class _Reply:
    """Gives the evaluation of a budget, which all its results share."""

    def __init__(self, draft: Draft, analysis: Analysis) -> None:
        self._draft, self._analysis = draft, analysis
        self._evaluation: Evaluation | None = None

    def __call__(self) -> Evaluation:
        if self._evaluation is None:
            self._evaluation = _evaluation(self._draft, self._analysis)
        return self._evaluation


def _analysis(draft: Draft, options: dict[str, Any]) -> Analysis:
    request, inputs = draft.checked(options)
    try:
        with Workspace(sends_replies=False) as workspace:
            return Analysis(request, workspace, given=inputs)
    except InputError as error:
        raise draft.refusal(error) from None


def _evaluation(
    draft: Draft, analysis: Analysis, observer: TrialsObserver | None = None
) -> Evaluation:
    """The service's reply. Only Monte Carlo can still refuse what has been analysed."""
    try:
        with Workspace(sends_replies=False) as workspace:
            evaluation = Steps(analysis, workspace).evaluation({}, observer)
    except InputError as error:
        raise draft.refusal(error) from None
    evaluation.warnings = [*draft.warnings, *map(in_library_terms, evaluation.warnings)]
    return evaluation
