"""Which columns the links table needs, and the rows that --candidates adds to it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.errors import bad_input, notify, shown
from gdsearch.formats.fields import clean_name
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import ENDS, demand_keys
from gdsearch.formats.tables.conversion import in_degrees
from gdsearch.formats.tables.grid import listed
from gdsearch.formats.tables.numbers import parse
from gdsearch.formats.tables.table import Table, with_values
from gdsearch.formats.tables.values import decimal_marks, numbers_of
from gdsearch.formats.tables.words import NO, NOTHING, UNLIMITED, UNSAID, YES

EXISTING = (
    "For a link that exists, give its whole capacity as existing_capacity, and leave capacity and fixed_cost empty"
)
QUESTIONS = {"existing_capacity": "existing", "fixed_cost": "fixed"}  # Headings that could as well ask for yes or no.


def check_links(table: Table, has_price_list: bool) -> None:
    _require_columns(table, has_price_list)
    heading = table.columns.get("fixed_cost")
    if heading and heading.word in ("cost", "price"):
        notify(f"{table.grid.where}: the column {heading.word} is taken as fixed_cost, the cost of building the link.")
    _refuse_answers(table)


def without_idle_shapes(table: Table) -> Table:
    """These columns say something only about a link's geometry."""
    for role in ("feature", "service_line"):
        if role in table and "geometry" not in table:
            table = table.without_role(role)
    return table


def with_candidates(tables: Mapping[str, Table], where: object, options: ReadOptions) -> Table:
    """The links, with rows for the nodes that have a place but no link."""
    from gdsearch.formats.candidates import candidate_pairs  # SciPy's geometry is slow to import.

    links = tables["links"]
    nodes = tables.get("nodes")
    if nodes is None or "x" not in nodes or "y" not in nodes:
        raise bad_input(
            where, "--candidates needs the nodes' places", "Give a nodes table with x and y, or lon and lat"
        )
    mark = decimal_marks({"nodes": nodes}, options.decimal)["nodes"]
    points = np.column_stack([numbers_of(nodes, axis, mark) for axis in "xy"])
    rows = {clean_name(name): row for row, name in enumerate(nodes.texts("id")) if np.isfinite(points[row]).all()}
    names = list(rows)
    have_links = {clean_name(name) for end in ENDS for name in links.texts(end)}
    if unplaced := [name for name in nodes.texts("id") if clean_name(name) not in rows.keys() | have_links]:
        notify(f"{nodes.grid.where}: --candidates makes no links for nodes without a place: {listed(unplaced)}.")
    linked = np.array([name in have_links for name in names], dtype=bool)
    pairs = candidate_pairs(
        str(options.candidates), points[list(rows.values())], in_degrees(nodes), linked, _roots(tables, names)
    ).tolist()
    if not pairs:
        notify(f"{where}: no node with a place lacks links, so --candidates changes nothing.")
    if options.directed:
        pairs = [way for pair in pairs for way in (pair, pair[::-1])]
    new = {links.columns[end].at: [names[pair[side]] for pair in pairs] for side, end in enumerate(ENDS)}
    cells = [[*column, *new.get(at, [""] * len(pairs))] for at, column in enumerate(links.cells)]
    next_line = max(links.lines, default=1) + 1
    lines = [*links.lines, *range(next_line, next_line + len(pairs))]
    remarks = (*links.remarks, f"{len(pairs):,} made by --candidates {options.candidates}")
    links = replace(links, lines=lines, cells=cells, remarks=remarks)
    return with_values(links, options.about("links"))


def _roots(tables: Mapping[str, Table], names: Sequence[str]) -> Ints:
    """The positions of the sites' nodes, or else of an end that all demands share."""
    nodes = tables["nodes"]
    demands = [tables[key] for key in demand_keys(tables)]
    roots = set(tables["sites"].texts("node")) if "sites" in tables else set()
    for role, sign in (("supply", 1), ("demand", -1)):
        amounts = (
            math.inf if text.casefold() in UNLIMITED else parse(text.replace(",", "."), ".")
            for text in nodes.texts(role)
        )
        roots.update(name for name, amount in zip(nodes.texts("id"), amounts, strict=True) if sign * (amount or 0) > 0)
    pairs = [set(ends) for table in demands for ends in table.ends()]
    roots = set(map(clean_name, roots or (set.intersection(*pairs) if pairs else ())))
    return np.flatnonzero([name in roots for name in names])


def _require_columns(table: Table, has_price_list: bool) -> None:
    only_exist = "existing_capacity" in table and "capacity" not in table
    if not table.has_any("fixed_cost", "cost_per_length") and not only_exist and not has_price_list:
        raise table.missing(
            "cost_per_length" if table.grid.layer else "fixed_cost",
            f"Give each link's cost as fixed_cost or cost_per_length, or one for all with --set {table.name}."
            "cost_per_length=PRICE, or a price list as a table called modules; "
            "links that only exist need just existing_capacity",
        )


def _refuse_answers(table: Table) -> None:
    """A column of yes and no that would be read as a number."""
    for role, word in QUESTIONS.items():
        heading = table.columns.get(role)
        if heading is None or heading.word != word:
            continue
        answers = {text.casefold() for text in table.texts(role)} - {*UNSAID, *NOTHING}
        if answers.isdisjoint(YES) or not answers <= {*YES, *NO}:
            continue
        if role == "fixed_cost" or not all(answer[0].isdigit() for answer in answers):
            raise table.place.error(
                f"the column {shown(heading.text)} holds yes or no, but it stands for {role}, a number",
                EXISTING if role != "fixed_cost" else "Give the cost of building each link as fixed_cost",
            )
        notify(f"{table.grid.where}: the column {shown(heading.text)} is read as {role}, so 1 is a capacity of 1.")
