"""Candidate links between nodes that have only places."""

import re

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree, QhullError

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import InputError, notify, shown
from gdsearch.formats.fields import LIMITS
from gdsearch.network.graphs.forest import components


def candidate_pairs(how: str, points: Floats, degrees: bool, linked: Bools, roots: Ints | None = None) -> Ints:
    """Rows of two positions in `points`, in ascending order. Each row has a node that is not `linked` yet.

    The roots are the sites, or else the end that all demands share.
    """
    nearest = re.fullmatch(r"nearest:([1-9][0-9]{0,8})", how)
    if not nearest and how not in ("radial", "delaunay", "all"):
        raise InputError(f"--candidates is {shown(how)}. Give radial, delaunay, all, or a count as in nearest:6.")
    if len(points) < 2:
        return np.empty((0, 2), dtype=np.int64)
    if degrees:
        points = _on_sphere(points)
    if how == "delaunay":
        pairs = _delaunay(points)
    elif how == "radial":
        pairs = np.concatenate([_delaunay(points, with_diagonals=True), _to_roots(len(points), roots)])
    else:
        count = min(int(nearest[1]), len(points) - 1) if nearest else len(points) - 1
        if count * np.count_nonzero(~linked) > 2 * LIMITS["link"]:
            raise InputError(
                f"--candidates {how} would make more than {LIMITS['link']:,} links between {len(points):,} places. "
                "Give delaunay, or nearest:6."
            )
        pairs = _nearest(points, count, np.flatnonzero(~linked))
        pairs = np.concatenate([pairs, _between_clusters(points, pairs, linked, how)])
    pairs = np.unique(np.sort(pairs, axis=1), axis=0).astype(np.int64)
    return np.asarray(pairs[~linked[pairs].all(axis=1)])


def _on_sphere(lon_lat: Floats) -> Floats:
    """Unit vectors, whose straight distances are in the order of those on the ground."""
    lon, lat = np.radians(lon_lat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _stereographic(vectors: Floats) -> Floats:
    """This projection keeps circles, so that the triangulation of the plane is the one of the sphere."""
    pole = vectors[np.argmax(vectors @ vectors.mean(axis=0))]
    across = np.linalg.svd(pole[None])[2][1:]
    return np.asarray(vectors @ across.T / np.maximum(1 + vectors @ pole, 1e-9)[:, None])


def _to_roots(n_points: int, roots: Ints | None) -> Ints:
    if roots is None or not len(roots):
        raise InputError(
            "--candidates radial joins every node to the source, but there are no sites, and the demands share no end. "
            "Add a sites table, or give delaunay."
        )
    if len(roots) * n_points > LIMITS["link"]:
        raise InputError(
            f"--candidates radial would make more than {LIMITS['link']:,} links to {len(roots):,} sites. Give delaunay."
        )
    pairs = np.column_stack([np.repeat(roots, n_points), np.tile(np.arange(n_points), len(roots))])
    return np.asarray(pairs[pairs[:, 0] != pairs[:, 1]])


def _delaunay(points: Floats, with_diagonals: bool = False) -> Ints:
    """A diagonal joins the far corners of two triangles that share a side."""
    flat = _stereographic(points) if points.shape[1] == 3 else points
    flat = flat - flat.mean(axis=0)
    try:
        mesh = Delaunay(flat)
    except QhullError:  # All lie on one line.
        order = np.argsort(flat[:, np.ptp(flat, axis=0).argmax()], kind="stable")
        return np.column_stack([order[:-1], order[1:]])
    sides = mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    # A point on top of another is in no triangle, and is joined to that one.
    pairs = np.concatenate([sides, mesh.coplanar[:, [0, 2]]])
    if with_diagonals:
        triangle, corner = np.nonzero(mesh.neighbors >= 0)
        near_corner = mesh.simplices[triangle, corner]
        corner_sum = mesh.simplices.sum(axis=1)
        far_corner = corner_sum[mesh.neighbors[triangle, corner]] - (corner_sum[triangle] - near_corner)
        pairs = np.concatenate([pairs, np.column_stack([near_corner, far_corner])])
    return np.asarray(pairs[(pairs < len(points)).all(axis=1)], dtype=np.int64)


def _nearest(points: Floats, count: int, nodes: Ints) -> Ints:
    neighbours = KDTree(points).query(points[nodes], count + 1)[1]
    pairs = np.column_stack([np.repeat(nodes, count + 1), neighbours.ravel()])
    return np.asarray(pairs[pairs[:, 0] != pairs[:, 1]])


def _between_clusters(points: Floats, pairs: Ints, linked: Bools, how: str) -> Ints:
    """The shortest links that make one network of clusters whose nodes are nearest only to each other."""
    have_links = np.flatnonzero(linked)
    joined = np.concatenate([pairs, np.column_stack([have_links[:-1], have_links[1:]])])
    cluster = components(len(points), *joined.T)
    n_clusters = cluster.max() + 1
    if n_clusters == 1:
        return np.empty((0, 2), dtype=np.int64)
    sides = np.unique(np.sort(np.concatenate([joined, _delaunay(points)]), axis=1), axis=0)
    lengths = np.linalg.norm(points[sides[:, 0]] - points[sides[:, 1]], axis=1)
    # Within a cluster a link must weigh less than any other, but not zero, which stands for no link.
    weights = np.where(cluster[sides[:, 0]] == cluster[sides[:, 1]], 1.0, 2.0 + lengths)
    graph = sparse.csr_array((weights, tuple(sides.astype(np.int32).T)), shape=(len(points), len(points)))
    tree = np.column_stack(minimum_spanning_tree(graph).nonzero())
    notify(f"--candidates {how} leaves {n_clusters} clusters apart, so the shortest links that join them are added.")
    return np.asarray(tree[cluster[tree[:, 0]] != cluster[tree[:, 1]]], dtype=np.int64)
