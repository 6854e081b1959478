"""Bounds for the variables of a model that are flows. The rows give none, since a flow may run in circles."""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats
from gdsearch.binary.units import nonzeros
from gdsearch.solvers.model import LinearModel


def acyclic_bounds(model: LinearModel) -> Floats:
    """Upper bounds that any solution can be brought within, with the same integers and at no higher cost.

    The model minimises. A balance row is one that lowering a continuous variable can break. A flow starts at zero,
    earns nothing, and is in at most two balance rows, with 1 or -1. Taking all circles away harms no other row, and
    leaves no flow above the sum of all that enters or leaves its network.
    """
    from scipy.sparse.csgraph import connected_components  # It is slow to import, and most solves do without.

    n_rows, n_columns = model.n_rows, model.n_columns
    row, column, value = nonzeros(model)
    holds_up = np.isfinite(np.where(value > 0, model.row_lower[row], model.row_upper[row])) & ~model.integer[column]
    balance = np.bincount(row, holds_up, n_rows) > 0
    row, column, value = row[balance[row]], column[balance[row]], value[balance[row]]
    is_flow = ~model.integer & (model.lower == 0) & (model.cost >= 0)
    is_flow &= np.bincount(column, minlength=n_columns) <= 2
    is_flow[column[np.abs(value) != 1]] = False

    flowing = is_flow[column]
    sides = np.abs([model.row_lower, model.row_upper])
    others = np.abs(value) * np.maximum(np.abs(model.lower), np.abs(model.upper))[column]
    supply = np.where(np.isfinite(sides), sides, 0.0).max(axis=0) + np.bincount(row[~flowing], others[~flowing], n_rows)
    ends = (row[flowing], n_rows + column[flowing])
    graph = sparse.coo_array((np.ones(flowing.sum()), ends), shape=(n_rows + n_columns,) * 2)
    n_networks, network = connected_components(graph, directed=False)
    total = np.bincount(network[:n_rows], supply, n_networks)
    return np.where(is_flow, np.minimum(model.upper, total[network[n_rows:]]), model.upper)
