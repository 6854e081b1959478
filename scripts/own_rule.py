"""The levels that a researcher's own rule fixes."""

import time

import pandas as pd

from gdsearch.formats.stored.artifacts import load_arrays, save_record
from gdsearch.methods.restricting import levels_from
from gdsearch.study.jobs.job import Job, run
from gdsearch.study.jobs.own_code import own_function
from gdsearch.study.jobs.readable import effect_rows


def main(job: Job) -> None:
    stored = load_arrays(job.input("effects"), "effects")
    header, *rows = effect_rows(stored)
    effects = pd.DataFrame(rows, columns=list(header)).astype({"fixed_to": "Int64"})
    clock = time.process_time if job.settings["clock"] == "cpu" else time.monotonic
    with own_function(job.settings, job.settings["problem"]) as rule:
        began = clock()
        levels = levels_from(rule(effects), stored["variables"], "link")
        seconds = stored["seconds"] + clock() - began
    record = {key: stored[key] for key in ("variables", "provenance")}
    save_record(job.output, "fixings", {**job.settings, "levels": levels.tolist(), "seconds": seconds, **record})


run(main)
