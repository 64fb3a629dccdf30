"""The evaluation of many models."""

from abbe.batch import ITEM_ERRORS, faults_of, refusal_warnings
from abbe.schema.base import parse
from abbe.schema.uncertainty import EvaluationBatch, EvaluationItem, MeasurementModel, ModelBatch
from abbe.work import stop_if_abandoned
from abbe_uncertainty.service.evaluation import evaluate


def evaluate_batch(batch: ModelBatch) -> EvaluationBatch:
    items = []
    for given in batch.items:
        stop_if_abandoned()
        item = EvaluationItem(reference=given.reference, errors=given.errors)
        try:
            if not given.errors:
                item.evaluation = evaluate(parse(MeasurementModel, given.model or {}))
        except ITEM_ERRORS as error:
            item.errors = faults_of(error)
        items.append(item)
    refusals = sum(item.evaluation is None for item in items)
    return EvaluationBatch(items=items, warnings=refusal_warnings(refusals, len(items)))
