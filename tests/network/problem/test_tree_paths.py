"""Routes that are kept as trees behave in every way as the same routes, spelt out link by link."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from networks import make_network, planners_network, with_mixed_links, with_revenues, with_scenarios, with_sites
from presolving import exact_design

from gdsearch.formats.stored import feeds
from gdsearch.formats.stored.solution import check_document, solution_document, solution_from
from gdsearch.methods.result import Point, Result
from gdsearch.network.graphs.forest_routes import along_forest
from gdsearch.network.presolve.core import presolve
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import design_from_flows
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.sites import ANY_SITE
from gdsearch.network.problem.tree_paths import Branches, TreePaths

RADIAL = {"topology": "radial", "routing": "single", "capacities": "modular"}


def spelt_out(design):
    return replace(design, routes=replace(design.routes))


def random_tree(seed):
    """A design in which node 0 sends to some nodes and receives from others. It often breaks a rule."""
    rng, n_nodes = np.random.default_rng(seed), 14
    network = planners_network(seed, n_nodes=n_nodes, n_links=18, n_demands=8, **RADIAL)
    network = with_scenarios(with_mixed_links(network, seed) if seed % 2 else network, seed)
    demands, n_rows = network.demands, len(network.demands)
    far, outward = rng.integers(1, n_nodes, n_rows), rng.random(n_rows) < (1 if seed % 3 else 0.6)
    ends = {"source": np.where(outward, 0, far), "target": np.where(outward, far, 0)}
    demands = replace(demands, **ends, max_hops=demands.max_hops + 3, max_drop=rng.uniform(0, 4, n_rows))
    links = replace(network.links, length=np.ones(len(network.links)), drop_per_length=np.ones(len(network.links)))
    at_nodes = rng.uniform(0, 4, n_nodes * outward.all())  # Only a common end gives a node one drop.
    limits = replace(network.limits, diversity=rng.choice([0.6, 1]), max_drop=at_nodes)
    network = replace(network, demands=demands, links=links, limits=limits)
    routes = along_forest(network, np.arange(len(links)), Paths.without_links(np.arange(n_rows)))
    return network, design_from_flows(network, network.priced(routes), demands.amount)


@pytest.mark.parametrize("seed", range(24))
def test_loads_costs_and_the_check_agree(seed):
    network, design = random_tree(seed)
    design = pickle.loads(pickle.dumps(design))
    verdict, load, cost = check_design(network, design), design.steady_load(network), design.cost(network)
    assert isinstance(design.routes, TreePaths) and "links" not in vars(design.routes)
    plain = spelt_out(design)
    assert type(plain.routes) is Paths and network.priced(plain.routes).cost == pytest.approx(design.routes.cost)
    assert load == pytest.approx(plain.steady_load(network)) and cost == pytest.approx(plain.cost(network))
    assert verdict.faults == check_design(network, plain).faults and verdict.objective == pytest.approx(cost)

    kept, half = np.arange(len(network.links)) % 3 > 0, design.routes.hops // 2
    for change in (lambda routes: routes.only(kept), lambda routes: routes.stretches(half // 2, half)):
        assert change(design.routes).keys() == change(plain.routes).keys()


@pytest.mark.parametrize("fault", ["a link from elsewhere", "a loop", "another end"])
def test_the_check_trusts_no_tree(fault):
    network, design = random_tree(2)
    network = replace(network, variant=replace(network.variant, sharing="undirected"))
    routes = design.routes
    feed, parent, far = routes.branches.feed.copy(), routes.branches.parent.copy(), routes.far.copy()
    node = far[np.argmax(routes.hops)]
    if fault == "a link from elsewhere":
        feed[node] = feed[parent[node]]
    elif fault == "a loop":
        feed[parent[node]], parent[parent[node]] = feed[node], node
    else:
        far[far == node] = parent[node]
    broken = replace(design, routes=TreePaths(Branches(feed, parent), routes.demand, far, routes.outward))
    counts = [" ".join(check_design(network, one).faults).count("does not lead") for one in (design, broken)]
    assert counts[0] == 0 < counts[1]


@pytest.mark.parametrize("seed", range(24))
def test_a_tree_goes_through_presolve_and_a_file_as_its_feeds(seed, monkeypatch):
    network = planners_network(seed, n_nodes=9, n_links=10, n_demands=4, sharing="undirected", **RADIAL)
    network = with_sites(replace(network, prices=replace(network.prices, load_cost=np.zeros(10))), seed)
    target = np.maximum(network.demands.source, network.demands.target)
    demands = replace(network.demands, source=np.full(4, ANY_SITE), target=target, max_hops=np.full(4, 99))
    network = replace(network, demands=demands, sites=replace(network.sites, capacity=np.full(3, 99.0)))
    network = with_revenues(network, seed) if seed % 2 else with_scenarios(network, seed)
    presolved = presolve(network, reduce=seed % 3 > 0)
    core, found = presolved.core, exact_design(presolved.core)
    tree = along_forest(core, np.flatnonzero(found.peak_load(core)), found.routes)
    design = presolved.postsolve(replace(found, routes=core.priced(tree)))
    assert design.routes.keys() == presolved.postsolve(found).routes.keys() and isinstance(design.routes, TreePaths)
    assert check_design(network, design).passed
    assert presolved.in_core(design).routes.keys() == found.routes.keys()

    monkeypatch.setattr(feeds, "MOST_LINKS_IN_ROUTES", -1)
    result = Result(network, "mip", "highs", design, (Point(0.0, found.cost(core) + presolved.constant),))
    document = solution_document(result)
    assert "routes" not in document and document == solution_document(replace(result, solution=spelt_out(design)))
    assert check_document(network, document, "it").faults == ()
    assert replace(result, solution=solution_from(network, document, "it")).routes == result.routes


@pytest.mark.parametrize(
    ("given", "outcome"),
    [
        ({"2": "1", "3": "2"}, ""),
        ({"1": "1", "3": "2"}, ""),
        ({"2": "1"}, "demand 1 needs 4 but its routes carry 0"),
        ({"2": "1", "3": "1"}, "node '3' is fed by link '1', which does not end there"),
        ({"2": "1", "3": "2", "1": "3"}, "the links in the field feeds close a loop"),
        ({"2": "1", "9": "2"}, "the problem has no node '9'"),
    ],
)
def test_feeds_are_checked(given, outcome):
    triangle = make_network([(0, 1, 9, 1, 1), (1, 2, 9, 1, 1), (0, 2, 9, 1, 1)], [(0, 2, 4), (1, 0, 1)])
    verdict = check_document(triangle, {"open_links": ["1", "2"], "feeds": given}, "it")
    assert "".join(verdict.faults) == outcome and (outcome or verdict.objective == 11)
