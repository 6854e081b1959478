"""What the back ends share, so that they give one answer where their solvers differ."""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from gdsearch.errors import GdsearchError
from gdsearch.solvers.cutoff import honouring_cutoff
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Lp, MipOptions, MipOutcome, Parameters, Termination
from gdsearch.solvers.scaling import ScaledLp, objective_scale, scaled, scaled_options, unscaled

# What "unbounded or infeasible" comes to, by how the same model ends without its objective.
WITHOUT_OBJECTIVE: dict[Termination, Termination] = {
    "optimal": "unbounded",
    "infeasible": "infeasible",
    "unbounded": "infeasible",
    "stopped": "stopped",
}


class Backend(ABC):
    objective_parameters: tuple[str, ...]  # The native parameters that are in the objective's unit.

    def __init__(self, parameters: Parameters | None = None) -> None:
        self.parameters = dict(parameters or {})

    def lp(self, model: LinearModel) -> Lp:
        return ScaledLp(model.relaxed(), self._lp)

    def solve_mip(self, model: LinearModel, options: MipOptions) -> MipOutcome:
        deadline = time.monotonic() + options.time_limit
        outcome = honouring_cutoff(self._solve_scaled, model, options)
        if outcome.status != "unbounded":
            return outcome
        limits = MipOptions(deadline - time.monotonic(), options.node_limit, options.threads, exacting=options.exacting)
        status = self._solve_mip(without_objective(model), limits, self.parameters).status
        return MipOutcome(WITHOUT_OBJECTIVE[status], None, None, no_bound(model))

    def _solve_scaled(self, model: LinearModel, options: MipOptions) -> MipOutcome:
        scale = objective_scale(model.cost, model.offset)
        parameters = {
            name: float(value) * scale if name.endswith(self.objective_parameters) else value
            for name, value in self.parameters.items()
        }
        return unscaled(self._solve_mip(scaled(model, scale), scaled_options(options, scale), parameters), scale)

    @abstractmethod
    def _lp(self, model: LinearModel) -> Lp: ...

    @abstractmethod
    def _solve_mip(self, model: LinearModel, options: MipOptions, parameters: Parameters) -> MipOutcome:
        """Here "unbounded" may also mean infeasible, and the cutoff need only prune."""


class NodeCounter:
    """Takes a solver's running count of nodes, and passes on what is new."""

    def __init__(self, options: MipOptions) -> None:
        self._on_nodes, self._count = options.on_nodes, 0

    def __call__(self, count: int) -> None:
        if self._on_nodes and count > self._count:
            self._on_nodes(count - self._count)
            self._count = count


def without_objective(model: LinearModel) -> LinearModel:
    return replace(model, cost=np.zeros(model.n_columns), offset=0.0)


def no_bound(model: LinearModel) -> float:
    return math.inf if model.maximize else -math.inf


def failure(solver: str, status: str, out_of_memory: bool = False) -> GdsearchError:
    """For every end that is neither an answer nor a limit on the effort."""
    if out_of_memory:
        return GdsearchError(f"{solver} ran out of memory ({status}). Give it more, or use fewer threads.")
    return GdsearchError(f"{solver} failed ({status}). Try another solver, or bring the numbers closer in size.")
