"""The table in a grid, column by column, with what each column means."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, zip_longest
from shlex import quote
from typing import cast

from gdsearch.arrays import Floats
from gdsearch.errors import InputError, notify, shown, suggestion, unknown_name
from gdsearch.formats.fields import Place
from gdsearch.formats.instructions import PLAIN_NUMBER, Said
from gdsearch.formats.tables.columns import (
    COLUMNS,
    ENDS,
    MOST_COLUMNS,
    SWITCHES,
    Heading,
    is_numeric,
    lacking,
    plain,
    positions_of,
    roles_of,
    unit_in,
)
from gdsearch.formats.tables.grid import (
    MAX_CELLS,
    NOTHING_SAID,
    Cell,
    Grid,
    Row,
    as_text,
    has_number,
    header_of,
    listed,
    padded,
)
from gdsearch.formats.tables.units import is_unit, repeats_unit
from gdsearch.formats.tables.words import UNSAID


@dataclass(frozen=True)
class Table:
    kind: str
    grid: Grid
    line: int  # Of the header.
    lines: Sequence[int]  # Of the rows.
    cells: Sequence[Sequence[Cell]]  # Column by column, as the headings count them.
    columns: Mapping[str, Heading]  # By role.
    unused: Sequence[Heading] = ()
    merged: Sequence[tuple[str, Heading]] = ()  # Headings whose cells went into another column, each with its role.
    remarks: tuple[str, ...] = ()
    totals: Sequence[int] = ()  # The lines that held totals, which are left out.
    is_matrix: bool = False
    scales: Mapping[str, Floats] = field(default_factory=dict)  # By role: what brings each cell to its heading's unit.

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __getitem__(self, role: str) -> Sequence[Cell]:
        """The column's cells, which are all empty if the table lacks it."""
        return self.cells[self.columns[role].at] if role in self.columns else [""] * len(self)

    @property
    def name(self) -> str:
        """What flags call it."""
        return self.grid.layer or self.kind

    @property
    def place(self) -> Place:
        return Place(self.grid.where, None if self.grid.layer else self.line)

    @property
    def unknown(self) -> list[Heading]:
        """The unused columns of which the user has said nothing."""
        return [heading for heading in self.unused if not heading.said]

    def place_of(self, row: int) -> Place:
        return self.grid.place(self.lines[row])

    def texts(self, role: str) -> Sequence[str]:
        return as_texts(self[role])

    def texts_under(self, heading: Heading) -> Sequence[str]:
        return as_texts(self.cells[heading.at])

    def ends(self) -> Iterator[tuple[str, str]]:
        return zip(self.texts("source"), self.texts("target"), strict=True)

    def has_any(self, *roles: str) -> bool:
        return any(role in self.columns for role in roles)

    @property
    def numeric_roles(self) -> list[str]:
        return [role for role in self.columns if is_numeric(self.kind, role)]

    @property
    def possible_roles(self) -> list[str]:
        return roles_of(self.kind, bool(self.grid.layer))

    def row(self, row: int) -> list[Cell]:
        return [column[row] for column in self.cells]

    def label(self, role: str) -> str:
        """The column, for a message."""
        heading = self.columns[role].text
        return f"{shown(heading)} of the {self.name}" if heading else f"--set {self.name}.{role}"

    def flag(self, role: str, heading: Heading) -> str:
        """What makes the heading this column."""
        return f"--column {quote(f'{self.name}.{role}={heading.text}')}"

    def ignoring(self, heading: Heading) -> str:
        return f"--ignore {quote(f'{self.name}.{heading.text}')}"

    def missing(self, role: str, remedy: str) -> InputError:
        unknown = [heading.text for heading in self.unknown if heading.text]
        if self.grid.layer:  # Its many attributes are meant for something else, so a guess would mislead.
            has = f"Its other attributes are {listed(unknown)}. " if unknown else ""
            return self.place.error(
                f"nothing gives the {role} of the {self.name}",
                f"{has}Name the attribute with --column {self.name}.{role}=HEADING, or give all the same with "
                f"--set {self.name}.{role}=VALUE{'; or add a price list, modules.csv' if self.kind == 'links' else ''}",
            )
        hint = suggestion(role, unknown).replace("Did you mean", "Is it")
        if unknown and not hint:
            hint = f"The header has {listed(unknown)}, which {'are' if unknown[1:] else 'is'} not understood. "
        naming = f"; --column {self.name}.{role}=HEADING names another heading" if unknown else ""
        return self.place.error(f"the column {role} is missing", hint + remedy + naming)

    def without_rows(self, rows: Collection[int]) -> "Table":
        if not rows:
            return self
        kept = [row not in rows for row in range(len(self))]
        cells = [list(compress(column, kept)) for column in self.cells]
        return replace(self, lines=list(compress(self.lines, kept)), cells=cells)

    def without_totals(self, rows: Collection[int]) -> "Table":
        return replace(self.without_rows(rows), totals=[self.lines[row] for row in sorted(rows)])

    def with_role(self, role: str, heading: Heading) -> "Table":
        """With this column, which may have been unused or have had another role, in this role."""
        columns = {name: own for name, own in self.columns.items() if own.at != heading.at}
        unused = [own for own in self.unused if own.at != heading.at]
        return replace(self, columns=columns | {role: heading}, unused=unused)

    def with_unit(self, role: str, unit: str) -> "Table":
        return self.with_role(role, replace(self.columns[role], unit=unit))

    def without_role(self, role: str, why: str = "", quietly: bool = False) -> "Table":
        columns = dict(self.columns)
        heading = replace(columns.pop(role), remark=why, said=quietly)
        return replace(self, columns=columns, unused=[*self.unused, heading])

    def with_cells(self, role: str, cells: Sequence[Cell], remark: str = "") -> "Table":
        """With other cells in this column, which is added if the table lacks it."""
        heading = self.columns.get(role, Heading(len(self.cells), "", plain(role), said=True))
        every = [*self.cells[: heading.at], cells, *self.cells[heading.at + 1 :]]
        return replace(self, cells=every, columns={**self.columns, role: heading}).with_remark(role, remark)

    def with_remark(self, role: str, remark: str) -> "Table":
        heading = self.columns[role]
        return self.with_role(role, replace(heading, remark="; ".join(filter(None, (heading.remark, remark)))))

    def merging(self, role: str, headings: Sequence[Heading]) -> "Table":
        """Records that these unused columns are part of this role."""
        taken = {heading.at for heading in headings}
        unused = [heading for heading in self.unused if heading.at not in taken]
        return replace(self, unused=unused, merged=[*self.merged, *((role, heading) for heading in headings)])


def as_texts(cells: Sequence[Cell]) -> Sequence[str]:
    return list(cast(Sequence[str], cells) if set(map(type, cells)) <= {str} else map(as_text, cells))


def find_table(grid: Grid, kind: str, said: Said = NOTHING_SAID, one_end_will_do: bool = False) -> Table:
    """With `one_end_will_do`, demands need not have both a source and a target."""
    required = ", ".join(COLUMNS[kind].required)
    if not grid.rows:
        raise Place(grid.where).error("it is empty", f"Give a header with {required}, and the rows below it")
    at, found = header_of(grid, kind, said)
    line, header = grid.rows[at]
    rows = [row for row in grid.rows[at + 1 :] if grid.layer or row[1] != header]
    cells = _transposed(grid, len(header), rows)
    headings = as_texts(padded(header[: len(cells)], len(cells)))
    columns = {role: candidates[0] for role, candidates in found.items()}
    table = Table(kind, grid, line, [row[0] for row in rows], cells, columns, _unused(headings, cells, columns, said))
    _require_said(table, headings, said)
    table = _with_stand_ins(table, said, one_end_will_do)
    if missing := _lacking(table, said, one_end_will_do):
        raise table.missing(missing[0], f"The header of the {table.name} table needs: {required}")
    for role, candidates in found.items():
        if len(candidates) > 1 and kind != "risks":  # A risk's links may stand in several columns.
            first, second = candidates[:2]
            cause = f"both {shown(first.text)} and {shown(second.text)} could be the column {role}"
            choosing = f", or choose with {table.flag(role, first)}" if first.text != second.text else ""
            raise table.place.error(cause, f"Rename or remove one of them{choosing}")
    if grid.delimiter and kind != "risks" and len(cells) > len(header):
        _refuse_long_rows(grid, len(header), rows)
    return with_values(_with_row_of_units(table), said)


def with_values(table: Table, said: Said) -> Table:
    """With the values of --set in the cells that are empty."""
    for role, text in said.values.items():
        # A number is given as programs write it, whatever the decimal mark of the file.
        value: Cell = float(text) if is_numeric(table.kind, role) and PLAIN_NUMBER.fullmatch(text) else text
        is_name = not is_numeric(table.kind, role) and role not in SWITCHES
        blanks = {cell for cell in set(table[role]) if as_text(cell).casefold() in ("", *(() if is_name else UNSAID))}
        empty = sum(cell in blanks for cell in table[role])
        if not empty and len(table) and role in table:
            notify(
                f"{table.grid.where}: --set {table.name}.{role} changes nothing, since every row has its own value. "
                f"To replace them all, add {table.ignoring(table.columns[role])}."
            )
        cells = [value if cell in blanks else cell for cell in table[role]]
        table = table.with_cells(role, cells, f"set to {text} in {empty:,} of {len(table):,} rows")
    return table


def require_roles(name: str, known: Sequence[str], said: Said) -> None:
    for role in (*said.headings, *said.values):
        if role not in known:
            raise unknown_name(f"column of the {name} called", role, known)


def _transposed(grid: Grid, width: int, rows: Sequence[Row]) -> list[Sequence[Cell]]:
    cells = [row[1] for row in rows]
    widest = max(map(len, cells), default=0)
    if widest > MOST_COLUMNS:
        cells = [row[:MOST_COLUMNS] for row in cells]
    width = min(max(width, widest), MOST_COLUMNS)
    if width * len(rows) > 3 * MAX_CELLS:
        raise Place(grid.where).error(
            f"its {len(rows):,} rows have up to {width:,} columns", "Remove what is not part of the table"
        )
    columns: list[Sequence[Cell]] = list(zip_longest(*cells, fillvalue=""))
    return columns + [[""] * len(rows)] * (width - len(columns))


def _unused(
    headings: Sequence[str], cells: Sequence[Sequence[Cell]], columns: Mapping[str, Heading], said: Said
) -> list[Heading]:
    taken = {heading.at for heading in columns.values()}
    ignored = {at for heading in said.ignored for at in positions_of(heading, headings)}
    return [
        Heading(at, text, plain(text), unit_in(text), at in ignored, "left out by --ignore" if at in ignored else "")
        for at, text in enumerate(headings)
        if at not in taken and (text or cells[at].count("") < len(cells[at]))
    ]


def _require_said(table: Table, headings: Sequence[str], said: Said) -> None:
    require_roles(table.name, table.possible_roles, said)
    named = [text for text in headings if text]
    for flag, given in (("--column", said.headings.values()), ("--ignore", said.ignored)):
        for heading in given:
            if not positions_of(heading, headings):
                raise table.place.error(
                    f"{flag} names the heading {shown(heading)}, which the {table.name} table does not have",
                    f"{suggestion(heading, named)}Its headings are {listed(named)}",
                )


def _lacking(table: Table, said: Said, one_end_will_do: bool) -> list[str]:
    has = {*table.columns, *said.values}
    if table.grid.layer:
        has |= {*ENDS, "node"}
    if table.kind == "modules":  # What it needs depends on the medium.
        has.add("capacity")
    if one_end_will_do and not has.isdisjoint(ENDS):
        has.update(ENDS)
    return lacking(table.kind, has)


def _with_stand_ins(table: Table, said: Said, one_end_will_do: bool) -> Table:
    if table.grid.layer:
        return table
    if table.kind == "sites" and "node" not in table and "id" in table:  # A site may have its node's name.
        node = replace(table.columns["id"], at=len(table.cells))
        return replace(table, cells=[*table.cells, table["id"]], columns={**table.columns, "node": node})
    for role, words in COLUMNS[table.kind].stand_ins.items():
        candidates = [heading for heading in table.unknown if _word_before_unit(heading) in words.split()]
        is_wanted = role in _lacking(table, said, one_end_will_do) and (one_end_will_do or role not in ENDS)
        if is_wanted and len(candidates) == 1:
            table = table.with_role(role, replace(candidates[0], word=_word_before_unit(candidates[0])))
    return table


def _word_before_unit(heading: Heading) -> str:
    return heading.word.removesuffix(plain(heading.unit))


def _refuse_long_rows(grid: Grid, width: int, rows: Sequence[Row]) -> None:
    for line, cells in rows:
        if any(cell != "" for cell in cells[width:]):
            raise grid.place(line).error(
                f"the row has {len(cells)} cells but the header has {width}",
                f"Put quotes around any cell that holds a {shown(grid.delimiter)}",
            )


def _with_row_of_units(table: Table) -> Table:
    """Units may stand under the header, in a row of their own."""
    if not len(table) or table.grid.layer:
        return table
    cells = {role: as_text(table[role][0]) for role in table.columns}
    units = {
        role: text.strip("()[]") for role, text in cells.items() if text not in (table.columns[role].text, "-", "")
    }
    only_words = all(is_numeric(table.kind, role) and not has_number([text]) for role, text in units.items())
    lacks_names = (bool(units) or "-" in cells.values()) and table.has_any(*ENDS, "id", "node")
    if not only_words or not (lacks_names or any(map(is_unit, units.values()))):
        return table
    columns = dict(table.columns)
    for role, unit in units.items():
        stated = columns[role].unit
        if not is_unit(stated):
            columns[role] = replace(columns[role], unit=unit)
        elif not repeats_unit(unit, stated):
            cause = f"{role} is in {shown(unit)} here, but in {shown(stated)} by its heading"
            raise table.place_of(0).error(cause, "Remove one of the two")
    return replace(table.without_rows({0}), columns=columns)
