"""A design as map layers: design.geojson, and design.gpkg for a network with shapes."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.formats.stored.artifacts import write_json
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.geojson import Features, feature_collection
from gdsearch.report.site_usage import running_costs
from gdsearch.report.usage import Usage

Columns = Mapping[str, Sequence[Any]]
DECIMALS = 9  # Of a degree. That is a tenth of a millimetre.


def write_layers(network: Network, design: Design, tables: Mapping[str, Columns], usage: Usage, folder: Path) -> None:
    """`tables["links"]` has the columns of design_links.csv."""
    shapes = network.shapes
    if not network.geographic and shapes is None:
        return
    layers, at_nodes = [_links(network, design, tables["links"])], usage.drops.node_columns if usage.drops else {}
    if shapes is not None and len(network.sites):
        layers += [_buildings(network, design, at_nodes), _sources(network, design, usage)]
    else:
        columns = {"id": network.nodes, **{heading: _known(column) for heading, column in at_nodes.items()}}
        layers.append(Features("node", columns, _places(network, np.arange(len(network.nodes)))))
    if network.geographic:
        write_json(folder / "design.geojson", feature_collection(layers))
    if shapes is not None:
        from gdsearch.formats.maps.geopackage import write_geopackage  # GDAL is slow to import.

        named = {f"{layer.kind}s": (layer.columns, layer.points) for layer in layers}
        write_geopackage(folder / "design.gpkg", named, network.geographic, shapes.crs)


def _links(network: Network, design: Design, columns: Columns) -> Features:
    position = {name: link for link, name in enumerate(network.links.ids)}
    links = np.array([position[name] for name in columns["id"]], dtype=np.int64)
    shapes = network.shapes
    if shapes is None:
        ends = zip(*(_places(network, end[links]) for end in (network.links.source, network.links.target)), strict=True)
        return Features("link", columns, [np.vstack(pair) if all(map(len, pair)) else pair[0][:0] for pair in ends])
    by_scenario = design.steady_load(network).reshape(len(network.scenarios), network.directions, -1).sum(axis=1)
    flow = network.scenarios.weight @ by_scenario
    cost = network.prices.cost(design.equipment) + network.links.unit_cost * flow
    more: dict[str, list[Any]] = {
        "cost": cost[links].tolist(),
        "feature": [shapes.feature[link] for link in links],
        "service_line": _answers(shapes.is_service[links]),
    }
    return Features("link", {**columns, **more}, [shapes.course(link).round(DECIMALS) for link in links])


def _buildings(network: Network, design: Design, at_nodes: Mapping[str, Floats]) -> Features:
    """A point for each demand, at the end that is not left open. Its figures are the greatest of any scenario."""
    demands, routes = network.demands, design.routes
    rows, building = np.unique(network.first_row, return_inverse=True)
    node = np.where(demands.target >= 0, demands.target, demands.source)[rows]
    amount, longest = np.zeros(len(rows)), np.full(len(rows), np.nan)
    np.maximum.at(amount, building, demands.amount)
    np.fmax.at(longest, building[routes.demand], routes.sums(network.links.length))
    served_by: list[dict[str, None]] = [{} for _ in rows]
    for at, site in zip(building[routes.demand].tolist(), routes.site.tolist(), strict=True):
        if site >= 0:
            served_by[at][network.sites.ids[site]] = None
    columns: dict[str, list[Any]] = {
        "id": [demands.ids[row] for row in rows],
        "node": [network.nodes[at] for at in node],
        "amount": amount.tolist(),
        "served": _answers(~np.isin(rows, design.unserved)),
        "served_by": ["; ".join(sites) for sites in served_by],
        "route_length": _known(longest),
    }
    if network.optional.any():
        columns["revenue"] = _known(demands.revenue[rows])
    columns |= {heading: _known(column[node]) for heading, column in at_nodes.items()}
    return Features("building", columns, _places(network, node))


def _sources(network: Network, design: Design, usage: Usage) -> Features:
    sites = network.sites
    columns: Columns = {
        "id": sites.ids,
        "node": [network.nodes[at] for at in sites.node],
        "open": _answers(design.open_sites),
        "capacity": ["unlimited" if capacity >= UNLIMITED else capacity for capacity in sites.capacity.tolist()],
        "load": usage.sites.peak.tolist(),
        "cost": (sites.fixed_cost * design.open_sites + running_costs(network, design)).tolist(),
    }
    return Features("source", columns, _places(network, sites.node))


def _places(network: Network, nodes: Ints) -> list[Floats]:
    """For each node, a row with its place, or no row if that is unknown."""
    assert network.coordinates is not None
    points = network.coordinates[nodes].round(DECIMALS)
    return [point[None] if np.isfinite(point).all() else np.empty((0, 2)) for point in points]


def _answers(flags: Bools) -> list[str]:
    return ["yes" if flag else "no" for flag in flags.tolist()]


def _known(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]
