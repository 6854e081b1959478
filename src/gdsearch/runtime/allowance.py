"""The cores and the memory that this process may use, which a container or a scheduler may set below the machine's."""

import math
import os
from pathlib import Path

CGROUPS = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")


def usable_cores() -> int:
    cores: list[float] = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    if (granted := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdecimal():
        cores.append(int(granted))
    for group in _control_groups("cpu"):
        quota = _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if len(quota) == 2:
            cores.append(quota[0] / quota[1])
    return max(math.floor(min(cores)), 1)


def usable_bytes() -> int:
    import psutil

    limits = [psutil.virtual_memory().available]
    for group in _control_groups("memory"):
        limits += _numbers(group / "memory.max") + _numbers(group / "memory.limit_in_bytes")
    return int(min(limits))


def _control_groups(controller: str) -> list[Path]:
    """The folders of Linux's limits on this process and on the groups around it, in either version's layout."""
    try:
        lines = OWN_CGROUPS.read_text().splitlines()
    except OSError:
        return []
    folders = []
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if controllers == "" or controller in controllers.split(","):
            group = Path(name.lstrip("/"))
            folders += [CGROUPS / controllers / level for level in (group, *group.parents)]
    return folders


def _numbers(*files: Path) -> list[int]:
    """Empty where a file is missing or sets no limit, which it says by "max" or by -1."""
    try:
        words = [word for file in files for word in file.read_text().split()]
    except OSError:
        return []
    return [int(word) for word in words] if all(word.isdecimal() for word in words) else []
