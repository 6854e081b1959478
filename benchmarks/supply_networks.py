"""Real and generated networks with one source, as the tables that `gdsearch.read` takes."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

Tables = dict[str, pd.DataFrame]

# A heat pipe costs so much a metre, and so much more for each kW (the regression of jylambert/topotherm).
PIPE_PER_METRE, PIPE_PER_METRE_AND_KW = 567.335, 0.018377
# Our own list of sizes: kW, and the price of a metre.
PIPE_SIZES = ((60, 420), (200, 500), (600, 610), (2000, 790), (8000, 1100), (60_000, 1600))
BLOCK_METRES, STREETS_KEPT, HOUSES_PER_STREET = 90.0, 0.75, 3.35


def streets(data: Path, name: str) -> Tables:
    ends = {"source": str, "target": str}
    return {table: pd.read_csv(data / "streets" / name / f"{table}.csv", dtype=ends) for table in ("links", "demands")}


def town(side: int, seed: int = 0) -> Tables:
    """A bent grid with so many crossings a side, a quarter of its streets missing, houses on the rest, and a plant.

    A side of 30 gives about 4,000 houses, and one of 70 about 24,000.
    """
    rng = np.random.default_rng([seed, side])
    crossing = np.arange(side * side).reshape(side, side)
    place = np.column_stack(np.divmod(crossing.ravel(), side)) + rng.uniform(-0.3, 0.3, (side * side, 2))
    streets = np.column_stack(
        [np.append(crossing[:, :-1], crossing[:-1]), np.append(crossing[:, 1:], crossing[1:])],
    )
    links, houses = [], []
    for first, last in _connected_sample(streets, rng).tolist():
        metres = BLOCK_METRES * float(np.linalg.norm(place[first] - place[last]))
        own = range(len(houses), len(houses) + rng.poisson(HOUSES_PER_STREET))
        stops = [f"c{first}", *(f"j{house}" for house in own), f"c{last}"]
        shares = np.diff([0.0, *np.sort(rng.random(len(own))), 1.0])
        links += zip(stops[:-1], stops[1:], metres * shares, strict=True)
        links += [(f"j{house}", f"h{house}", rng.uniform(5, 20)) for house in own]
        houses += [f"h{house}" for house in own]
    table = pd.DataFrame(links, columns=["source", "target", "metres"])
    metres = table.pop("metres")
    table = table.assign(
        capacity="unlimited", fixed_cost=PIPE_PER_METRE * metres, unit_cost=PIPE_PER_METRE_AND_KW * metres
    )
    plant, kilowatts = f"c{crossing[side // 3, side // 3]}", np.round(rng.lognormal(2.8, 0.6, len(houses)), 1)
    return {"links": table, "demands": pd.DataFrame({"source": plant, "target": houses, "amount": kilowatts})}


def _connected_sample(streets: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random spanning tree, and as many other streets as make up the share that is kept."""
    count = streets.max() + 1
    weight = 1 + rng.random(len(streets))
    tree = csgraph.minimum_spanning_tree(sparse.coo_array((weight, tuple(streets.T)), shape=(count, count)))
    order = np.lexsort((rng.random(len(streets)), ~np.isin(weight, tree.data)))
    return streets[np.sort(order[: round(STREETS_KEPT * len(streets))])]


def with_pipe_sizes(tables: Tables) -> Tables:
    """A heat network whose streets each take one of six sizes, in place of a price that is linear in the load."""
    links = tables["links"]
    links = links.assign(id=[f"s{link}" for link in range(len(links))], max_modules=1)
    metres = links["fixed_cost"] / PIPE_PER_METRE
    modules = [
        pd.DataFrame({"link": links["id"], "capacity": kilowatts, "cost": price * metres})
        for kilowatts, price in PIPE_SIZES
    ]
    links = links[["id", "source", "target", "max_modules"]]
    return {"links": links, "demands": tables["demands"], "modules": pd.concat(modules, ignore_index=True)}


def hypercube(dimension: int) -> Tables:
    """A Steiner tree problem made to be hard: links of equal cost, and every second corner a terminal."""
    corners = range(2**dimension)
    pairs = [(c, c | 1 << bit) for c, bit in itertools.product(corners, range(dimension)) if not c >> bit & 1]
    terminals = [corner for corner in corners if corner.bit_count() % 2 == 0]
    links = pd.DataFrame(pairs, columns=["source", "target"]).assign(capacity="unlimited", fixed_cost=1)
    return {"links": links, "demands": pd.DataFrame({"source": terminals[0], "target": terminals[1:], "amount": 1})}


def with_revenues(tables: Tables, per_kilowatt: float, seed: int = 0) -> Tables:
    """Each building brings in about so much for each kW of its load, if it is connected."""
    demands = tables["demands"]
    spread = np.random.default_rng(seed).uniform(0.7, 1.3, len(demands))
    return tables | {"demands": demands.assign(revenue=per_kilowatt * spread * demands["amount"])}
