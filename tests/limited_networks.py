"""Tiny radial networks with a random mix of all rules, and their optima by trying every tree and every size."""

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
from networks import make_network, with_modules, with_scenarios
from rooted_networks import RADIAL
from truth import allowed_paths

from gdsearch.network.problem.limits import Limits
from gdsearch.network.problem.network import NO_HOP_LIMIT
from gdsearch.network.problem.prices import NO_LIMIT, UNLIMITED
from gdsearch.network.problem.sites import ANY_SITE, Sites, group_end

RULES = ("sites", "groups", "scenarios", "hops", "revenues", "budget", "existing", "length", "links", "crossings")
RULES += ("drop", "heights", "diversity")


def limited_network(seed, n_nodes=6, n_links=9, n_demands=4, rules=None):
    """Each rule is drawn with a chance of a third, unless they are named."""
    rng = np.random.default_rng([seed, 7])
    rules = {rule for rule in RULES if rng.random() < 1 / 3} if rules is None else set(rules)
    place = np.column_stack(np.divmod(rng.choice(36, n_nodes, replace=False), 6)).astype(float)
    pairs = [(rng.integers(node), node) for node in range(1, n_nodes)]
    pairs += [tuple(rng.choice(n_nodes, 2, replace=False)) for _ in range(n_links - len(pairs))]
    length = np.array([math.dist(place[a], place[b]) for a, b in pairs])
    links = [(a, b, 0, rng.integers(0, 4), rng.choice([0, 0.25])) for a, b in pairs]
    amounts = rng.choice([1, 1, 2, 3, 7], n_demands)
    demands = [(0, rng.integers(1, n_nodes), amount) for amount in amounts]
    network = with_modules(make_network(links, demands, **RADIAL), [(3, 2), (7, 3), (15, 5)], max_modules=1)

    def sometimes(rule, values, otherwise):
        return np.where((rule in rules) & (rng.random(len(values)) < 0.6), values, otherwise)

    modules = network.prices.modules
    steepness = np.tile(rng.uniform(0.5, 1.5, 3), n_links)
    modules = replace(modules, cost=modules.cost * length[modules.link].round(), drop_per_length=steepness)
    existing = sometimes("existing", rng.choice([0.0, 2.0, 5.0], n_links), 0.0)
    network = replace(
        network,
        coordinates=place,
        links=replace(network.links, length=length, existing_capacity=existing, drop_per_length=np.ones(n_links)),
        prices=replace(network.prices, modules=modules),
        demands=replace(
            network.demands,
            max_hops=sometimes("hops", rng.integers(2, 4, n_demands), NO_HOP_LIMIT),
            max_length=sometimes("length", rng.uniform(5, 10, n_demands), np.inf),
            max_drop=sometimes("drop", rng.uniform(0.5, 4, n_demands), np.inf),
            revenue=sometimes("revenues", rng.integers(3, 30, n_demands), np.nan),
        ),
        budget=float(rng.integers(30, 70)) if "budget" in rules else math.inf,
        limits=Limits(
            max_links=sometimes("links", rng.choice([1, 2, 2, 3], n_nodes), NO_LIMIT),
            max_drop=sometimes("heights", rng.uniform(-0.2, 4, n_nodes), np.inf),
            no_crossings="crossings" in rules,
            drop_exponent=float(rng.choice([1, 1.8, 2])),
            diversity=float(rng.choice([0, 0.3, 0.62])) if "diversity" in rules else 1.0,
            diversity_exponent=float(rng.choice([0.5, 1])),
        ),
    )
    if rules & {"sites", "groups", "heights"}:
        network = _from_sites(network, rules, rng)
    return with_scenarios(network, seed) if "scenarios" in rules else network


def _from_sites(network, rules, rng):
    node = np.append(0, rng.choice(np.arange(1, len(network.nodes)), 2, replace=False))
    capacity, fixed_cost = rng.choice([6.0, 10.0, UNLIMITED], 3), rng.choice([0.0, 6.0, 15.0], 3)
    drop = rng.uniform(0, 1, 3) * ("heights" in rules)
    sites = Sites(tuple("pqr"), node, ("a", "b", "a"), capacity, fixed_cost, rng.choice([0, 0.5], 3), drop)
    ends = [ANY_SITE, group_end(0), group_end(1)] if "groups" in rules else [ANY_SITE]
    return replace(
        network, sites=sites, demands=replace(network.demands, source=rng.choice(ends, len(network.demands)))
    )


def best_limited_tree(network):
    """Every demand must leave node 0 or a site."""
    demands, rows_of = network.demands, defaultdict(list)
    for row in np.flatnonzero(demands.amount):
        rows_of[demands.ids[row]].append(row)
    best = math.inf
    for paths in _trees(network, [rows[0] for rows in rows_of.values()], {}):
        routes = {row: path[0] for rows, path in zip(rows_of.values(), paths, strict=True) if path for row in rows}
        if not _is_allowed(network, routes):
            continue
        cost = 0.0
        for rows, path in zip(rows_of.values(), paths, strict=True):
            flow = sum(demands.amount[row] * network.scenarios.weight[demands.scenario[row]] for row in rows)
            cost += flow * (path[1] + demands.unit_cost[rows[0]]) if path else demands.revenue[rows[0]]
        if cost < best:
            best = min(best, cost + _least_building(network, routes, best - cost))
    return best


def _trees(network, rows, feeds):
    """Each choice of a path for these demands, or of None for one that is left out, in which no node has two feeds."""
    if not rows:
        yield []
        return
    for path in [*allowed_paths(network, rows[0]), *[None] * bool(network.optional[rows[0]])]:
        own = dict(_walk(network, path[0])) if path else {}
        if all(feeds.get(node, link) == link for node, link in own.items()):
            yield from ([path, *rest] for rest in _trees(network, rows[1:], feeds | own))


def _walk(network, route):
    """Each node of the route, and the link or site that feeds it."""
    links, node = network.links, 0
    for link in route:
        is_site = link >= len(links)
        node = network.sites.node[link - len(links)] if is_site else links.source[link] + links.target[link] - node
        yield node, link


def _is_allowed(network, routes):
    links, limits = network.links, network.limits
    used = {link for route in routes.values() for link in route}
    laid = [(links.source[link], links.target[link]) for link in used if link < len(links)]
    count = Counter(itertools.chain(*laid))
    if any(count[node] > most for node, most in enumerate(limits.max_links)):
        return False
    if limits.no_crossings and any(_cross(network.coordinates, *two) for two in itertools.combinations(laid, 2)):
        return False
    length = np.append(links.length, np.zeros(len(network.sites)))
    return all(length[route].sum() <= network.demands.max_length[row] for row, route in routes.items())


def _cross(place, one, other):
    def side(line, node):
        (x, y), (u, v) = place[line[1]] - place[line[0]], place[node] - place[line[0]]
        return x * v - y * u

    return side(one, other[0]) * side(one, other[1]) < 0 and side(other, one[0]) * side(other, one[1]) < 0


def _least_building(network, routes, below):
    limits, n_links, sites = network.limits, len(network.links), network.sites
    behind = defaultdict(lambda: defaultdict(list))
    for row, route in routes.items():
        for link in route:
            behind[link][network.demands.scenario[row]].append(network.demands.amount[row])

    def load(amounts):
        share = limits.diversity + (1 - limits.diversity) / len(amounts) ** limits.diversity_exponent
        return max(max(amounts), sum(amounts) * share)

    options = []  # For each link or site in use: its costs, with the drop in each scenario.
    for link, by_scenario in behind.items():
        loads = np.array([load(by_scenario.get(scenario, [0.0])) for scenario in range(len(network.scenarios))])
        if link >= n_links:
            site = link - n_links
            own = [(sites.fixed_cost[site], 0 * loads + sites.drop[site])] * bool(loads.max() <= sites.capacity[site])
        else:
            own = [
                (cost, steepness * network.links.length[link] * (loads / capacity) ** limits.drop_exponent)
                for capacity, cost, steepness in _sizes(network, link)
                if loads.max() <= capacity + 1e-9
            ]
        options.append(own)

    def keeps_drops(drops):
        drop = dict(zip(behind, drops, strict=True))
        return all(_keeps_drops(network, row, route, drop) for row, route in routes.items())

    if not all(options) or not keeps_drops([np.min([drop for _, drop in own], axis=0) for own in options]):
        return math.inf
    priced = [(sum(price for price, _ in chosen), chosen) for chosen in itertools.product(*options)]
    for cost, chosen in sorted(priced, key=lambda pair: pair[0]):
        if cost >= below or cost > network.budget:
            break
        if keeps_drops([drop for _, drop in chosen]):
            return cost
    return math.inf


def _sizes(network, link):
    modules, existing = network.prices.modules, network.links.existing_capacity[link]
    own_steepness = network.links.drop_per_length[link] if existing else 0.0
    if existing:
        yield existing, 0.0, own_steepness
    for module in np.flatnonzero(modules.link == link):
        cost = network.prices.setup_cost[link] + modules.cost[module]
        yield existing + modules.capacity[module], cost, max(own_steepness, modules.drop_per_length[module])


def _keeps_drops(network, row, route, drop):
    so_far = 0.0
    for node, link in _walk(network, route):
        so_far = so_far + drop[link]
        if len(network.limits.max_drop) and so_far.max() > network.limits.max_drop[node]:
            return False
    return so_far.max() <= network.demands.max_drop[row]
