"""Capacities and drops for the sizes of the catalogue, and for those of the pipes and cables that exist."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.errors import bad_input, shown
from gdsearch.formats.tables.columns import demand_keys
from gdsearch.formats.tables.media import formulas
from gdsearch.formats.tables.media.columns import AMOUNT_UNITS, DEFAULT_SIZES, QUANTITIES
from gdsearch.formats.tables.rows import Rows, Tables, rounded
from gdsearch.formats.tables.units import parse_unit
from gdsearch.network.problem.medium import SIZE_COLUMNS, Medium

WORKED_OUT = ("capacity", "existing_capacity", "drop_per_length")
SMALLEST_WHOLE_MM = 15  # Catalogues in inches start below this, and have only whole numbers.


def with_capacities_of_sizes(tables: Tables, kind: str, settings: Mapping[str, float], where: object) -> Tables:
    rows = dict(tables.rows)
    if "modules" not in rows:
        remedy = f"Add a table called modules, with {', '.join(SIZE_COLUMNS[kind])} and cost_per_length"
        raise bad_input(where, f"--medium {kind} needs a catalogue of sizes", remedy)
    for table in rows.values():
        _require_plausible(table.only_active(), kind)
    amount_scale = _scale("amounts", tables.units.amount, AMOUNT_UNITS[kind], where)
    medium = Medium(kind, settings, {}, amount_scale, _scale("lengths", tables.units.length, "m", where))
    max_drop = _largest_drop(rows, where) if kind == "power" else 0.0
    links, modules = rows["links"], rows["modules"]
    exists = links.active & links.given(SIZE_COLUMNS[kind][0])
    _require_only_sizes(links, kind)
    _require_only_sizes(modules, kind)
    _require_existing(links, exists, kind)
    on_sale = _sizes(modules, modules.active, medium, max_drop)
    laid = _sizes(links, exists, medium, max_drop)
    rows["modules"] = modules.with_columns(capacity=on_sale["capacity"], drop_per_length=on_sale["drop_per_length"])
    if exists.any():
        rows["links"] = links.with_columns(
            existing_capacity=laid["capacity"],
            drop_per_length=np.where(exists, laid["drop_per_length"], np.nan),
            max_modules=np.where(exists, 0.0, links.numbers("max_modules")),
        )
    for key in [key for key in demand_keys(rows) if rows[key].has("min_pressure")]:
        rows[key] = rows[key].with_columns(max_drop=rows[key].numbers("min_pressure"))  # Until `with_medium`.
    every = np.column_stack([np.append(on_sale[name][modules.active], laid[name][exists]) for name in on_sale])
    sizes = dict(zip(on_sale, np.unique(every, axis=0).T.tolist(), strict=True))
    return replace(tables, rows=rows, medium=replace(medium, sizes=sizes))


def _sizes(table: Rows, sized: Bools, medium: Medium, max_drop: float) -> dict[str, Floats]:
    """The columns of `Medium.sizes` for each row; NaN in those that are not sized."""
    defaults = DEFAULT_SIZES.get(medium.kind, {})
    columns = {}
    for role in SIZE_COLUMNS[medium.kind]:
        columns[role] = np.where(sized, table.numbers(role, defaults.get(role, np.nan)), np.nan)
        remedy = f"Give {QUANTITIES[medium.kind][role].meaning}; check too that the file is not cut short"
        table.refuse(sized & np.isnan(columns[role]), f"{role} is not given", remedy)
    rating = formulas.rating_of(medium.kind, columns, medium.settings, max_drop)
    columns["capacity"] = rounded(rating.capacity / medium.amount_scale)
    columns["drop_per_length"] = rounded(rating.drop_per_metre * medium.length_scale)
    return columns if rating.velocity is None else {**columns, "velocity": rating.velocity}


def _scale(what: str, stated: str, wanted: str, where: object) -> float:
    """How many of the wanted unit make one of the stated."""
    unit = parse_unit(stated or wanted)
    common = parse_unit(wanted)
    scale = unit.factor(common) if unit and common else None
    if scale is None:
        raise bad_input(
            where,
            f"the {what} are in {shown(stated)}, which --medium cannot convert to {wanted}",
            f"Give {'the peak loads' if what == 'amounts' else 'them'} in {wanted}, and say so in the heading",
        )
    return scale


def _largest_drop(rows: Mapping[str, Rows], where: object) -> float:
    """It gives the lowest voltage allowed, without which no current is known."""
    cause = "--medium power needs each demand's max_drop, the percent by which its voltage may fall"
    tables = [rows[key].only_active() for key in demand_keys(rows)]
    if not tables or ("nodes" in rows and (rows["nodes"].numbers("supply", 0.0) < 0).any()):
        raise bad_input(where, cause, "Give the demands in a table of their own, with that column")
    for demands in tables:
        remedy = f"Fill it in, or add --set {demands.name}.max_drop=5"
        demands.refuse(~np.isfinite(demands.numbers("max_drop")), cause, remedy)
    return max(float(demands.numbers("max_drop").max(initial=0.0)) for demands in tables)


def _require_plausible(table: Rows, kind: str) -> None:
    for role, quantity in QUANTITIES[kind].items():
        numbers = table.numbers(role)
        is_outside = np.isfinite(numbers) & ((numbers < quantity.least) | (numbers > quantity.most))
        if (is_wrong := is_outside & ~((numbers == 0) & quantity.may_be_zero)).any():
            other_unit = "; if it is in another unit, state that in brackets in the heading" if quantity.unit else ""
            raise table.first(is_wrong).error(
                f"{role} is {numbers[is_wrong][0]:g}{f' {quantity.unit}'.rstrip()}, which cannot be meant",
                f"Give {quantity.meaning}, from {quantity.least:g} to {quantity.most:,g}{other_unit}",
            )
    diameter = table.numbers("diameter")
    stated = diameter[table.given("diameter")]
    could_be_inches = len(stated) and stated.min() < SMALLEST_WHOLE_MM and not (stated % 1).any()
    if could_be_inches and not table.headings["diameter"].unit:
        raise table.first(diameter == stated.min()).error(
            f"diameter is {stated.min():g}, which could be in mm or in inches",
            "Call the column 'diameter (mm)' or 'diameter (in)'",
        )


def _require_only_sizes(table: Rows, kind: str) -> None:
    sizes = " and ".join(SIZE_COLUMNS[kind])
    for role in WORKED_OUT:
        leaving = f"add {table.ignoring(role)}" if table.heading(role) else f"leave out --set {table.name}.{role}"
        table.refuse(
            table.active & (table.numbers(role, 0.0) != 0),
            f"{role} is given, but --medium {kind} works it out from the size",
            f"Give the {sizes} of each module and of what exists, and {leaving}",
        )


def _require_existing(links: Rows, exists: Bools, kind: str) -> None:
    """A link that states a size has it already, and gets no other."""
    size = SIZE_COLUMNS[kind][0]
    is_partial = links.active & links.given("resistance") & ~exists
    links.refuse(is_partial, "the cable has a resistance but no current", "Give its rated current in A")
    for role in ("fixed_cost", "cost_per_length", "max_modules"):
        links.refuse(
            exists & (links.numbers(role, 0.0) > 0),
            f"the link has a {size}, as one that exists, and a {role}, as one to be built",
            f"If it exists, write 0 as its {role}; if not, leave its {size} to the catalogue",
        )
