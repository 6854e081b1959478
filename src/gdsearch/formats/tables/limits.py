"""The columns that limit a tree, and what they need of the links and the price list."""

from collections.abc import Mapping

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.formats.fields import Place, checked_limit
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import TREE_LIMITS
from gdsearch.formats.tables.rows import Rows
from gdsearch.formats.tables.words import UNLIMITED
from gdsearch.network.problem.prices import NO_LIMIT
from gdsearch.network.problem.variant import Variant


def stated_limits(rows: Mapping[str, Rows], variant: Variant) -> set[str]:
    """Those of the columns that hold a number in some row."""
    stated = set()
    for table in rows.values():
        for role in TREE_LIMITS:
            is_limited = table.active & np.isfinite(table.numbers(role))
            if is_limited.any():
                require_radial(table.first(is_limited), role, variant, table.ignoring(role))
                table.take(is_limited).require_amounts(role)
                stated.add(role)
    return stated


def require_radial(place: Place, role: str, variant: Variant, ignoring: str) -> None:
    if not variant.radial:
        leaving = f"leave it out with {ignoring}" if ignoring else "leave it out"
        raise place.error(f"{role} holds only in a radial design", f"Add --topology radial, or {leaving}")


def max_links_of(nodes: Rows, n_nodes: int, options: ReadOptions, variant: Variant) -> Ints:
    """The rows are the first nodes. A value that is set also holds for the others, which have no row."""
    flag = Place("--set nodes.max_links")
    for_all = NO_LIMIT
    if text := options.about("nodes").values.get("max_links"):
        require_radial(flag, "max_links", variant, "")
        if text.casefold() not in UNLIMITED:
            for_all = checked_limit(flag, "max_links", flag.number(text, "max_links"), least=0)
    most = np.full(n_nodes, for_all, dtype=np.int64)
    for node in np.flatnonzero(nodes.given("max_links")).tolist():
        most[node] = checked_limit(nodes.place(node), "max_links", nodes.columns["max_links"][node], least=0)
    return most if (most < NO_LIMIT).any() else np.empty(0, dtype=np.int64)


def with_one_module(links: Rows) -> Rows:
    """A drop is that of one size, so a link takes no second module."""
    most = links.numbers("max_modules", 1.0)
    if (is_more := np.isfinite(most) & (most > 1)).any():
        raise links.first(is_more).error(
            f"max_modules is {most[is_more][0]:g}, but with drop_per_length a link takes one module",
            "Write 1, and give two pipes side by side as a module of their own",
        )
    return links.with_columns(max_modules=np.minimum(most, 1.0))


def require_drops(sizes: Rows, noun: str) -> None:
    """Under max_drop, each capacity of a link or a module needs its size, and the drop when it is full."""
    capacity = sizes.numbers("capacity", 0.0) + sizes.numbers("existing_capacity", 0.0)
    sizes.refuse(
        np.isinf(capacity),
        f"max_drop needs the size of each {noun}, but this one has no limit",
        "Give its capacity as a number, or the sizes as a price list",
    )
    sizes.refuse(
        (capacity > 0) & ~sizes.given("drop_per_length"),
        f"max_drop needs the drop_per_length of each {noun} that has a capacity, but this one has none",
        "Give its drop for a unit of length when it is full, or 0",
    )
