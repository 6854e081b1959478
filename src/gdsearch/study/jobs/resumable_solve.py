"""A timed solve of the study, which saves its progress as it goes and resumes from there."""

import fcntl
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from gdsearch.errors import GdsearchError, InputError
from gdsearch.formats.atomic import require_writable
from gdsearch.formats.stored.artifacts import load_network, load_record, save_record
from gdsearch.formats.stored.solution import solution_document, solution_from
from gdsearch.methods.effort import Effort
from gdsearch.methods.result import Point, Result
from gdsearch.methods.settings import Settings
from gdsearch.solvers.registry import get_solver
from gdsearch.study.jobs.checkpoints import checkpoint_of
from gdsearch.study.jobs.cpu_clock import solve_on_cpu_clock
from gdsearch.study.jobs.job import Job
from gdsearch.study.jobs.provenance import provenance

LEAST_RESUMED_S = 1.0


def solve_resumably(job: Job, solve: Callable[..., Result], upstream: Mapping[str, Any] | None = None) -> None:
    """Run solve(network, settings, start, progress). `upstream` is the artifact whose sampling time counts too."""
    if job.threads != job.settings["threads"]:
        raise InputError(
            f"Snakemake gives this solve {job.threads} threads, but its name stands for {job.settings['threads']}. "
            "Set the config's key `threads`, and leave out --set-threads."
        )
    checkpoint = checkpoint_of(job.output)
    require_writable(checkpoint.parent)
    with _alone(checkpoint.with_suffix(".lock")):
        record = load_record(checkpoint, "result") if checkpoint.exists() else None
        if record is None or not record["finished"]:
            record = _solve(job, solve, upstream or {}, record, checkpoint)
    save_record(job.output, "result", record)


def _solve(
    job: Job,
    solve: Callable[..., Result],
    upstream: Mapping[str, Any],
    earlier: dict[str, Any] | None,
    checkpoint: Path,
) -> dict[str, Any]:
    network = load_network(job.input("network"))
    given = job.settings
    solver = get_solver(given["solver"], given["solver_options"])
    preprocessing = float(upstream.get("seconds", 0.0))
    earlier = earlier or {"total_s": preprocessing, "objective": None, "incumbents": [], "bounds": [], "resumed": -1}
    spent = earlier["total_s"]
    start = None if earlier["objective"] is None else solution_from(network, earlier, checkpoint)
    left = max(given["time_limit"] - (spent - preprocessing), min(LEAST_RESUMED_S, given["time_limit"]))
    context = {
        "nodes": len(network.nodes),
        "links": len(network.links),
        "demands": len(network.demands),
        "paths": len(network.paths),
        "resumed": earlier["resumed"] + 1,
        "sampling": upstream.get("provenance"),
        **provenance(job, solver),
    }
    heartbeat = min(max(given["time_limit"] / 100, 1.0), 60.0)
    saved_at = -math.inf
    saved_objective = None

    def save(result: Result, finished: bool = False) -> dict[str, Any]:
        new_designs = result.incumbents if start is None else result.incumbents[1:]  # The first is the start.
        whole = replace(
            result,
            incumbents=_joined(earlier["incumbents"], new_designs, spent),
            bounds=_joined(earlier["bounds"], result.bounds, spent, rising=True),
            total_s=spent + result.total_s,
            preprocessing_s=preprocessing,
        )
        record = {"finished": finished, **context, **solution_document(whole)}
        record["effort"] = _joined_effort(earlier.get("effort"), result.effort)
        save_record(checkpoint, "result", record)
        return record

    def progress(result: Result, _: str) -> None:
        nonlocal saved_at, saved_objective
        if result.objective != saved_objective or result.total_s > saved_at + heartbeat:
            saved_at, saved_objective = result.total_s, result.objective
            save(result)

    if given.get("clock") == "cpu":
        solve = partial(solve_on_cpu_clock, solve)
    result = solve(network, Settings(solver, left, job.threads, given["seed"], gap=None, log=True), start, progress)
    record = save(result, finished=not result.interrupted)
    for seconds, cost in record["incumbents"]:
        print(f"After {seconds:.2f} s, a design of cost {cost:.10g}")
    print(*result.notes, result.summary(), sep="\n")
    if result.interrupted:
        raise GdsearchError(" ".join([*result.notes, f"The solve was stopped; it will resume from {checkpoint}."]))
    return record


def _joined(
    before: list[list[float]], since: tuple[Point, ...], offset: float, rising: bool = False
) -> tuple[Point, ...]:
    floor = before[-1][1] if before and rising else -math.inf
    return (*(Point(*point) for point in before), *(Point(s + offset, value) for s, value in since if value > floor))


def _joined_effort(before: dict[str, Any] | None, since: Effort | None) -> dict[str, Any] | None:
    if before is None or since is None:
        return asdict(since) if since else before
    designs = (*before["designs"], *((cost, before["nodes"] + nodes) for cost, nodes in since.designs))
    return asdict(replace(since, nodes=before["nodes"] + since.nodes, designs=designs))


@contextmanager
def _alone(lock: Path) -> Iterator[None]:
    """A job that outlived a killed Snakemake may still be solving; wait for it, and take its result."""
    with lock.open("w") as file:
        with suppress(OSError):  # Some network file systems have no locks.
            fcntl.flock(file, fcntl.LOCK_EX)
        yield
