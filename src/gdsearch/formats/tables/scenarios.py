"""The scenarios: which there are, what they weigh, and the demands that come as one sheet for each."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from gdsearch.errors import notify, shown
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.fields import Place
from gdsearch.formats.tables.names import Ids, first_rows, look_alikes, near_names, one_spelling, spelling_key
from gdsearch.formats.tables.rows import Rows
from gdsearch.formats.tables.words import DASHES

EVERY_SCENARIO = ("", "*", "all", *DASHES)


def demand_tables(rows: Mapping[str, Rows]) -> list[Rows]:
    """Those of every sheet, each row with its id. The key of a scenario's own sheet is as in demands.winter."""
    tables = [rows["demands"]] if "demands" in rows else []
    unnamed = [table.only_active() for table in tables if not table.heading("id") and table.noun == "line"]
    for table in unnamed:
        _require_ids_of_customers(table)
    always = {ends for table in unnamed for ends in table.ends()}
    taken = {name for table in tables for name in table.ids}
    numbers: dict[tuple[tuple[str, str], int], str] = {}
    fresh = (name for name in map(str, range(1, 2**31)) if name not in taken)
    for key, table in rows.items():
        kind, _, scenario = key.partition(".")
        if kind != "demands" or not scenario:
            continue
        # Without ids, the rows of different sheets that have the same ends are one demand.
        seen: Counter[tuple[str, str]] = Counter()
        ids = table.names("id")
        for row, ends in enumerate(table.ends()):
            seen[ends] += 1
            if table.is_matrix and ends[0] == ends[1]:
                continue
            if ends in always and not table.heading("id"):
                raise table.place(row).error(
                    f"{tables[0].where} has a row with the same ends, which this one could add to or replace",
                    "Rows there are in every scenario; give them a column id to have both, or move them to each sheet",
                )
            demand = (ends, seen[ends])
            if not ids[row] and demand not in numbers:
                numbers[demand] = next(fresh)
            ids[row] = ids[row] or numbers[demand]
        tables.append(table.with_columns(id=ids, scenario=[own or scenario for own in table.names("scenario")]))
    return tables


def add_scenarios(builder: NetworkBuilder, listed: Rows | None, demands: Sequence[Rows]) -> list[Rows]:
    """Gives the demands with one scenario or none in each row, spelled as the builder knows it."""
    demands = [_one_a_row(table, set(listed.names("scenario")) if listed else set()) for table in demands]
    named: dict[str, Place] = {}  # Where each is first named.
    for table in demands:
        for name, row in first_rows(table.columns.get("scenario", ())).items():
            named.setdefault(name, table.place(row))
    named.pop("", None)
    if listed is None:
        meant = one_spelling(named, "scenario", demands[0].where if demands else "")
        distinct = list(dict.fromkeys(meant.values()))
        for one, other in chain(look_alikes(distinct), near_names(distinct, distinct)):
            raise named[other].error(
                f"{shown(one)} and {shown(other)} could be one scenario or two",
                "Spell them alike, or list both in a scenarios table",
            )
        for name in distinct:
            builder.add_scenario(named[name], name)
        return _respelled(demands, meant)
    listed.require_filled("scenario")
    if listed.given("weight").any():
        listed.require_filled("weight", listed.active)
    known = Ids(listed.names("scenario"))
    spelled = {spelling_key(name): name for name in known}
    meant = {name: known[name] if name in known else spelled.get(spelling_key(name), name) for name in named}
    active = listed.only_active()
    for place, own in zip(active.places(), active.records(scenario="", weight=1.0), strict=True):
        builder.add_scenario(place, own["scenario"], own["weight"])
    idle = set(known) - set(active.names("scenario"))
    if unused := [name for name in active.names("scenario") if name not in meant.values()]:
        notify(f"{listed.where}: no demand names the scenario {shown(unused[0])}, so it has only those that name none.")
    return [table.take(~np.isin(table.columns["scenario"], list(idle))) for table in _respelled(demands, meant)]


def _respelled(demands: Sequence[Rows], meant: Mapping[str, str]) -> list[Rows]:
    return [table.with_columns(scenario=[meant.get(name, "") for name in table.names("scenario")]) for table in demands]


def _require_ids_of_customers(demands: Rows) -> None:
    """Only an id makes one demand of a customer's rows, with one revenue."""
    first: dict[tuple[str, ...], str] = {}
    ends = list(demands.ends())
    scenarios = demands.names("scenario")
    for row in np.flatnonzero(demands.given("revenue")).tolist():
        if first.setdefault(ends[row], scenarios[row]) != scenarios[row]:
            raise demands.place(row).error(
                "a row of another scenario has the same ends, so this could be the same customer or a second revenue",
                "Add a column id, and give the rows of one customer the same id",
            )


def _refuse_names_written_once(demands: Rows) -> None:
    """At the head of their rows. Then each scenario is in one row, and an empty cell follows it."""
    names = demands.names("scenario")
    heads = [row for row, name in enumerate(names) if name]
    are_distinct = len({names[row] for row in heads}) == len(heads) > 1
    if demands.noun == "line" and are_distinct and names[0] and all(names[row + 1 : row + 2] == [""] for row in heads):
        raise demands.place(1).error(
            f"the row names no scenario, so it could be in all, or only in {shown(names[0])} above it",
            "Write the scenario in each of its rows, or * for all",
        )


def _one_a_row(demands: Rows, listed: set[str]) -> Rows:
    """A cell may name several scenarios, with a ; between them."""
    if not demands.has("scenario"):
        return demands
    _refuse_names_written_once(demands)
    entries = [
        (row, "" if name.casefold() in EVERY_SCENARIO and name not in listed else name)
        for row, text in enumerate(demands.names("scenario"))
        for name in ([text] if text in listed else [part.strip() for part in text.strip(";").split(";")])
    ]
    rows = np.array([row for row, _ in entries], dtype=np.int64)
    return demands.take(rows).with_columns(scenario=[name for _, name in entries])
