import math
from dataclasses import replace

import numpy as np
import pytest
from networks import brute_force, make_network, with_modules
from rooted_networks import RADIAL, rooted_network

from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.problem.variant import Variant
from gdsearch.network.radial.rises import COST, MAX_STEPS, rises_of
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.ways import shortest_path_tree

DEMANDS = [(0, 1, 2), (0, 2, 3)]


def triangle(capacity=5, demands=DEMANDS, **options):
    return make_network([(0, 1, capacity, 4, 1), (1, 2, capacity, 4, 1), (0, 2, capacity, 4, 1)], demands, **options)


def with_links(network, **columns):
    return replace(network, links=replace(network.links, **{name: np.array(c) for name, c in columns.items()}))


def with_prices(network, **columns):
    return replace(network, prices=replace(network.prices, **{name: np.array(c) for name, c in columns.items()}))


EITHER_WAY = [(1, 0, 2), (0, 2, 3)]
NOT_ROOTED = {
    "no common end": triangle(demands=[(0, 1, 1), (1, 2, 1), (2, 0, 1)]),
    "either way, on bidirected links": triangle(demands=EITHER_WAY, sharing="bidirected"),
    "either way, with a one-way link": with_links(triangle(demands=EITHER_WAY), one_way=[True, False, False]),
    "a hop limit": triangle(max_hops=1),
    "a listed path": triangle().with_paths(Paths.of([0], [[0]], [0.0])),
    "protection": triangle(protection="reroute"),
    "radial, to two hubs": replace(triangle(**RADIAL), safe_nodes=(1, 2)),
}
SUFFICE = {
    "capacity for all": (triangle(), True),
    "either way": (triangle(demands=EITHER_WAY), True),
    "another origin without an amount": (triangle(demands=[*DEMANDS, (1, 2, 0)]), True),
    "too little capacity": (triangle(4), False),
    "too little capacity, single paths": (triangle(4, routing="single"), False),
    "too little capacity, radial": (triangle(4, **RADIAL), True),
    "capacity for its own demand into a sink": (make_network([(0, 1, 5, 4, 1), (1, 2, 3, 4, 1)], DEMANDS, True), True),
    "some capacity exists": (with_links(triangle(), existing_capacity=[1.0, 0, 0]), False),
    "enough capacity exists": (with_links(triangle(), existing_capacity=[5.0, 0, 0]), True),
    "a required link": (with_prices(triangle(), required=[True, False, False]), True),
    "the cheapest module holds all": (with_modules(triangle(0), [(5, 1), (9, 2)]), True),
    "only a dearer module holds all": (with_modules(triangle(0), [(4, 1), (9, 2)], max_modules=1), False),
    "fractions of modules": (with_modules(triangle(0), [(1, 1), (9, 20)], fractional=True), True),
    "too few of the best": (with_modules(triangle(0), [(1, 1), (9, 20)], max_modules=2, fractional=True), False),
    "fractions on top of a setup": (with_modules(triangle(1), [(1, 1)], fractional=True), False),
}


@pytest.mark.parametrize("case", NOT_ROOTED)
def test_a_network_is_not_rooted_if_a_tree_could_break_its_rules(case):
    assert rooted(NOT_ROOTED[case]) is None


@pytest.mark.parametrize("case", SUFFICE)
def test_when_trees_suffice(case):
    network, expected = SUFFICE[case]
    assert rooted(network).trees_suffice == expected


def test_where_trees_suffice_radial_costs_nothing_more():
    counts = {True: 0, False: 0}
    for seed in range(60):
        network = rooted_network(seed, False, n_nodes=4, n_links=5, n_demands=2, capacities="explicit")
        if not rooted(network).trees_suffice and counts[False] > 1:
            continue
        radial = replace(network, variant=Variant(network.variant.sharing, **RADIAL))
        if rooted(network).trees_suffice:
            assert brute_force(network) == pytest.approx(brute_force(radial))
            counts[True] += 1
        else:
            counts[False] += brute_force(network) < brute_force(radial) - 1e-6
    assert counts[True] > 2
    assert counts[False] > 1


@pytest.mark.parametrize("seed", range(20))
def test_a_tree_that_fits_is_a_design(seed):
    network = rooted_network(seed, n_nodes=7, n_links=14)
    tree = shortest_path_tree(rooted(network))
    assert (tree.link[rooted(network).terminals] != NO_LINK).all()
    verdict = check_design(network, tree.design())
    assert verdict.passed == tree.fits
    assert verdict.objective == pytest.approx(tree.design().cost(network))


@pytest.mark.parametrize("seed", range(20))
def test_rises_never_exceed_the_price_and_mostly_equal_it(seed):
    network = rooted_network(seed, radial=False)
    network = network.with_amounts(network.demands.amount * (1 if seed % 2 else 3 * MAX_STEPS))
    problem, prices = rooted(network), network.prices
    rises, most = rises_of(problem), np.zeros(len(network.links))
    np.maximum.at(most, problem.feeds.link, problem.most_load)
    exact = not (prices.fractional and (prices.max_modules == 2).any()) if seed % 2 else False
    for share in np.linspace(0.013, 1, 12):
        load = share * np.minimum(most, network.greatest_capacity)
        bought = (
            prices.cost(prices.cheapest(load - network.links.existing_capacity)) - prices.setup_cost * prices.required
        )
        price = bought + (network.links.unit_cost + prices.load_cost) * load
        past = load[rises.link] - rises.load
        risen = np.bincount(rises.link, (past > 0) * (rises.jump[:, COST] + rises.rate[:, COST] * past))
        assert (risen <= price + 1e-9).all()
        assert (problem.entry_cost * (load > 0) + problem.rate * load <= price + 1e-9).all()
        assert not exact or math.isclose(risen.sum(), price.sum())
