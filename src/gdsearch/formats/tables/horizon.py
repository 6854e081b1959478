"""What a network keeps of its tables so that a report can split present values again."""

from collections.abc import Set

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.formats.tables.price_list import Offers
from gdsearch.formats.tables.rows import Rows
from gdsearch.network.problem.horizon import Horizon
from gdsearch.network.problem.network import Network


def horizon_of(network: Network, yearly: Set[tuple[str, str]], links: Rows, offers: Offers | None) -> Horizon:
    """`yearly` has the kind and the role of each price that became a present value."""
    shares = {f"{kind}.{role}": np.ones(1) for kind, role in yearly if role != "cost_per_length"}
    lengths = np.nan_to_num(network.links.length)
    modules = network.prices.modules

    def of_modules(role: str) -> Floats:
        """In the network's order, which is by link."""
        if offers is None:
            return np.empty(0)
        by_link = offers.module[np.argsort(offers.link, kind="stable")]
        return offers.modules.numbers(role, 0.0)[by_link]

    for kind, role, whole, by_length in (
        ("links", "fixed_cost", network.prices.setup_cost, links.numbers("cost_per_length", 0.0) * lengths),
        ("modules", "cost", modules.cost, of_modules("cost_per_length") * lengths[modules.link]),
    ):
        is_yearly = (kind, role) in yearly
        is_rate_yearly = (kind, "cost_per_length") in yearly
        if is_yearly or is_rate_yearly:
            of_length = np.round(by_length[whole > 0] / whole[whole > 0], 12)
            paid = of_length * is_rate_yearly + (1 - of_length) * is_yearly
            share = np.zeros(len(whole))
            share[whole > 0] = paid
            shares[f"{kind}.{role}"] = np.ones(1) if np.allclose(paid, 1.0) else share
    has_losses = offers is not None and offers.modules.has("loss_per_length")
    return Horizon(yearly=shares, loss_per_length=of_modules("loss_per_length") if has_losses else np.empty(0))
