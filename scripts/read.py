"""One of the user's networks."""

from gdsearch.formats.stored.artifacts import save_network
from gdsearch.study.jobs.job import Job, run
from gdsearch.study.jobs.reading import read_network


def main(job: Job) -> None:
    save_network(job.output, read_network(job.settings))


run(main)
