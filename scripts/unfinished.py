"""runs.csv, the tables and the figures from the solves that are done so far."""

from gdsearch.study.jobs.job import Job, run
from gdsearch.study.jobs.runs import write_runs
from gdsearch.study.tables.publish import publish
from gdsearch.study.tables.what_if.publish import publish_what_ifs


def main(job: Job) -> None:
    write_runs(job)
    what_ifs = job.settings["what_ifs"]
    publish(job.output.parent, bool(what_ifs))
    if what_ifs:
        inputs = {"networks": job.inputs["case_networks"], "solves": job.inputs["case_solves"]}
        publish_what_ifs(what_ifs, inputs, job.output.parent / "what-if")


run(main)
