"""The core of the network, with its paths listed."""

from gdsearch.formats.stored.artifacts import load_network, save_network
from gdsearch.network.graphs.enumeration import with_paths_listed
from gdsearch.network.presolve.core import core_of
from gdsearch.study.jobs.job import Job, run


def main(job: Job) -> None:
    save_network(job.output, with_paths_listed(core_of(load_network(job.input("network"))), **job.settings))


run(main)
