"""What a study solves: the paper's problems and the user's own networks."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

from gdsearch.errors import InputError
from gdsearch.formats.options import RULES, ReadOptions
from gdsearch.formats.sndlib.model import is_model_name, read_model
from gdsearch.study.plan.cache import label_of
from gdsearch.study.plan.cases import Case, cases_of, options_of
from gdsearch.study.plan.config import Config
from gdsearch.study.plan.listings import read_references
from gdsearch.study.plan.own_networks import OwnProblem, located, problems_of
from gdsearch.study.plan.sources import Contents, contents_of, files_of, located_tables
from gdsearch.study.problems import SMALL_NODES, K, default_hops, paper_problem

References = Mapping[tuple[str, str | None], float]


@dataclass(frozen=True)
class Instance:
    name: str
    generated: bool  # If so, its enumerated paths are part of the problem; otherwise they serve only the sampling.
    settings: dict[str, Any]  # All that decides the network.
    files: dict[str, Any]  # Where the user's files are, which does not.
    links: int  # For the user's networks, links and demands are estimates from the size of the files.
    demands: int
    max_hops: int
    facts: dict[str, Any]  # Its columns in runs.csv.
    case: Case | None = None  # In a what-if study.

    @property
    def network(self) -> str:
        """The name without the case's values, or the instance seed."""
        if self.generated:
            return str(self.facts["problem"])
        return self.name.removesuffix(f" ({self.case.label})") if self.case else self.name

    @property
    def label(self) -> str:
        """How its files' names begin. A case's do not depend on which of its values are in lists."""
        return label_of(self.network)


def instances_of(config: Config) -> list[Instance]:
    instances = [instance for number in config.problems for instance in _generated(config, number)]
    references = read_references(located(config, config.references)) if config.references else {}
    names = Counter(map(str, config.problems))
    contents = cache(contents_of)  # Most cases have the same files.
    for entry in config.networks:
        for problem in problems_of(config, entry):
            names[problem.name] += 1
            try:
                cases = cases_of(entry, problem.model)  # A single one if the entry lists no values.
                instances += [_own(config, case, problem, references, contents) for case in cases]
            except InputError as error:
                raise InputError(f"Network {problem.name}: {error}") from None
    if repeated := [name for name, count in names.items() if count > 1]:
        raise InputError(
            f"Two networks of the study are called '{repeated[0]}'. List them one by one, each with a name."
        )
    if not instances:
        raise InputError("The config leaves nothing to solve. Check its `only`, and the names in its `problems` table.")
    return instances


def _generated(config: Config, number: int) -> Iterator[Instance]:
    """One for each instance seed, unless the sizes leave nothing to chance."""
    problem = paper_problem(number)
    size = problem.size
    max_hops = config.max_hops_small if size.nodes <= SMALL_NODES else config.max_hops
    facts: dict[str, Any] = {**asdict(size), "problem": str(number), "reference": None, "paper_objective": None}
    if (config.k, max_hops) == (K, default_hops(size)):  # Other paths make another problem.
        facts |= {"reference": problem.best_known, "paper_objective": problem.paper_objective}
    is_complete = size.links == size.demands == math.comb(size.nodes, 2)
    seeds = config.instance_seed[:1] if is_complete else config.instance_seed
    for seed in seeds:
        name = f"{number} (instance {seed})" if seeds[1:] else str(number)
        settings = {"size": asdict(size), "seed": seed}
        yield Instance(name, True, settings, {}, size.links, size.demands, max_hops, facts | {"instance_seed": seed})


def _own(
    config: Config, case: Case, problem: OwnProblem, references: References, contents: Callable[..., Contents]
) -> Instance:
    settings = options_of(case.entry)
    where: dict[str, Any] = {"path": str(problem.path.resolve()), "model": problem.model}
    if "table" in settings:
        where["table"], settings["table"] = located_tables(settings["table"], problem.path, Path(config.data))
    files = files_of(problem.path, ReadOptions(table=where.get("table", ())))
    if problem.model and is_model_name(problem.model):
        settings["model"] = problem.model
    elif problem.model:
        files.append(located(config, problem.model))
        where["model"] = str(files[-1].resolve())
    named = read_model(where["model"]).name if problem.model else None
    if case.entry.model_dump(include=set(RULES), exclude_defaults=True):
        named = None  # The entry overrides the model, which is then no longer the one of that name.
    if case.values:
        name = f"{problem.name} ({case.label})"
        reference = references.get((name, None))
    else:
        name = problem.name
        reference = problem.reference or references.get((problem.network, named), references.get((name, None)))
    read = contents(tuple(files))
    settings["content"] = read.digest
    rows = read.rows // 2 + 1
    facts = {"reference": reference, "model": named}
    return Instance(name, False, settings, where, rows, rows, config.max_hops, facts, case if case.values else None)
