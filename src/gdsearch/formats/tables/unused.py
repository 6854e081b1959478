"""What to say about columns that are not read. One that looks as if it changes the answer gets a note of its own."""

import difflib
import re
from collections.abc import Mapping, Set
from dataclasses import replace
from typing import NamedTuple

from gdsearch.errors import notify, shown
from gdsearch.formats.tables.cell_units import split_quantity
from gdsearch.formats.tables.columns import Heading, plain, roles_of
from gdsearch.formats.tables.grid import has_number, listed
from gdsearch.formats.tables.identities import is_index
from gdsearch.formats.tables.risk_columns import forms_groups
from gdsearch.formats.tables.table import Table, as_texts
from gdsearch.formats.tables.units import CARRIED, is_unit, parse_price, parse_unit, split_rate
from gdsearch.formats.tables.words import NO, NOTHING, OWN_ANSWERS, YES

LIKE_CAPACITY = re.compile("[ck]apa[csz]|^cap(?!ex|it)|bandw|bandbr|throughput|limit|^max|upper|^ub?$|size|bitrate|bps")
LIKE_PRICE = re.compile(
    r"cost|pric(e|ing)|capex|opex|tariff|charge|invest|expen[sd]|kosten|preis|prix|co[uû]t\b|precio|prezz|custo\b"
    r"|\b(fees?|rent(al)?|lease|tolls?)\b"
)
# These name a price only for want of anything else.
LIKE_WORKS = re.compile(
    r"\bdig|excavat|civil|install|construct|trenching|tiefbau|^rate$|\bper (km|m|mile|metre|meter)$"
)
NOT_A_PRICE = re.compile(r"year|date|time|days|weeks|months|depth|width|length|capac|loss|atten|delay|laten|fail|cuts")
LIKE_RISK = re.compile(r"risk|srlg|\b(sub)?ducts?\b|conduit|trench|bridge|tunnel|corridor|crossing|hazard|\bshared?\b")
NOT_A_GROUP = re.compile(r"type|kind|class|level|score|rating|owner|length|depth|width|size|status|count|prob|material")
LIKE_SWITCH = re.compile(
    r"activ|aktiv|enable|disable|status|avail|allow|permit|forbid|feasible|clude|optional|mandatory|required|protect|exist"
    r"|\b(use|used|usable|open|closed|built|must|skip|ignore|deleted?|removed?|selected|valid|on|off|in ?service)\b"
)
LIKE_DIRECTION = re.compile(r"direct|richtung|ways?\b|duplex|revers")
LIKE_UNIT = re.compile(r"\b(units?|uom|currency|einheit|unité|unidad)\b")
LIKE_RATE = re.compile(r"\bper\b|/")
LIKE_REVENUE = re.compile(r"revenue|profit|income|penalty|prize|erl[oö]s|umsatz")
LIKE_PERIOD = re.compile(r"\b(year|period|season|month|hour|case)\b")
LIKE_BALANCE = re.compile(r"supply|demand|balance|production|consumption|generation|\bload\b")
MISSPELT_FROM = 0.8  # The share of letters in common. Less would take more unrelated headings for slips.
SAMPLE = 1000


class Suspicion(NamedTuple):
    what: str  # As in 'It looks like a price'.
    role: str  # The column that it may be; empty if the table has no such column.
    remedy: str = ""  # Where there is no such column.


def with_notes_on_unused(table: Table, tables: Mapping[str, Table], protects: bool) -> Table:
    """Refuses a column without which the answer is plainly wrong. Gives each unused heading its remark."""
    unused, harmless = [], []
    for heading in table.unused:
        if heading.said or not any(cell != "" for cell in table.cells[heading.at]):
            unused.append(replace(heading, remark=heading.remark or "empty"))
            harmless += [heading.text] * (not heading.said)
        elif is_index(table, heading):
            unused.append(replace(heading, remark="it numbers the rows"))
        elif not table.grid.layer and (suspicion := _suspicion(table, heading)):
            _refuse_if_needed(table, heading, suspicion, tables, protects)
            notify(
                f"{table.grid.where}: the column {shown(heading.text)} is not read, but looks like {suspicion.what}. "
                f"{_remedy(table, heading, suspicion)}; if it does not matter, add {table.ignoring(heading)}."
            )
            unused.append(replace(heading, remark=f"it looks like {suspicion.what}"))
        else:
            unused.append(replace(heading, remark="no heading that is known"))
            harmless.append(heading.text or f"number {heading.at + 1}, which has no heading")
    if harmless:
        naming = f" --column {table.name}.ROLE=HEADING reads one." * bool(table.grid.layer)
        notify(f"{table.grid.where}: ignoring the unknown column{'s' * bool(harmless[1:])} {listed(harmless)}.{naming}")
    return replace(table, unused=unused)


def is_like_capacity(heading: Heading) -> bool:
    unit = parse_unit(heading.unit)
    is_price = LIKE_PRICE.search(_words(heading)) or is_unit(heading.unit, "money")
    looks_so = (
        LIKE_CAPACITY.search(heading.word) or is_misspelt(heading, "capacity") or (unit and unit.family in CARRIED)
    )
    return bool(looks_so and not is_price)


def is_misspelt(heading: Heading, role: str) -> bool:
    return difflib.SequenceMatcher(None, heading.word, plain(role)).ratio() >= MISSPELT_FROM


def _words(heading: Heading) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_.-]", " ", heading.text[:200]).casefold()


def _suspicion(table: Table, heading: Heading) -> Suspicion | None:
    words, roles = _words(heading), roles_of(table.kind, False)
    texts = [text for text in as_texts(table.cells[heading.at]) if text][:SAMPLE]
    quantities = [parts[1] for parts in map(split_quantity, texts) if parts]
    in_money = any(is_unit(split_rate(unit)[0], "money") for unit in (heading.unit, *quantities))
    in_money = in_money or (is_unit(heading.text, "money") and has_number(texts))
    entries = {re.sub(r"[\s_-]", "", text.casefold()) for text in texts}
    has_numbers = has_number(texts) or in_money

    def like(what: str, role: str, remedy: str) -> Suspicion:
        return Suspicion(what, role if role in roles else "", remedy)

    if has_numbers and table.kind == "demands" and LIKE_REVENUE.search(words):
        return Suspicion("a revenue", "revenue")
    if has_numbers and table.kind in ("demands", "scenarios") and re.search("weight|probab|likel", words):
        return like("a weight", "weight", "Give the scenarios' weights in a table called scenarios")
    if has_numbers and table.kind != "risks" and (in_money or _names_a_price(table, heading)):
        return like("a price", _price_role(table, heading), "Only links, modules and sites have a price")
    if table.kind == "links" and LIKE_RISK.search(words):
        return Suspicion("a risk", "risks")
    if table.kind == "links" and (LIKE_DIRECTION.search(words) or entries <= OWN_ANSWERS["directed"].keys()):
        return Suspicion("a direction", "directed")
    if table.kind == "demands" and LIKE_DIRECTION.search(words):
        return Suspicion("a direction", "", "Each row is routed one way; list the way back as a row of its own")
    if LIKE_UNIT.search(words) or (table.kind != "risks" and all(len(text) > 1 and is_unit(text) for text in texts)):
        return like("a unit", "unit", "State the unit in the heading that it belongs to")
    if LIKE_SWITCH.search(words) or _could_switch_off(entries):
        role = "required" if re.search("mandatory|must|required", words) else "protected" if "protect" in words else ""
        if re.search("exist|built", words):
            return Suspicion("a switch", "", "Give capacity that exists as the links' existing_capacity")
        return like("a switch", role or "active", "Remove the rows that it switches off, and what refers to them")
    if (
        table.kind != "scenarios"
        and len(set(texts)) > 1
        and ("scenario" in words or (table.kind == "demands" and LIKE_PERIOD.search(words)))
    ):
        return like("a scenario", "scenario", "Only the demands can differ between scenarios")
    if has_numbers and table.kind == "nodes" and LIKE_BALANCE.search(words):
        return Suspicion(
            "a supply or demand", "supply" if re.search("supply|balance|produc|gener", words) else "demand"
        )
    if has_numbers and table.kind in ("links", "sites", "nodes") and is_like_capacity(heading):
        return like("a limit", "capacity", "Only links, modules and sites have a capacity")
    misspelt = next((role for role in roles if role not in table and len(role) > 4 and is_misspelt(heading, role)), "")
    return Suspicion(f"a misspelling of {misspelt}", misspelt) if misspelt else None


def _names_a_price(table: Table, heading: Heading) -> bool:
    words = _words(heading)
    if LIKE_PRICE.search(words) or (table.kind == "links" and words == "weight"):  # As NetworkX calls it.
        return True
    return bool(LIKE_WORKS.search(words)) and not NOT_A_PRICE.search(words)


def _could_switch_off(entries: Set[str]) -> bool:
    """Whether the cells say yes in some rows and no in others, or that a row is closed."""
    says_no = {word for word in NO if word.isalpha() and len(word) > 1}.difference(NOTHING)
    is_off = any(OWN_ANSWERS["active"].get(entry) is False for entry in entries)
    return is_off or (len(entries) > 1 and entries <= {*YES, *NO} and not entries.isdisjoint(says_no))


def _price_role(table: Table, heading: Heading) -> str:
    rest, length = split_rate(heading.unit)
    of_flow = parse_price(rest)[1] or re.search(r"\b(unit|variable|marginal|flow|weight)\b", _words(heading))
    if table.kind == "links" and length:
        return "unit_cost_per_length" if of_flow else "cost_per_length"
    if table.kind in ("modules", "paths"):
        return "cost_per_length" if length else "cost"
    return "unit_cost" if of_flow or table.kind == "demands" or LIKE_RATE.search(_words(heading)) else "fixed_cost"


def _remedy(table: Table, heading: Heading, suspicion: Suspicion) -> str:
    if not suspicion.role:
        return suspicion.remedy
    if suspicion.role in table and (read := table.columns[suspicion.role].text):
        return f"Merge it into {shown(read)}, or read it in place of that with {table.flag(suspicion.role, heading)}"
    return f"If it is the {suspicion.role}, add {table.flag(suspicion.role, heading)}"


def _refuse_if_needed(
    table: Table, heading: Heading, suspicion: Suspicion, tables: Mapping[str, Table], protects: bool
) -> None:
    is_free = table.columns.keys().isdisjoint(("fixed_cost", "cost_per_length"))
    if (
        table.kind == "links"
        and suspicion.role in ("fixed_cost", "cost_per_length")
        and is_free
        and "modules" in tables
    ):
        effect = "building a link would cost nothing but its modules"
    elif table.kind == "sites" and suspicion.role == "fixed_cost" and is_free:
        effect = "opening a site would cost nothing"
    elif table.kind == "sites" and suspicion.role == "capacity" and "capacity" not in table:
        effect = "the sites would have no limit"
    elif suspicion.role == "unit" and _holds_different_units(table, heading):
        effect = "numbers in different units would be taken as they stand"
    elif suspicion.role == "risks" and protects and _is_shared(table, heading):
        effect = "links that share it would be taken to protect each other"
    else:
        return
    raise table.place.error(
        f"the column {shown(heading.text)} looks like {suspicion.what}, and without it {effect}",
        f"{_remedy(table, heading, suspicion)}; if it does not matter, add {table.ignoring(heading)}",
    )


def _holds_different_units(table: Table, heading: Heading) -> bool:
    units = [parse_unit(text) for text in set(as_texts(table.cells[heading.at])) if text]
    known = [unit for unit in units if unit and unit.family in CARRIED]
    return len(known) == len(units) and any(unit.factor(known[0]) not in (1, None) for unit in known)


def _is_shared(table: Table, heading: Heading) -> bool:
    return not NOT_A_GROUP.search(heading.word) and forms_groups(as_texts(table.cells[heading.at]))
