"""The rows of the links table for a map's graph: each link takes its terms from its street."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import shown
from gdsearch.formats.maps.graph import Graph
from gdsearch.formats.maps.lines import TOUCH, Lines
from gdsearch.formats.tables.rows import Rows

PRICES = ("fixed_cost", "cost_per_length", "unit_cost", "unit_cost_per_length")
# What is true of a street, but not of a new line that joins it.
STREET_ONLY = ("existing_capacity", "required", "directed")


def require_prices(streets: Rows, has_modules: bool) -> None:
    """A street that has no price would be free. With a price list, that may hold for all, but not just for some."""
    if has_modules and not (streets.given("fixed_cost") | streets.given("cost_per_length")).any():
        return
    priced = streets.given("fixed_cost") | streets.given("cost_per_length") | (streets.numbers("existing_capacity") > 0)
    if not priced.all():
        others = f", nor have {np.count_nonzero(~priced) - 1:,} more" if np.count_nonzero(~priced) > 1 else ""
        remedy = "Fill it in, or give those without one a price, as in --set streets.cost_per_length=500"
        raise streets.first(~priced).error(f"the street has no price{others}", remedy)


def terms_of(rows: Rows) -> list[tuple[str, ...]]:
    """All that is read of each row but its id, in a form that can be compared."""
    columns = [map(str, column.tolist()) for role, column in rows.columns.items() if role != "id"]
    return list(zip(*columns, strict=True)) or [()] * len(rows)


def repeated(lines: Lines, streets: Rows, one_way: Bools) -> Bools:
    """The lines that an earlier one repeats, with the same points and the same terms."""
    terms = terms_of(streets)
    grid_points = np.round(lines.points / TOUCH).astype(np.int64)
    seen = set()
    is_repeat = np.zeros(len(lines), dtype=bool)
    for line, points in enumerate(np.split(grid_points, lines.start[1:-1])):
        street = lines.street[line]
        course = points.tobytes() if one_way[street] else min(points.tobytes(), points[::-1].tobytes())
        key = (course, terms[street], bool(lines.elevated[line]))
        is_repeat[line] = key in seen
        seen.add(key)
    return is_repeat


def link_rows(
    graph: Graph, streets: Rows, length: Floats, service_names: Sequence[str], service_rate: Floats, has_modules: bool
) -> Rows:
    """`service_names` and `service_rate`, a price a metre or NaN, are given for each terminal."""
    streets.require_amounts(*PRICES)  # Before they are shared, so that a message has the user's number.
    rows = streets.take(graph.street)
    is_service = graph.is_service
    street_length = np.bincount(graph.street[~is_service], length[~is_service], len(streets))
    share = length / np.maximum(street_length[graph.street], TOUCH)
    columns = {role: rows.numbers(role) * share for role in ("fixed_cost", "unit_cost") if rows.has(role)}
    columns |= {role: np.where(is_service, np.nan, rows.numbers(role)) for role in STREET_ONLY if rows.has(role)}

    own_rate = np.where(is_service, service_rate[graph.terminal], np.nan)
    has_own_rate = ~np.isnan(own_rate)
    rate = np.where(has_own_rate, own_rate, rows.numbers("cost_per_length"))
    fixed = np.where(has_own_rate, np.nan, columns.get("fixed_cost", np.nan))
    unpriced = np.isnan(rate) & np.isnan(fixed)
    only_exists = columns.get("existing_capacity", np.zeros(len(rows))) > 0
    columns |= {"cost_per_length": rate, "fixed_cost": np.where(unpriced & ~only_exists, 0.0, fixed)}

    if rows.has("drop_per_length"):  # It is the drop at the street's capacity.
        has_capacity = ~is_service | (has_modules & (rows.numbers("capacity") > 0))
        columns["drop_per_length"] = np.where(has_capacity, rows.numbers("drop_per_length"), np.nan)
    if has_modules and rows.has("max_modules"):  # A street may be full, but a service line is still to be laid.
        most = rows.numbers("max_modules")
        columns["max_modules"] = np.where(is_service & (most == 0), np.nan, most)
    if not has_modules:
        if rows.has("capacity"):
            columns["capacity"] = np.where(is_service, np.inf, rows.numbers("capacity"))
        if (is_free := is_service & unpriced).any():
            name = service_names[graph.terminal[is_free.argmax()]]
            raise rows.first(is_free).error(
                f"the street exists and has no price, so the service line {shown(name)} that joins it has none",
                f"Add --set {name.split()[1]}s.cost_per_length=PRICE, which is 0 if such lines exist too",
            )

    street_ids = np.array(rows.names("id"), dtype=object)
    risks = {"risks": np.where(is_service, "", rows.names("risks"))} if rows.has("risks") else {}
    return rows.with_columns(
        **columns,
        **risks,
        id=_link_ids(street_ids.tolist(), graph.terminal, service_names),
        length=length,
        feature=np.where(is_service, "", street_ids),
        priced_as=street_ids,
        share=share,
    )


def with_idle_streets(links: Rows, ids: Sequence[str]) -> Rows:
    """With a row that is not active for each of these streets, so that a price list or a risk may still name it."""
    rows = links.take(np.append(np.arange(len(links)), np.zeros(len(ids), dtype=np.int64)))
    names = {role: [*links.names(role), *ids] for role in ("feature", "priced_as")}
    active = (np.arange(len(rows)) < len(links)).astype(np.float64)
    return rows.with_columns(**names, id=_distinct([*links.ids, *ids]), active=active)


def _link_ids(street_ids: Sequence[str], terminal: Ints, service_names: Sequence[str]) -> list[str]:
    """A street in one piece keeps its id. The pieces of street 12 are 12#1, 12#2 and so on."""
    n_pieces = Counter(name for name, served in zip(street_ids, terminal.tolist(), strict=True) if served < 0)
    so_far: Counter[str] = Counter()
    ids = []
    for name, served in zip(street_ids, terminal.tolist(), strict=True):
        if served >= 0:
            ids.append(service_names[served])
            continue
        so_far[name] += 1
        ids.append(f"{name}#{so_far[name]}" if n_pieces[name] > 1 else name)
    return _distinct(ids)


def _distinct(names: Iterable[str]) -> list[str]:
    """A street's own id may be one that we gave to a piece of another."""
    taken: dict[str, None] = {}
    for name in names:
        while name in taken:
            name += "'"
        taken[name] = None
    return list(taken)
