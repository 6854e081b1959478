"""Which column holds the names by which other tables refer to a table's rows."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from gdsearch.errors import notify, shown
from gdsearch.formats.fields import clean_name
from gdsearch.formats.tables.columns import Heading
from gdsearch.formats.tables.names import Ids, split_links
from gdsearch.formats.tables.table import Table

# An id under one of these headings may be a label, such as a product's name, that many rows share.
LABELS = ("commodity", "commodityid", "link", "edge", "arc")
NUMBERING = re.compile(r"(link|row|edge)?(|index|idx|no|nr|num|number)|unnamed0|level0")
FRAME_INDEX = "(index)"  # The heading that a DataFrame's index gets.
MOST_TRIED = 1000  # So many references show which column they mean.


def is_index(table: Table, heading: Heading) -> bool:
    """Whether the column only numbers the rows, as pandas writes it."""
    is_unnamed = heading.text in ("", "Unnamed: 0", "index") and heading.at == 0
    texts = table.texts_under(heading) if is_unnamed else ()
    return heading.text == FRAME_INDEX or (is_unnamed and all(text.isdigit() for text in texts))


def with_ids(table: Table, references: Iterable[str]) -> Table:
    """With an id in each row, and a column of other names if the references use those."""
    if table.is_matrix:
        return table.with_cells("id", _cell_numbers(table))
    table = _without_label(table)
    # A feature goes by the number that a map program shows for it.
    positions = [str(row) for row in (table.lines if table.grid.layer else range(1, len(table) + 1))]
    ids = [name or position for name, position in zip(table.texts("id"), positions, strict=True)]
    tried = list(dict.fromkeys(filter(None, references)))[:MOST_TRIED]
    heading = _referred_to(table, ids, tried) if tried and table.unknown else None
    if heading is None:
        return table.with_cells("id", ids)
    if "id" in table:
        remark = "other tables refer to the rows by it"
        return table.with_cells("id", ids).with_role("alias", replace(heading, remark=remark))
    return table.with_role("id", heading)


def _cell_numbers(matrix: Table) -> list[str]:
    """Row by row, without the diagonal. A pair of nodes has one number in all scenarios."""
    numbers: dict[tuple[str, str], str] = {}
    pairs = matrix.ends()
    return [numbers.setdefault(pair, str(len(numbers) + 1)) if pair[0] != pair[1] else "0" for pair in pairs]


def _without_label(table: Table) -> Table:
    heading = table.columns.get("id")
    if heading is None or heading.word not in LABELS:
        return table
    names = (clean_name(name) or str(row) for row, name in enumerate(table.texts("id"), 1))
    counts = Counter(zip(names, table.texts("scenario"), strict=True))
    repeated = next((name for (name, _), count in counts.items() if count > 1), None)
    if repeated is None:
        return table
    notify(
        f"{table.grid.where}: {shown(repeated)} repeats under {shown(heading.text)}, so that column is taken as a "
        "label. Each row stands alone, with its position as its id."
    )
    return table.without_role("id", "a label that repeats", quietly=True)


def _referred_to(table: Table, ids: Sequence[str], references: Sequence[str]) -> Heading | None:
    """The unused column that explains the references better than the ids do."""
    by_ids = _n_found(ids, references)
    best, most = None, by_ids
    for heading in table.unknown:
        names = table.texts_under(heading)
        is_named_or_first = heading.text or heading.at == 0
        numbers_rows = "id" not in table and is_named_or_first and NUMBERING.fullmatch(heading.word)
        is_numbers = all(name.replace(".", "", 1).isdigit() for name in names)
        is_other_number = is_numbers and not numbers_rows and not re.search("id$|code|name|ref|key", heading.word)
        if "" in names or len(set(names)) < len(names) or names == ids or is_other_number:
            continue
        found = _n_found(names, references)
        if found > most:
            best, most = heading, found
        elif found == by_ids > 0 and numbers_rows and best is None and _prefers_numbering(table, heading):
            best = heading
    return best


def _n_found(names: Collection[str], references: Sequence[str]) -> int:
    ids = Ids(map(clean_name, names))
    return sum(text in ids or all(part in ids for part in split_links(text, ids)) for text in references)


def _prefers_numbering(table: Table, heading: Heading) -> bool:
    """The references fit both this column and the rows' positions. A file shows the first, a DataFrame need not."""
    if heading.text == FRAME_INDEX:
        notify(
            f"{table.grid.where}: other tables' numbers for the {table.kind} are taken as positions from 1, and not "
            "as the index."
        )
        return False
    column = f"the column {shown(heading.text)}" if heading.text else "the first column"
    notify(f"{table.grid.where}: other tables' numbers for the {table.kind} are taken as those in {column}.")
    return True
