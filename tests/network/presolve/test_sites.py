"""Networks with sites and radial networks, as stated, against a brute force that knows nothing of presolve."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from networks import brute_force, make_network, planners_network, with_sites
from presolving import RULES, assert_exact
from searches_here import solve_here

from gdsearch.formats.stored.solution import check_document
from gdsearch.network.obstacles import find_obstacles
from gdsearch.network.problem.sites import ANY_SITE, Sites, group_end


@cache
def case(seed):
    network = planners_network(seed, n_links=5, **RULES[seed % len(RULES)])
    network = network if seed % 15 == 4 else with_sites(network, seed)
    return network, brute_force(network)


@pytest.mark.parametrize("seed", range(45))
def test_the_core_has_the_optimum_of_the_stated_network(seed, tmp_path):
    assert_exact(*case(seed), seed % 2 == 1, tmp_path)


def two_plants(**variant):
    """Plants at both ends of a road with two houses. The western one is too small for both."""
    network = make_network([(0, 1, 99, 1, 0), (1, 2, 99, 1, 0), (2, 3, 99, 1, 0)], [(0, 1, 4), (0, 2, 4)], **variant)
    sites = Sites(("west", "east"), np.array([0, 3]), ("old", ""), np.array([5.0, 9]), np.array([10.0, 20]), np.ones(2))
    return replace(network, sites=sites, demands=replace(network.demands, source=np.full(2, ANY_SITE)))


def route(demand, site, *links):
    return {"demand": demand, "site": site, "links": list(links), "flow": 4}


WEST, EAST = route("1", "west", "1"), route("2", "east", "3")


@pytest.mark.parametrize(
    ("network", "fields", "outcome"),
    [
        (two_plants(), {"routes": [WEST, EAST]}, 3 + 30 + 8),
        (two_plants(), {"routes": [route("1", "east", "3", "2"), EAST]}, 3 + 20 + 8),
        (two_plants(), {"routes": [WEST, EAST], "open_sites": ["west"]}, "site east carries 4 but it is not open"),
        (two_plants(), {"routes": [WEST, route("2", "west", "1", "2")]}, "site west carries 8 but its capacity is 5"),
        (two_plants(), {"routes": [WEST, route("2", "east", "1", "2")]}, "does not lead"),
        (two_plants(), {"routes": [WEST, route("2", None, "1", "2")]}, "names no site"),
        (two_plants(), {"routes": [WEST, route("2", "north", "3")]}, "has no site 'north'"),
        (two_plants(routing="single", topology="radial"), {"routes": [WEST, EAST]}, 3 + 30 + 8),
        (
            two_plants(routing="single", topology="radial"),
            {"routes": [route("1", "east", "3", "2"), route("2", "west", "1", "2")]},
            "sites west and east are in one tree",
        ),
    ],
)
def test_the_check_judges_sites(network, fields, outcome):
    verdict = check_document(network, {"open_links": ["1", "2", "3"], **fields}, "it")
    if isinstance(outcome, str):
        assert any(outcome in fault for fault in verdict.faults), verdict
    else:
        assert (verdict.faults, verdict.objective) == ((), outcome)


def test_the_check_names_a_loop_and_a_site_of_another_group():
    links, demands = [(0, 1, 9, 0, 0), (1, 2, 9, 0, 0), (0, 2, 9, 0, 0)], [(0, 2, 4), (0, 2, 4)]
    triangle = make_network(links, demands, routing="single", topology="radial")
    document = {"open_links": ["1", "2", "3"], "routes": [route("1", None, "1", "2"), route("2", None, "3")]}
    assert check_document(triangle, document, "it").faults == ("link 3 closes a loop, but the topology is radial",)
    network = two_plants()
    network = replace(network, demands=replace(network.demands, source=np.full(2, group_end(0))))
    faults = check_document(network, document | {"routes": [WEST, EAST]}, "it").faults
    assert faults == ("a route of demand 2 uses site east, which is not in the group old",)


def test_too_little_supply_is_explained_with_numbers():
    network = two_plants()
    (sentence,) = find_obstacles(network.with_amounts(np.array([8.0, 7.5])))
    assert "need 15.5 from the sites, but 2 sites have a capacity of 14. Add 1.5" in sentence
    (sentence,) = find_obstacles(replace(network, demands=replace(network.demands, source=np.full(2, group_end(0)))))
    assert "need 8 from the group old, but 1 site has a capacity of 5" in sentence


def both_ways(capacity, **variant):
    """A depot at node 0 takes in 5 from node 1, and sends 3 to node 2. A dear one stands at node 1."""
    network = make_network(
        [(0, 1, 99, 1, 0), (0, 2, 99, 1, 0)], [(1, 0, 5), (0, 2, 3)], sharing="bidirected", **variant
    )
    sites = Sites(("p", "q"), np.array([0, 1]), ("", ""), np.array([capacity, 5.0]), np.array([0.0, 50]), np.zeros(2))
    ends = {"source": np.array([1, ANY_SITE]), "target": np.array([ANY_SITE, 2])}
    return replace(network, sites=sites, demands=replace(network.demands, **ends))


@pytest.mark.parametrize("method", ["mip", "hybrid"])
@pytest.mark.parametrize("variant", [{}, {"routing": "single", "topology": "radial"}])
def test_a_site_has_one_capacity_for_both_ways_where_links_have_two(method, variant):
    for capacity, optimum in ((8, 2), (5, 51)):
        result = solve_here(both_ways(capacity, **variant), method)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_the_check_adds_what_a_site_sends_to_what_it_receives():
    routes = [route("1", "p", "1") | {"flow": 5}, route("2", "p", "2") | {"flow": 3}]
    verdict = check_document(both_ways(5), {"open_links": ["1", "2"], "routes": routes}, "it")
    assert verdict.faults == ("site p carries 8 but its capacity is 5",)
    assert "need 8 from the sites, but 2 sites have a capacity of 7" in find_obstacles(both_ways(2))[0]
