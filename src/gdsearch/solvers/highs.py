"""HiGHS, the embedded default."""

import math
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints
from gdsearch.errors import InputError
from gdsearch.solvers.backend import Backend, NodeCounter, failure, no_bound
from gdsearch.solvers.highs_pool import run
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Algorithm, LpOutcome, MipOptions, MipOutcome, Parameters, Termination

Status = highspy.HighsModelStatus
STATUSES: dict[Any, Termination] = {
    **dict.fromkeys((Status.kOptimal, Status.kModelEmpty), "optimal"),
    Status.kInfeasible: "infeasible",
    **dict.fromkeys((Status.kUnbounded, Status.kUnboundedOrInfeasible), "unbounded"),
    # The limit on nodes ends as kSolutionLimit.
    **dict.fromkeys((Status.kTimeLimit, Status.kIterationLimit, Status.kSolutionLimit), "stopped"),
    **dict.fromkeys((Status.kObjectiveBound, Status.kObjectiveTarget, Status.kInterrupt), "stopped"),
}
PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1
# Presolve can fail, and a stale basis can defeat the simplex method. These are tried in turn, from nothing.
NUMERICAL_TROUBLE = (Status.kUnknown, Status.kSolveError, Status.kPresolveError, Status.kPostsolveError, Status.kNotset)
LP_RETRIES: tuple[Parameters, ...] = (
    {"presolve": "off", "solver": "simplex", "simplex_strategy": DUAL_SIMPLEX},
    {"presolve": "choose", "solver": "ipm"},
)
MIP_RETRIES: tuple[Parameters, ...] = ({"presolve": "off"},)
EXACTING_OPTIONS: Parameters = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
# From a good start these prove small network MIPs two to seven times faster than the defaults.
GOOD_START_OPTIONS: Parameters = {
    **{f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")},
    "mip_heuristic_effort": 0.0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
}


class Highs(Backend):
    name = "highs"
    has_priorities = False
    objective_parameters = ("objective_bound", "objective_target", "mip_abs_gap")

    def __init__(self, parameters: Parameters | None = None) -> None:
        super().__init__(parameters)
        _configured(self.parameters)

    def version(self) -> str:
        return str(highspy.Highs().version())

    def require_size(self, n_columns: int, n_rows: int) -> None:
        """HiGHS takes any size."""

    def _lp(self, model: LinearModel) -> "HighsLp":
        return HighsLp(load_model(model, {**self.parameters, "threads": 1}))

    def _solve_mip(self, model: LinearModel, options: MipOptions, parameters: Parameters) -> MipOutcome:
        """HiGHS has no cutoff for a MIP: it ignores `objective_bound` there, and prunes only by a solution."""
        highs = load_model(model, {**_mip_parameters(options), **parameters})
        if options.start is not None and options.start_is_complete:
            solution = highspy.HighsSolution()
            solution.col_value, solution.value_valid = options.start, True
            highs.setSolution(solution)
        elif options.start is not None:
            integers = np.flatnonzero(model.integer).astype(np.int32)
            highs.setSolution(len(integers), integers, options.start[integers])
        on_incumbent = options.on_incumbent
        on_bound = options.on_bound
        count_nodes = NodeCounter(options)
        if options.on_nodes:
            for event in (highs.cbMipImprovingSolution, highs.cbMipInterrupt):
                event.subscribe(lambda e: count_nodes(e.data_out.mip_node_count))
        if on_incumbent:
            highs.cbMipImprovingSolution.subscribe(lambda e: on_incumbent(np.array(e.data_out.mip_solution)))
        if on_bound:
            highs.cbMipInterrupt.subscribe(lambda e: on_bound(e.data_out.mip_dual_bound))
        status = _run(highs, MIP_RETRIES if model.integer.any() else LP_RETRIES)
        info = highs.getInfo()
        count_nodes(info.mip_node_count)
        if status in ("infeasible", "unbounded"):
            return MipOutcome(status, None, None, no_bound(model))
        if model.integer.any():
            bound = info.mip_dual_bound
        else:
            bound = info.objective_function_value if status == "optimal" else no_bound(model)
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return MipOutcome(status, None, None, bound)
        return MipOutcome(status, info.objective_function_value, np.array(highs.getSolution().col_value), bound)


class HighsLp:
    def __init__(self, highs: Any) -> None:
        self._highs = highs
        self._default_method = highs.getOptionValue("solver")[1]

    def solve(self, time_limit: float = math.inf, algorithm: Algorithm = "default") -> LpOutcome:
        highs = self._highs
        primal = algorithm == "primal"
        # HiGHS counts its limit over all the runs of one object.
        deadline = highs.getRunTime() + max(time_limit, 0.0)
        highs.setOptionValue("time_limit", deadline)
        highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX if primal else DUAL_SIMPLEX)
        highs.setOptionValue("presolve", "off" if algorithm in ("primal", "dual") else "choose")
        highs.setOptionValue("solver", "ipm" if algorithm == "interior" else self._default_method)
        highs.setOptionValue("simplex_iteration_limit", 1000 + 5 * highs.getNumRow() if primal else 2**31 - 1)
        status = _run(highs, LP_RETRIES)
        if highs.getModelStatus() == Status.kIterationLimit:
            # Primal simplex can stall for ever on a degenerate routing LP.
            highs.clearSolver()
            return self.solve(deadline - highs.getRunTime())
        if status != "optimal":
            return LpOutcome(status, math.nan, np.empty(0), np.empty(0))
        solution = highs.getSolution()
        return LpOutcome(status, highs.getObjectiveValue(), np.array(solution.col_value), np.array(solution.row_dual))

    def add_columns(self, cost: Floats, matrix: sparse.csc_array) -> None:
        count = len(cost)
        _accepted(
            self._highs.addCols(count, cost, np.zeros(count), np.full(count, np.inf), *_compressed(matrix.tocsc()))
        )

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        _accepted(self._highs.addRows(len(lower), lower, upper, *_compressed(matrix.tocsr())))

    def delete_columns(self, columns: Ints) -> None:
        _accepted(self._highs.deleteCols(*_in_order(columns)))

    def delete_rows(self, rows: Ints) -> None:
        _accepted(self._highs.deleteRows(*_in_order(rows)))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        _accepted(self._highs.changeColsBounds(*_in_order(columns, lower, upper)))

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        _accepted(self._highs.changeRowsBounds(*_in_order(rows, lower, upper)))

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        _accepted(self._highs.changeColsCost(*_in_order(columns, cost)))


def _in_order(indices: Ints, *values: Floats) -> tuple[Any, ...]:
    """A set as HiGHS takes it: its size, its rising indices, and their values."""
    order = np.argsort(indices)
    return len(order), indices[order].astype(np.int32), *(array[order] for array in values)


def _accepted(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise InputError("HiGHS refused the model's numbers. Rescale them to lie between 1e-9 and 1e15.")


def _mip_parameters(options: MipOptions) -> Parameters:
    parameters = dict(GOOD_START_OPTIONS) if options.good_start else {}
    parameters |= EXACTING_OPTIONS if options.exacting else {}
    parameters["output_flag"] = options.log
    parameters["mip_abs_gap"] = 0.0
    parameters["time_limit"] = max(float(options.time_limit), 0.0)
    parameters["threads"] = options.threads
    parameters["random_seed"] = options.seed % 2**31
    if options.gap is not None:
        parameters["mip_rel_gap"] = float(options.gap)
    if options.node_limit is not None:
        parameters["mip_max_nodes"] = options.node_limit
    return parameters


def _configured(parameters: Parameters) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for name, value in parameters.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS does not take {name} = {value!r}. Check the name and range of the option.")
    return highs


def _compressed(matrix: sparse.csc_array | sparse.csr_array) -> tuple[Any, ...]:
    if not matrix.has_canonical_format:  # HiGHS refuses an entry that is given twice.
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data


def load_model(model: LinearModel, parameters: Parameters) -> Any:
    highs = _configured(parameters)
    nonzeros, *arrays = _compressed(model.matrix)
    sense = highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize
    status = highs.passModel(
        *(model.n_columns, model.n_rows, nonzeros, int(highspy.MatrixFormat.kColwise), int(sense)),
        *(model.offset, model.cost, model.lower, model.upper, model.row_lower, model.row_upper),
        *arrays,
        model.integer.astype(np.int32),
    )
    _accepted(status)
    return highs


def _run(highs: Any, retries: tuple[Parameters, ...]) -> Termination:
    run(highs)
    for parameters in retries:
        if highs.getModelStatus() not in (*NUMERICAL_TROUBLE, Status.kUnboundedOrInfeasible):
            break
        highs.clearSolver()
        for name, value in parameters.items():
            highs.setOptionValue(name, value)
        run(highs)
    status = highs.getModelStatus()
    if status not in STATUSES:
        raise failure("HiGHS", highs.modelStatusToString(status), status == Status.kMemoryLimit)
    return STATUSES[status]
