"""What a search does while its kernels are not on disk yet, as after a plain installation.

It starts without the compiler, says that it must then wait for it, and has the rest compiled for later runs.
"""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial

from gdsearch.compiler.folders import writable_folder
from gdsearch.compiler.interpreter import interpreting
from gdsearch.compiler.store import must_compile, on_compiling
from gdsearch.methods.hybrid.local_search.inserting import insert_all
from gdsearch.methods.hybrid.local_search.walk import anneal
from gdsearch.methods.hybrid.traits import Traits
from gdsearch.methods.settings import Settings
from gdsearch.runtime.background import start_unless_running
from gdsearch.runtime.channel import Channel

ONCE = "Part of this run went into compiling, which is needed once after installing. Later runs get further."
EVERY_TIME = (
    "Part of this run went into compiling, as it will in every run, since no folder for the code can be written. "
    "Set NUMBA_CACHE_DIR to one that can."
)
WARM_UP = "gdsearch.methods.hybrid.background:warm_up_in_background"
# On more than these, the interpreter takes longer than the compiler.
MAX_INTERPRETED = 1_000_000  # Routes times channels.
MAX_INTERPRETED_FEEDS = 20_000  # Calls of a kernel that sweeps the feeds, times their number.


@contextmanager
def starting(traits: Traits, settings: Settings) -> Iterator[bool]:
    """Kernels that are not on disk run as Python while that is quicker. Yields whether the local search's are such.

    Never under an iteration limit, where the search must not depend on what is on disk.
    """
    if settings.iterations is not None:
        yield False
        return
    with interpreting(_calls_to_interpret(traits)):
        yield must_compile(insert_all) or must_compile(anneal)


def _calls_to_interpret(traits: Traits) -> float:
    if traits.one_commodity:
        return MAX_INTERPRETED_FEEDS // len(traits.problem.feeds.link)
    return math.inf if traits.n_routes * traits.network.n_channels <= MAX_INTERPRETED else 0


def watch_compiling(channel: Channel) -> None:
    """For the rest of this process, which must be a worker's."""
    on_compiling(cache(partial(_on_first_compiling, channel)))


def _on_first_compiling(channel: Channel) -> None:
    folder = writable_folder()
    channel.note(ONCE if folder else EVERY_TIME)
    if folder and not os.environ.get("GDSEARCH_NO_WARM_UP"):
        os.environ["GDSEARCH_SEARCHING_PID"] = str(os.getpid())
        start_unless_running(WARM_UP, folder / "warm-up.lock")
