"""In which cases each link is built, each site is open and each demand is served."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.formats.spreadsheet import Column
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.geojson import NOWHERE, course_of, places_of

Names = tuple[str, ...]
MOST_TOWNS = 60


class Tally:
    """Things of one kind. They are known by their names, since one case may have links that another has not."""

    def __init__(self, kind: str, headings: Names) -> None:
        self.kind, self._headings = kind, headings
        self.points: list[Floats] = []  # For each, those of its line, or its one point; none if its place is unknown.
        self._position: dict[Names, int] = {}
        self._chosen: dict[str, Ints] = {}  # By case.

    def __len__(self) -> int:
        return len(self._position)

    def add(self, case: str, things: Sequence[Names], chosen: Bools, points_of: Callable[[int], Floats]) -> None:
        for at, names in enumerate(things):
            if names not in self._position:
                self._position[names] = len(self._position)
                self.points.append(points_of(at))
        self._chosen[case] = np.array([self._position[names] for names in things], dtype=np.int64)[chosen]

    @property
    def share(self) -> Floats:
        """Of the cases that have a design."""
        return sum(self._by_case().values(), np.zeros(len(self))) / max(len(self._chosen), 1)

    def columns(self) -> Mapping[str, Column]:
        """The names, the share, and a column of ones and zeros for each case that has a design."""
        names = {heading: [own[at] for own in self._position] for at, heading in enumerate(self._headings)}
        return {**names, "share": self.share, **self._by_case()}

    def _by_case(self) -> dict[str, Ints]:
        return {case: np.isin(np.arange(len(self)), chosen).astype(np.int64) for case, chosen in self._chosen.items()}


class Shares:
    def __init__(self) -> None:
        self.links = Tally("link", ("id", "source", "target"))
        self.sites = Tally("site", ("id", "node"))
        self.demands = Tally("demand", ("id",))
        self.n_designs = 0
        self.has_revenues = False
        self.geographic = False
        self.towns: dict[str, Floats] = {}  # The places of the nodes, if they are few enough to be named on a map.

    @property
    def tallies(self) -> list[Tally]:
        """Those that have something to say. Without revenues every demand is served."""
        tallies = [self.links, self.sites, self.demands] if self.has_revenues else [self.links, self.sites]
        return [tally for tally in tallies if len(tally)]

    def add(self, case: str, network: Network, design: Design) -> None:
        self.n_designs += 1
        self.has_revenues |= bool(network.optional.any())
        self.geographic = network.geographic
        nodes = network.nodes
        links = network.links
        sites = network.sites
        demands = network.demands
        if len(nodes) <= MOST_TOWNS and network.shapes is None:
            self.towns |= {name: point for node, name in enumerate(nodes) for point in places_of(network, node)}

        ends = zip(links.ids, links.source.tolist(), links.target.tolist(), strict=True)
        names: list[Names] = [(name, nodes[source], nodes[target]) for name, source, target in ends]
        self.links.add(case, names, design.built, lambda link: course_of(network, link))

        names = [(name, nodes[node]) for name, node in zip(sites.ids, sites.node.tolist(), strict=True)]
        self.sites.add(case, names, design.open_sites, lambda site: places_of(network, sites.node[site]))

        served = ~np.isin(np.arange(len(demands)), design.unserved)
        self.demands.add(case, [(name,) for name in demands.ids], served, lambda row: _customer(network, row))


def _customer(network: Network, demand: int) -> Floats:
    """A demand between two nodes has no one place."""
    ends = [end for end in (network.demands.source[demand], network.demands.target[demand]) if end >= 0]
    return places_of(network, *ends) if len(ends) == 1 else NOWHERE
