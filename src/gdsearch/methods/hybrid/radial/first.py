"""Trees from which a search can start."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from gdsearch.network.formulations.steps import Steps
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.annealing import HOT, WARM, Annealing, sweep_seconds
from gdsearch.network.radial.drop_price import roughly_sized
from gdsearch.network.radial.obstacles import broken_limit
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.tree import Tree
from gdsearch.network.radial.ways import shortest_path_tree, within_reach

SWEEPS = 1000  # Of an annealing of length 1.


def design_if_it_fits(tree: Tree) -> Design | None:
    return tree.design() if tree.fits else None


class FirstTrees:
    """Nothing here takes time for each demand and each node, so the network may be very large."""

    def __init__(self, problem: Rooted, rng: np.random.Generator) -> None:
        self.problem = within_reach(problem)
        self._rng = rng
        self._cheapest = shortest_path_tree(self.problem)
        self._annealing: Annealing | None = None
        self.reach_everyone = bool((self._cheapest.link[problem.terminals] != NO_LINK).all())

    def of_shortest_paths(self) -> Iterator[Design | None]:
        """By price, and then by each measure that has a limit. They need nothing compiled."""
        network = self.problem.network
        measures = [None, *self.problem.route_usage.T]
        if network.limits_drop:
            measures.append(np.nan_to_num(network.links.length))
        for measure in measures:
            tree = self._cheapest if measure is None else shortest_path_tree(self.problem, measure)
            yield design_if_it_fits(roughly_sized(tree) if network.limits_drop else tree)

    def by_annealing(self, steps: Steps, length: int, in_time: Callable[[int], Iterable[int]]) -> Design | None:
        """The first tree that keeps the rules. It starts afresh, since penalties that have run away freeze a tree."""
        self._annealing = Annealing(self._cheapest, steps, self._rng)
        sweeps = SWEEPS * length
        for done in in_time(sweeps):
            self._annealing.sweep(HOT * (WARM / HOT) ** (done / sweeps))
            if record := self._annealing.record():
                return record.design()
        return None

    def seconds(self, length: int) -> float:
        """About what such an annealing takes."""
        return SWEEPS * length * sweep_seconds(self.problem)

    def broken_limit(self) -> str | None:
        """In words, one that the last annealing left broken."""
        return broken_limit(self._annealing.tree()) if self._annealing else None
