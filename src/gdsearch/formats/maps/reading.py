"""A network from map layers, in files or in data frames. The map libraries are imported only once there is a map."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gdsearch.errors import InputError, notify
from gdsearch.formats.instructions import LAYERS
from gdsearch.formats.maps.files import archive_files, map_files, map_format
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.csv_files import SUFFIXES, CsvFile, parse_csv
from gdsearch.formats.tables.files import named_grids, side_tables
from gdsearch.formats.tables.grid import Grid, fits
from gdsearch.formats.tables.sheets import OWN_OUTPUT
from gdsearch.formats.text import decode
from gdsearch.network.problem.network import Network
from gdsearch.runtime.memory import collector_paused

if TYPE_CHECKING:
    from gdsearch.formats.maps.layer import Layer


def is_map(path: Path, options: ReadOptions) -> bool:
    """A folder of tables stays one if it also holds a map, say as a background."""
    given = options.instructions.files
    if not given.keys().isdisjoint(LAYERS):
        return True
    if not path.is_dir():
        return bool(map_format(path))
    has_layers = map_files(path) or (path / "buildings.csv").is_file()
    if "links" in given or "nodes" in given or not has_layers:
        return False
    return not any(_is_network_table(file, options) for file in path.glob("*"))


@collector_paused()
def read_map(path: Path, options: ReadOptions) -> Network:
    from gdsearch.formats.maps.assembly import network_from_layers
    from gdsearch.formats.maps.attributes import plain_grid
    from gdsearch.formats.maps.roles import SIDE_TABLES, find_layers

    options.refuse_model(path)
    entries, unused = find_layers(path, options)
    # The reader of tables must pass over what is taken as a layer.
    taken = [entry.label for entry in entries.values()]
    others = tuple(f"{role}={file}" for role, file in options.instructions.files.items() if role not in entries)
    for_tables = replace(options, table=others, ignore=(*options.ignore, *taken))
    side, account = side_tables(path if path.is_dir() else None, for_tables)
    account = [entry for entry in account if entry.table not in taken]
    for role in SIDE_TABLES:
        if role in entries and role in side:
            raise InputError(f"{path}: both {entries[role].label} and {side[role].where} are the {role}. Remove one.")
        if role in entries:
            side[role] = plain_grid(entries[role].load())
        elif role not in side and role not in options.instructions.ignored:
            side |= _table_beside(path, role, options)
    layers = {role: entries[role].load() for role in LAYERS if role in entries}
    name = path.resolve().name if path.is_dir() else path.stem
    network = network_from_layers(layers, side, name, path, options)
    return replace(network, read_as=(*network.read_as, *account, *unused))


@collector_paused()
def read_frames(frames: Mapping[str, Any], options: ReadOptions) -> Network:
    """From GeoDataFrames or files by role, and data frames of the other tables. None stands for an absent one."""
    from gdsearch.formats.maps.assembly import network_from_layers
    from gdsearch.formats.maps.attributes import frame_layer
    from gdsearch.formats.maps.roles import named_layer
    from gdsearch.formats.tables.frames import grid_of

    def layer(role: str) -> "Layer":
        if not isinstance(frames[role], str | os.PathLike):
            return frame_layer(frames[role], role)
        entry = named_layer(role, os.fspath(frames[role]), [], Path(), options)
        assert entry is not None
        return entry.load()

    options.refuse_model("the map")
    named = {role: file for role, file in options.instructions.files.items() if role in LAYERS}
    frames = named | {role: frame for role, frame in frames.items() if frame is not None}
    for role in LAYERS:
        if role not in frames and not (role == "streets" and options.candidates):
            instead = ', or candidates="delaunay" for straight links' if role == "streets" else ""
            raise InputError(f"The map has no {role}. Pass a GeoDataFrame as {role}={instead}.")
    layers = {role: layer(role) for role in LAYERS if role in frames}
    side, account = side_tables(None, options)
    side |= {role: grid_of(frame, role) for role, frame in frames.items() if role not in LAYERS}
    network = network_from_layers(layers, side, "map", "the map", options)
    return replace(network, read_as=(*network.read_as, *account))


def _is_network_table(file: Path, options: ReadOptions) -> bool:
    if file.suffix.lower() not in SUFFIXES or file.name.startswith((".", "~", OWN_OUTPUT)) or not file.is_file():
        return False
    sheet = CsvFile(file, options.encoding)
    return any(map(sheet.is_called, ("links", "demands", "nodes"))) or fits(sheet.head, "links")


def _table_beside(path: Path, role: str, options: ReadOptions) -> dict[str, Grid]:
    """A workbook in the input's folder, or a CSV file in its archive. What lies beside a file may be another map's."""
    if map_format(path) == ".zip":
        for member, read in archive_files(path).items():
            if Path(member).name.casefold() == f"{role}.csv":
                grid = parse_csv(decode(read(), path / member, options.encoding), path / member)
                return {role: replace(grid, label=member)}
    for file in sorted((path if path.is_dir() else path.parent).glob("*")):
        if file.stem.casefold() != role or file.name.casefold() in map(str.casefold, options.instructions.ignored):
            continue
        if path.is_dir() and file.suffix.lower() == ".xlsx":
            return named_grids(replace(options, table=(f"{role}={file.name}",)), path)
        notify(f"{file} is not read. To use it, add --table {role}={file.name}.")
    return {}
