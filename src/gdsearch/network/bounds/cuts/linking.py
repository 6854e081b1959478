"""Linking inequalities: a commodity's flow on a link needs a purchase there, however large the purchase is."""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.formulations.purchases import Purchases
from gdsearch.network.formulations.state_flows import StateFlows


def linking_rows(purchases: Purchases, flows: StateFlows) -> Rows:
    """All of them, each in shares of its commodity. Only flow that goes round in a loop can break one."""
    network = purchases.network
    prices = network.prices
    pairs, crossing = flows.crossings(len(network.links))
    commodity, link = np.divmod(pairs, len(network.links))
    flow_on_link = sparse.csr_array(crossing.multiply(flows.scale[None, :]))
    beyond_base = flows.total[commodity] - purchases.base[link]

    def rows_for(links: Bools, lets_through: Floats) -> Rows:
        rows = np.flatnonzero(links[link] & (beyond_base > 0))
        total = flows.total[commodity[rows]]
        opening = purchases.capped_rows(np.minimum(lets_through, network.most_load), link[rows], beyond_base[rows])
        opening.resize((len(rows), flows.first))
        matrix = sparse.csr_array(sparse.hstack([opening, -flow_on_link[rows]]).multiply(1 / total[:, None]))
        matrix.eliminate_zeros()
        return Rows(matrix, -purchases.base[link[rows]] / total)

    parts = [rows_for(prices.has_setup, np.where(purchases.module < 0, np.inf, 0.0))]
    if not prices.fractional:
        parts.append(rows_for(prices.has_modules, purchases.capacity))
    return Rows.joined(parts, flows.first + len(flows))
