"""What every step of presolve offers, and how a step adds links."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Protocol

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.design import Backups
from gdsearch.network.problem.network import Links, Network
from gdsearch.network.problem.prices import NO_LIMIT


class Step(Protocol):
    """Turns a network into a plainer or smaller one, whose optimum is less by `constant`.

    Only flows go back and forth, since what to build follows from them. Those of the normal state are marked ALWAYS.
    """

    network: Network
    constant: float

    def back(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]:
        """From this step's network to the one that it was given."""

    def forth(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]: ...


class Reduction(ABC):
    """A step that makes a network smaller. It is for networks without protection, whose designs have no backups."""

    network: Network
    constant = 0.0

    @abstractmethod
    def widen(self, flows: Backups) -> Backups:
        """From the smaller network to the larger."""

    @abstractmethod
    def narrow(self, flows: Backups) -> Backups: ...

    def widen_links(self, used: Bools) -> Bools:
        """The same for the links of a forest, which tell the flows."""
        return used

    def narrow_links(self, used: Bools) -> Bools:
        return used

    def back(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]:
        return self.widen(normal), backups

    def forth(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]:
        return self.narrow(normal), backups


def with_extra_links(
    network: Network,
    ids: list[str],
    ends: Ints,
    capacity: Floats,
    fixed_cost: Floats,
    unit_cost: Floats,
    one_way: Bools,
    **columns: Floats | Ints | Bools,
) -> Network:
    """They come last, and cannot fail. `ends` has a row for each. One without a fixed cost exists already."""
    prices = network.prices
    count = len(ids)
    priced = fixed_cost > 0
    extra = Links(tuple(ids), ends[:, 0], ends[:, 1], unit_cost, np.where(priced, 0.0, capacity), one_way)
    never = np.zeros(count, dtype=bool)
    added = vars(extra) | {"can_fail": never, "virtual": ~never, "length": np.zeros(count)} | columns
    given = vars(network.links) | {"one_way": network.one_way}
    joined = {name: np.append(column, added[name]) for name, column in given.items() if name != "ids"}
    links = Links((*network.links.ids, *ids), **joined)
    prices = replace(
        prices,
        setup_cost=np.append(prices.setup_cost, fixed_cost),
        setup_capacity=np.append(prices.setup_capacity, np.where(priced, capacity, 0.0)),
        required=np.append(prices.required, np.zeros(count, dtype=bool)),
        max_modules=np.append(prices.max_modules, np.full(count, NO_LIMIT)),
        load_cost=np.append(prices.load_cost, np.zeros(count)),
    )
    variant = network.variant
    if variant.sharing == "directed" and not one_way.all():
        variant = replace(variant, sharing="undirected")
    return replace(network, links=links, prices=prices, variant=variant, shapes=None)


def in_failures_of(network: Network, flows: Backups, given_for: Network) -> Backups:
    """Renumber the failures, between two networks of which one has extra links and nodes that cannot fail."""
    failure = flows.failure
    n_links = len(network.links)
    renumbered = np.where(failure < len(given_for.links), failure, failure + n_links - len(given_for.links))
    of_extra_link = (failure >= n_links) & (failure < len(given_for.links))
    kept = np.flatnonzero(~of_extra_link & (renumbered < len(network.failed_node)))
    return replace(flows, failure=renumbered).take(kept)
