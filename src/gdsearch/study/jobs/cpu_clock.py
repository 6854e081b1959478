"""A solve timed by the processor time of its search, which other work on the machine does not use up."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import psutil

from gdsearch.methods.problem import Problem, Solution
from gdsearch.methods.result import Point, Result
from gdsearch.methods.settings import Settings
from gdsearch.methods.supervisor import Progress


class _TimeIsUp(Exception):
    pass


def solve_on_cpu_clock(
    solve: Callable[..., Result], problem: Problem, settings: Settings, start: Solution | None, progress: Progress
) -> Result:
    """The search gets no limit of its own. The result is the last that it reported within the processor time."""
    clock = _Clock()
    latest = None

    def watch(result: Result, activity: str) -> None:
        nonlocal latest
        result = clock.retimed(result)
        if latest is not None and result.total_s > settings.time_limit:
            raise _TimeIsUp
        latest = result
        progress(result, activity)

    try:
        return clock.retimed(solve(problem, replace(settings, time_limit=math.inf), start, watch))
    except _TimeIsUp:
        assert latest is not None
        return replace(latest, total_s=settings.time_limit)


class _Clock:
    def __init__(self) -> None:
        self._used: dict[int, float] = {}  # By process, so that one that has ended still counts.
        self._first_seen: dict[float, float] = {}  # The processor time for the wall time of each point.

    def retimed(self, result: Result) -> Result:
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                times = process.cpu_times()
                self._used[process.pid] = times.user + times.system
        now = sum(self._used.values())

        def points(timed: tuple[Point, ...]) -> tuple[Point, ...]:
            return tuple(Point(self._first_seen.setdefault(seconds, now), value) for seconds, value in timed)

        return replace(result, incumbents=points(result.incumbents), bounds=points(result.bounds), total_s=now)
