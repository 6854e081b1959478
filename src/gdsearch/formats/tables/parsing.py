"""From grids of cells to rows of values, with an account of what became of every column."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

from gdsearch.formats.fields import Place
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.cell_units import UNIT_COLUMNS, without_cell_units
from gdsearch.formats.tables.columns import ENDS, Heading
from gdsearch.formats.tables.conversion import Conversion, convert_units, in_degrees
from gdsearch.formats.tables.grid import Grid, numbered
from gdsearch.formats.tables.identities import FRAME_INDEX, with_ids
from gdsearch.formats.tables.link_columns import check_links, with_candidates, without_idle_shapes
from gdsearch.formats.tables.media.catalogue import with_capacities_of_sizes
from gdsearch.formats.tables.media.columns import in_own_units, with_own_columns, with_usual_units
from gdsearch.formats.tables.prices import require_prices, with_rates_in_place, without_idle_lengths
from gdsearch.formats.tables.risk_columns import with_risks_of_links, with_whole_rows
from gdsearch.formats.tables.rows import Rows, Tables
from gdsearch.formats.tables.switches import answers_of, with_switches
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.tidying import find_tables, in_use
from gdsearch.formats.tables.unused import with_unused_settled
from gdsearch.formats.tables.values import decimal_marks, require_sound_cells, rows_of
from gdsearch.network.problem.account import ReadAs
from gdsearch.network.problem.horizon import Horizon

# For each table, the columns of others that refer to its rows.
REFERENCES = {
    "links": (("modules", "link"), ("risks", "link"), ("paths", "links")),
    "demands": (("paths", "demand"),),
    "sites": (),
}


def parse_tables(grids: Mapping[str, Grid], where: object, options: ReadOptions) -> Tables:
    """From the grid called links, and those of the other tables that there are."""
    medium = options.medium
    grids, passed_over = in_use(grids, options)
    tables = find_tables(grids, where, options)
    from_map = bool(tables["links"].grid.layer)
    if options.candidates and not from_map:
        tables["links"] = with_candidates(tables, where, options)
    tables = {key: with_own_columns(table, medium) for key, table in tables.items()}
    tables = _with_roles_settled(tables, options.protects)
    for table in tables.values():
        require_sound_cells(table)
        _refuse_hidden_rows(table)
    tables, currency = without_cell_units({key: in_own_units(table, medium) for key, table in tables.items()})
    tables = {kind: with_rates_in_place(table) for kind, table in with_usual_units(tables, medium).items()}
    tables = without_idle_lengths(tables, options.decimal)
    check_links(tables["links"], has_price_list="modules" in tables)

    conversion = convert_units(tables, where, currency, Horizon(options.years, options.percent))
    rows: dict[str, Rows] = {}
    marks = decimal_marks(tables, options.decimal)
    for kind, mark in marks.items():
        factors = {role: factor for (owner, role), factor in conversion.factors.items() if owner == kind}
        rows[kind] = rows_of(tables[kind], mark, factors)
    tables = {kind: with_unused_settled(table, rows[kind], tables, options) for kind, table in tables.items()}
    account = [entry for key, table in tables.items() for entry in _account(key, table, marks[key], conversion)]
    parsed = Tables(
        rows,
        (*account, *passed_over),
        conversion.units,
        degrees=in_degrees(tables.get("nodes")),
        from_map=from_map,
        yearly=conversion.yearly,
        distance_scale=conversion.distance_scale,
    )
    if medium:
        parsed = with_capacities_of_sizes(parsed, medium, options.medium_settings, where)
    for kind, table in tables.items():
        require_prices(table, parsed.rows[kind], has_price_list="modules" in tables)
    return parsed


def _with_roles_settled(found: Mapping[str, Table], protects: bool) -> dict[str, Table]:
    """What a column is may depend on what it holds, and on the other tables."""
    tables = dict(found)
    tables["links"] = with_risks_of_links(without_idle_shapes(tables["links"]), protects)
    if "risks" in tables:
        tables["risks"] = _with_links_named_once(with_whole_rows(tables["risks"]))
    tables = {kind: with_switches(table, protects) for kind, table in tables.items()}
    for kind in REFERENCES.keys() & tables.keys():
        references = (text for other, role in REFERENCES[kind] if other in tables for text in tables[other].texts(role))
        tables[kind] = with_ids(tables[kind], references)
    return tables


def _with_links_named_once(risks: Table) -> Table:
    """Beside its id, a link's ends are only for the eye. Where the link comes first, an empty risk is none."""
    for end in [end for end in ENDS if end in risks and "link" in risks]:
        risks = risks.without_role(end, "the link is named by its id", quietly=True)
    headings = [(heading.at, role) for role, heading in (*risks.columns.items(), *risks.merged)]
    _, leftmost = min((at, role) for at, role in headings if role in ("risk", "link", *ENDS))
    if leftmost == "risk":
        return risks
    return risks.with_cells("risk", [cell if cell != "" else "-" for cell in risks["risk"]])


def _refuse_hidden_rows(table: Table) -> None:
    in_use = compress(table.lines, answers_of(table, "active") != 0) if "active" in table else table.lines
    if hidden := sorted(table.grid.hidden_lines.intersection(in_use)):
        raise Place(table.grid.where).error(
            f"the rows in {numbered('line', hidden)} are hidden, filtered out or struck through, and may not be meant",
            "To use them, show them plainly; to leave them out, delete them, or write no in a column called active",
        )


def _account(key: str, table: Table, mark: str, conversion: Conversion) -> Iterator[ReadAs]:
    label = table.grid.label or table.grid.where
    noun = "feature" if table.grid.layer else "demand" if table.is_matrix else "row"
    scenario = key.partition(".")[2]
    about_table = (
        f"{len(table):,} {noun}{'' if len(table) == 1 else 's'}",
        *table.remarks,
        f"totals left out in {numbered('line', table.totals)}" if table.totals else "",
        "decimal commas" if mark == "," else "",
        f"of the scenario {scenario}" if scenario else "",
    )
    yield ReadAs(label, "", table.name, "; ".join(filter(None, about_table)))
    headings: Sequence[tuple[str, Heading]] = [*table.columns.items(), *table.merged, *(("", h) for h in table.unused)]
    for role, heading in sorted(headings, key=lambda entry: entry[1].at):
        is_added = heading.said and not heading.text  # It is in no file.
        if (is_added and not heading.remark) or (heading.text == FRAME_INDEX and not role):
            continue
        factor = conversion.factors.get((key, role))
        remarks = (
            _unit_in_words(heading.unit) if role and heading.unit and role not in UNIT_COLUMNS else "",
            heading.remark,
            f"multiplied by {factor:.10g}" if factor else "",
        )
        text = heading.text or ("(no column)" if is_added else f"(column {heading.at + 1})")
        yield ReadAs(label, text, role, "; ".join(filter(None, remarks)))


def _unit_in_words(unit: str) -> str:
    words = unit.replace("_", " ").strip()
    return words if words.casefold().startswith(("per ", "/", "in ")) else f"in {words}"
