"""A researcher's own method."""

from functools import partial

import gdsearch.api  # noqa: F401  (The method may call any of it, so it belongs to this stage's key.)
from gdsearch.methods.hybrid.warm_up import warm_up
from gdsearch.study.jobs.job import Job, run
from gdsearch.study.jobs.own_method import solve_own
from gdsearch.study.jobs.resumable_solve import solve_resumably


def main(job: Job) -> None:
    warm_up()  # It may well call hybrid, whose compiling is on no method's clock.
    solve_resumably(job, partial(solve_own, job.settings))


run(main)
