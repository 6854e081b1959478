"""Networks like those of the paper's test set."""

from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.errors import InputError
from gdsearch.network.problem.network import NO_HOP_LIMIT, Demands, Links, Network
from gdsearch.network.problem.prices import PriceList

# Inferred from the paper's objectives, as docs/study.md explains.
DEMAND_AMOUNT = 2.0
COST_PER_UNIT = 1.0


@dataclass(frozen=True)
class ProblemSize:
    problem: int
    nodes: int
    links: int
    capacity: float
    demands: int
    fixed_cost: float

    def __post_init__(self) -> None:
        pairs = self.nodes * (self.nodes - 1) // 2
        if not (self.nodes - 1 <= self.links <= pairs and 0 < self.demands <= pairs):
            raise InputError(
                f"Problem {self.problem} cannot be built: {self.nodes} nodes take {self.nodes - 1} to {pairs} "
                f"links and 1 to {pairs} demands. Correct its sizes."
            )


def generate(size: ProblemSize, seed: int = 0) -> Network:
    """A connected random graph with demands between random pairs. Full sizes leave nothing to chance."""
    rng = np.random.default_rng([seed, size.problem])
    source, target = (ends.astype(np.int64) for ends in np.triu_indices(size.nodes, 1))
    links = _connected_pairs(size, rng)
    demands = np.sort(rng.permutation(len(source))[: size.demands])
    n, k = size.links, size.demands
    return Network(
        _numbered(size.nodes),
        Links(_numbered(n), source[links], target[links], np.zeros(n), np.zeros(n)),
        PriceList.of_setups(np.full(n, float(size.capacity)), np.full(n, float(size.fixed_cost))),
        Demands.plain(
            _numbered(k),
            source[demands],
            target[demands],
            np.full(k, DEMAND_AMOUNT),
            np.full(k, NO_HOP_LIMIT),
            np.full(k, COST_PER_UNIT),
        ),
        name=f"problem {size.problem}",
    )


def _connected_pairs(size: ProblemSize, rng: np.random.Generator) -> Ints:
    """Positions in the list of all pairs: those of a random spanning tree, and others at random."""
    rank = rng.random((size.nodes, size.nodes))
    order = rng.permutation(size.nodes)
    for position in range(1, size.nodes):
        node = order[position]
        parent = order[rng.integers(position)]
        rank[node, parent] = rank[parent, node] = -1.0
    return np.sort(np.argsort(rank[np.triu_indices(size.nodes, 1)], kind="stable")[: size.links])


def _numbered(count: int) -> tuple[str, ...]:
    return tuple(str(number) for number in range(1, count + 1))
