"""Which layer is the streets, which the buildings and which the sources."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from gdsearch.errors import InputError, bad_input, notify, shown, suggestion
from gdsearch.formats.instructions import locate
from gdsearch.formats.maps.features import is_of_lines
from gdsearch.formats.maps.files import OTHER_MAP_SUFFIXES, Entry, file_entries, map_files, map_format
from gdsearch.formats.maps.point_tables import read_points
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.csv_files import SUFFIXES
from gdsearch.formats.tables.grid import listed
from gdsearch.network.problem.account import ReadAs

# The role's own name comes first. Each may also be singular.
NAMES = {
    "streets": ("streets", "roads", "pipes"),
    "buildings": ("buildings", "sinks", "consumers"),
    "sources": ("sources", "producers"),
    "modules": ("modules",),
    "risks": ("risks",),
    "scenarios": ("scenarios",),
}
SIDE_TABLES = ("modules", "risks", "scenarios")
OF_POINTS = ("buildings", "sources")


def find_layers(source: Path, options: ReadOptions) -> tuple[dict[str, Entry], list[ReadAs]]:
    """The layers by role, and the account of those that are not used."""
    files = map_files(source) if source.is_dir() else [source]
    ignored = [path for path in files if _is_ignored((path.name, path.stem), options)]
    entries = [entry for path in files if path not in ignored for entry in file_entries(path, options.encoding)]
    _require_known(options.instructions.ignored, entries, source)
    named = {role: name for role, name in options.instructions.files.items() if role in NAMES}
    found = {
        role: entry for role, name in named.items() if (entry := named_layer(role, name, entries, source, options))
    }

    def unused() -> list[Entry]:
        taken = {entry.label for entry in found.values()}
        return [e for e in entries if e.label not in taken and not _is_ignored((e.label, e.name, e.stem), options)]

    wanted = [role for role in NAMES if role not in named and not _is_ignored((role,), options)]
    for role in wanted:
        if entry := _by_name(role, unused(), source) or _by_name(role, _point_tables(role, source, options), source):
            found[role] = entry
    for role in (role for role in wanted if role not in found and role not in SIDE_TABLES):
        if entry := _by_hint(role, unused(), options):
            notify(f"{source}: {shown(entry.label)} is taken as the {role}. --table {role}=... names another layer.")
            found[role] = entry
    left = [entry.label for entry in unused()]
    for role in ("streets", "buildings", "sources"):
        if role not in found and not (role == "streets" and options.candidates):
            raise _absent(role, source, left)
    if left:
        notify(f"{source}: not reading {listed(left)}. --table gives a layer a role, and --ignore silences this note.")
    reasons = {entry.label: "left out by --ignore" for entry in entries} | dict.fromkeys(left, "it was given no role")
    reasons |= {path.name: "left out by --ignore" for path in ignored}
    taken = {entry.label for entry in found.values()}
    return found, [ReadAs(label, "", "", why) for label, why in reasons.items() if label not in taken]


def _is_ignored(names: Sequence[str], options: ReadOptions) -> bool:
    return not {name.casefold() for name in names}.isdisjoint(map(str.casefold, options.instructions.ignored))


def _require_known(ignored: Sequence[str], entries: Sequence[Entry], source: Path) -> None:
    known = [*NAMES, *(name for entry in entries for name in (entry.label, entry.name, entry.stem))]
    known += [name for path in (source, *source.glob("*")) for name in (path.name, path.stem)]
    for name in ignored:
        if name.casefold() not in map(str.casefold, known):
            cause = f"--ignore names {shown(name)}, but there is no such layer or file"
            raise bad_input(source, cause, f"{suggestion(name, known)}Correct it, or leave it out")


def named_layer(role: str, name: str, entries: Sequence[Entry], source: Path, options: ReadOptions) -> Entry | None:
    """The layer that --table names; None for a price list or risks in a file of tables."""
    layer = name
    if located := locate(name, source):
        path, layer = located
        if role in SIDE_TABLES and not map_format(path):
            return None
        if role in OF_POINTS and path.suffix.lower() in SUFFIXES:
            return _point_table(path, options)
        entries = file_entries(path, options.encoding)
    matching = [e for e in entries if not layer or layer.casefold() in map(str.casefold, (e.name, e.stem, e.label))]
    if len(matching) == 1:
        return matching[0]
    if not layer and (entry := _by_name(role, entries, source)):
        return entry
    if not located and role in SIDE_TABLES:
        return None
    cause = (
        "several layers fit" if matching else "there is no such layer" if located else "there is no such file or layer"
    )
    known = f" The layers are {listed([entry.label for entry in entries])}." if entries else ""
    raise InputError(f"--table {role}={shown(name)}: {cause}. Give FILE or FILE:LAYER on this computer.{known}")


def _point_tables(role: str, source: Path, options: ReadOptions) -> list[Entry]:
    paths = sorted(source.glob("*")) if role in OF_POINTS else []
    return [_point_table(path, options) for path in paths if path.suffix.lower() in SUFFIXES]


def _point_table(path: Path, options: ReadOptions) -> Entry:
    return Entry(path.name, path.stem, path.stem, partial(read_points, path, options))


def _by_name(role: str, entries: Sequence[Entry], source: Path) -> Entry | None:
    for names in (NAMES[role][:1], NAMES[role]):
        matching = [entry for entry in entries if _is_one_of(names, [_title(entry)])]
        if len(matching) > 1:
            raise bad_input(
                source,
                f"both {shown(matching[0].label)} and {shown(matching[1].label)} could be the {role}",
                f"Choose one, as in --table {role}={matching[0].label}",
            )
        if matching:
            return matching[0]
    return None


def _title(entry: Entry) -> str:
    """What a file of one layer is called counts for more than the layer's name, which a copy keeps."""
    has_role = any(_is_one_of(names, [entry.stem]) for names in NAMES.values())
    return entry.stem if has_role else entry.name


def _by_hint(role: str, entries: Sequence[Entry], options: ReadOptions) -> Entry | None:
    """The only layer of lines, or the only one with the role's name among its words, as in town_buildings."""
    matching = [
        entry for entry in entries if _is_one_of(NAMES[role], re.split(r"[\W_]+", f"{entry.stem} {entry.name}"))
    ]
    if role == "streets":
        lines = [] if options.candidates else [entry for entry in entries if is_of_lines(entry.load())]
        matching = lines if len(lines) == 1 else [entry for entry in matching if entry in lines]
    return matching[0] if len(matching) == 1 else None


def _is_one_of(names: Sequence[str], words: Sequence[str]) -> bool:
    return any(word.casefold() in (name, name.removesuffix("s")) for word in words for name in names)


def _absent(role: str, source: Path, unused: Sequence[str]) -> InputError:
    cause = f"it has no layer called {' or '.join(NAMES[role])}"
    if unused:
        cause += f", only {listed(unused)} besides"
    remedy = "Add one" if source.is_dir() else "Give the folder that holds all the layers"
    remedy += f", or name it with --table {role}=FILE[:LAYER]"
    if role == "streets":
        remedy += ". For straight links between the places, add --candidates delaunay"
    if foreign := sorted(path.name for path in source.glob("*") if path.suffix.lower() in OTHER_MAP_SUFFIXES):
        remedy += f". {listed(foreign)} cannot be read; export a GeoPackage, a shapefile, GeoJSON or KML"
    return bad_input(source, cause, remedy)
