"""The files that the study's stages hand to each other. Each says what it is and which format version it has."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, fields, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.errors import InputError, bad_input
from gdsearch.formats.atomic import replacing, write_bytes
from gdsearch.network.problem.account import Units
from gdsearch.network.problem.horizon import Horizon
from gdsearch.network.problem.limits import Limits
from gdsearch.network.problem.medium import Medium
from gdsearch.network.problem.network import Demands, Links, Network, Risk
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import NO_LIMIT, Modules, PriceList
from gdsearch.network.problem.scenarios import Scenarios
from gdsearch.network.problem.shapes import Shapes
from gdsearch.network.problem.sites import Sites
from gdsearch.network.problem.variant import Variant
from gdsearch.origin import Origin

FORMAT_VERSION = 4
REMAKE = "Delete it and run the study again, which remakes it"
PARTS = ("links", "prices", "sites", "scenarios", "limits", "horizon", "demands", "paths")  # Of a network.
FLAT_FIELDS = ("existing_cost", "sndlib", "geographic")  # Stored as they are, since version 2.


def require_version(version: object, path: Path) -> None:
    known = range(1, FORMAT_VERSION + 1)
    if version not in (*known, *map(str, known)):
        cause = f"it has format version {version!r:.20}, but this gdsearch reads versions 1 to {FORMAT_VERSION}"
        raise bad_input(path, cause, "Upgrade gdsearch, or delete the file to have it remade")


def write_json(path: Path, document: Mapping[str, Any]) -> None:
    """One line for each field, and for each entry of a list of records or a mapping of lists."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(_json_pieces(document))


def _json_pieces(document: Mapping[str, Any]) -> Iterator[str]:
    """In pieces, since a solution can take hundreds of megabytes."""
    flat = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode

    def block(brackets: str, lines: Iterable[str]) -> Iterator[str]:
        for number, line in enumerate(lines):
            yield f"{',' if number else brackets[0]}\n  {line}"
        yield f"\n {brackets[1]}"

    yield "{"
    for number, (name, value) in enumerate(document.items()):
        yield f"{',' if number else ''}\n {flat(name)}: "
        if isinstance(value, list) and value and isinstance(value[0], dict):
            yield from block("[]", map(flat, value))
        elif isinstance(value, dict) and value and all(isinstance(entry, list) for entry in value.values()):
            yield from block("{}", (f"{flat(str(key))}: {flat(entry)}" for key, entry in value.items()))
        else:
            yield flat(value)
    yield "\n}\n"


def save_record(path: Path, kind: str, record: Mapping[str, Any]) -> None:
    write_json(path, {"format_version": FORMAT_VERSION, "kind": kind, **record})


def load_record(path: Path, kind: str) -> dict[str, Any]:
    try:
        return _labelled(json.loads(path.read_bytes()), kind, path)
    except (OSError, json.JSONDecodeError, UnicodeError) as error:
        raise _damaged(path, error) from None


def save_arrays(path: Path, kind: str, record: Mapping[str, Any] | None = None, **arrays: Any) -> None:
    """An .npz file whose entry `record` is JSON. Equal content gives equal bytes."""
    arrays["record"] = np.array(json.dumps({"format_version": FORMAT_VERSION, "kind": kind, **(record or {})}).encode())
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    write_bytes(path, content.getvalue())


def load_arrays(path: Path, kind: str) -> dict[str, Any]:
    """The fields of the record and the arrays, by name."""
    try:
        with np.load(io.BytesIO(path.read_bytes())) as archive:
            record = _labelled(json.loads(archive["record"].item()), kind, path)
            return record | {name: archive[name] for name in archive.files if name != "record"}
    except InputError:
        raise
    except (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise _damaged(path, error) from None


def save_network(path: Path, network: Network) -> None:
    """Each array of a part is stored as <part>_<field>. All else goes into the record."""
    prices, horizon = network.prices, network.horizon
    record = {name: getattr(network, name) for name in ("name", "nodes", "safe_nodes", *FLAT_FIELDS)}
    record |= {
        "variant": network.variant.as_stored(),
        "link_ids": network.links.ids,
        "demand_ids": network.demands.ids,
        "module_names": prices.modules.name,
        "fractional": prices.fractional,
        "risks": [(risk.id, risk.links) for risk in network.risks],
        "site_ids": network.sites.ids,
        "site_groups": network.sites.group,
        "scenario_ids": network.scenarios.ids,
        "budget": network.budget if network.budget < np.inf else None,
        "units": asdict(network.units),
        "medium": network.medium and asdict(network.medium),
        "notes": network.origin.notes,
        "limits": {name: value for name, value in vars(network.limits).items() if isinstance(value, Real)},
        "horizon": {"years": horizon.years, "interest": horizon.interest, "loss_price": horizon.loss_price},
    }
    parts = {name: getattr(network, name) for name in PARTS} | {"modules": prices.modules}
    if network.shapes is not None:
        parts["shapes"] = network.shapes
        record |= {"features": network.shapes.feature, "crs": network.shapes.crs}
    arrays = {f"yearly_{column}": share for column, share in horizon.yearly.items()}
    if network.coordinates is not None:
        arrays["coordinates"] = network.coordinates
    for part, table in parts.items():
        columns = {field.name: getattr(table, field.name) for field in fields(table)}
        arrays |= {f"{part}_{name}": column for name, column in columns.items() if isinstance(column, np.ndarray)}
    save_arrays(path, "network", record, **arrays)


def load_network(path: Path) -> Network:
    stored = load_arrays(path, "network")

    def columns(part: str) -> dict[str, Any]:
        return {name.removeprefix(f"{part}_"): value for name, value in stored.items() if name.startswith(f"{part}_")}

    links = Links(tuple(stored["link_ids"]), **columns("links"))
    demand_ids = tuple(stored["demand_ids"])
    if stored["format_version"] == 1:
        prices = _prices_of_options(len(links), **columns("options"))
        demands = Demands.plain(demand_ids, **columns("demands"))
        rest: dict[str, Any] = {"variant": Variant("directed" if stored["directed"] else "undirected")}
    else:
        modules = Modules(**columns("modules"), name=tuple(stored["module_names"]))
        prices = PriceList(**columns("prices"), modules=modules, fractional=stored["fractional"])
        demands = Demands(demand_ids, **columns("demands"))
        rest = {name: stored[name] for name in FLAT_FIELDS}
        rest["variant"] = Variant(**stored["variant"])
        rest["risks"] = tuple(Risk(name, tuple(members)) for name, members in stored["risks"])
    if stored["format_version"] >= 3:
        rest["sites"] = Sites(tuple(stored["site_ids"]), group=tuple(stored["site_groups"]), **columns("sites"))
        rest["scenarios"] = Scenarios(tuple(stored["scenario_ids"]), **columns("scenarios"))
        rest["budget"] = np.inf if stored["budget"] is None else stored["budget"]
        rest["safe_nodes"] = tuple(stored["safe_nodes"])
        rest["units"] = Units(**stored["units"])
        if "features" in stored:
            rest["shapes"] = Shapes(**columns("shapes"), feature=tuple(stored["features"]), crs=stored["crs"])
            if stored["format_version"] == 3:  # Only its shapes had lengths.
                links = replace(links, length=rest["shapes"].length)
    if stored["format_version"] >= 4:
        rest["limits"] = Limits(**stored["limits"], **columns("limits"))
        rest["horizon"] = Horizon(**stored["horizon"], yearly=columns("yearly"), **columns("horizon"))
        rest["origin"] = Origin(tuple(stored["notes"]))
        rest["medium"] = stored["medium"] and Medium(**stored["medium"])
    rest |= {"paths": Paths(**columns("paths")), "coordinates": stored.get("coordinates"), "name": stored["name"]}
    return Network(tuple(stored["nodes"]), links, prices, demands, **rest)


def _prices_of_options(n_links: int, link: Ints, capacity: Floats, fixed_cost: Floats) -> PriceList:
    """Version 1 gave each link options, of which one could be built. A lone one is a setup."""
    several = np.bincount(link, minlength=n_links)[link] > 1
    setups = (np.bincount(link, column * ~several, n_links).astype(np.float64) for column in (capacity, fixed_cost))
    modules = Modules(link, capacity, fixed_cost, ("",) * len(link)).where(several)
    limit = np.where(np.bincount(modules.link, minlength=n_links) > 0, 1, NO_LIMIT)
    return replace(PriceList.of_setups(*setups), modules=modules, max_modules=limit)


def _labelled(record: object, kind: str, path: Path) -> dict[str, Any]:
    if isinstance(record, dict) and "format_version" in record:
        require_version(record["format_version"], path)
        if record.get("kind") == kind:
            return record
    raise bad_input(path, f"it is not a {kind} artifact", REMAKE)


def _damaged(path: Path, error: Exception) -> InputError:
    cause = f"it cannot be read ({error.strerror})" if isinstance(error, OSError) else "it is damaged or cut short"
    return bad_input(path, cause, REMAKE)
