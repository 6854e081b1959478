"""A network of a medium goes back into tables in the columns of its trade."""

from collections.abc import Mapping, Sequence

import numpy as np

from gdsearch.formats.tables.media.catalogue import WORKED_OUT
from gdsearch.network.problem.medium import SIZE_COLUMNS, Medium
from gdsearch.network.problem.network import Network

Columns = Mapping[str, Sequence[object]]


def in_trade_columns(network: Network, plain: Mapping[str, Columns]) -> Mapping[str, Columns]:
    """In the place of the capacities, drops and limits that were worked out from them."""
    medium = network.medium
    if medium is None:
        return plain
    tables = {name: dict(columns) for name, columns in plain.items()}
    tables["modules"] = _with_sizes(plain["modules"], "capacity", medium)
    tables["links"] = _with_sizes(plain["links"], "existing_capacity", medium)
    if medium.top_head is not None:
        at_rest, max_drop = network.limits.max_drop, network.demands.max_drop
        needed = np.round(medium.below_top(max_drop) - medium.below_top(at_rest[network.far_end]), 9)
        tables["demands"].pop("max_drop", None)
        tables["demands"]["min_pressure"] = needed.tolist()
        tables["sites"]["head"] = medium.below_top(network.sites.drop).tolist()
        tables["nodes"]["elevation"] = medium.below_top(at_rest).tolist()
    if medium.length_scale != 1:
        tables["links"]["length_unit"] = [network.units.length] * len(network.links)
    if medium.amount_scale != 1:
        for name in ("demands", "sites"):
            tables[name]["unit"] = [network.units.amount] * len(tables[name]["id"])
    return tables


def _with_sizes(columns: Columns, capacity: str, medium: Medium) -> dict[str, Sequence[object]]:
    drops = columns.get("drop_per_length", [0.0] * len(columns[capacity]))
    sizes = medium.sizes_of(np.array(columns[capacity]), np.array(drops))
    stated = {role: sizes[role].tolist() for role in SIZE_COLUMNS[medium.kind] if np.isfinite(sizes[role]).any()}
    return {name: cells for name, cells in columns.items() if name not in WORKED_OUT} | stated
