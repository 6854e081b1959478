"""The limits on which links may be in use together: few enough at each node, and no two that cross."""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, indicator, owners, ranges
from gdsearch.network.problem.network import Network

GRAZING = 1e-9  # Of the longer link's length: an end that is this near to a line lies on it.
BATCH = 500  # Links whose crossings are looked for together.


def conflicts_among(network: Network, chosen: Bools) -> tuple[sparse.csr_array, Floats]:
    """Sets by links, and how many of each set may be in use. Only sets that these links can overfill are listed."""
    at_nodes, most = links_at_nodes(network, chosen)
    pairs = pairs_as_sets(crossing_pairs(network, chosen), len(chosen))
    return sparse.csr_array(sparse.vstack([at_nodes, pairs])), np.append(most, np.ones(pairs.shape[0]))


def pairs_as_sets(pairs: Ints, n_links: int) -> sparse.csr_array:
    """Pairs by links, from the two rows that `crossing_pairs` gives."""
    return sparse.csr_array((indicator(pairs[0], n_links) + indicator(pairs[1], n_links)).T)


def links_at_nodes(network: Network, chosen: Bools) -> tuple[sparse.csr_array, Floats]:
    """Nodes by links, and the limit of each node: for those that have more of these links than they may use."""
    links = network.links
    n_nodes = len(network.nodes)
    most = network.max_links
    counted = chosen & ~links.virtual
    touching = indicator(links.source, n_nodes) + indicator(links.target, n_nodes)
    touching = sparse.csr_array(touching.multiply(counted[None, :]))
    touching.eliminate_zeros()
    crowded = np.flatnonzero(touching.sum(axis=1) > most)
    return touching[crowded], most[crowded].astype(np.float64)


def crossing_pairs(network: Network, chosen: Bools) -> Ints:
    """Two rows of links, with a column for each pair of these that cross. None, if crossings are allowed."""
    link = np.flatnonzero(chosen & ~network.links.virtual)
    if not network.limits.no_crossings or not len(link):
        return np.empty((2, 0), dtype=np.int64)
    import shapely  # It is slow to load, and few networks need it here.

    courses = network.courses
    first = courses.start[link]
    n_points = np.diff(courses.start)[link]
    lines = shapely.linestrings(courses.points[ranges(first, n_points)], indices=owners(n_points))
    ends = courses.points[np.column_stack([first, first + n_points - 1])] @ np.array([1, 1j])
    index = shapely.STRtree(lines)
    found = []
    for begin in range(0, len(link), BATCH):
        one, other = index.query(lines[begin : begin + BATCH]) + np.array([[begin], [0]])
        one, other = one[one < other], other[one < other]
        cross = _straddles(ends[one], ends[other]) & _straddles(ends[other], ends[one])
        bent = (n_points[one] > 2) | (n_points[other] > 2)
        cross[bent] = shapely.crosses(lines[one[bent]], lines[other[bent]])
        found.append(link[np.array([one[cross], other[cross]])])
    return np.concatenate(found, axis=1)


def _straddles(segment: np.ndarray, line: np.ndarray) -> Bools:
    """Whether the segment's ends lie on different sides of the line. Each is a row of two complex points."""
    direction = line[:, 1] - line[:, 0]
    longer = np.maximum(abs(direction), abs(segment[:, 1] - segment[:, 0]))
    side = ((segment - line[:, :1]) * direction.conj()[:, None]).imag  # The distance, times the line's length.
    clear = GRAZING * longer * abs(direction)
    return np.asarray((side.min(axis=1) < -clear) & (side.max(axis=1) > clear))
