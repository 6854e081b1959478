"""The data of the report's map, as columns for its script. Nodes and lines are known by their positions in them."""

from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.formats.spreadsheet import worded
from gdsearch.network.diagnosis import Losses
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.colourings import AT_NODES, ON_LINKS, Colouring, by_drops, by_site, by_size, size_names
from gdsearch.report.drawing import Drawing
from gdsearch.report.map_routes import map_routes
from gdsearch.report.site_usage import demands_served
from gdsearch.report.trade import trade_of
from gdsearch.report.usage import Usage
from gdsearch.report.words import names_at

MapData = dict[str, Any]
GRID = 1_000_000  # Places are whole numbers up to this, which keeps the page small.
SHOWN_DIGITS = 8
MONEY_DIGITS = 13
MEASURE_DIGITS = 5
SEVERAL_SITES = -2
TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


@cache
def leaflet() -> dict[str, str]:
    """The script and the style sheet of the map library, which go into the page so that it works offline."""
    folder = files("xstatic.pkg.leaflet") / "data"
    script = (folder / "leaflet.js").read_text(encoding="utf-8").split("//# sourceMappingURL")[0]
    return {"script": script, "style": (folder / "leaflet.css").read_text(encoding="utf-8")}


def map_data(network: Network, drawing: Drawing, usage: Usage, cut_off: Ints | None = None) -> MapData:
    """All that a map has with or without a design. Without one, `cut_off` are the nodes that are out of reach."""
    links, sites = network.links, network.sites
    places = drawing.plane.places[drawing.nodes]
    gaps = network.shapes.gaps if network.shapes and drawing.plane.kind != "layout" else ()
    everything = np.vstack([drawing.points, places])
    origin = everything.min(axis=0)
    step = float(np.ptp(everything, axis=0).max() or 1.0) / GRID

    def on_grid(points: Floats) -> Ints:
        return np.asarray(np.round((points - origin) / step), dtype=np.int64)

    position = _positions(drawing.nodes, len(network.nodes))
    used = drawing.links[: drawing.n_used]
    x, y = on_grid(places).T.tolist()
    demands = network.demands
    length = links.length[drawing.links]
    has_demand = np.isin(drawing.nodes, np.stack([demands.source, demands.target])[:, demands.amount > 0])
    return {
        "plane": {"kind": drawing.plane.kind, "origin": origin.tolist(), "step": step},
        "scenarios": network.scenarios.ids,
        "units": vars(network.units),
        "words": vars(trade_of(network)),
        # The script works out their values, which change with the failure that is shown.
        "colourings": [_colouring(colouring._replace(values=np.empty(0))) for colouring in drawing.colourings],
        "widthBy": "capacity" if drawing.by_capacity else "load",
        # Streets and buildings, whose junctions say nothing, and whose x and y are metres unless they have a unit.
        "isTown": network.shapes is not None and len(sites) > 0,
        "nodes": {
            "number": drawing.nodes.tolist() if network.variant.failures == "nodes" else [],
            "name": names_at(network.nodes, drawing.nodes),
            "x": x,
            "y": y,
            "hasDemand": _flags(has_demand),
        },
        "lines": {
            "number": drawing.links.tolist(),
            "id": names_at(links.ids, drawing.links),
            "source": position[links.source[drawing.links]].tolist(),
            "target": position[links.target[drawing.links]].tolist(),
            "oneWay": _flags(network.one_way[drawing.links]),
            "existing": short(links.existing_capacity[drawing.links]) if links.existing_capacity.any() else [],
            "length": short(length) if np.isfinite(length).any() else [],
            "points": np.diff(drawing.start).tolist(),
            "moves": np.diff(on_grid(drawing.points), axis=0, prepend=0).ravel().tolist(),
            # The rest are for the lines in use only.
            "capacity": short(usage.capacity[used]),
            "load": short(usage.peak[used]),
        },
        "sites": {
            "id": sites.ids,
            "node": position[sites.node].tolist(),
            "group": sites.group,
            "capacity": short(sites.capacity),
            "load": short(usage.sites.peak),
            "cost": short(sites.fixed_cost, MONEY_DIGITS),
        },
        "unserved": _unserved(network, np.arange(0 if cut_off is None else len(demands)), position),
        "cutOff": [] if cut_off is None else position[cut_off].tolist(),
        "gaps": [{"ends": on_grid(drawing.plane.project(gap.ends)).tolist(), "message": gap.message} for gap in gaps],
    }


def design_map_data(
    network: Network, design: Design, drawing: Drawing, usage: Usage, losses: Losses, money_decimals: int
) -> MapData:
    data = map_data(network, drawing, usage)
    used = drawing.links[: drawing.n_used]
    trade = trade_of(network)
    sizes = size_names(network, usage, used) if usage.modules else []
    site = _site_of_links(network, design)[used] if len(network.sites) > 1 else used[:0]
    if sizes:
        place = 0 if trade.by_length else len(data["colourings"])  # Pipes are first shown as the bill lists them.
        data["colourings"].insert(place, _colouring(by_size(sizes, usage.capacity[used])))
    if design.open_sites.sum() > 1:
        data["colourings"].append(_colouring(by_site(network, design, trade.site, site, usage.sites.peak)))
    data["lines"] |= {
        "built": _flags(design.built[used]),
        "cost": short(network.prices.outlay(design.equipment)[used].round(money_decimals), MONEY_DIGITS),
        "size": sizes,
        "working": short(usage.working[used]) if usage.states else [],
        "extraCost": short(losses.extra_cost[used], MONEY_DIGITS),
        "unserved": short(losses.unserved[used]),
        "scenario": usage.sizing_scenario[used].tolist() if len(network.scenarios) > 1 else [],
        "site": site.tolist(),
    }
    if drops := usage.drops:
        data["colourings"] += map(_colouring, by_drops(network, drops, used))
        data["nodes"]["measures"] = _measures(AT_NODES, drops.node_columns, drops.units, drawing.nodes)
        data["lines"]["measures"] = _measures(ON_LINKS, drops.link_columns, drops.units, used)
    data["sites"] |= {"open": _flags(design.open_sites), "demands": demands_served(network, design).tolist()}
    node_position = _positions(drawing.nodes, len(network.nodes))
    shown, before, last, listed = map_routes(network, design, _positions(used, len(network.links)), node_position)
    routes = design.routes
    first_node, last_node = network.path_ends(routes)
    data["routes"] = {
        "demand": names_at(network.demands.ids, routes.demand[shown]),
        "row": routes.demand[shown].tolist() if usage.states else [],
        "flow": short(design.flow[shown]),
        "source": node_position[first_node[shown]].tolist(),
        "target": node_position[last_node[shown]].tolist(),
        "site": routes.site[shown].tolist(),
        "scenario": network.demands.scenario[routes.demand[shown]].tolist() if len(network.scenarios) > 1 else [],
        "before": before.tolist(),
        "last": last.tolist(),
        "listed": listed,
        "leftOut": len(routes) - len(shown),
    }
    if usage.drops:
        data["routes"]["farEnd"] = node_position[network.far_end[routes.demand[shown]]].tolist()
    data["unserved"] = _unserved(network, design.unserved, node_position)
    return data | {"moneyDecimals": money_decimals}


def _unserved(network: Network, rows: Ints, node_position: Ints) -> MapData:
    """Each demand once. An end is -1 if it is open, or not on the map."""
    demands = network.demands
    rows = np.unique(network.first_row[rows])
    ends = np.column_stack([demands.source[rows], demands.target[rows]])
    return {
        "demand": names_at(demands.ids, rows),
        "revenue": short(demands.revenue[rows], MONEY_DIGITS),
        "ends": np.where(ends >= 0, node_position[np.maximum(ends, 0)], -1).tolist(),
    }


def _measures(names: tuple[str, ...], columns: dict[str, Floats], units: dict[str, str], rows: Ints) -> list[MapData]:
    return [
        {"name": name, "unit": units.get(name, ""), "values": short(columns[name][rows], MEASURE_DIGITS)}
        for name in names
        if name in columns
    ]


def _colouring(colouring: Colouring) -> MapData:
    return colouring._asdict() | {"values": short(colouring.values)}


def short(values: Floats, digits: int = SHOWN_DIGITS) -> list[float | None]:
    """With few digits, and with None for what is unknown or has no limit."""

    def rounded(value: float) -> float | None:
        if not value < UNLIMITED:
            return None
        value = float(f"{value:.{digits}g}")
        return int(value) if value.is_integer() else value

    return worded(values, rounded)


def _flags(values: Bools) -> list[int]:
    flags: list[int] = values.astype(np.int8).tolist()
    return flags


def _positions(chosen: Ints, count: int) -> Ints:
    """For each number below the count, its position among the chosen ones, or -1."""
    position = np.full(count, -1)
    position[chosen] = np.arange(len(chosen))
    return position


def _site_of_links(network: Network, design: Design) -> Ints:
    """The one site whose routes cross each link, or NO_SITE, or SEVERAL_SITES."""
    routes = design.routes
    n_links = len(network.links)
    n_sites = len(network.sites)
    site = routes.site.astype(np.float64)
    # `largest` takes no negative values, and gives 0 for a link that no route crosses.
    highest = routes.largest(site + 1, n_links) - 1
    lowest = n_sites - routes.largest(n_sites - site, n_links)
    return np.where(lowest < highest, SEVERAL_SITES, highest).astype(np.int64)
