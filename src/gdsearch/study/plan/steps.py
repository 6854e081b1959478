"""The study's steps. A file's name holds a key for all that decides its content: settings, code and inputs.

So a changed setting names new files and overwrites none, and an existing file is never stale.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gdsearch.study.plan.backend import Backend
from gdsearch.study.plan.cache import PATTERNS, Cache, Stored
from gdsearch.study.plan.config import Config
from gdsearch.study.plan.earlier import threads_that_ran
from gdsearch.study.plan.instances import Instance
from gdsearch.study.plan.keys import Key, key_of
from gdsearch.study.plan.own_code import OWN, own_function
from gdsearch.study.plan.runs import Run, runs_of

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
    def __init__(self, config: Config, instances: Sequence[Instance], backends: Sequence[Backend]) -> None:
        self._config, self._backends = config, backends
        self._cache = Cache()
        self._clock = {} if config.clock == "wall" else {"clock": config.clock}
        self._sampled: dict[tuple[object, ...], Step] = {}
        self.by_stage: dict[str, dict[str, Step]] = defaultdict(dict)
        self.runs: list[tuple[Run, Step]] = []  # Each row of runs.csv, and its solve.
        self.guides: dict[Run, dict[str, Step]] = defaultdict(dict)  # The effects and the fixings of a solve.
        self.networks: dict[str, Step] = {}  # For each problem.
        self.effects: dict[str, Step] = {}  # For each problem, under the first of all other settings.
        self.earlier_solves: list[Stored] = []  # Those that other code has finished, and this code has not.
        for instance in instances:
            self._add_instance(instance)

    def _add_instance(self, instance: Instance) -> None:
        config = self._config
        script = "generate" if instance.generated else "read"
        network = self._add(_step("network", script, instance, instance.settings, {}), instance.files)
        self.networks[instance.name] = network
        listing = {"k": config.k, "max_hops": instance.max_hops}
        paths = self._add(_step("paths", "paths", instance, listing, {"network": [network]}))
        problem = paths if instance.generated else network
        solved: list[Step] = []  # An oracle comes last, and takes the best design of these.
        for run in sorted(runs_of(config, instance, self._backends), key=lambda run: run.is_oracle):
            guide = self.guides[run]
            if run.design:
                guide["effects"] = self._effects(run, network, paths)
            if run.rule:
                guide["fixings"] = self._add_fixings(run, guide["effects"], problem, solved)
            inputs = {name: [step] for name, step in guide.items() if name == "fixings" or not run.rule}
            solve = self._add_solve(run, {"network": [problem], **inputs})
            self.runs.append((run, solve))
            if not run.is_oracle:
                solved.append(solve)

    def _effects(self, run: Run, network: Step, paths: Step) -> Step:
        config, instance = self._config, run.instance
        sampled = (instance.name, run.backend.solver, run.seed, run.design, run.penalty)
        if sampled not in self._sampled:
            settings = {"solver": run.backend.solver, "penalty": run.penalty, "evaluator": config.evaluator}
            settings |= self._clock
            if run.design == "foldover":
                effects = self._add_foldover(network, paths, run.seed, settings)
            else:
                settings |= {"design": run.design, "seed": run.seed, **paths.settings}
                problem = {"network": [paths if instance.generated else network]}
                effects = self._add(_step("sample", "sample_whole", instance, settings, problem))
            earlier = self._earlier(effects) if config.keep_results else []
            self.effects.setdefault(instance.name, effects.kept_as(earlier[0]) if earlier else effects)
            self._sampled[sampled] = effects
        return self._sampled[sampled]

    def _add_foldover(self, network: Step, paths: Step, seed: int, settings: Mapping[str, Any]) -> Step:
        config, instance = self._config, network.instance
        design = self._add(_step("design", "design", instance, {"seed": seed}, {"network": [network]}))
        sample = self._reused(_step("sample", "sample", instance, settings, {"network": [paths], "design": [design]}))
        # The shards share one key, so their number does not show in what follows, and those begun are kept.
        count = math.ceil(instance.links / LINKS_PER_SHARD) if config.shards == "auto" else config.shards
        if begun := self._cache.find("sample", instance.label, sample.key.text):
            count = begun.shards
        shards = [
            self._listed(replace(sample, tag=f"{shard + 1}of{count}-"), {"shard": shard, "shards": count})
            for shard in range(count)
        ]
        return self._add(_step("effects", "effects", instance, {}, {"design": [design], "samples": shards}))

    def _add_fixings(self, run: Run, effects: Step, problem: Step, solved: Sequence[Step]) -> Step:
        inputs: dict[str, Sequence[Step]] = {"effects": [effects]}
        if OWN.fullmatch(run.rule):
            settings, place = own_function(run.rule)
            aside = {**place, "problem": run.instance.name, "clock": self._config.clock}
            return self._add(_step("fixings", "own_rule", run.instance, settings, inputs), aside)
        if run.is_oracle:
            inputs |= {"solves": solved, "network": [problem]}
        script = "oracle" if run.is_oracle else "fixings"
        given = {"rule": run.arguments, "seed": run.seed}
        return self._add(_step("fixings", script, run.instance, given, inputs))

    def _add_solve(self, run: Run, inputs: Mapping[str, Sequence[Step]]) -> Step:
        config = self._config
        backend = run.backend
        instance = run.instance
        settings = {"solver": backend.solver, "solver_options": backend.options, "seed": run.seed, **self._clock}
        settings |= {"time_limit": run.time_limit, "threads": backend.threads}
        method = run.method
        aside = {}
        if OWN.fullmatch(method):
            own, place = own_function(method)
            method = "own"
            settings = settings | own
            aside = {**place, "problem": instance.name}
        script = f"solve_{method.replace('-', '_')}"
        solve = replace(_step("solve", script, instance, settings, inputs), tag=f"{method}-")
        earlier = self._earlier(solve)
        if config.threads > 1 and not self._cache.find("solve", instance.label, solve.key.text):
            # Release 0.1.0 named a solve after the threads that were asked for, even if it got fewer.
            asked = _step("solve", script, instance, settings | {"threads": config.threads}, inputs)
            earlier = [found for found in earlier + self._earlier(asked) if threads_that_ran(found) == backend.threads]
        self.earlier_solves += earlier[:1]
        # A solve need not come from the very files that other steps use: its design is in the user's own ids.
        return self._listed(solve.kept_as(earlier[0]) if earlier and config.keep_results else solve, aside)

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
