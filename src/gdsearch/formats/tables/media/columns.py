"""The columns of the trades: which medium reads which, in what unit, and what they can hold."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gdsearch.errors import InputError, shown
from gdsearch.formats.tables.cell_units import split_quantity
from gdsearch.formats.tables.columns import MEDIA_COLUMNS
from gdsearch.formats.tables.conversion import in_degrees
from gdsearch.formats.tables.grid import as_text
from gdsearch.formats.tables.table import Table
from gdsearch.network.problem.medium import SIZE_COLUMNS


class Quantity(NamedTuple):
    meaning: str
    unit: str  # As it is read, and where none is stated.
    factors: Mapping[str, float]  # For each unit that it may be in, squeezed.
    least: float  # What lies outside cannot be meant.
    most: float
    may_be_zero: bool = False


def _units(sizes: Mapping[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


METRES_A_BAR = 10.197  # Of water.
MILLIMETRES = _units({"mm millimetres millimeters": 1, "µm um": 0.001, "cm": 10, "m": 1000, 'in inch inches "': 25.4})
METRES = _units({"m metres meters masl mamsl maod": 1, "ft feet": 0.3048})
BARS = _units({"bar": 1, "mbar": 0.001, "pa": 1e-5, "kpa": 0.01, "mpa": 10, "psi": 0.06894757})
HEADS = METRES | _units({"mwc mws mh2o mca": 1}) | {unit: bars * METRES_A_BAR for unit, bars in BARS.items()}
OHMS_A_KM = _units({"ohm/km mohm/m": 1, "ohm/m": 1000, "mohm/km": 0.001, "ohm/kft": 1 / 0.3048})
DIAMETER = Quantity("the inner diameter in mm", "mm", MILLIMETRES, 8, 10_000)
QUANTITIES = {
    "heat": {
        "diameter": DIAMETER,
        "roughness": Quantity("the roughness of the wall in mm", "mm", MILLIMETRES, 0.001, 5, may_be_zero=True),
        "max_drop": Quantity("the most pressure to lose there and back, in bar", "bar", BARS, 0, 100),
    },
    "water": {
        "diameter": DIAMETER,
        "roughness": Quantity(
            "the C of Hazen-Williams", "", _units({"c hw hwc hazenwilliams hazenwilliamsc": 1}), 40, 170
        ),
        "head": Quantity("the water level in m, on the scale of the elevations", "m", METRES, -500, 9000),
        "elevation": Quantity("the height of the ground in m", "m", METRES, -500, 9000),
        "min_pressure": Quantity("the pressure that is needed, in m", "m", HEADS, 0, 160),
    },
    "power": {
        "current": Quantity("the rated current in A", "A", _units({"a amp amps ampere": 1, "ka": 1000}), 5, 20_000),
        "resistance": Quantity("the resistance of a phase in Ω/km", "Ω/km", OHMS_A_KM, 0.003, 30),
        "reactance": Quantity("the reactance of a phase in Ω/km", "Ω/km", OHMS_A_KM, 0.001, 5, may_be_zero=True),
        "max_drop": Quantity(
            "the most voltage to lose, in percent", "%", _units({"% percent pct": 1, "fraction pu": 100}), 0, 50
        ),
    },
}
AMOUNT_UNITS = {"heat": "kW", "water": "l/s", "power": "kW"}
SPELLINGS = {"m": ("M",), "l/s": ("lps", "LPS", "Lps")}  # Outside a medium, these could mean something else.
DEFAULT_SIZES = {"heat": {"roughness": 0.05}}  # Of new steel.


def with_own_columns(table: Table, medium: str | None) -> Table:
    """Refuses those of another medium. Without any, they are columns like all that are not known."""
    own = QUANTITIES.get(medium or "", {})
    for role in [role for role in table.columns if role not in own and role in (*MEDIA_COLUMNS, "max_drop")]:
        is_rule = role == "min_pressure" or table.columns[role].said
        if role == "max_drop" and medium is None:
            continue
        if medium is not None or is_rule:
            raise _of_other_medium(table, role, medium)
        table = table.without_role(role)
    return table


def require_sizes(catalogue: Table, medium: str | None) -> Table:
    """A price list states capacities, or else the sizes that a medium works them out from."""
    if medium is None:
        if "capacity" not in catalogue:
            media = [name for name, roles in SIZE_COLUMNS.items() if roles[0] in catalogue]
            from_sizes = f", or add --medium {' or '.join(media)} to work it out from the sizes" if media else ""
            raise catalogue.missing("capacity", f"Give each module's capacity{from_sizes}")
        return catalogue
    with_own_columns(catalogue, medium)
    if "capacity" in catalogue and catalogue.columns["capacity"].word == "size":  # Such as DN50.
        size = catalogue.columns["capacity"]
        catalogue = catalogue.without_role("capacity") if "name" in catalogue else catalogue.with_role("name", size)
    for role in SIZE_COLUMNS[medium]:
        if role not in catalogue and role not in DEFAULT_SIZES.get(medium, ()):
            remedy = f"--medium {medium} needs {QUANTITIES[medium][role].meaning}: add the column"
            raise catalogue.missing(role, f"{remedy}, or one value for all with --set modules.{role}=VALUE")
    return catalogue


def in_own_units(table: Table, medium: str | None) -> Table:
    """With bare numbers in the medium's columns, and with the scales that bring them to its units."""
    for role, quantity in QUANTITIES.get(medium or "", {}).items():
        if role not in table:
            continue
        heading = table.columns[role]
        cells = list(table[role])
        scales = np.ones(len(table))
        typed = set()
        for row, cell in enumerate(cells):
            in_format = table.grid.shown_units.get((table.lines[row], heading.at), "")
            unit = in_format if in_format == "fraction" else heading.unit or in_format  # 0.05 that is shown as 5%.
            if parts := split_quantity(cell):
                cells[row], unit = parts
            typed.add(unit)
            scales[row] = _factor(table, role, quantity, unit, row if parts else None)
        remark = f"converted to {quantity.unit}" if (scales != 1).any() else ""
        unit = heading.unit or quantity.unit * any(typed)
        table = table.with_cells(role, cells, remark).with_unit(role, unit)
        table = replace(table, scales={**table.scales, role: scales})
    return table


def with_usual_units(tables: Mapping[str, Table], medium: str | None) -> dict[str, Table]:
    """Amounts that state no unit are in kW or l/s, and lengths in metres."""
    tables = dict(tables)
    if medium is None:
        return tables
    nodes = tables.get("nodes")
    has_own_scale = nodes is not None and "x" in nodes and nodes.columns["x"].unit and not in_degrees(nodes)
    if "length" not in tables["links"] and not has_own_scale and not tables["links"].grid.layer:
        tables["links"] = tables["links"].with_cells("length", [""] * len(tables["links"]))
    usual = dict.fromkeys(("amount", "supply", "demand"), AMOUNT_UNITS[medium]) | {"length": "m"}
    usual |= {} if in_degrees(nodes) else {"x": "m"}
    for key, table in tables.items():
        for role, unit in usual.items():
            if role in table and table.columns[role].unit in ("", *SPELLINGS.get(unit, ())):
                tables[key] = tables[key].with_unit(role, unit)
    return tables


def _factor(table: Table, role: str, quantity: Quantity, unit: str, row: int | None) -> float:
    """`row` is that of the cell which states the unit; None if the heading does."""
    squeezed = re.sub(r"\b(inner|inside|internal|rated|max|min)\b|[\s.,_-]", "", unit.casefold().replace("_", " "))
    squeezed = re.sub("ohms|ω", "ohm", squeezed).replace("perkm", "/km").replace("μ", "µ")
    if not squeezed:
        return 1.0
    if squeezed not in quantity.factors:
        if row is None:
            raise table.place.error(f"{role} is in {shown(unit)}", f"Give {quantity.meaning}")
        cell = shown(as_text(table[role][row]))
        raise table.place_of(row).error(f"{role} is {cell}", f"Give {quantity.meaning}, as a number")
    return quantity.factors[squeezed]


def _of_other_medium(table: Table, role: str, medium: str | None) -> InputError:
    media = " or ".join(name for name, own in QUANTITIES.items() if role in own)
    heading = table.columns[role]
    leaving = f"add {table.ignoring(heading)}" if heading.text else f"leave out --set {table.name}.{role}"
    cause = f"{shown(heading.text or role)} is a column of --medium {media}"
    cause += f", and not of {medium}" if medium else ""
    cause += "; water has min_pressure in its place" if role == "max_drop" else ""
    return table.place.error(cause, f"Use that medium, or {leaving}")
