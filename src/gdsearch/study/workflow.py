"""What the Snakefile asks about a study: its files, its jobs' commands and their resources."""

import json
import math
import os
import shlex
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from gdsearch.errors import GdsearchError, InputError, suggestion
from gdsearch.formats.atomic import write_bytes
from gdsearch.study.fingerprint import source_digest
from gdsearch.study.jobs.checkpoints import checkpoint_of
from gdsearch.study.locations import HOME
from gdsearch.study.plan.backend import choose_backend
from gdsearch.study.plan.earlier import earlier_solves_note
from gdsearch.study.plan.instances import instances_of
from gdsearch.study.plan.keys import code_of, digest
from gdsearch.study.plan.loading import load_config
from gdsearch.study.plan.steps import Step, Steps
from gdsearch.study.plan.what_ifs import WhatIfs
from gdsearch.study.scheduling import granted_threads

BASE_MB = 1000
MOST_DATA_MB = 7000  # At the first attempt. Street networks need far less than their links times their demands.
HEADROOM_MINUTES = 10


class Study:
    """Snakemake is never told of a file that is kept, so it cannot set out to make it again."""

    def __init__(
        self, given: Mapping[str, Any], files: Sequence[Path], python: str, grant: Callable[[int], int] = int
    ) -> None:
        """`grant` says how many threads a solve gets, of those that it asks for."""
        self.config = load_config(given, files)
        self.threads = grant(self.config.threads)
        self._python, self._source, instances = python, source_digest(), instances_of(self.config)
        self._steps = Steps(self.config, instances, choose_backend(self.config, instances, self.threads))
        names, shown = [instance.name for instance in instances], self.config.figure
        if shown is not None and shown not in names:
            raise InputError(
                f"The study has no problem '{shown}' for the figure. "
                f"{suggestion(shown, names)}Name one of its problems."
            )
        self.folder = f"results/{self.config.name}"
        figure = {name: step for name, step in self._steps.effects.items() if shown in (None, name)}
        solves = [step for _, step in self._steps.runs]
        self.solves, self.figure_effects = _to_make(solves), _to_make(figure.values())
        self._gathered = {"solves": _paths(solves), "effects": _paths(figure.values())}
        self._rows: dict[str, Any] = {"rows": [row for row, _ in self._steps.runs], "figure": list(figure)}
        self._rows["references_are_totals"] = self.config.references_are_totals
        # The tables keep their names whatever the settings, so this file's name says which they were made from.
        contents = digest(self._rows, self._gathered, code_of("runs"), code_of("tables"))
        self.stamp = f"{self.folder}/.made-from-{contents}"
        self.what_ifs = WhatIfs(instances, self._steps, self.folder)
        self.page = self.what_ifs.page if self.what_ifs else f"{self.folder}/README.md"

    def try_cases(self) -> None:
        """Read each new value once now, so that a wrong one gets one message and not one from each of its jobs."""
        tried: set[object] = set()
        for step in self._steps.networks.values():
            instance = step.instance
            if instance.case is None:
                continue
            values = {(instance.network, *pair) for pair in instance.case.values.items() if pair[0] != "budget"}
            if not {instance.network, *values} <= tried and not Path(step.path).exists():
                from gdsearch.study.jobs.reading import read_network  # Slow to import.

                try:
                    with warnings.catch_warnings(action="ignore"):  # The job repeats the notes, and logs them.
                        read_network(step.settings)
                except InputError as error:
                    raise InputError(f"Network {instance.name}: {error}") from None
            tried |= {instance.network, *values}

    def notes(self) -> list[str]:
        """What the user should know before any job starts."""
        notes = self.what_ifs.notes()
        if self.threads != self.config.threads:
            notes.append(
                f"The config asks for {self.config.threads} threads a solve, but Snakemake grants {self.threads}. "
                f"The solves run, and are stored, with {self.threads}."
            )
        if self._steps.earlier_solves:
            notes.append(earlier_solves_note(self._steps.earlier_solves, self.config.keep_results))
        return notes

    def inputs(self, stage: str, name: str) -> Callable[[Any], list[str]]:
        return lambda wildcards: _to_make(self._step(stage, wildcards).inputs.get(name, ()))

    def command(self, stage: str) -> Callable[..., str]:
        """Because it takes `input`, Snakemake does not record it, and moving the folder reruns nothing."""

        def command(wildcards: Any, input: Any, output: Any, threads: int) -> str:
            step = self._step(stage, wildcards)
            inputs = {name: _paths(steps) for name, steps in step.inputs.items()}
            return self._command(step.script, step.settings, _with_kept(input, inputs), output[0], threads)

        return command

    def runs_command(self, wildcards: Any, input: Any, output: Any) -> str:
        return self._command("runs", self._rows, _with_kept(input, self._gathered), output[0], 1)

    def tables_command(self, wildcards: Any, input: Any, output: Any) -> str:
        return self._command("tables", {"has_what_ifs": bool(self.what_ifs)}, {"runs": [input.runs]}, output.stamp, 1)

    def what_if_command(self, wildcards: Any, input: Any, output: Any) -> str:
        if not self.what_ifs:
            raise GdsearchError("This study varies nothing. Give a key of a `networks` entry a list of values.")
        inputs = _with_kept(input, self.what_ifs.inputs)
        return self._command("what_if", {"what_ifs": self.what_ifs.settings}, inputs, output.stamp, 1)

    def unfinished_command(self, wildcards: Any, input: Any) -> str:
        """Its inputs are not declared, so that Snakemake does not set out to make them."""
        settings = self._rows | {"what_ifs": self.what_ifs.settings}
        inputs = self._gathered | {f"case_{name}": paths for name, paths in self.what_ifs.inputs.items()}
        return self._command("unfinished", settings, inputs, f"{self.folder}/runs.csv", 1)

    def protect_solves(self) -> None:
        """Snakemake reruns a job whose input it has to remake. From a finished checkpoint, that takes a second."""
        for _, step in self._steps.runs:
            result, inputs = Path(step.path), [Path(steps[0].path) for steps in step.inputs.values()]
            if not step.kept and result.exists() and not all(path.exists() for path in inputs):
                write_bytes(checkpoint_of(result), result.read_bytes())

    def memory_mb(self, stage: str) -> Callable[..., int]:
        def memory(wildcards: Any, attempt: int) -> int:
            instance = self._step(stage, wildcards).instance
            data = min(instance.links * instance.demands / 2000 + instance.links**2 / 50_000, MOST_DATA_MB)
            # A branch-and-bound tree grows with the time that it is given.
            tree = 40 * math.sqrt(self.config.time_limit) if stage == "solve" else 0
            return attempt * math.ceil((BASE_MB + data + tree) * (self.threads if stage == "solve" else 1))

        return memory

    def runtime_minutes(self, stage: str) -> Callable[..., int]:
        def runtime(wildcards: Any, attempt: int) -> int:
            step = self._step(stage, wildcards)
            if stage == "solve":
                return math.ceil(self.config.time_limit / 60 * (1 + 0.02 * attempt)) + attempt * HEADROOM_MINUTES
            per_link = 0.5 if step.settings.get("evaluator") == "printed" else 0.05
            return attempt * (
                HEADROOM_MINUTES + math.ceil(per_link * step.instance.links / int(step.settings.get("shards", 1)))
            )

        return runtime

    def _step(self, stage: str, wildcards: Any) -> Step:
        if wildcards.step not in self._steps.by_stage[stage]:
            raise GdsearchError(
                f"{wildcards.step} is no {stage} of this study. "
                f"If the code or the config has changed since it started, start it again."
            )
        return self._steps.by_stage[stage][wildcards.step]

    def _command(self, script: str, settings: Mapping[str, Any], inputs: Any, output: str, threads: int) -> str:
        job = {
            "settings": settings,
            "inputs": inputs,
            "output": output,
            "threads": threads,
            "code": code_of(script, settings.get("solver")),
            "source": self._source,
        }
        # On standard input, since the job that gathers a large study is too long for an argument.
        program = shlex.join([self._python, str(HOME / "scripts" / f"{script}.py")])
        return f"printf %s {shlex.quote(json.dumps(job))} | {program}"


def _paths(steps: Iterable[Step]) -> list[str]:
    return [step.path for step in steps]


def _to_make(steps: Iterable[Step]) -> list[str]:
    return [step.path for step in steps if not step.kept]


def _with_kept(declared: Any, planned: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """The planned files, each at Snakemake's own path for it if it is declared: a module may have a prefix."""
    by_name = {name: {Path(path).name: path for path in declared.get(name) or ()} for name in planned}
    return {name: [by_name[name].get(Path(path).name, path) for path in paths] for name, paths in planned.items()}


def open_study(given: Mapping[str, Any], workflow: Any, in_conda: bool) -> Study:
    """Ends the process with one message if the config is wrong, where Snakemake would print a traceback."""
    python, files = "python" if in_conda else sys.executable, workflow.config_settings.configfiles
    try:
        study = Study(given, files, python, partial(granted_threads, workflow))
        if workflow.is_main_process:
            study.try_cases()
    except GdsearchError as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # Snakemake turns SystemExit into exit code 1.
    for note in study.notes() if workflow.is_main_process else ():
        print(f"Note: {note}", file=sys.stderr, flush=True)
    return study
