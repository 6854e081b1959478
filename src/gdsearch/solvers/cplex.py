"""IBM CPLEX, through DOcplex."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from docplex.mp.model import Model
from docplex.mp.progress import ProgressClock, ProgressListener, SolutionListener
from docplex.mp.utils import DOcplexException

from gdsearch.errors import InputError, suggestion
from gdsearch.solvers.backend import Backend, NodeCounter, failure, no_bound
from gdsearch.solvers.licence import COMMUNITY_LIMIT, has_unrestricted_cplex
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Algorithm, LpOutcome, MipOptions, MipOutcome, Parameters, Termination
from gdsearch.solvers.rebuilt import RebuiltLp

INFINITY = 1e20
LP_METHODS = {"primal": 1, "dual": 2, "interior": 4}
# CPLEX's solution status codes: below 100 for LPs, and above for MIPs. Every other code is a failure.
STATUSES: dict[int, Termination] = {
    # 5 and 115 miss the tolerances once CPLEX has undone its scaling; the independent check judges such a solution.
    **dict.fromkeys((1, 5, 101, 102, 115), "optimal"),
    **dict.fromkeys((3, 103), "infeasible"),
    **dict.fromkeys((2, 4, 118, 119, 133), "unbounded"),
    # Limits on iterations, time, the objective, ticks, solutions and nodes, and the user's interrupt.
    **dict.fromkeys((10, 11, 12, 13, 21, 22, 25, 104, 105, 106, 107, 108, 113, 114, 131, 132), "stopped"),
}
OUT_OF_MEMORY = (111, 112, 116, 117)
EXACTING_PARAMETERS = {"mip.tolerances.integrality": 0.0, "simplex.tolerances.feasibility": 1e-9}


class Cplex(Backend):
    name = "cplex"
    has_priorities = True
    objective_parameters = ("absmipgap", "lowercutoff", "uppercutoff", ".objdifference", "lowerobjstop", "upperobjstop")

    def __init__(self, parameters: Parameters | None = None) -> None:
        super().__init__(parameters)
        with _new_model() as model:
            _set_parameters(model, self.parameters)

    def version(self) -> str:
        with _new_model() as model:
            return str(model.get_cplex().get_version())

    def require_size(self, n_columns: int, n_rows: int) -> None:
        if max(n_columns, n_rows) > COMMUNITY_LIMIT and not has_unrestricted_cplex():
            raise InputError(
                f"The model has {n_columns:,} variables and {n_rows:,} rows, but the CPLEX Community Edition "
                f"takes {COMMUNITY_LIMIT:,} of each. Use the solver highs or scip, install a licensed CPLEX "
                "(see docs/clusters.md), or shrink the model with a lower hop limit."
            )

    def _lp(self, model: LinearModel) -> RebuiltLp:
        return RebuiltLp(model, self._solve_lp)

    def _solve_mip(self, model: LinearModel, options: MipOptions, parameters: Parameters) -> MipOutcome:
        with self._loaded(model, {**_mip_parameters(options, model.maximize), **parameters}) as (docplex, variables, _):
            _guide(docplex, variables, model, options)
            count_nodes = NodeCounter(options)
            if model.integer.any():
                _listen(docplex, variables, options, count_nodes)
            status, solution = _solve(docplex, options.log)
            count_nodes(docplex.solve_details.nb_nodes_processed)
            bound = no_bound(model)
            if model.integer.any() and status in ("optimal", "stopped"):
                reported = docplex.solve_details.best_bound
                bound = reported if abs(reported) < INFINITY else bound
            elif status == "optimal":
                bound = solution.objective_value
            if not solution or status == "unbounded" or (status == "stopped" and not model.integer.any()):
                return MipOutcome(status, None, None, bound)
            return MipOutcome(status, solution.objective_value, np.array(solution.get_values(variables), float), bound)

    def _solve_lp(self, model: LinearModel, time_limit: float, algorithm: Algorithm) -> LpOutcome:
        parameters = {"threads": 1, "timelimit": min(time_limit, 1e75)}
        if algorithm != "default":
            parameters |= {"lpmethod": LP_METHODS[algorithm], "preprocessing.presolve": int(algorithm == "interior")}
        with self._loaded(model, {**parameters, **self.parameters}) as (docplex, variables, rows):
            status, solution = _solve(docplex)
            if status != "optimal":
                return LpOutcome(status, math.nan, np.empty(0), np.empty(0))
            duals = np.zeros(model.n_rows)
            np.add.at(duals, [row for row, _ in rows], docplex.dual_values([side for _, side in rows]))
            return LpOutcome(status, solution.objective_value, np.array(solution.get_values(variables), float), duals)

    @contextmanager
    def _loaded(self, model: LinearModel, parameters: Parameters) -> Iterator[tuple[Any, Any, list[tuple[int, Any]]]]:
        """The DOcplex model, its variables, and its constraints with the row that each comes from."""
        ranged = np.isfinite(model.row_lower) & np.isfinite(model.row_upper) & (model.row_lower != model.row_upper)
        self.require_size(model.n_columns, model.n_rows + int(ranged.sum()))
        with _new_model() as docplex:
            _set_parameters(docplex, parameters)
            lower, upper = (np.clip(bounds, -INFINITY, INFINITY).tolist() for bounds in (model.lower, model.upper))
            variables = [
                (docplex.integer_var if integer else docplex.continuous_var)(low, high)
                for integer, low, high in zip(model.integer, lower, upper, strict=True)
            ]
            matrix = model.matrix.tocsr()
            rows = []
            for row, (low, high) in enumerate(zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)):
                entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
                terms = docplex.scal_prod(
                    [variables[j] for j in matrix.indices[entries]], matrix.data[entries].tolist()
                )
                terms = docplex.linear_expr().add(terms)  # An empty sum alone makes no constraint.
                if low == high:
                    rows.append((row, terms == low))
                    continue
                if low > -math.inf:
                    rows.append((row, terms >= low))
                if high < math.inf:
                    rows.append((row, terms <= high))
            docplex.add_constraints([side for _, side in rows])
            objective = docplex.scal_prod(variables, model.cost.tolist()) + model.offset
            docplex.set_objective("max" if model.maximize else "min", objective)
            yield docplex, variables, rows


def _new_model() -> Any:
    return Model(checker="off", ignore_names=True)


def _mip_parameters(options: MipOptions, maximize: bool) -> Parameters:
    parameters: dict[str, int | float] = {
        "threads": options.threads,
        "timelimit": min(max(options.time_limit, 0.0), 1e75),
        "mip.tolerances.absmipgap": 0.0,
        **(EXACTING_PARAMETERS if options.exacting else {}),
    }
    if options.seed:
        parameters["randomseed"] = options.seed % 2_000_000_000
    if options.gap is not None:
        parameters["mip.tolerances.mipgap"] = options.gap
    if options.cutoff is not None:
        parameters["mip.tolerances.lowercutoff" if maximize else "mip.tolerances.uppercutoff"] = options.cutoff
    if options.node_limit is not None:
        parameters["mip.limits.nodes"] = options.node_limit
    return parameters


def _set_parameters(model: Any, parameters: Parameters) -> None:
    known = {p.qualified_name.removeprefix("parameters."): p for p in model.parameters.generate_params()}
    for name, value in parameters.items():
        parameter = known.get(name.removeprefix("parameters."))
        if parameter is None:
            raise InputError(
                f"CPLEX has no parameter '{name}'. {suggestion(name, known)}Name it as DOcplex does, "
                "such as mip.strategy.search."
            )
        try:
            parameter.set(value)
        except (DOcplexException, TypeError, ValueError) as error:
            raise InputError(f"CPLEX does not take {name} = {value!r}: {error}. Correct the value.") from None


def _guide(docplex: Any, variables: Any, model: LinearModel, options: MipOptions) -> None:
    integers = np.flatnonzero(model.integer).tolist()
    if options.start is not None and integers:
        values = np.where(model.integer, np.round(options.start), options.start).tolist()
        given = range(model.n_columns) if options.start_is_complete else integers
        start = docplex.new_solution({variables[j]: values[j] for j in given})
        docplex.add_mip_start(start, complete_vars=options.start_is_complete)
    if options.priorities is not None and integers:
        directions = options.directions if options.directions is not None else 0 * options.priorities
        order = [(variables[j].index, int(options.priorities[j]), int(directions[j])) for j in integers]
        docplex.get_cplex().order.set(order)


def _listen(docplex: Any, variables: Any, options: MipOptions, count_nodes: NodeCounter) -> None:
    on_incumbent, on_bound = options.on_incumbent, options.on_bound
    if options.on_nodes:
        nodes = ProgressListener(ProgressClock.All)
        nodes.notify_progress = lambda data: count_nodes(data.current_nb_nodes)
        docplex.add_progress_listener(nodes)
    if on_incumbent:
        incumbents = SolutionListener(ProgressClock.Objective, absdiff=1e-9, reldiff=1e-12)
        incumbents.notify_solution = lambda found: on_incumbent(np.array(found.get_values(variables), float))
        docplex.add_progress_listener(incumbents)
    if on_bound:
        bounds = ProgressListener(ProgressClock.All)
        bounds.notify_progress = lambda data: abs(data.best_bound) < INFINITY and on_bound(data.best_bound)
        docplex.add_progress_listener(bounds)


def _solve(docplex: Any, log: bool = False) -> tuple[Termination, Any]:
    try:
        solution = docplex.solve(log_output=log)
    except DOcplexException as error:
        raise failure("CPLEX", str(error).strip()) from None
    details = docplex.solve_details
    if details.status_code not in STATUSES:
        raise failure("CPLEX", details.status, details.status_code in OUT_OF_MEMORY or "memory" in details.status)
    return STATUSES[details.status_code], solution
