"""The limits of a medium in a finished network. For water, heads and elevations become drops below the highest head."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.errors import bad_input, shown
from gdsearch.formats.fields import Place
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import demand_keys
from gdsearch.formats.tables.media.formulas import DROP_EXPONENTS
from gdsearch.formats.tables.rows import Rows
from gdsearch.network.problem.medium import Medium
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.sites import ANY_SITE


def with_medium(
    network: Network, medium: Medium, rows: Mapping[str, Rows], where: object, options: ReadOptions
) -> Network:
    """Until here, a demand of water has its min_pressure in the place of max_drop."""
    limits = replace(network.limits, drop_exponent=DROP_EXPONENTS[medium.kind])
    network = replace(network, medium=medium, limits=limits)
    if medium.kind != "water" or (network.common_end is None and network.demands.amount.any()):
        return network
    head = _by_id(rows, "sites", "head", network.sites.ids)
    elevation = _by_id(rows, "nodes", "elevation", network.nodes)
    if level := options.about("nodes").values.get("elevation"):  # Also for nodes without a row.
        elevation[np.isnan(elevation)] = Place("--set nodes.elevation").number(level, "elevation")
    needs_pressure = np.isfinite(network.demands.max_drop)
    if np.isnan(elevation).all() and np.isnan(head).all() and not needs_pressure.any():
        return network  # It is sized by its velocities alone.
    _require_heads(network, head, rows, where)
    _require_linked(network, rows)
    network = _served_by_sites(network)
    top = float(head.max())
    at_rest = np.nan_to_num(top - elevation, nan=np.inf, posinf=np.inf)
    if (is_unknown := needs_pressure & np.isnan(elevation[network.far_end])).any():
        demand = int(is_unknown.argmax())
        table = "buildings" if any(rows[key].name == "buildings" for key in demand_keys(rows)) else "nodes"
        raise bad_input(
            where,
            f"the demand {shown(network.demands.ids[demand])} has a min_pressure, but "
            f"{shown(network.nodes[network.far_end[demand]])} has no elevation",
            f"Give it in a column elevation of the {table}, or on level ground add --set {table}.elevation=0",
        )
    max_drop = np.full(len(network.demands), np.inf)
    max_drop[needs_pressure] = at_rest[network.far_end[needs_pressure]] - network.demands.max_drop[needs_pressure]
    return replace(
        network,
        medium=replace(medium, top_head=top),
        demands=replace(network.demands, max_drop=max_drop),
        sites=replace(network.sites, drop=top - head),
        limits=replace(limits, max_drop=at_rest),
    )


def _served_by_sites(network: Network) -> Network:
    """Demands may name the node of the only site as their source. Its capacity and its costs then count too."""
    if network.common_end in (None, ANY_SITE):
        return network
    return replace(network, demands=replace(network.demands, source=np.full(len(network.demands), ANY_SITE)))


def _by_id(rows: Mapping[str, Rows], kind: str, role: str, ids: tuple[str, ...]) -> Floats:
    if kind not in rows:
        return np.full(len(ids), np.nan)
    table = rows[kind].only_active()
    known = dict(zip(table.ids, table.numbers(role).tolist(), strict=True))
    return np.array([known.get(name, np.nan) for name in ids])


def _require_linked(network: Network, rows: Mapping[str, Rows]) -> None:
    """A slip in the name of a crest would take its elevation away, and with it the limit."""
    names = network.nodes
    n_listed = len(set(rows["nodes"].ids)) if "nodes" in rows else 0
    is_linked = np.isin(names, rows["links"].names("source") + rows["links"].names("target"))
    is_stray = ~is_linked & ~np.isnan(_by_id(rows, "nodes", "elevation", names))
    if n_listed < len(names) and is_stray.any():
        stray = names[is_stray.argmax()]
        place = rows["nodes"].place(rows["nodes"].ids.index(stray))
        raise place.error(
            f"{shown(stray)} has an elevation but no link, and {shown(names[n_listed])} has links but no row here",
            "If the two are one node, spell it alike; if not, give the second a row",
        )


def _require_heads(network: Network, head: Floats, rows: Mapping[str, Rows], where: object) -> None:
    sites, root = network.sites, network.common_end
    table = rows["sites"].name if "sites" in rows else "sites"
    if not len(sites) or np.isnan(head).any():
        which = f"{shown(sites.ids[np.isnan(head).argmax()])} has none" if len(sites) else "there are no sites"
        raise bad_input(
            where,
            f"pressures depend on the head of each source, but {which}",
            f"Give each tank's or pump's water level in m, in a column head of the {table}",
        )
    demands = network.demands
    if root is not None and root >= 0 and (sites.node.tolist() != [root] or (demands.source != root).any()):
        raise bad_input(
            where,
            f"the demands share the node {shown(network.nodes[root])}, and do not come from the sites with the heads",
            "Leave their source empty, and name each consumer's node as the target",
        )
