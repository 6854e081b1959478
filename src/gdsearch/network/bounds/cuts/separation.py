"""All inequalities on capacities and purchases alone that can be found without an LP."""

from functools import partial
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, largest_in_group
from gdsearch.network.bounds.cuts.cutsets import CutSets
from gdsearch.network.bounds.cuts.node_sets import NodeSets
from gdsearch.network.bounds.cuts.partitions import Forests, Partitions, halved, merged, triples
from gdsearch.network.bounds.cuts.rounding import Rounding
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.formulations.purchases import Purchases

# Each of these trades the depth of a round's cuts against its time.
MAX_CUT_SETS = 400
N_MERGINGS = 3
N_PAIRED = 50


class Found(NamedTuple):
    """The point may break some of these rows."""

    rounded: Rows  # On the purchases.
    needs: Rows  # On the loads that links can hold.
    sets: Bools  # The sets of nodes with the tightest cuts.


class Separator:
    def __init__(self, purchases: Purchases, rng: np.random.Generator) -> None:
        self._purchases = purchases
        self._network = purchases.network
        self._rng = rng
        self._cut_sets = CutSets(self._network)
        self._node_sets = NodeSets(self._network, rng)
        self._forests = Forests(purchases)

    def separate(self, rounding: Rounding, held: Floats) -> Found:
        """For a point at which the links can hold these loads."""
        network = self._network
        capacity = np.minimum(rounding.capacity, network.most_load)
        opened = np.where(self._forests.free, 2.0, self._forests.opening @ rounding.values)
        strength = capacity if self._rng.random() < 0.5 else opened
        sets = self._node_sets.search(strength, partial(self._violations, rounding, capacity, held))
        needs, _ = self._cut_sets.needs(sets, capacity)
        found = [rounding.broken(needs, MAX_CUT_SETS)]
        if network.protected.any():
            found.append(self._cut_sets.spare(sets, rounding))

        paired = self._rng.permutation(min(len(sets), 3 * N_PAIRED))[:N_PAIRED]
        families = [triples(sets[paired])]
        for merging in range(N_MERGINGS):
            factor = self._rng.uniform(1 - 0.3 * merging, 1.0, len(held))
            factor[self._forests.free] += 1e6  # A free link between two parts would spoil their row.
            label, partitions = merged(network, np.where(self._cut_sets.usable, (opened + 1e-6) * factor, 0.0))
            found.append(self._forests.rows(label))
            families.append(partitions)
        if not network.one_way.all():
            for partitions in families:
                found += self._halved(partitions, rounding)
        return Found(Rows.joined(found, len(self._purchases)), needs, sets)

    def _violations(self, rounding: Rounding, capacity: Floats, held: Floats, sets: Bools) -> Floats:
        """For each set, by how much its worst row is broken: in purchases, or as a share of its need."""
        needs, of_set = self._cut_sets.needs(sets, capacity)
        short = np.maximum(-needs.excess(held), 0.0) / np.maximum(needs.lower, 1e-300)
        violation = np.maximum(rounding.score(needs).violation, np.where(short > 1e-7, short, -np.inf))
        return largest_in_group(violation, of_set, len(sets), at_least=-np.inf)

    def _halved(self, partitions: Partitions, rounding: Rounding) -> list[Rows]:
        if len(partitions.sets) == 0:
            return []
        needs = self._cut_sets.steady(partitions.sets)
        divisors = [rounding.score(needs).divisor, *(np.full(len(needs), size) for size in rounding.common_sizes(2))]
        cuts = [rounding.rows(needs, divisor) for divisor in divisors]
        if self._network.protected.any():
            cuts.append(self._cut_sets.spare(partitions.sets, rounding))
        return [halved(partitions, rows, rounding) for rows in cuts]
