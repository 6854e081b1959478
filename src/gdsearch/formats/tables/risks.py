"""The risks that links share, from a table of risks or a column of the links."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gdsearch.errors import notify, shown
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.fields import Place
from gdsearch.formats.tables.grid import listed
from gdsearch.formats.tables.names import near_names, one_spelling, spelling_key, without_decimals
from gdsearch.formats.tables.references import LinkNames
from gdsearch.formats.tables.rows import Rows
from gdsearch.formats.tables.words import DASHES, NO_RISK

ALWAYS_BETWEEN = re.compile(r"[;|\n]")
# These may as well be part of one name, so the other names decide.
COMMA = re.compile(",")
AND = re.compile(r"[/+&]|\s(?:and|und|et)\s")
SPACE = re.compile(r"\s+")


class Entry(NamedTuple):
    place: Place
    name: str
    links: Sequence[int]


def add_risks(builder: NetworkBuilder, risks: Rows | None, links: Rows, names: LinkNames, protects: bool) -> None:
    """`links` are the active ones."""
    entries = [
        Entry(place, name.strip(), own)
        for place, text, own in _stated(risks, links, names)
        for name in ALWAYS_BETWEEN.split(_unbracketed(text))
    ]
    for separator in (COMMA, AND, SPACE):
        entries = _split(entries, separator)
    entries = _without_none(entries, protects)
    meant = one_spelling((entry.name for entry in entries), "risk", (risks or links).where)
    entries = [entry._replace(name=meant[entry.name]) for entry in entries]
    ids = links.ids if entries else []
    for place, name, own in entries:
        for link in own:
            builder.add_risk(place, name, ids[link])
    if protects:
        _refuse_slips(entries)


def _stated(risks: Rows | None, links: Rows, names: LinkNames) -> Iterator[tuple[Place, str, Sequence[int]]]:
    if risks is not None:
        risks = risks.only_active()
        risks.require_filled("risk")
        for role in ("link",) if risks.has("link") else ("source", "target"):
            risks.require_filled(role)
        for row, text in enumerate(risks.names("risk")):
            yield risks.place(row), text, names.named_in(risks, row)
    if links.has("risks"):
        texts = links.names("risks")
        # Where links have numbers for their risks and none is left empty, the commonest, 0, stands for none.
        zero_is_none = bool(texts) and "" not in texts and Counter(texts).most_common(1)[0][0] == "0"
        if zero_is_none:
            notify(f"{links.where}: a risk of 0 is taken as none.")
        for row, text in enumerate(texts):
            if text and not (zero_is_none and text == "0"):
                yield links.place(row), text, [row]


def _unbracketed(text: str) -> str:
    """A list as Python writes it, such as ['duct', 'bridge']."""
    if not re.fullmatch(r"""\[.*\]|\{.*\}|\((['"].*|\s*)\)""", text):
        return text
    return ";".join(part.strip(" '\"") for part in text[1:-1].split(","))


def _members(entries: Sequence[Entry]) -> dict[str, set[int]]:
    members: dict[str, set[int]] = defaultdict(set)
    for entry in entries:
        members[spelling_key(entry.name)].update(entry.links)
    return members


def _split(entries: Sequence[Entry], separator: re.Pattern[str]) -> list[Entry]:
    members = _members(entries)
    several: dict[str, list[str]] = {}
    for entry in entries:
        parts = [part.strip() for part in separator.split(entry.name) if part.strip()]
        is_one_name = entry.name.casefold() in NO_RISK or without_decimals(entry.name) != entry.name
        if len(parts) < 2 or is_one_name or entry.name in several:
            continue
        known = [spelling_key(part) in members for part in parts]
        # A risk of one link protects nothing, so that is hardly what was meant.
        is_lone = len(members[spelling_key(entry.name)]) == 1
        if separator is SPACE:
            are_codes = all(re.search(r"\d", part) for part in parts)
            is_list = all(known) or (are_codes and (any(known) or is_lone))
        else:
            is_list = any(known) or (separator is COMMA and is_lone)
        if is_list:
            if not several:
                notify(f"{entry.place}: {shown(entry.name)} is read as the risks {listed(parts)}, and likewise below.")
            several[entry.name] = parts
    return [entry._replace(name=name) for entry in entries for name in several.get(entry.name, [entry.name])]


def _without_none(entries: Sequence[Entry], protects: bool) -> list[Entry]:
    words = (entry for entry in entries if entry.name.casefold() in NO_RISK and entry.name not in ("", *DASHES))
    if protects and (entry := next(words, None)):
        notify(f"{entry.place}: {shown(entry.name)} is taken to say that a link has no risk.")
    return [entry for entry in entries if entry.name.casefold() not in NO_RISK]


def _refuse_slips(entries: Sequence[Entry]) -> None:
    """A risk of one link adds nothing to that link's own failure, so its name is suspect."""
    members = _members(entries)
    places = {entry.name: entry.place for entry in entries}
    lone = [name for name in places if len(members[spelling_key(name)]) == 1]
    within = ((name, part) for name in lone for part in name.split() if part != name and part in places)
    if near := next(near_names(lone, places), None) or next(within, None):
        raise places[near[0]].error(
            f"the risk {shown(near[0])} has only one link, and its name is nearly {shown(near[1])}",
            "If they are one risk, spell them alike; if two, rename one, or put a ; between two risks of a link",
        )
