"""What the job that compares a study's cases reads and writes."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from gdsearch.study.plan.cache import label_of
from gdsearch.study.plan.instances import Instance
from gdsearch.study.plan.keys import code_of, digest
from gdsearch.study.plan.names import distinct
from gdsearch.study.plan.steps import Step, Steps


class WhatIfs:
    """It is false if no entry of the study lists values."""

    def __init__(self, instances: Sequence[Instance], steps: Steps, study_folder: str) -> None:
        solves = defaultdict(list)
        for run, solve in steps.runs:
            solves[run.instance.name].append(solve)
        self._steps: dict[str, list[Step]] = {"networks": [], "solves": []}
        cases = defaultdict(list)
        left_out = {}
        for instance in instances:
            if instance.case is not None:
                case: dict[str, Any] = {"label": instance.case.label, "values": instance.case.values}
                case["network"] = self._add_inputs("networks", [steps.networks[instance.name]])[0]
                case["solves"] = self._add_inputs("solves", solves[instance.name])
                cases[instance.network].append(case)
                left_out[instance.network] = instance.case.left_out

        folders = distinct([label_of(name) or "network" for name in cases])
        self.settings: list[dict[str, Any]] = [
            {"name": name, "folder": folder, "cases": own, "left_out": left_out[name], "plots": _plots(own)}
            for (name, own), folder in zip(cases.items(), folders, strict=True)
        ]
        self.inputs = {name: [step.path for step in own] for name, own in self._steps.items()}
        folder = f"{study_folder}/what-if"
        self.page = f"{folder}/README.md"
        self.tables = [f"{folder}/{own['folder']}/cases.csv" for own in self.settings]
        self.plots = [f"{folder}/{own['folder']}/{name}.png" for own in self.settings for name in own["plots"]]
        # These keep their names whatever the settings, so this file's name says which they were made from.
        contents = digest(self.settings, self.inputs, code_of("what_if")) if self else "nothing"
        self.stamp = f"{folder}/.made-from-{contents}"

    def __bool__(self) -> bool:
        return bool(self.settings)

    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for own in self.settings for note in own["left_out"]))

    def to_make(self, name: str) -> list[str]:
        return [step.path for step in self._steps[name] if not step.kept]

    def _add_inputs(self, name: str, steps: Sequence[Step]) -> list[int]:
        """Returns their positions among the job's inputs, whose paths Snakemake may yet change."""
        first = len(self._steps[name])
        self._steps[name] += steps
        return list(range(first, first + len(steps)))


def _plots(cases: Sequence[dict[str, Any]]) -> dict[str, str]:
    """By the plot's name, the key that it runs along: each that has several values, or else the first."""
    keys = list(cases[0]["values"])
    keys = [key for key in keys if len({case["values"][key] for case in cases}) > 1] or keys[:1]
    return dict(zip(distinct([f"by-{label_of(key)}" for key in keys]), keys, strict=True))
