"""Has every hot loop compiled, so that no timed search waits for that: by searching a tiny network of each kind."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gdsearch.compiler.store import fill_once
from gdsearch.methods.hybrid.search import PARTS, search
from gdsearch.methods.settings import Settings
from gdsearch.network.generator import ProblemSize, generate
from gdsearch.network.problem.network import NO_HOP_LIMIT, Demands, Links, Network
from gdsearch.network.problem.prices import Modules, PriceList
from gdsearch.network.problem.variant import Variant
from gdsearch.runtime.channel import Channel

SOLVER_CALL_S = 0.25  # Enough for an LP here. A MIP that runs longer compiles nothing more.
VARIANTS = (
    Variant("bidirected"),
    Variant(routing="single"),
    Variant(routing="single", protection="dedicated"),
    Variant(protection="shared"),
    Variant(protection="reroute"),
)


class _Impatient(Channel):
    """Time never runs out, however long compiling takes, but there is always little of it left."""

    def remaining(self) -> float:
        return SOLVER_CALL_S


def warm_up() -> None:
    fill_once(search_each_kind)


def search_each_kind() -> None:
    for network in _networks():
        # A search for each part, since one that proves the optimum would leave the rest untried.
        for name, row in PARTS.items():
            search(network, Settings(iterations=1), {name: row}, _Impatient(lambda *_: None, math.inf))


def _networks() -> Iterator[Network]:
    # Just too hard for the first design and the first bound to meet.
    plain = generate(ProblemSize(0, nodes=10, links=23, capacity=12, demands=20, fixed_cost=10))
    yield plain
    from_one_node = plain.demands.take(np.flatnonzero(plain.demands.source == plain.demands.source[0]))
    radial = replace(plain, demands=from_one_node, variant=Variant(routing="single", topology="radial"))
    yield radial
    yield replace(radial, demands=replace(from_one_node, max_drop=np.ones(len(from_one_node))))
    yield _plants()
    n = len(plain.links)
    modules = Modules(np.arange(n), np.full(n, 5.0), np.full(n, 7.0), ("",) * n)
    for variant in VARIANTS:
        yield replace(plain, prices=replace(plain.prices, modules=modules), variant=variant)


def _plants() -> Network:
    """Node 0 feeds three plants, which each reach two of three customers."""
    source = np.array([0, 0, 0, 1, 1, 2, 2, 3, 3])
    target = np.array([1, 2, 3, 4, 5, 5, 6, 6, 4])
    links = Links(tuple("abcdefghi"), source, target, np.ones(9), np.zeros(9))
    prices = PriceList.of_setups(np.where(target == 1, 2.5, 9.0), np.where(source == 0, 20.0, 0.0))
    ends = (np.zeros(3, dtype=np.int64), np.array([4, 5, 6]))
    demands = Demands.plain(tuple("xyz"), *ends, np.ones(3), np.full(3, NO_HOP_LIMIT), np.zeros(3))
    return Network(tuple("0123456"), links, prices, demands, Variant("directed"))


if __name__ == "__main__":
    warm_up()
