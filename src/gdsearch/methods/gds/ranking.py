"""Ranks a problem's links or binaries by their effects, for a reader rather than for a solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.doe.designs import MAX_FULL_FACTORS, foldover, full_factorial
from gdsearch.doe.effects import Effects, Interactions, estimate_effects, estimate_interactions
from gdsearch.doe.focus import focused_effects
from gdsearch.doe.rules import Rule
from gdsearch.errors import InputError, suggestion, unknown_name
from gdsearch.methods.gds.focusing import find_centre
from gdsearch.methods.gds.sampling import Sampling, make_experiment
from gdsearch.methods.problem import Problem, Solution, maximizes
from gdsearch.methods.settings import Settings
from gdsearch.network.presolve.core import presolve
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network

DESIGNS = ("foldover", "full", "focused")
BACKGROUND_PAIRS = 2
MAX_INTERACTING = MAX_FULL_FACTORS - 6


@dataclass(frozen=True)
class Plan:
    design: str = "foldover"
    interactions: int = 6  # Among so many leading factors.
    vary: Sequence[str] = ()  # What a focused design varies; by default what the LP relaxation leaves open.
    rounds: int = 3

    def __post_init__(self) -> None:
        if self.design not in DESIGNS:
            raise unknown_name("design", self.design, DESIGNS)
        if not 0 <= self.interactions <= MAX_INTERACTING:
            raise InputError(f"Interactions are estimated among 0 to {MAX_INTERACTING} links, not {self.interactions}.")
        if self.rounds < 1:
            raise InputError(f"A focused design cannot have {self.rounds} rounds. Give at least 1.")


@dataclass(frozen=True, eq=False)
class Ranking:
    """Effects and interactions are on a cost: for a maximised model, on the negated objective."""

    name: str
    variables: tuple[str, ...]
    effects: Effects
    levels: Ints
    interactions: Interactions | None
    maximize: bool
    design: str
    rule: Rule
    runs: int
    penalty: float
    notes: tuple[str, ...]


def rank(
    problem: Problem,
    settings: Settings,
    sampling: Sampling,
    plan: Plan,
    rule: Rule,
    around: Solution | None = None,
    on_run: Callable[[int, int], None] | None = None,
) -> Ranking:
    """`on_run` hears how many runs of the present design are done, and of how many."""
    if isinstance(problem, Network):
        presolved = presolve(problem)
        problem = presolved.core
        around = presolved.in_core(around) if isinstance(around, Design) else None
    if plan.design == "focused":
        problem, centre, undecided = find_centre(problem, settings.solver, sampling, around)
    elif around is not None or plan.vary:
        raise InputError("Only a focused design has a centre and chosen links. Set the design to focused.")
    experiment = make_experiment(problem, sampling, settings.solver)
    n_runs = 0

    def respond(runs: Bools) -> Floats:
        nonlocal n_runs
        n_runs += len(runs)
        return experiment.sample(runs, settings.threads, on_run and (lambda done: on_run(done, len(runs))))

    if plan.design == "focused":
        varied = _positions(experiment.names, plan.vary) if plan.vary else undecided
        effects = focused_effects(respond, centre, varied, plan.rounds, settings.seed)
        backgrounds = centre[None]
    else:
        n_factors = len(experiment.names)
        design = foldover(n_factors, settings.seed) if plan.design == "foldover" else full_factorial(n_factors)
        effects = estimate_effects(design, respond(design))
        some = np.random.default_rng(settings.seed).permutation(len(design))[:BACKGROUND_PAIRS]
        backgrounds = np.vstack([design[some], ~design[some]])
    leading = np.argsort(-np.abs(effects.effect), kind="stable")[: plan.interactions]
    leading = leading[np.isfinite(effects.effect[leading])]
    interactions = estimate_interactions(respond, leading, backgrounds) if len(leading) > 1 else None
    return Ranking(
        problem.name,
        experiment.names,
        effects,
        rule.levels(effects, settings.seed),
        interactions,
        maximizes(problem),
        plan.design,
        rule,
        n_runs,
        experiment.penalty,
        experiment.notes,
    )


def _positions(names: tuple[str, ...], wanted: Sequence[str]) -> Ints:
    for name in wanted:
        if name not in names:
            raise InputError(
                f"There is no link or binary '{name}' to vary. {suggestion(name, names)}Give ids from the input."
            )
    return np.unique([names.index(name) for name in wanted])
