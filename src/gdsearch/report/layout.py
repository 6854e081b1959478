"""Where to draw a network's nodes."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.network import Network

# These trade the look of a layout against its time.
MAX_BY_STRESS, MAX_DENSE_BY_STRESS = 600, 1200  # Nodes. More are placed by their distances from a few pivots alone.
WORK = 1e7  # Node pairs times rounds, or links times pivots.
FEWEST_PIVOTS, MOST_PIVOTS = 8, 30
DENSE = 10  # Links a node.
ASPECT = 1.5  # Of a layout: its width over its height.
EARTH_RADIUS, LAST_LATITUDE = 6_378_137.0, 85.0  # As Web Mercator has them.
TWO_LARGEST = [-1, -2]  # Of the eigenvalues, which come in ascending order.


@dataclass(frozen=True, eq=False)
class Plane:
    """The plane of a map: Web Mercator, the user's own x and y, or a layout in which distances mean nothing."""

    kind: Literal["mercator", "given", "layout"]
    places: Floats  # One row (x, y) a node; NaN for one that a layout leaves out.
    west: float = -180.0  # The longitude at which the earth is cut open.

    def project(self, points: Floats) -> Floats:
        """From the system of the network's coordinates."""
        return _mercator(points, self.west) if self.kind == "mercator" else points


def plane_of(network: Network, guiding: Bools, wanted: Ints) -> Plane:
    """By the nodes' coordinates if most have them. Else it is a layout of the guiding links and the wanted nodes."""
    given = network.coordinates
    known = np.zeros(0, dtype=bool) if given is None else np.isfinite(given.sum(axis=1))
    if given is None or 2 * known.sum() <= len(given) or not np.ptp(given[known], axis=0).any():
        return Plane("layout", _laid_out(network, guiding, wanted))
    if not network.geographic:
        return Plane("given", _completed(network, given, known))
    longitude = given[known, 0]
    crosses_date_line = np.ptp(longitude % 360) < np.ptp(longitude) - 1
    west = 0.0 if crosses_date_line else -180.0
    return Plane("mercator", _completed(network, _mercator(given, west), known), west)


def _mercator(degrees: Floats, west: float) -> Floats:
    longitude = np.where(degrees[:, 0] < west, degrees[:, 0] + 360, degrees[:, 0])
    latitude = np.clip(degrees[:, 1], -LAST_LATITUDE, LAST_LATITUDE)
    on_unit_sphere = np.column_stack([np.radians(longitude), np.arctanh(np.sin(np.radians(latitude)))])
    return np.asarray(EARTH_RADIUS * on_unit_sphere)


def _laid_out(network: Network, guiding: Bools, wanted: Ints) -> Floats:
    links = network.links
    nodes = np.unique(np.concatenate([links.source[guiding], links.target[guiding], wanted]))
    angle = 2 * np.pi * np.arange(len(nodes)) / len(nodes)
    placed = np.column_stack([np.cos(angle), np.sin(angle)])
    # All candidate links say more of where a node lies than a sparse design does, unless they join nearly all nodes.
    is_dense = len(links) > DENSE * len(network.nodes)
    if len(nodes) > (MAX_DENSE_BY_STRESS if is_dense else MAX_BY_STRESS):
        count = int(np.clip(WORK / len(links), FEWEST_PIVOTS, MOST_PIVOTS))
        pivots = np.random.default_rng(0).choice(nodes, count, replace=False)
        placed = _by_pivots(_hops(network, np.ones_like(guiding), pivots)[:, nodes]) + 0.2 * placed
    elif len(nodes) > 2:
        placed = _by_stress(_hops(network, guiding, nodes)[:, nodes], placed)
    points = np.full((len(network.nodes), 2), np.nan)
    span = np.ptp(placed, axis=0)
    points[nodes] = placed / np.maximum(span, 0.5 * span.max() + 1e-9) * [ASPECT, 1.0]
    return points


def _hops(network: Network, chosen: Bools, origins: Ints) -> Floats:
    """Origins by nodes, over the chosen links in either direction."""
    n_nodes = len(network.nodes)
    ends = (network.links.source[chosen].astype(np.int32), network.links.target[chosen].astype(np.int32))
    graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(n_nodes, n_nodes))
    return np.asarray(csgraph.dijkstra(graph, directed=False, indices=origins, unweighted=True))


def _completed(network: Network, given: Floats, known: Bools) -> Floats:
    """A node without coordinates goes near the middle of its neighbours."""
    links = network.links
    each = np.arange(len(given))
    node, neighbour = np.append(links.source, links.target), np.append(links.target, links.source)
    node, neighbour = node[known[neighbour]], neighbour[known[neighbour]]
    count = np.bincount(node, minlength=len(given))[:, None]
    sums = np.column_stack([np.bincount(node, axis[neighbour], len(given)) for axis in given.T])
    middle = np.where(count > 0, sums / np.maximum(count, 1), given[known].mean(axis=0))
    nudge = 0.04 * np.ptp(given[known], axis=0).max() * np.column_stack([np.cos(each), np.sin(each)])
    return np.where(known[:, None], given, middle + nudge)


def _by_pivots(hops: Floats) -> Floats:
    """Pivot scaling (Brandes and Pich), in units of about one hop."""
    reach = hops[np.isfinite(hops)].max() + 1
    hops[np.isinf(hops)] = reach
    centred = _double_centred(hops**2)
    points = centred.T @ np.linalg.eigh(centred @ centred.T).eigenvectors[:, TWO_LARGEST]
    return np.asarray(points * reach / max(np.ptp(points), 1e-9))


def _by_stress(hops: Floats, circle: Floats) -> Floats:
    """Classical scaling, refined by stress majorisation, so that distances on the page follow hops."""
    n_nodes = len(circle)
    hops[np.isinf(hops)] = max(0.6 * hops[np.isfinite(hops)].max(), 2.0)
    values, vectors = np.linalg.eigh(-_double_centred(hops**2) / 2)
    points: Floats = vectors[:, TWO_LARGEST] * np.sqrt(np.abs(values[TWO_LARGEST])) + 0.05 * circle
    weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    for _ in range(int(np.clip(WORK / n_nodes**2, 10, 300))):
        x, y = points.T
        distance = np.hypot(x[:, None] - x, y[:, None] - y)
        pull = weight * hops / np.maximum(distance, 1e-9)
        target = weight @ points + pull.sum(axis=1, keepdims=True) * points - pull @ points
        points = (points + target / weight.sum(axis=1, keepdims=True)) / 2
    return points


def _double_centred(matrix: Floats) -> Floats:
    centred = matrix - matrix.mean(axis=0)
    return np.asarray(centred - centred.mean(axis=1, keepdims=True))
