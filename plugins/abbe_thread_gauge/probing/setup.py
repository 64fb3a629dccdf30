"""A probe in a thread's groove."""

from dataclasses import dataclass
from functools import cached_property

from abbe.plugin import Quantity, value_in
from abbe_thread_gauge.berndt import Groove
from abbe_thread_gauge.measurement import ThreadMeasurement
from abbe_thread_gauge.threads.thread import Thread


@dataclass(frozen=True)
class Setup:
    """What all readings of the pitch diameter share."""

    given: ThreadMeasurement
    thread: Thread
    groove: Groove
    probe: Quantity
    """d_D. Where the model computes it from other inputs, this is what it comes to."""

    @cached_property
    def probe_size(self) -> float:
        """d_D in mm."""
        return value_in(self.probe, "mm")

    @cached_property
    def best_size(self) -> str:
        """The best probe's diameter, in words."""
        return self.given.size_in_words(self.groove.best_probe)
