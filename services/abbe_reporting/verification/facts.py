"""The main facts of an evaluation, looked for on pages that cannot be typeset again.

This holds for every layout of the record's format 1, so it must not follow a change of the layout.
"""

import math
import re
from collections.abc import Iterator
from itertools import groupby

from abbe.schema.calibration import Calibration
from abbe.schema.reporting import DCC_NAME, Difference
from abbe.schema.uncertainty import Evaluation, Result
from abbe.work import checking, stop_if_abandoned
from abbe_reporting.verification.dcc import dcc_statements, parse_dcc, text_at
from abbe_reporting.verification.figures import evaluated_results
from abbe_reporting.verification.findings import Statement, compare_statements, difference
from abbe_reporting.verification.reading.marks import Page
from abbe_reporting.verification.wording import Word, body_of, is_shaped, pattern_of, squeezed

_LABELS = {
    "number": "No.",
    "customer.name": "Customer",
    "item.serial_number": "Serial number",
    "calibration_date": "Date of calibration",
    "issue_date": "Date of issue",
    "due_date": "Next calibration due",
    "order": "Order",
    "measured_by": "Measured by",
    "authorised_by.name": "Authorised by",
}
_IN_THE_DCC = {
    "number": "dcc:coreData/dcc:uniqueIdentifier",
    "customer.name": "dcc:customer/dcc:name/dcc:content",
    "laboratory.name": "dcc:calibrationLaboratory/dcc:contact/dcc:name/dcc:content",
    "item.serial_number": "dcc:items/dcc:item/dcc:identifications/*/dcc:value",
    "calibration_date": "dcc:coreData/dcc:beginPerformanceDate",
    "issue_date": "dcc:coreData/dcc:issueDate",
}
_PRINTED = re.compile(
    r"laboratory\.|customer\.|item\.|authorised_by\.|number$|place$|conditions$|remarks$|change$"
    r"|amends$|replaces$|order$|measured_by$|\w+_date$"
)
_ACTED_ON = re.compile(r"/(conformity|convention|date|value|si:(value|unit|coverage)\w*)$")
"""The terms of a DCC's verdicts, rules, dates, identifications and figures."""
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_VERDICT = re.compile(r"(conditional)?(pass|fail)$|undecided$")
_SAME_LINE = 2
"""In points."""
_COLUMN_GAP = 0.5
"""In ems."""


def printed_facts(
    pages: list[Page], certificate: list[Statement], evaluation: Evaluation
) -> Iterator[Difference]:
    """Those that the pages lack. `certificate` has the fields of that block."""
    words = body_of(pages)
    # A space after each word lets a fact end only where a word does.
    text = "".join(f"{squeezed(word.mark.text)} " for word in words)
    facts = [
        (f"certificate.{each.place}", f"{_LABELS.get(each.place, '')} {line}".strip())
        for each in certificate
        if _PRINTED.match(each.place)
        for line in ([each.text] if each.place in _LABELS else each.text.splitlines())
    ]
    if evaluation.verdict:
        facts.append(("verdict", f"Overall verdict: {evaluation.verdict.replace('_', ' ')}"))
    facts += [("checks", row) for row in _rows_of_checks(evaluation)]
    for name, fact in facts:
        stop_if_abandoned()
        if not _is_printed(fact, text):
            yield difference("printed text", "", fact, name)
    lines = _lines(words)
    for result, figures in zip(evaluation.results, evaluated_results(evaluation), strict=True):
        row = next((n for n, line in enumerate(checking(lines)) if _states(line, result)), None)
        if row is None:
            yield difference("printed statement", "", _row_of(result), result=figures.label)
        else:
            lines = lines[row + 1 :]


def _rows_of_checks(evaluation: Evaluation) -> Iterator[str]:
    calibration = evaluation.calibration or Calibration()
    superseded = {part.name for part in calibration.parts if part.superseded}
    for check in calibration.checks:
        part = f"{check.part} (superseded)" if check.part in superseded else check.part
        yield f"{check.name} {part} {'pass' if check.passed else 'fail'}"


def _is_printed(fact: str, text: str) -> bool:
    if is_shaped(fact):
        return bool(re.search(pattern_of(fact), text.replace(" ", "")))
    return bool(re.search(" ?".join(map(re.escape, squeezed(fact))) + "[ ,]", text))


def _lines(words: list[Word]) -> list[Page]:
    """From the top of the first page, each from the left."""
    lines: list[Page] = []
    for _, own in groupby(words, lambda word: word.page):
        height = math.inf
        for mark in sorted((word.mark for word in own), key=lambda mark: -mark.y):
            if height - mark.y > _SAME_LINE:
                lines.append([])
                height = mark.y
            lines[-1].append(mark)
    return [sorted(line, key=lambda mark: mark.x) for line in lines]


def _states(line: Page, result: Result) -> bool:
    """Whether the line has the result's name, figures, limits and decision."""
    text = " ".join(squeezed(word.text) for word in line)
    numbers = _NUMBER.findall(text)
    deviation = "" if result.test_point else result.rounded_deviation
    figures = (result.rounded_value, result.rounded_uncertainty, deviation)
    if any(figure and figure not in numbers for figure in figures):
        return False
    verdict = _VERDICT.search(text.replace(" ", ""))
    if result.decision is None:
        return verdict is None and _is_named(line, result)
    if verdict is None or verdict[0] != result.decision.verdict.replace("_", ""):
        return False
    # A limit has at least the value's decimal places.
    step = 10.0 ** -len(result.rounded_value.partition(".")[2])
    for limit in (result.decision.lower_limit, result.decision.upper_limit):
        if limit is not None and not any(abs(float(n) - limit) < 0.51 * step for n in numbers):
            return False
    return _is_named(line, result)


def _is_named(line: Page, result: Result) -> bool:
    """The first cell may go on below, and may have a remark after the part's name."""
    cell = line[:1]
    for word in line[1:]:
        if word.x - cell[-1].points[2] > _COLUMN_GAP * math.hypot(*word.sizes):
            break
        cell.append(word)
    begun = squeezed("".join(word.text for word in cell))
    parts = ("", f"{result.part}: ", f"{result.part} (superseded): ")
    names = [part + result.title for part in parts]
    return is_shaped(names[1]) or any(squeezed(name).startswith(begun) for name in names)


def _row_of(result: Result) -> str:
    verdict = result.decision.verdict.replace("_", " ") if result.decision else ""
    return f"{result.title} {result.statement} {verdict}".strip()


def dcc_facts(dcc: bytes, certificate: list[Statement], due: bytes) -> Iterator[Difference]:
    """Those that a DCC states otherwise than `due`, which this release wrote."""
    root = parse_dcc(dcc)
    for each in certificate:
        if each.place in _IN_THE_DCC:
            stated = text_at(root, f"dcc:administrativeData/{_IN_THE_DCC[each.place]}")
            if stated.split() != each.text.split():
                yield difference(DCC_NAME, stated, each.text, f"certificate.{each.place}")
    shown, wanted = _by_term(dcc), _by_term(due)
    for term in wanted | shown:
        # One release may have terms that another lacks, but all have the values and the verdicts.
        is_required = term.endswith(("/conformity", "/basic_measuredValue/si:value"))
        if is_required or (term in shown and term in wanted):
            yield from compare_statements(shown.get(term, []), wanted.get(term, []), DCC_NAME)


def _by_term(dcc: bytes) -> dict[str, list[Statement]]:
    """What a machine acts on, wherever the layout puts it."""
    found: dict[str, list[Statement]] = {}
    for each in dcc_statements(dcc):
        if _ACTED_ON.search(each.term):
            found.setdefault(each.term, []).append(each._replace(place=each.term))
    return found
