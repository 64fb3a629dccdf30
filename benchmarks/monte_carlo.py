"""Monte Carlo on the three-wire model of a thread plug, beside MetroloPy and suncal."""

import math
import os
from contextlib import contextmanager
from functools import partial

import metrolopy
from three_wire import BERNDT, INPUTS, NORMAL, RECTANGULAR, SIMPLE, simple, suncal_model
from timing import Ratio, agree, in_ms, interleaved, peak_memory

from abbe_uncertainty import simulate

TRIALS = 1_000_000


def abbe_trials(model):
    found = simulate(model, INPUTS, coverage_probability=0.95, trials=TRIALS)
    return found.low, found.high, found.standard_uncertainty


def metrolopy_trials():
    inputs = {name: metrolopy.gummy(x, u) for name, (x, u) in NORMAL.items()}
    for name, (x, u) in RECTANGULAR.items():
        inputs[name] = metrolopy.gummy(metrolopy.UniformDist(x, u * math.sqrt(3)))
    result = simple(metrolopy, **inputs)
    result.p, result.cimethod = 0.95, "symmetric"
    result.sim(TRIALS)
    return *result.cisim, result.usim


def suncal_trials(model):
    found = model.monte_carlo(TRIALS)
    return *found.expand(conf=0.95)[:2], found.uncertainty["d2"]


@contextmanager
def cores(count):
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def measure():
    ours, berndt = (partial(abbe_trials, model) for model in (SIMPLE, BERNDT))
    peers = [metrolopy_trials, partial(suncal_trials, suncal_model())]
    for other in (*peers, berndt):
        for own, theirs in zip(ours(), other(), strict=True):
            agree(own, theirs, 3e-5 if other in peers else 1e-4)
    for count, target in ((1, 1.5), (2, 2.5)):
        with cores(count):
            own, *others, implicit = interleaved(ours, *peers, berndt)
        what = f"Monte Carlo, {count} core(s): speed over the faster peer"
        yield Ratio(what, min(others) / own, in_ms(own, *others), at_least=target)
        what = f"Monte Carlo, {count} core(s): time of Berndt's model over that"
        yield Ratio(what, implicit / own, in_ms(implicit, own), at_most=4)
    own, *others = (peak_memory(work) / 2**20 for work in (ours, *peers))
    detail = " / ".join(f"{each:.0f}" for each in (own, *others)) + " MiB"
    yield Ratio("Monte Carlo: memory over the leaner peer", own / min(others), detail, at_most=0.25)
