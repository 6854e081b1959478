"""One file of the study under its readable name."""

from gdsearch.formats.atomic import write_text
from gdsearch.study.jobs.job import Job, run
from gdsearch.study.jobs.readable import write_readable


def main(job: Job) -> None:
    if job.inputs["source"]:
        write_readable(job.output.parent.parent, job.settings["name"], job.input("source"))
    else:
        write_text(job.output, job.settings["config"])


run(main)
