"""Levels from the best design that the study's other solves have found, as many as a rule would fix."""

import numpy as np

from gdsearch.doe.effects import Effects
from gdsearch.doe.rules import FREE, Rule, oracle_levels
from gdsearch.formats.stored.artifacts import load_arrays, load_network, load_record, save_record
from gdsearch.formats.stored.solution import solution_from
from gdsearch.methods.problem import factors_of
from gdsearch.network.presolve.core import presolve
from gdsearch.network.problem.design import Design
from gdsearch.study.jobs.job import Job, run


def main(job: Job) -> None:
    stored = load_arrays(job.input("effects"), "effects")
    effects = Effects(stored["effect"], stored["std_error"], stored["resolution"])
    results = {path: load_record(path, "result") for path in job.inputs["solves"]}
    costs = {path: result["objective"] for path, result in results.items() if result["objective"] is not None}
    levels = np.full(len(effects.effect), FREE)
    if costs:
        best, presolved = min(costs, key=costs.__getitem__), presolve(load_network(job.input("network")))
        design = solution_from(presolved.stated, results[best], best)
        assert isinstance(design, Design)
        count = np.count_nonzero(Rule(**job.settings["rule"]).levels(effects) != FREE)
        levels = oracle_levels(effects, presolved.in_core(design).built[factors_of(presolved.core)], int(count))
    record = {key: stored[key] for key in ("variables", "seconds", "provenance")}
    save_record(job.output, "fixings", {**job.settings, "levels": levels.tolist(), **record})


run(main)
