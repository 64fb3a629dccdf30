"""Dropping discrepant results by a rule, with a record of each step."""

from dataclasses import dataclass

import numpy as np

from abbe.methods.consistency import Statistic
from abbe.work import stop_if_abandoned
from abbe_statistics.estimators import estimate
from abbe_statistics.exclusion import rules
from abbe_statistics.exclusion.consistency import Check, Statistics
from abbe_statistics.fitting.least_squares import Mask, falls_in_chi_squared
from abbe_statistics.results.votes import Votes

# Discrepancies that agree to this many decimals tie whatever their unit, and the lowest value goes.
_TIE_DECIMALS = 9
# A reference value of one laboratory would be no comparison.
_FEWEST_LABORATORIES = 2


@dataclass(frozen=True)
class Step:
    """The exclusion of one vote, or of all the votes of one laboratory."""

    labs: list[str]
    en: float | None
    """Just before, if a single vote went."""
    loops: list[str]
    """Those under test."""
    before: Statistics
    after: Statistics


@dataclass(frozen=True)
class Tie:
    """A consistent subset that is as large as the one that was kept."""

    excluded: list[str]
    chi2: float
    reference_value: float


class Screening:
    """The votes that the exclusion rule leaves in the reference value.

    Each loop is screened alone, so that no loop hides another's outlier or answers for it. Loops
    that pass, and that correlations join, are then screened together.
    """

    def __init__(self, votes: Votes) -> None:
        self.votes = votes
        self.used = votes.candidates
        self.steps: list[Step] = []
        self.ties: list[Tie] = []
        self._checks: dict[tuple[tuple[str, ...], bytes], Check] = {}
        self._droppable = votes.candidates
        if votes.rule.searches_subsets and self.final.is_possible:
            self._droppable = votes.candidates & ~self._best_subset()
        steps_before = None
        while votes.rule.excludes and len(self.steps) != steps_before:
            steps_before = len(self.steps)
            self._screen_loops()

    @property
    def excluded(self) -> list[str]:
        """The labels, in the order of their exclusion."""
        labs = []
        for step in self.steps:
            labs += step.labs
        return labs

    @property
    def final(self) -> Check:
        """The test of all loops together."""
        return self.check(self.votes.data.loops)

    @property
    def is_consistent(self) -> bool:
        loops = self.votes.data.loops
        if any(self._fails(loop) for loop in loops):
            return False
        return not self.are_joined(loops) or rules.is_consistent(self.final)

    @property
    def verdicts(self) -> list[Check]:
        """The tests so far on which something turned."""
        made = [check for check in self._checks.values() if check.is_possible]
        return [check for check in made if len(check.loops) == 1 or self.are_joined(check.loops)]

    def check(self, loops: list[str]) -> Check:
        """The test of the votes that are now left in these loops."""
        key = (tuple(loops), self.used.tobytes())
        if key not in self._checks:
            self._checks[key] = Check(self.votes, self.used, loops)
        return self._checks[key]

    def _fails(self, loop: str) -> bool:
        check = self.check([loop])
        return check.is_possible and not rules.is_consistent(check)

    def are_joined(self, loops: list[str]) -> bool:
        """Whether a result in one of these loops is correlated with one in another."""
        if self.votes.observations.independent:
            return False
        among = self.used & self.votes.in_loops(loops)
        for loop in loops:
            stop_if_abandoned()
            inside = self.used & self.votes.in_loops([loop])
            others = among & ~inside
            if self.votes.observations.covariance[np.ix_(inside, others)].any():
                return True
        return False

    def _screen_loops(self) -> None:
        passing = [loop for loop in self.votes.data.loops if self._screen([loop]) is None]
        while self.are_joined(passing):
            stuck = self._screen(passing)
            if stuck is None:
                return
            passing.remove(stuck)

    def _screen(self, loops: list[str]) -> str | None:
        """Drop until the test is passed. Gives the loop, if one must keep its worst result."""
        while True:
            stop_if_abandoned()
            before = self.check(loops)
            if not before.is_possible or rules.passes_rule(before):
                return None
            worst = self._worst(before)
            kept = self.used & ~worst
            loop = self.votes.rows[int(np.argmax(worst))].loop
            remaining = self.votes.by_laboratory(kept & self.votes.in_loops([loop]))
            can_go = worst.any() and len(remaining) >= _FEWEST_LABORATORIES
            after = Check(self.votes, kept, loops)
            if not can_go or not after.is_possible:
                return loop
            self.used = kept
            self._checks[tuple(loops), kept.tobytes()] = after
            self._record(worst, before, after)

    def _worst(self, check: Check) -> Mask:
        """The vote, or all the votes of one laboratory, whose removal lowers χ² most.

        Among independent laboratories a test of En goes by the largest |En| instead, and so does
        the arithmetic mean's Birge test (APMP.L-S5, clause 6).
        """
        votes, used = self.votes, check.used
        groups = [[vote] for vote in np.flatnonzero(used & self._droppable).tolist()]
        laboratories = votes.by_laboratory(used)
        if len(laboratories) == used.sum() and votes.are_independent(used):
            # Here the fall in χ² is (2En)² about the weighted mean.
            en = check.en if self._goes_by_own_en else check.weighted.en
            sizes = np.nan_to_num(np.abs(en))[used & self._droppable]
        else:
            groups += [own for own in laboratories if len(own) > 1]
            sizes = np.sqrt(falls_in_chi_squared(check.observations, used, groups))
        worst = np.zeros_like(used)
        if groups:
            worst[groups[np.argmax(sizes.round(_TIE_DECIMALS))]] = True
        return worst

    @property
    def _goes_by_own_en(self) -> bool:
        statistic = self.votes.rule.test.statistic
        if statistic is Statistic.BIRGE_RATIO:
            return self.votes.estimator.has_own_birge_ratio
        return statistic is Statistic.EN

    def _record(self, dropped: Mask, before: Check, after: Check) -> None:
        of_dropped = before.en[dropped]
        en = None
        if len(of_dropped) == 1 and np.isfinite(of_dropped[0]):
            en = float(of_dropped[0])
        labs = self.votes.labs(dropped)
        self.steps.append(Step(labs, en, before.loops, before.statistics, after.statistics))

    def _best_subset(self) -> Mask:
        """The first of the subsets that the rule finds. The others are recorded as ties."""
        votes = self.votes
        x, v = votes.tested.values[votes.candidates], votes.tested.variances[votes.candidates]
        subsets = []
        for members in rules.MODULES[votes.rule.name].subsets(x, v):
            subset = votes.candidates.copy()
            subset[votes.candidates] = members
            subsets.append(subset)
        self.ties = [
            Tie(
                excluded=votes.labs(votes.candidates & ~subset),
                chi2=Check(votes, subset, votes.data.loops).statistics.chi2,
                reference_value=votes.data.restored(estimate(votes, subset).parameters[0]),
            )
            for subset in subsets[1:]
        ]
        return subsets[0]
