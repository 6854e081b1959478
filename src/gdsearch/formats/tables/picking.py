"""Decides which table each file of a folder, or each sheet of a workbook, is."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from shlex import quote

from gdsearch.errors import bad_input, notify, shown, suggestion
from gdsearch.formats.fields import LIMITS
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import COLUMNS, ENDS, PRICES, demand_keys, kind_of
from gdsearch.formats.tables.grid import Grid, columns_of, fits, header_of, listed, names_under, squeezed
from gdsearch.formats.tables.matrix import matrix_table
from gdsearch.formats.tables.sheets import NAMES, OWN_OUTPUT, STALE, Sheet, kind_called, load_grid
from gdsearch.formats.tables.table import as_texts, find_table
from gdsearch.network.problem.account import ReadAs

MOST_TELLING_FIRST = ("risks", "paths", "demands", "modules", "links", "sites", "nodes", "scenarios")
USUAL_COLUMNS = {"links": "source, target, capacity, fixed_cost", "demands": "source, target, amount"}
DEMANDS_IN_A_NAME = re.compile(r"(?<![a-z])(?:demands?|commodities|od[ _-]?matrix|matrix|od(?![a-z]))", re.IGNORECASE)
LIKE_A_SCENARIO = re.compile(
    r"winter|summer|spring|autumn|fall|day|night|morning|evening|peak|base|normal|low|mid|medium|high|wet|dry|scenario"
    r"|case|(19|20)\d\d",
    re.IGNORECASE,
)


@dataclass
class _Roles:
    where: object
    options: ReadOptions
    kinds: Collection[str]  # Those that are looked for.
    chosen: dict[str, Sheet]
    others: list[Sheet]
    reasons: dict[str, str] = field(default_factory=dict)  # By label, why a sheet is not read.

    def is_open(self, kind: str) -> bool:
        return kind in self.kinds and kind not in self.chosen and kind not in self.options.instructions.ignored

    def columns(self, sheet: Sheet, kind: str) -> set[str]:
        return columns_of(sheet.head, kind, self.options.about(kind))

    def choose(self, kind: str, candidates: Sequence[Sheet]) -> None:
        candidates = [sheet for sheet in candidates if sheet.is_current] or candidates
        candidates = [sheet for sheet in candidates if sheet.hints_at(kind_of(kind))] or candidates
        if len(candidates) > 1:
            raise bad_input(
                self.where,
                f"both {candidates[0].label} and {candidates[1].label} could be the {kind} table",
                f"Choose with {_flag(kind, candidates[0])}, or rename or move one of them",
            )
        if candidates:
            self.chosen[kind] = candidates[0]
            self.others.remove(candidates[0])

    def fitting(self, kind: str) -> list[Sheet]:
        return [sheet for sheet in self.others if self.fits(sheet, kind)]

    def fits(self, sheet: Sheet, kind: str) -> bool:
        """Whether the header has what marks a table of this kind, which is more than it needs once it is known."""
        has = self.columns(sheet, kind)
        if kind == "demands":
            return "amount" in has and not has.isdisjoint(ENDS)
        if kind == "sites":
            has_terms = not has.isdisjoint(("capacity", "fixed_cost")) and not self.fits(sheet, "links")
            return not has.isdisjoint(("node", "id")) and (has_terms or sheet.hints_at(kind))
        if not fits(sheet.head, kind, self.options.about(kind)):
            return False
        if kind == "nodes":
            return {"x", "y"} <= has or not has.isdisjoint(("supply", "demand", "max_links"))
        if kind == "modules":
            is_links = {*ENDS} <= has and not sheet.hints_at(kind)
            return not has.isdisjoint(("cost", "cost_per_length")) and not is_links
        if kind == "scenarios":
            return "weight" in has or sheet.hints_at(kind)
        if kind == "risks":
            word = header_of(sheet.head, kind, self.options.about(kind))[1].get("risk", [])
            return sheet.hints_at(kind) or not any(heading.word in ("name", "id", "group") for heading in word)
        return True

    def is_all_known(self, sheet: Sheet, kind: str) -> bool:
        at, found = header_of(sheet.head, kind, self.options.about(kind))
        return len(found) == sum(cell != "" for cell in sheet.head.rows[at][1])


def pick_grids(
    where: object,
    sheets: Sequence[Sheet],
    options: ReadOptions,
    given: Mapping[str, Sheet],
    unread: Sequence[str] = (),
    kinds: Collection[str] = tuple(NAMES),
) -> tuple[dict[str, Grid], list[ReadAs]]:
    """The grids by kind, and an account of the sheets that are not read.

    `given` are the sheets that --table names. `unread` are files that are no tables.
    """
    roles = _Roles(where, options, kinds, dict(given), [sheet for sheet in sheets if sheet not in given.values()])
    _set_aside(roles, sheets, unread)
    for kind in filter(roles.is_open, NAMES):
        roles.choose(kind, [sheet for sheet in roles.others if sheet.is_called(kind)])
    _find_by_header(roles)
    if "links" in kinds:
        _require_tables(roles, unread)
    grids = {key: load_grid(sheet, kind_of(key), options) for key, sheet in roles.chosen.items()}
    for sheet in roles.others:
        roles.reasons[sheet.label] = _why_unread(roles, sheet, grids)
    return grids, [ReadAs(label, "", "", why) for label, why in roles.reasons.items()]


def _flag(kind: str, sheet: Sheet) -> str:
    return f"--table {quote(f'{kind}={sheet.label}')}"


def _set_aside(roles: _Roles, sheets: Sequence[Sheet], unread: Sequence[str]) -> None:
    """What the user has said to ignore or to replace, and what an earlier run wrote."""
    instructions = roles.options.instructions
    names = {name.casefold(): name for sheet in sheets for name in (sheet.label, sheet.stem)}
    names |= {name.casefold(): name for name in (*NAMES, *unread)}
    if "links" in roles.kinds:
        for name in instructions.ignored:
            if name.casefold() not in names:
                raise bad_input(
                    roles.where,
                    f"--ignore names {shown(name)}, but there is no such table, file or sheet",
                    f"{suggestion(name, names.values())}Correct it, or leave it out",
                )
    ignored = {name.casefold() for name in instructions.ignored}
    for sheet in list(roles.others):
        kind = kind_called(sheet.stem)
        if not ignored.isdisjoint((sheet.label.casefold(), sheet.stem.casefold(), kind)):
            roles.reasons[sheet.label] = "left out by --ignore"
        elif kind in roles.chosen:
            roles.reasons[sheet.label] = f"--table names another as the {kind}"
        elif sheet.label.startswith(OWN_OUTPUT):
            roles.reasons[sheet.label] = "the output of an earlier run"
        else:
            continue
        roles.others.remove(sheet)


def _find_by_header(roles: _Roles) -> None:
    if roles.is_open("links"):
        merits = {sheet: _merit_as_links(roles, sheet) for sheet in roles.others}
        roles.choose("links", [sheet for sheet, merit in merits.items() if merit and merit == max(merits.values())])
    if roles.is_open("scenarios"):
        roles.choose("scenarios", [sheet for sheet in roles.fitting("scenarios") if _bears_name(sheet, "scenarios")])
    if "demands" in roles.kinds and not any("." in key for key in roles.chosen):
        _find_scenario_sheets(roles)
    if roles.is_open("demands") and not demand_keys(roles.chosen):
        with_an_end = roles.fitting("demands")
        with_both = [sheet for sheet in with_an_end if {*ENDS} <= roles.columns(sheet, "demands")]
        by_name = [sheet for sheet in roles.others if sheet.hints_at("demands") and sheet.is_current]
        roles.choose("demands", with_both or with_an_end or ([] if _has_supplies(roles) else by_name))
    for kind in filter(roles.is_open, ("risks", "paths", "nodes", "sites", "modules")):
        is_needed = kind != "paths" and _is_needed(roles, kind)
        current = [sheet for sheet in roles.fitting(kind) if sheet.is_current and sheet.has_rows]
        plain = [sheet for sheet in current if is_needed and _is_plainly(roles, sheet, kind)]
        roles.choose(kind, [sheet for sheet in current if sheet in plain or _bears_name(sheet, kind)])
        if sheet := roles.chosen.get(kind):
            notify(f"{roles.where}: {shown(sheet.label)} is read as the {kind} table, because of its header.")


def _find_scenario_sheets(roles: _Roles) -> None:
    """Those that the scenarios table names; without one, sheets such as 'demands winter' if none is just 'demands'."""
    has_demands = "demands" in roles.chosen
    # A matrix has no header to tell it by, so any sheet may be one, unless the demands are there already.
    sheets = {
        sheet: _scenario_name(sheet)
        for sheet in roles.others
        if roles.fits(sheet, "demands") or sheet.hints_at("demands") or not (has_demands or roles.fits(sheet, "links"))
    }
    listing = roles.chosen.get("scenarios")
    if listing and roles.fits(listing, "scenarios"):
        table = find_table(listing.load(most_rows=LIMITS["scenario"]), "scenarios", roles.options.about("scenarios"))
        names = {squeezed(name): name for name in table.texts("scenario") if name}
        found = {
            sheet: names.get(squeezed(sheet.stem)) or names.get(squeezed(name), "") for sheet, name in sheets.items()
        }
        if has_demands and any(found.values()):
            notify(
                f"{roles.where}: the rows of {shown(roles.chosen['demands'].label)} are carried in every scenario, on "
                "top of its own sheet."
            )
    elif roles.is_open("demands"):
        found = {sheet: name for sheet, name in sheets.items() if sheet.hints_at("demands") and sheet.is_current}
        if len(set(found.values()) - {""}) < max(len(found), 2):
            return
        labels = listed([sheet.label for sheet in found])
        if not all(map(LIKE_A_SCENARIO.search, found.values())):
            raise bad_input(
                roles.where,
                f"{labels} could be scenarios, or parts of one list of demands",
                f"For scenarios, list their names in a scenarios table; for one alone, add "
                f"{_flag('demands', next(iter(found)))}; for all at once, put their rows in one table",
            )
        notify(f"{roles.where}: {labels} are read as scenarios, each of which the design must carry in its turn.")
    else:
        return
    for name in filter(None, dict.fromkeys(found.values())):
        roles.choose(f"demands.{name}", [sheet for sheet in found if found[sheet] == name])


def _scenario_name(sheet: Sheet) -> str:
    """What follows the word demands in the sheet's name, or else what comes before it."""
    before, *after = DEMANDS_IN_A_NAME.split(sheet.stem, maxsplit=1)
    return next((name for part in (*after, before) if (name := part.strip(" _-.()[]:"))), "")


def _bears_name(sheet: Sheet, kind: str) -> bool:
    """As in 'Plan - modules'."""
    return sheet.words.rpartition(" ")[2] == kind


def _is_plainly(roles: _Roles, sheet: Sheet, kind: str) -> bool:
    if kind == "modules":
        links = roles.columns(roles.chosen["links"], "links") if "links" in roles.chosen else {"length"}
        lacks_lengths = "length" not in links and "nodes" not in roles.chosen
        needs_lengths = "cost_per_length" in roles.columns(sheet, kind)
        if "node" in roles.columns(sheet, "sites") or (needs_lengths and lacks_lengths):
            return False
    return kind in ("risks", "nodes") or sheet.hints_at(kind) or roles.is_all_known(sheet, kind)


def _has_supplies(roles: _Roles) -> bool:
    sheet = roles.chosen.get("nodes") or roles.chosen.get("sites")
    return sheet is not None and not roles.columns(sheet, "nodes").isdisjoint(("supply", "demand"))


def _lacks_sites(roles: _Roles) -> bool:
    demands = next(map(roles.chosen.get, demand_keys(roles.chosen)), None)
    has = roles.columns(demands, "demands") if demands else set()
    return "amount" in has and not {*ENDS} <= has and not _has_supplies(roles)


def _merit_as_links(roles: _Roles, sheet: Sheet) -> int:
    """A table with fewer columns counts only if it cannot be the demands or the risks."""
    columns = roles.columns(sheet, "links") if roles.fits(sheet, "links") else set()
    if {"capacity", "fixed_cost"} <= columns:
        return 2
    says_more = columns - {*ENDS, "id", "active", "unit", "currency", "risks"} or (columns and sheet.hints_at("links"))
    return int(bool(says_more) and not roles.fits(sheet, "demands"))


def _require_tables(roles: _Roles, unread: Sequence[str]) -> None:
    may_lack = {"links": bool(roles.options.candidates), "demands": _has_supplies(roles) or demand_keys(roles.chosen)}
    for kind in (kind for kind in USUAL_COLUMNS if kind not in roles.chosen and not may_lack[kind]):
        for sheet in roles.others:
            sheet.load(most_rows=1)  # One that cannot be read may be the one.
        cause = f"it has no {kind} table"
        if roles.others:
            unfit = listed([sheet.label for sheet in roles.others])
            cause += f"; neither the name nor the header of {unfit} is that of one"
        remedy = f"Add {kind}.csv, or a sheet called {kind}, with the columns {USUAL_COLUMNS[kind]}"
        remedy += f", or name one with --table {kind}=FILE"
        if kind == "links" and "nodes" in roles.chosen:
            remedy += ", or let --candidates delaunay make links between the nodes"
        if unread:
            remedy += f". In a folder only CSV files are read, not {listed(unread)}; give any other format alone"
        raise bad_input(roles.where, cause, remedy)


def _why_unread(roles: _Roles, sheet: Sheet, grids: Mapping[str, Grid]) -> str:
    """A sheet that could be one of the tables gets a note, or is refused if it could change the answer."""
    instructions = roles.options.instructions
    fitting = [kind for kind in MOST_TELLING_FIRST if roles.fits(sheet, kind)]
    named = [kind for kind in COLUMNS if sheet.hints_at(kind) and sheet.has_rows]
    kinds = [kind for kind in fitting if kind in named] + fitting + named
    if not kinds:
        return "neither its name nor its header is that of a table"
    kind = kinds[0]
    if kind in instructions.ignored:
        return "left out by --ignore"
    why = f"its {'header' if fitting else 'name'} is like that of the {kind} table"
    if rival := roles.chosen.get(kind):
        why += f", but that is {rival.title}"
    if kind not in roles.kinds or kind in instructions.files:
        return why
    if rival:
        may_be_meant = rival.hidden and sheet.is_current  # The user sees only this one.
    else:
        is_stale = STALE.search(sheet.words)
        may_be_meant = kind in fitting and sheet.has_rows and not is_stale and _would_count(roles, sheet, kind)
    if may_be_meant:
        remedy = f"To read it, add {_flag(kind, sheet)}; to leave it out, add --ignore {quote(sheet.label)}"
        raise bad_input(roles.where, f"{sheet.title} would be left out; {why}", remedy)
    if sheet.is_current and sheet.has_rows:
        _refuse_second_table(roles, sheet, kinds, grids)
    notify(f"{roles.where}: {sheet.title} is not read; {why}. {_flag(kind, sheet)} reads it.")
    return why


def _refuse_second_table(roles: _Roles, sheet: Sheet, kinds: Sequence[str], grids: Mapping[str, Grid]) -> None:
    """Only a copy of a table that is read is sure to add nothing."""
    rivals = {kind_of(key): rival for key, rival in roles.chosen.items() if key not in roles.options.instructions.files}
    kind = next((kind for kind in kinds if kind in rivals and _could_add_to(roles, sheet, kind, grids)), None)
    if kind and _texts(sheet.load()) not in map(_texts, grids.values()):
        raise bad_input(
            roles.where,
            f"{sheet.title} may be more of the {kind}, or another version of {rivals[kind].title}",
            f"For both, put their rows in one table; for this one alone, add {_flag(kind, sheet)}; "
            f"to leave it out, add --ignore {quote(sheet.label)}",
        )


def _could_add_to(roles: _Roles, sheet: Sheet, kind: str, grids: Mapping[str, Grid]) -> bool:
    """Whether the sheet holds demand, prices or rules, or is called like a table of places and names some."""
    about = roles.options.about
    has_terms = not roles.columns(sheet, kind).isdisjoint((*PRICES, "supply", "demand"))
    if roles.fits(sheet, kind) and (has_terms or _would_count(roles, sheet, kind)):
        return True
    if kind not in ("links", "demands", "sites") or not sheet.hints_at(kind):
        return False
    if any(map(any, names_under(sheet.head, kind, (*ENDS, "node"), about(kind)))):
        return True
    links = names_under(grids["links"], "links", ENDS, about("links")) if "links" in grids else []
    return kind == "demands" and matrix_table(sheet.head, set().union(*links)) is not None


def _texts(grid: Grid) -> list[Sequence[str]]:
    return [as_texts(cells) for _, cells in grid.rows]


def _is_needed(roles: _Roles, kind: str) -> bool:
    """Whether any table of this kind would change the answer."""
    if kind == "risks":
        return roles.options.protects
    if kind == "nodes":
        return (not demand_keys(roles.chosen) or bool(roles.options.candidates)) and "sites" not in roles.chosen
    return _lacks_sites(roles) if kind == "sites" else kind in ("modules", "paths", "demands")


def _would_count(roles: _Roles, sheet: Sheet, kind: str) -> bool:
    """Whether the sheet, as a table of this kind, could change the answer."""
    if kind == "nodes":
        return "max_links" in roles.columns(sheet, kind)
    if kind == "scenarios":
        demands = [roles.chosen[key] for key in demand_keys(roles.chosen)]
        has_scenarios = len(demands) > 1 or any("scenario" in roles.columns(own, "demands") for own in demands)
        return has_scenarios and "weight" in roles.columns(sheet, kind)
    return _is_needed(roles, kind)
