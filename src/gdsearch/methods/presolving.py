"""Runs a search on a network's core, while the supervisor hears only of the network as the user stated it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from gdsearch.methods.budgeting import affordable_design
from gdsearch.methods.problem import Problem
from gdsearch.network.presolve.core import Presolved, presolve
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import Design, design_from_flows
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.runtime.channel import Channel, Search


def on_core(search: Callable[..., None], problem: Problem, *arguments: object, reduce: bool = False) -> Search:
    """The search is called with the core, these arguments and a channel. A model is its own core."""
    return partial(_search_core, search, problem, arguments, reduce)


def _search_core(
    search: Callable[..., None], problem: Problem, arguments: tuple[object, ...], reduce: bool, channel: Channel
) -> None:
    presolved = presolve(problem, reduce) if isinstance(problem, Network) else None
    if presolved is None or not presolved.steps:
        search(problem, *arguments, channel)
        return
    _offer_to_serve_nobody(presolved.stated, channel)
    core = presolved.core
    channel = _CoreChannel(channel, presolved)
    if not core.demands.amount.any():
        if core.budget == np.inf or affordable_design(core, _build_nothing, channel):
            _build_nothing(core, channel)
    elif not len(core.links):
        channel.infeasible()
    else:
        search(core, *arguments, channel)


def _offer_to_serve_nobody(stated: Network, channel: Channel) -> None:
    """Where every demand is optional this is a design, which a solver may take long to find."""
    if stated.optional[stated.demands.amount > 0].all():
        nothing = design_from_flows(stated, Paths.none(), np.empty(0))
        if nothing.spending(stated) <= stated.budget:
            channel.offer(nothing)


def _build_nothing(core: Network, channel: Channel) -> None:
    """Presolve has settled every demand, so only what is required is left to pay."""
    nothing = design_from_flows(core, Paths.none(), np.empty(0))
    channel.offer(nothing)
    channel.bound(nothing.cost(core))


class _CoreChannel(Channel):
    """Takes and gives designs and bounds of the core."""

    def __init__(self, outer: Channel, presolved: Presolved) -> None:
        self._outer, self._presolved = outer, presolved
        self._heard: object = None
        self._best: Design | None = None
        super().__init__(self._pass_on, outer.deadline, outer.worker)

    def remaining(self) -> float:
        return self._outer.remaining()

    @property
    def best(self) -> Design | None:
        if (stated := self._outer.best) is not self._heard:
            self._heard, design = stated, self._presolved.in_core(stated)
            if check_design(self._presolved.core, design).passed:
                self._best = design
        return self._best

    @best.setter
    def best(self, design: Design | None) -> None:
        self._best = design

    def _pass_on(self, kind: str, content: Any) -> None:
        if kind == "solution":
            content = self._presolved.postsolve(content)
        elif kind == "bound":
            content += self._presolved.constant
        elif kind == "fields" and "split_bound" in content:
            content = content | {"split_bound": content["split_bound"] + self._presolved.constant}
        self._outer.send(kind, content)
