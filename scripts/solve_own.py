"""A researcher's own method."""

from functools import partial

from gdsearch.methods.hybrid.warm_up import warm_up
from gdsearch.study.jobs.job import Job, run
from gdsearch.study.jobs.own_method import solve_own
from gdsearch.study.jobs.resumable_solve import solve_resumably


def main(job: Job) -> None:
    warm_up()  # It may well call hybrid, whose compiling is on no method's clock.
    solve_resumably(job, partial(solve_own, job.settings))


run(main)
