"""A network from map layers, in files or in data frames. The map libraries are imported only once there is a map."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gdsearch.errors import InputError
from gdsearch.formats.instructions import LAYERS
from gdsearch.formats.maps.files import Entry, is_csv, is_points_file, map_files, map_format, shown_files, unpacked
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.csv_files import CsvFile
from gdsearch.formats.tables.files import BESIDE_MAPS, named_grids, side_tables, unclaimed_table
from gdsearch.formats.tables.grid import Grid, fits
from gdsearch.network.problem.network import Network

if TYPE_CHECKING:
    from gdsearch.formats.maps.layer import Layer


def is_map(path: Path, options: ReadOptions) -> bool:
    """A folder of tables stays one if it also holds a map, say as a background."""
    given = options.instructions.files
    if not given.keys().isdisjoint(LAYERS):
        return True
    if not path.is_dir():
        return bool(map_format(path))
    files = shown_files(path)
    if "links" in given or "nodes" in given or not (map_files(path) or any(map(is_points_file, files))):
        return False
    sheets = [CsvFile(file, options.encoding) for file in files if is_csv(file) and file.is_file()]
    has_links = any(sheet.is_called("links") or _is_like_links(sheet) for sheet in sheets)
    return not has_links and not (options.candidates and any(sheet.is_called("nodes") for sheet in sheets))


def read_map(path: Path, options: ReadOptions) -> Network:
    from gdsearch.formats.maps.assembly import network_from_layers
    from gdsearch.formats.maps.attributes import plain_grid
    from gdsearch.formats.maps.roles import find_layers

    options.refuse_model(path)
    entries, unused = find_layers(path, options)
    # The reader of tables must pass over what is taken as a layer.
    taken = [entry.label for entry in entries.values()]
    others = tuple(f"{role}={file}" for role, file in options.instructions.files.items() if role not in entries)
    for_tables = replace(options, table=others, ignore=(*options.ignore, *taken))
    side, account = side_tables(path if path.is_dir() else None, for_tables)
    account = [entry for entry in account if entry.table not in taken]
    for role in BESIDE_MAPS:
        if role in entries and role in side:
            raise InputError(f"{path}: both {entries[role].label} and {side[role].where} are the {role}. Remove one.")
        if role in entries:
            table = entries[role].load()
            side[role] = table if isinstance(table, Grid) else plain_grid(table)
        elif role not in side and role not in options.instructions.ignored:
            side |= _table_beside(path, role, options)
    layers = {role: _layer(entries[role], role, options) for role in LAYERS if role in entries}
    name = path.resolve().name if path.is_dir() else unpacked(path).stem
    network = network_from_layers(layers, side, name, path, options)
    return replace(network, read_as=(*network.read_as, *account, *unused))


def read_frames(frames: Mapping[str, Any], options: ReadOptions) -> Network:
    """From GeoDataFrames or files by role, and data frames of the other tables. None stands for an absent one."""
    from gdsearch.formats.maps.assembly import network_from_layers
    from gdsearch.formats.maps.attributes import frame_layer
    from gdsearch.formats.maps.roles import named_layer
    from gdsearch.formats.tables.frames import grid_of

    def layer(role: str) -> "Layer":
        if not isinstance(frames[role], str | os.PathLike):
            is_shared = role == "buildings" and frames[role] is frames.get("streets")
            return frame_layer(frames[role], "streets" if is_shared else role)
        file = os.fspath(frames[role])
        entry = named_layer(role, file, [], Path(), replace(options, table=(f"{role}={file}",)))
        assert entry is not None
        return _layer(entry, role, options)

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


def _layer(entry: Entry, role: str, options: ReadOptions) -> "Layer":
    from gdsearch.formats.maps.point_tables import read_points

    loaded = entry.load()
    return read_points(loaded, role, options) if isinstance(loaded, Grid) else loaded


def _is_like_links(sheet: CsvFile) -> bool:
    """Demands have two ends as well, and so may a price list or the risks."""
    return fits(sheet.head, "links") and not any(map(sheet.is_called, ("demands", *BESIDE_MAPS)))


def _table_beside(path: Path, role: str, options: ReadOptions) -> dict[str, Grid]:
    """One in the input's folder that is no plain CSV file. What lies beside a file may be another map's."""
    for file in shown_files(path if path.is_dir() else path.parent):
        is_ignored = file.name.casefold() in map(str.casefold, options.instructions.ignored)
        if unpacked(file).stem.casefold() != role or not file.suffix or not file.is_file() or is_ignored:
            continue
        if path.is_dir() and (file.suffix.lower() == ".xlsx" or is_csv(file)):
            return named_grids(replace(options, table=(f"{role}={file.name}",)), path)
        if role != "risks" or options.protection not in (None, "none"):
            raise unclaimed_table(file, role, path)
    return {}
