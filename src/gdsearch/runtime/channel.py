"""How a running search speaks to the process that supervises it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass
class Channel:
    send: Callable[[str, Any], None]
    deadline: float  # On time.monotonic(), which all processes of a machine share. The supervisor may move it.
    worker: int = 0
    best: Any = None  # The starting solution, and then the best that other workers have found.

    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def offer(self, solution: object) -> None:
        """Submit a solution. The supervisor checks it, and keeps it if it is the best so far."""
        self.send("solution", solution)

    def bound(self, value: float) -> None:
        """Report a bound that holds for the problem as given."""
        self.send("bound", float(value))

    def infeasible(self) -> None:
        """Report proof that the problem as given has no solution."""
        self.send("fields", {"proven_infeasible": True})

    def record(self, **fields: float | bool) -> None:
        """Set fields of the Result, such as variables_fixed."""
        self.send("fields", fields)

    def note(self, sentence: str) -> None:
        self.send("note", sentence)

    def activity(self, text: str) -> None:
        """Say what the search is doing, for a progress display."""
        self.send("activity", text)


Search = Callable[[Channel], None]
