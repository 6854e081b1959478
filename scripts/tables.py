"""The tables and figures."""

from gdsearch.formats.atomic import write_text
from gdsearch.study.jobs.job import Job, run
from gdsearch.study.tables.publish import publish


def main(job: Job) -> None:
    publish(job.input("runs").parent, job.settings["has_what_ifs"])
    write_text(job.output, "")


run(main)
