"""The summary of a batch: a row for each calibration, and one for each result."""

from collections.abc import Iterator

from abbe.schema.uncertainty import EvaluationBatch, EvaluationItem
from abbe_reporting.budget.results.table import in_words
from abbe_reporting.budget.tables import results_rows
from abbe_reporting.formats.sheets import Row, Sheets


def summary_sheets(batch: EvaluationBatch) -> Sheets:
    """The warnings and the refusals are on the first sheet alone."""
    left_out = ("warnings", "errors")
    return {
        "Summary": _summary_rows(batch),
        "Results": (
            {name: value for name, value in row.items() if name not in left_out}
            for row in results_rows(batch)
            if "errors" not in row
        ),
        "Warnings": [{"warning": warning} for warning in batch.warnings],
    }


def outcome_of(item: EvaluationItem) -> str:
    """The verdict in words, or why there is none."""
    if item.evaluation is None:
        return "refused"
    return in_words(item.evaluation.verdict) or "not judged"


def refusals_of(item: EvaluationItem) -> list[str]:
    """A message that names a row needs no field beside it."""
    return [
        f"{fault.field}: {fault.message}" if fault.field and not fault.row else fault.message
        for fault in item.errors
    ]


def _summary_rows(batch: EvaluationBatch) -> Iterator[Row]:
    for number, item in enumerate(batch.items, 1):
        evaluation = item.evaluation
        calibration = evaluation.calibration if evaluation else None
        yield {
            "item": number,
            "reference": item.reference,
            "serial_number": item.serial_number,
            "certificate_number": item.certificate_number,
            "subject": calibration.subject if calibration else "",
            "verdict": outcome_of(item),
            "file": item.file,
            "refusal": " | ".join(refusals_of(item)),
            "warnings": " | ".join(evaluation.warnings) if evaluation else "",
        }
