"""Monte Carlo on the three-wire model of a thread plug, beside MetroloPy and suncal."""

import math
import os
from contextlib import contextmanager
from functools import partial

import metrolopy
import numpy as np
from three_wire import BERNDT, INPUTS, NORMAL, RECTANGULAR, SIMPLE, simple, suncal_model
from timing import Ratio, agree, in_ms, interleaved, peak_memory

from abbe_cli.testing import local_client
from abbe_uncertainty import simulate

TRIALS = 1_000_000
SEEDS = 40
# Ten products of three inputs, of which one in each is rectangular.
THIRTY = "y = " + " + ".join(f"a{n}*exp(b{n})/sqrt(c{n})" for n in range(10))


def thirty_inputs(decline):
    """The uncertainties of each product are `decline` times those of the one before."""
    inputs = {}
    for n in range(10):
        u = 0.1 * decline**n
        inputs[f"a{n}"], inputs[f"b{n}"] = (1, u), (0, u)
        inputs[f"c{n}"] = {"value": 1, "standard_uncertainty": 2 * u, "distribution": "rectangular"}
    return inputs


def abbe_trials(model, inputs=INPUTS, **options):
    """A million random trials, unless the options say otherwise."""
    found = simulate(model, inputs, coverage_probability=0.95, **options)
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


def by_the_api(client):
    """Unlike the library, it keeps no trials, and so sorts only their tails."""
    named = [
        {"name": name, "value": x, "standard_uncertainty": u, "distribution": shape}
        for shape, group in (("normal", NORMAL), ("rectangular", RECTANGULAR))
        for name, (x, u) in group.items()
    ]
    request = {"model": SIMPLE, "inputs": named, "coverage_probability": 0.95}
    found = client.budget(request | {"monte_carlo": {"trials": TRIALS}}).results[0].monte_carlo
    return found.low, found.high, found.standard_uncertainty


def speed(client):
    """Each contender runs for a second at a time, since a second core may be slow to wake."""
    asked = partial(by_the_api, client)
    ours, berndt = (partial(abbe_trials, model) for model in (SIMPLE, BERNDT))
    sobol = partial(ours, sampling="sobol")
    peers = [metrolopy_trials, partial(suncal_trials, suncal_model())]
    for other in (*peers, asked, sobol, berndt):
        for own, theirs in zip(ours(), other(), strict=True):
            agree(own, theirs, 1e-4 if other is berndt else 3e-5)
    for count, target in ((1, 1.7), (2, 3)):
        with cores(count):
            times = interleaved(ours, asked, *peers, berndt, sobol, rounds=5, seconds=1)
        own, answered, *others, implicit, points = times
        for door, seconds in (("API", answered), ("library", own)):
            what = f"Monte Carlo, {count} core(s), {door}: speed over the faster peer"
            yield Ratio(what, min(others) / seconds, in_ms(seconds, *others), at_least=target)
        what = f"Monte Carlo, {count} core(s): time of Berndt's model over that"
        yield Ratio(what, implicit / own, in_ms(implicit, own), at_most=4)
        what = f"Sobol points, {count} core(s): speed over the faster peer"
        yield Ratio(what, min(others) / points, in_ms(points, *others), at_least=5)
    own, *others = (peak_memory(work) / 2**20 for work in (ours, *peers))
    detail = " / ".join(f"{each:.0f}" for each in (own, *others)) + " MiB"
    yield Ratio("Monte Carlo: memory over the leaner peer", own / min(others), detail)


def accuracy(name, model, inputs, at_most=None):
    """The RMS error of the default Sobol points, over that of a million random trials."""
    run = partial(abbe_trials, model, inputs)
    reference = np.array(run(sampling="sobol", trials=10 * TRIALS, seed=SEEDS))
    sobol, random = (
        (np.array([run(sampling=sampling, seed=seed) for seed in range(SEEDS)]) - reference)
        / reference[2]
        for sampling in ("sobol", "random")
    )
    # The random trials check the reference, which has Sobol points too.
    for errors in random.T:
        agree(errors.mean(), 0, 5 * errors.std() / math.sqrt(SEEDS))
    for figure, columns, target in (("ends", [0, 1], at_most), ("u", [2], None)):
        own, theirs = (np.sqrt(np.mean(each[:, columns] ** 2)) for each in (sobol, random))
        what = f"Sobol's error over random, {name}: {figure}"
        yield Ratio(what, own / theirs, f"{own:.2g} u / {theirs:.2g} u", at_most=target)


def measure():
    with local_client() as client:
        yield from speed(client)
    yield from accuracy("six inputs", SIMPLE, INPUTS, at_most=1)
    yield from accuracy("Berndt's model", BERNDT, INPUTS)
    yield from accuracy("30 inputs, a few dominant", THIRTY, thirty_inputs(0.5))
    yield from accuracy("30 inputs, all alike", THIRTY, thirty_inputs(1))
