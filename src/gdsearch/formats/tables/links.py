"""What the rows of the links table offer: capacity to build, capacity that exists, or both."""

import math

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.errors import notify
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.tables.rows import Rows, rounded


def with_prices_for_lengths(links: Rows, lengths: Floats) -> Rows:
    """With what each link's length costs added to its fixed cost and its unit cost."""
    for whole, rate in (("fixed_cost", "cost_per_length"), ("unit_cost", "unit_cost_per_length")):
        if links.has(rate):
            links.require_amounts(whole, rate)
            total = rounded(links.numbers(whole, 0.0) + links.numbers(rate, 0.0) * np.nan_to_num(lengths))
            links = links.with_columns(**{whole: np.where(links.given(rate), total, links.numbers(whole))})
    return links


def with_capacities(links: Rows, from_map: bool) -> Rows:
    """Without a price list, a link that does not only exist needs a price, and has no limit unless it states one."""
    nothing_to_build = (links.numbers("capacity", 0.0) == 0) & (links.numbers("fixed_cost", 0.0) == 0)
    is_offered = ~(nothing_to_build & (links.numbers("existing_capacity", 0.0) != 0))
    unpriced = is_offered & ~links.given("fixed_cost")
    if links.has("capacity") and not from_map:
        links.require_filled("capacity", unpriced)
    if unpriced.any():
        raise links.first(unpriced).error(
            "fixed_cost is empty" + ", and so is cost_per_length" * links.has("cost_per_length"),
            "Write 0 if the capacity is free, or give all such rows a price with --set links.cost_per_length=PRICE; "
            "for a link that only exists, give existing_capacity and no capacity; "
            "check too that the file is not cut short",
        )
    unsaid = is_offered & ~links.given("capacity")
    if unsaid.any() and not links.has("capacity") and not from_map:
        notify(
            f"{links.where}: there is no capacity column, so a link that is built has no limit. "
            "Add one, or --set links.capacity=LIMIT."
        )
    elif unsaid.any() and not from_map:
        others = f" and in {unsaid.sum() - 1} more" if unsaid.sum() > 1 else ""
        notify(
            f"{links.first(unsaid)}: capacity is empty in this row{others}, which is taken as no "
            "limit. Give a number, or write unlimited."
        )
    return links.with_columns(capacity=np.where(unsaid, math.inf, links.numbers("capacity", 0.0)))


def add_links(builder: NetworkBuilder, links: Rows) -> None:
    ends = zip(links.names("source"), links.names("target"), strict=True)
    terms = (links.numbers(role, 0.0).tolist() for role in ("capacity", "fixed_cost", "unit_cost", "existing_capacity"))
    columns = zip(
        links.places(),
        links.ids,
        ends,
        zip(*terms, strict=True),
        links.answers("required", False).tolist(),
        links.answers("directed", False).tolist(),
        links.records(max_modules=math.inf, length=math.nan, drop_per_length=0.0),
        strict=True,
    )
    for place, name, own_ends, own_terms, required, one_way, rest in columns:
        builder.add_link(place, name, own_ends, *own_terms, required=required, one_way=one_way, **rest)
