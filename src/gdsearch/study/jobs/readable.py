"""Copies of the cache's effects, fixings and solutions, in forms and under names that a person can read."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gdsearch.doe.effects import Effects
from gdsearch.doe.rules import FREE, Rule
from gdsearch.formats.atomic import write_bytes, write_text
from gdsearch.formats.spreadsheet import csv_text
from gdsearch.formats.stored.artifacts import load_arrays, load_record
from gdsearch.methods.gds.ranking import Ranking
from gdsearch.report.tables import Table, effect_table

LISTING = ".readable.json"  # The names written last time. No other file is ever removed.


def effect_rows(stored: Mapping[str, Any]) -> Table:
    """As effects.csv has them, with the paper's rule in `fixed_to`."""
    effects = Effects(stored["effect"], stored["std_error"], stored["resolution"])
    rule = Rule()
    ranking = Ranking("", stored["variables"], effects, rule.levels(effects), None, False, "", rule, 0, 0, ())
    return effect_table(ranking)


def readable_form(name: str, source: Path) -> bytes:
    if name.startswith("effects/"):
        return csv_text(effect_rows(load_arrays(source, "effects"))).encode()
    if name.startswith("fixings/"):
        fixings = load_record(source, "fixings")
        pairs = zip(fixings["variables"], fixings["levels"], strict=True)
        return csv_text([("variable", "fixed_to"), *(pair for pair in pairs if pair[1] != FREE)]).encode()
    return source.read_bytes()


def write_readable(folder: Path, name: str, source: Path) -> None:
    write_bytes(folder / name, readable_form(name, source))
    log = source.parent.parent / "logs" / "solve" / f"{source.stem}.log"
    if name.startswith("solutions/"):
        (folder / name).with_suffix(".log").unlink(missing_ok=True)
        if log.exists():
            write_bytes((folder / name).with_suffix(".log"), log.read_bytes())


def write_all_readable(folder: Path, names: Sequence[str], sources: Sequence[Path], config: str) -> None:
    """Of what is finished. Those of the study's earlier settings go."""
    finished = {name: source for name, source in zip(names, sources, strict=True) if source.exists()}
    earlier = json.loads((folder / LISTING).read_bytes()) if (folder / LISTING).exists() else []
    for name in {*earlier, *names} - finished.keys():
        for path in (folder / name, (folder / name).with_suffix(".log")):
            path.unlink(missing_ok=True)
    write_text(folder / LISTING, json.dumps(list(finished)))
    for name, source in finished.items():
        write_readable(folder, name, source)
    write_text(folder / "config.yaml", config)
