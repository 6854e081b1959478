"""What came of one case: the best design and the best bound of all its solves."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gdsearch.formats.stored.artifacts import load_network, load_record
from gdsearch.formats.stored.solution import solution_from
from gdsearch.methods.result import Point, Result
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.infeasibility import reasons_within
from gdsearch.report.money import cost_of_losses

EXPLAINING_S = 5.0  # For each infeasible case.


def as_number(value: str) -> float | None:
    """None for a varied value that is a word."""
    try:
        return float(value) if math.isfinite(float(value)) else None
    except ValueError:
        return None


@dataclass(frozen=True)
class Case:
    label: str  # Such as "budget 500000, protection shared".
    values: Mapping[str, str]  # By varied key.
    network: Path
    solves: Sequence[Path]  # One for each method and seed. In an unfinished study some do not exist.

    def label_without(self, key: str) -> str:
        """The same for the cases that differ only in this key."""
        return ", ".join(f"{other} {value}" for other, value in self.values.items() if other != key)


@dataclass(frozen=True)
class Outcome:
    case: Case
    status: str  # That of a result, or "missing".
    figures: Mapping[str, Any] = field(default_factory=dict)  # By their headings in cases.csv.
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Solve:
    """A finished one, without its design."""

    path: Path
    budget: float  # As varied; infinite where it is not.
    status: str
    objective: float  # Infinite without a design.
    lower_bound: float | None
    notes: Sequence[str]


def outcomes_of(cases: Sequence[Case]) -> Iterator[tuple[Outcome, Network | None, Design | None]]:
    """Each with its network and design, which are too large to be kept for all the cases."""
    solves = [_finished(case) for case in cases]
    by_line: dict[str, list[Solve]] = defaultdict(list)
    for case, own in zip(cases, solves, strict=True):
        by_line[case.label_without("budget")] += own
    for case, own in zip(cases, solves, strict=True):
        if own and case.network.exists():
            yield _outcome(case, own, by_line[case.label_without("budget")])
        else:
            yield Outcome(case, "missing"), None, None


def _finished(case: Case) -> list[Solve]:
    budget = as_number(case.values.get("budget", ""))
    solves = []
    for path in filter(Path.exists, case.solves):
        record = load_record(path, "result")
        objective = math.inf if record["objective"] is None else record["objective"]
        rest = (record["status"], objective, record["lower_bound"], record["notes"])
        solves.append(Solve(path, math.inf if budget is None else budget, *rest))
    return solves


def _outcome(case: Case, own: Sequence[Solve], line: Sequence[Solve]) -> tuple[Outcome, Network, Design | None]:
    """`line` has the solves of all cases that differ from this one in their budget at most.

    A smaller budget's design will do for this one, and a larger budget's bound holds for it. So more money never
    seems to buy less.
    """
    network = load_network(case.network)
    budget = own[0].budget
    best = min([*own, *(solve for solve in line if solve.budget < budget)], key=lambda solve: solve.objective)
    if best.objective == math.inf:
        return _without_design(case, network, own), network, None
    record = load_record(best.path, "result")
    design = solution_from(network, record, best.path)
    assert isinstance(design, Design)
    bounds = [solve.lower_bound for solve in line if solve.budget >= budget]
    rising = sorted(Point(0.0, bound) for bound in bounds if bound is not None)
    result = Result(network, record["method"], record["solver"], design, (Point(0.0, best.objective),), tuple(rising))
    figures = _figures(result, network, design) | {"method": result.method, "solution": str(best.path)}
    notes = best.notes if best in own else [f"The design was found under the budget of {best.budget:.15g}."]
    return Outcome(case, result.status, figures, notes), network, design


def _without_design(case: Case, network: Network, solves: Sequence[Solve]) -> Outcome:
    proof = next((solve for solve in solves if solve.status == "infeasible"), None)
    if proof is None and len(solves) < len(case.solves):
        return Outcome(case, "missing")
    if proof is None:
        return Outcome(case, "no_solution", notes=solves[0].notes or ["Raise time_limit."])
    if proof.notes and network.budget < math.inf:  # The search has said what budget would do.
        return Outcome(case, "infeasible", notes=proof.notes)
    reasons = reasons_within(network, EXPLAINING_S).lines
    return Outcome(case, "infeasible", notes=list(dict.fromkeys([*proof.notes, *reasons])))


def _figures(result: Result, network: Network, design: Design) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "fixed_cost": design.spending(network),
        "routing_cost": design.routing_cost(network),
        "links_built": int(design.built.sum()),
    }
    if network.horizon.years is not None:
        figures["cost_of_losses"] = cost_of_losses(network, design)
    if len(network.sites):
        figures["sites_open"] = len(result.open_sites)
    served = np.ones(len(network.demands), dtype=bool)
    served[design.unserved] = False
    # From its parts, since the objective is rounded and holds all the revenue that is lost.
    profit = network.revenue(served) - design.fixed_cost(network) - design.routing_cost(network)
    room = None if result.lower_bound is None else result.incumbents[-1].value - result.lower_bound
    return figures | {
        "revenue": network.revenue(served),
        "profit": profit,
        "profit_bound": None if room is None else profit + room,
        "profit_gap": None if room is None or profit <= 0 else room / profit,
        "demands_served": len(set(network.demands.ids)) - len(result.unserved),
        "demands_unserved": len(result.unserved),
        "amount_served": float(network.weight @ (network.demands.amount * served)),
    }
