"""Ten times the usual size over the usual size, through HTTP and the five processes."""

import json
import time

import fits
import httpx
import numpy as np
from processes import abbe, peak_memory, process_ids
from timing import Ratio

from abbe_thread_gauge.cases.published import M64X6

THREAD = {"artefact": "thread_gauge", "measurement": M64X6}
LABORATORIES = 30


def trials(count):
    return "calibrations", json.dumps(THREAD | {"monte_carlo": {"trials": count}})


def points(count):
    return "fits?shape=circle", "x,y\n" + "".join(
        f"{x:.6f},{y:.6f}\n" for x, y in fits.probed(count).T
    )


def results(count):
    """Of so many measurands."""
    random = np.random.default_rng(1)
    u = random.uniform(0.5, 2, (count, LABORATORIES))
    x = random.normal(0, u)
    return [(f"M{m}", f"L{n}", x[m, n], u[m, n]) for m, n in np.ndindex(x.shape)]


def measurands(count):
    rows = (f"{name},{lab},{x:.3f},{u:.3f}\n" for name, lab, x, u in results(count))
    return "comparisons", "measurand,lab,value,u\n" + "".join(rows)


def measurands_as_json(count):
    rows = [
        {"measurand": name, "lab": lab, "value": round(x, 3), "standard_uncertainty": round(u, 3)}
        for name, lab, x, u in results(count)
    ]
    return "comparisons", json.dumps({"results": rows})


def calibrations(count):
    return "calibrations/batch", json.dumps({"calibrations": [THREAD] * count})


def cost(make, count):
    """The seconds of one request, and the MiB by which fresh, warmed processes grow at most."""
    with abbe() as (port, pid), httpx.Client(trust_env=False, timeout=200) as client:

        def send(route, body):
            start = time.perf_counter()
            client.post(f"http://127.0.0.1:{port}/v1/{route}", content=body).raise_for_status()
            return time.perf_counter() - start

        pids = process_ids(pid)
        send(*make(count // 100))
        before = peak_memory(pids)
        return send(*make(count)), peak_memory(pids) - before


def measure():
    sizes = (
        (trials, 1_000_000),
        (points, 100_000),
        (measurands, 1000),
        (measurands_as_json, 1000),
        (calibrations, 1000),
    )
    for make, usual in sizes:
        small, large = cost(make, usual), cost(make, 10 * usual)
        for what, one, ten, unit in zip(
            ("time", "memory"), small, large, ("s", "MiB"), strict=True
        ):
            detail = f"{ten:.4g} / {one:.3g} {unit}"
            if what == "memory" and make in (measurands, measurands_as_json):
                to_kb = 2**20 / 1000 / (usual * LABORATORIES)
                detail += f"; {ten * to_kb / 10:.1f} and {one * to_kb:.1f} kB a result"
            yield Ratio(
                f"{10 * usual:,} {make.__name__.replace('_', ' ')}: {what}", ten / one, detail
            )
