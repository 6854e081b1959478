"""A network as junctions, and the chains of links between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.network.radial.rooted import Rooted


@dataclass(frozen=True, eq=False)
class Runs:
    """Each chain in both directions: runs 2c and 2c + 1 are chain c from its one end and from its other.

    Run r has the entries from start[r] up to start[r + 1], one for each link.
    """

    start: Ints
    link: Ints
    tail: Ints  # The node from which the run crosses the link.

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def run(self) -> Ints:
        """Of each entry."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))

    @cached_property
    def junction(self) -> Ints:
        """Where each run begins."""
        return self.tail[self.start[:-1]]

    @property
    def far_junction(self) -> Ints:
        return self.junction.reshape(-1, 2)[:, ::-1].ravel()

    @property
    def mirror(self) -> Ints:
        """For each entry, that of the same link in the opposite run."""
        position = np.arange(len(self.link)) - self.start[self.run]
        return np.asarray(self.start[(self.run ^ 1) + 1] - 1 - position)


def runs_of(problem: Rooted) -> Runs:
    """A junction is the root, or a node that has not just two links. Dead ends without demand are left out."""
    links = problem.network.links
    source, target = links.source.tolist(), links.target.tolist()
    touching: list[list[int]] = [[] for _ in range(problem.n_nodes)]
    for link in np.flatnonzero(_leading_somewhere(problem)).tolist():
        touching[source[link]].append(link)
        touching[target[link]].append(link)
    is_junction = [len(own) != 2 or node == problem.root for node, own in enumerate(touching)]

    lengths, entry_link, entry_tail, last_links = [], [], [], set()
    for junction in np.flatnonzero(is_junction).tolist():
        for link in touching[junction]:
            if link in last_links:  # The chain was walked from its other end.
                continue
            chain, nodes = [link], [junction, source[link] + target[link] - junction]
            while not is_junction[nodes[-1]]:
                chain.append(sum(touching[nodes[-1]]) - chain[-1])
                nodes.append(source[chain[-1]] + target[chain[-1]] - nodes[-1])
            last_links.add(chain[-1])
            lengths += [len(chain)] * 2
            entry_link += chain + chain[::-1]
            entry_tail += nodes[:-1] + nodes[:0:-1]
    return Runs(starts_of(np.array(lengths)), np.array(entry_link), np.array(entry_tail))


def _leading_somewhere(problem: Rooted) -> Bools:
    links = problem.network.links
    needed = problem.demand > 0
    needed[problem.root] = True
    kept = np.bincount(problem.feeds.link, minlength=len(links)) > 0
    while True:
        degree = np.bincount(np.append(links.source[kept], links.target[kept]), minlength=problem.n_nodes)
        dead_end = (degree == 1) & ~needed
        if not dead_end.any():
            return kept
        kept &= ~dead_end[links.source] & ~dead_end[links.target]


def running_sums(values: Floats, group: Ints) -> Floats:
    """Of the rows, within each stretch of equal group. No group's sums suffer from the rounding of another's."""
    sums, reach = values.copy(), 1
    while (same := group[reach:] == group[:-reach]).any():
        later = np.flatnonzero(same) + reach
        sums[later] += sums[later - reach]
        reach *= 2
    return sums


def count_below(group: Ints, values: Floats, wanted_group: Ints, wanted: Floats) -> Ints:
    """For each wanted value, how many of its group's values are less. They are sorted by group, and then by size."""
    position = np.searchsorted(group + 1j * values, wanted_group + 1j * wanted)  # NumPy orders complex numbers so.
    return position - np.searchsorted(group, wanted_group)
