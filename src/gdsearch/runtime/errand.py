"""Work whose results come one by one, in a process that can be ended even while it compiles or solves an LP."""

import math
import queue
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Generic, Self, TypeVar

from gdsearch.runtime.channel import Channel
from gdsearch.runtime.worker import Message, Worker

Item = TypeVar("Item")
LONGEST_WAIT_S = 0.25  # On some systems Ctrl-C does not end a wait.


class Errand(Generic[Item]):
    """The task must pickle. Its process ends with the `with` block."""

    def __init__(self, task: Callable[[], Iterable[Item]]) -> None:
        self.done = False
        self._inbox: queue.Queue[Message] = queue.Queue()
        self._worker = Worker(0, partial(_send_each, task), math.inf, None, self._inbox)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._worker.stop()

    def results(self, deadline: float) -> Iterator[Item]:
        """Those that arrive before the deadline. An error of the task is raised here."""
        while not self.done and (left := deadline - time.monotonic()) > 0:
            try:
                message = self._inbox.get(timeout=min(left, LONGEST_WAIT_S))
            except queue.Empty:
                continue
            if message.kind == "result":
                yield message.content
                continue
            self.done = True
            if message.kind != "done":
                raise message.content


def _send_each(task: Callable[[], Iterable[object]], channel: Channel) -> None:
    for item in task():
        channel.send("result", item)
