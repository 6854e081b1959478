"""How several workers divide the parts."""

import math

from networks import grid

from gdsearch.methods.hybrid.search import PARTS, search
from gdsearch.methods.settings import Settings
from gdsearch.runtime.channel import Channel


def parts_run(network, worker, names):
    said = []
    channel = Channel(lambda kind, content: said.append(content) if kind == "activity" else None, math.inf, worker)
    settings = Settings(time_limit=math.inf, iterations=len(names), threads=2)
    search(network, settings, {name: PARTS[name] for name in names}, channel)
    return set(said) & set(names)


def test_one_worker_bounds_a_large_network_while_the_others_search():
    network = grid(15, 40, 20, 30, 1)
    assert parts_run(network, 0, ["relaxing", "regions"]) == {"relaxing", "regions"}
    assert parts_run(network, 1, ["relaxing", "regions"]) == {"regions"}


def test_every_worker_relaxes_a_network_whose_walks_need_the_guidance():
    assert parts_run(grid(6, 20, 20, 30, 1), 1, ["relaxing", "rerouting"]) == {"relaxing", "rerouting"}


def test_only_the_first_worker_proves():
    network = grid(3, 6, 20, 30, 1)
    assert parts_run(network, 0, ["proving"]) == {"proving"}
    assert parts_run(network, 1, ["proving"]) == set()
