"""Each laboratory over all measurands."""

import math
from array import array
from dataclasses import dataclass, field

from abbe.methods.consistency import above_one
from abbe.schema.statistics import Equivalence, LabSummary


@dataclass(slots=True)
class LabTally:
    """What a laboratory's summary needs of its results so far."""

    sizes: "array[float]" = field(default_factory=lambda: array("d"))
    """Each |En|."""
    above_one: int = 0
    excluded: int = 0
    scored: int = 0
    warnings: int = 0
    actions: int = 0

    def add(self, result: Equivalence) -> None:
        """Count one more result."""
        if result.en is not None:
            self.sizes.append(abs(result.en))
            self.above_one += above_one(result.en)
        self.excluded += result.excluded
        if result.scores and (signal := result.scores.z_signal):
            self.scored += 1
            self.warnings += signal == "warning"
            self.actions += signal == "action"

    def summary(self, lab: str) -> LabSummary:
        """With no En, it has neither a largest nor a root mean square."""
        sizes = self.sizes
        return LabSummary(
            lab=lab,
            count=len(sizes),
            excluded_count=self.excluded,
            en_above_one_count=self.above_one,
            largest_en=max(sizes, default=None),
            rms_en=math.hypot(*sizes) / math.sqrt(len(sizes)) if sizes else None,
            scored_count=self.scored,
            warning_count=self.warnings,
            action_count=self.actions,
        )
