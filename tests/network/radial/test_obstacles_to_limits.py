"""A limit that no design can keep is explained with its numbers, and the check names each limit that is broken."""

import warnings

import numpy as np
import pytest
from searches_here import solve_here

import gdsearch
from gdsearch.network.obstacles import find_obstacles
from gdsearch.network.problem.check import check_design
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.ways import tree_along

# A square of 1,000 m with both diagonals. The plant is at P.
NODES = [{"id": name, "x": x, "y": y} for name, x, y in zip("PABC", (0, 1e3, 1e3, 0), (0, 0, 1e3, 1e3), strict=True)]
LINKS = [
    {"id": a + b, "source": a, "target": b, "length (m)": 1414 if a + b in ("PB", "AC") else 1000}
    for a, b in ("PA", "AB", "BC", "CP", "PB", "AC")
]
PIPES = [{"capacity": 10, "cost_per_length": 1, "drop_per_length": 0.001}]


def square(most_links=None, links=LINKS, amount=5, **given):
    columns = {name: given.pop(name) for name in ("max_length", "max_drop", "max_hops") if name in given}
    demands = [{"id": f"to {node}", "source": "P", "target": node, "amount": amount, **columns} for node in "ABC"]
    nodes = [NODES[0] | {"max_links": most_links}, *NODES[1:]] if most_links is not None else NODES
    with warnings.catch_warnings(action="ignore", category=gdsearch.Notice):
        return gdsearch.read(links, demands, nodes=nodes, modules=PIPES, topology="radial", **given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"max_length": 1200}, "Demand to B (at B) is 1,414 m from its source where 1,200 m are allowed"),
        ({"max_hops": 1, "links": LINKS[:4]}, "Demand to B (at B) takes 2 hops where 1 are allowed"),
        ({"max_drop": 0.3}, "Demand to B (at B) has a drop of 0.353 where 0.3 is allowed, even on its best route"),
        ({"max_drop": 1, "links": LINKS[:2] + LINKS[3:4]}, "Demand to B (at B) has a drop of 1.25 where 1 is allowed"),
        ({"most_links": 1}, "Node P may have 1 link, which can carry at most 10 of the 15 that must pass it"),
    ],
)
def test_a_limit_that_no_design_keeps_is_named_before_the_search(given, words):
    (sentence,) = find_obstacles(square(**given))
    assert sentence.startswith(words)


@pytest.mark.parametrize("given", [{"max_length": 1414}, {"max_drop": 0.3535}, {"most_links": 1, "diversity": 0.5}])
def test_a_limit_that_can_just_be_kept_is_no_obstacle(given):
    assert not find_obstacles(square(**given))
    assert solve_here(square(**given), "hybrid").status == "optimal"


def test_limits_that_fail_only_together_are_told_by_the_last_tree():
    result = solve_here(square(links=LINKS[:4], max_drop=0.9), "hybrid")
    assert result.status == "infeasible"
    assert "has a drop of 1.25 where 0.9 is allowed, even with the largest sizes" in result.notes[0]


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        ({"max_length": 2000}, "a route of demand to C has a length of 2414 but the limit is 2000"),
        ({"max_drop": 1.3}, "demand to C has a drop of 1.35 where 1.3 is allowed"),
        ({"most_links": 1}, "node P has 2 links in use but may have 1"),
        ({"no_crossings": True}, "links PB and AC cross, but no crossings are allowed"),
    ],
)
def test_the_check_names_the_limit_that_is_broken(given, fault):
    design = tree_along(rooted(square()), np.isin(square().links.ids, ["PA", "PB", "AC"])).design()
    assert check_design(square(), design).passed
    assert check_design(square(**given), design).faults == (fault,)


def test_links_may_touch_or_run_along_each_other_whatever_the_rounding():
    row = [{"id": f"T{at}", "x": 0.1 * at + 7.3, "y": 0.3 * at + 0.7} for at in range(5)]
    links = [{"source": "T0", "target": f"T{at}", "fixed_cost": 1, "capacity": 1} for at in range(1, 5)]
    demands = {("T0", f"T{at}"): 1 for at in range(1, 5)}
    network = gdsearch.read(links, demands, nodes=row, topology="radial", no_crossings=True)
    assert solve_here(network, "hybrid").objective == solve_here(network, "mip").objective == 4
