"""The modules that can be bought for the links."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Bools, Ints
from gdsearch.errors import notify, shown
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.fields import require_count
from gdsearch.formats.tables.columns import ENDS
from gdsearch.formats.tables.names import spelling_key
from gdsearch.formats.tables.references import LinkNames
from gdsearch.formats.tables.rows import Rows, rounded

EVERY_LINK = ("", "*", "all", "any", "-")


@dataclass(frozen=True)
class Offers:
    """One entry for each module and each link that may have it."""

    modules: Rows
    for_all: Bools  # For each row of `modules`.
    module: Ints
    link: Ints

    def linked(self, n_links: int, nonzero: str = "") -> Bools:
        """The links that have a module, or one with a number other than 0 in this column."""
        counts = self.modules.numbers(nonzero, 0.0)[self.module] != 0 if nonzero else slice(None)
        return np.bincount(self.link[counts], minlength=n_links) > 0


def offers_of(modules: Rows, names: LinkNames, n_links: int) -> Offers:
    modules = modules.only_active()
    is_on_sale = _on_sale(modules)
    modules.require_filled("capacity", is_on_sale)
    modules.require_amounts("cost", "cost_per_length", "loss_per_length")
    for_all = _for_all(modules, names)
    _require_link_in_each_row(modules, for_all)
    _require_one_price(modules.take(is_on_sale))
    every = np.arange(n_links)
    offered: list[Ints] = []  # The links of each row.
    count = 0
    for row, is_for_all in enumerate(for_all.tolist()):
        offered.append(every if is_for_all else np.array(names.named_in(modules, row), dtype=np.int64))
        count += len(offered[-1])
        require_count(modules.place(row), "module", count)
    for general, own in _same_modules(modules, for_all):  # A link's own price replaces the general one.
        offered[general] = np.setdiff1d(every, np.concatenate([offered[row] for row in own]))
    offered = [links if is_sold else every[:0] for links, is_sold in zip(offered, is_on_sale, strict=True)]
    module = np.repeat(np.arange(len(modules)), [len(links) for links in offered])
    return Offers(modules, for_all, module, np.concatenate([every[:0], *offered]))


def add_modules(builder: NetworkBuilder, offers: Offers, links: Rows) -> None:
    modules, module = offers.modules, offers.module
    # What a module costs for a street is shared among its pieces.
    share = np.where(offers.for_all[module], 1.0, links.numbers("share", 1.0)[offers.link])
    by_length = modules.numbers("cost_per_length", 0.0)[module] * np.nan_to_num(links.numbers("length"))[offers.link]
    costs = rounded(modules.numbers("cost", 0.0)[module] * share + by_length)
    places = list(modules.places())
    ids = links.ids
    terms = list(modules.records(capacity=np.nan, name="", drop_per_length=0.0))
    for row, link, cost in zip(module.tolist(), offers.link.tolist(), costs.tolist(), strict=True):
        builder.add_module(places[row], ids[link], cost=cost, **terms[row])


def _on_sale(modules: Rows) -> Bools:
    """Beside modules that have a price, one that has none cannot be bought."""
    priced = modules.given("cost") | modules.given("cost_per_length")
    if not priced.all():
        place = modules.first(~priced)
        n_others = int((~priced).sum()) - 1
        if not priced.any():
            raise place.error("no module has a cost or a cost_per_length", "Give their prices, or --set modules.cost=0")
        others = f", like {n_others:,} more" if n_others else ""
        notify(f"{place}: the module has no cost and no cost_per_length, so it is taken as not on sale{others}.")
    return priced


def _for_all(modules: Rows, names: LinkNames) -> Bools:
    if modules.has("link"):
        for_all = [text.casefold() in EVERY_LINK and text not in names.ids for text in modules.names("link")]
    else:
        for_all = [source in EVERY_LINK and target in EVERY_LINK for source, target in modules.ends()]
    return np.array(for_all, dtype=bool)


def _require_link_in_each_row(modules: Rows, for_all: Bools) -> None:
    """People also write a link once, at the head of its rows."""
    links = modules.names("link" if modules.has("link") else "source")
    for row in range(1, len(links)):
        if not links[row] and not for_all[row - 1]:
            raise modules.place(row).error(
                f"the module names no link, so it could be for all, or only for {shown(links[row - 1])} above it",
                "Write the link in each of its rows, or * for every link",
            )


def _require_one_price(modules: Rows) -> None:
    """Of a module that is listed twice for the same links, the cheaper row would always win."""
    first: dict[tuple[object, ...], tuple[int, dict[str, float]]] = {}
    names = (modules.names(role) for role in ("name", "link", *ENDS))
    keys = zip(*names, modules.numbers("capacity").tolist(), strict=True)
    for row, (key, price) in enumerate(zip(keys, modules.records(cost=0.0, cost_per_length=0.0), strict=True)):
        earlier, its_price = first.setdefault(key, (row, price))
        if key[0] and its_price != price:
            raise modules.place(row).error(
                f"the module {shown(key[0])} has another price in line {modules.lines[earlier]}",
                "Remove the row that does not hold, or give the two different names",
            )


def _same_modules(modules: Rows, for_all: Bools) -> Iterator[tuple[int, list[int]]]:
    """Each row for every link, with the rows for some links that have its capacity and no other name."""
    capacities = modules.numbers("capacity")
    names = [spelling_key(name) for name in modules.names("name")]
    if not for_all.all():
        for general in np.flatnonzero(for_all).tolist():
            alike = np.flatnonzero(~for_all & (capacities == capacities[general])).tolist()
            if own := [row for row in alike if names[row] == names[general] or not (names[row] and names[general])]:
                yield general, own
