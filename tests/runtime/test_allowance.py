"""The cores and the memory that the command takes by itself."""

import os

import pytest
from networks import make_network

from gdsearch.methods import threads
from gdsearch.runtime import allowance


@pytest.fixture
def limits(tmp_path, monkeypatch):
    """Lays out Linux's files for a process on 16 cores."""

    def lay_out(own, files):
        (tmp_path / "own").write_text(own)
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(allowance, "CGROUPS", tmp_path)
    monkeypatch.setattr(allowance, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    return lay_out


@pytest.mark.parametrize(
    ("own", "files", "cores"),
    [
        ("0::/\n", {}, 16),
        ("0::/a/b\n", {"a/b/cpu.max": "max 100000\n", "a/cpu.max": "350000 100000\n"}, 3),
        ("0::/\n", {"cpu.max": "50000 100000\n"}, 1),
        ("3:cpu,cpuacct:/\n", {"cpu,cpuacct/cpu.cfs_quota_us": "4000", "cpu,cpuacct/cpu.cfs_period_us": "1000"}, 4),
        ("3:cpuacct,cpu:/\n", {"cpu,cpuacct/cpu.cfs_quota_us": "20", "cpu,cpuacct/cpu.cfs_period_us": "10"}, 2),
        ("3:cpu:/\n", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "1000"}, 16),
    ],
)
def test_a_containers_quota_limits_the_cores(limits, own, files, cores):
    limits(own, files)
    assert allowance.usable_cores() == cores


def test_so_does_slurm(limits, monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "5")
    assert allowance.usable_cores() == 5


@pytest.mark.parametrize(
    ("own", "files", "free"),
    [
        ("0::/a\n", {"a/memory.max": "9000", "a/memory.high": "5000"}, 5000),
        ("0::/a/b\n", {"a/b/memory.max": "5000", "a/memory.max": "9000", "a/memory.current": "6000"}, 3000),
        ("0::/\n", {"memory.high": "900", "memory.current": "800", "memory.stat": "anon 1\ninactive_file 500\n"}, 600),
        ("0::/\n", {"memory.max": "max", "memory.high": "900", "memory.current": "950"}, 0),
        (
            "4:memory:/docker/1\n",
            {
                "memory/memory.limit_in_bytes": "900",
                "memory/memory.usage_in_bytes": "800",
                "memory/memory.stat": "active_file 7\ntotal_active_file 200\n",
            },
            300,
        ),
    ],
)
def test_memory_in_use_is_not_free_unless_it_only_caches_files(limits, own, files, free):
    limits(own, files)
    assert allowance.usable_bytes() == free


@pytest.mark.parametrize(("memory", "expected"), [(10**8, 1), (19 * 10**8, 2)])
def test_memory_limits_the_threads(limits, memory, expected):
    limits("0::/job\n", {"job/memory.max": str(memory)})
    assert threads.affordable_threads(make_network([(0, 1, 9, 1, 1)], [(0, 1, 2)])) == expected
