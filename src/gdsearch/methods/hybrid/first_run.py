"""What a search does while its kernels are not on disk yet, as after a plain installation.

It gets a design without the compiler, says that it must wait for it, and has the rest compiled for later runs.
"""

import os
from functools import cache, partial

from gdsearch.compiler.folders import writable_folder
from gdsearch.compiler.store import must_compile, on_compiling
from gdsearch.methods.hybrid.local_search.inserting import insert_all
from gdsearch.methods.hybrid.local_search.walk import anneal
from gdsearch.methods.settings import Settings
from gdsearch.network.graphs.reach import fewest_hop_paths
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import design_from_flows
from gdsearch.network.problem.network import Network
from gdsearch.network.radial.rooted import Rooted
from gdsearch.runtime.background import start_unless_running
from gdsearch.runtime.channel import Channel

ONCE = "Part of this run went into compiling, which is needed once after installing. Later runs get further."
EVERY_TIME = (
    "Part of this run went into compiling, as it will in every run, since no folder for the code can be written. "
    "Set NUMBA_CACHE_DIR to one that can."
)
WARM_UP = "gdsearch.methods.hybrid.background:warm_up_in_background"
MAX_INTERPRETED = 1_000_000  # Routes times channels. On more, the interpreter takes longer than the compiler.
MAX_INTERPRETED_FEEDS = 20_000  # Sweeps times feeds, for the same reason.


def is_first_run(settings: Settings) -> bool:
    """Never under an iteration limit, where the search must not depend on what is on disk."""
    return settings.iterations is None and (must_compile(insert_all) or must_compile(anneal))


def quick_to_interpret(network: Network) -> bool:
    routes_to_protect = len(network.nodes) ** 0.5 if network.variant.has_states else 1
    routes = len(network.demands) + network.protected.sum() * routes_to_protect
    return bool(routes * network.n_channels <= MAX_INTERPRETED)


def sweeps_to_interpret(problem: Rooted, settings: Settings) -> int:
    """Of those that look for a first tree or flow, if their kernel is not on disk. A few mostly find one."""
    return MAX_INTERPRETED_FEEDS // len(problem.feeds.link) if settings.iterations is None else 0


def offer_shortest_paths(network: Network, channel: Channel) -> None:
    """A poor design, if the links can hold it, but one that needs no kernel at any size."""
    if network.variant.protects:
        return
    _, paths = fewest_hop_paths(network, network.greatest_capacity, network.demands.amount > 0)
    design = design_from_flows(network, network.priced(paths), network.demands.amount[paths.demand])
    if check_design(network, design).passed:
        channel.offer(design)


def watch_compiling(channel: Channel) -> None:
    """For the rest of this process, which must be a worker's."""
    on_compiling(cache(partial(_on_first_compiling, channel)))


def _on_first_compiling(channel: Channel) -> None:
    folder = writable_folder()
    channel.note(ONCE if folder else EVERY_TIME)
    if folder and not os.environ.get("GDSEARCH_NO_WARM_UP"):
        os.environ["GDSEARCH_SEARCHING_PID"] = str(os.getpid())
        start_unless_running(WARM_UP, folder / "warm-up.lock")
