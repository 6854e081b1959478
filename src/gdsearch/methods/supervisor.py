"""Runs searches against the clock, checks all that they find, and keeps the best."""

import math
import queue
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from gdsearch.errors import InputError
from gdsearch.methods.problem import Problem, Solution, check_solution, maximizes
from gdsearch.methods.result import Point, Result
from gdsearch.methods.settings import Settings
from gdsearch.network.obstacles import blocking_gaps, find_obstacles
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.runtime.channel import Search
from gdsearch.runtime.interrupts import uninterrupted
from gdsearch.runtime.worker import Message, Worker

# Gets the result so far and the current activity: after each change, and at least every TICK_S.
# It may answer with the seconds that it will need after the search, which then ends so much earlier.
Progress = Callable[[Result, str], float | None]
TICK_S = 0.25
LEAST_IMPROVEMENT = 1e-9  # As a share of the objective. Less is the same solution, summed in another order.
REJECTED = "A solution from the solver failed the independent check and was discarded"


def supervise(
    method: str,
    searches: Sequence[Search],
    problem: Problem,
    settings: Settings,
    start: Solution | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run each search (which must pickle) in its own process. Ctrl-C returns the best solution so far."""
    began = time.monotonic()
    record = _Record(Result(problem, method, settings.solver.name), began)
    if start is not None and (faults := record.consider(start, began)):
        raise InputError(f"The starting solution is not feasible: {faults[0]}. Correct it, or leave it out.")
    if isinstance(problem, Network) and start is None and (obstacles := find_obstacles(problem)):
        if gaps := blocking_gaps(problem):  # Their notes have named the place and the remedy.
            obstacles = find_obstacles(problem, besides=gaps)
        return replace(record.so_far(), proven_infeasible=True, notes=tuple(obstacles))
    end = began + settings.time_limit
    inbox: queue.Queue[Message] = queue.Queue()
    workers: list[Worker] = []
    try:
        try:
            for index, search in enumerate(searches):
                workers.append(Worker(index, search, end, start, inbox))
            _watch(workers, inbox, record, settings, end, progress)
        finally:
            _stop(workers, inbox, record)
    except KeyboardInterrupt:
        record.result = replace(record.result, interrupted=True)
    return record.so_far()


def _watch(
    workers: list[Worker],
    inbox: "queue.Queue[Message]",
    record: "_Record",
    settings: Settings,
    end: float,
    progress: Progress | None,
) -> None:
    """Until the searches are done, or must stop for their last solution to be checked and used by the end."""
    deadline = end
    # Solvers hand over their last solution and bound a little after their limit.
    grace = min(0.5 + 0.03 * settings.time_limit, 60.0)
    while record.finished < len(workers) and time.monotonic() < deadline + grace:
        with uninterrupted():  # A solution that is being checked must not be lost.
            finder = record.take_all(_waiting(inbox, TICK_S))
        # What a worker hears, and when, depends on timing; a reproducible run shares nothing.
        if finder is not None and settings.iterations is None:
            for worker in workers:
                if worker.index != finder:
                    worker.share(record.result.solution)
        needed = progress(record.so_far(), record.activity) if progress else None
        due = end - record.check_s - (needed or 0.0)
        if abs(due - deadline) > TICK_S:
            deadline = due
            for worker in workers:
                worker.move_deadline(deadline)
        if record.finished and record.result.status in ("optimal", "infeasible") and not settings.iterations:
            return


def _stop(workers: list[Worker], inbox: "queue.Queue[Message]", record: "_Record") -> None:
    """Stop the workers, and take the solutions, bounds and notes that were still on their way."""
    with uninterrupted():
        for worker in workers:
            worker.stop()
        late = _waiting(inbox, 0.0)
        record.take_all([message for message in late if message.kind in ("solution", "bound", "note")])


def _waiting(inbox: "queue.Queue[Message]", timeout: float) -> list[Message]:
    """All messages that have arrived, or the first to arrive in time."""
    try:
        first = inbox.get(timeout=timeout)
    except queue.Empty:
        return []
    return [first, *(inbox.get() for _ in range(inbox.qsize()))]


class _Record:
    def __init__(self, result: Result, began: float) -> None:
        self.result = result
        self.activity = "starting"
        self.finished = 0
        self.check_s = 0.0  # How long the latest check took.
        self._began = began
        self._rejected: Solution | None = None  # The latest to fail the check.
        self._sign = -1.0 if maximizes(result.problem) else 1.0

    def so_far(self) -> Result:
        return replace(self.result, total_s=time.monotonic() - self._began)

    def take_all(self, messages: Sequence[Message]) -> int | None:
        """Act on the messages. Returns the worker that brought a new best solution, if any did."""
        finder = None
        offers = deque(message for message in messages if message.kind == "solution")
        while offers and len(offers) * self.check_s <= TICK_S:
            offer = offers.popleft()
            if self.take(offer):
                finder = offer.worker
        # Checking has fallen behind, so it is kept for the best of the rest.
        for offer in sorted(offers, key=lambda offer: self._sign * _claimed(self.result.problem, offer.content)):
            if self.take(offer):
                finder = offer.worker
            if offer.content is not self._rejected:
                break
        for message in messages:
            if message.kind != "solution":
                self.take(message)
        return finder

    def take(self, message: Message) -> bool:
        """Act on a message, and say whether it brought a new best solution."""
        before = self.result.solution
        match message.kind:
            case "solution":
                faults = self.consider(message.content, message.sent)
                if faults and not any(note.startswith(REJECTED) for note in self.result.notes):
                    self._note(f"{REJECTED}: {faults[0]}.")
            case "bound":
                self._raise_bound(Point(message.sent - self._began, message.content))
            case "fields":
                self.result = replace(self.result, **message.content)
            case "note":
                self._note(message.content)
            case "activity":
                self.activity = message.content
            case "done":
                self.finished += 1
            case _:
                if self.result.solution is None or isinstance(message.content, InputError):
                    raise message.content
                # A checked solution is worth more than the error that came after it.
                self._note(str(message.content))
                self.result = replace(self.result, interrupted=True)
                self.finished += 1
        return self.result.solution is not before

    def consider(self, solution: Solution, found: float) -> tuple[str, ...]:
        """Keep the solution if it passes the check and is the best. Returns its faults."""
        checking = time.monotonic()
        verdict = check_solution(self.result.problem, solution)
        self.check_s = time.monotonic() - checking
        if verdict.faults:
            self._rejected = solution
        best = self.result.objective
        if verdict.passed and (best is None or self._sign * (best - verdict.objective) > LEAST_IMPROVEMENT * abs(best)):
            # Twelve digits keep all that the check vouches for, and drop the noise of summing flows.
            point = Point(found - self._began, float(f"{verdict.objective:.12g}"))
            self.result = replace(self.result, solution=solution, incumbents=(*self.result.incumbents, point))
        return verdict.faults

    def _raise_bound(self, point: Point) -> None:
        bounds = self.result.bounds
        if not math.isfinite(point.value) or (bounds and self._sign * (point.value - bounds[-1].value) <= 0):
            return
        # A day's solve raises its bound millions of times; keep points at least 2% apart in time.
        if len(bounds) > 1 and bounds[-1].seconds < 1.02 * bounds[-2].seconds:
            bounds = bounds[:-1]
        self.result = replace(self.result, bounds=(*bounds, point))

    def _note(self, sentence: str) -> None:
        if sentence not in self.result.notes:
            self.result = replace(self.result, notes=(*self.result.notes, sentence))


def _claimed(problem: Problem, solution: Solution) -> float:
    """The objective of a solution that is not checked yet, but for a constant."""
    if isinstance(problem, Network):
        return solution.cost(problem) if isinstance(solution, Design) else math.inf
    return math.inf if isinstance(solution, Design) else float(problem.cost @ solution)
