"""Finds the links that another table names: by id, by another name, by their street, or by their ends."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from gdsearch.errors import shown, suggestion
from gdsearch.formats.fields import Place
from gdsearch.formats.tables.columns import ENDS
from gdsearch.formats.tables.names import LIST_SEPARATORS, Ids, split_links, without_decimals
from gdsearch.formats.tables.rows import Rows

BETWEEN_ENDS = re.compile(r"\s*(?:<?-+>|<>|[-\u2013\u2014>\u2192\u2194/_,]|\sto\s)\s*")


class LinkNames:
    """A link that is not active is found, and then left out."""

    def __init__(self, links: Rows, directed: bool, street: str = "feature") -> None:
        """`street` is the column that gives all pieces of a street one name."""
        self._links = links
        self._directed = directed
        self._street = street
        self._active = links.active.tolist()
        self._position = (links.active.cumsum() - 1).tolist()

    def named_in(self, rows: Rows, row: int) -> list[int]:
        """The positions, among the active links, of those that this row names."""
        place = rows.place(row)
        if rows.has("link"):
            found = self._listed(place, rows.columns["link"][row])
        else:
            found = [self._between(place, *(rows.columns[end][row] for end in ENDS))]
        return [self._position[link] for link in found if self._active[link]]

    def along_path(self, text: str) -> list[str] | None:
        """The ids of a path's links; None if one is not active."""
        names = split_links(text, self.ids)
        ids = self._ids_in_order
        if any(name in self._rows and not self._active[self._rows[name][0]] for name in names):
            return None
        return [ids[self._rows[name][0]] if name in self._rows else name for name in names]

    @cached_property
    def ids(self) -> Ids:
        return Ids(self._rows)

    @cached_property
    def _ids_in_order(self) -> list[str]:
        return self._links.ids

    @cached_property
    def _rows(self) -> dict[str, list[int]]:
        others: dict[str, list[int]] = defaultdict(list)
        for role in ("alias", self._street):
            for row, name in enumerate(self._links.names(role) if self._links.has(role) else ()):
                if name:
                    others[name].append(row)
        own = {name: [row] for row, name in enumerate(self._ids_in_order)}
        # On a map the user knows only the streets, and a piece may have its street's id.
        return own | others if self._links.noun == "feature" else {**others, **own}

    @cached_property
    def _by_ends(self) -> dict[tuple[str, str], list[int]]:
        found: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row, ends in enumerate(self._links.ends()):
            found[without_decimals(ends[0]), without_decimals(ends[1])].append(row)
        return dict(found)

    def _listed(self, place: Place, text: str, separators: Sequence[str] = LIST_SEPARATORS) -> list[int]:
        """One link, or several. Each separator is tried in turn on what the ones before it left unknown."""
        if text in self.ids:
            return self._rows[self.ids[text]]
        if ends := next(self._as_ends(text), None):
            return [self._between(place, *ends)]
        for at, separator in enumerate(separators):
            parts = [part.strip() for part in re.split(separator, text) if part.strip()]
            if parts and parts != [text] and any(self._starts_a_list(part) for part in parts):
                return [link for part in parts for link in self._listed(place, part, separators[at + 1 :])]
        raise place.error(
            f"there is no link {shown(text)}",
            f"{suggestion(text[:100], self.ids)}Give an id from the links table, or without ids, a row's position "
            "from 1; or name each link by its source and target",
        )

    def _starts_a_list(self, text: str) -> bool:
        first = re.split("|".join(LIST_SEPARATORS), text)[0]
        return text in self.ids or first in self.ids or any(self._as_ends(text)) or any(self._as_ends(first))

    def _as_ends(self, text: str) -> Iterator[tuple[str, str]]:
        """As in Ash-Birch. Not where both are ids of links too: 1-3 could be a range, and 1,3 is a list."""
        text = text.strip("()[]")
        for gap in BETWEEN_ENDS.finditer(text[:1000]):
            ends = text[: gap.start()].strip("'"), text[gap.end() :].strip("'")
            if self._joining(*ends) and not all(end in self.ids for end in ends):
                yield ends

    def _joining(self, source: str, target: str) -> list[int]:
        source, target = without_decimals(source), without_decimals(target)
        forward, backward = self._by_ends.get((source, target), []), self._by_ends.get((target, source), [])
        one_way = self._links.columns.get("directed")
        runs_one_way = self._directed or (one_way is not None and all(one_way[link] == 1 for link in backward))
        return forward if forward and runs_one_way else sorted({*forward, *backward})

    def _between(self, place: Place, source: str, target: str) -> int:
        found = self._joining(source, target)
        in_use = [link for link in found if self._active[link]] or found[:1]
        if len(in_use) == 1:
            return in_use[0]
        between = f"between {shown(source)} and {shown(target)}"
        if not found:
            raise place.error(f"there is no link {between}", "Correct the names, or add the link")
        raise place.error(
            f"there are {len(in_use)} links {between}", "Give the links ids, and name them in a column called link"
        )
