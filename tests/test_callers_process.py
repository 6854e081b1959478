"""The library leaves its caller's process as it found it, and works beside its threads."""

import subprocess
import sys
import threading

import pytest
from helpers import VALLEY

import gdsearch

SCRIPT = """
import gc, locale, logging, os, random, signal, sys, threading, warnings
import highspy, matplotlib, numba, numpy, pandas, psutil, threadpoolctl

def state():
    return {
        "environment": dict(os.environ),
        "folder": os.getcwd(),
        "streams": (sys.stdin, sys.stdout, sys.stderr, [os.fstat(stream).st_ino for stream in (0, 1, 2)]),
        "path": list(sys.path),
        "hooks": (sys.excepthook, threading.excepthook, warnings.showwarning, threading.stack_size()),
        "signals": [signal.getsignal(number) for number in signal.valid_signals()],
        "filters": [entry for entry in warnings.filters if entry[2].__module__ == "builtins" and not entry[1]],
        "random": (random.getstate(), repr(numpy.random.get_state())),
        "numpy": (numpy.geterr(), numpy.get_printoptions()),
        "matplotlib": (repr(dict.items(matplotlib.rcParams)), "matplotlib.pyplot" in sys.modules),
        "logging": (logging.root.level, list(logging.root.handlers), logging.root.manager.disable),
        "numba": {kind: list(listeners) for kind, listeners in numba.core.event._registered.items() if listeners},
        "blas": threadpoolctl.threadpool_info()[0]["num_threads"],
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "locale": locale.setlocale(locale.LC_ALL),
        "company": (threading.enumerate(), psutil.Process().children()),
    }

before = state()
import gdsearch
network = gdsearch.read(sys.argv[1])
result = gdsearch.solve(network, method="mip")
gdsearch.solve(network, iterations=1)
gdsearch.effects(network, threads=2)
gdsearch.write(result, sys.argv[2])
assert gdsearch.check(network, result).passed
changed = {name: (before[name], now) for name, now in state().items() if now != before[name]}
assert not changed, changed
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("threads", 3)
highs.addVariable(0, 1, obj=-1)
assert highs.run() == highspy.HighsStatus.kOk
"""


def test_nothing_is_left_changed(tmp_path):
    done = subprocess.run([sys.executable, "-c", SCRIPT, VALLEY, tmp_path], capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize("method", ["hybrid", "gds", "mip"])
def test_beside_another_thread_a_solve_gives_the_same(method):
    """As in a notebook, where the search cannot be forked and starts in a new interpreter."""
    network, solved = gdsearch.read(VALLEY), threading.Event()
    alone = gdsearch.solve(network, method=method)
    other = threading.Thread(target=solved.wait)
    other.start()
    try:
        beside = gdsearch.solve(network, method=method)
    finally:
        solved.set()
        other.join()
    assert (beside.status, beside.objective) == (alone.status, pytest.approx(alone.objective))
    assert gdsearch.check(network, beside).passed
