"""What the gateway keeps beyond one step of its work is claimed, or stays small."""

import gc
import tracemalloc
from contextlib import contextmanager

import pytest

from abbe.memory import MIB, Claim, Memory
from abbe.schema.geometry import CalibrationBatch
from abbe.work import working
from abbe_gateway.batch.evaluation import refused
from abbe_gateway.batch.intake import jobs_of
from abbe_gateway.query import Parameters
from abbe_gateway.tables.budget.labels import label_of
from abbe_gateway.tables.cells.headings import heading
from abbe_gateway.tables.cells.vocabulary import concepts_of
from abbe_gateway.tables.comparison.labels import sort_of, sort_of_laboratory


@contextmanager
def tracing():
    tracemalloc.start()
    try:
        yield
    finally:
        tracemalloc.stop()


def still_held():
    gc.collect()
    return tracemalloc.get_traced_memory()[0]


@pytest.mark.parametrize("read", [heading, concepts_of, sort_of, sort_of_laboratory, label_of])
def test_no_cache_keeps_a_long_cell(read):
    read("q" * 600)
    with tracing():
        for n in range(20):
            read(f"{n}" + "q" * 20_000)
        assert still_held() < 100_000


USES_W = {"measurement": {"probe_diameter": {"equipment": "W"}}}
SWELLING = {
    "defaults with many fields": {
        "defaults": {"measurement": {f"z{n}": 1 for n in range(700)}},
        "calibrations": [{"measurement": {"a": 1}}] * 200,
    },
    "a long list of equipment": {
        "equipment": [{"id": "W"}],
        "defaults": {"equipment": [0] * 3000},
        "calibrations": [{}] * 200,
    },
    "many pieces with one id": {
        "equipment": [{"id": "W"}] * 1000,
        "calibrations": [USES_W] * 100,
    },
}


@pytest.mark.parametrize("kind", SWELLING)
def test_the_claim_of_a_batch_covers_what_its_jobs_copy(kind):
    batch, query = CalibrationBatch(**SWELLING[kind]), Parameters().read([])
    with tracing(), working(lambda: True, claim := Claim(Memory(2**31))):
        jobs = jobs_of(batch, query)
        assert 4 * MIB < still_held() < claim.peak + MIB
    assert len(jobs) == len(batch.calibrations)


def test_a_job_drops_its_faults_once_its_item_has_them():
    batch = CalibrationBatch(calibrations=[{"parts": [{"a": 1}] * 20}])
    (job,) = jobs_of(batch, Parameters().read([]))
    assert job.checked() is None
    assert len(refused(job).errors) > 20
    assert len(job.faults) == 1
