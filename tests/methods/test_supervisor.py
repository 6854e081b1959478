import threading
import time
from functools import partial

import numpy as np
import pytest
from networks import make_network
from searches import offering, waiting_for_the_deadline

from gdsearch.errors import GdsearchError
from gdsearch.methods.result import Point, Result
from gdsearch.methods.settings import Settings
from gdsearch.methods.supervisor import _Record, supervise
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import Equipment
from gdsearch.runtime.worker import Message

NETWORK = make_network([(0, 1, 5, 5, 1), (0, 1, 5, 9, 1)], [(0, 1, 2)])


def design(built, link):
    return Design(Equipment(np.array(built) > 0, np.empty(0)), Paths.of([0], [[link]], [1]), np.array([2.0]))


GOOD, DEAR, CHEATING = design([1, 0], 0), design([0, 1], 1), design([0, 0], 0)


def run(designs, then="", time_limit=60, progress=None):
    search = partial(offering, designs, then)
    return supervise("test", [search], NETWORK, Settings(time_limit=time_limit), progress=progress)


def test_only_checked_improvements_count():
    result = run([DEAR, CHEATING, GOOD, DEAR])
    assert [point.value for point in result.incumbents] == [11, 7]
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert "failed the independent check" in result.notes[0]


@pytest.mark.parametrize(
    ("bound", "status", "reported"), [(6, "feasible", 6), (7 + 1e-7, "optimal", 7), (8, "feasible", None)]
)
def test_a_bound_beyond_the_objective_proves_nothing(bound, status, reported):
    result = Result(NETWORK, "test", "highs", GOOD, (Point(0, 7),), (Point(0, bound),))
    assert (result.status, result.lower_bound) == (status, reported)


def test_a_solver_that_never_returns_is_stopped():
    assert run([GOOD], "hang", time_limit=4).objective == 7


def test_an_interrupt_returns_the_best_so_far():
    def interrupt(result, _):
        if result.objective:
            raise KeyboardInterrupt

    result = run([DEAR], "hang", progress=interrupt)
    assert result.interrupted and result.objective == 11


def test_a_crash_keeps_what_was_found_or_else_says_so():
    assert run([GOOD], "die").objective == 7
    with pytest.raises(GdsearchError, match="exit code 9"):
        run([], "die")


def test_a_fault_in_the_search_is_noted_without_its_traceback():
    (note,) = run([GOOD], "raise").notes
    assert "FileNotFoundError in searches.py, line" in note and "/" not in note and "Traceback" not in note
    with pytest.raises(RuntimeError, match="Traceback"):
        run([], "raise")


def test_a_search_is_pickled_before_its_caller_can_change_what_it_holds():
    threads = []

    class Designs:
        def __reduce__(self):
            threads.append(threading.current_thread())
            return list, ([GOOD],)

    assert run(Designs()).objective == 7 and threads == [threading.current_thread()]


def test_the_search_ends_early_by_the_time_that_its_caller_needs():
    search = partial(waiting_for_the_deadline, GOOD)
    result = supervise("test", [search], NETWORK, Settings(time_limit=3600), progress=lambda *_: 3599.5)
    assert result.objective == 7 and not result.interrupted


def test_when_checking_falls_behind_the_best_that_passes_is_taken():
    record = _Record(Result(NETWORK, "test", "highs"), time.monotonic())
    record.check_s = 10.0
    offers = [
        Message(worker, time.monotonic(), "solution", it) for worker, it in enumerate([DEAR, GOOD, CHEATING, DEAR])
    ]
    assert record.take_all(offers) == 1
    assert [point.value for point in record.result.incumbents] == [7]
