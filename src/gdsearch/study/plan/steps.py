"""The study's steps. A file's name holds a key for all that decides its content: settings, code and inputs.

So a changed setting names new files and overwrites none, and an existing file is never stale.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from gdsearch.study.plan.backend import Backend
from gdsearch.study.plan.cache import PATTERNS, Cache, Stored
from gdsearch.study.plan.config import Config
from gdsearch.study.plan.earlier import threads_that_ran
from gdsearch.study.plan.instances import Instance
from gdsearch.study.plan.keys import Key, key_of
from gdsearch.study.plan.rules import rules_of

LINKS_PER_SHARD = 400  # Smaller shards spread over more cores, and each pays for starting a job.


@dataclass(frozen=True)
class Step:
    stage: str
    script: str
    instance: Instance
    settings: Mapping[str, Any]
    inputs: Mapping[str, Sequence["Step"]]
    key: Key
    tag: str = ""
    kept: bool = False  # Other code has made its file, and no job is to make it again.

    @property
    def id(self) -> str:
        return f"{self.instance.label}-{self.tag}{self.key.text}"

    @property
    def path(self) -> str:
        return PATTERNS[self.stage].format(step=self.id)

    def kept_as(self, stored: Stored) -> "Step":
        return replace(self, key=replace(self.key, text=stored.key), kept=True)


class Steps:
    def __init__(self, config: Config, instances: Sequence[Instance], backend: Backend) -> None:
        self._config, self._backend, self._cache = config, backend, Cache()
        self._clock = {} if config.clock == "wall" else {"clock": config.clock}
        self.by_stage: dict[str, dict[str, Step]] = defaultdict(dict)
        self.runs: list[tuple[dict[str, Any], Step]] = []  # Each row of runs.csv: what is known ahead, and its solve.
        self.networks: dict[str, Step] = {}  # For each problem.
        self.effects: dict[str, Step] = {}  # For each problem, under the first seed.
        self.earlier_solves: list[Stored] = []  # Those that other code has finished, and this code has not.
        for instance in instances:
            self._add_instance(instance)

    def _add_instance(self, instance: Instance) -> None:
        config, script = self._config, "generate" if instance.generated else "read"
        network = self._add(_step("network", script, instance, instance.settings, {}), instance.files)
        self.networks[instance.name] = network
        listing = {"k": config.k, "max_hops": instance.max_hops}
        paths = self._add(_step("paths", "paths", instance, listing, {"network": [network]}))
        problem = {"network": [paths if instance.generated else network]}
        rules, solved = rules_of(config, instance), []
        arms = [
            (method, rule) for method in dict.fromkeys(config.methods) for rule in (rules if method == "gds" else [""])
        ]
        planned = product(dict.fromkeys(config.seeds), self._backend.options, arms)
        for seed, preset, (method, rule) in sorted(planned, key=lambda run: run[2][1].startswith("oracle")):
            guide = {}
            if method in ("gds", "gds-exact"):
                guide = {"effects": [self._add_sampling(network, paths, seed)]}
            if method == "gds":
                script, given = (
                    "oracle" if rule.startswith("oracle") else "fixings",
                    {"rule": rules[rule], "seed": seed},
                )
                guide |= {"solves": solved, **problem} if script == "oracle" else {}
                guide = {"fixings": [self._add(_step("fixings", script, instance, given, guide))]}
            solve = self._add_solve(instance, method, preset, seed, problem | guide)
            solved += [] if rule.startswith("oracle") else [solve]
            row = {"problem": instance.name, "method": method, "solver": self._backend.solver}
            row |= {"rule": rule, "preset": preset}
            self.runs.append(({**row, "seed": seed, "kept": solve.kept, **instance.facts}, solve))

    def _add_sampling(self, network: Step, paths: Step, seed: int) -> Step:
        config, instance = self._config, network.instance
        design = self._add(_step("design", "design", instance, {"seed": seed}, {"network": [network]}))
        penalty = config.penalty if config.penalty == "auto" else float(config.penalty)
        settings = {"solver": self._backend.solver, "penalty": penalty, "evaluator": config.evaluator, **self._clock}
        sample = self._reused(_step("sample", "sample", instance, settings, {"network": [paths], "design": [design]}))
        # The shards share one key, so their number does not show in what follows, and those begun are kept.
        count = math.ceil(instance.links / LINKS_PER_SHARD) if config.shards == "auto" else config.shards
        if begun := self._cache.find("sample", instance.label, sample.key.text):
            count = begun.shards
        shards = [
            self._listed(replace(sample, tag=f"{shard + 1}of{count}-"), {"shard": shard, "shards": count})
            for shard in range(count)
        ]
        effects = self._add(_step("effects", "effects", instance, {}, {"design": [design], "samples": shards}))
        earlier = self._earlier(effects) if config.keep_results else []
        self.effects.setdefault(instance.name, effects.kept_as(earlier[0]) if earlier else effects)
        return effects

    def _add_solve(
        self, instance: Instance, method: str, preset: str, seed: int, inputs: Mapping[str, Sequence[Step]]
    ) -> Step:
        config, backend, script = self._config, self._backend, f"solve_{method.replace('-', '_')}"
        settings = {"solver": backend.solver, "solver_options": backend.options[preset], "seed": seed, **self._clock}
        settings |= {"time_limit": float(config.time_limit), "threads": backend.threads}
        solve = replace(_step("solve", script, instance, settings, inputs), tag=f"{method}-")
        earlier = self._earlier(solve)
        if config.threads > 1 and not self._cache.find("solve", instance.label, solve.key.text):
            # Release 0.1.0 named a solve after the threads that were asked for, even if it got fewer.
            asked = _step("solve", script, instance, settings | {"threads": config.threads}, inputs)
            earlier = [found for found in earlier + self._earlier(asked) if threads_that_ran(found) == backend.threads]
        self.earlier_solves += earlier[:1]
        # Nothing is made from a solve, so it need not come from the very files that other steps use.
        return self._listed(solve.kept_as(earlier[0]) if earlier and config.keep_results else solve)

    def _add(self, step: Step, aside: Mapping[str, Any] | None = None) -> Step:
        return self._listed(self._reused(step), aside)

    def _reused(self, step: Step) -> Step:
        """Only a file made from the same input files fits them: other code may order links or runs otherwise."""
        earlier = self._earlier(step) if self._config.keep_results else []
        return next((step.kept_as(found) for found in earlier if found.key.startswith(step.key.same_inputs)), step)

    def _earlier(self, step: Step) -> list[Stored]:
        return self._cache.by_other_code(step.stage, step.instance.label, step.key)

    def _listed(self, step: Step, aside: Mapping[str, Any] | None = None) -> Step:
        """What is `aside` reaches the script but does not decide the result."""
        step = replace(step, settings={**step.settings, **(aside or {})})
        self.by_stage[step.stage][step.id] = step
        return step


def _step(
    stage: str, script: str, instance: Instance, settings: Mapping[str, Any], inputs: Mapping[str, Sequence[Step]]
) -> Step:
    keys = {name: steps[0].key for name, steps in inputs.items() if name != "solves"}  # Shards share one key.
    keys |= {solve.key.work: solve.key for solve in inputs.get("solves", ())}
    key = key_of(script, settings, keys)
    return Step(stage, script, instance, settings, inputs, key)
