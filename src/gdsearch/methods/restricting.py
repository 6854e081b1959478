"""A problem with some decisions made ahead. It is a problem like any other, for every method and for the check."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.doe.rules import FREE
from gdsearch.errors import InputError, shown, suggestion
from gdsearch.methods.problem import Problem
from gdsearch.methods.result import Result
from gdsearch.network.problem.network import Network


def levels_from(fixed: Any, names: Sequence[str], kind: str) -> Ints:
    """One level for each name, from a user's {name: True or False}. A pandas Series serves too."""
    if not hasattr(fixed, "items"):
        raise InputError(f"A {type(fixed).__name__} fixes nothing. Give {{{kind}: True to open, False to close}}.")
    position = {name: at for at, name in enumerate(names)}
    levels = np.full(len(names), FREE)
    for key, level in fixed.items():
        name = str(key)
        if name not in position:
            raise InputError(f"There is no {kind} {shown(name)} to fix. {suggestion(name, names)}Give its id.")
        if not isinstance(level, int | float | np.number | np.bool_) or level not in (0, 1):
            raise InputError(f"The {kind} {shown(name)} cannot be fixed to {level!r:.40}. Give True or False.")
        levels[position[name]] = level
    return levels


def restricted(problem: Problem, fixed: Mapping[str, bool]) -> Problem:
    if isinstance(fixed, Mapping) and not fixed:
        return problem
    if isinstance(problem, Network):
        return _with_links_fixed(problem, levels_from(fixed, problem.links.ids, "link"))
    binaries = problem.free_binaries()
    levels = levels_from(fixed, [problem.column_names[column] for column in binaries], "free binary")
    return problem.fixed(binaries[levels != FREE], levels[levels != FREE].astype(np.float64))


def as_restricted(result: Result, fixed: Mapping[str, bool]) -> Result:
    """The result of a restricted problem, which says that it is one."""
    levels = {str(name): bool(level) for name, level in fixed.items()}
    note = (
        f"With {len(levels)} fixed, the status and the bound are those of the restricted problem. "
        "The whole problem may have a better solution."
    )
    return replace(result, fixed=levels, notes=(note, *result.notes)) if levels else result


def _with_links_fixed(network: Network, levels: Ints) -> Network:
    """An open link is required, and a closed one has nothing on offer."""
    prices = network.prices
    closed = levels == 0
    stays = prices.required | (~prices.buildable & (network.links.existing_capacity > 0))
    for link in np.flatnonzero(closed & stays):
        raise InputError(
            f"The link {shown(network.links.ids[link])} is required or exists, so it cannot be closed. "
            "Leave it out of `fixed`, or take it out of the network with `replace`."
        )
    prices = replace(
        prices,
        required=prices.required | ((levels == 1) & prices.buildable),
        setup_cost=np.where(closed, 0.0, prices.setup_cost),
        setup_capacity=np.where(closed, 0.0, prices.setup_capacity),
        max_modules=np.where(closed, 0, prices.max_modules),
    )
    return replace(network, prices=prices)
