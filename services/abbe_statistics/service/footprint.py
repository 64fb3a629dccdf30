"""The memory that a comparison takes, from the shape of its request.

The transport claims for the request, and for the texts and the bytes of the reply. The methods that
take more than a few matrices claim for themselves, and so do the warnings.
"""

import math
from collections.abc import Sequence

from abbe.methods.estimators import ESTIMATORS
from abbe.schema.statistics import ComparisonInput, ReportedResult
from abbe.work import checking, claim_memory
from abbe_statistics.exclusion.rules.largest_subset import MOST_TIES

# Held to the end, in bytes: the items of the reply's message, and the tables that lead to them.
_RESULT = 250
_MEASURAND = 900
_LABORATORY = 600
_LOOP = 200
_PAIR = 110
_ESTIMATE = 100
_ADDITION = 100
"""A result's scores, its leave-one-out deviation, or its link and its claim."""
_CODED_RESULT = 450
"""Its copy under a blind code."""

# Held while one measurand is evaluated.
_WORKING_RESULT = 10_000
"""Its row, its schema objects with every addition, their dump, and a step of exclusion."""
_WORKING_PAIR = 1500
_MATRICES = 24
"""Of a number for each two results. Each exclusion keeps a few rows more, for its test."""
_MATRICES_OF_A_LINK = 32
"""Eight, of twice the width."""
_COPIES_OF_LABELS = 5
"""In two messages, in their encoder and in their bytes."""
_MENTIONS = 4 + MOST_TIES + len(ESTIMATORS)
"""How often a measurand may list a label, beside its pairs."""


def claim_for(request: ComparisonInput, groups: Sequence[Sequence[int]]) -> None:
    """Claim what the reply holds, and what the most demanding measurand takes meanwhile."""
    results = request.results
    additions = request.scores + request.leave_one_out
    held = len(results) * (_RESULT + additions * _ADDITION)
    held += len({row.lab for row in results}) * _LABORATORY
    if request.blind_key:
        held += len(results) * _CODED_RESULT
    working = 0
    for positions in checking(groups):
        own_held, own_working = _of_measurand(request, [results[index] for index in positions])
        held += own_held
        working = max(working, own_working)
    if request.pairs:
        claim_memory(held + working, "pairs", "do without them, or shorten the labels")
    else:
        claim_memory(held + working, "results", "split the table")


def _of_measurand(request: ComparisonInput, rows: list[ReportedResult]) -> tuple[int, int]:
    """The bytes that it holds to the end, and those that it takes meanwhile."""
    count, loops = len(rows), {row.loop for row in rows}
    labels = len("".join([row.lab + row.loop for row in rows]).encode())
    linking = sum(row.link_deviation is not None for row in rows)
    held = _MEASURAND + len(loops) * _LOOP
    if linking or any(row.claimed_uncertainty for row in rows):
        held += count * _ADDITION
    if request.all_estimators:
        held += len(ESTIMATORS) * _ESTIMATE
    matrices = _MATRICES + (_MATRICES_OF_A_LINK if linking else 0)
    # The test at each exclusion keeps its design and its weights, with a row for each parameter.
    parameters = len(loops) * (2 if request.drift else 1)
    of_tests = max(0, count - parameters) * 2 * parameters * count
    working = count * _WORKING_RESULT + 8 * (matrices * count**2 + of_tests)
    working += _COPIES_OF_LABELS * _MENTIONS * labels
    if request.pairs:
        pairs = math.comb(count, 2)
        held += pairs * _PAIR
        working += pairs * _WORKING_PAIR + _COPIES_OF_LABELS * count * labels
    return held, working
