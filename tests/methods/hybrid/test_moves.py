"""Each move of the local search alone. Kernels that Python cannot call are interpreted."""

from dataclasses import replace

import numpy as np
import pytest
from networks import planners_network, with_mixed_links, with_scenarios

from gdsearch.compiler.interpreter import interpreted
from gdsearch.methods.hybrid.covering import weighting
from gdsearch.methods.hybrid.exchanging.even_split import make_even_split, open_only
from gdsearch.methods.hybrid.local_search import inserting, journal, loads, moves, shifting, styles
from gdsearch.methods.hybrid.local_search.annealing import (
    Annealing,
    Scale,
    make_mover,
    route_missing,
    start_flows,
    unfinished,
)
from gdsearch.methods.hybrid.local_search.pieces import place_pieces, read_pieces, unrouted
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.graphs.enumeration import enumerate_paths
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.paths import Paths

SCALE = Scale(10.0, 8.0)
update = interpreted(loads.update)
MOVES = {
    "lower": lambda mover: interpreted(moves.lower_a_link)(mover, update(mover.flows)),
    "raise": lambda mover: interpreted(moves.raise_a_link)(mover, update(mover.flows)),
    "relieve": lambda mover: interpreted(moves.relieve_a_link)(mover, np.inf),
    "ruin": lambda mover: interpreted(shifting.ruin)(mover.flows, mover.batch, np.inf),
    "shuffle": lambda mover: interpreted(shifting.shuffle)(mover.flows, mover.batch),
}
protections = pytest.mark.parametrize("protection", ["none", "dedicated", "shared", "reroute"])


def example(seed, protection="none", capacities="modular", **variant):
    variant = {"sharing": ("undirected", "bidirected")[seed % 2]} | variant
    network = planners_network(seed, capacities, 7, 16, 9, protection=protection, **variant).with_paths(Paths.none())
    network = replace(network, demands=replace(network.demands, max_hops=np.full(9, 99)), risks=())
    if seed == 2:
        return with_scenarios(network, seed, count=3)
    return with_mixed_links(network, seed) if seed == 3 else network


def routed(network):
    """On random paths, so that there is much to improve."""
    rng = np.random.default_rng(0)
    flows = start_flows(network, make_steps(network), unrouted(network, 4.0), SCALE, 1.0, rng)
    hop_price = flows.steering.hop_price.copy()
    flows.steering.hop_price[:] = 100 * rng.random(len(hop_price))
    route_missing(flows, rng)
    flows.steering.hop_price[:] = hop_price
    assert not len(unfinished(flows))
    return flows


def routes_of(flows):
    pieces = read_pieces(flows, flows.routes.slots)
    return sorted(zip(pieces.piece.tolist(), pieces.state.tolist(), pieces.routes.keys(), strict=True))


def figures_of(flows):
    update(flows)
    totals = [flows.totals.soft_cost, flows.totals.true_cost, flows.totals.overloaded_links]
    arrays = (totals, flows.loads.peak, flows.loads.change, flows.built.step, flows.routes.crossings)
    return np.concatenate([np.ravel(array) for array in (*arrays, flows.margins.room)])


def rebuilt(network, flows):
    """The same routes, placed on empty flows."""
    pieces = read_pieces(flows, flows.routes.slots)
    fresh = start_flows(network, flows.steps, pieces.take(np.arange(0)), SCALE, 1.0, np.random.default_rng(0))
    place_pieces(network, fresh, pieces)
    interpreted(loads.update_all)(fresh)
    return fresh


def cost_of_every_design(network):
    prices = network.prices
    return prices.setup_cost @ prices.required + network.cost_of_demands


@protections
@pytest.mark.parametrize("move", MOVES)
def test_a_move_costs_what_it_predicts_and_can_be_undone(move, protection):
    network = example(list(MOVES).index(move) % 4, protection)
    flows = routed(network)
    mover = make_mover(network, flows, styles.PACKING, SCALE.cost)
    changed = 0
    for attempt in range(4):
        before, routes, users = figures_of(flows), routes_of(flows), flows.routes.users.copy()
        free_slots = flows.routes.free.size[0]
        interpreted(moves.begin_move)(mover)
        done = MOVES[move](mover)
        changed += routes_of(flows) != routes
        if done:
            assert figures_of(flows) == pytest.approx(figures_of(rebuilt(network, flows)), abs=1e-7)
            design = read_pieces(flows, flows.routes.slots).design(network)
            assert design.cost(network) == pytest.approx(flows.totals.true_cost + cost_of_every_design(network))
        if done and attempt % 2:
            interpreted(journal.commit)(flows)
        else:
            interpreted(journal.undo)(flows)
            assert figures_of(flows) == pytest.approx(before, abs=1e-7)
            assert (routes_of(flows), flows.routes.free.size[0]) == (routes, free_slots)
            assert (flows.routes.users == users).all()
    assert changed > 0


@pytest.mark.parametrize("seed", range(4))
def test_the_price_of_a_path_is_what_it_adds_to_the_cost(seed):
    flows = routed(example(seed))
    flows.penalty.settings.hard = True
    flows.steering.hop_price[:] = 0.0
    interpreted(loads.update_all)(flows)
    for piece, amount in enumerate(flows.task.amount):
        interpreted(journal.lift)(flows, flows.routes.slot_of[piece, 0])
        without = update(flows)
        assert interpreted(inserting.insert)(flows, piece, 0)
        assert update(flows) - without == pytest.approx(amount * flows.search.finder.price[0], abs=1e-7)
        interpreted(journal.commit)(flows)


@protections
@pytest.mark.parametrize("seed", range(4))
def test_a_walk_keeps_the_loads_and_the_cost_of_its_routes(protection, seed):
    network = example(seed, protection)
    flows = routed(network)
    annealing = Annealing(network, flows, SCALE, styles.PACKING)
    for share in (0.0, 0.5, 1.0):
        annealing.advance(share, 3000)
        assert annealing.present().design(network).peak_load(network) == pytest.approx(flows.loads.of_link, abs=1e-9)
        verdict = check_design(network, annealing.incumbent().design(network))
        assert verdict.faults == ()
        assert verdict.objective == pytest.approx(annealing.incumbent_cost + cost_of_every_design(network))


def test_opening_and_closing_links_keeps_the_score_of_an_even_split():
    network = example(0, capacities="explicit", routing="split")
    paths = enumerate_paths(network, 0, 3, 10_000).by_demand()
    split, rng = make_even_split(network, paths), np.random.default_rng(0)
    amount, existing = split.amount, network.links.existing_capacity > 0
    for _ in range(10):
        opened = rng.random(len(network.links)) < 0.5
        open_only(split, opened)
        load, unserved = np.zeros(len(opened)), 0.0
        for demand in range(len(amount)):
            own = [paths.links_of(path) for path in np.flatnonzero(paths.demand == demand)]
            usable = [links for links in own if (opened | existing)[links].all()]
            shortest = [links for links in usable if len(links) == min(map(len, usable))]
            unserved += 0.0 if usable else amount[demand]
            for links in shortest:
                load[links] += amount[demand] / len(shortest)
        overload = np.maximum(load - np.where(opened, split.capacity[:, 1], split.capacity[:, 0]), 0.0)
        score = (split.score.unserved, split.score.overload, split.score.fixed_cost)
        assert score == pytest.approx((unserved, overload @ overload, split.fixed_cost @ opened), abs=1e-9)


def test_covering_predicts_what_a_step_does_to_the_shortfall():
    network = example(0, routing="split")
    steps, random = make_steps(network), np.ones(1, dtype=np.uint64)
    cover = weighting.make_cover(network, steps, random, SCALE.size)
    weighting.search_cover(cover, 40, 30.0)
    pool, cuts = cover.pool, slice(cover.pool.counts.cuts)

    def shortfall(step):
        slack = (pool.coefficient[cuts] @ steps.capacity[step] - pool.need[cuts]) / SCALE.size
        return pool.weight[cuts] @ np.where(slack < 0, 1 - slack, 0.0)

    assert shortfall(cover.step) > 0
    for span, direction in ((cover.down, -1), (cover.up, 1)):
        interpreted(weighting._score)(cover, span)
        for link in np.flatnonzero(span):
            change = shortfall(cover.step + direction * (np.arange(len(span)) == link)) - shortfall(cover.step)
            assert cover.shortfall[link] == pytest.approx(change, rel=1e-3, abs=1e-3)
