"""Optima of tiny networks by brute force, written without the library's formulations."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def allowed_paths(network, demand):
    """Every (links, cost a unit) that the demand may use. A site counts as a link, numbered after them."""
    paths, links = network.paths, network.links
    if demand in paths.demand:
        return [(paths.links_of(p).tolist(), paths.cost[p]) for p in np.flatnonzero(paths.demand == demand)]

    def extend(nodes, route, target):
        if nodes[-1] == target:
            yield route, links.unit_cost[route].sum()
        elif len(route) < network.demands.max_hops[demand]:
            for link, pair in enumerate(zip(links.source, links.target, strict=True)):
                for tail, head in [pair] if network.directed or links.one_way[link] else [pair, pair[::-1]]:
                    if tail == nodes[-1] and head not in nodes:
                        yield from extend([*nodes, head], [*route, link], target)

    source, target, sites = network.demands.source[demand], network.demands.target[demand], network.sites
    if source >= 0 and target >= 0:
        return list(extend([source], [], target))
    found = []
    for site in np.flatnonzero(sites.serving(min(source, target))).tolist():
        node = sites.node[site]
        for route, cost in extend([node], [], target) if source < 0 else extend([source], [], node):
            at_site = [len(links) + site]
            found.append((at_site + route if source < 0 else route + at_site, cost + sites.unit_cost[site]))
    return found


def crossings(network, demand, route):
    """Each (link or site, (scenario, direction)) on which the route counts."""
    links, bidirected = network.links, network.variant.sharing == "bidirected"
    node, scenario = network.demands.source[demand], network.demands.scenario[demand]
    for link in route:
        if link >= len(links):
            node = network.sites.node[link - len(links)]
            yield link, (scenario, True)
        else:
            yield link, (scenario, node == links.source[link] or not bidirected)
            node = links.source[link] + links.target[link] - node


def equipments(network, link):
    """Every (capacity, cost, whether it is built) that no other beats. Fractions of modules are left to the routing."""
    prices, existing = network.prices, network.links.existing_capacity[link]
    own = [] if prices.fractional else np.flatnonzero(prices.modules.link == link)
    total = 2 * network.demands.amount.sum() if len(network.paths) else network.demands.amount.sum()
    total *= 1 if network.links.can_fail[link] else 2
    counts = [range(min(math.ceil(total / prices.modules.capacity[m]), prices.max_modules[link]) + 1) for m in own]
    choices = [] if prices.required[link] else [(existing, 0.0, False)]
    for mix in itertools.product(*counts):
        if sum(mix) <= prices.max_modules[link]:
            capacity = existing + prices.setup_capacity[link] + np.dot(mix, prices.modules.capacity[own])
            choices.append(
                (min(capacity, total), prices.setup_cost[link] + np.dot(mix, prices.modules.cost[own]), True)
            )
    kept = []
    for choice in sorted(choices, key=lambda choice: (choice[1], -choice[0])):
        if not kept or choice[0] > kept[-1][0] or prices.fractional:
            kept.append(choice)
    return kept


def brute_force(network):
    """The least cost over every choice of equipment; infinite if the network is infeasible."""
    demands = network.demands
    if len(optional := np.flatnonzero(~np.isnan(demands.revenue))):
        rows = np.array(demands.ids) == demands.ids[optional[0]]
        served = replace(network, demands=replace(demands, revenue=np.where(rows, np.nan, demands.revenue)))
        left_out = served.with_amounts(demands.amount * ~rows)
        return min(brute_force(served), demands.revenue[optional[0]] + brute_force(left_out))
    if network.variant.radial:
        return _cheapest_forest(network)
    routing, best = routing_cost_function(network), math.inf
    choices = [equipments(network, link) for link in range(len(network.links))]
    greatest = [max(own, key=lambda choice: (choice[0], choice[2])) for own in choices]

    def branch(chosen, least_routing):
        nonlocal best
        depth = len(chosen)
        for choice in choices[depth]:
            fixed = sum(cost for _, cost, _ in (*chosen, choice))
            if fixed + least_routing >= best:
                continue
            known = choice == greatest[depth] and network.budget == math.inf
            cost = least_routing if known else routing([*chosen, choice, *greatest[depth + 1 :]], fixed)
            if depth + 1 == len(choices):
                best = min(best, fixed + cost)
            elif fixed + cost < best:
                branch([*chosen, choice], cost)

    branch([], routing(greatest, 0.0))
    return best


def _weight(network, demand):
    return network.scenarios.weight[network.demands.scenario[demand]]


def _cheapest_forest(network):
    """Over every choice of one path a demand. It knows no fractions of modules."""
    links, sites, demands, best = network.links, network.sites, network.demands, math.inf
    choices = [equipments(network, link) for link in range(len(links))]
    choices += [[(0, 0, False), (*terms, True)] for terms in zip(sites.capacity, sites.fixed_cost, strict=True)]
    ends = [*zip(links.source, links.target, strict=True), *(("sites", node) for node in sites.node)]
    load_cost, wanted = [*network.prices.load_cost, *[0] * len(sites)], np.flatnonzero(demands.amount)
    for paths in itertools.product(*(allowed_paths(network, demand) for demand in wanted)):
        loads, cost, spent = defaultdict(float), 0.0, 0.0
        for demand, (route, own) in zip(wanted, paths, strict=True):
            cost += demands.amount[demand] * (own + demands.unit_cost[demand]) * _weight(network, demand)
            for crossing in crossings(network, demand, route):
                loads[crossing] += demands.amount[demand]
        for link, own in enumerate(choices):
            peak = max((load for (other, _), load in loads.items() if other == link), default=0.0)
            spent += min((price for size, price, _ in own if size >= peak), default=math.inf)
            cost += load_cost[link] * peak
        cost += spent if spent <= network.budget else math.inf
        if cost < best and (not loads or nx.is_forest(nx.MultiGraph([ends[e] for e in {link for link, _ in loads}]))):
            best = cost
    return best


def routing_cost_function(network):
    """From each link's equipment, and what is spent on it, to the least cost of all else, by a model of paths."""
    demands, prices, variant, n_links = network.demands, network.prices, network.variant, len(network.links)
    sites = network.sites
    cost = [*prices.load_cost, *[0.0] * len(sites)]  # The first variables are the peak loads.
    integer, rows = [False] * len(cost), []
    loads = defaultdict(lambda: defaultdict(float))

    def variable(price, whole):
        cost.append(price)
        integer.append(whole)
        return len(cost) - 1

    def load(state, demand, route, column, amount):
        for link, forward in crossings(network, demand, route):
            loads[state, link, forward][column] += amount

    failures = _failures(network)
    for demand in np.flatnonzero(demands.amount):
        amount, ends = demands.amount[demand], (demands.source[demand], demands.target[demand])
        grain = {"split": 1.0, "integer": demands.routing_unit[demand], "single": amount}[variant.routing]
        whole, paths = variant.routing != "split", allowed_paths(network, demand)
        survived = [at for at, (_, node) in enumerate(failures) if demands.protected[demand] and node not in ends]
        if variant.protection == "dedicated" and demands.protected[demand]:
            paths = [
                ((one, other), first + second)
                for (one, first), (other, second) in itertools.combinations_with_replacement(paths, 2)
                if not any(failures[at][0] & set(one) and failures[at][0] & set(other) for at in survived)
            ]
        else:
            paths = [((route,), own) for route, own in paths]
        normal = [
            variable((own + demands.unit_cost[demand]) * grain * _weight(network, demand), whole) for _, own in paths
        ]
        rows.append((dict.fromkeys(normal, grain), amount, amount))
        for column, (routes, _) in zip(normal, paths, strict=True):
            for route in routes:
                load("normal", demand, route, column, grain)
        for at, (lost, _) in enumerate(failures if variant.protection in ("shared", "reroute") else ()):
            carrying = []
            for column, ((route,), _) in zip(normal, paths, strict=True):
                stays = [] if variant.protection == "reroute" and at in survived else [column]
                for each in stays + [variable(0.0, whole)] * (at in survived) if lost.isdisjoint(route) else ():
                    load(at, demand, route, each, grain)
                    carrying.append(each)
            if at in survived:
                rows.append((dict.fromkeys(carrying, grain), amount, amount))
    rows += [(terms | {link: -1.0}, -np.inf, 0.0) for (_, link, _), terms in loads.items()]
    spending = {}
    for site in range(len(sites)):
        opened, size = variable(sites.fixed_cost[site], True), min(sites.capacity[site], 2 * demands.amount.sum())
        rows += [({n_links + site: 1.0, opened: -size}, -np.inf, 0.0), ({opened: 1.0}, 0.0, 1.0)]
        spending[opened] = sites.fixed_cost[site]
    parts = [variable(price, False) for price in prices.modules.cost] if prices.fractional else []
    rows.append((spending | {column: cost[column] for column in parts}, -np.inf, np.inf))
    for link in range(n_links):
        own = [(column, m) for m, column in enumerate(parts) if prices.modules.link[m] == link]
        rows.append(({link: 1.0} | {column: -prices.modules.capacity[m] for column, m in own}, -np.inf, 0.0))
        rows.append(({column: 1.0 for column, _ in own}, -np.inf, 0.0))
    matrix = np.array([[terms.get(column, 0.0) for column in range(len(cost))] for terms, _, _ in rows])
    lower, upper = np.array([row[1:] for row in rows]).T

    def least(chosen, fixed):
        upper[-2 * n_links - 1] = network.budget - fixed
        upper[-2 * n_links :: 2] = [capacity for capacity, _, _ in chosen]
        upper[-2 * n_links + 1 :: 2] = prices.max_modules * [built for _, _, built in chosen]
        rules = LinearConstraint(matrix, lower, upper)
        outcome = milp(
            cost, integrality=integer, bounds=Bounds(0, np.inf), constraints=rules, options={"mip_rel_gap": 0}
        )
        return outcome.fun if outcome.status == 0 else math.inf

    return least


def _failures(network):
    """Each as (the links lost, the node lost or None)."""
    if network.variant.protection == "none":
        return []
    links = network.links
    failures = [({link}, None) for link in range(len(links)) if links.can_fail[link]]
    failures += [(set(risk.links), None) for risk in network.risks]
    for node in range(len(network.nodes)) if network.variant.failures == "nodes" else ():
        if node not in network.safe_nodes:
            touching = np.append((links.source == node) | (links.target == node), network.sites.node == node)
            failures.append((set(np.flatnonzero(touching).tolist()), node))
    return failures
