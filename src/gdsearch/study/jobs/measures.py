"""The columns of runs.csv that say how a solve went."""

from collections.abc import Mapping, Sequence
from typing import Any

# Shares above the best objective known.
TARGET = 1e-4  # The solvers' default gap, within which they seek nothing better.
NEAR = 1e-2


def effort_columns(record: Mapping[str, Any]) -> dict[str, Any]:
    effort = record.get("effort") or {}
    restricted = record["variables_fixed"] and not record["fixings_released"]
    proven = effort.get("proven") or record["status"] in ("optimal", "infeasible")
    return {
        "solver_nodes": effort.get("nodes"),
        "restricted_root_bound" if restricted else "root_bound": effort.get("root_bound"),
        "time_to_proof_s": round(record["total_s"], 3) if proven else None,
    }


def progress_columns(row: Mapping[str, Any], best: float) -> dict[str, Any]:
    def seconds_until(share: float) -> float | None:
        return next((round(seconds, 3) for seconds, cost in row["incumbents"] if cost <= best * (1 + share)), None)

    designs = (row.get("effort") or {}).get("designs", ())
    return {
        "primal_integral": round(primal_integral(row["incumbents"], best, row["time_limit"]), 6),
        "target": best,
        "time_to_target_s": seconds_until(TARGET),
        "time_to_near_s": seconds_until(NEAR),
        "nodes_to_target": next((nodes for cost, nodes in designs if cost <= best * (1 + TARGET)), None),
    }


def primal_integral(incumbents: Sequence[Sequence[float]], best: float, horizon: float) -> float:
    """Berthold (2013): the mean over the horizon of (cost - best) / cost, which is 1 while there is no design."""
    area = 0.0
    since = 0.0
    gap = 1.0
    for seconds, cost in incumbents:
        if seconds >= horizon:
            break
        area += gap * (seconds - since)
        since = seconds
        gap = max(cost - best, 0.0) / cost if cost else 0.0
    return (area + gap * (horizon - since)) / horizon
