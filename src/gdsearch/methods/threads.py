"""How many threads the command takes when it is not told."""

import math

from gdsearch.methods.problem import Problem
from gdsearch.network.problem.network import Network
from gdsearch.runtime.allowance import usable_bytes, usable_cores

# Each thread of `hybrid` is a whole search. These are generous guesses at what one needs.
BYTES_PER_SEARCH = 600e6
BYTES_PER_LINK = 1500
BYTES_PER_HOP = 200


def affordable_threads(problem: Problem) -> int:
    """One for each core, as far as the memory goes. The process that checks and writes needs as much as a search."""
    return max(min(usable_cores(), int(usable_bytes() / _search_bytes(problem)) - 1), 1)


def _search_bytes(problem: Problem) -> float:
    if not isinstance(problem, Network):
        return BYTES_PER_SEARCH
    hops = math.sqrt(len(problem.nodes))  # Of a typical route.
    routes_to_protect = hops if problem.variant.has_states else 1
    routes = len(problem.demands) + int(problem.protected.sum()) * routes_to_protect
    return BYTES_PER_SEARCH + BYTES_PER_LINK * len(problem.links) + BYTES_PER_HOP * routes * hops
