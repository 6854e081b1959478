"""A problem as an experiment: its factors, and the elastic cost of any choice of their levels."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.binary import elastic as binary
from gdsearch.errors import InputError, unknown_name
from gdsearch.methods.gds.penalty import PAPER_PENALTY, choose_penalty
from gdsearch.methods.problem import Problem, factors_of
from gdsearch.network.formulations.elastic import PrintedLp, least_penalty
from gdsearch.network.formulations.mip import flow_unit
from gdsearch.network.formulations.reduced import ReducedLp
from gdsearch.network.graphs.enumeration import with_paths_listed
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.runtime.forked import evaluate_all
from gdsearch.solvers.protocol import Solver

__all__ = ["PAPER_PENALTY", "Experiment", "Sampling", "make_experiment"]

EVALUATORS: dict[str, type[ReducedLp | PrintedLp]] = {"reduced": ReducedLp, "printed": PrintedLp}

Evaluator = Callable[[Bools], float]


@dataclass(frozen=True)
class Sampling:
    penalty: float | Literal["auto"] = PAPER_PENALTY  # M; "auto" derives it from the costs.
    k: int = 5
    max_hops: int = 2
    evaluator: str = "reduced"

    def __post_init__(self) -> None:
        if self.penalty != "auto" and (isinstance(self.penalty, str) or not 0 < self.penalty < math.inf):
            raise InputError(f"The penalty is {self.penalty!r}. Give a number above zero, or auto.")
        if self.k < 0 or self.max_hops < 0 or not (self.k or self.max_hops):
            raise InputError("k and the hop limit leave no paths. Give whole numbers, at least one of them above zero.")
        if self.evaluator not in EVALUATORS:
            raise unknown_name("evaluator", self.evaluator, list(EVALUATORS))


@dataclass(frozen=True, eq=False)
class Experiment:
    names: tuple[str, ...]
    penalty: float
    notes: tuple[str, ...]
    make_evaluator: Callable[[], Evaluator]

    def sample(self, runs: Bools, threads: int = 1, on_run: Callable[[int], None] | None = None) -> Floats:
        """The cost of each run. `on_run` hears how many are done, and stops the sampling if it raises."""
        evaluate = self.make_evaluator()
        return evaluate_all(lambda run: evaluate(runs[run]), len(runs), threads, on_run)


def make_experiment(problem: Problem, sampling: Sampling, solver: Solver, fit_penalty: bool = False) -> Experiment:
    """`fit_penalty` lets the paper's M follow the data's scale, where that is far from the paper's."""
    factors = factors_of(problem)
    if isinstance(problem, Network):
        if not len(factors):
            raise InputError(f"{problem.name or 'The network'} has no link to build, so there is nothing to sample.")
        network = with_paths_listed(problem, sampling.k, sampling.max_hops)
        names = problem.links.ids
        least = least_penalty(network)
    else:
        if not len(factors):
            raise InputError(
                f"{problem.name or 'The model'} has no free binary variables, so there is nothing to sample. "
                "Solve it with the method mip."
            )
        names = problem.column_names
        least = binary.least_penalty(problem)
    penalty, notes = choose_penalty(sampling.penalty, least, fit_penalty)
    make: Callable[[], Evaluator]
    if isinstance(problem, Network):
        notes += _simplifications(problem)
        make = partial(_link_evaluator, EVALUATORS[sampling.evaluator], network, penalty, solver)
    else:
        make = partial(binary.ElasticModel, problem, penalty, solver)
    return Experiment(tuple(names[factor] for factor in factors), penalty, notes, make)


def _simplifications(network: Network) -> tuple[str, ...]:
    variant = network.variant
    applies = {
        f"with split flows, though the routing is {variant.routing}": variant.routing != "split",
        "with loops allowed, though the topology is radial": variant.radial,
        "without the budget": network.budget < math.inf,
        f"in the normal state only, though the protection is {variant.protection}": variant.protects,
    }
    kept_out = [phrase for phrase in applies if applies[phrase]]
    return (f"The effects were sampled {', and '.join(kept_out)}.",) if kept_out else ()


def _in_unit(network: Network, unit: float) -> Network:
    """The same network with its amounts counted in this unit, since solvers' tolerances are absolute."""
    links = network.links
    prices = network.prices
    demands = network.demands

    def capacity(given: Floats) -> Floats:
        return np.where(given < UNLIMITED, given / unit, given)

    modules = replace(prices.modules, capacity=capacity(prices.modules.capacity))
    prices = replace(prices, setup_capacity=capacity(prices.setup_capacity), load_cost=prices.load_cost * unit)
    return replace(
        network,
        links=replace(links, existing_capacity=capacity(links.existing_capacity), unit_cost=links.unit_cost * unit),
        prices=replace(prices, modules=modules),
        demands=replace(demands, amount=demands.amount / unit, unit_cost=demands.unit_cost * unit),
        paths=replace(network.paths, cost=network.paths.cost * unit),
    )


def _link_evaluator(kind: type[ReducedLp | PrintedLp], network: Network, penalty: float, solver: Solver) -> Evaluator:
    unit = flow_unit(network)
    evaluate = kind(_in_unit(network.relaxed(), unit), penalty * unit, solver)
    opened = np.zeros(len(network.links), dtype=bool)
    factors = factors_of(network)

    def evaluate_factors(levels: Bools) -> float:
        opened[factors] = levels
        return evaluate(opened)

    return evaluate_factors
