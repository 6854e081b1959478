"""Runs HiGHS without harm to the caller's own use of highspy.

Each thread has one pool of HiGHS workers. The first run fixes its size, and later runs of another size are refused.
"""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy

_this_thread = threading.local()


def run(highs: Any) -> None:
    if not _ran_here(highs):
        with ThreadPoolExecutor(1) as another_thread:
            another_thread.submit(_ran_here, highs).result()


def _ran_here(highs: Any) -> bool:
    """A pool that served is taken down again, unless this run is within a callback of another."""
    nested = getattr(_this_thread, "running", False)
    before = highs.getModelStatus()
    refused = False
    _this_thread.running = True
    try:
        failed = highs.run() == highspy.HighsStatus.kError
        refused = failed and highs.getModelStatus() in (before, highspy.HighsModelStatus.kNotset)
    finally:
        _this_thread.running = nested
        if not nested and not refused:
            highspy.Highs.resetGlobalScheduler(True)
    return not refused
