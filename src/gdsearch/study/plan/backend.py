"""The study's solvers, chosen and tried before any job starts."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gdsearch.errors import InputError
from gdsearch.methods.gds.fixing import require_priorities
from gdsearch.network.generator import ProblemSize, generate
from gdsearch.network.graphs.enumeration import enumerate_paths
from gdsearch.solvers.licence import has_unrestricted_cplex
from gdsearch.solvers.protocol import Solver
from gdsearch.solvers.registry import get_solver, resolve
from gdsearch.study.plan.config import Config
from gdsearch.study.plan.instances import Instance
from gdsearch.study.plan.presets import preset_options

# Cluster jobs read the config again, on nodes that might decide `auto` differently. They inherit this.
DECIDED = "GDSEARCH_AUTO_SOLVER"


@dataclass(frozen=True)
class Backend:
    solver: str
    preset: str  # "" for none.
    options: dict[str, Any]  # The solver's parameters.
    threads: int  # What a solve really gets.


def choose_backends(config: Config, instances: Sequence[Instance], threads: int) -> list[Backend]:
    """One for each solver and preset."""
    backends = []
    for name in dict.fromkeys(map(_decided, config.solver)):
        for preset in config.preset:
            options = preset_options(preset, name) | config.solver_options
            if options.get("threads", 1) not in range(1, threads + 1):
                raise InputError(
                    "solver_options asks for more threads than a solve is given. Set the key `threads` instead."
                )
            solver = get_solver(name, options)
            backends.append(Backend(name, preset or "", options, threads))
        if "gds-exact" in config.methods:
            require_priorities(solver)
        if name == "cplex" and {"mip", "gds", "gds-exact"} & {*config.methods} and not has_unrestricted_cplex():
            for instance in instances:
                _require_licence(solver, instance, config.k)
    return backends


def _decided(name: str) -> str:
    return name if name != "auto" else os.environ.get(DECIDED) or os.environ.setdefault(DECIDED, resolve(name))


def _require_licence(solver: Solver, instance: Instance, k: int) -> None:
    """The size of a generated problem's MIP is known before any job has run."""
    if instance.generated:
        network = generate(ProblemSize(**instance.settings["size"]), instance.settings["seed"])
        try:
            solver.require_size(
                instance.links + len(enumerate_paths(network, k, instance.max_hops)), instance.links + instance.demands
            )
        except InputError as error:
            raise InputError(f"Problem {instance.name}: {error}") from None
