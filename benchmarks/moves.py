"""What the rules add to a move of branch exchange: the time of a sweep over the same real streets, with and without."""

import time
import warnings
from pathlib import Path

import numpy as np
from measuring import parser, report
from radial_networks import Given, diversity, drop, hops, piped_streets, reach, scenarios

import gdsearch
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.radial.annealing import WARM, Annealing
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.ways import shortest_path_tree

SWEEPS = 2000
RULES = {
    "none": lambda given: given,
    "three scenarios and a hop limit": lambda given: scenarios(hops(given)),
    "three scenarios and a reach": lambda given: scenarios(reach(given)),
    "three scenarios and a limit on the drop": lambda given: scenarios(drop(given, 2)),
    "diversity and a limit on the drop": lambda given: diversity(drop(given, 2)),
}


def sweep_seconds(given: Given) -> float:
    """Of CPU time, and without presolve, so that every network has the same moves."""
    with warnings.catch_warnings(action="ignore", category=gdsearch.Notice):
        network = gdsearch.read(**given)
    annealing = Annealing(shortest_path_tree(rooted(network)), make_steps(network), np.random.default_rng(0))
    annealing.sweep(WARM, SWEEPS // 4)
    began = time.process_time()
    annealing.sweep(WARM, SWEEPS)
    return (time.process_time() - began) / SWEEPS


def main() -> None:
    options = parser(__doc__)
    options.add_argument("data", type=Path, help="the folder of the public files")
    arguments = options.parse_args()
    seconds = {name: sweep_seconds(rule(piped_streets(arguments.data, "big"))) for name, rule in RULES.items()}
    rows = [(name, round(1e6 * own), own / seconds["none"]) for name, own in seconds.items()]
    report(arguments, (("Rules", "Microseconds a sweep", "Times the plain one"), rows))


if __name__ == "__main__":
    main()
