"""The modules that can be bought for the links."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import notify, shown
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.fields import require_count
from gdsearch.formats.tables.columns import ENDS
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

    def linked(self, n_links: int, by_length: bool = False) -> Bools:
        """The links that have a module, or one whose price depends on their length."""
        counts = self.modules.numbers("cost_per_length", 0.0)[self.module] != 0 if by_length else slice(None)
        return np.bincount(self.link[counts], minlength=n_links) > 0


def offers_of(modules: Rows, names: LinkNames, n_links: int) -> Offers:
    modules = _on_sale(modules.take(modules.active))
    modules.require_filled("capacity")
    modules.require_amounts("cost", "cost_per_length")
    for_all = _for_all(modules, names)
    count, every, offered = 0, np.arange(n_links), []
    for row, is_for_all in enumerate(for_all.tolist()):
        offered.append(every if is_for_all else names.named_in(modules, row))
        count += len(offered[-1])
        require_count(modules.place(row), "module", count)
    _doubt_groups(modules, for_all)
    module = np.repeat(np.arange(len(modules)), [len(links) for links in offered])
    return Offers(modules, for_all, module, np.concatenate([every[:0], *offered]).astype(np.int64))


def add_modules(builder: NetworkBuilder, offers: Offers, links: Rows, lengths: Floats) -> None:
    modules, module = offers.modules, offers.module
    # What a module costs for a street is shared among its pieces.
    share = np.where(offers.for_all[module], 1.0, links.numbers("share", 1.0)[offers.link])
    by_length = modules.numbers("cost_per_length", 0.0)[module] * np.nan_to_num(lengths)[offers.link]
    costs = rounded(modules.numbers("cost", 0.0)[module] * share + by_length)
    places, capacities, names = list(modules.places()), modules.numbers("capacity").tolist(), modules.names("name")
    ids, drops = links.ids, modules.numbers("drop_per_length", 0.0).tolist()
    for row, link, cost in zip(module.tolist(), offers.link.tolist(), costs.tolist(), strict=True):
        builder.add_module(places[row], ids[link], capacities[row], cost, names[row], drops[row])
    _doubt_own_prices(offers, costs, ids)


def _on_sale(modules: Rows) -> Rows:
    """Beside modules that have a price, one that has none cannot be bought."""
    priced = modules.given("cost") | modules.given("cost_per_length")
    if priced.all():
        return modules
    place = modules.first(~priced)
    if not modules.has("cost") and not modules.has("cost_per_length"):
        notify(f"{place}: the module has no cost and no cost_per_length, so it is free. Give its price, or write 0.")
        return modules
    if not priced.any():
        raise place.error("no module has a cost or a cost_per_length", "Give their prices, or write 0")
    n_others = int((~priced).sum()) - 1
    notify(
        f"{place}: the module has no cost and no cost_per_length, so it is taken as not on sale"
        f"{f', like {n_others:,} more' if n_others else ''}. Give its price, or write 0 if it is free."
    )
    return modules.take(priced)


def _for_all(modules: Rows, names: LinkNames) -> Bools:
    if modules.has("link"):
        return np.array(
            [text.casefold() in EVERY_LINK and text not in names.ids for text in modules.names("link")], dtype=bool
        )
    ends = zip(*map(modules.names, ENDS), strict=True)
    return np.array([source in EVERY_LINK and target in EVERY_LINK for source, target in ends], dtype=bool)


def _doubt_groups(modules: Rows, for_all: Bools) -> None:
    """People write a link once, at the head of its rows."""
    links = modules.names("link" if modules.has("link") else "source")
    if links and not for_all[0] and "" in links:
        row = links.index("")
        notify(
            f"{modules.place(row)}: the module names no link, so it is for every link, and not only for "
            f"{shown(links[row - 1])} above it. Write the link in each of its rows, or * for every link."
        )


def _doubt_own_prices(offers: Offers, costs: Floats, ids: Sequence[str]) -> None:
    """A link's own price does not replace the general one, so a higher one has no effect."""
    if offers.for_all.all() or not offers.for_all.any():
        return
    capacities, names = offers.modules.numbers("capacity").tolist(), offers.modules.names("name")
    has_own = np.isin(offers.link, offers.link[~offers.for_all[offers.module]])
    alike: dict[tuple[int, float], list[tuple[int, float]]] = defaultdict(list)
    for row, link, cost in zip(
        *(array[has_own].tolist() for array in (offers.module, offers.link, costs)), strict=True
    ):
        alike[link, capacities[row]].append((row, cost))
    for (link, _), entries in alike.items():
        general = [(cost, row) for row, cost in entries if offers.for_all[row]]
        for row, cost in entries if general else ():
            if not offers.for_all[row] and cost > min(general)[0]:
                notify(
                    f"{offers.modules.place(row)}: the link {shown(ids[link])} has its own price for the module "
                    f"{shown(names[row] or f'{capacities[row]:g}')}, but can also buy the one for every link in line "
                    f"{offers.modules.lines[min(general)[1]]}, which is cheaper. Name that one's links to prevent it."
                )
                return
