"""What came of one case: the best design and the best bound of all its solves."""

from collections.abc import Mapping, Sequence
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

EXPLAINING_S = 5.0  # For each infeasible case.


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


def outcome_of(case: Case) -> tuple[Outcome, Network | None, Design | None]:
    """With the network and its design, which are too large to be kept for every case."""
    records = {path: load_record(path, "result") for path in case.solves if path.exists()}
    if not records or not case.network.exists():
        return Outcome(case, "missing"), None, None
    network = load_network(case.network)
    designed = [path for path, record in records.items() if record["objective"] is not None]
    if not designed:
        return _without_design(case, network, list(records.values())), network, None
    path = min(designed, key=lambda path: records[path]["objective"])
    best = records[path]
    design = solution_from(network, best, path)
    assert isinstance(design, Design)
    bounds = sorted(Point(0.0, own["lower_bound"]) for own in records.values() if own["lower_bound"] is not None)
    incumbent = Point(0.0, best["objective"])
    result = Result(network, best["method"], best["solver"], design, (incumbent,), tuple(bounds))
    figures = _figures(result, network, design) | {"method": result.method, "solution": str(path)}
    return Outcome(case, result.status, figures, best["notes"]), network, design


def _without_design(case: Case, network: Network, records: Sequence[Mapping[str, Any]]) -> Outcome:
    proof = next((record for record in records if record["status"] == "infeasible"), None)
    if proof is None and len(records) < len(case.solves):
        return Outcome(case, "missing")
    if proof is None:
        return Outcome(case, "no_solution", notes=records[0]["notes"] or ["Raise time_limit."])
    if proof["notes"] and network.budget < np.inf:  # The search has said what budget would do.
        return Outcome(case, "infeasible", notes=proof["notes"])
    reasons = reasons_within(network, EXPLAINING_S).lines
    return Outcome(case, "infeasible", notes=list(dict.fromkeys([*proof["notes"], *reasons])))


def _figures(result: Result, network: Network, design: Design) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "fixed_cost": design.fixed_cost(network),
        "routing_cost": design.routing_cost(network),
        "links_built": int(design.built.sum()),
    }
    if len(network.sites):
        figures["sites_open"] = len(result.open_sites)
    served = np.ones(len(network.demands), dtype=bool)
    served[design.unserved] = False
    return figures | {
        "revenue": network.revenue(served),
        "profit": network.revenue(network.optional) - result.incumbents[-1].value,
        "demands_served": len(set(network.demands.ids)) - len(result.unserved),
        "demands_unserved": len(result.unserved),
        "amount_served": float(network.weight @ (network.demands.amount * served)),
    }
