"""The method `hybrid`: a first design, cheap bounds, and then the parts in turn."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from gdsearch.compiler.interpreter import interpreting
from gdsearch.methods.budgeting import affordable_design
from gdsearch.methods.hybrid import first_run
from gdsearch.methods.hybrid.construction import construct, warn_of_a_long_wait
from gdsearch.methods.hybrid.parts import PARTS
from gdsearch.methods.hybrid.radial.first import first_tree
from gdsearch.methods.hybrid.schedule import Row, run_parts
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.supplies.first import first_flow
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
    if Traits(network).tree:
        state = _start_from_a_tree(network, settings, channel, first)
    else:
        state = _start_from_a_flow(network, settings, channel, first)
        state = state or _start(network, settings, channel, first)
        if state and "proving" in parts:
            _prove_before_compiling(state, parts["proving"])
    if state:
        run_parts(state, parts, settings.iterations or math.inf)


def _start_from_a_tree(network: Network, settings: Settings, channel: Channel, first: Design | None) -> State | None:
    """Nothing here takes time for each demand and each node, so the network may be very large."""
    first = first or first_tree(network, settings, channel)
    if first is None:
        return None
    channel.offer(first)
    return State(network, settings, channel, first)


def _start_from_a_flow(network: Network, settings: Settings, channel: Channel, first: Design | None) -> State | None:
    """As quick as a tree, where the demands are one commodity. None leaves the start to the general way."""
    if not Traits(network).one_flow:
        return None
    first = first or first_flow(network, settings)
    if first is None:
        return None
    channel.offer(first)
    return State(network, settings, channel, first)


def _start(network: Network, settings: Settings, channel: Channel, first: Design | None) -> State | None:
    """With a first design and a first bound. None if there is no design, or no time."""
    is_first_run = first_run.is_first_run(settings)
    if first is None:
        warn_of_a_long_wait(network, channel)
        if is_first_run:
            first_run.offer_shortest_paths(network, channel)
    network = with_short_paths_listed(network)  # A list is searched far faster than under a hop limit.
    with interpreting(is_first_run and first_run.quick_to_interpret(network)):
        first = first or construct(network, settings, channel)
        if first is None:
            return None
        channel.offer(first)
        state = State(network, settings, channel, first)
        state.raise_bound(least_fixed_cost(network) + least_routing_cost(network))
    return state


def _prove_before_compiling(state: State, proving: Row) -> None:
    """In a first run, that may solve a small network with no wait at all."""
    if first_run.is_first_run(state.settings) and first_run.quick_to_interpret(state.network):
        with interpreting():
            run_parts(state, {"proving": proving}, max_turns=2)
