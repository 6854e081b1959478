"""A search in a process of its own, which can be stopped at once even while a solver will not return."""

import contextlib
import os
import pickle
import queue
import threading
import time
import traceback
from pathlib import Path
from typing import IO, Any, NamedTuple

from gdsearch.errors import GdsearchError
from gdsearch.runtime.channel import Channel, Search
from gdsearch.runtime.processes import PipeThread, die_with_parent, start_piped

PROTOCOL = 5  # Earlier ones restore large arrays over read-only memory.
STACK_BYTES = 16 * 2**20  # Some systems give a thread far less than solvers and the compiler need.


class Message(NamedTuple):
    worker: int
    sent: float
    kind: str
    content: Any


class Worker:
    """The supervisor's end. All that the search says arrives in `inbox`, ending with 'done' or 'error'."""

    def __init__(
        self, index: int, search: Search, deadline: float, start: object, inbox: "queue.Queue[Message]"
    ) -> None:
        self.index = index
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._send((index, search, deadline, start))
        self._process = start_piped(serve)
        self._writer = PipeThread(target=self._write, args=(self._process.stdin,), daemon=True)
        self._reader = PipeThread(target=self._read, args=(self._process.stdout, inbox), daemon=True)
        self._writer.start()
        self._reader.start()

    def share(self, solution: object) -> None:
        self._send(("best", solution))

    def move_deadline(self, deadline: float) -> None:
        self._send(("deadline", deadline))

    def stop(self) -> None:
        self._process.kill()
        self._outbox.put(None)
        self._process.wait()
        self._writer.join(timeout=1.0)
        self._reader.join(timeout=1.0)

    def _send(self, order: object) -> None:
        """It is pickled at once, since the caller may go on to fill the cached properties of what it holds."""
        self._outbox.put(pickle.dumps(order, PROTOCOL))

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while (item := self._outbox.get()) is not None:
                pipe.write(item)
                pipe.flush()

    def _read(self, pipe: IO[bytes], inbox: "queue.Queue[Message]") -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                message = pickle.load(pipe)
                inbox.put(message)
                if message.kind in ("done", "error"):
                    return
        cause = f"The search process ended unexpectedly (exit code {self._process.wait()})"
        error = GdsearchError(f"{cause}. It may have run out of memory; give it more, or use fewer threads.")
        inbox.put(Message(self.index, time.monotonic(), "died", error))


def serve() -> None:
    """The search's end."""
    die_with_parent()
    orders, pipe = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must stay out of the pipe.
    index, search, deadline, start = pickle.load(orders)
    lock = threading.Lock()

    def send(kind: str, content: Any) -> None:
        with lock:
            try:
                pickle.dump(Message(index, time.monotonic(), kind, content), pipe, PROTOCOL)
                pipe.flush()
            except OSError:
                os._exit(1)

    channel = Channel(send, deadline, index, start)
    # A new thread has none of what a forked one inherits: NumPy's error state, and HiGHS's pool without its workers.
    threading.stack_size(STACK_BYTES)
    threading.Thread(target=_search, args=(search, channel)).start()
    try:
        while True:
            field, value = pickle.load(orders)
            setattr(channel, field, value)
    finally:
        os._exit(1)  # The supervisor is gone, so nobody wants the answer.


def _search(search: Search, channel: Channel) -> None:
    try:
        search(channel)
        channel.send("done", None)
    except GdsearchError as error:
        channel.send("error", error)
    except MemoryError:
        channel.send("error", GdsearchError("The search ran out of memory. Give it more, or limit the demands' hops."))
    except BaseException as error:
        channel.send("error", _failure(error))
    finally:
        os._exit(0)


def _failure(error: BaseException) -> RuntimeError:
    """Its message may be stored with a result, so the traceback and its paths go into a note of the exception."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    cause = f"{type(error).__name__} in {Path(place.filename).name}, line {place.lineno}"
    failure = RuntimeError(f"The search failed on a fault of gdsearch itself ({cause}). Please report it.")
    failure.add_note("".join(traceback.format_exception(error)))
    return failure
