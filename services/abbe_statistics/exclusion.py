"""Dropping discrepant results by a rule, with a record of each step."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from abbe.errors import CancelledError
from abbe.schema.statistics import ExclusionStep, Subset
from abbe_statistics.consistency import SIGNIFICANCE, Check, check
from abbe_statistics.dataset import Dataset
from abbe_statistics.estimators import estimate
from abbe_statistics.largest_subset import largest_subsets
from abbe_statistics.least_squares import Array, Mask, is_determined


@dataclass
class Screening:
    checks: list[Check]
    """Of all candidates, and then after each exclusion."""
    consistent: bool = False
    steps: list[ExclusionStep] = field(default_factory=list)
    ties: list[Subset] = field(default_factory=list)

    @property
    def final(self) -> Check:
        return self.checks[-1]


def screen(data: Dataset, instability: float, is_active: Callable[[], bool]) -> Screening:
    """Drop the largest |En| until the rule's test is passed, or its loop is down to a pair."""
    screening = Screening([check(data, data.candidates)])
    droppable = data.candidates
    if data.exclusion == "largest_subset":
        best, screening.ties = _subsets(data)
        droppable = data.candidates & ~best
    while is_active():
        before = screening.final
        en = _en(data, before, instability / data.scale)
        screening.consistent = _passes(data, before, en)
        # Rounded, so that equal results tie whatever their unit, and the lowest value goes.
        size = np.where(before.used & droppable, np.nan_to_num(np.abs(en), nan=0), -1).round(9)
        worst = int(np.argmax(size))
        kept = before.used.copy()
        kept[worst] = False
        done = screening.consistent or data.exclusion == "none"
        in_loop = data.observations.design[:, data.loops.index(data.rows[worst].given.loop)] @ kept
        if done or size[worst] < 0 or in_loop < 2 or not is_determined(data.observations, kept):
            return screening
        screening.checks.append(after := check(data, kept))
        screening.steps.append(
            ExclusionStep(
                lab=data.rows[worst].lab,
                en=float(en[worst]) if np.isfinite(en[worst]) else None,
                before=before.statistics,
                after=after.statistics,
            )
        )
    raise CancelledError


def _en(data: Dataset, state: Check, instability: float) -> Array:
    """The rule `en` goes by the En that is reported, the others by that of the mean they test."""
    if data.exclusion != "en":
        return state.fit.en
    fit = state.fit if data.is_mean else estimate(data, data.estimator, state.used)
    return replace(fit, deviation_variances=fit.deviation_variances + instability**2).en


def _passes(data: Dataset, state: Check, en: Array) -> bool:
    if data.exclusion == "en":
        return not np.any(above_one(en[state.used]))
    if data.exclusion in ("chi2", "largest_subset"):
        return state.statistics.p_value >= SIGNIFICANCE
    return state.statistics.birge_ratio < state.statistics.birge_critical


def above_one(en: ArrayLike) -> Mask:
    """An En that is 1 in decimal arithmetic is not above 1."""
    return np.abs(en) > 1 + 1e-9


def _subsets(data: Dataset) -> tuple[Mask, list[Subset]]:
    observations, masks, ties = data.observations, [], []
    x, v = observations.values[data.candidates], observations.variances[data.candidates]
    for members in largest_subsets(x, v):
        mask = data.candidates.copy()
        mask[data.candidates] = members
        masks.append(mask)
    for mask in masks[1:]:
        tie = check(data, mask)
        left_out = [
            data.rows[p].lab for p in data.table_order if data.candidates[p] and not mask[p]
        ]
        mean = data.restored(tie.fit.parameters[0])
        ties.append(Subset(excluded=left_out, chi2=tie.statistics.chi2, reference_value=mean))
    return masks[0], ties
