"""All scenarios as shares of one set of demands, so that one LP can take each in turn."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.scenarios import Scenarios


class Envelope(NamedTuple):
    network: Network  # With one scenario, in which each demand has its greatest amount.
    share: Floats  # Scenarios by those demands: how much of that amount is wanted.
    row: Ints  # The same shape: the demand of the given network, where the share is above zero.


def busiest_first(network: Network) -> Ints:
    """The scenarios, by their total demand."""
    total = np.bincount(network.demands.scenario, network.demands.amount, len(network.scenarios))
    return np.argsort(-total, kind="stable")


def envelope_of(network: Network) -> Envelope:
    demands = network.demands
    first, column = _alike_in_all_scenarios(network)
    amounts = np.zeros((len(network.scenarios), len(first)))
    amounts[demands.scenario, column] = demands.amount
    row = np.zeros(amounts.shape, dtype=np.int64)
    row[demands.scenario, column] = np.arange(len(demands))
    greatest = amounts.max(axis=0)
    paths = network.paths.take(np.flatnonzero(np.isin(network.paths.demand, first)))
    merged = replace(
        network,
        demands=replace(demands.take(first), amount=greatest, scenario=np.zeros_like(first)),
        paths=replace(paths, demand=column[paths.demand]),
        scenarios=Scenarios.certain(),
    )
    return Envelope(merged, amounts / np.where(greatest > 0, greatest, 1.0), row)


def _alike_in_all_scenarios(network: Network) -> tuple[Ints, Ints]:
    """Groups of demands that may take the same paths, with one at most from each scenario.

    Returns the first demand of each group, and each demand's group. Ids do not tell, once presolve has merged demands.
    """
    demands = network.demands
    path_list = np.where(network.listed, network.first_row, -1)
    kinds = np.column_stack([demands.source, demands.target, demands.max_hops, demands.protected, path_list])
    seen: dict[tuple[int, ...], int] = {}
    groups: dict[tuple[int, ...], int] = {}
    group = []
    for scenario, kind in zip(demands.scenario.tolist(), kinds.tolist(), strict=True):
        repeats = seen[scenario, *kind] = seen.get((scenario, *kind), 0) + 1
        group.append(groups.setdefault((repeats, *kind), len(groups)))
    return np.unique(group, return_index=True)[1], np.array(group)
