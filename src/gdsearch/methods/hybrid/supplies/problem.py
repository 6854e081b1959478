"""The problem that the parts in this folder work on."""

from gdsearch.methods.hybrid.state import State
from gdsearch.network.radial.rooted import Rooted, rooted


def problem_of(state: State) -> Rooted:
    problem = rooted(state.network)
    assert problem is not None
    return problem
