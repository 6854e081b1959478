"""Radial designs under each rule: on real streets, on wind farms, and on capacitated spanning trees."""

import math
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from measuring import in_fresh_processes, parser, peak_megabytes, report
from radial_networks import Given, diversity, drop, hops, piped, piped_streets, power, reach, revenues, scenarios, sites
from supply_networks import town

import gdsearch
from gdsearch.network.problem.limits import Limits
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.sizing import FINE_SIZING, sized
from gdsearch.network.radial.ways import tree_along

HEADER = ("Network", "Seconds", "Cost", "Gap %", "% above the reference", "Sized afterwards, % above", "GB")
LONGER = 2  # Where no better reference is known, it is a search so many times as long, with another seed.


class Case(NamedTuple):
    given: Callable[[Path], Given]
    reference: float | None = None
    seconds: float = 20


def on_streets(name: str, *rules: Callable[[Given], Given], reference: float | None = None) -> Case:
    def given(data: Path) -> Given:
        tables = piped_streets(data, name)
        for rule in rules:
            tables = rule(tables)
        return tables

    return Case(given, reference)


def public(data: Path, folder: str, seconds: float, **rules: Any) -> dict[str, Case]:
    references = pd.read_csv(data / folder / "references.csv", dtype={"network": str})
    return {
        f"{folder} {name}": Case(lambda data, name=name: {"source": data / folder / name, **rules}, cost, seconds)
        for name, cost in zip(references["network"], references["reference"], strict=True)
    }


def cases(data: Path) -> dict[str, Case]:
    """The references on streets are those of a prototype that alternates sizing by a MIP with branch exchange."""
    every = {}
    for name, limit, earning, budget in (("district", 1.2, 1700, 2e6), ("big", 2, 2000, 9e6)):
        known = {"drop": 4_032_144, "power": 356_255}
        if name == "big":
            known = {"drop": 18_434_429, "diversity": 17_068_481, "reach": 18_066_099}
        rules = {
            "no rule": (),
            "scenarios": (scenarios,),
            "hops": (hops,),
            "reach": (reach,),
            "6 sites": (lambda given: sites(given, 6),),
            "30 sites": (lambda given: sites(given, 30),),
            "6 sites, scenarios, reach": (reach, scenarios, lambda given: sites(given, 6)),
            "revenues, budget": (lambda given, terms=(earning, budget): revenues(given, *terms),),
            "revenues, hops": (lambda given: hops(given, 0.8), lambda given, price=earning: revenues(given, price)),
            "drop": (lambda given, limit=limit: drop(given, limit),),
            "diversity": (diversity,),
            "drop, diversity": (lambda given, limit=limit: drop(given, limit), diversity),
            "power": (lambda given, load=1.5 if name == "district" else 0.1: power(given, load),),
        }
        every |= {f"{name}, {rule}": on_streets(name, *own, reference=known.get(rule)) for rule, own in rules.items()}
    farms = {"topology": "radial", "no_crossings": True, "candidates": "all", "set": {"links.max_modules": 1}}
    every |= public(data, "cables", 60, **farms) | public(data, "trees", 20, topology="radial")
    every["fixed tree of 100 pipes"] = Case(lambda _: drop(fixed_tree(100), 1.5))
    return every | {"town, drop, diversity": Case(lambda _: large_town(), seconds=60)}


def fixed_tree(n_pipes: int) -> Given:
    """Each node hangs from one of the five before it."""
    rng, node = np.random.default_rng(0), np.arange(1, n_pipes + 1)
    feeder = np.maximum(node - rng.integers(1, 6, n_pipes), 0)
    links = pd.DataFrame({"source": feeder, "target": node, "length": rng.uniform(20, 120, n_pipes), "max_modules": 1})
    demands = pd.DataFrame({"source": 0, "target": node, "amount": rng.uniform(10, 80, n_pipes)})
    return {"source": links, "demands": demands, "topology": "radial"}


def large_town() -> Given:
    """24,000 houses, at a twentieth of their loads so that the pipes hold them."""
    given = diversity(drop(piped(town(70)), 8))
    return given | {"demands": given["demands"].assign(amount=given["demands"]["amount"] / 20)}


def network_of(data: Path, name: str) -> Any:
    with warnings.catch_warnings(action="ignore", category=gdsearch.Notice):
        return gdsearch.read(**cases(data)[name].given(data))


def solve(data: Path, name: str, seconds: float, seed: int) -> tuple[float, float, float]:
    """The cost, the gap in percent, and the gigabytes."""
    result = gdsearch.solve(network_of(data, name), solver="highs", time_limit=seconds, seed=seed)
    return result.objective, 100 * (1 if result.gap is None else result.gap), peak_megabytes() / 1024


def sized_afterwards(data: Path, name: str, seconds: float) -> float | None:
    """The cost of the cheapest tree without diversity or a limit on the drop, when it is then sized to keep them."""
    network = network_of(data, name)
    if not network.limits_drop and not network.has_diversity:
        return None
    demands = replace(network.demands, max_drop=np.full(len(network.demands), np.inf))
    plain = gdsearch.solve(replace(network, demands=demands, limits=Limits()), solver="highs", time_limit=seconds)
    tree = tree_along(rooted(network), plain.solution.built)
    tree = sized(tree, FINE_SIZING) if network.limits_drop else tree
    return tree.cost() if tree.fits else math.inf


def row(data: Path, name: str, longer: bool) -> tuple[object, ...]:
    _, reference, seconds = cases(data)[name]
    [(cost, gap, gigabytes)] = in_fresh_processes(solve, [(data, name, seconds, 0)])
    if reference is None and gap < 1e-4:
        reference = cost
    elif reference is None and longer:
        [(reference, _, _)] = in_fresh_processes(solve, [(data, name, LONGER * seconds, 1)])
    [afterwards] = in_fresh_processes(sized_afterwards, [(data, name, seconds / 4)])
    above = [reference and 100 * (cost / reference - 1), afterwards and 100 * (afterwards / cost - 1)]
    figures = name, seconds, round(cost), gap, *above, gigabytes
    print(*figures, sep="\t", file=sys.stderr)
    return figures


def main() -> None:
    options = parser(__doc__)
    options.add_argument("data", type=Path, help="the folder of the public files")
    options.add_argument("--only", default="*", help="a pattern for the names of the networks, such as 'big*'")
    options.add_argument("--longer", action="store_true", help="make the missing references by longer searches")
    arguments = options.parse_args()
    names = [name for name in cases(arguments.data) if fnmatchcase(name, arguments.only)]
    report(arguments, (HEADER, [row(arguments.data, name, arguments.longer) for name in names]))


if __name__ == "__main__":
    main()
