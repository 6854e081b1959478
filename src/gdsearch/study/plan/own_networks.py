"""The problems that an entry of `networks` stands for: its files, under each of its models."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from gdsearch.errors import bad_input, shown, suggestion
from gdsearch.formats.maps.files import map_files
from gdsearch.formats.tables.grid import squeezed
from gdsearch.formats.tables.sheets import NAMES
from gdsearch.study.locations import HOME
from gdsearch.study.plan.config import Config
from gdsearch.study.plan.entry import OwnNetwork
from gdsearch.study.plan.listings import read_problems
from gdsearch.study.plan.sources import tables_in

EXAMPLES = "instances/examples/"  # The shipped ones are found from any directory.
NETWORK_SUFFIXES = (".dow", ".dat", ".txt", ".xml", ".xlsx", ".gz", ".stp", ".gr", ".graphml", ".gml", ".gpkg")


@dataclass(frozen=True)
class OwnProblem:
    name: str
    network: str  # The name without the model's.
    path: Path
    model: str | None  # A file or a name.
    reference: float | None


def problems_of(config: Config, entry: OwnNetwork) -> list[OwnProblem]:
    path = located(config, entry.path)
    if entry.problems:
        return list(_listed(config, entry, path, located(config, entry.problems)))
    problems = [
        _problem(entry, file, model, entry.reference, len(entry.model) > 1)
        for file in _networks_in(path)
        for model in dict.fromkeys(entry.model) or [None]
    ]
    return [problem for problem in problems if _wanted(problem.name, config.only)]


def located(config: Config, name: str) -> Path:
    path = Path(config.data).expanduser() / Path(name).expanduser()
    if not path.exists() and name.startswith(EXAMPLES) and (HOME / name).exists():
        return HOME / name
    if not path.exists():
        remedy = "Check the path, or name the folder that holds it with `--config data=FOLDER`"
        raise bad_input(path.absolute(), "there is no such file or folder", remedy)
    return path


def _listed(config: Config, entry: OwnNetwork, path: Path, table: Path) -> Iterator[OwnProblem]:
    # Of one network in two formats, the first in the alphabet serves.
    files = {name: file for file in _networks_in(path)[::-1] for name in (_name_of(file), file.name)}
    for row in read_problems(table):
        models: Sequence[str | None] = [row.model] if row.model else entry.model or [None]
        for model in models:
            if row.network in files:
                problem = _problem(entry, files[row.network], model, row.reference, bool(row.model or models[1:]))
                if _wanted(problem.name, config.only):
                    yield problem
            elif path not in files.values() and _wanted(_with_model(row.network, model), config.only):
                remedy = f"{suggestion(row.network, files)}Add its file, or choose among the problems with `only`"
                raise row.place.error(f"there is no network {shown(row.network)} in {path}", remedy)


def _problem(entry: OwnNetwork, file: Path, model: str | None, reference: float | None, several: bool) -> OwnProblem:
    network = entry.name or _name_of(file)
    return OwnProblem(_with_model(network, model) if several else network, network, file, model, reference)


def _with_model(network: str, model: str | None) -> str:
    return f"{network} {Path(model).stem}" if model else network


def _wanted(name: str, patterns: Sequence[str]) -> bool:
    return not patterns or any(fnmatchcase(name, pattern) for pattern in patterns)


def _name_of(path: Path) -> str:
    return path.resolve().name if path.is_dir() else path.name.removesuffix(".gz").rsplit(".", 1)[0]


def _networks_in(path: Path) -> list[Path]:
    if not path.is_dir() or _holds_tables(path) or _holds_layers(path):
        return [path]
    children = [
        child
        for child in sorted(path.iterdir())
        if child.name[0] not in ".~" and not child.stem.upper().startswith(("README", "LICEN"))
    ]
    found = [
        child
        for child in children
        if (_is_network(child) if child.is_dir() else child.suffix.lower() in NETWORK_SUFFIXES)
    ]
    is_one_map = [child.suffix.lower() for child in found] == [".gpkg"]  # A price list may lie beside it.
    return found if found and not is_one_map else [path]


def _is_network(folder: Path) -> bool:
    return _holds_tables(folder) or bool(map_files(folder))


def _holds_tables(folder: Path) -> bool:
    names = [*NAMES["links"].split(), "nodes"]  # With `candidates`, nodes are enough.
    return any(squeezed(file.stem) in names for file in tables_in(folder))


def _holds_layers(folder: Path) -> bool:
    """Every map has buildings. A map file with another name may be a whole network, or a mere background."""
    return any(re.search("building|sink|consumer", file.stem.casefold()) for file in map_files(folder))
