"""Finds the table in each grid, as a plain list of rows: a matrix unfolded, and totals left out."""

from collections.abc import Mapping, Set
from dataclasses import replace

from gdsearch.errors import bad_input, notify, shown
from gdsearch.formats.fields import Place, require_count
from gdsearch.formats.instructions import Said
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import COLUMNS, ENDS, demand_keys, kind_of, roles_of
from gdsearch.formats.tables.grid import (
    HEADER_WITHIN,
    Grid,
    columns_of,
    fits,
    has_number,
    header_of,
    names_under,
    numbered,
    squeezed,
)
from gdsearch.formats.tables.matrix import matrix_table
from gdsearch.formats.tables.media.columns import require_sizes
from gdsearch.formats.tables.table import Table, as_texts, find_table, require_roles, with_values
from gdsearch.formats.tables.totals import is_only_total, sums_rows_above, unclear_total, without_totals
from gdsearch.formats.tables.unused import is_misspelt
from gdsearch.formats.tables.words import ANY_SITE
from gdsearch.network.problem.account import ReadAs

NO_TOTALS = {"modules": ("all",), "scenarios": ("all", "average", "mean", "overall")}
SITE_TERMS = ("group", "capacity", "fixed_cost", "unit_cost", "head")


def said_of(kind: str, grid: Grid, options: ReadOptions) -> Said:
    """A map layer goes by its own name and by that of the table which it becomes."""
    general, own = (options.about(name) for name in (kind, grid.layer))
    return Said({**general.headings, **own.headings}, {**general.values, **own.values}, general.ignored + own.ignored)


def find_tables(grids: Mapping[str, Grid], where: object, options: ReadOptions) -> dict[str, Table]:
    grids = dict(grids)
    said = {key: said_of(kind_of(key), grid, options) for key, grid in grids.items()}
    if options.candidates and not grids["links"].layer:  # The values are set once the candidates are there.
        said["links"] = replace(said["links"], values={})

    def table(kind: str) -> Table:
        return find_table(grids[kind], kind, said[kind])

    links = without_totals(table("links"), None)
    require_count(links.place, "link", len(links))
    if not options.candidates:
        _require_rows(links, "links")
    found = {"links": links}
    nodes = {*links.texts("source"), *links.texts("target")} - {""}
    if "nodes" not in grids and "sites" in grids and _lists_nodes(grids, nodes, options):
        grids["nodes"], said["nodes"] = grids.pop("sites"), options.about("nodes")
    if "nodes" in grids:
        found["nodes"] = without_totals(table("nodes"), nodes)
        nodes.update(found["nodes"].texts("id") if options.candidates else ())
    if "sites" in grids:
        found["sites"] = without_totals(table("sites"), nodes)
    has_sites = "sites" in found or ("nodes" in found and found["nodes"].has_any("supply", "demand"))
    found |= {key: _demands(grids[key], said[key], nodes, has_sites) for key in demand_keys(grids)}
    if "modules" in grids:
        found["modules"] = _price_list(table("modules"), options.medium)
    found |= {kind: table(kind) for kind in ("risks", "paths") if kind in grids}
    if "scenarios" in grids:
        found["scenarios"] = _without_labelled_totals(table("scenarios"))
    if totals := [f"the {key} ({numbered('line', own.totals)})" for key, own in found.items() if own.totals]:
        notify(f"{where}: ignoring the totals in {' and '.join(totals)}.")
    tables = {key: found[key] for kind in COLUMNS for key in found if kind_of(key) == kind}
    _require_tables_for_flags(tables, where, options)
    return _with_one_way_to_state_demands(tables, where)


def in_use(grids: Mapping[str, Grid], options: ReadOptions) -> tuple[dict[str, Grid], list[ReadAs]]:
    """A sheet called risks or modules may be about something else, or an empty form, where nothing needs it."""
    has_prices = {"capacity", "fixed_cost"} <= columns_of(grids["links"], "links", options.about("links"))
    reasons = {}
    for kind, is_needed in (("risks", options.protects), ("modules", not has_prices)):
        said = options.about(kind)
        if kind not in grids or is_needed or said or kind in options.instructions.files:
            continue
        grid = grids[kind]
        is_price_list = kind == "modules" and any(has_number(as_texts(cells)) for _, cells in grid.rows[1:])
        if len(grid.rows) < 2 or not (fits(grid, kind) or is_price_list):
            reasons[kind] = f"it has no rows under a header with {' and '.join(COLUMNS[kind].required)}"
    about_demands = options.about("demands")
    has_scenarios = any(key != "demands" or _names_scenarios(grids[key], about_demands) for key in demand_keys(grids))
    if "scenarios" in grids and not has_scenarios:
        reasons["scenarios"] = "no demand is given for a scenario"
    for kind, why in reasons.items():
        notify(f"{grids[kind].where} is ignored, since {why}.")
    unused = [ReadAs(grids[kind].label or grids[kind].where, "", "", why) for kind, why in reasons.items()]
    return {kind: grid for kind, grid in grids.items() if kind not in reasons}, unused


def _names_scenarios(demands: Grid, said: Said) -> bool:
    in_a_corner = (squeezed(cell) == "scenario" for _, cells in demands.rows[:HEADER_WITHIN] for cell in cells[:2])
    return "scenario" in columns_of(demands, "demands", said) or any(in_a_corner)


def _lists_nodes(grids: Mapping[str, Grid], nodes: Set[str], options: ReadOptions) -> bool:
    """People also call their nodes sites. Such a table is the sites only where a demand can be served from one."""
    sites = grids["sites"]
    instructions = options.instructions
    if sites.layer or "sites" in instructions.files or instructions.about("sites") or not fits(sites, "nodes"):
        return False
    if not demand_keys(grids) or _needs_nodes_table(options):
        return True
    as_sites = columns_of(sites, "sites")
    has_terms = not as_sites.isdisjoint(SITE_TERMS)
    if has_terms and "node" in as_sites and "x" not in columns_of(sites, "nodes"):
        return False
    if not has_terms and nodes <= set(find_table(sites, "nodes").texts("id")):
        return True
    groups = set(find_table(sites, "sites").texts("group")) - {""} if "group" in as_sites else set()
    return not _has_open_end(grids[demand_keys(grids)[0]], instructions.about("demands"), nodes, groups)


def _has_open_end(demands: Grid, said: Said, nodes: Set[str], groups: Set[str]) -> bool:
    if not columns_of(demands, "demands", said) >= set(ENDS):
        return matrix_table(demands, nodes) is None
    if not said.values.keys().isdisjoint(ENDS):
        return False
    ends = (pair for pair in names_under(demands, "demands", ENDS, said) if len(pair) == len(ENDS))
    return any(
        other in nodes and own not in nodes and (own in groups or own.casefold() in ANY_SITE)
        for pair in ends
        for own, other in (pair, pair[::-1])
    )


def _demands(grid: Grid, said: Said, nodes: Set[str], has_sites: bool) -> Table:
    found = header_of(grid, "demands", said)[1]
    # A matrix whose corner says Traffic may have nodes that are called A and B.
    is_list = fits(grid, "demands", said) and not all(found[end][0].text in nodes for end in ENDS if end in found)
    if not is_list and not grid.layer and not said.headings and (matrix := matrix_table(grid, nodes)) is not None:
        require_roles("demands", roles_of("demands", False), said)
        if said.ignored:
            raise Place(grid.where).error("it is a matrix, which has no column to leave out", "Leave out --ignore")
        return with_values(matrix, said)
    if not has_sites and not grid.layer and not fits(grid, "demands", said):
        _refuse_balances(grid, said)
    table = without_totals(find_table(grid, "demands", said, one_end_will_do=has_sites), nodes)
    _require_rows(table, "demands")
    n_between = sum(source != target for source, target in zip(table["source"], table["target"], strict=True))
    require_count(table.place, "demand", n_between)
    if not grid.layer:
        _refuse_unknown_end(table, nodes)
    return table


def _refuse_unknown_end(table: Table, nodes: Set[str]) -> None:
    """An end under a heading that is not known would be left to the sites."""
    for end, other in (ENDS, ENDS[::-1]):
        if end not in table:
            for heading in table.unknown:
                names = table.texts_under(heading)
                are_nodes = nodes >= set(names) - {""} and any(names) and names != table.texts(other)
                if are_nodes and (not all(name.isdigit() for name in names if name) or is_misspelt(heading, end)):
                    raise table.place.error(
                        f"there is no column {end}, so any site would serve, but {shown(heading.text)} names nodes",
                        f"If it is the {end}, add {table.flag(end, heading)}; if not, add {table.ignoring(heading)}",
                    )


def _refuse_balances(grid: Grid, said: Said) -> None:
    """For demands that each have one node, where no site could be their other end."""
    as_nodes = header_of(grid, "nodes")[1]
    for role in ("supply", "demand"):
        if "id" in as_nodes and role in as_nodes and not columns_of(grid, "demands", said) >= set(ENDS):
            raise Place(grid.where).error(
                f"the column {shown(as_nodes[role][0].text)} gives a supply or demand for each node, and no sites",
                "Give each demand a source and a target; or add a sites table; or, if the column holds the supplies "
                "too, call this table nodes",
            )


def _price_list(table: Table, medium: str | None) -> Table:
    table = require_sizes(table, medium)
    _require_rows(table, "price list")
    if table.unknown and not table.has_any("cost", "cost_per_length"):
        raise table.missing("cost", "A module needs a cost, a cost_per_length, or both")
    ends = [end for end in ENDS if end in table]
    if "link" in table:
        for end in ends:
            table = table.without_role(end)
    # Passed over, these would offer each link's modules to all links.
    if "link" not in table and len(ends) == 1:
        (other,) = set(ENDS) - set(ends)
        raise table.missing(other, "Name a link by both of its ends, or by its id as link")
    names_links = any(heading.word.startswith(("link", "lnk")) for heading in table.unknown)
    if "link" not in table and not ends and names_links:
        raise table.missing("link", "Call the column of link ids link, or remove it if all links have all modules")
    return _without_labelled_totals(table)


def _without_labelled_totals(table: Table) -> Table:
    """Where no key tells a row from a total, its first word and its sums must."""
    labels = {cell for column in table.cells for cell in set(column) if is_only_total(cell)}
    rows = set()
    for row in range(len(table) if labels else 0):
        label = next(cell for cell in table.row(row) if cell != "")
        if label not in labels or squeezed(label) in NO_TOTALS[table.kind]:
            continue
        if table["capacity"][row] != "" and not sums_rows_above(table, row):
            raise unclear_total(table, row, str(label))
        rows.add(row)
    return table.without_totals(rows)


def _require_rows(table: Table, what: str) -> None:
    if not len(table):
        raise table.place.error(
            f"there is a header but no rows below it, so the network has no {what}",
            "Add them, or check that the file was saved whole",
        )


def _needs_nodes_table(options: ReadOptions) -> bool:
    """For what the flags say of its columns. Some values that are set hold for nodes without a row too."""
    said = options.about("nodes")
    for_all = {"max_links", "elevation"} if options.medium == "water" else {"max_links"}
    return bool(said.headings or said.ignored or said.values.keys() - for_all)


def _require_tables_for_flags(tables: Mapping[str, Table], where: object, options: ReadOptions) -> None:
    names = {*tables, *(table.name for table in tables.values())}
    if not _needs_nodes_table(options):
        names.add("nodes")
    if name := min(options.instructions.columns.keys() - names, default=""):
        raise bad_input(
            where,
            f"--column, --set or --ignore names a column of the {name}, but no such table is read",
            f"Leave it out, or name the table with --table {name}=FILE",
        )


def _with_one_way_to_state_demands(tables: dict[str, Table], where: object) -> dict[str, Table]:
    """Beside a demands table, the nodes' column demand is mostly its sums, unless only it can give the sites."""
    nodes = tables.get("nodes")
    demands = next(map(tables.get, demand_keys(tables)), None)
    if demands is None and (nodes is None or not nodes.has_any("supply", "demand")):
        raise bad_input(where, "there are no demands", "Give a demands table, or the nodes a column supply")
    if nodes is None or demands is None or "demand" not in nodes or nodes.columns["demand"].said:
        return tables
    is_open = any(end not in demands or "" in demands[end] for end in ENDS)
    if is_open and "sites" not in tables and "supply" not in nodes:
        return tables
    return tables | {"nodes": nodes.without_role("demand")}
