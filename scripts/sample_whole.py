"""The effects under a design that is not shared out: `full`, or `focused`, whose rounds build on each other."""

import math
import time

from gdsearch.doe.rules import Rule
from gdsearch.errors import notify
from gdsearch.formats.stored.artifacts import load_network, save_arrays
from gdsearch.methods.gds.ranking import Plan, rank
from gdsearch.methods.gds.sampling import Sampling
from gdsearch.methods.settings import Settings
from gdsearch.solvers.registry import get_solver
from gdsearch.study.jobs.job import Job, run
from gdsearch.study.jobs.provenance import provenance


def main(job: Job) -> None:
    given, network = job.settings, load_network(job.input("network"))
    settings = Settings(get_solver(given["solver"]), math.inf, seed=given["seed"])
    sampling = Sampling(given["penalty"], given["k"], given["max_hops"], given["evaluator"])
    clock = time.process_time if given.get("clock") == "cpu" else time.monotonic
    began = clock()
    ranking = rank(network, settings, sampling, Plan(given["design"], interactions=0), Rule())
    record = {"seconds": clock() - began, "variables": ranking.variables, "penalty": ranking.penalty}
    for note in ranking.notes:
        notify(note)
    effects = ranking.effects
    record |= {"resolution": effects.resolution, "provenance": provenance(job, settings.solver)}
    save_arrays(job.output, "effects", record, effect=effects.effect, std_error=effects.std_error, z=effects.z)


run(main)
