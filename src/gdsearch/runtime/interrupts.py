"""Requests to stop: Ctrl-C, a scheduler's SIGTERM, and the SIGHUP of a terminal that closes."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

REQUESTS = tuple(getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name))
# A key that is pressed twice, or a hangup that both the terminal and the shell pass on, is one request.
SAME_REQUEST_S = 1.0


def interrupt_on_requests() -> None:
    """From now on each request raises KeyboardInterrupt. This is for the command, not for a library's caller."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() > last + SAME_REQUEST_S:
            last = time.monotonic()
            raise KeyboardInterrupt

    for request in REQUESTS:
        under_nohup = request.name == "SIGHUP" and signal.getsignal(request) == signal.SIG_IGN
        if not under_nohup:
            signal.signal(request, interrupt)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A request that Python would handle within the block is handled at its end."""
    if threading.current_thread() is not threading.main_thread():  # Handlers never run in another thread.
        yield
        return
    handlers = {request: signal.getsignal(request) for request in REQUESTS if callable(signal.getsignal(request))}
    waiting: list[int] = []
    try:
        for request in handlers:
            signal.signal(request, lambda number, _: waiting.append(number))
        yield
    finally:
        for request, handler in handlers.items():
            signal.signal(request, handler)
        if waiting:
            signal.raise_signal(waiting[0])
