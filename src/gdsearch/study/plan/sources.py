"""The files that one of the user's networks is read from, so that a change in any of them is noticed."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from gdsearch.formats.instructions import locate
from gdsearch.formats.maps.files import SIDECARS, is_csv, map_files, map_format, unpacked
from gdsearch.formats.maps.reading import is_map
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.text import read_bytes

BYTES_PER_ROW = 40
BYTES_PER_FEATURE = 300


@dataclass(frozen=True)
class Contents:
    digest: str
    rows: int  # An estimate, from the sizes of the files.


def tables_in(folder: Path) -> list[Path]:
    return [file for file in sorted(folder.iterdir()) if is_csv(file) and not file.is_dir()]


def files_of(network: Path, options: ReadOptions) -> list[Path]:
    """A folder counts with all its tables, and a map with all its layers, whether or not each is read."""
    files = tables_in(network) if network.is_dir() else [network]
    if network.is_dir() and is_map(network, options):
        files += map_files(network)
    named = [locate(file, network) for _, file in sorted(options.instructions.files.items())]
    files += [found[0] for found in named if found]
    return [part for file in files for part in (file, *_sidecars(file))]


def located_tables(table: Mapping[str, str], network: Path, data: Path) -> tuple[dict[str, str], dict[str, str]]:
    """The entry's `table` twice: with the files' whole paths, and with their names alone, which a move does not change.

    A file is looked for as `--table` does, and then in the config's `data`. What is no file may be a sheet or layer.
    """
    whole, short = dict(table), dict(table)
    for role, named in table.items():
        if found := locate(named, network) or locate(named, data):
            file, sheet = found
            part = f":{sheet}" if sheet else ""
            whole[role] = f"{file.absolute()}{part}"
            short[role] = f"{file.name}{part}"
    return whole, short


def contents_of(files: Sequence[Path]) -> Contents:
    digest = hashlib.sha256()
    size = 0.0
    for file in files:
        content = read_bytes(file)
        digest.update(f"{file.name} {len(content)} ".encode() + content)
        is_layer = map_format(file) or any(file.suffix.lower() in suffixes for suffixes in SIDECARS.values())
        size += len(content) / (BYTES_PER_FEATURE if is_layer else BYTES_PER_ROW)
    return Contents(digest.hexdigest(), int(size))


def _sidecars(file: Path) -> list[Path]:
    """Such as a shapefile's attributes and coordinate system."""
    names = {(unpacked(file).stem + suffix).casefold() for suffix in SIDECARS.get(map_format(file), ())}
    beside = sorted(file.parent.iterdir()) if names else []
    return [other for other in beside if unpacked(other).name.casefold() in names]
