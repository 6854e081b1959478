"""Finds the columns that say which links share a risk, wherever people put them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from gdsearch.errors import notify, shown
from gdsearch.formats.tables.columns import COLUMNS, Heading
from gdsearch.formats.tables.grid import listed
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.words import NO, NO_RISK, YES

NAMES_RISKS = re.compile(r"(shared)?(risk|srlg|srg|duct|conduit|fate)(link)?(group)?s?(ids?|names?|nr|no)?\d*")
GRADES = re.compile(
    r"(very )?(low|med(ium)?|moderate|high|severe|critical|minor|major|unknown|new|existing|planned|red|amber|green)"
    r"|[lmh]|\d*[.,]\d*[1-9]\d*|[\d.,]+ ?%"
)


def with_risks_of_links(links: Table, protects: bool) -> Table:
    """Joins all columns of the links that name risks into one."""
    if "risks" in links and not links.columns["risks"].said and not could_name_groups(links.texts("risks")):
        links = links.without_role("risks", quietly=not any(links["risks"]))
    others = [
        heading
        for heading in links.unknown
        if NAMES_RISKS.fullmatch(heading.word) and could_name_groups(links.texts_under(heading))
    ]
    if not others:
        return links
    if protects:
        for heading in others:
            notify(
                f"{links.grid.where}: the column {shown(heading.text)} is read as risks, so links with the same entry "
                "fail together."
            )
    # Duct 1 and conduit 1 are two risks, but the columns srlg1 and srlg2 draw on one set of numbers.
    kinds = {_stem(heading) for heading in others} | ({"risks"} if "risks" in links else set())
    return _joined(links, "risks", others, numbers_need_heading=len(kinds) > 1)


def with_whole_rows(risks: Table) -> Table:
    """In the risks table, a risk's links or a link's risks may run on across the row."""
    if marked := _columns_of_marks(risks):
        return _from_marks(risks, marked)
    for role in [role for role in ("link", "risk") if role in risks]:
        usual_names = [word for word, (own, rank) in COLUMNS["risks"].ranks.items() if own == role and rank <= 1]
        further = [heading for heading in risks.unknown if _stem(heading) in usual_names]
        if role == "risk":
            further += [own for own in risks.unknown if own not in further and _has_more_risks(risks, own)]
        last = max(heading.at for heading in (risks.columns[role], *further))
        for heading in sorted(risks.unknown, key=lambda heading: heading.at):
            if not heading.text and heading.at == last + 1:
                further.append(heading)
                last += 1
        if further:
            risks = _joined(risks, role, further)
    return risks


def could_name_groups(texts: Sequence[str]) -> bool:
    """Not if the column grades each link, or says yes or no."""
    words = {text.casefold() for text in set(texts)}.difference(NO_RISK)
    return any(word not in YES + NO and not GRADES.fullmatch(word) for word in words) or words == {"1"}


def forms_groups(texts: Sequence[str]) -> bool:
    """Whether some links have an entry in common."""
    counts = Counter(text.casefold() for text in texts if text.casefold() not in NO_RISK)
    return could_name_groups(texts) and max(counts.values(), default=0) > 1


def _has_more_risks(risks: Table, heading: Heading) -> bool:
    """As a column 'second risk' does, which names some of the same."""
    names = set(risks.texts_under(heading)).difference(NO_RISK)
    shared = names.intersection(risks.texts("risk"))
    return bool(re.search("risk|srlg", heading.word)) and not all(map(str.isdigit, shared))


def _stem(heading: Heading) -> str:
    """Without the number of link 2, or of link.1 as pandas calls a repeated heading."""
    return heading.word.rstrip("0123456789")


def _joined(table: Table, role: str, further: Sequence[Heading], numbers_need_heading: bool = False) -> Table:
    headings = list(further)
    if role in table:
        headings.insert(0, table.columns[role])
        table = table.without_role(role)
    columns = []
    for heading in headings:
        texts = table.texts_under(heading)
        prefix = f"{_stem(heading)} " if numbers_need_heading else ""
        columns.append([prefix + text if text.isdigit() and text != "0" else text for text in texts])
    cells = [";".join(filter(None, row)) for row in zip(*columns, strict=True)]
    return table.merging(role, headings).with_cells(role, cells)


def _columns_of_marks(risks: Table) -> list[Heading]:
    """Where the table has a column for each risk, such as duct, with a mark for each link that is in it."""

    def holds_marks(heading: Heading) -> bool:
        words = {text.casefold() for text in risks.texts_under(heading)} - {""}
        return bool(heading.text) and not words.isdisjoint(YES) and words <= {*YES, *NO}

    own = risks.columns.get("risk")
    if own is None or own.said or own.word != "duct" or not holds_marks(own):
        return []
    return [own, *filter(holds_marks, risks.unknown)]


def _from_marks(risks: Table, marked: Sequence[Heading]) -> Table:
    notify(f"{risks.grid.where}: the columns {listed([own.text for own in marked])} are each read as one risk.")
    columns = [[own.text * (text.casefold() in YES) for text in risks.texts_under(own)] for own in marked]
    cells = [";".join(filter(None, row)) or "-" for row in zip(*columns, strict=True)]
    marked = [replace(own, remark="one risk, with a mark for each of its links") for own in marked]
    return risks.without_role("risk").merging("risk", marked).with_cells("risk", cells)
