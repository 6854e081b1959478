"""The design matrix."""

from gdsearch.doe.designs import foldover
from gdsearch.formats.stored.artifacts import load_network, save_arrays
from gdsearch.methods.problem import factors_of
from gdsearch.network.presolve.core import core_of
from gdsearch.study.jobs.job import Job, run


def main(job: Job) -> None:
    n_factors = len(factors_of(core_of(load_network(job.input("network")))))
    save_arrays(job.output, "design", job.settings, levels=foldover(n_factors, job.settings["seed"]))


run(main)
