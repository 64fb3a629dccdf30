"""The evaluation of many models."""

from collections import deque

from abbe.batch import ITEM_ERRORS, faults_of, refusal_warnings
from abbe.memory import MIB
from abbe.schema.base import parse
from abbe.schema.uncertainty import (
    EvaluationBatch,
    EvaluationItem,
    MeasurementModel,
    ModelBatch,
    ModelItem,
)
from abbe.work import stop_if_abandoned
from abbe_uncertainty.service.budget.analysis import try_slopes
from abbe_uncertainty.service.evaluation import Evaluator
from abbe_uncertainty.service.memory import Workspace, of_faults

_TOGETHER = 50
"""The most items whose slopes are tried together. More would save next to nothing."""
_BYTES_TOGETHER = 16 * MIB
"""No item joins those that take so much already."""


def evaluate_batch(batch: ModelBatch) -> EvaluationBatch:
    """Each item gives what it would give alone, and a fault in one sinks no other."""
    items: list[EvaluationItem] = []
    waiting = deque(batch.items)
    while waiting:
        with Workspace() as workspace:
            items += _evaluate_next(waiting, workspace)
    refusals = sum(item.evaluation is None for item in items)
    return EvaluationBatch(items=items, warnings=refusal_warnings(refusals, len(items)))


def _evaluate_next(waiting: deque[ModelItem], workspace: Workspace) -> list[EvaluationItem]:
    """Take as many items as go together."""
    items: list[EvaluationItem] = []
    begun = []
    while waiting and len(items) < _TOGETHER and workspace.total < _BYTES_TOGETHER:
        stop_if_abandoned()
        given = waiting.popleft()
        item = EvaluationItem(reference=given.reference, errors=given.errors)
        items.append(item)
        if not given.errors:
            try:
                model = parse(MeasurementModel, given.model or {})
                begun.append((item, Evaluator(model, workspace)))
            except ITEM_ERRORS as error:
                item.errors = faults_of(error)
    try_slopes(analysis for _, evaluator in begun for analysis in evaluator.analyses)
    for item, evaluator in begun:
        stop_if_abandoned()
        try:
            item.evaluation = evaluator.evaluation()
        except ITEM_ERRORS as error:
            item.errors = faults_of(error)
    workspace.add_reply(sum(of_faults(item.errors) for item in items))
    return items
