"""Writes large plant location problems as tables, for `plants.yaml`.

They are drawn like the largest of OR-Library (Beasley, 1988): plants and customers lie at random in a square, a unit
costs up to a quarter more than the distance, and all plants have one capacity, at which about 5 to 12 are needed.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from gdsearch.formats.atomic import write_text

N_PLANTS, N_CUSTOMERS = 100, 1000
# Each problem's seed, the capacity of a plant, and its mean fixed cost.
PROBLEMS = ((1, 8000, 1_800_000), (2, 12000, 1_800_000), (3, 5000, 750_000), (4, 6500, 400_000))


def tables(seed: int, capacity: float, fixed_cost: float) -> dict[str, pd.DataFrame]:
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
    sites = {
        "node": plants,
        "capacity": capacity,
        "fixed_cost": (fixed_cost * rng.uniform(0.75, 1.25, N_PLANTS)).round(),
    }
    demands = {"target": customers, "amount": rng.integers(1, 101, N_CUSTOMERS)}
    return {"links": pd.DataFrame(links), "sites": pd.DataFrame(sites), "demands": pd.DataFrame(demands)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gets a folder for each problem")
    folder = parser.parse_args().folder
    for seed, capacity, fixed_cost in PROBLEMS:
        problem = folder / f"drawn{seed}"
        problem.mkdir(parents=True, exist_ok=True)
        for name, table in tables(seed, capacity, fixed_cost).items():
            write_text(problem / f"{name}.csv", table.to_csv(index=False))


if __name__ == "__main__":
    main()
