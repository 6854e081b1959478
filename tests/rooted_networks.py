"""Small networks whose demands share an end."""

from dataclasses import replace

import numpy as np
from networks import make_network, planners_network

from gdsearch.network.problem.network import NO_HOP_LIMIT
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.network.radial.chains import runs_of
from gdsearch.network.radial.mip import TreeModel
from gdsearch.network.radial.rooted import rooted

RADIAL = {"routing": "single", "topology": "radial"}


def rooted_network(seed, radial=True, n_nodes=5, n_links=7, n_demands=4, capacities=None):
    """With any kind of price list and sharing. The demands leave node 0, or reach it, or do either."""
    rng = np.random.default_rng([seed, 4])
    capacities = capacities or rng.choice(["modular", "limited", "explicit"] + ["linear"] * (not radial))
    network = planners_network(seed, capacities, n_nodes, n_links, n_demands, **(RADIAL if radial else {}))
    one_way = rng.random(n_links) < rng.choice([0, 0.25])
    reversible = network.variant.sharing == "undirected" and not one_way.any()
    outward = rng.random(n_demands) < (0.5 if reversible else rng.integers(2))
    far = rng.integers(1, n_nodes, n_demands)
    ends = {"source": np.where(outward, 0, far), "target": np.where(outward, far, 0)}
    demands = replace(network.demands, **ends, max_hops=np.full(n_demands, NO_HOP_LIMIT))
    return replace(network, links=replace(network.links, one_way=one_way), demands=demands, paths=Paths.none())


def streets(seed, side=5, unit_cost=0.1, capacity=UNLIMITED, **variant):
    """A grid with a node in the middle of each street, a plant at a corner, and demand at a third of the nodes."""
    rng, links, middle = np.random.default_rng([seed, 5]), [], side * side
    for node in range(side * side):
        for other in [node + 1] * ((node + 1) % side > 0) + [node + side] * (node + side < side * side):
            for end, length in zip((node, other), rng.integers(5, 30, 2), strict=True):
                links.append((end, middle, capacity, length, unit_cost * length))
            middle += 1
    houses = rng.choice(np.arange(1, middle), middle // 3, replace=False)
    return make_network(links, [(0, house, rng.integers(1, 10) / 10) for house in houses], **variant)


def tree_model(network):
    problem = rooted(network)
    return TreeModel(problem, runs_of(problem))


def wind_farm(seed, n_turbines, per_cable):
    place = np.random.default_rng([seed, 6]).uniform(0, 100, (n_turbines + 1, 2))
    pairs = zip(*np.triu_indices(len(place), 1), strict=True)
    links = [(a, b, per_cable, round(np.linalg.norm(place[a] - place[b])), 0) for a, b in pairs]
    return make_network(links, [(turbine, 0, 1) for turbine in range(1, len(place))], **RADIAL)
