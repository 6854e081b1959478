"""SCIP, the back end with branching priorities that needs no licence."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyscipopt

from gdsearch.arrays import Floats
from gdsearch.errors import InputError, suggestion
from gdsearch.solvers.backend import Backend, NodeCounter, failure, no_bound
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Algorithm, LpOutcome, MipOptions, MipOutcome, Parameters, Termination
from gdsearch.solvers.rebuilt import RebuiltLp

INFINITY = 1e20
STATUSES: dict[str, Termination] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
    **dict.fromkeys(("timelimit", "nodelimit", "totalnodelimit", "stallnodelimit", "restartlimit"), "stopped"),
    **dict.fromkeys(("sollimit", "bestsollimit", "primallimit", "duallimit", "userinterrupt"), "stopped"),
}
EXACTING_TOLERANCE = 1e-7  # Its LP solver may be asked for a thousandth of this, and complains below 1e-10.
CLOCK_TICK_S = 0.02  # How coarsely its LP solver counts time.


class Scip(Backend):
    """It searches on one thread. PySCIPOpt sets priorities but not directions."""

    name = "scip"
    has_priorities = True
    objective_parameters = ("limits/absgap", "limits/primal", "limits/dual")

    def __init__(self, parameters: Parameters | None = None) -> None:
        super().__init__(parameters)
        _configured(self.parameters)

    def version(self) -> str:
        scip = pyscipopt.Model()
        return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"

    def require_size(self, n_columns: int, n_rows: int) -> None:
        """SCIP takes any size."""

    def _lp(self, model: LinearModel) -> RebuiltLp:
        return RebuiltLp(model, _solve_lp)

    def _solve_mip(self, model: LinearModel, options: MipOptions, parameters: Parameters) -> MipOutcome:
        scip = _configured({**_mip_parameters(options), **parameters})
        scip.hideOutput(not options.log)
        variables = _load(scip, model)
        count_nodes = NodeCounter(options)
        integers = np.flatnonzero(model.integer).tolist()
        if options.start is not None and integers:
            values = np.where(model.integer, np.round(options.start), options.start).tolist()
            start = scip.createOrigSol() if options.start_is_complete else scip.createPartialSol()
            for j in range(model.n_columns) if options.start_is_complete else integers:
                scip.setSolVal(start, variables[j], values[j])
            scip.addSol(start)
        if options.cutoff is not None:
            scip.setObjlimit(options.cutoff)
        if options.priorities is not None:
            for j in integers:
                scip.chgVarBranchPriority(variables[j], int(options.priorities[j]))

        def best_values() -> Floats:
            count_nodes(scip.getNTotalNodes())
            best = scip.getBestSol()
            return np.array([scip.getSolVal(best, variable) for variable in variables])

        def dual_bound() -> float:
            count_nodes(scip.getNTotalNodes())
            bound = float(scip.getDualbound())
            return bound if abs(bound) < INFINITY else no_bound(model)

        on_incumbent = options.on_incumbent
        on_bound = options.on_bound
        events = pyscipopt.SCIP_EVENTTYPE
        if on_incumbent:
            scip.attachEventHandlerCallback(lambda *_: on_incumbent(best_values()), [events.BESTSOLFOUND])
        if on_bound:
            scip.attachEventHandlerCallback(lambda *_: on_bound(dual_bound()), [events.NODESOLVED])
        with _failures_reported():
            scip.optimizeNogil()  # A worker must go on hearing its supervisor.
        if scip.getStatus() not in STATUSES:
            raise failure("SCIP", scip.getStatus(), scip.getStatus() == "memlimit")
        status = STATUSES[scip.getStatus()]
        if status == "unbounded" or not scip.getNSols():
            return MipOutcome(status, None, None, dual_bound())
        return MipOutcome(status, scip.getSolObjVal(scip.getBestSol()), best_values(), dual_bound())


def _solve_lp(model: LinearModel, time_limit: float, algorithm: Algorithm) -> LpOutcome:
    """On SCIP's own LP solver, which alone gives the dual of every row. It has no interior point method."""
    lp = pyscipopt.LP(sense="maximize" if model.maximize else "minimize")
    infinity = lp.infinity()
    matrix = model.matrix

    def finite(bounds: Floats) -> list[float]:
        return list(np.clip(bounds, -infinity, infinity).tolist())

    lp.addRows([[] for _ in range(model.n_rows)], finite(model.row_lower), finite(model.row_upper))
    entries = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    columns = [[e for e in entries[a:b] if e[1]] for a, b in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)]
    lp.addCols(columns, model.cost.tolist(), finite(model.lower), finite(model.upper))
    deadline = time.monotonic() + time_limit
    # The interface does not say why a solve ended without an answer, so the clock must.
    for dual in (algorithm != "primal", algorithm == "primal"):
        lp.setRealParam(pyscipopt.SCIP_LPPARAM.LPTILIM, min(max(deadline - time.monotonic(), 1e-6), 1e9))
        with _failures_reported():
            objective = lp.solve(dual=dual)
        if lp.isOptimal():
            return LpOutcome("optimal", objective + model.offset, np.array(lp.getPrimal()), np.array(lp.getDual()))
        if lp.getDualRay() is not None:
            return LpOutcome("infeasible", math.nan, np.empty(0), np.empty(0))
        if lp.getPrimalRay() is not None:
            return LpOutcome("unbounded", math.nan, np.empty(0), np.empty(0))
        if time.monotonic() > deadline - CLOCK_TICK_S:
            return LpOutcome("stopped", math.nan, np.empty(0), np.empty(0))
    raise failure("SCIP", "neither simplex method solved an LP")


@contextmanager
def _failures_reported() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # PySCIPOpt raises the bare class.
        raise failure("SCIP", str(error).removeprefix("SCIP: "), isinstance(error, MemoryError)) from None


def _mip_parameters(options: MipOptions) -> Parameters:
    parameters: dict[str, bool | int | float] = {
        "limits/time": min(max(options.time_limit, 0.0), INFINITY),
        "randomization/randomseedshift": options.seed % 2**31,
        "heuristics/completesol/maxunknownrate": 1.0,
        "misc/catchctrlc": False,
    }
    if options.exacting:
        parameters["numerics/feastol"] = EXACTING_TOLERANCE
    if options.gap is not None:
        parameters["limits/gap"] = options.gap
    if options.node_limit is not None:
        parameters["limits/totalnodes"] = options.node_limit
    return parameters


def _configured(parameters: Parameters) -> Any:
    scip = pyscipopt.Model()
    scip.hideOutput()
    for name, value in parameters.items():
        try:
            scip.setParam(name, value)
        except (LookupError, TypeError, ValueError):
            hint = "" if name in scip.getParams() else suggestion(name, scip.getParams())
            raise InputError(f"SCIP does not take {name} = {value!r}. {hint}Check its name and range.") from None
    return scip


def _load(scip: Any, model: LinearModel) -> list[Any]:
    def side(bound: float) -> float | None:
        return bound if math.isfinite(bound) else None

    columns = zip(model.integer, model.lower.tolist(), model.upper.tolist(), model.cost.tolist(), strict=True)
    variables = [
        scip.addVar(vtype="I" if integer else "C", lb=side(low), ub=side(high), obj=cost)
        for integer, low, high, cost in columns
    ]
    matrix = model.matrix.tocsr()
    for row, (low, high) in enumerate(zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True)
        if math.isfinite(low) or math.isfinite(high):
            total = pyscipopt.quicksum(value * variables[j] for j, value in terms)
            scip.addCons(pyscipopt.ExprCons(total, lhs=side(low), rhs=side(high)))
    scip.addObjoffset(model.offset)
    if model.maximize:
        scip.setMaximize()
    return variables
