"""How much of an evaluation a certificate gives away.

The certificate is printed from what is left here, and carries the same in its record.
"""

from typing import Any

from abbe.schema.uncertainty import Evaluation

Data = dict[str, Any]
_OF_A_MODEL = ("model", "input_correlations")
_OF_THE_LARGEST_SOURCE = ("name", "description")
_FORECAST = ("limit", "limit_date", "earliest_limit_date")
"""No certificate has it, lest it pass for a recommended interval (ISO/IEC 17025, 7.8.4.3)."""
_OF_ADOPTED_TRIALS = ("adopted", "sampling")
"""All that a certificate with no full annex says of a Monte Carlo run."""
_UNTOLD_TRIALS = {
    **dict.fromkeys(("trials", "seed", "undefined_trials"), 0),
    **dict.fromkeys(("mean", "standard_uncertainty", "low", "high", "tolerance"), 0),
    "interval": "",
    "validates_gum": False,
    "histogram": {"edges": [], "counts": []},
}
"""Blanks for the other fields that such a run must have."""


def disclosed_request(request: Data) -> Data:
    """A request as JSON data, without its readings and their uncertainties."""
    disclosed: Data = _without(request, "equipment", "monte_carlo") | {"measurement": {}}
    if "parts" in request:
        disclosed["parts"] = [_without(part, "measurement") for part in request["parts"]]
    return disclosed


def disclosed_evaluation(evaluation: Evaluation, annex: str) -> Data:
    """As JSON data, without its request and without what the annex withholds."""
    unprinted: Any = {"calibration": {"request"}, "document": True, "reading": True}
    data = evaluation.model_dump(mode="json", exclude_defaults=True, exclude=unprinted)
    calibration = data["calibration"]
    for piece in calibration.get("equipment", []):
        _remove(piece, "quantity")
    for result in data["results"]:
        _remove(result.get("history", {}).get("wear", {}), *_FORECAST)
    if annex == "full":
        return data
    _remove(data, "warnings", *_OF_A_MODEL)
    for part in data.get("parts", []):
        _remove(part, *_OF_A_MODEL)
    for result in data["results"]:
        _withhold_budget(result, annex)
    if annex == "none":
        for described in (calibration, *calibration.get("parts", [])):
            _remove(described, "profiles")
    return data


def printable_evaluation(disclosed: Data) -> Evaluation:
    """What `disclosed_evaluation` gave, as an evaluation again."""
    results = [
        each | {"monte_carlo": _UNTOLD_TRIALS | each["monte_carlo"]}
        if "monte_carlo" in each
        else each
        for each in disclosed["results"]
    ]
    return Evaluation.model_validate(disclosed | {"results": results}, extra="ignore")


def _withhold_budget(result: Data, annex: str) -> None:
    lines, trials = result.pop("contributions", []), result.pop("monte_carlo", {})
    _remove(result, "second_order_share")
    _remove(result.get("decision", {}), "warnings")
    if trials.get("adopted"):
        result["monte_carlo"] = {key: trials[key] for key in _OF_ADOPTED_TRIALS if key in trials}
    if annex == "none":
        _remove(result, "dof", "evaluated_expanded_uncertainty")
    elif lines:
        largest = max(lines, key=lambda line: line.get("share", 0))
        result["contributions"] = [{key: largest.get(key, "") for key in _OF_THE_LARGEST_SOURCE}]


def _without(data: Data, *keys: str) -> Data:
    return {key: value for key, value in data.items() if key not in keys}


def _remove(data: Data, *keys: str) -> None:
    for key in keys:
        data.pop(key, None)
