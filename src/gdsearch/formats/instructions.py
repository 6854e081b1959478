"""What the user says that files and columns mean: --table, --column, --set and --ignore."""

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from gdsearch.errors import InputError, shown, unknown_name

TABLES = ("links", "demands", "nodes", "sites", "modules", "risks", "paths", "scenarios")
LAYERS = ("streets", "buildings", "sources")
PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)  # As programs write one.
FILE_ENDINGS = ("csv", "tsv", "txt", "xlsx", "xlsm", "xls", "ods", "parquet")  # These are no headings.
FORMS = {
    "table": "ROLE=FILE[:SHEET], as in --table risks=ducts.csv",
    "column": "TABLE.ROLE=HEADING, as in --column demands.amount=peak",
    "set": "TABLE.ROLE=VALUE, as in --set links.cost_per_length=567",
    "ignore": "TABLE or TABLE.HEADING, as in --ignore links.remarks",
}

Statements = str | Iterable[str] | Mapping[str, object] | None


@dataclass(frozen=True)
class Said:
    """What the user says about the columns of one table."""

    headings: Mapping[str, str] = field(default_factory=dict)  # By role.
    values: Mapping[str, str] = field(default_factory=dict)  # By role, for the rows that have none.
    ignored: tuple[str, ...] = ()  # Headings.

    def __bool__(self) -> bool:
        return bool(self.headings or self.values or self.ignored)


@dataclass(frozen=True)
class Instructions:
    files: Mapping[str, str]  # By table, or as in demands.winter: FILE, FILE:SHEET, or a sheet of the input.
    columns: Mapping[str, Said]  # By table.
    ignored: tuple[str, ...]  # Whole tables, by role or by the name of their file, sheet or layer.
    medium: Mapping[str, str]  # Its settings, by name.

    @classmethod
    def parse(
        cls, table: Iterable[str], column: Iterable[str], values: Iterable[str], ignore: Iterable[str]
    ) -> "Instructions":
        files = _pairs("table", table)
        for key in files:
            _table_name("demands" if key.startswith("demands.") else key)
        headings = _by_table("column", column)
        defaults = _by_table("set", values, "medium")
        medium = defaults.pop("medium", {})
        whole: list[str] = []
        ignored: dict[str, list[str]] = {}
        for statement in ignore:
            name, _, heading = statement.partition(".")
            is_file = heading.casefold().removesuffix(".gz") in FILE_ENDINGS
            if heading and not is_file and name.casefold() in TABLES + LAYERS:
                ignored.setdefault(name.casefold(), []).append(heading.strip())
            else:
                whole.append(statement.strip())
        columns = {
            name: Said(headings.get(name, {}), defaults.get(name, {}), tuple(ignored.get(name, ())))
            for name in {**headings, **defaults, **ignored}
        }
        return cls(files, columns, tuple(whole), medium)

    def about(self, table: str) -> Said:
        return self.columns.get(table, Said())


def as_statements(flag: str, given: Statements) -> tuple[str, ...]:
    """As the command takes them, from one statement, several, or a dict such as {"risks": "ducts.csv"}."""
    if given is None:
        return ()
    if isinstance(given, str):
        return (given,)
    if isinstance(given, Mapping) and flag != "ignore":
        return tuple(statement for key, value in given.items() for statement in _assignments(flag, key, value))
    statements = tuple(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else (given,)
    if not all(isinstance(statement, str) for statement in statements):
        raise InputError(f"{flag} is a {type(given).__name__} that cannot be read. Give texts: {FORMS[flag]}.")
    return tuple(map(str, statements))


def locate(named: str, source: Path | None) -> tuple[Path, str] | None:
    """The file that --table names, and its sheet or layer if one is given; None if there is no such file.

    A relative path is looked for in the input's folder first, and then in the working directory.
    """
    folders = [] if source is None else [source if source.is_dir() else source.parent]
    file, _, sheet = named.rpartition(":")
    for name, part in ((named, ""), (file, sheet)):
        for folder in (*folders, Path()):
            with suppress(OSError, RuntimeError):  # A name that is too long, or a home that does not exist.
                path = folder / Path(name).expanduser()
                if path.is_file():
                    return path, part
    return None


def _assignments(flag: str, key: str, value: object) -> list[str]:
    if isinstance(value, Mapping):
        return [statement for role, own in value.items() for statement in _assignments(flag, f"{key}.{role}", own)]
    if flag == "table" and not isinstance(value, str | os.PathLike):
        raise InputError(f"The table {key} is a {type(value).__name__}. Give a file's name, or pass it as {key}=.")
    return [f"{key}={value}"]


def _pairs(flag: str, statements: Iterable[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for statement in statements:
        key, _, value = (part.strip() for part in statement.partition("="))
        table, dot, rest = key.partition(".")
        key = table.casefold() + dot + (rest if flag == "table" else rest.casefold())  # A scenario keeps its case.
        if not table or not value or (not rest and (dot or flag != "table")):
            raise InputError(f"--{flag} {shown(statement)} cannot be read. Write {FORMS[flag]}.")
        if pairs.setdefault(key, value) != value:
            raise InputError(f"--{flag} is given twice for {key}. Leave out one of the two.")
    return pairs


def _by_table(flag: str, statements: Iterable[str], *others: str) -> dict[str, dict[str, str]]:
    tables: dict[str, dict[str, str]] = {}
    for key, value in _pairs(flag, statements).items():
        table, _, role = key.partition(".")
        tables.setdefault(_table_name(table, *others), {})[role] = value
    return tables


def _table_name(name: str, *others: str) -> str:
    if name not in TABLES + LAYERS + others:
        raise unknown_name("table", name, TABLES + LAYERS + others)
    return name
