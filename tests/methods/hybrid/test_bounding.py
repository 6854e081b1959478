"""The parts that raise the bound, on networks with many modules a link and at any scale."""

import time
from dataclasses import replace
from functools import partial

import pytest
from helpers import ROOT, in_process
from networks import grid, planners_network, with_modules

import gdsearch
from gdsearch.methods.hybrid.bounding import proving
from gdsearch.methods.hybrid.construction import construct
from gdsearch.methods.hybrid.schedule import run_parts
from gdsearch.methods.hybrid.search import PARTS, search
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.check import check_design
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions
from gdsearch.solvers.registry import get_solver


def bounding(network, iterations=3):
    parts = {name: PARTS[name] for name in ("relaxing", "proving")}
    return in_process(partial(search, network, Settings(iterations=iterations), parts))


def optimum(network):
    return Highs().solve_mip(formulate(network).model, MipOptions(gap=0.0)).objective


def rescaled(network, amounts, costs):
    links, prices, demands, unit = network.links, network.prices, network.demands, costs / amounts
    modules = replace(prices.modules, capacity=prices.modules.capacity * amounts, cost=prices.modules.cost * costs)
    prices = replace(prices, setup_cost=prices.setup_cost * costs, setup_capacity=prices.setup_capacity * amounts)
    demands = replace(demands, amount=demands.amount * amounts, routing_unit=demands.routing_unit * amounts)
    return replace(
        network,
        links=replace(links, unit_cost=links.unit_cost * unit, existing_capacity=links.existing_capacity * amounts),
        prices=replace(prices, load_cost=prices.load_cost * unit, modules=modules),
        demands=replace(demands, unit_cost=demands.unit_cost * unit),
        paths=replace(network.paths, cost=network.paths.cost * unit),
    )


def heavy_network(seed, **variant):
    for attempt in range(50):
        network = planners_network(50 * seed + attempt, ("modular", "linear")[seed % 5 == 0], 5, 9, 5, **variant)
        network = network.with_amounts(3 * network.demands.amount)
        if (cost := optimum(network)) is not None:
            return network, cost
    raise AssertionError("no feasible network")


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_meets_the_optimum_at_any_scale(seed):
    network, cost = heavy_network(seed, routing="split", protection=("none", "reroute")[seed % 2])
    amounts, costs = ((1e-9, 1e9), (1e9, 1e-9), (1e9, 1e9), (1e-9, 1e-9))[seed // 2 % 4]
    assert max(bounding(rescaled(network, amounts, costs))["bound"]) == pytest.approx(cost * costs, rel=2e-6, abs=0)


@pytest.mark.parametrize("seed", range(1, 4))
def test_the_split_bound_is_that_of_split_flows(seed):
    network, cost = heavy_network(seed, routing="single")
    said = bounding(network)
    assert max(said["bound"]) == pytest.approx(cost, rel=2e-6)
    assert said["fields"]["split_bound"] == pytest.approx(optimum(network.relaxed()), rel=2e-6)


@pytest.mark.parametrize(("model", "cost"), [("U-U-M-N-C-A-N-N", 20200), ("U-U-M-N-C-A-N-U", 33400)])
def test_the_published_optima_of_france_are_found_and_proven(shared_data, monkeypatch, model, cost):
    for gate in ("CUTS_AFTER", "MIP_AFTER"):
        monkeypatch.setattr(f"gdsearch.methods.hybrid.bounding.proving.{gate}", 0)
    network = gdsearch.read(shared_data / "sndlib/france.txt", model=model)
    said = bounding(network, iterations=12)
    verdict = check_design(network, said["solution"][-1])
    assert (verdict.faults, verdict.objective, max(said["bound"])) == ((), cost, pytest.approx(cost))


@pytest.mark.parametrize(("seconds_left", "turns", "cutting"), [(990, 4, False), (500, 4, True), (500, 0, False)])
def test_the_cuts_wait_for_a_first_search_and_for_others_while_time_is_ample(monkeypatch, seconds_left, turns, cutting):
    monkeypatch.setattr(proving, "SMALL", 0)
    network, _ = heavy_network(1, routing="split", protection="reroute")
    settings = Settings(time_limit=1000)
    channel = Channel(lambda *_: None, time.monotonic() + seconds_left)
    state = State(network, settings, channel, construct(network, settings, channel))
    state.turns = turns
    assert (proving.Proving().effort(state, 0) > 0) == cutting


def first_state(network, solver="highs"):
    settings = Settings(get_solver(solver), iterations=10)
    channel = Channel(lambda *_: None, time.monotonic() + 600)
    return State(network, settings, channel, construct(network, settings, channel))


def test_a_tiny_network_is_proven_in_the_first_glance():
    state = first_state(gdsearch.read(ROOT / "instances/examples/valley"))
    proving.Proving().step(state, 100.0)
    assert state.cost == pytest.approx(2403.4) and state.finished


def test_the_cuts_still_give_a_bound_where_the_licence_is_too_small_for_the_glance():
    network = with_modules(grid(3, 12, 0, 30, protection="reroute"), [(5, 10)])
    state = first_state(network, "cplex")
    part = proving.Proving()
    part.step(state, proving.GLANCE_S)
    assert state.bound < 0
    run_parts(state, {"proving": PARTS["proving"]._replace(make=lambda: part)}, max_turns=2)
    assert 0.5 * state.cost < state.bound <= state.cost
