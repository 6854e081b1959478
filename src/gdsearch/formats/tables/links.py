"""What the rows of the links table offer: capacity to build, capacity that exists, or both."""

import math
from itertools import compress

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.errors import notify, shown
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.tables.columns import plain
from gdsearch.formats.tables.grid import listed
from gdsearch.formats.tables.rows import Rows, rounded

LINK_DEFAULTS = dict.fromkeys(("capacity", "existing_capacity", "fixed_cost", "unit_cost", "drop_per_length"), 0.0)
LINK_DEFAULTS |= {"required": False, "directed": False, "max_modules": math.inf, "length": math.nan}
SAME_WITHIN = 0.01  # A total may have been rounded.


def with_prices_for_lengths(links: Rows, lengths: Floats) -> Rows:
    """With what each link's length costs added to its fixed cost and its unit cost."""
    for whole, rate in (("fixed_cost", "cost_per_length"), ("unit_cost", "unit_cost_per_length")):
        if links.has(rate):
            links.require_amounts(whole, rate)
            by_length = links.numbers(rate, 0.0) * np.nan_to_num(lengths)
            if _is_product(links, whole, rate, by_length):
                notify(f"{links.where}: {whole} is {shown(links.heading(rate))} times the length, so it is paid once.")
                by_length[links.given(whole)] = 0.0
            total = rounded(links.numbers(whole, 0.0) + by_length)
            links = links.with_columns(**{whole: np.where(links.given(rate), total, links.numbers(whole))})
            links = links.with_columns(**{rate: np.where(by_length > 0, links.numbers(rate), 0.0)})
    return links


def _is_product(links: Rows, whole: str, rate: str, by_length: Floats) -> bool:
    """A sheet may show a price per km, and next to it the product with the length."""
    has_both = (by_length > 0) & (links.numbers(whole, 0.0) > 0)
    is_same = has_both & np.isclose(links.numbers(whole), by_length, rtol=SAME_WITHIN)
    is_typed = links.heading(whole) and links.heading(rate) and not links.headings[rate].said
    if not is_typed or not is_same.any() or 2 * is_same.sum() < has_both.sum():
        return False
    if has_both.sum() == 1 and plain(links.heading(rate)) == plain(rate):
        return False  # One row may be so by chance, and under this name the two add up.
    is_edited = has_both & ~is_same
    if is_same.sum() > 1 and not is_edited.any():
        return True
    cause = f"{shown(links.heading(whole))} is {shown(links.heading(rate))} times the length"
    raise links.first(is_edited if is_edited.any() else is_same).error(
        f"{cause} in other rows, but not in this one" if is_edited.any() else cause,
        f"If they are one price, add {links.ignoring(rate)} or {links.ignoring(whole)}; "
        f"if both are paid, add {links.flag(rate)}",
    )


def with_capacities(links: Rows, from_map: bool) -> Rows:
    """Without a price list, a link that does not only exist needs a price, and has no limit unless it states one."""
    nothing_to_build = (links.numbers("capacity", 0.0) == 0) & (links.numbers("fixed_cost", 0.0) == 0)
    is_offered = ~(nothing_to_build & (links.numbers("existing_capacity", 0.0) != 0))
    unpriced = is_offered & ~links.given("fixed_cost")
    if links.has("capacity") and not from_map:
        links.require_filled("capacity", unpriced)
    links.refuse(
        unpriced,
        "fixed_cost is empty, and so is cost_per_length" if links.has("cost_per_length") else "fixed_cost is empty",
        "Write 0 if the capacity is free, or give all such rows a price with --set links.cost_per_length=PRICE; "
        "for a link that only exists, give existing_capacity and no capacity; "
        "check too that the file is not cut short",
    )
    unsaid = is_offered & ~links.given("capacity")
    is_stated = np.isfinite(links.numbers("capacity")) if from_map else links.given("capacity")
    links.refuse(
        unsaid & is_stated[is_offered].any(),
        "capacity is empty or a dash, which beside the others could be none, no limit or an unknown one",
        f"Give a number or unlimited, or add --set {links.name}.capacity=unlimited for all such rows",
    )
    if unsaid.any() and not from_map:
        notify(f"{links.where}: no capacity is given, so a link that is built has no limit.")
    return links.with_columns(capacity=np.where(unsaid, math.inf, links.numbers("capacity", 0.0)))


def require_sizes(links: Rows, has_modules: Bools) -> None:
    """Under a price list, building a link buys no module, so a link that is required might get none."""
    is_bare = links.numbers("capacity", 0.0) + links.numbers("existing_capacity", 0.0) == 0
    is_trench = links.given("capacity") & (links.numbers("fixed_cost", 0.0) > 0)
    links.refuse(
        links.answers("required", False) & has_modules & is_bare & ~is_trench,
        "the link is required but has no capacity of its own, so it could get a module, or be dug and left empty",
        "Give it the capacity and the price of the size that it must have; for a trench alone, give its price "
        "and a capacity of 0",
    )
    if (is_idle := is_bare & ~has_modules).any():
        notify(
            f"{links.where}: these links have no capacity and no module, so they can carry nothing: "
            f"{listed(list(compress(links.ids, is_idle)))}."
        )


def add_links(builder: NetworkBuilder, links: Rows) -> None:
    terms = links.records(**LINK_DEFAULTS)
    for place, name, ends, own in zip(links.places(), links.ids, links.ends(), terms, strict=True):
        builder.add_link(place, name, ends, **own)
