"""What the Snakefile asks about a study: its files, its jobs' commands and their resources."""

import json
import math
import os
import re
import shlex
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache, partial
from pathlib import Path
from typing import Any

from gdsearch.errors import GdsearchError, InputError, suggestion
from gdsearch.formats.atomic import write_bytes
from gdsearch.study.fingerprint import source_digest
from gdsearch.study.guards import refuse_edited_clone, refuse_foreign_rules
from gdsearch.study.jobs.checkpoints import checkpoint_of
from gdsearch.study.jobs.readable import readable_form
from gdsearch.study.locations import HOME
from gdsearch.study.plan.backend import choose_backends
from gdsearch.study.plan.cache import PATTERNS
from gdsearch.study.plan.earlier import earlier_solves_note
from gdsearch.study.plan.instances import instances_of
from gdsearch.study.plan.keys import code_of, digest
from gdsearch.study.plan.loading import load_config, resolved_text
from gdsearch.study.plan.names import readable_names
from gdsearch.study.plan.steps import Step, Steps
from gdsearch.study.plan.what_ifs import WhatIfs
from gdsearch.study.scheduling import granted_threads

BASE_MB = 1000
MOST_DATA_MB = 7000  # At the first attempt. Street networks need far less than their links times their demands.
HEADROOM_MINUTES = 10
MOST_SUGGESTED = 3


class Study:
    """Snakemake is never told of a file that is kept, so it cannot set out to make it again."""

    def __init__(
        self,
        given: Mapping[str, Any],
        files: Sequence[Path],
        python: str,
        grant: Callable[[int], int] = int,
        guard: Callable[[], AbstractContextManager[None]] = nullcontext,
        dry_run: bool = False,
    ) -> None:
        """`grant` says how many threads a solve gets, of those that it asks for.

        `guard` surrounds what Snakemake asks as it works out its jobs, when all rules are known.
        """
        self.config = load_config(given, files)
        self.threads = grant(self.config.threads)
        self._python = python
        self._source = source_digest()
        instances = instances_of(self.config)
        backends = choose_backends(self.config, instances, self.threads)
        self._steps = Steps(self.config, instances, backends)
        self._guard, self._dry_run = guard, dry_run
        names = [instance.name for instance in instances]
        shown = self.config.figure
        in_figure = {own.name for own in instances if shown in (None, own.name, own.network)}
        if not in_figure:
            raise InputError(
                f"The study has no problem '{shown}' for the figure. "
                f"{suggestion(str(shown), names)}Name one of its problems."
            )
        self.folder = f"results/{self.config.name}"
        figure = {name: step for name, step in self._steps.effects.items() if name in in_figure}
        solves = [step for _, step in self._steps.runs]
        self.solves = _to_make(solves)
        self.figure_effects = _to_make(figure.values())
        self._gathered = {"solves": _paths(solves), "effects": _paths(figure.values())}
        self._rows: dict[str, Any] = {"rows": [run.row | {"kept": solve.kept} for run, solve in self._steps.runs]}
        self._readable = readable_names(self._steps)
        self._rows |= {"figure": list(figure), "readable": list(self._readable)}
        self._gathered["readable"] = _paths(self._readable.values())
        self._rows["references_are_totals"] = self.config.references_are_totals
        # The tables keep their names whatever the settings, so this file's name says which they were made from.
        contents = digest(self._rows, self._gathered, code_of("runs"), code_of("tables"))
        self.stamp = f"{self.folder}/.made-from-{contents}"
        self._rows["config"] = resolved_text(self.config, [backend.solver for backend in backends], self.threads)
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

        vars(command)["stage"] = stage  # By this, guards.py knows a rule of ours.
        return command

    def readable_source(self, wildcards: Any) -> list[str]:
        """A readable name outlives the settings, so a file of earlier ones makes way. It is only a copy."""
        with self._guard():
            sources = self._sources(wildcards.name)
            copy = Path(self.folder, wildcards.name)
            if copy.exists() and not self._dry_run and copy.read_bytes() != self._readable_form(wildcards.name):
                copy.unlink()
        return _to_make(sources)

    def readable_command(self, wildcards: Any, input: Any, output: Any) -> str:
        settings = {"name": wildcards.name, "config": self._rows["config"]}
        inputs = _with_kept(input, {"source": _paths(self._sources(wildcards.name))})
        return self._command("readable", settings, inputs, output[0], 1)

    def runs_command(self, wildcards: Any, input: Any, output: Any) -> str:
        inputs = _with_kept(input, self._gathered)
        prefix = output[0].removesuffix(f"{self.folder}/runs.csv")
        # Effects and fixings are not declared, lest one that was deleted be made again for its copy alone.
        inputs["readable"] = [step.path if step.kept else prefix + step.path for step in self._readable.values()]
        return self._command("runs", self._rows, inputs, output[0], 1)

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
            result = Path(step.path)
            inputs = [Path(steps[0].path) for steps in step.inputs.values()]
            if not step.kept and result.exists() and not all(path.exists() for path in inputs):
                write_bytes(checkpoint_of(result), result.read_bytes())

    def memory_mb(self, stage: str) -> Callable[..., int]:
        def memory(wildcards: Any, attempt: int) -> int:
            step = self._step(stage, wildcards)
            instance = step.instance
            data = min(instance.links * instance.demands / 2000 + instance.links**2 / 50_000, MOST_DATA_MB)
            # A branch-and-bound tree grows with the time that it is given.
            tree = 40 * math.sqrt(step.settings["time_limit"]) if stage == "solve" else 0
            return attempt * math.ceil((BASE_MB + data + tree) * (self.threads if stage == "solve" else 1))

        return memory

    def runtime_minutes(self, stage: str) -> Callable[..., int]:
        def runtime(wildcards: Any, attempt: int) -> int:
            step = self._step(stage, wildcards)
            if stage == "solve":
                minutes = float(step.settings["time_limit"]) / 60
                return math.ceil(minutes * (1 + 0.02 * attempt)) + attempt * HEADROOM_MINUTES
            per_link = 0.5 if step.settings.get("evaluator") == "printed" else 0.05
            minutes = per_link * step.instance.links / int(step.settings.get("shards", 1))
            return attempt * (HEADROOM_MINUTES + math.ceil(minutes))

        return runtime

    def _step(self, stage: str, wildcards: Any) -> Step:
        with self._guard():
            if wildcards.step not in self._steps.by_stage[stage]:
                raise self._no_such_target(Path(PATTERNS[stage].format(step=wildcards.step)))
        return self._steps.by_stage[stage][wildcards.step]

    def _sources(self, name: str) -> list[Step]:
        if name != "config.yaml" and name not in self._readable:
            raise self._no_such_target(Path(self.folder, name))
        return [self._readable[name]] if name in self._readable else []

    def _readable_form(self, name: str) -> bytes | None:
        if name not in self._readable:
            return str(self._rows["config"]).encode()
        source = Path(self._readable[name].path)
        return readable_form(name, source) if source.exists() else None

    def _no_such_target(self, target: Path) -> InputError:
        kind = {"solves": "solutions", "samples": "effects"}.get(target.parent.name, target.parent.name)
        names = [name for name in self._readable if name.startswith(f"{kind}/")] or list(self._readable)
        problem = re.escape(target.stem.split("-")[0])
        nearest = [name for name in names if re.match(rf"\w+/{problem}[-._]", name)] or names
        return InputError(
            f"This study makes no file {target}. Ask for one by its readable name, such as "
            f"{' or '.join(f'{self.folder}/{name}' for name in nearest[:MOST_SUGGESTED])}. "
            "If the code or the config has changed since the study started, start it again."
        )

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
    python = "python" if in_conda else sys.executable
    files = workflow.config_settings.configfiles

    check_rules = cache(partial(refuse_foreign_rules, workflow))

    @contextmanager
    def guard() -> Iterator[None]:
        with _one_message():
            check_rules()
            yield

    with _one_message():
        refuse_edited_clone(Path(str(workflow.current_basedir)), uses_its_rules=True, has_config=bool(files))
        study = Study(given, files, python, partial(granted_threads, workflow), guard, workflow.output_settings.dryrun)
        if workflow.is_main_process:
            study.try_cases()
            for note in study.notes():
                print(f"Note: {note}", file=sys.stderr, flush=True)
    return study


@contextmanager
def _one_message() -> Iterator[None]:
    """Ends the process with it, where Snakemake would print a traceback."""
    try:
        yield
    except GdsearchError as error:
        print(f"Error: {error}", file=sys.stderr, flush=True)
        os._exit(2)  # Snakemake turns SystemExit into exit code 1.
