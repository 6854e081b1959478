"""Names that differ by accident: a 2 that a program wrote as 2.0, or a slip of the keyboard."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeVar

from gdsearch.errors import notify, shown

DECIMALS = re.compile(r"(?<=\d)[.,]0{1,2}$|(?<=\d)\.0{4,}$")  # Three zeros would be thousands.
WORD = re.compile(r"\d+|[^\W\d_]+")
LIST_SEPARATORS = (";", r"\|", r"\n", ",", r"\s+")
PATH_SEPARATORS = (";", r"\|", ",", "-?>", r"\s+", "-")
SHORTEST_MISSPELT = 4  # Shorter words are codes, which are alike on purpose.
LONGEST_MISSPELT = 60  # Finding near names takes the square of their length.

Name = TypeVar("Name")


def first_rows(names: Iterable[Name]) -> dict[Name, int]:
    """Where each name first stands, in that order."""
    first: dict[Name, int] = {}
    for row, name in enumerate(names):
        first.setdefault(name, row)
    return first


def without_decimals(name: str) -> str:
    if "." not in name and "," not in name:
        return name
    whole = DECIMALS.sub("", name)
    return whole if whole.removeprefix("-").isdigit() else name


class Ids:
    """Finds an id however a reference writes its number."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = dict.fromkeys(ids)
        self._by_number = {without_decimals(name): name for name in self._ids}

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids)

    def __contains__(self, name: str) -> bool:
        return self[name] in self._ids

    def __getitem__(self, name: str) -> str:
        """An unknown name stays as it is."""
        return name if name in self._ids else self._by_number.get(without_decimals(name), name)


def split_links(text: str, ids: Ids, separators: Sequence[str] = PATH_SEPARATORS) -> list[str]:
    """Ids may hold spaces or hyphens, so the first separator that yields known ids is the one."""
    readings = []
    for separator in separators:
        readings.append([ids[part.strip()] for part in re.split(separator, text) if part.strip()])
        if all(part in ids for part in readings[-1]):
            return readings[-1]
    return max(readings, key=lambda parts: (sum(part in ids for part in parts), len(parts)))


def twins(names: Iterable[str], distinct: Iterable[Collection[str]]) -> dict[str, str]:
    """2.0 to 2 where both occur, unless a group of names that must differ holds both."""
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[without_decimals(name)].append(name)
    shortest = {name: min(group, key=len) for group in spellings.values() for name in group}
    same = {name: meant for name, meant in shortest.items() if name != meant}
    if same:
        for group in distinct:
            for name in group:
                if name in same and same[name] in group:
                    del same[name]
    return same


def spelling_key(name: str) -> str:
    """Spellings that differ in case, spaces or hyphens have one key. A mark between digits tells names apart."""
    gaps = r"(?<!\d)[\s_-]+(?=.)|(?<=\d)[\s_-]+(?=\D)"
    return name if name.startswith("-") else re.sub(gaps, "", without_decimals(name).casefold())


def one_spelling(names: Iterable[str], noun: str, where: object) -> dict[str, str]:
    """For each name of a risk, a group or a scenario, the first of its spellings."""
    first: dict[str, str] = {}
    meant = {name: first.setdefault(spelling_key(name), name) for name in dict.fromkeys(names)}
    if other := next((name for name in meant if without_decimals(name) != without_decimals(meant[name])), None):
        notify(
            f"{where}: {shown(other)} is taken as the {noun} {shown(meant[other])}, and likewise for other spellings."
        )
    return meant


def look_alikes(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs that differ only in case, spacing, accents, punctuation or leading zeros."""
    seen: dict[str, str] = {}
    for name in names:
        letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not "\u0300" <= c <= "\u036f")
        # Between digits, and at the end as in A' or B+, a mark tells names apart.
        key = re.sub(r"\s|(?<=[^\W\d])([-_.']+(?=[\w\s])|\.$)", "", letters)
        if (other := seen.setdefault(re.sub(r"^0+(?=\d+$)", "", key), name)) != name:
            yield other, name


def near_names(suspects: Collection[str], names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each suspect with a name that is one slip away. Such names have a common form with a letter less."""
    by_form = defaultdict(list)
    for suspect in suspects:
        for form in _shortened(suspect):
            by_form[form].append(suspect)
    if by_form:
        for name in names:
            for suspect in dict.fromkeys(suspect for form in _shortened(name) for suspect in by_form.get(form, ())):
                if _is_slip(suspect, name):
                    yield suspect, name


def _shortened(name: str) -> list[str]:
    """No digit is left out, since numbered names are near each other on purpose."""
    folded = name.casefold() if len(name) <= LONGEST_MISSPELT else ""
    return [folded, *(folded[:at] + folded[at + 1 :] for at, c in enumerate(folded) if c.isalpha())] if folded else []


def _is_slip(one: str, other: str) -> bool:
    """One letter of a word is missing, wrong, or swapped with the next."""
    words = [WORD.findall(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()) for name in (one, other)]
    different = [pair for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    if len(words[0]) != len(words[1]) or len(different) != 1:
        return False
    short, long = sorted(different[0], key=len)
    if len(long) < SHORTEST_MISSPELT or not long.isalpha():
        return False
    wrong = [at for at, (a, b) in enumerate(zip(short, long, strict=False)) if a != b]
    if len(short) < len(long):
        return True
    swapped = len(wrong) == 2 and short[wrong[0] : wrong[1] + 1] == long[wrong[1]] + long[wrong[0]]
    return swapped or (len(wrong) == 1 and wrong[0] < len(long) - 1)  # A last letter numbers them: sitea, siteb.
