"""The method `hybrid`: a first design, cheap bounds, and then the parts in turn."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from gdsearch.methods.budgeting import affordable_design
from gdsearch.methods.hybrid import first_run
from gdsearch.methods.hybrid.construction import construct
from gdsearch.methods.hybrid.parts import PARTS
from gdsearch.methods.hybrid.schedule import Row, run_parts
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.traits import Traits
from gdsearch.methods.presolving import on_core
from gdsearch.methods.result import Result
from gdsearch.methods.settings import Settings
from gdsearch.methods.supervisor import Progress, supervise
from gdsearch.network.bounds.counting import least_fixed_cost, least_routing_cost
from gdsearch.network.graphs.enumeration import with_short_paths_listed
from gdsearch.network.graphs.reach import reachable
from gdsearch.network.obstacles import SLACK
from gdsearch.network.problem.design import Design, design_from_flows
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.runtime.channel import Channel

__all__ = ["PARTS", "search", "solve_hybrid"]

Parts = Mapping[str, Row]


def solve_hybrid(
    network: Network,
    settings: Settings,
    start: Design | None = None,
    progress: Progress | None = None,
    parts: Iterable[str] = tuple(PARTS),
) -> Result:
    """One search a thread, each with its own random numbers; they pass each other their best designs."""
    searches = [on_core(_search_in_a_worker, network, settings, tuple(parts), reduce=True)] * settings.threads
    return supervise("hybrid", searches, network, settings, start, progress)


def _search_in_a_worker(network: Network, settings: Settings, names: tuple[str, ...], channel: Channel) -> None:
    first_run.watch_compiling(channel)
    search(network, settings, {name: PARTS[name] for name in names}, channel)


def search(network: Network, settings: Settings, parts: Parts, channel: Channel) -> None:
    channel.activity("finding a first design")
    wanted = network.demands.amount > 0
    if not wanted.any():
        nothing = design_from_flows(network, Paths.none(), np.empty(0))
        channel.offer(nothing)
        channel.bound(nothing.cost(network))
        return
    if not reachable(network, network.greatest_capacity * SLACK, wanted)[wanted].all():
        channel.infeasible()
        return
    first = channel.best if isinstance(channel.best, Design) else None
    if first is None and network.budget < math.inf:
        first = affordable_design(network, lambda thrifty, inner: search(thrifty, settings, parts, inner), channel)
        if first is None:
            return
    state = _start(network, settings, parts, channel, first)
    if state:
        run_parts(state, parts, settings.iterations or math.inf)


def _start(network: Network, settings: Settings, parts: Parts, channel: Channel, first: Design | None) -> State | None:
    """With a first design and a first bound. None if there is no design, or no time."""
    traits = Traits(network)
    if not traits.one_commodity:
        network = with_short_paths_listed(network)  # A list is searched far faster than under a hop limit.
    with first_run.starting(traits, settings) as is_first_run:
        first = first or construct(network, settings, channel, is_first_run)
        if first is None:
            return None
        channel.offer(first)
        state = State(network, settings, channel, first)
        if not traits.one_commodity:  # There the parts have better bounds, which take less time.
            state.raise_bound(least_fixed_cost(network) + least_routing_cost(network))
        if is_first_run and "proving" in parts:  # That may solve a small network with no wait at all.
            run_parts(state, {"proving": parts["proving"]}, max_turns=2)
    return state
