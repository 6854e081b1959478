"""Small cores with one origin, whose supplies are too small for a tree."""

from dataclasses import replace

import numpy as np
from networks import make_network
from presolving import exact_design
from rooted_networks import rooted_network

from gdsearch.network.problem.prices import UNLIMITED


def split_network(seed, **sizes):
    """With any kind of price list and sharing."""
    network = rooted_network(seed, radial=False, **sizes)
    return replace(network, variant=replace(network.variant, routing="split"))


def supplied_grid(seed, side=4, spare=0.0, directed=True):
    """Node 0 is the hub. Three nodes have supplies, which exceed the demand of six others by the spare share."""
    rng, nodes = np.random.default_rng([seed, 7]), np.arange(1, side * side + 1).reshape(side, side)
    pairs = [*zip(nodes[:-1].flat, nodes[1:].flat, strict=True), *zip(nodes.T[:-1].flat, nodes.T[1:].flat, strict=True)]
    pairs += [pair[::-1] for pair in pairs if directed]
    links = [(*pair, UNLIMITED, rng.integers(20, 90), rng.integers(0, 4)) for pair in pairs]
    chosen, amounts = rng.permutation(nodes.ravel()), rng.integers(1, 30, 6) / 10
    supplies = rng.dirichlet([4, 4, 4]) * amounts.sum() * (1 + spare)
    links += [(0, node, supply, 0, 0) for node, supply in zip(chosen[:3], supplies, strict=True)]
    return make_network(links, [(0, *demand) for demand in zip(chosen[3:9], amounts, strict=True)], directed)


def plant_network(seed, n_plants=7, n_customers=12, **variant):
    """Node 0 is the hub. Plants differ in size, and each reaches most customers, some of them by way of another."""
    rng = np.random.default_rng([seed, 8])
    plants, customers = np.arange(n_plants) + 1, np.arange(n_customers) + n_plants + 1
    amounts = rng.integers(1, 20, n_customers)
    sizes = np.round(rng.uniform(1, 3, n_plants) * amounts.sum() / n_plants * rng.choice([0.7, 1.5, 4]))
    links = [(0, plant, sizes[plant - 1], rng.integers(0, 8) * 40, rng.integers(3)) for plant in plants]
    roads = [(plant, customer) for plant in plants for customer in customers if rng.random() < 0.7]
    roads += [rng.choice(customers, 2, replace=False) for _ in range(4)]
    links += [(*road, UNLIMITED, 0, rng.integers(0, 15)) for road in roads]
    return make_network(links, [(0, *demand) for demand in zip(customers, amounts, strict=True)], True, **variant)


def optimum_of(core):
    """By the MIP that has a flow for each demand."""
    design = exact_design(core)
    return np.inf if design is None else design.cost(core)
