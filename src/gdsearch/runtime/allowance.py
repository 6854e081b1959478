"""The cores and the memory that this process may use, which a container or a scheduler may set below the machine's."""

import math
import os
from pathlib import Path

CGROUPS = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")
# Past memory.high a process is not killed, but is slowed to a crawl. The last is version 1's.
MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")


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

    free = [psutil.virtual_memory().available]
    for group in _control_groups("memory"):
        free += [limit - _bytes_in_use(group) for name in MEMORY_LIMITS for limit in _numbers(group / name)]
    return max(int(min(free)), 0)


def _bytes_in_use(group: Path) -> int:
    """By the group and those within it. Cached files count against a limit too, but give way when memory is needed."""
    charged = sum(_numbers(group / "memory.current") + _numbers(group / "memory.usage_in_bytes"))
    try:
        parts = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
    except OSError:
        return charged
    # In version 1, only the figures that begin with total_ include the groups within.
    cached = sum(int(parts.get(f"total_{name}", parts.get(name, 0))) for name in ("active_file", "inactive_file"))
    return max(charged - cached, 0)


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
            folders += [
                mount / level for mount in _mounts(controllers, controller) for level in (group, *group.parents)
            ]
    return folders


def _mounts(controllers: str, controller: str) -> list[Path]:
    """Version 2 names no controllers. In version 1, those listed as cpuacct,cpu may lie in the folder cpu,cpuacct."""
    if not controllers:
        return [CGROUPS]
    return [folder for folder in CGROUPS.glob("*") if controller in folder.name.split(",")]


def _numbers(*files: Path) -> list[int]:
    """Empty where a file is missing or sets no limit, which it says by "max" or by -1."""
    try:
        words = [word for file in files for word in file.read_text().split()]
    except OSError:
        return []
    return [int(word) for word in words] if all(word.isdecimal() for word in words) else []
