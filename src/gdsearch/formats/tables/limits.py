"""The columns that limit a tree, and what they need of the links and the price list."""

import math
from collections.abc import Mapping

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.formats.fields import Place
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
        raise place.error(
            f"{role} holds only in a radial design",
            f"Add --topology radial, or leave it out{f' with {ignoring}' * bool(ignoring)}",
        )


def max_links_of(nodes: Rows, n_nodes: int, options: ReadOptions, variant: Variant) -> Ints:
    """The rows are the first nodes. A value that is set also holds for the others, which have no row."""
    for_all, flag = math.inf, Place("--set nodes.max_links")
    if text := options.instructions.about("nodes").values.get("max_links"):
        require_radial(flag, "max_links", variant, "")
        for_all = math.inf if text.casefold() in UNLIMITED else flag.number(text, "max_links")
    most = np.append(nodes.numbers("max_links", for_all), np.full(n_nodes - len(nodes), for_all))
    for node in np.flatnonzero((most < 0) | (most != np.floor(most)))[:1].tolist():
        place = flag if most[node] == for_all else nodes.place(node)
        raise place.error(f"max_links is {most[node]:g}", "Give a whole number from 0, or none for no limit")
    return np.minimum(most, NO_LIMIT).astype(np.int64) if np.isfinite(most).any() else np.empty(0, dtype=np.int64)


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
    if np.isinf(capacity).any():
        raise sizes.first(np.isinf(capacity)).error(
            f"max_drop needs the size of each {noun}, but this one has no limit",
            "Give its capacity as a number, or the sizes as a price list",
        )
    if (lacks_drop := (capacity > 0) & ~sizes.given("drop_per_length")).any():
        raise sizes.first(lacks_drop).error(
            f"max_drop needs the drop_per_length of each {noun} that has a capacity, but this one has none",
            "Give its drop for a unit of length when it is full, or 0",
        )
