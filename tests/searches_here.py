"""Whole methods without a process of their own, which is far quicker. The supervisor's record still judges them."""

import time

from gdsearch.doe.rules import Rule
from gdsearch.methods import mip
from gdsearch.methods.gds import search
from gdsearch.methods.gds.sampling import Sampling
from gdsearch.methods.hybrid import search as hybrid
from gdsearch.methods.presolving import on_core
from gdsearch.methods.result import Result
from gdsearch.methods.settings import Settings
from gdsearch.methods.supervisor import _Record
from gdsearch.runtime.channel import Channel
from gdsearch.runtime.worker import Message
from gdsearch.solvers.registry import get_solver

SOLVERS = ["highs", "cplex", "scip"]


def solve_here(problem, method="mip", solver="highs", rule=None, start=None, seconds=120):
    """The method None is the default for a model."""
    settings, rule = Settings(get_solver(solver)), rule or Rule()
    run = {
        "mip": on_core(mip._search, problem, settings, None),
        "hybrid": on_core(hybrid.search, problem, settings, hybrid.PARTS, reduce=True),
        "gds": on_core(search._search, problem, settings, Sampling(), rule),
        "gds-exact": on_core(search._search, problem, settings, Sampling(), None),
        None: on_core(search._search_on, problem, settings, Sampling(), rule),
    }[method]
    record = _Record(Result(problem, method, solver), time.monotonic())
    if start is not None:
        assert not record.consider(start, time.monotonic())
    run(Channel(lambda *said: record.take(Message(0, time.monotonic(), *said)), time.monotonic() + seconds, best=start))
    return record.result
