"""Real streets with a price list, and the rules that can be laid over them, as what `gdsearch.read` takes."""

import math
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from supply_networks import PIPE_PER_METRE, streets

Given = dict[str, Any]  # Tables and keywords.

PIPES = pd.DataFrame(
    {"capacity": [60, 250, 900, 3000, 9000, 30000], "cost_per_length": [420, 480, 590, 760, 1050, 1600]}
)
CABLES = pd.DataFrame(
    {
        "current": [142, 242, 364, 728, 1092, 1456],
        "resistance": [0.642, 0.225, 0.125, 0.0625, 0.0417, 0.03125],
        "reactance": [0.083, 0.08, 0.08, 0.04, 0.0267, 0.02],
        "cost_per_length": [28, 36, 50, 80, 110, 140],
    }
)
DROP_PER_METRE = 0.005
SITE_COST = 0.05  # Of the price of the streets with the smallest pipe, if there are six sites.


def piped_streets(data: Path, name: str) -> Given:
    return piped(streets(data, name))


def piped(tables: Given) -> Given:
    """Each street takes one of six pipes, and has no other cost."""
    links = tables["links"]
    links = links[["source", "target"]].assign(length=links["fixed_cost"] / PIPE_PER_METRE, max_modules=1)
    demands = tables["demands"].assign(id=[f"d{row}" for row in range(len(tables["demands"]))])
    return {"source": links, "demands": demands, "modules": PIPES, "topology": "radial"}


def with_columns(given: Given, **columns: Any) -> Given:
    return given | {"demands": given["demands"].assign(**columns)}


def scenarios(given: Given) -> Given:
    """Three, in each of which a building draws between 40 and 100% of its load."""
    demands, rng = given["demands"], np.random.default_rng(0)
    drawn = [
        demands.assign(scenario=name, amount=demands["amount"] * rng.uniform(0.4, 1, len(demands))) for name in "abc"
    ]
    return given | {"demands": pd.concat(drawn, ignore_index=True)}


def farthest(given: Given, weight: str | None) -> float:
    """The longest of the shortest routes from the plant."""
    graph = nx.from_pandas_edgelist(given["source"], edge_attr="length", create_using=nx.MultiGraph)
    way = nx.single_source_dijkstra_path_length(graph, given["demands"]["source"].iloc[0], weight=weight or "hops")
    return max(way[building] for building in given["demands"]["target"])


def hops(given: Given, share: float = 1.02) -> Given:
    return with_columns(given, max_hops=math.ceil(share * farthest(given, None)))


def reach(given: Given) -> Given:
    return with_columns(given, max_length=math.ceil(1.02 * farthest(given, "length")))


def sites(given: Given, count: int) -> Given:
    """At random junctions. A third of them are enough."""
    links, demands, rng = given["source"], given["demands"], np.random.default_rng(count)
    junctions = np.setdiff1d(links[["source", "target"]].to_numpy(dtype=str), demands["target"].to_numpy(dtype=str))
    total = demands.groupby("id")["amount"].max().sum()
    price = SITE_COST * PIPES["cost_per_length"][0] * links["length"].sum() * math.sqrt(6 / count)
    table = pd.DataFrame({"node": rng.choice(junctions, count, replace=False), "capacity": round(3.5 * total / count)})
    table["fixed_cost"] = np.round(price * rng.uniform(0.7, 1.3, count))
    return given | {"sites": table, "demands": demands.drop(columns="source")}


def revenues(given: Given, per_kilowatt: float, budget: float | None = None) -> Given:
    demands = given["demands"]
    spread = np.random.default_rng(0).uniform(0.7, 1.3, len(demands))
    return with_columns(given, revenue=per_kilowatt * spread * demands["amount"]) | {"budget": budget}


def drop(given: Given, limit: float) -> Given:
    return with_columns(given, max_drop=limit) | {"modules": PIPES.assign(drop_per_length=DROP_PER_METRE)}


def diversity(given: Given) -> Given:
    return given | {"diversity": 0.62}


def power(given: Given, kilowatts: float) -> Given:
    """At 400 V, of which 5% may be lost."""
    settings = {"medium": "power", "set": {"medium.voltage": 400}, "modules": CABLES}
    return with_columns(given, amount=kilowatts, max_drop=5) | settings
