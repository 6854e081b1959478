"""A design as map layers: design.geojson, and design.gpkg for a network with shapes."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.formats.spreadsheet import Column, Columns
from gdsearch.formats.stored.artifacts import write_json
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.geojson import Features, course_of, feature_collection, places_of
from gdsearch.report.site_usage import largest_amounts
from gdsearch.report.usage import Usage
from gdsearch.report.words import names_at, yes_or_no


def write_layers(network: Network, design: Design, tables: Mapping[str, Columns], usage: Usage, folder: Path) -> None:
    """`tables` are those of the spreadsheets."""
    shapes = network.shapes
    if not network.geographic and shapes is None:
        return
    layers = [_links(network, design, tables["links"], np.flatnonzero(usage.in_use))]
    at_nodes = usage.drops.node_columns if usage.drops else {}
    if shapes is not None and len(network.sites):
        layers += [_buildings(network, design, at_nodes), _sources(network, tables["sites"])]
    else:
        places = [places_of(network, node) for node in range(len(network.nodes))]
        layers.append(Features("node", {"id": list(network.nodes), **at_nodes}, places))
    if network.geographic:
        write_json(folder / "design.geojson", feature_collection(layers))
    if shapes is not None:
        from gdsearch.formats.maps.geopackage import write_geopackage  # GDAL is slow to import.

        named = {f"{layer.kind}s": (layer.columns, layer.points) for layer in layers}
        write_geopackage(folder / "design.gpkg", named, network.geographic, shapes.crs)


def _links(network: Network, design: Design, table: Columns, links: Ints) -> Features:
    columns = dict(table)
    if network.shapes is not None:
        load = design.steady_load(network).reshape(len(network.scenarios), network.directions, -1)
        mean_flow = network.scenarios.weight @ load.sum(axis=1)
        cost = network.prices.cost(design.equipment) + network.links.unit_cost * mean_flow
        columns["cost"] = cost[links]
        columns["feature"] = names_at(network.shapes.feature, links)
        columns["service_line"] = yes_or_no(network.shapes.is_service[links])
    return Features("link", columns, [course_of(network, link) for link in links.tolist()])


def _buildings(network: Network, design: Design, at_nodes: Mapping[str, Floats]) -> Features:
    """A point for each demand, at the end that is not left open. Its figures are the greatest of any scenario."""
    demands, routes = network.demands, design.routes
    rows, building = np.unique(network.first_row, return_inverse=True)
    node = np.where(demands.target >= 0, demands.target, demands.source)[rows]
    longest = np.full(len(rows), np.nan)
    np.fmax.at(longest, building[routes.demand], routes.sums(network.links.length))
    served_by: list[dict[str, None]] = [{} for _ in rows]
    for at, site in zip(building[routes.demand].tolist(), routes.site.tolist(), strict=True):
        if site >= 0:
            served_by[at][network.sites.ids[site]] = None
    columns: dict[str, Column] = {
        "id": names_at(demands.ids, rows),
        "node": names_at(network.nodes, node),
        "amount": largest_amounts(network)[rows],
        "served": yes_or_no(~np.isin(rows, design.unserved)),
        "served_by": ["; ".join(sites) for sites in served_by],
        "route_length": longest,
    }
    if network.optional.any():
        columns["revenue"] = demands.revenue[rows]
    columns |= {heading: column[node] for heading, column in at_nodes.items()}
    return Features("building", columns, [places_of(network, at) for at in node.tolist()])


def _sources(network: Network, sites: Columns) -> Features:
    columns = {heading: sites[heading] for heading in ("id", "node", "open", "capacity", "load")}
    columns["cost"] = np.add(sites["fixed_cost"], sites["running_cost"])
    return Features("source", columns, [places_of(network, node) for node in network.sites.node.tolist()])
