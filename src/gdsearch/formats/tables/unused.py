"""The guard on columns that are not read, whether of a table, a layer, a graph or a DataFrame.

One that holds a price, a capacity, a risk, a unit or a rule could change the answer, and is refused until the user says
what it is. The others get one note.
"""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from gdsearch.errors import notify, shown
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.cell_units import has_quantities, is_unit_of, split_quantity
from gdsearch.formats.tables.columns import (
    COLUMNS,
    MEDIA_COLUMNS,
    NEED_LENGTHS,
    SWITCHES,
    TREE_LIMITS,
    Heading,
    demand_keys,
    is_numeric,
    plain,
)
from gdsearch.formats.tables.grid import MOST_NAMED, listed
from gdsearch.formats.tables.identities import is_index
from gdsearch.formats.tables.numbers import parse
from gdsearch.formats.tables.risk_columns import forms_groups
from gdsearch.formats.tables.rows import Rows
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.units import is_unit, parse_length, parse_price, split_rate
from gdsearch.formats.tables.words import NO, NOT_GIVEN, NOTHING, OWN_ANSWERS, UNLIMITED, YES

PRICE = r"cost|pric(e|ing)|capex|opex|invest|expen[sd]|kosten|preis|prix|co[uû]t\b|precio|prezz|custo\b"
FEE = r"tariff|charge|\b(fees?|rent(al)?|lease|tolls?)\b"  # On a map, these are what drivers and tenants pay.
WORKS = r"\bdig|excavat|civil|install|construct|trenching|tiefbau|^rate$|\bper (km|m|mile|metre|meter)$"
REVENUE = r"revenue|profit|penalty|prize|erl[oö]s|umsatz"
CAPACITY = r"[ck]apa[csz]|\bcap\b|bandw|bandbr|throughput|bitrate"
LIMIT = r"\brat(ing|ed)|limit|max|upper|ampac|output|power|leistung|\b(size|nom(inal)?)\b"
AT_MOST = r"\b(max|limit|allow|permi)"
# What a demand or a node may be limited in, by the column that would say so.
LIMITED = {
    "max_length": r"length|dist|reach|radius",
    "max_drop": r"drop|(pressure|head) ?loss|\bdp\b",
    "max_hops": r"\bhops?\b",
    "max_links": r"links|connections|feeders|branches|ports|degree",
    "": r"delay|laten",
}
MINIMUM = r"\bmin(imum)? ?(output|load|supply|production|flow|use|utili)"
AMOUNT = r"demand|amount|load|peak|consum|traffic|volume|quantit|bedarf|menge"
AMOUNTS = rf"{AMOUNT}|{CAPACITY}|^20\d\d$"  # A year heads a forecast.
BALANCE = r"supply|balance|production|generation"
LENGTH = r"(?<!wave)length|l(ä|ae)nge|longueur|\b(len|dist(ance)?|km|met(re|er)s|miles)\b"
RISK = r"risk|srlg|\b(sub)?ducts?\b|conduit|trench"
PASSAGE = r"bridge|tunnel|corridor|crossing|hazard|\bshared?\b"  # On a map, these are kinds of street.
SWITCH = (
    r"activ|aktiv|enable|disable|status|avail|allow|permit|forbid|feasible|clude|optional|mandatory|required|protect|exist"
    r"|\b(use|used|usable|open|closed|built|must|skip|ignore|deleted?|removed?|selected|valid|in ?service)\b"
)
DIRECTION = r"direct|richtung|ways?\b|duplex|revers"
UNIT = r"\b(units?|uom|currency|einheit|unité|unidad)\b"
PERIOD = r"^(year|period|season|month|hour|case)$"
# Numbers under these headings are neither prices nor capacities.
OTHER_NUMBERS = (
    r"year|date|time|days|weeks|months|depth|width|height|weight|length|dist|speed|axle|stay|loss|atten|delay|laten"
    r"|spd|grade|slope|incline"
    r"|fail|cuts|popul|elevat|prior|phase|volt|temp|phone|osm|\b(\w?id|no|nr|number|index|key|code|zip|[xyz]|lat|lon)\b"
)
LABEL = r"\b(cent(re|er)|ctr|code|id|class|category|zone|date)\W*$"  # As in cost centre, but not in zone cost.
PROPERTY = r"\b(house|land|property|sale|purchase) price"
NOT_A_GROUP = r"type|kind|class|level|score|rating|owner|length|depth|width|size|status|count|prob|material"
MISSPELT_FROM = 0.8  # The share of letters in common. Less would take more unrelated headings for slips.
SAME_WITHIN = 0.005  # A total may have been rounded.
SAMPLE = 1000


class Suspicion(NamedTuple):
    what: str  # As in 'It looks like a price'.
    role: str  # The column that it may be.
    remedy: str = ""  # Where the table can have no such column.


EXISTS = Suspicion(
    "a mark for what exists", "", "Give what exists as the links' existing_capacity, or with a fixed_cost of 0"
)


@dataclass(frozen=True)
class _Unread:
    table: Table
    heading: Heading
    tables: Mapping[str, Table]
    options: ReadOptions

    @cached_property
    def cells(self) -> list[str]:
        return list(self.table.texts_under(self.heading))

    @cached_property
    def texts(self) -> list[str]:
        """A sample of the different things that the cells say."""
        distinct = [text for text in dict.fromkeys(self.cells) if text.casefold() not in ("", *NOT_GIVEN, *NOTHING)]
        return distinct[:SAMPLE]

    @cached_property
    def entries(self) -> set[str]:
        return {re.sub(r"[\s_-]", "", text.casefold()) for text in self.texts}

    @cached_property
    def has_numbers(self) -> bool:
        """Whether most entries are numbers, with or without a unit, and not all are 0."""
        bare = map(_without_unit, self.texts)
        numbers = [1 if text.casefold() in UNLIMITED else parse(text, ".") or parse(text, ",") for text in bare]
        return any(numbers) and 2 * numbers.count(None) <= len(numbers)

    @property
    def has_answers(self) -> bool:
        return bool(self.entries) and self.entries <= {*YES, *NO}

    @property
    def is_attribute(self) -> bool:
        """Layers and graphs carry much that is meant for something else, so only plain signs count there."""
        return self.table.grid.has_attributes

    @property
    def is_label(self) -> bool:
        is_year = self.is_called(r"year") and all(re.fullmatch(r"(19|20)\d\d", text) for text in self.texts)
        return self.is_called(LABEL) or (is_year and not self.is_called(r"(/|\bper) ?year|yearly"))

    def is_called(self, pattern: str) -> bool:
        words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_.:-]", " ", self.heading.text[:200]).casefold()
        return bool(re.search(pattern, words))

    def is_in(self, family: str) -> bool:
        """Whether its heading, or for a table its cells, state a unit of money or of flow."""
        in_cells = () if self.is_attribute else (parts[1] for parts in map(split_quantity, self.texts) if parts)
        units = [split_rate(unit)[0] for unit in (self.heading.unit, self.heading.text, *in_cells) if unit]
        return any(is_unit(unit, "money") if family == "money" else is_unit_of(family, unit) for unit in units)


def _without_unit(text: str) -> str:
    number, unit = split_quantity(text) or (text, "")
    return number if unit and (is_unit_of("money", unit) or is_unit_of("flow", unit)) else text


def with_unused_settled(table: Table, rows: Rows, tables: Mapping[str, Table], options: ReadOptions) -> Table:
    """Gives each unused heading its remark, unless it is refused."""
    unused = []
    unknown = []
    suspects = []
    for heading in table.unused:
        column = _Unread(table, heading, tables, options)
        if heading.said:
            unused.append(heading)
        elif is_index(table, heading):
            unused.append(replace(heading, remark="it numbers the rows"))
        elif suspicion := _suspicion(column, rows):
            suspects.append((heading, suspicion))
        else:
            unused.append(replace(heading, remark="no heading that is known" if column.texts else "empty"))
            unknown.append(heading.text or f"number {heading.at + 1}, which has no heading")
    if suspects:
        causes = (f"the column {shown(own.text)} would be left out, but looks like {why.what}" for own, why in suspects)
        remedies = (_remedy(table, *suspect) for suspect in suspects)
        raise table.place.error(", and ".join(islice(causes, MOST_NAMED)), ". ".join(islice(remedies, MOST_NAMED)))
    if unknown:
        naming = f" --column {table.name}.ROLE=HEADING reads one." if table.grid.layer else ""
        columns = "columns" if len(unknown) > 1 else "column"
        notify(f"{table.grid.where}: ignoring the unknown {columns} {listed(unknown)}.{naming}")
    return replace(table, unused=unused)


def is_misspelt(heading: Heading, role: str) -> bool:
    return difflib.SequenceMatcher(None, heading.word, plain(role)).ratio() >= MISSPELT_FROM


def _suspicion(column: _Unread, rows: Rows) -> Suspicion | None:
    is_tag = column.table.grid.layer == "streets" and ":" in column.heading.text  # As in parking:capacity.
    if is_tag or not column.texts:
        return None
    of_numbers = (_as_revenue, _as_price, _as_slip, _as_limit, _as_rival, _as_length, _as_capacity, _as_weight)
    of_any = (_as_risk, _as_unit, _as_direction, _as_level, _as_existing, _as_switch, _as_scenario)
    tests = (*of_numbers, *of_any) if column.has_numbers else of_any
    suspicion = next(filter(None, (test(column) for test in tests)), None)
    return None if suspicion and column.has_numbers and _repeats_what_is_read(column, rows) else suspicion


def _remedy(table: Table, heading: Heading, suspicion: Suspicion) -> str:
    if suspicion.role not in table.possible_roles:
        remedy = suspicion.remedy
    elif suspicion.role in table and (read := table.columns[suspicion.role].text):
        remedy = f"Merge it into {shown(read)}, or read it in place of that with {table.flag(suspicion.role, heading)}"
        remedy += f" {table.ignoring(table.columns[suspicion.role])}"
    else:
        remedy = f"If it is the {suspicion.role}, add {table.flag(suspicion.role, heading)}"
    return f"{remedy}; if it does not matter, add {table.ignoring(heading)}"


def _repeats_what_is_read(column: _Unread, rows: Rows) -> bool:
    """As a copy of a column does, or the total that a sheet works out from a price and a length."""
    by_length = rows.numbers("cost_per_length", 0.0) * rows.numbers("length", 0.0)
    totals = [by_length, by_length + rows.numbers("fixed_cost", 0.0)] if by_length.any() else []
    if any(column.cells == list(column.table.texts(role)) for role in column.table.columns if role != "id"):
        return len(column.texts) > 1  # One number may be alike by chance.
    readings = (np.array([parse(text, mark) for text in column.cells], dtype=float) for mark in ".,")
    return bool(totals) and any(np.allclose(own, total, rtol=SAME_WITHIN) for own in readings for total in totals)


def _as_revenue(column: _Unread) -> Suspicion | None:
    is_revenue = column.is_called(REVENUE) or (column.is_called("income") and not column.is_attribute)
    return Suspicion("a revenue", "revenue") if column.table.kind == "demands" and is_revenue else None


def _as_price(column: _Unread) -> Suspicion | None:
    table = column.table
    if table.kind in ("risks", "scenarios") or column.is_label or (table.grid.layer and column.is_called(PROPERTY)):
        return None
    is_price = column.is_called(PRICE) or (column.is_called(FEE) and not column.is_attribute)
    # A demand's money is mostly what it pays, and counts only once the user makes it the revenue.
    is_money = column.is_in("money") and table.kind != "demands"
    is_free = table.kind in ("links", "sites") and not table.has_any("fixed_cost", "cost_per_length")
    is_works = column.is_called(WORKS) and not column.is_called(f"{OTHER_NUMBERS}|{CAPACITY}")
    is_weight = table.kind == "links" and column.heading.word == "weight"  # As NetworkX calls a price.
    if not (is_price or is_money or (is_free and (is_works or is_weight))):
        return None
    rest, length = split_rate(column.heading.unit)
    of_flow = parse_price(rest)[1] or column.is_called(r"\b(unit|variable|marginal|flow)\b")
    if length and table.kind != "sites":
        role = "unit_cost_per_length" if of_flow and table.kind == "links" else "cost_per_length"
    elif table.kind in ("modules", "paths"):
        role = "cost"
    else:
        role = "unit_cost" if of_flow or column.is_called(r"\bper\b|/") else "fixed_cost"
    return Suspicion("a price", role, "Give it as a price of the links, modules or sites")


def _as_slip(column: _Unread) -> Suspicion | None:
    """A column that is misspelt, or that belongs in another table."""
    table = column.table
    options = column.options
    word = column.heading.word
    idle = (*(() if options.medium else MEDIA_COLUMNS), *(() if options.loss_price else ("loss_per_length",)))
    rules = {*TREE_LIMITS, *MEDIA_COLUMNS, "loss_per_length"}.difference(idle, table.columns)
    could_be_rule = len(word) > 1 and not (column.is_attribute and table.kind == "links")
    for kind, schema in COLUMNS.items():
        if could_be_rule and (role := schema.role_of(word)) in rules:
            return Suspicion(f"the {role} of the {kind}", role, f"Give it in the {kind} table")
    for role in table.possible_roles:
        is_open = role not in table and role not in idle and is_numeric(table.kind, role) and len(role) > 4
        if is_open and word != plain(role) and is_misspelt(column.heading, role):
            return Suspicion(f"a misspelling of {role}", role)
    if options.medium and table.kind == "demands" and column.is_called("pressure|voltage|drop"):
        role = "min_pressure" if options.medium == "water" else "max_drop"
        return None if role in table else Suspicion("a limit", role)
    if options.medium and table.kind == "links" and column.is_called(r"\b(dn|size)\b|existing (diam|curr)"):
        role = "current" if options.medium == "power" else "diameter"
        return None if role in table else Suspicion("the size of what exists", role)
    return None


def _as_limit(column: _Unread) -> Suspicion | None:
    kind = column.table.kind
    if kind == "sites" and column.is_called(MINIMUM):
        return Suspicion("a minimum", "", "A site can have no minimum")
    if kind not in ("demands", "nodes", "sites") or not column.is_called(f"{AT_MOST}|\\breach\\b"):
        return None
    role = next((role for role, words in LIMITED.items() if column.is_called(words)), None)
    owner = "nodes" if role == "max_links" else "demands"
    remedy = f"Give it as the {role} of the {owner}" if role else "Only a route's hops, length and drop can be limited"
    return None if role is None else Suspicion("a limit", role, remedy)


def _as_rival(column: _Unread) -> Suspicion | None:
    """A column under its own name has no rival, but one under a synonym may."""
    table = column.table
    schema = COLUMNS[column.table.kind]
    if table.kind == "nodes" and not demand_keys(column.tables) and column.is_called(f"{BALANCE}|{AMOUNT}"):
        return Suspicion("a supply or demand", "supply" if column.is_called(BALANCE) else "demand")
    role = schema.role_of(column.heading.word)
    if table.kind == "demands" and not role and (column.is_called(AMOUNTS) or column.is_in("flow")):
        role = "amount"
    read = table.columns.get(role)
    is_rival = read is not None and is_numeric(table.kind, role) and read.word != plain(role)
    return Suspicion(f"a second {role}", role) if is_rival and role not in ("x", "y") else None


def _as_length(column: _Unread) -> Suspicion | None:
    """Without it, the links would be taken as straight."""
    table = column.table
    unit = parse_length(column.heading.unit)
    is_needed = any(other.has_any(*NEED_LENGTHS) for other in column.tables.values()) or column.options.medium
    is_length = column.is_called(LENGTH) or (unit and unit.family == "length" and not column.is_called(OTHER_NUMBERS))
    lacks_one = table.kind == "links" and "length" not in table and not table.grid.layer
    return Suspicion("a length", "length") if lacks_one and is_needed and is_length else None


def _as_capacity(column: _Unread) -> Suspicion | None:
    table = column.table
    if table.kind not in ("links", "sites", "nodes", "modules"):
        return None
    if column.is_called(CAPACITY) and not column.is_label:
        role = "existing_capacity" if column.is_called("exist|install|current|spare") else "capacity"
        return Suspicion("a capacity", role, "Only links, modules and sites have a capacity")
    can_be_built = "modules" not in column.tables and table.has_any("fixed_cost", "cost_per_length")
    is_unlimited = "capacity" not in table and (table.kind == "sites" or (table.kind == "links" and can_be_built))
    could_be = not column.is_called(OTHER_NUMBERS) and (column.is_called(LIMIT) or not column.is_attribute)
    if is_unlimited and (could_be or column.is_in("flow")):
        return Suspicion(f"a capacity, without which the {table.name} have no limit", "capacity")
    return None


def _as_weight(column: _Unread) -> Suspicion | None:
    table = column.table
    is_probability = table.kind == "demands" and "scenario" in table and column.is_called("weight|probab|likel")
    is_only_number = table.kind == "scenarios" and "weight" not in table and not column.is_label
    if is_only_number or (is_probability and "scenarios" not in column.tables):
        return Suspicion("the scenarios' weight", "weight", "Give the weights in a table called scenarios")
    return None


def _as_risk(column: _Unread) -> Suspicion | None:
    is_risk = column.is_called(RISK) or (column.is_called(PASSAGE) and not column.is_attribute)
    if column.options.protects and column.table.kind == "links" and is_risk and not column.is_called(NOT_A_GROUP):
        return Suspicion("a risk that links share", "risks") if forms_groups(column.cells) else None
    return None


def _as_unit(column: _Unread) -> Suspicion | None:
    table = column.table
    if table.kind in ("risks", "scenarios") or (column.is_attribute and not column.is_called(UNIT)):
        return None
    are_known = all(len(text) > 1 and is_unit_of("flow", text) and is_unit(text) for text in column.texts)
    if column.is_called(UNIT):
        are_known = all(map(is_unit, column.texts))
    are_words = column.heading.word in ("unit", "units", "uom") and all(map(str.isalpha, column.entries))
    differ = len({entry.removesuffix("s") for entry in column.entries}) > 1
    others_state_one = any(heading.unit for other in column.tables.values() for heading in other.columns.values())
    if (are_known or (are_words and not column.is_attribute)) and (differ or others_state_one):
        role = "currency" if is_unit(column.texts[0], "money") else "unit"
        return Suspicion("a unit", role, "State the unit in the heading that it belongs to")
    return None


def _as_direction(column: _Unread) -> Suspicion | None:
    """A street's direction is the traffic's, and not the pipe's."""
    kind = column.table.kind
    ways = OWN_ANSWERS["directed"]
    if column.is_attribute or kind not in ("links", "demands"):
        return None
    is_usual = kind == "demands"  # Whether a row is one-way unless it says otherwise.
    is_asked = column.is_called(DIRECTION) and column.has_answers and not column.entries.isdisjoint(YES)
    if is_asked or any(ways.get(entry, is_usual) != is_usual for entry in column.entries - {"both", "forward"}):
        return Suspicion("a direction", "directed", "Each row is routed one way; list the way back as a row of its own")
    has_own_way = column.is_called(DIRECTION) and not column.entries.isdisjoint(("forward", "backward", "reverse"))
    return Suspicion("a direction", "directed") if has_own_way and kind == "links" else None


def _as_level(column: _Unread) -> Suspicion | None:
    level = next(filter(column.is_called, ("bridge", "tunnel")), None)
    is_marked = column.has_answers and not column.entries.isdisjoint(YES)
    if level and is_marked and column.table.grid.layer == "streets":
        return Suspicion(f"a mark for a {level}", "", f"If so, add {column.table.flag(level, column.heading)}")
    return None


def _as_existing(column: _Unread) -> Suspicion | None:
    """A link that is called existing, and has a price. On a map, it is the street that exists."""
    table = column.table
    if table.kind != "links" or column.is_attribute or "existing_capacity" in table or len(column.entries) < 2:
        return None
    prices = [price for cell, price in zip(column.cells, table["fixed_cost"], strict=True) if plain(cell) == "existing"]
    return EXISTS if has_quantities(prices) else None


def _as_switch(column: _Unread) -> Suspicion | None:
    roles = [role for role in SWITCHES if role in column.table.possible_roles]
    misspelt = next((role for role in roles if is_misspelt(column.heading, role)), "")
    is_named = column.is_called(SWITCH) or bool(misspelt)
    is_off = any(OWN_ANSWERS["active"].get(entry) is False for entry in column.entries)
    divides = column.has_answers and len({text.casefold() in YES for text in column.cells}) > 1
    if not roles or not ((is_named and divides) or (is_off and (is_named or not column.is_attribute))):
        return None
    if column.is_called("exist|built"):
        return EXISTS if column.table.kind != "demands" else None
    role = "protected" if column.is_called("protect") else ""
    if column.is_called("mandatory|must|required"):
        role = "required"
    if role == "protected" and not column.options.protects:
        return None
    return Suspicion("a switch", role or misspelt or "active", "Remove the rows that it switches off")


def _as_scenario(column: _Unread) -> Suspicion | None:
    kind = column.table.kind
    is_period = kind == "demands" and column.is_called(PERIOD) and not column.is_attribute
    is_named = column.is_called("s[cz]enari") or is_misspelt(column.heading, "scenario")
    if kind != "scenarios" and "scenario" not in column.table and len(column.texts) > 1 and (is_named or is_period):
        return Suspicion("a scenario", "scenario", "Only the demands can differ between scenarios")
    return None
