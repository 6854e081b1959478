"""What a search does when it has to wait for the compiler: it says so, and has the rest compiled for later runs."""

import os
from functools import cache, partial

from gdsearch.compiler.folders import writable_folder
from gdsearch.compiler.store import on_compiling
from gdsearch.runtime.background import start_unless_running
from gdsearch.runtime.channel import Channel

ONCE = "Part of this run went into compiling, which is needed once after installing. Later runs get further."
EVERY_TIME = (
    "Part of this run went into compiling, as it will in every run, since no folder for the code can be written. "
    "Set NUMBA_CACHE_DIR to one that can."
)
WARM_UP = "gdsearch.methods.hybrid.warm_up:beside_a_search"


def watch_compiling(channel: Channel) -> None:
    """For the rest of this process, which must be a worker's."""
    on_compiling(cache(partial(_on_first_compiling, channel)))


def _on_first_compiling(channel: Channel) -> None:
    folder = writable_folder()
    channel.note(ONCE if folder else EVERY_TIME)
    if folder and not os.environ.get("GDSEARCH_NO_WARM_UP"):
        start_unless_running(WARM_UP, folder / "warm-up.lock")
