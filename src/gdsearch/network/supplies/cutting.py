"""The LP of one flow, strengthened round by round with the dicut inequalities that its solution breaks."""

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.bounds.cut_lp import CutLp
from gdsearch.network.supplies.dicuts import Dicuts
from gdsearch.network.supplies.mip import FlowModel
from gdsearch.solvers.protocol import Solver

ROWS_PER_ROUND = 300


class DicutLp(CutLp):
    max_idle = 2

    def __init__(self, flows: FlowModel, solver: Solver, rng: np.random.Generator) -> None:
        super().__init__(flows.model, solver, most=float(flows.most.max()))
        self._dicuts = Dicuts(flows, rng)

    def separate(self, values: Floats) -> int:
        return self._add(self._joined(self._pool, self._dicuts.broken(values)).deepest(values, ROWS_PER_ROUND))
