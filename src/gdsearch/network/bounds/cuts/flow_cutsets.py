"""Flow cut-set inequalities (Raack, Koster, Orlowski and Wessäly, 2011).

Some commodities must cross a cut. Each of its links counts by their flow out, by its purchases, or by the capacity
that their flow back leaves over, whichever gives least; and the sum is rounded.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.bounds.cuts.rounding import (
    LEAST_COEFFICIENT,
    MARGIN,
    MAX_COEFFICIENT,
    MAX_COUNT,
    NOISE,
    rounded,
    rounded_up,
)
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.formulations.mip import Formulation

BY_FLOW, BY_PURCHASES, BY_LEFTOVER = range(3)  # How a link counts.
# These trade the depth of a round's cuts against its time.
N_SETS = 100
MAX_ALONE = 1500
MAX_ENTRIES = 600_000
ROWS_PER_DIVISOR = 60
LEAST_VIOLATION = 0.02  # In purchases.
LEAST_REMAINDER = 0.01  # A smaller one makes a row all rounding noise.


class _Candidates(NamedTuple):
    """Each is a cut with some of the commodities."""

    sign: Floats  # Candidates by commodities: 1 if it counts, -1 if it counts in reverse.
    need: Floats
    # One entry for each link in a candidate's cut:
    candidate: Ints
    link: Ints
    way: Ints  # 1 if the way out of the set is from the link's target to its source.
    out: Floats
    back: Floats
    full: Bools  # The link has capacity without a purchase, and the commodities fill it.


class _Terms(NamedTuple):
    weight: Floats
    row: Ints
    column: Ints  # Negative for a flow that has no variable.


class FlowCutSets:
    """For the commodities with arc flows and no hop limit. All amounts are in the formulation's unit."""

    def __init__(self, formulation: Formulation, rng: np.random.Generator) -> None:
        self._network = network = formulation.network
        self._purchases = formulation.purchases
        self._rng = rng
        self._unit = formulation.unit
        self._size = self._purchases.capacity / self._unit
        self._base = self._purchases.base / self._unit
        self._undirected = network.variant.sharing == "undirected"
        links = network.links
        demands = network.demands
        flows = formulation.normal
        arcs = flows._arcs
        unlimited = ~network.hop_limited
        members = np.flatnonzero(unlimited[arcs.commodity_of])
        commodities = np.unique(arcs.commodity_of[members])

        variables = np.flatnonzero(unlimited[arcs.commodity])
        link = arcs.link[variables] % len(links)
        # A commodity's rows are in the order of their nodes, which tells the direction of an arc.
        backward = (arcs.tail < arcs.head)[variables] != (links.source < links.target)[link]
        commodity = np.searchsorted(commodities, arcs.commodity[variables])
        self._column = np.full((2, len(commodities), len(links)), -1)  # Ways by commodities by links.
        self._column[backward.astype(np.int64), commodity, link] = flows.first + len(flows.paths) + variables

        demand = arcs.demands[members]
        commodity = np.searchsorted(commodities, arcs.commodity_of[members])
        amount = demands.amount[demand] * np.where(arcs.flipped[members], -1, 1) / self._unit
        self._supply = np.zeros((len(network.nodes), len(commodities)))
        np.add.at(self._supply, (demands.source[demand], commodity), amount)
        np.add.at(self._supply, (demands.target[demand], commodity), -amount)

    def separate(self, sets: Bools, divisors: list[float], values: Floats) -> Rows:
        """Rows that the point breaks, on some of these sets and on single nodes."""
        sizes = [size / self._unit for size in divisors if 1e-3 < size / self._unit < MAX_COEFFICIENT]
        if not sizes or self._supply.size == 0 or self._network.prices.fractional:
            return Rows.joined([], len(values))
        sets = np.vstack([sets[self._rng.permutation(len(sets))[:N_SETS]], np.eye(sets.shape[1], dtype=bool)])
        if not self._undirected:
            sets = np.vstack([sets, ~sets])
        candidates = self._candidates(sets, values)
        return Rows.joined([self._rows(candidates, size, values) for size in sizes], len(values))

    def _candidates(self, sets: Bools, values: Floats) -> _Candidates:
        links = self._network.links
        flow = np.append(values, 0.0)[self._column]
        side = sets[:, links.source].astype(np.int64) - sets[:, links.target]  # 1 where a link leaves, -1 enters.
        supply = sets @ self._supply
        total = np.abs(self._supply).sum(axis=0)
        sign: Floats = np.where(np.abs(supply) > NOISE * total, np.sign(supply), 0.0)
        if not self._undirected:  # Only where both ways share the capacity can a commodity count in reverse.
            sign = np.maximum(sign, 0.0)
        of_set, chosen = self._choose_commodities(flow, side, np.where(sign != 0, supply, np.inf))
        sign = np.where(chosen, sign[of_set], 0.0)

        along = np.maximum(sign, 0.0)
        against = np.maximum(-sign, 0.0)
        carried = np.array([along @ flow[way] + against @ flow[1 - way] for way in (0, 1)])
        candidate, link = np.nonzero(side[of_set])
        way = (side[of_set[candidate], link] < 0).astype(np.int64)
        out = carried[way, candidate, link]
        back = carried[1 - way, candidate, link]
        base = self._base[link]
        full = (base > 0) & (out >= base * (1 - NOISE))
        need = (sign * supply[of_set]).sum(axis=1) * (1 - MARGIN) - 1e-12 * np.abs(sign) @ total
        need -= np.bincount(candidate[full], base[full], len(need))
        return _Candidates(sign, need, candidate, link, way, out, back, full)

    def _choose_commodities(self, flow: Floats, side: Ints, crossing: Floats) -> tuple[Ints, Bools]:
        """For each set: those that cross mostly, partly or hardly by one link; all; and each alone.

        `crossing` is sets by commodities, and infinite where one does not count. Returns each candidate's set, and
        candidates by commodities.
        """
        rng = self._rng
        n_sets, n_commodities = crossing.shape
        counts = np.isfinite(crossing)
        most = MAX_ENTRIES // max(side.shape[1], n_commodities) // 4
        used = flow.sum(axis=(0, 1)) > NOISE
        link_set, link = rng.permutation(np.argwhere((side != 0) & used))[:most].T
        share = (flow[0] - flow[1]).T[link] * side[link_set, link, None] / crossing[link_set]
        alone_set, commodity = rng.permutation(np.argwhere(counts))[: min(MAX_ALONE, most)].T
        partly = share > rng.uniform(0.05, 0.9, (len(link), 1))
        alone = commodity[:, None] == np.arange(n_commodities)
        of_set = np.concatenate([link_set, link_set, link_set, np.arange(n_sets), alone_set])
        return of_set, np.vstack([share > 0.95, partly, share < 0.05, counts, alone])

    def _rows(self, found: _Candidates, divisor: float, values: Floats) -> Rows:
        """Of the candidates that are broken most for their length, when rounded with this divisor."""
        n_found = len(found.need)
        count, remainder = rounded_up(found.need / divisor)
        sound = (found.need > 0) & (remainder > LEAST_REMAINDER) & (count < MAX_COUNT)
        remainder = np.where(sound, remainder, 1.0)
        counted = self._counted_each_way(found, divisor, remainder, values)
        choice = counted.argmin(axis=0)
        violation = count - np.bincount(found.candidate, counted.min(axis=0), n_found)
        n_flows = np.bincount(found.candidate, choice != BY_PURCHASES, n_found) * np.abs(found.sign).sum(axis=1)
        broken = np.flatnonzero(sound & (n_flows > 0) & (violation > LEAST_VIOLATION))
        merit = violation[broken] / np.sqrt(50 + n_flows[broken])
        best = np.sort(broken[np.argsort(-merit, kind="stable")[:ROWS_PER_DIVISOR]])

        entries = np.flatnonzero(np.isin(found.candidate, best))
        row_of = np.searchsorted(best, found.candidate)
        choices = np.full((len(best), len(self._base)), BY_FLOW)
        choices[row_of[entries], found.link[entries]] = choice[entries]
        per_flow = 1 / (divisor * remainder[found.candidate])
        parts = (
            self._purchase_terms(choices, divisor, remainder[best]),
            self._flow_terms(found, entries[choice[entries] != BY_PURCHASES], found.way, per_flow, row_of),
            self._flow_terms(found, entries[choice[entries] == BY_LEFTOVER], 1 - found.way, -per_flow, row_of),
        )
        weight, row, column = (np.concatenate(field) for field in zip(*parts, strict=True))
        exists = column >= 0
        matrix = sparse.csr_array((weight[exists], (row[exists], column[exists])), shape=(len(best), len(values)))
        return Rows(matrix, count[best]).take(np.setdiff1d(np.arange(len(best)), row[weight > MAX_COEFFICIENT]))

    def _counted_each_way(self, found: _Candidates, divisor: float, remainder: Floats, values: Floats) -> Floats:
        """Ways of counting by entries: what the link gives at the point; infinite where it may not count so."""
        purchases = self._purchases
        used = np.flatnonzero(values[: len(purchases)] > NOISE)
        sizes, kind = np.unique(self._size[used], return_inverse=True)
        bought = np.zeros((len(sizes), len(self._base)))
        np.add.at(bought, (kind, purchases.link[used]), values[used])
        purchase_weight, leftover_weight = _weights(sizes / divisor, remainder)
        entry = (found.candidate, found.link)
        per_flow = 1 / (divisor * remainder[found.candidate])
        has_base = self._base[found.link] > 0
        by_flow = found.out * per_flow
        by_purchases = (purchase_weight @ bought)[entry] - 1e-7  # In a tie it makes the shorter row.
        by_leftover = (leftover_weight @ bought)[entry] + (found.out - found.back) * per_flow + 1e-6
        barred = [found.full, has_base & ~found.full, has_base]
        return np.where(barred, np.inf, [by_flow, by_purchases, by_leftover])

    def _purchase_terms(self, choices: Ints, divisor: float, remainder: Floats) -> _Terms:
        """`choices` is rows by links."""
        choice = choices[:, self._purchases.link]
        row, column = np.nonzero((choice != BY_FLOW) & (self._size > 0))
        weight = np.where(choice == BY_PURCHASES, *_weights(self._size / divisor, remainder))[row, column]
        return _Terms(np.maximum(weight, LEAST_COEFFICIENT), row, column)

    def _flow_terms(self, found: _Candidates, entries: Ints, way: Ints, weight: Floats, row_of: Ints) -> _Terms:
        """For each commodity that counts, its flow this way over the link of each of these entries."""
        position, commodity = np.nonzero(found.sign[found.candidate[entries]])
        entry = entries[position]
        in_reverse = found.sign[found.candidate[entry], commodity] < 0
        return _Terms(weight[entry], row_of[entry], self._column[way[entry] ^ in_reverse, commodity, found.link[entry]])


def _weights(size: Floats, remainder: Floats) -> tuple[Floats, Floats]:
    """Remainders by sizes: a purchase's coefficient where its link counts by purchases, and by what is left over."""
    part = remainder[:, None]
    return rounded(size, part), size / part + rounded(-size, part)
