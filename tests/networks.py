"""Small networks for tests."""

import math
from dataclasses import replace

import numpy as np
from truth import allowed_paths, brute_force

from gdsearch.network.problem.network import NO_HOP_LIMIT, Demands, Links, Network, Risk
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import NO_LIMIT, UNLIMITED, Modules, PriceList
from gdsearch.network.problem.scenarios import Scenarios
from gdsearch.network.problem.sites import ANY_SITE, Sites, group_end
from gdsearch.network.problem.variant import Variant

__all__ = ["brute_force"]


def make_network(links, demands, directed=False, max_hops=NO_HOP_LIMIT, **variant):
    """From links (source, target, capacity, fixed cost, unit cost) and demands (source, target, amount)."""
    links, demands = np.array(links, dtype=float), np.array(demands, dtype=float)
    ends, demand_ends = links[:, :2].astype(np.int64).T.copy(), demands[:, :2].astype(np.int64).T.copy()
    n, k = len(links), len(demands)
    return Network(
        _ids(max(ends.max(), demand_ends.max()) + 1),
        Links(_ids(n), *ends, links[:, 4].copy(), np.zeros(n)),
        PriceList.of_setups(links[:, 2].copy(), links[:, 3].copy()),
        Demands.plain(_ids(k), *demand_ends, demands[:, 2].copy(), np.full(k, max_hops), np.zeros(k)),
        Variant(**{"sharing": "directed" if directed else "undirected"} | variant),
    )


def with_modules(network, offers, max_modules=NO_LIMIT, fractional=False):
    """Every link gets these (capacity, cost) modules."""
    n, offers = len(network.links), np.array(offers, dtype=float)
    link = np.repeat(np.arange(n), len(offers))
    modules = Modules(link, np.tile(offers[:, 0], n), np.tile(offers[:, 1], n), ("",) * len(link))
    prices = replace(network.prices, modules=modules, max_modules=np.full(n, max_modules), fractional=fractional)
    return replace(network, prices=prices)


def random_network(seed, n_nodes=4, n_links=6, n_demands=3):
    """A tiny network with split flows and at most one purchase a link. It may be infeasible."""
    rng = np.random.default_rng(seed)
    directed = bool(rng.random() < 0.3)
    ring = [(node, (node + 1) % n_nodes) for node in range(n_nodes)]
    ends = np.array(ring + [rng.choice(n_nodes, 2, replace=False) for _ in range(n_links - n_nodes)]).T.copy()
    existing = np.where(rng.random(n_links) < 0.15, rng.integers(1, 6, n_links), 0).astype(float)
    owner = np.repeat(np.arange(n_links), rng.choice([0, 1, 2], n_links, p=[0.05, 0.8, 0.15]))
    pairs = np.array([rng.choice(n_nodes, 2, replace=False) for _ in range(n_demands)]).T.copy()
    hops = np.where(rng.random(n_demands) < 0.3, rng.integers(2, n_nodes, n_demands), NO_HOP_LIMIT)

    def numbers(low, high, count):
        return rng.integers(low, high, count) / rng.choice([1, 1, 4])

    links = Links(_ids(n_links), *ends, numbers(0, 4, n_links), existing)
    offers = Modules(
        owner, rng.integers(3, 16, len(owner)).astype(float), numbers(0, 40, len(owner)), ("",) * len(owner)
    )
    several = np.bincount(owner)[owner] > 1
    setups = (np.bincount(owner, column * ~several, n_links) for column in (offers.capacity, offers.cost))
    network = Network(
        _ids(n_nodes),
        links,
        replace(PriceList.of_setups(*setups), modules=offers.where(several), max_modules=np.ones(n_links, dtype=int)),
        Demands.plain(_ids(n_demands), *pairs, numbers(0, 9, n_demands), hops, numbers(0, 2, n_demands)),
        Variant("directed" if directed else "undirected"),
    )
    listed = [links for links, _ in allowed_paths(network, 0) if rng.random() < 0.7]
    if rng.random() < 0.7:
        return network
    return network.with_paths(Paths.of([0] * len(listed), listed, rng.integers(0, 8, len(listed))))


def planners_network(seed, capacities=None, n_nodes=4, n_links=6, n_demands=3, **variant):
    """A tiny network with a price list, which may have every feature. What is not given is drawn, protection aside."""
    rng = np.random.default_rng([seed, 1])
    drawn = {"sharing": str(rng.choice(["undirected", "bidirected", "directed"], p=[0.45, 0.4, 0.15]))}
    drawn |= {
        "routing": str(rng.choice(["split", "integer", "single"])),
        "failures": str(rng.choice(["links", "nodes"])),
    }
    variant = drawn | ({"routing": "single"} if variant.get("protection") == "dedicated" else {}) | variant
    capacities = capacities or rng.choice(["modular", "limited", "explicit", "linear"])
    n_links += 2 * (variant["sharing"] == "directed" and variant.get("protection", "none") != "none")
    ring = [(node, (node + 1) % n_nodes) for node in range(n_nodes)]
    back = [pair[::-1] for pair in ring] if n_links >= 2 * n_nodes else []
    ends = np.array(ring + back + [rng.choice(n_nodes, 2, replace=False) for _ in range(n_links - n_nodes - len(back))])

    def sometimes(share, low, high, count=n_links):
        return np.where(rng.random(count) < share, rng.integers(low, high, count), 0).astype(float)

    owner = np.repeat(np.arange(n_links), rng.choice([1, 2], n_links))
    size = rng.integers(4, 14, len(owner)).astype(float)
    limits = {"explicit": 1, "limited": rng.integers(1, 3, n_links), "linear": rng.choice([2, NO_LIMIT], n_links)}
    prices = PriceList(
        sometimes(0.4, 1, 20),
        sometimes(0.2, 1, 6),
        rng.random(n_links) < 0.1,
        np.full(n_links, limits.get(capacities, NO_LIMIT)),
        sometimes(rng.choice([0, 0.7]), 1, 3),
        Modules(owner, size, np.round(size * rng.uniform(0.5, 2.5, len(owner))), ("",) * len(owner)),
        capacities == "linear",
    )
    pairs = np.array([rng.choice(n_nodes, 2, replace=False) for _ in range(n_demands)]).T.copy()
    unit = rng.choice([1.0, 1.0, 2.0], n_demands)
    demands = Demands(
        _ids(n_demands),
        *pairs,
        rng.integers(1, 5, n_demands) * unit,
        np.where(rng.random(n_demands) < 0.15, 2, NO_HOP_LIMIT),
        sometimes(0.3, 1, 3, n_demands),
        unit,
        rng.random(n_demands) < 0.8,
    )
    links = Links(_ids(n_links), *ends.T.copy(), sometimes(rng.choice([0, 0.7]), 1, 3), sometimes(0.2, 1, 6))
    risks = (Risk("duct", tuple(rng.choice(n_links, 2, replace=False).tolist())),) * (rng.random() < 0.3)
    network = Network(_ids(n_nodes), links, prices, demands, Variant(**variant), risks=risks)
    listed = [links for links, _ in allowed_paths(network, 0) if rng.random() < 0.85]
    if rng.random() < 0.75:
        return network
    return network.with_paths(Paths.of([0] * len(listed), listed, rng.integers(0, 4, len(listed))))


def with_mixed_links(network, seed):
    """Some links become one-way, and some cannot fail. Listed paths are dropped, since they may now be barred."""
    rng, n_links = np.random.default_rng([seed, 2]), len(network.links)
    links = replace(network.links, one_way=rng.random(n_links) < 0.25, can_fail=rng.random(n_links) < 0.7)
    return replace(network, links=links, paths=Paths.none())


def with_sites(network, seed):
    """Three sites, some in groups, and demands that leave one end or the other to them."""
    rng, demands = np.random.default_rng([seed, 3]), network.demands
    groups = [("", "", ""), ("a", "a", "b"), ("a", "", "a")][rng.integers(3)]
    capacity = np.where(rng.random(3) < 0.4, UNLIMITED, rng.integers(3, 16, 3))
    prices = (rng.integers(0, 3, 3) * 6.0, rng.integers(0, 3, 3) * 1.0)
    sites = Sites(("1", "p", "q"), rng.integers(len(network.nodes), size=3), groups, capacity, *prices)
    ends = rng.choice([ANY_SITE, *map(group_end, range(len(sites.groups)))], len(demands))
    side = rng.choice(["source", "target", "neither"], len(demands), p=[[1, 0, 0], [0.5, 0.3, 0.2]][rng.integers(2)])
    source, target = np.where(side == "source", ends, demands.source), np.where(side == "target", ends, demands.target)
    return replace(network, sites=sites, demands=replace(demands, source=source, target=target), paths=Paths.none())


def with_scenarios(network, seed, count=2):
    """Each demand has another amount in each scenario, and may be missing from some. Listed paths are dropped."""
    rng, n_demands = np.random.default_rng([seed, 5]), len(network.demands)
    rows = np.flatnonzero(rng.random(count * n_demands) < 0.9)
    demands = network.demands.take(rows % n_demands)
    amount = rng.integers(1, 5, len(rows)) * demands.routing_unit
    weight = rng.integers(1, 4, count)
    scenarios = Scenarios(tuple(f"s{at}" for at in range(count)), weight / weight.sum())
    demands = replace(demands, amount=amount, scenario=rows // n_demands)
    return replace(network, demands=demands, scenarios=scenarios, paths=Paths.none())


def with_revenues(network, seed, budget=math.inf):
    """Most demands become optional, at about what serving them costs. No node fails."""
    rng, count = np.random.default_rng([seed, 6]), len(network.demands)
    revenue = np.where(rng.random(count) < 0.7, rng.integers(0, 60, count), np.nan)[network.first_row]
    demands, variant = replace(network.demands, revenue=revenue), replace(network.variant, failures="links")
    return replace(network, demands=demands, variant=variant, budget=budget)


def rescaled(network, flow, money):
    """The same problem in other units."""
    links, prices, demands, rate = network.links, network.prices, network.demands, money / flow
    return replace(
        network,
        links=replace(links, existing_capacity=links.existing_capacity * flow, unit_cost=links.unit_cost * rate),
        prices=replace(
            prices,
            setup_capacity=prices.setup_capacity * flow,
            setup_cost=prices.setup_cost * money,
            load_cost=prices.load_cost * rate,
            modules=replace(prices.modules, capacity=prices.modules.capacity * flow, cost=prices.modules.cost * money),
        ),
        demands=replace(
            demands,
            amount=demands.amount * flow,
            routing_unit=demands.routing_unit * flow,
            unit_cost=demands.unit_cost * rate,
        ),
        paths=replace(network.paths, cost=network.paths.cost * rate),
    )


def _ids(count):
    return tuple(str(number) for number in range(1, count + 1))


def grid(side, n_demands, capacity, fixed_cost, unit_cost=0, **variant):
    rng = np.random.default_rng(side)
    pairs = [(v, v + 1) for v in range(side**2) if (v + 1) % side] + [(v, v + side) for v in range(side**2 - side)]
    demands = [(*rng.choice(side**2, 2, replace=False), rng.integers(1, 9)) for _ in range(n_demands)]
    return make_network(
        [(*pair, capacity, fixed_cost * rng.integers(1, 4), unit_cost) for pair in pairs], demands, **variant
    )
