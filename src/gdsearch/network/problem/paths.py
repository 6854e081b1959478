"""A list of paths, stored as one ragged array."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, ranges, starts_of
from gdsearch.network.problem.sites import NO_SITE


@dataclass(frozen=True, eq=False)
class Paths:
    """Path p serves demand[p] over links[start[p]:start[p + 1]], in order from the demand's source.

    `cost` is the path's own cost a unit. The demand's unit cost comes on top of it.
    Where the demand leaves an end open, the path begins or ends at its `site`, and may have no links at all.
    """

    demand: Ints
    start: Ints
    links: Ints
    cost: Floats
    site: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # NO_SITE for every path, unless given.

    def __post_init__(self) -> None:
        if not len(self.site):
            object.__setattr__(self, "site", np.full(len(self.demand), NO_SITE))

    @classmethod
    def of(cls, demand: Sequence[int], links: Sequence[Sequence[int]], cost: Sequence[float]) -> "Paths":
        return cls(
            np.array(demand, dtype=np.int64),
            starts_of(np.array([len(path) for path in links], dtype=np.int64)),
            np.fromiter(chain.from_iterable(links), dtype=np.int64),
            np.array(cost, dtype=np.float64),
        )

    @classmethod
    def none(cls) -> "Paths":
        return cls.of([], [], [])

    @classmethod
    def without_links(cls, demand: Ints, site: Ints | None = None) -> "Paths":
        start = np.zeros(len(demand) + 1, dtype=np.int64)
        return cls(demand, start, start[:0], np.zeros(len(demand)), start[:0] if site is None else site)

    @classmethod
    def joined(cls, parts: Iterable["Paths"]) -> "Paths":
        parts = [cls.none(), *parts]
        return cls(
            np.concatenate([part.demand for part in parts]),
            starts_of(np.concatenate([part.hops for part in parts])),
            np.concatenate([part.links for part in parts]),
            np.concatenate([part.cost for part in parts]),
            np.concatenate([part.site for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.demand)

    @property
    def hops(self) -> Ints:
        return np.diff(self.start)

    @property
    def owners(self) -> Ints:
        """For each entry of `links`, the path that it is part of."""
        return np.repeat(np.arange(len(self)), self.hops)

    def links_of(self, path: int) -> Ints:
        return self.links[self.start[path] : self.start[path + 1]]

    def take(self, chosen: Ints) -> "Paths":
        hops = self.start[chosen + 1] - self.start[chosen]
        links = self.links[ranges(self.start[chosen], hops)]
        return Paths(self.demand[chosen], starts_of(hops), links, self.cost[chosen], self.site[chosen])

    def with_cost(self, cost: Floats) -> "Paths":
        return replace(self, cost=cost)

    def stretches(self, skipped: Ints, hops: Ints) -> "Paths":
        """Of each path, so many links after those that are skipped."""
        return replace(self, start=starts_of(hops), links=self.links[ranges(self.start[:-1] + skipped, hops)])

    def only(self, kept: Bools) -> "Paths":
        """The same paths, less the links that are not kept."""
        return self.keeping(kept[self.links])

    def keeping(self, kept: Bools) -> "Paths":
        """The same paths, with only these entries of `links`."""
        return Paths(self.demand, starts_of(kept)[self.start], self.links[kept], self.cost, self.site)

    def avoiding(self, barred: Bools) -> Ints:
        """The positions of the paths that have none of the barred entries of `links`."""
        before = np.append(0, np.cumsum(barred))
        return np.flatnonzero(before[self.start[1:]] == before[self.start[:-1]])

    def within(self, usable: Bools) -> "Paths":
        """Those that keep to the usable links."""
        return self.take(self.avoiding(~usable[self.links]))

    def load(self, flow: Floats, n_links: int) -> Floats:
        return np.bincount(self.links, np.repeat(flow, self.hops), n_links).astype(np.float64)

    def largest(self, of_path: Floats, n_links: int) -> Floats:
        """For each link, the largest value of a path that crosses it; at least zero."""
        largest = np.zeros(n_links)
        np.maximum.at(largest, self.links, np.repeat(of_path, self.hops))
        return largest

    def sums(self, of_link: Floats) -> Floats:
        """For each path, the sum over its links."""
        return np.bincount(self.owners, of_link[self.links], len(self)).astype(np.float64)

    def fingerprints(self) -> Ints:
        """A 64-bit hash of each path's site, and its links in their order."""
        position = np.arange(len(self.links)) - np.repeat(self.start[:-1], self.hops)
        word = (self.links + 1 + (position << 32)).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        word = (word ^ (word >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
        before = np.append(np.uint64(0), np.cumsum(word ^ (word >> np.uint64(29))))
        of_site = (self.site - NO_SITE).astype(np.uint64) * np.uint64(0x94D049BB133111EB)
        return np.asarray(before[self.start[1:]] - before[self.start[:-1]] + of_site).view(np.int64)

    def keys(self) -> list[tuple[int, int]]:
        """Equal for the same path of the same demand."""
        return list(zip(self.demand.tolist(), self.fingerprints().tolist(), strict=True))

    def by_demand(self) -> "Paths":
        return self.take(np.argsort(self.demand, kind="stable"))

    def incidence(self, n_links: int) -> sparse.csc_array:
        """Links by paths: how often each path crosses each link."""
        entries = (np.ones(len(self.links)), self.links, self.start)
        matrix = sparse.csc_array(entries, shape=(n_links, len(self)), copy=True)
        matrix.sum_duplicates()
        return matrix
