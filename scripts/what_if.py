"""The tables and plots that compare the cases of a what-if study."""

from gdsearch.formats.atomic import write_text
from gdsearch.study.jobs.job import Job, run
from gdsearch.study.tables.what_if.publish import publish_what_ifs


def main(job: Job) -> None:
    publish_what_ifs(job.settings["what_ifs"], job.inputs, job.output.parent)
    write_text(job.output, "")


run(main)
