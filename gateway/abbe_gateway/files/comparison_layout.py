"""The header of a comparison's table: one result in a row, or a pair of columns for each."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from abbe_gateway.files.grid import Line, label
from abbe_gateway.files.headings import Heading, candidates, heading, headings, one_each
from abbe_gateway.files.numbers import is_number

_LABELS = {
    "lab": "lab labs laboratory laboratories participant participants institute nmi labname "
    "laboratoryname lablabels labor laboratoire | labcode laboratorycode labid code | name",
    "artefact": "artefact artifact gauge gage | item standard",
    "measurand": "measurand quantity | parameter section",
}
_VALUE = {
    "value": "value values measuredvalue measuredvalues reportedvalue result x xi wert messwert "
    "valeur | measured mean diameter d deviation"
}
_UNCERTAINTY = {
    "standard_uncertainty": "u ui ux uxi uc standarduncertainty stdunc stduncertainty stdu se "
    "combinedstandarduncertainty standardunsicherheit",
    "expanded_uncertainty": "expanded expandeduncertainty expunc u95",
    "uncertainty": (
        "uncertainty unc measurementuncertainty unsicherheit messunsicherheit incertitude"
    ),
}
_OTHERS = {
    "unit": "unit units einheit unité",
    "uncertainty_unit": "uncertaintyunit uunit",
    "coverage_factor": "k coveragefactor",
    "include": "include included",
    "exclude": "exclude excluded",
    "estimator": "estimator",
    "dof": "dof df degreesoffreedom nu ν νeff",
    "date": "date measurementdate dateofmeasurement datum",
    "loop": "loop petal",
    "repeatability": "repeatability",
    "claimed_uncertainty": "claimeduncertainty cmc",
    "instability": "instability",
    "sigma_pt": "sigmapt σpt",
    "link_deviation": "linkdeviation",
    "link_uncertainty": "linkuncertainty",
    "link_reference_uncertainty": "linkreferenceuncertainty",
}
_VALUE_WORD = re.compile(
    r"^(?:value|result|x)[\s_:(]+|[\s_:(]+(?:value|result|x)\)?$", re.IGNORECASE
)
_SOUNDS_MEASURED = re.compile(
    r"block|gau?ge|ring|plug|sphere|diameter|angle|pitch|\d ?mm", re.IGNORECASE
)

WANTED = (
    "it needs the columns lab, value and u (or U and k), or a value and a u for each laboratory"
)


@dataclass(frozen=True)
class View:
    """One result in each row: the columns that it is read from, and the labels that it has."""

    columns: dict[str, Heading]
    labels: dict[str, str] = field(default_factory=dict)


def recognise(head: list[Line]) -> tuple[Line, list[View]] | None:
    for place, line in enumerate(head):
        row = headings(line)
        if views := _wide(head[place - 1] if place else None, line, row, head[place + 1 :]):
            return line, views
        found = candidates(row, _LABELS | _VALUE | _OTHERS) | _uncertainty(row)
        if {"lab", "value"} <= found.keys():
            if not _uncertainty(row):
                line.refuse("", "no column gives the uncertainty; head one u, or U with a column k")
            return line, [View(one_each(line, found))]
    return None


def _uncertainty(row: list[Heading]) -> dict[str, list[Heading]]:
    """The columns of the most definite kind: standard, expanded, or of no stated kind."""
    kinds: dict[str, list[Heading]] = {}
    for kind, matching in candidates(row, _UNCERTAINTY).items():
        for each in matching:
            if each.k is not None:
                own = "standard_uncertainty" if each.k == 1 else "expanded_uncertainty"
            else:
                is_capital = (
                    each.name.startswith("U") and len(each.key) <= 3 and kind != "uncertainty"
                )
                own = "expanded_uncertainty" if is_capital else kind
            kinds.setdefault(own, []).append(each)
    return next(({kind: kinds[kind]} for kind in _UNCERTAINTY if kind in kinds), {})


def _wide(above: Line | None, line: Line, row: list[Heading], below: list[Line]) -> list[View]:
    pairs = [pair for a, b in pairwise(row) if (pair := _pair(above, a, b))]
    if len({name for name, _ in pairs}) < 2:
        return []
    paired = {each.column for _, columns in pairs for each in columns.values()}
    others = [
        each if each.text or above is None else heading(each.column, above.cell(each.column))
        for each in row
        if each.column not in paired
    ]
    shared = one_each(line, candidates(others, _LABELS | _OTHERS))
    if not shared.keys() & _LABELS.keys():
        first = next(
            (
                each
                for each in others
                if each.column < min(paired) and any(b.cell(each.column) != "" for b in below)
            ),
            None,
        )
        across = any(_SOUNDS_MEASURED.search(name) for name, _ in pairs)
        down = first and any(_SOUNDS_MEASURED.search(label(b.cell(first.column))) for b in below)
        if first and across == bool(down):
            line.refuse(
                "", "head the first column Laboratory or Measurand, to say what the rows are"
            )
        if first:
            shared["lab" if across else "measurand"] = first
    named = "lab" if "lab" not in shared else "artefact" if "measurand" in shared else "measurand"
    return [View(shared | columns, {named: name}) for name, columns in pairs]


def _pair(above: Line | None, a: Heading, b: Heading) -> tuple[str, dict[str, Heading]] | None:
    """A value column and its uncertainty, with the name that stands over or in their headings."""
    if (
        a.unit
        and a.unit == b.unit
        and a.text.endswith(f"({a.unit})")
        and not (above and above.cell(a.column))
    ):
        # In "x (PTB)" and "u (PTB)", the brackets hold the name and not a unit.
        is_value = candidates([a], _VALUE)
        name, a, b = (
            (a.unit, replace(a, unit=""), replace(b, unit="")) if is_value else (a.name, a, b)
        )
    elif candidates([a], _VALUE):
        name = label(above.cell(a.column) or above.cell(b.column)) if above else ""
    elif a.text and not is_number(a.text) and not candidates([a], _LABELS | _OTHERS | _UNCERTAINTY):
        name = _VALUE_WORD.sub("", a.name).strip()
        rest = b.text.replace(name, "", 1) if name not in ("u", "U") else b.text
        b = replace(heading(b.column, rest.strip(" _:-")), text=b.text)
    else:
        return None
    kinds = _uncertainty([b])
    return (
        (name, {"value": a} | {kind: found[0] for kind, found in kinds.items()})
        if name and kinds
        else None
    )
