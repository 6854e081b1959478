"""The parts for price lists and for large networks, on networks too large for brute force."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from helpers import in_process
from networks import grid, make_network, with_modules

from gdsearch.methods.hybrid.local_search import flows
from gdsearch.methods.hybrid.local_search.packing import warn_of_a_long_wait
from gdsearch.methods.hybrid.local_search.rounding import round_flows
from gdsearch.methods.hybrid.search import PARTS, search
from gdsearch.methods.hybrid.traits import Traits
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import design_from_flows
from gdsearch.network.problem.paths import Paths
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions
from gdsearch.study.problems import paper_problem, study_network


def designs(network, part, iterations=1):
    said = in_process(
        partial(search, network, Settings(time_limit=math.inf, iterations=iterations), {part: PARTS[part]})
    )
    assert {check_design(network, design).faults for design in said["solution"]} == {()}
    return said["solution"]


def costs(network, part, iterations=1):
    return [design.cost(network) for design in designs(network, part, iterations)]


@pytest.mark.parametrize("variant", [{}, {"routing": "integer"}])
def test_covering_reaches_the_optimum_of_the_mip(variant):
    network = with_modules(grid(3, 14, 0, 0, **variant), [(7, 10)])
    optimum = Highs().solve_mip(formulate(network, "compact").model, MipOptions()).objective
    found = costs(network, "covering")
    assert found[0] > found[-1] == pytest.approx(optimum)


@pytest.mark.parametrize(("sharing", "runs"), [("undirected", True), ("directed", True), ("bidirected", False)])
def test_covering_leaves_bidirected_links_to_the_walks(sharing, runs):
    network = with_modules(grid(3, 14, 0, 0), [(7, 10)])
    network = replace(network, variant=replace(network.variant, sharing=sharing))
    assert PARTS["covering"].applies(Traits(network)) == runs


def test_exchanging_reaches_the_proven_optimum_of_a_paper_problem():
    found = costs(study_network(3), "exchanging", iterations=2)
    assert found[0] > found[-1] == paper_problem(3).best_known


@pytest.mark.parametrize("part", ["slope scaling", "regions"])
@pytest.mark.parametrize("variant", [{}, {"sharing": "bidirected", "routing": "single"}])
def test_a_large_network_improves(part, variant):
    network = grid(15, 40, 20, 30, 1, **variant)
    limits = np.where(np.arange(40) < 5, 40, network.demands.max_hops)
    found = costs(replace(network, demands=replace(network.demands, max_hops=limits)), part)
    assert found[-1] < 0.98 * found[0]


@pytest.mark.parametrize("protection", ["shared", "reroute"])
def test_a_network_with_too_many_states_keeps_to_the_links_of_a_dedicated_design(protection, monkeypatch):
    monkeypatch.setattr(flows, "MAX_STATE_LOADS", 10)
    network = with_modules(grid(5, 12, 0, 30, protection=protection, failures="nodes"), [(5, 10)])
    first, *_, last = designs(network, "reheating")
    assert last.cost(network) < first.cost(network)
    assert not (last.built & ~first.built).any() and not first.built.all()


@pytest.mark.parametrize(("protection", "noted"), [("none", False), ("shared", True)])
def test_a_long_wait_is_announced(protection, noted):
    notes = []
    channel = Channel(lambda _, note: notes.append(note), time.monotonic() + 60)
    warn_of_a_long_wait(Traits(grid(70, 4000, 90, 30, protection=protection)), channel)
    assert ["needs roughly" in note for note in notes] == [True] * noted


def test_rounding_drives_out_the_overload_that_largest_remainders_leave():
    demands = [(0, 1, 1)] * 4
    network = with_modules(make_network([(0, 1, 0, 0, 0)] * 2, demands, routing="integer"), [(2, 10)])
    halves = design_from_flows(
        network.relaxed(), Paths.of([0, 0, 1, 1, 2, 2, 3, 3], [[0], [1]] * 4, [0] * 8), np.full(8, 0.5)
    )
    verdict = check_design(network, round_flows(network, halves, np.random.default_rng(0)))
    assert (verdict.faults, verdict.objective) == ((), 20)
    assert round_flows(network, halves, np.random.default_rng(0)).peak_load(network).tolist() == [2, 2]
