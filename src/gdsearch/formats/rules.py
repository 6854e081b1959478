"""Lays the user's flags over a network of any format, and refuses limits that lack what they need."""

import math
from dataclasses import replace

import numpy as np

from gdsearch.errors import bad_input, notify, shown
from gdsearch.formats.losses import with_losses
from gdsearch.formats.options import LIMIT_FLAGS, ReadOptions
from gdsearch.network.problem.network import Network


def with_rules(network: Network, options: ReadOptions) -> Network:
    flags = {name: value for name in LIMIT_FLAGS if (value := getattr(options, name)) is not None}
    flags["no_crossings"] = bool(options.no_crossings)
    budget = math.inf if options.budget is None else float(options.budget)
    network = replace(network, limits=replace(network.limits, **flags), budget=budget)
    years = options.years
    interest = options.percent
    loss_price = options.loss_price
    network = replace(network, horizon=replace(network.horizon, years=years, interest=interest, loss_price=loss_price))
    if years and not network.horizon.yearly and loss_price is None:
        notify(f"{network.name}: no price has a unit such as EUR/year, so all are paid once, whatever --years is.")
    if network.limits.no_crossings:
        _require_places(network)
    if network.medium:
        _require_one_root(network, "--medium")
    elif network.limits_drop or network.has_diversity:
        _require_one_root(network, "--diversity" if network.has_diversity else "max_drop")
    return with_losses(network)


def _require_places(network: Network) -> None:
    ends = np.union1d(network.links.source, network.links.target)
    unplaced = ends if network.coordinates is None else ends[np.isnan(network.coordinates[ends]).any(axis=1)]
    if len(unplaced):
        cause = f"--no-crossings needs the place of each link's ends, but {shown(network.nodes[unplaced[0]])} has none"
        cause += f", nor have {len(unplaced) - 1:,} more" if len(unplaced) > 1 else ""
        raise bad_input(network.name, cause, "Give them x and y, or lon and lat, in a nodes table")


def _require_one_root(network: Network, limit: str) -> None:
    """What lies behind a link is known only where all flow runs from a root, or to it."""
    if network.common_end is None and network.demands.amount.any():
        raise bad_input(
            network.name,
            f"{limit} needs demands that all come from, or all go to, one node or the sites",
            "Give them all the same source, or leave it empty and add sites",
        )
    if len(network.paths):
        raise bad_input(network.name, f"{limit} cannot hold together with listed paths", "Add --ignore paths")
