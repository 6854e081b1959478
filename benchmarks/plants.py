"""Writes large plant location problems as tables, for `plants-drawn.yaml`.

They have the size of OR-Library's largest. Plants and customers lie at random in a square, a unit costs up to a
quarter more than the distance, and all plants have one capacity, at which about 5 to 11 are needed.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from gdsearch.formats.atomic import write_text

N_PLANTS, N_CUSTOMERS = 100, 1000
# Each problem's seed, the capacity of a plant, its mean fixed cost, and the optimum that `hybrid` has proven.
PROBLEMS = {
    "drawn1": (1, 8000, 1_800_000, 18_994_094.8),
    "drawn2": (2, 12000, 1_800_000, 17_826_454.0),
    "drawn3": (3, 5000, 750_000, 13_948_613.8),
    "drawn4": (4, 6500, 400_000, 10_574_179.9),
}


def tables(seed: int, capacity: float, mean_fixed_cost: float) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    plants = np.array([f"p{plant}" for plant in range(N_PLANTS)])
    customers = np.array([f"c{customer}" for customer in range(N_CUSTOMERS)])
    offsets = rng.uniform(0, 1000, (N_PLANTS, 1, 2)) - rng.uniform(0, 1000, (N_CUSTOMERS, 2))
    unit_cost = np.linalg.norm(offsets, axis=2) * rng.uniform(1.0, 1.25, (N_PLANTS, N_CUSTOMERS))
    links = {
        "source": np.repeat(plants, N_CUSTOMERS),
        "target": np.tile(customers, N_PLANTS),
        "existing_capacity": np.inf,
        "unit_cost": unit_cost.ravel().round(2),
    }
    fixed_cost = (mean_fixed_cost * rng.uniform(0.75, 1.25, N_PLANTS)).round()
    sites = {"node": plants, "capacity": capacity, "fixed_cost": fixed_cost}
    demands = {"target": customers, "amount": rng.integers(1, 101, N_CUSTOMERS)}
    return {"links": pd.DataFrame(links), "sites": pd.DataFrame(sites), "demands": pd.DataFrame(demands)}


def write_set(name: str, networks: dict[str, dict[str, pd.DataFrame]], references: list[float]) -> None:
    """Into a folder of this name, within the one that the command line gives."""
    parser = argparse.ArgumentParser(description=f"Writes the networks of {name}.yaml as tables.")
    parser.add_argument("folder", type=Path, help="what the study then gets as `data`")
    folder = parser.parse_args().folder / name
    for network, own in networks.items():
        for role, table in own.items():
            write_text(folder / network / f"{role}.csv", table.to_csv(index=False))
    listing = pd.DataFrame({"network": list(networks), "reference": references})
    write_text(folder / "references.csv", listing.to_csv(index=False))


if __name__ == "__main__":
    networks = {name: tables(*problem[:3]) for name, problem in PROBLEMS.items()}
    write_set("plants-drawn", networks, [problem[3] for problem in PROBLEMS.values()])
