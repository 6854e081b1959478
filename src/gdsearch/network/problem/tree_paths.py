"""Paths that run along trees, kept in room that grows with the trees alone.

Spelt out link by link, the routes of a town of 25,000 houses are hundreds of times as large as its tree.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.network.problem.paths import Paths

NO_LINK = -1


@dataclass(frozen=True, eq=False)
class Branches:
    """Trees, each of which hangs from its root."""

    feed: Ints  # For each node, the link to its parent; NO_LINK for a root.
    parent: Ints  # A root is its own.

    def sums_from_root(self, of_link: Floats) -> Floats:
        """For each node, the sum over the links on its way."""
        sums = np.append(of_link, 0.0)[np.append(self.feed, NO_LINK)]
        for jump in self._jumps:
            sums = sums + sums[jump]
        return np.asarray(sums[:-1])

    def gathered(self, node: Ints, values: Floats, combine: np.ufunc, n_links: int) -> Floats:
        """For each link, the sum or the largest of the values, none negative, that stand at the nodes behind it."""
        behind = np.zeros(len(self.feed) + 1)
        combine.at(behind, node, values)
        for jump in self._jumps:
            combine.at(behind, jump, behind.copy())
        of_link = np.zeros(n_links + 1)  # The last entry takes what reaches the roots.
        combine.at(of_link, self.feed, behind[:-1])
        return of_link[:-1]

    def ancestors(self, node: Ints, steps: Ints) -> Ints:
        for bit, jump in enumerate(self._jumps):
            node = np.where(steps >> bit & 1, jump[node], node)
        return node

    @cached_property
    def _jumps(self) -> list[Ints]:
        """For each node, the one that is 1, 2, 4, ... links nearer to the root. An extra node lies beyond all roots."""
        beyond = len(self.feed)
        jumps = [np.append(np.where(self.feed == NO_LINK, beyond, self.parent), beyond)]
        while (jumps[-1] != beyond).any() and len(jumps) <= beyond.bit_length():
            jumps.append(jumps[-1][jumps[-1]])
        return jumps


class TreePaths(Paths):
    """Path p joins node far[p] to its root. It begins at the root where it is `outward`, and otherwise ends there.

    `links` is spelt out when it is first read, which the methods below avoid.
    """

    branches: Branches
    far: Ints
    outward: Bools

    def __new__(cls, *_: Any, **fields: Any) -> Any:
        """`dataclasses.replace` passes the fields of Paths, and so gets plain ones."""
        return Paths(**fields) if "links" in fields else super().__new__(cls)

    def __init__(
        self,
        branches: Branches,
        demand: Ints,
        far: Ints,
        outward: Bools,
        cost: Floats | None = None,
        site: Ints | None = None,
    ) -> None:
        vars(self).update(branches=branches, demand=demand, far=far, outward=outward)
        vars(self).update(cost=np.zeros(len(far)) if cost is None else cost, site=far[:0] if site is None else site)
        self.__post_init__()

    def __reduce__(self) -> tuple[Any, ...]:
        """Without what is worked out already."""
        branches = Branches(self.branches.feed, self.branches.parent)
        return TreePaths, (branches, self.demand, self.far, self.outward, self.cost, self.site)

    @cached_property
    def start(self) -> Ints:
        return starts_of(self.sums(np.ones(self.branches.feed.max(initial=0) + 1)).astype(np.int64))

    @cached_property
    def links(self) -> Ints:
        return self.stretches(np.zeros_like(self.far), self.hops).links

    def with_cost(self, cost: Floats) -> "TreePaths":
        return TreePaths(self.branches, self.demand, self.far, self.outward, cost, self.site)

    def take(self, chosen: Ints) -> "TreePaths":
        ends = (self.far[chosen], self.outward[chosen])
        return TreePaths(self.branches, self.demand[chosen], *ends, self.cost[chosen], self.site[chosen])

    def stretches(self, skipped: Ints, hops: Ints) -> Paths:
        """All paths climb towards the root together, so an outward one is written from its end."""
        start = starts_of(hops)
        branches = self.branches
        links = np.empty(start[-1], dtype=np.int64)
        node = branches.ancestors(self.far, np.where(self.outward, self.hops - skipped - hops, skipped))
        position = np.where(self.outward, start[1:] - 1, start[:-1])
        stride = np.where(self.outward, -1, 1)
        left = hops
        while (climbing := left > 0).any():
            node, position, stride, left = (column[climbing] for column in (node, position, stride, left))
            links[position] = branches.feed[node]
            node = branches.parent[node]
            position = position + stride
            left = left - 1
        return Paths(self.demand, start, links, self.cost, self.site)

    def only(self, kept: Bools) -> "TreePaths":
        feed, parent = self.branches.feed, self.branches.parent
        stays = np.append(kept, True)[feed]
        nearest = np.where(stays, np.arange(len(feed)), parent)  # Of the nodes that stay, towards the root.
        for _ in range(len(feed).bit_length()):
            nearest = nearest[nearest]
        branches = Branches(np.where(stays, feed, NO_LINK), nearest[parent])
        return TreePaths(branches, self.demand, nearest[self.far], self.outward, self.cost, self.site)

    def sums(self, of_link: Floats) -> Floats:
        return self.branches.sums_from_root(of_link)[self.far]

    def load(self, flow: Floats, n_links: int) -> Floats:
        return self.branches.gathered(self.far, flow, np.add, n_links)

    def largest(self, of_path: Floats, n_links: int) -> Floats:
        return self.branches.gathered(self.far, of_path, np.maximum, n_links)

    def in_channels(self, link_source: Ints, scenario: Ints, directions: int) -> "TreePaths":
        """Each scenario, and each direction, gets a copy of the trees whose links are its channels."""
        feed, parent = self.branches.feed, self.branches.parent
        kinds, copy = np.unique(2 * scenario + self.outward, return_inverse=True)
        of_scenario, is_outward = np.divmod(kinds[:, None], 2)
        backward = (link_source[feed] != parent) == is_outward
        channel = feed + len(link_source) * (of_scenario * directions + backward * (directions - 1))
        first_node = len(feed) * np.arange(len(kinds))
        copies = Branches(np.where(feed == NO_LINK, NO_LINK, channel).ravel(), (parent + first_node[:, None]).ravel())
        return TreePaths(copies, self.demand, self.far + first_node[copy], self.outward, self.cost, self.site)
