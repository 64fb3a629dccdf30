"""The files are as the kernel's documentation of cgroup v1 and v2 describes them."""

import math

import pytest

from abbe import container
from abbe.settings import Settings

V1 = "5:memory:/docker/1f\n3:cpu,cpuacct:/docker/1f\n2:cpuset:/docker/1f\n0::/\n"
LAYOUTS = {
    "v2 in a container": ("0::/\n", {"cpu.max": "150000 100000", "memory.max": 2**30}, 1.5, 2**30),
    "v2 with no limit": (
        "0::/\n",
        {"cpu.max": "max 100000", "memory.max": "max"},
        math.inf,
        math.inf,
    ),
    "v2 with a tighter parent": (
        "0::/pod/abbe\n",
        {
            "pod/cpu.max": "50000 100000",
            "pod/abbe/cpu.max": "400000 100000",
            "pod/memory.max": 2**30,
            "pod/abbe/memory.max": "max",
            "other/cpu.max": "1000 100000",
        },
        0.5,
        2**30,
    ),
    "v1 in a container": (
        V1,
        {
            "cpu,cpuacct/cpu.cfs_quota_us": 200_000,
            "cpu,cpuacct/cpu.cfs_period_us": 100_000,
            "memory/memory.limit_in_bytes": 2**31,
        },
        2,
        2**31,
    ),
    "v1 with no limit": (
        V1,
        {"cpu,cpuacct/cpu.cfs_quota_us": -1, "cpu,cpuacct/cpu.cfs_period_us": 100_000},
        math.inf,
        math.inf,
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_limits_of_a_control_group(tmp_path, name):
    own, contents, cpu, memory = LAYOUTS[name]
    contents = {f"sys/fs/cgroup/{file}": text for file, text in contents.items()}
    for file, text in (contents | {"proc/self/cgroup": own}).items():
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).write_text(f"{text}\n")
    assert (container.cpu_limit(tmp_path), container.memory_limit(tmp_path)) == (cpu, memory)


def test_a_system_with_no_control_groups_has_no_limit(tmp_path):
    assert container.cpu_limit(tmp_path) == container.memory_limit(tmp_path) == math.inf


@pytest.mark.parametrize(("limit", "cores"), [(0.25, 1), (1.5, 2), (2, 2), (math.inf, 32)])
def test_the_cores_that_are_seen_count_only_up_to_the_limit(monkeypatch, limit, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(32), raising=False)
    monkeypatch.setattr("os.cpu_count", lambda: 32)
    monkeypatch.setattr(container, "cpu_limit", lambda: limit)
    assert container.cores() == cores


@pytest.mark.parametrize(
    ("limit", "stated", "mib"),
    [(math.inf, None, 2048), (2**30, None, 1024), (2**35, None, 2048), (2**35, 8000, 8000)],
)
def test_the_memory_of_a_process(monkeypatch, limit, stated, mib):
    monkeypatch.setattr("abbe.settings.memory_limit", lambda: limit)
    assert Settings(memory_mib=stated).memory_bytes() == mib * 2**20
