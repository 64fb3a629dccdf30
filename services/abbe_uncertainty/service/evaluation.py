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
from abbe_uncertainty.service.budget.analysis import Analysis, try_slopes
from abbe_uncertainty.service.budget.simulation import TrialsObserver
from abbe_uncertainty.service.budget.table import BudgetTable
from abbe_uncertainty.service.conformity.criteria import Criteria, NoLimitsError, criteria_for
from abbe_uncertainty.service.conformity.overall import add_verdicts
from abbe_uncertainty.service.history import add_history
from abbe_uncertainty.service.memory import Workspace, of_echo, of_texts
from abbe_uncertainty.service.plugin_faults import blamed
from abbe_uncertainty.service.steps import Steps


def evaluate(request: BudgetRequest, observer: TrialsObserver | None = None) -> Evaluation:
    """Evaluate a model, its parts or a budget table."""
    with Workspace() as workspace:
        evaluator = Evaluator(request, workspace)
        try_slopes(evaluator.analyses)
        return evaluator.evaluation(observer)


class Evaluator:
    """Propagates a request's uncertainties at once, and completes its evaluation when asked.

    In between, `try_slopes` can take the analyses of many requests together.
    """

    def __init__(self, request: BudgetRequest, workspace: Workspace) -> None:
        self._request, self._workspace = request, workspace
        self._calibration: Calibration | None = None
        self._parts: list[PartModel] = []
        self._warnings: list[str] = []
        if isinstance(request, MeasurementModel):
            self._calibration, self._parts = request.calibration, request.parts
            self._warnings = request.warnings
        self._table: BudgetTable | None = None
        self.analyses: list[Analysis] = []
        for index, part in enumerate(self._parts):
            stop_if_abandoned()
            with _as_the_caller_sees_it(self._calibration, index, part.name):
                self.analyses.append(Analysis(_by_itself(part, request), workspace))
        if not self._parts:
            with _as_the_caller_sees_it(self._calibration):
                self.analyses.append(self._analyse_whole())

    def _analyse_whole(self) -> Analysis:
        if not self._request.rows:
            return Analysis(self._request, self._workspace)
        self._table = BudgetTable(self._request)
        labels = [row.source for row in self._request.rows]
        return Analysis(self._table.as_model(), self._workspace, labels)

    def evaluation(self, observer: TrialsObserver | None = None) -> Evaluation:
        """The reply, with its statements, decisions and warnings."""
        calibration = self._calibration
        if calibration:
            self._workspace.add_reply(of_echo(calibration) + of_texts(self._warnings))
        if self._parts:
            evaluation = self._of_parts()
        else:
            with _as_the_caller_sees_it(calibration):
                evaluation = self._of_whole(observer)
        evaluation.calibration = calibration
        evaluation.warnings[:0] = self._warnings
        add_verdicts(evaluation, self._request.decision)
        if calibration and calibration.request and calibration.request.previous:
            add_history(evaluation, calibration.request)
        return evaluation

    def _of_whole(self, observer: TrialsObserver | None) -> Evaluation:
        request, table = self._request, self._table
        steps = Steps(self.analyses[0], self._workspace)
        evaluation = steps.evaluation(_criteria(request, [steps]), observer)
        if table:
            names = [row.source for row in request.rows]
            names += [each.a + each.b for each in request.correlations]
            self._workspace.add_reply(of_texts(names))
            evaluation.model, evaluation.input_correlations = "", request.correlations
            evaluation.results[0].contributions = table.lines(evaluation.results[0].contributions)
            evaluation.warnings[:0] = table.warnings
        return evaluation

    def _of_parts(self) -> Evaluation:
        """Each part gives the numbers that it would give in a request of its own."""
        all_steps = [
            Steps(analysis, self._workspace, part.name)
            for analysis, part in zip(self.analyses, self._parts, strict=True)
        ]
        criteria = _criteria(self._request, all_steps)

        whole, warnings = Evaluation(results=[]), {}
        for index, steps in enumerate(all_steps):
            stop_if_abandoned()
            with _as_the_caller_sees_it(self._calibration, index, steps.part):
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
    if not (request.decision or request.capability):
        return {}
    measurands = [each for steps in all_steps for each in steps.measurands]
    names = dict.fromkeys(each.output.name for each in measurands)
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
