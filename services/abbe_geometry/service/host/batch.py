"""The models of many calibrations."""

from typing import Any

from abbe.batch import ITEM_ERRORS, Completed, completed, faults_of, text_at
from abbe.schema.base import parse
from abbe.schema.calibration import CalibrationRequest
from abbe.schema.geometry import CalibrationBatch
from abbe.schema.uncertainty import ModelBatch, ModelItem
from abbe.tally import Tally, take
from abbe.work import checking, claim_memory, stop_if_abandoned
from abbe_geometry.service.host.calibration import build_model
from abbe_geometry.service.host.registry import Registry
from abbe_geometry.service.host.sizes import SCHEMA_OBJECT, size_as_plain_data, size_of


def build_models(registry: Registry, batch: CalibrationBatch) -> ModelBatch:
    """A model for each request, or its faults."""
    if batch.defaults:
        batch.calibrations = [_without_unset_flags(each) for each in checking(batch.calibrations)]
    items = []
    for whole in completed(batch):
        stop_if_abandoned()
        with Tally():
            item = _item(registry, whole)
        # Not within the item's own faults: if the replies do not fit, the batch is refused.
        size = size_as_plain_data(item.model) if item.model else size_of(item)
        claim_memory(SCHEMA_OBJECT + size, "calibrations", "send fewer at a time")
        items.append(item)
    return ModelBatch(items=items)


def _item(registry: Registry, whole: Completed) -> ModelItem:
    item = ModelItem(reference=text_at(whole.request, "reference"), errors=whole.faults)
    if whole.faults:
        return item
    try:
        take(size_of(whole.request))
        model = build_model(registry, parse(CalibrationRequest, whole.request))
        item.model = model.model_dump(exclude_none=True)
    except ITEM_ERRORS as error:
        item.errors = [whole.placed(fault) for fault in faults_of(error)]
    return item


def _without_unset_flags(fields: dict[str, Any]) -> dict[str, Any]:
    """A message cannot tell false from unset, and must not undo a default such as `draft`."""
    return {
        name: _without_unset_flags(value)
        if isinstance(value, dict) and name != "measurement"
        else value
        for name, value in fields.items()
        if value is not False
    }
