"""The evaluation of a model, of a budget table, or of all the parts of a calibration."""

from collections.abc import Iterator
from contextlib import contextmanager

from abbe.errors import InputError, Violation, no_such
from abbe.parts import gathered, in_part
from abbe.schema.calibration import Calibration, EvaluationOptions
from abbe.schema.uncertainty import (
    BudgetRequest,
    Evaluation,
    MeasurementModel,
    PartEvaluation,
    PartModel,
)
from abbe.work import stop_if_abandoned
from abbe_uncertainty.service.budget.simulation import TrialsObserver
from abbe_uncertainty.service.budget.table import BudgetTable
from abbe_uncertainty.service.conformity.criteria import Criteria, NoLimitsError, criteria_for
from abbe_uncertainty.service.conformity.overall import add_verdicts
from abbe_uncertainty.service.history import add_history
from abbe_uncertainty.service.plugin_faults import blamed
from abbe_uncertainty.service.steps import Steps


def evaluate(
    request: BudgetRequest,
    observer: TrialsObserver | None = None,
) -> Evaluation:
    """Evaluate a model, its parts or a budget table."""
    if isinstance(request, MeasurementModel):
        calibration, warnings = request.calibration, request.warnings
    else:
        calibration, warnings = None, []
    if isinstance(request, MeasurementModel) and request.parts:
        evaluation = _evaluate_parts(request)
    elif request.rows:
        with _as_the_caller_sees_it(calibration):
            evaluation = _evaluate_table(request, observer)
    else:
        with _as_the_caller_sees_it(calibration):
            steps = Steps(request)
            evaluation = steps.evaluation(_criteria(request, [steps]), observer)
    evaluation.calibration = calibration
    evaluation.warnings[:0] = warnings
    add_verdicts(evaluation, request.decision)
    if calibration and calibration.request and calibration.request.previous:
        add_history(evaluation, calibration.request)
    return evaluation


def _evaluate_table(request: BudgetRequest, observer: TrialsObserver | None) -> Evaluation:
    table = BudgetTable(request)
    steps = Steps(table.as_model(), [row.source for row in request.rows])
    evaluation = steps.evaluation(_criteria(request, [steps]), observer)
    evaluation.model, evaluation.input_correlations = "", request.correlations
    evaluation.results[0].contributions = table.lines(evaluation.results[0].contributions)
    evaluation.warnings[:0] = table.warnings
    return evaluation


def _evaluate_parts(request: MeasurementModel) -> Evaluation:
    """Each part gives the numbers that it would give in a request of its own."""
    all_steps = []
    for index, part in enumerate(request.parts):
        stop_if_abandoned()
        with _as_the_caller_sees_it(request.calibration, index, part.name):
            all_steps.append(Steps(_by_itself(part, request), part=part.name))
    criteria = _criteria(request, all_steps)

    whole, warnings = Evaluation(results=[]), {}
    for index, steps in enumerate(all_steps):
        with _as_the_caller_sees_it(request.calibration, index, steps.part):
            own = steps.evaluation(criteria, None)
        whole.results += own.results
        whole.parts.append(
            PartEvaluation(
                name=steps.part,
                model=own.model,
                correlations=own.correlations,
                input_correlations=own.input_correlations,
            )
        )
        warnings[steps.part] = own.warnings
    whole.warnings = gathered(warnings)
    return whole


def _by_itself(part: PartModel, options: EvaluationOptions) -> BudgetRequest:
    fields = {name: getattr(options, name) for name in EvaluationOptions.model_fields}
    return BudgetRequest(**fields, **{name: value for name, value in part if name != "name"})


def _criteria(request: BudgetRequest, all_steps: list[Steps]) -> Criteria:
    """What each result is judged by. A result that an option names must be one of some part."""
    measurands = [each for steps in all_steps for each in steps.measurands]
    names = [each.output.name for each in measurands]
    for field, block in (("decision", request.decision), ("capability", request.capability)):
        for name in block.results if block else []:
            if name not in names:
                raise InputError(f"{field}.results", no_such("result", name, names))
    if request.decision is None:
        return {}
    if not (isinstance(request, MeasurementModel) and request.calibration):
        return criteria_for(request.decision, measurands, checked_parts=())
    try:
        checked = {check.part for check in request.calibration.checks}
        return criteria_for(request.decision, measurands, checked)
    except NoLimitsError as error:
        # The plugin may have said why a designation gives none.
        error.violations += [Violation("", each) for each in request.warnings if "limits" in each]
        raise


@contextmanager
def _as_the_caller_sees_it(
    calibration: Calibration | None, index: int | None = None, part: str = ""
) -> Iterator[None]:
    """Whoever asks for a calibration sent a measurement, and no model."""
    try:
        yield
    except InputError as error:
        error.violations = [in_part(part, each) for each in error.violations]
        if calibration is None:
            raise
        place = "measurement" if index is None else f"parts[{index}].measurement"
        raise blamed(error, calibration, place) from None
