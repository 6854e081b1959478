"""Writes fixed-charge flow problems as tables, for `flows-drawn.yaml`.

They are of the hard kind: many supplies, which add up to just the demand, and fixed costs that outweigh the rest.
"""

import numpy as np
import pandas as pd
from plants import write_set
from scipy.spatial import Delaunay

from gdsearch.arrays import Ints

BEST_KNOWN = {"grid": 40_505, "complete": 8966, "planar100": 45_311, "planar500": 82_273}  # None is proven.


def grid(rows: int, columns: int) -> Ints:
    node = np.arange(rows * columns).reshape(rows, columns)
    return np.column_stack([np.append(node[:, :-1], node[:-1]), np.append(node[:, 1:], node[1:])])


def complete(n_nodes: int) -> Ints:
    return np.column_stack(np.tril_indices(n_nodes, -1))


def planar(n_nodes: int, seed: int) -> Ints:
    triangles = Delaunay(np.random.default_rng(seed).random((n_nodes, 2))).simplices
    return np.unique(np.sort(np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=1), axis=0)


def tables(
    seed: int, pairs: Ints, fixed: tuple[int, int], unit: tuple[int, int], n_supplies: int, n_demands: int, total: int
) -> dict[str, pd.DataFrame]:
    """Each pair has a link in each direction, with costs in these ranges."""
    rng, ends = np.random.default_rng(seed), np.vstack([pairs, pairs[:, ::-1]])
    links = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "capacity": np.inf})
    links = links.assign(fixed_cost=rng.integers(*fixed, len(ends)), unit_cost=rng.integers(*unit, len(ends)))

    def shares(count: int) -> Ints:
        return np.diff([0, *np.sort(rng.choice(np.arange(1, total), count - 1, replace=False)), total])

    order = rng.permutation(ends.max() + 1)
    supply = np.zeros(len(order), dtype=np.int64)
    supply[order[:n_supplies]] = shares(n_supplies)
    supply[order[n_supplies : n_supplies + n_demands]] = -shares(n_demands)
    return {"links": links, "nodes": pd.DataFrame({"id": range(len(order)), "supply": supply})}


if __name__ == "__main__":
    networks = {
        "grid": tables(1, grid(20, 10), (20, 500), (1, 10), n_supplies=40, n_demands=60, total=1000),
        "complete": tables(2, complete(16), (500, 1000), (1, 10), n_supplies=7, n_demands=8, total=300),
        "planar100": tables(3, planar(100, 3), (400, 1000), (0, 11), n_supplies=30, n_demands=40, total=900),
        "planar500": tables(4, planar(500, 4), (100, 510), (0, 11), n_supplies=60, n_demands=90, total=3000),
    }
    write_set("flows-drawn", networks, [BEST_KNOWN[name] for name in networks])
