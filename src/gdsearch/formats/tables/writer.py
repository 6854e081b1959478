"""A network as plain tables, which read back as the same network."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.errors import InputError, Notice, bad_input
from gdsearch.formats.atomic import write_text
from gdsearch.formats.instructions import TABLES
from gdsearch.formats.options import options_of
from gdsearch.formats.spreadsheet import csv_text
from gdsearch.formats.tables.assembly import network_from_grids
from gdsearch.formats.tables.cell_units import is_unit_of
from gdsearch.formats.tables.columns import PRICES
from gdsearch.formats.tables.csv_files import SUFFIXES, parse_csv
from gdsearch.formats.tables.media.writing import in_trade_columns
from gdsearch.formats.tables.numbers import is_ambiguous
from gdsearch.formats.tables.rows import rounded
from gdsearch.formats.tables.sheets import kind_called
from gdsearch.formats.tables.units import parse_price
from gdsearch.formats.wkt import shape_columns
from gdsearch.network.problem.account import Units
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import NO_LIMIT, UNLIMITED

Columns = Mapping[str, Sequence[object]]  # No limit is infinite, and what is not given is NaN or empty.
# In a file, a column that holds only this says nothing, and is left out.
DEFAULTS = {
    **dict.fromkeys(("max_modules", "max_hops", "name", "group", "revenue", "link"), ""),
    **{"existing_capacity": 0.0, "required": "no", "routing_unit": 1.0, "protected": "yes"},
}


def tables_of(network: Network) -> dict[str, Columns]:
    """Those that have rows. The rules and the budget are no part of them."""
    makers = (_links, _demands, _nodes, _sites, _modules, _risks, _paths, _scenarios)
    tables = in_trade_columns(network, {name: make(network) for name, make in zip(TABLES, makers, strict=True)})
    return {name: columns for name, columns in tables.items() if any(map(len, columns.values()))}


def needs_nodes(network: Network) -> bool:
    """Whether the nodes table says more than the links do."""
    n_linked = len(np.union1d(network.links.source, network.links.target))
    has_limits = len(network.limits.max_links) > 0 or np.isfinite(network.limits.max_drop).any()
    return network.coordinates is not None or bool(has_limits) or n_linked < len(network.nodes)


def write_tables(network: Network, folder: Path, verify: bool = False) -> list[Path]:
    """Overwrites no other network. With `verify`, refuses tables that would not read back the same."""
    if network.prices.fractional or network.prices.load_cost.any():
        what = "parts of modules" if network.prices.fractional else "a price on a link's peak load"
        raise bad_input(network.name, f"tables cannot state {what}", "Keep the SNDlib file, or choose another model")
    tables = tables_of(network)
    if not needs_nodes(network):
        del tables["nodes"]
    texts = {folder / f"{name}.csv": _text(_with_units(columns, network.units)) for name, columns in tables.items()}
    if verify:
        _require_same(network, tables, texts)
    _require_no_other(folder, texts)
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)


def _with_units(columns: Columns, units: Units) -> Columns:
    """In columns of their own, so that the headings stay plain. Such a column can hold only a unit that we know."""
    # Money in thousands, or for each year, must say so wherever it stands. Other money may leave that to the links.
    money = parse_price(units.money)[0]
    is_plain = not money or (money.scale == 1 and not money.period)
    has_prices = "fixed_cost" in columns or not (is_plain or columns.keys().isdisjoint(PRICES))
    length = units.length if "length" in columns else units.coordinates if "x" in columns else ""
    stated = {
        "unit": units.amount if "amount" in columns and is_unit_of("flow", units.amount) else "",
        "currency": units.money if has_prices and is_unit_of("money", units.money) else "",
        "length_unit": length if is_unit_of("length", length) else "",
    }
    n_rows = len(next(iter(columns.values())))
    return {**columns, **{heading: [unit] * n_rows for heading, unit in stated.items() if unit}}


def _require_same(network: Network, tables: Mapping[str, Columns], texts: Mapping[Path, str]) -> None:
    """Some names cannot stand in a table, such as a link's id with a ; in a path."""
    grids = {path.stem: parse_csv(text, path) for path, text in texts.items()}
    try:
        with warnings.catch_warnings(action="ignore", category=Notice):
            again = network_from_grids(grids, network.name, network.name, options_of(network))
    except InputError as error:
        raise InputError(f"{network.name}: its tables would not read back. {error}") from None
    read_back = tables_of(replace(again, shapes=network.shapes, scenarios=network.scenarios))
    for name in (tables.keys() | read_back.keys()) - {"nodes"}:
        if repr(tables.get(name)) != repr(read_back.get(name)):  # NaN is equal to itself only as text.
            raise bad_input(network.name, f"its {name} would read back differently", "Give them plainer names")


def _require_no_other(folder: Path, texts: Mapping[Path, str]) -> None:
    if folder.is_dir():
        for path in sorted(folder.iterdir()):
            is_table = path.suffix.lower() in SUFFIXES and kind_called(path.stem)
            if is_table and path.is_file() and path.read_bytes() != texts.get(path, "").encode():
                raise bad_input(
                    path, "it exists already, with other content", "Choose another folder, or delete the file"
                )


def _text(columns: Columns) -> str:
    written = {name: [_written(name, cell) for cell in cells] for name, cells in columns.items()}
    said = {name: cells for name, cells in written.items() if any(cell != DEFAULTS.get(name) for cell in cells)}
    return csv_text([list(said), *zip(*said.values(), strict=True)])


def _written(heading: str, cell: object) -> object:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, float):
        return cell
    if not math.isfinite(cell):
        return "unlimited" if cell > 0 and heading.endswith("capacity") else ""
    if cell > 0 and is_ambiguous(f"{cell:.12g}"):  # A fourth decimal shows that the point marks no thousands.
        return f"{cell:.4f}" if float(f"{cell:.4f}") == cell else repr(cell)
    # A spreadsheet's 12 digits could change the optimum, as where a capacity is just enough.
    return cell if cell < 0 or float(f"{cell:.12g}") == cell else repr(cell)


def _links(network: Network) -> Columns:
    links, prices = network.links, network.prices
    # Beside places, a column that is empty says that the lengths are not those of straight lines.
    has_lengths = network.coordinates is not None or np.isfinite(links.length).any()
    return {
        "id": list(links.ids),
        "source": _names(network.nodes, links.source),
        "target": _names(network.nodes, links.target),
        "capacity": _capacities(prices.setup_capacity),
        "fixed_cost": prices.setup_cost.tolist(),
        "unit_cost": links.unit_cost.tolist(),
        "existing_capacity": _capacities(links.existing_capacity),
        "max_modules": _counts(prices.max_modules),
        "required": prices.required.tolist(),
        **({"directed": links.one_way.tolist()} if links.one_way.any() else {}),
        **({"length": links.length.tolist()} if has_lengths else {}),
        **_drops(network, links.drop_per_length),
        **shape_columns(network),
    }


def _demands(network: Network) -> Columns:
    demands = network.demands

    def names(ends: Ints) -> list[str]:
        return [network.nodes[end] if end >= 0 else network.sites.group_name(end) for end in ends.tolist()]

    scenarios = {"scenario": _names(network.scenarios.ids, demands.scenario)} if any(network.scenarios.ids) else {}
    limits = {"max_length": demands.max_length, "max_drop": demands.max_drop}
    return {
        "id": list(demands.ids),
        "source": names(demands.source),
        "target": names(demands.target),
        "amount": demands.amount.tolist(),
        **scenarios,
        "unit_cost": demands.unit_cost.tolist(),
        "max_hops": _counts(demands.max_hops),
        "routing_unit": demands.routing_unit.tolist(),
        "protected": demands.protected.tolist(),
        "revenue": demands.revenue.tolist(),
        **{role: most.tolist() for role, most in limits.items() if np.isfinite(most).any()},
    }


def _drops(network: Network, drops: Floats) -> Columns:
    return {"drop_per_length": drops.tolist()} if network.limits_drop or drops.any() else {}


def _nodes(network: Network) -> Columns:
    columns: dict[str, Sequence[object]] = {"id": list(network.nodes)}
    if network.coordinates is not None:
        axes = ("lon", "lat") if network.geographic else ("x", "y")
        columns |= zip(axes, network.coordinates.T.tolist(), strict=True)
    if len(network.limits.max_links):
        columns["max_links"] = _counts(network.limits.max_links)
    return columns


def _sites(network: Network) -> Columns:
    sites = network.sites
    return {
        "id": list(sites.ids),
        "node": _names(network.nodes, sites.node),
        "group": list(sites.group),
        "capacity": _capacities(sites.capacity),
        "fixed_cost": sites.fixed_cost.tolist(),
        "unit_cost": sites.unit_cost.tolist(),
    }


def _paths(network: Network) -> Columns:
    links, paths = network.links, network.paths
    # A demand has the same paths in each of its scenarios.
    own = np.flatnonzero(network.first_row[paths.demand] == paths.demand) if len(paths) else paths.demand
    separator = ";" if len(paths) and any(" " in name for name in links.ids) else " "
    columns = {
        "demand": _names(network.demands.ids, paths.demand[own]),
        "links": [separator.join(_names(links.ids, paths.links_of(path))) for path in own.tolist()],
    }
    usual = np.allclose(paths.cost, links.unit_cost @ paths.incidence(len(links)), rtol=1e-12, atol=0)
    return columns if usual else {**columns, "cost": paths.cost[own].tolist()}


def _modules(network: Network) -> Columns:
    modules = network.prices.without_losses().modules
    n_links = len(network.links)
    watts = network.horizon.loss_per_length
    terms: Columns = {
        "name": list(modules.name),
        "capacity": _capacities(modules.capacity),
        "cost": (rounded(modules.cost, 12) if network.prices.modules.loss_cost.any() else modules.cost).tolist(),
        **({"loss_per_length": watts.tolist()} if len(watts) else {}),
        **_drops(network, modules.drop_per_length),
    }
    each = len(modules.link) // n_links
    have_as_many = np.array_equal(modules.link, np.repeat(np.arange(n_links), each))
    if have_as_many and all(cells == list(cells[:each]) * n_links for cells in terms.values()):
        return {"link": [""] * each, **{name: cells[:each] for name, cells in terms.items()}}
    return {"link": _names(network.links.ids, modules.link), **terms}


def _risks(network: Network) -> Columns:
    return {
        "risk": [risk.id for risk in network.risks for _ in risk.links],
        "link": [network.links.ids[link] for risk in network.risks for link in risk.links],
    }


def _scenarios(network: Network) -> Columns:
    scenarios = network.scenarios
    return {"scenario": list(scenarios.ids), "weight": scenarios.weight.tolist()} if any(scenarios.ids) else {}


def _names(names: Sequence[str], positions: Ints) -> list[str]:
    return [names[position] for position in positions.tolist()]


def _capacities(capacities: Floats) -> list[float]:
    return list(np.where(capacities >= UNLIMITED, math.inf, capacities).tolist())


def _counts(counts: Ints) -> list[float]:
    return list(np.where(counts == NO_LIMIT, math.inf, counts).tolist())
