"""Which layer is the streets, which the buildings and which the sources."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from shlex import quote

from gdsearch.errors import InputError, bad_input, notify, shown, suggestion
from gdsearch.formats.instructions import LAYERS, locate
from gdsearch.formats.maps.features import is_of_lines
from gdsearch.formats.maps.files import NAMES, Entry, file_entries, is_csv, map_files, map_format, shown_files
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import matches
from gdsearch.formats.tables.grid import Grid, columns_of, listed
from gdsearch.network.problem.account import ReadAs

OTHER_MAP_SUFFIXES = (".vrt", ".fgb", ".gdb", ".tab", ".mif", ".dxf", ".dwg", ".osm", ".pbf", ".gpx", ".parquet")
OF_TABLES = ("demands", "sites", "nodes", "paths")  # A map takes these from its layers.
# The attributes that show a layer to be meant for a role, whatever its name, as columns of its table.
MARKS = {
    "streets": ("links", {"cost_per_length", "fixed_cost", "existing_capacity"}),
    "buildings": ("demands", {"amount"}),
    "sources": ("sites", {"fixed_cost", "unit_cost"}),
}


def find_layers(source: Path, options: ReadOptions) -> tuple[dict[str, Entry], list[ReadAs]]:
    """The layers by role, and the account of those that are not used. A folder's price list is not among them."""
    files = [*map_files(source), *filter(is_csv, shown_files(source))] if source.is_dir() else [source]
    ignored = [path for path in files if _is_ignored((path.name, path.stem), options)]
    entries = [entry for path in files if path not in ignored for entry in file_entries(path, options)]
    _require_known(options.instructions.ignored, entries, source)
    named = {role: name for role, name in options.instructions.files.items() if role in NAMES}
    found = {
        role: entry for role, name in named.items() if (entry := named_layer(role, name, entries, source, options))
    }

    def unused() -> list[Entry]:
        taken = {entry.label for entry in found.values()}
        return [e for e in entries if e.label not in taken and not _is_ignored((e.label, e.name, e.stem), options)]

    def is_in_folder(entry: Entry) -> bool:
        """The reader of tables accounts for such a file, unless it is a layer of points."""
        return entry.is_csv and (source / entry.label).is_file()

    wanted = [role for role in NAMES if role not in named and not _is_ignored((role,), options)]
    for role in wanted:
        layers = [entry for entry in unused() if not entry.is_csv]
        tables = [e for e in unused() if e.is_csv and role != "streets" and (role in LAYERS or not is_in_folder(e))]
        if entry := _by_name(role, layers, source) or _by_name(role, tables, source):
            found[role] = entry
    for role in (role for role in wanted if role not in found and role in LAYERS):
        if entry := _by_hint(role, [entry for entry in unused() if not entry.is_csv], options):
            notify(f"{source}: {shown(entry.label)} is taken as the {role}.")
            found[role] = entry
    left = unused()
    _refuse_tables(left, source)
    for role in LAYERS:
        if role not in found and not (role == "streets" and options.candidates):
            raise _absent(role, source, [entry.label for entry in left])
        if role in found and role not in named:
            _refuse_rivals(role, found[role], left, source, options)
    labels = [entry.label for entry in left if not is_in_folder(entry)]
    if labels:
        notify(f"{source}: not reading {listed(labels)}.")
    reasons = {entry.label: "left out by --ignore" for entry in entries if not is_in_folder(entry)}
    reasons |= {path.name: "left out by --ignore" for path in ignored if not is_csv(path)}
    reasons |= dict.fromkeys(labels, "it was given no role")
    taken = {entry.label for entry in found.values()}
    return found, [ReadAs(label, "", "", why) for label, why in reasons.items() if label not in taken]


def named_layer(role: str, name: str, entries: Sequence[Entry], source: Path, options: ReadOptions) -> Entry | None:
    """The layer that --table names; None for a price list or risks in a file of tables."""
    layer = name
    if located := locate(name, source):
        path, layer = located
        if role not in LAYERS and not map_format(path):
            return None
        entries = file_entries(path, options)
    matching = [e for e in entries if not layer or layer.casefold() in map(str.casefold, (e.name, e.stem, e.label))]
    if len(matching) == 1:
        return matching[0]
    if not layer and (entry := _by_name(role, entries, source)):
        return entry
    if not located and role not in LAYERS:
        return None
    cause = "several layers fit" if matching else f"there is no such {'layer' if located else 'file or layer'}"
    known = f" The layers are {listed([entry.label for entry in entries])}." if entries else ""
    raise InputError(f"--table {role}={shown(name)}: {cause}. Give FILE or FILE:LAYER on this computer.{known}")


def _is_ignored(names: Sequence[str], options: ReadOptions) -> bool:
    return not {name.casefold() for name in names}.isdisjoint(map(str.casefold, options.instructions.ignored))


def _require_known(ignored: Sequence[str], entries: Sequence[Entry], source: Path) -> None:
    known = [*NAMES, *(name for entry in entries for name in (entry.label, entry.name, entry.stem))]
    beside = (source if source.is_dir() else source.parent).glob("*")
    known += [name for path in (source, *beside) for name in (path.name, path.stem)]
    for name in ignored:
        if name.casefold() not in map(str.casefold, known):
            cause = f"--ignore names {shown(name)}, but there is no such layer or file"
            raise bad_input(source, cause, f"{suggestion(name, known)}Correct it, or leave it out")


def _by_name(role: str, entries: Sequence[Entry], source: Path) -> Entry | None:
    for names in (NAMES[role][:1], NAMES[role]):
        matching = [entry for entry in entries if _is_one_of(names, [_title(entry)])]
        if len(matching) > 1:
            raise _two_layers(role, matching[0], matching[1], source)
        if matching:
            return matching[0]
    return None


def _title(entry: Entry) -> str:
    """What a file of one layer is called counts for more than the layer's name, which a copy keeps."""
    has_role = any(_is_one_of(names, [entry.stem]) for names in NAMES.values())
    return entry.stem if has_role else entry.name


def _by_hint(role: str, entries: Sequence[Entry], options: ReadOptions) -> Entry | None:
    """The only layer with the role's name among its words, as in town_buildings; or else the only one of lines."""
    matching = [entry for entry in entries if _hints_at(role, entry)]
    if role == "streets":
        pool = [] if options.candidates else matching or entries
        matching = [entry for entry in pool if isinstance(layer := _peek(entry), Layer) and is_of_lines(layer)]
    return matching[0] if len(matching) == 1 else None


def _hints_at(role: str, entry: Entry) -> bool:
    return _is_one_of(NAMES[role], re.split(r"[\W_\d]+", f"{entry.stem} {entry.name}"))


def _is_one_of(names: Sequence[str], words: Sequence[str]) -> bool:
    return any(word.casefold() in (name, name.removesuffix("s")) for word in words for name in names)


def _peek(entry: Entry) -> Layer | Grid | None:
    """What has no role may well be something that cannot be read."""
    with suppress(InputError):
        return entry.load()
    return None


def _refuse_rivals(role: str, chosen: Entry, left: Sequence[Entry], source: Path, options: ReadOptions) -> None:
    """A second layer of buildings, say, may be an old copy, or the other half of the town."""
    (kind, marks) = MARKS[role]
    said = options.instructions.about(role)
    for entry in left:
        if entry.is_csv and role == "streets":
            continue
        content = _peek(entry)
        is_hinted = _hints_at(role, entry)
        if isinstance(content, Layer):
            has = {*matches(list(content.columns), kind, said, is_layer=True)}
            is_meant = is_hinted or has & marks or (role == "streets" and "cost_per_l" in content.columns)
            is_rival = bool(is_meant) and is_of_lines(content) == (role == "streets")
        elif isinstance(content, Grid):
            is_rival = "x" in columns_of(content, "nodes") and (is_hinted or bool(columns_of(content, kind) & marks))
        else:
            is_rival = is_hinted and not entry.is_csv
        if is_rival:
            raise _two_layers(role, chosen, entry, source)


def _two_layers(role: str, one: Entry, other: Entry, source: Path) -> InputError:
    return bad_input(
        source,
        f"both {shown(one.label)} and {shown(other.label)} could be the {role}",
        f"If both are, merge them into one layer; if not, choose one, as in --table {quote(f'{role}={one.label}')}",
    )


def _refuse_tables(left: Sequence[Entry], source: Path) -> None:
    for entry in left:
        if entry.name.casefold() in OF_TABLES and (entry.is_csv or entry.name.casefold() == "demands"):
            raise bad_input(
                source,
                f"{shown(entry.label)} stands beside map layers, and a map takes its {entry.name} from its layers",
                f"Join its columns to the layer of buildings or sources, and add --ignore {quote(entry.label)}; "
                "or, if the network is one of tables, add its links.csv",
            )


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
