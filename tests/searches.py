"""Searches that misbehave, in a module that a worker process can import."""

import ctypes
import os
import sys
import time
from pathlib import Path

import numpy as np
import threadpoolctl
from linear_models import knapsack

from gdsearch.solvers.protocol import MipOptions
from gdsearch.solvers.registry import get_solver


def offering(designs, then, channel):
    for design in designs:
        channel.offer(design)
    if then == "hang":
        time.sleep(3600)
    if then == "die":
        os._exit(9)
    if then == "raise":
        raise FileNotFoundError(__file__)


def waiting_for_the_deadline(design, channel):
    while channel.remaining() > 0.3:
        time.sleep(0.01)
    channel.offer(design)


def solving_for_ever(name, pid_file, channel):
    """With a solver that is never done, or with no solver but with the GIL held."""
    solver = name and get_solver(name)
    pid_file.with_suffix(".part").write_text(str(os.getpid()))
    pid_file.with_suffix(".part").replace(pid_file)
    if solver:
        solver.solve_mip(knapsack(0, 300, 30), MipOptions(gap=0.0))
    ctypes.PyDLL(None).sleep(600)


def describing_its_process(channel):
    outcome = get_solver("highs").solve_mip(knapsack(0, 20), MipOptions(threads=3))
    print("from the worker", flush=True)
    with np.errstate(divide="warn"):
        np.log(np.zeros(1))
    facts = {
        "forked": "callers_own" in sys.modules,
        "status": outcome.status,
        "blas_threads": max(pool["num_threads"] for pool in threadpoolctl.threadpool_info()),
        "numpy_errors": np.geterr()["divide"],
        "files": [os.path.realpath(file) for file in Path("/proc/self/fd").iterdir()],
    }
    channel.send("facts", facts)
