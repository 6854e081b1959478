"""Starts a function in another process: by a fork where that is safe, which spares a second of imports.

Otherwise it is a plain subprocess, since multiprocessing would run the top level of the user's script again.
"""

import contextlib
import ctypes
import gc
import os
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from threadpoolctl import threadpool_limits

# Only the solver may use the threads that the user grants.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
OPEN_FILES = Path("/proc/self/fd")
PR_SET_PDEATHSIG = 1


class PipeThread(threading.Thread):
    """A thread that only moves messages. It holds no lock that a forked process needs."""


class Forked:
    """What a supervisor needs of Popen."""

    def __init__(self, main: Callable[[], None]) -> None:
        (child_reads, parent_writes), (parent_reads, child_writes) = os.pipe(), os.pipe()
        self.stdin: IO[bytes] = os.fdopen(parent_writes, "wb")
        self.stdout: IO[bytes] = os.fdopen(parent_reads, "rb")
        self._exit_code: int | None = None
        self._waiting = threading.Lock()

        def child() -> None:
            os.setsid()
            os.dup2(child_reads, 0)
            os.dup2(child_writes, 1)
            _inherited = _disown()
            main()

        try:
            self.pid = fork(child)
        finally:
            os.close(child_reads)
            os.close(child_writes)

    def kill(self) -> None:
        if self._exit_code is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)

    def wait(self) -> int:
        with self._waiting:
            if self._exit_code is None:
                try:
                    self._exit_code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
                except ChildProcessError:  # The caller has its children reaped for it.
                    self._exit_code = 0
            return self._exit_code


def start_piped(main: Callable[[], None]) -> "Forked | subprocess.Popen[bytes]":
    """With pipes for its standard input and output, and in its own session: Ctrl-C is for this process alone."""
    if _may_fork():
        with contextlib.suppress(OSError):  # There may be no room for a copy of a large process.
            return Forked(main)
    return start_anew(f"{main.__module__}:{main.__name__}", stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def start_anew(function: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Call "module:function" in a new interpreter, with the options of Popen."""
    module, name = function.split(":")
    code = f"import sys; sys.path[:] = sys.argv[1:]; from {module} import {name}; {name}()"
    command = [sys.executable, "-c", code, *(str(Path(folder).absolute()) for folder in sys.path)]
    return subprocess.Popen(command, env=os.environ | ONE_THREAD, start_new_session=True, **options)


def fork(work: Callable[[], None]) -> int:
    """The id of a copy of this process, which does the work and never returns to the caller's code."""
    parent = os.getpid()
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # Of forking beside threads.
            child = os.fork()
        if not child:
            work()
        return child
    finally:
        if os.getpid() != parent:
            os._exit(0)


def die_with_parent() -> None:
    """Linux sees to that even while a solver holds the GIL."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


def _may_fork() -> bool:
    """A lock that another thread holds would stay locked in the copy for ever."""
    if sys.platform != "linux" or not all((OPEN_FILES / stream).exists() for stream in "012"):
        return False
    return not _other_threads()


def _other_threads() -> set[int]:
    """The ids of the other threads that could hold a lock which a fork needs."""
    harmless = {thread.ident for thread in threading.enumerate() if isinstance(thread, PipeThread)}
    return sys._current_frames().keys() - harmless - {threading.get_ident()}


def _disown() -> object:
    """Make a fork like a new process. Returns what must be kept, since its finalisers are the parent's to run."""
    gc.freeze()
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in [int(file.name) for file in OPEN_FILES.iterdir()]:
        if descriptor > 2 and descriptor != nowhere:
            os.dup2(nowhere, descriptor, inheritable=False)  # If closed, its number would go to another file.
    inherited = sys.stdout, sys.stderr
    sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    warnings.resetwarnings()
    for category in (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning):
        warnings.simplefilter("ignore", category)
    os.environ.update(ONE_THREAD)
    threadpool_limits(1)
    return inherited
