"""No cut may remove a feasible design."""

from dataclasses import replace

import numpy as np
import pytest
from networks import allowed_paths, make_network, planners_network, with_mixed_links, with_modules
from truth import routing_cost_function

from gdsearch.network.bounds.cuts.flow_cutsets import FlowCutSets
from gdsearch.network.bounds.cuts.linking import linking_rows
from gdsearch.network.bounds.cuts.rounding import Rounding
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.bounds.cuts.separation import Separator
from gdsearch.network.bounds.cutting import CuttingPlanes
from gdsearch.network.bounds.master import capacity_master, flow_master
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.formulations.purchases import purchases_of
from gdsearch.network.formulations.states import StateLp
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import design_from_flows
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions

PROTECTIONS = ("none", "dedicated", "shared", "reroute")
RING = [(0, 1), (1, 2), (2, 3), (3, 0)]


def barely_feasible(purchases, rng, count):
    """Whole purchases that brute force finds feasible, and of which none can be dropped."""
    network, prices = purchases.network, purchases.network.prices
    routing, modular = routing_cost_function(network), purchases.module >= 0

    def feasible(values):
        capacity = purchases.base + purchases.by_link(purchases.capacity) @ values
        return routing([(own, 0.0, True) for own in capacity], 0.0) < np.inf

    for _ in range(count):
        values, room = np.zeros(len(purchases)), prices.max_modules.astype(float)
        for column in rng.permutation(len(purchases)):
            values[column] = min(purchases.upper[column], room[purchases.link[column]] if modular[column] else 1)
            room[purchases.link[column]] -= values[column] * modular[column]
        if not feasible(values):
            continue
        for column in rng.permutation(len(purchases)):
            while values[column]:
                fewer = values - (np.arange(len(values)) == column)
                fewer *= modular[column] | (purchases.link != purchases.link[column])
                if not feasible(fewer):
                    break
                values = fewer
        yield values


def cuts_at_random_points(purchases, rng, count=6):
    network, found = purchases.network, []
    separator, state_lp = Separator(purchases, rng), StateLp(network, Highs())
    for _ in range(count):
        rounding = Rounding(purchases, rng.random(len(purchases)) ** 2 * (rng.random(len(purchases)) < 0.7))
        found.append(separator.separate(rounding, rounding.capacity).rounded)
        state = state_lp.states[rng.integers(len(state_lp.states))]
        if cut := state_lp.test(state, rounding.capacity, 60).cut:
            found.append(rounding.broken(Rows.of(cut), 1))
    return Rows.joined(found, len(purchases))


def feasible_network(seed, mixed=False, **given):
    for attempt in range(100):
        network = planners_network(100 * seed + attempt, n_links=7, n_demands=4, **given)
        network = with_mixed_links(network, attempt) if mixed else network
        if Highs().solve_mip(formulate(network).model, MipOptions(gap=1.0)).values is not None:
            return network
    raise AssertionError("no feasible network")


@pytest.mark.parametrize("seed", range(12))
def test_no_cut_removes_a_design_that_brute_force_finds_feasible(seed):
    given = {"capacities": ("modular", "limited", "explicit")[seed % 3], "protection": PROTECTIONS[seed % 4]}
    network = feasible_network(seed, **given, **({} if seed % 4 == 1 else {"routing": "split"}))
    purchases, rng = purchases_of(network), np.random.default_rng(seed)
    cuts, designs = cuts_at_random_points(purchases, rng), list(barely_feasible(purchases, rng, 3))
    assert designs and cuts.lower.any()
    for values in designs:
        assert cuts.excess(values).min() >= -1e-9


@pytest.mark.parametrize("seed", range(20, 40))
def test_the_exact_model_cannot_break_a_cut(seed):
    """Each of some cuts becomes the objective, which tries it on every design at once."""
    given = {"protection": PROTECTIONS[seed % 4], "capacities": ("linear", "modular", None)[seed % 3]}
    network = feasible_network(seed, mixed=seed >= 30, **given)
    formulation, rng = formulate(network), np.random.default_rng(seed)
    cuts = cuts_at_random_points(formulation.purchases, rng).distinct()
    cuts = Rows.joined([cuts.take(rng.permutation(np.flatnonzero(cuts.lower))[:6])], formulation.model.n_columns)
    assert len(cuts)
    for cost, lower in zip(cuts.matrix.toarray(), cuts.lower, strict=True):
        model = replace(formulation.model, cost=cost, offset=0.0)
        assert Highs().solve_mip(model, MipOptions(cutoff=lower * (1 - 1e-4))).status == "infeasible"


@pytest.mark.parametrize("sharing", ["undirected", "bidirected", "directed"])
@pytest.mark.parametrize("seed", range(3))
def test_the_exact_model_cannot_break_a_cut_on_flows(seed, sharing):
    given = {"capacities": ("modular", "explicit")[seed % 2], "routing": "split", "sharing": sharing}
    network = feasible_network(seed, mixed=seed == 2, **given)
    formulation, rng = formulate(network, "compact"), np.random.default_rng(seed)
    model, family = formulation.model, FlowCutSets(formulation, rng)
    sets, sizes = rng.random((20, 4)) < 0.5, formulation.purchases.capacity.tolist()
    points = (Highs().lp(replace(model, cost=rng.random(model.n_columns))).solve().values for _ in range(2))
    cuts = Rows.joined([family.separate(sets, sizes, values) for values in points], model.n_columns).distinct()
    assert len(cuts)
    # Rows that count flow back are the rarest, and the easiest to get wrong.
    rarest = np.argsort(rng.random(len(cuts)) - (cuts.matrix.min(axis=1).toarray().ravel() < 0))[:6]
    cuts = cuts.take(rarest)
    for cost, lower in zip(cuts.matrix.toarray(), cuts.lower, strict=True):
        least = Highs().solve_mip(replace(model, cost=cost, offset=0.0), MipOptions(gap=0.0)).objective
        assert least >= lower - 1e-4


@pytest.mark.parametrize("seed", range(8))
def test_linking_rows_hold_for_every_routing_without_loops(seed):
    network, rng = feasible_network(seed, capacities="modular", routing="split"), np.random.default_rng(seed)
    formulation = formulate(network, "compact")
    linking, flows = linking_rows(formulation.purchases, formulation.normal), formulation.normal
    for _ in range(5):
        chosen = [own[rng.integers(len(own))] for own in (allowed_paths(network, demand) for demand in range(4))]
        design = design_from_flows(network, Paths.of(range(4), *zip(*chosen, strict=True)), network.demands.amount)
        values = np.append(formulation.purchases.values(design.equipment), flows.values(design.routes, design.flow))
        assert linking.excess(values).min() >= -1e-9


def cut_bound(network):
    master = capacity_master(network, False) if network.variant.protects else flow_master(network, "compact")
    planes = CuttingPlanes(master, Highs(), np.random.default_rng(0))
    while planes.solve(60) == "optimal" and planes.separate(planes.values):
        pass
    return planes.bound


def modular(ends, demands, module=(10, 1), **variant):
    return with_modules(make_network([(*pair, 0, 0, 0) for pair in ends], demands, **variant), [module])


@pytest.mark.parametrize(("amounts", "costs"), [(1e-9, 1e9), (1, 1), (1e9, 1e-9)])
def test_cuts_round_up_at_any_scale(amounts, costs):
    network = modular(RING, [(0, 2, 21 * amounts)], (10 * amounts, costs))
    assert cut_bound(network) == pytest.approx(6 * costs)


def test_a_load_within_the_tolerance_is_not_rounded_up():
    network = modular([(0, 1)], [(0, 1, 20 * (1 + 4e-7))])
    design = design_from_flows(network, Paths.of([0], [[0]], [0.0]), network.demands.amount)
    assert check_design(network, design).passed and design.cost(network) == 2
    assert cut_bound(network) == pytest.approx(2, rel=1e-6)


def test_partitions_join_up_the_nodes():
    """Half of each link satisfies every cut of a ring."""
    assert cut_bound(modular(RING, [(0, node, 1) for node in (1, 2, 3)])) == pytest.approx(3)


@pytest.mark.parametrize(("protection", "least"), [("none", 2), ("reroute", 3), ("dedicated", 4)])
def test_a_cut_must_survive_its_worst_loss(protection, least):
    network = modular([(0, 1)] * 3, [(0, 1, 10)] * 2, protection=protection, routing="single")
    assert cut_bound(network) == pytest.approx(least)


@pytest.mark.parametrize(("protection", "least"), [("reroute", 2), ("dedicated", 4)])
def test_a_link_that_cannot_fail_needs_no_spare(protection, least):
    network = modular([(0, 1)] * 2, [(0, 1, 10)] * 2, protection=protection, routing="single")
    network = replace(network, links=replace(network.links, can_fail=np.array([True, False])))
    assert cut_bound(network) == pytest.approx(least)


def test_a_state_can_fall_short_where_no_cut_does():
    """The graph of Okamura and Seymour: unit capacities satisfy every cut, and carry only 3/4 of the demand."""
    ends = [(one, other) for one in (0, 1) for other in (2, 3, 4)]
    network = modular(ends, [(0, 1, 1), (2, 3, 1), (3, 4, 1), (2, 4, 1)])
    state_lp = StateLp(network, Highs())
    cut = state_lp.test(state_lp.states[0], np.ones(6), 60).cut
    assert cut.weight.sum() / cut.need == pytest.approx(0.75)
    assert state_lp.test(state_lp.states[0], np.full(6, 4 / 3), 60).cut is None
