"""The study's settings. These models are the one source of the defaults and of docs/config.md."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from gdsearch.doe.designs import MAX_FULL_FACTORS
from gdsearch.doe.rules import RuleName
from gdsearch.errors import suggestion
from gdsearch.study.plan.entry import OwnNetwork
from gdsearch.study.plan.own_code import OWN
from gdsearch.study.plan.values import AtLeastOne, Count, OneOrMore, Positive, Several, Strict, as_list, none_or_more
from gdsearch.study.problems import MAX_HOPS, MAX_HOPS_SMALL, K, paper_problem, paper_problems

QUICK_PROBLEMS = [1, 2, 3, 4, 11, 12, 13, 14, 21, 22, 23, 24, 31, 32, 33, 34]
METHODS = ("mip", "gds", "gds-exact", "hybrid")
RULES = (*get_args(RuleName), "oracle")
SWEPT = ("problems", "methods", "seeds", "instance_seed", "time_limit", "preset", "design", "penalty")
COUNTED = ("top", "sign", "random", "oracle")  # The rules that take a count.


def _problem_numbers(value: Any) -> Any:
    return list(paper_problems()) if str(value).strip().casefold() == "all" else as_list(value)


def _networks(value: Any) -> Any:
    return [{"path": entry} if isinstance(entry, str) else entry for entry in as_list(value)]


def _presets(value: Any) -> Any:
    return [None if preset in ("null", "none", "None") else preset for preset in as_list(value)]


def _typed(value: Any) -> Any:
    """Snakemake's --config passes nested values as text."""
    if not isinstance(value, str):
        return value
    for kind in (int, float):
        with suppress(ValueError):
            return kind(value)
    return {"true": True, "false": False}.get(value.lower(), value)


def _known_or_own(known: Sequence[str]) -> AfterValidator:
    def check(name: str) -> str:
        if name not in known and not OWN.fullmatch(name):
            raise ValueError(
                f"{suggestion(name, known)}Choose from {', '.join(known)}, or name yours as FILE.py:FUNCTION"
            )
        return name

    return AfterValidator(check)


class Config(Strict):
    name: str = Field(
        "quick",
        pattern=r"^\w[\w .+-]*$",
        description="The tables go to `results/<name>/`. A config file without one gives its own name.",
    )
    problems: Annotated[list[Count], BeforeValidator(_problem_numbers)] = Field(
        QUICK_PROBLEMS,
        description="Numbers from `config/problems.csv`, or `all`. With `networks`, the default is none.",
    )
    networks: Annotated[list[OwnNetwork], BeforeValidator(_networks)] = Field(
        [], description="Your own networks: paths, or entries with the keys below."
    )
    only: Annotated[list[str], BeforeValidator(none_or_more)] = Field(
        [], description="Patterns such as `polska*`. Of `networks`, only the problems whose names match are solved."
    )
    references: str | None = Field(
        None,
        description="A CSV file of reference values: a network's name first, the value last, and perhaps a column "
        "`model`.",
    )
    references_are_totals: bool = Field(
        False, description="The reference values include the cost of existing capacity, as those of SNDlib do."
    )
    data: str = Field(
        ".",
        description="The folder that the paths in `networks` and `references` start from, itself from `--directory`.",
    )
    methods: Several[Annotated[str, _known_or_own(METHODS)]] = Field(
        ["mip", "gds", "hybrid"],
        description="Any of `mip`, `gds`, `gds-exact`, `hybrid` and [your own](own-ideas.md), as `mine.py:my_search`. "
        "In a [what-if study](what-if.md), the default is `hybrid` alone.",
    )
    seeds: Several[Count] = Field([0], description="Each seeds one design matrix and one solve by every method.")
    instance_seed: Several[Count] = Field([0], description="Each draws other graphs and demands for problems 11 to 40.")
    time_limit: Several[Positive] = Field(
        [5.0], description="Seconds for each solve; one or more. Sampling comes on top."
    )
    clock: Literal["wall", "cpu"] = Field(
        "wall",
        description="`cpu` counts processor time, which suits a machine with other work. Not for `hybrid` or "
        "your own methods.",
    )
    threads: AtLeastOne = Field(1, description="For each solve, but no more than `--cores`.")
    solver: Several[Literal["auto", "highs", "cplex", "scip"]] = Field(
        ["auto"],
        description="One or more of `highs`, `cplex`, `scip` and `auto`: a licensed CPLEX if installed, else HiGHS.",
    )
    preset: Annotated[list[Literal["vintage", "cplex8"] | None], BeforeValidator(_presets)] = Field(
        [None],
        min_length=1,
        description="One or more of `null`, the solver as it comes, and [`vintage`](study.md#the-preset-vintage). "
        "`cplex8` is `vintage` for CPLEX only.",
    )
    solver_options: dict[str, Annotated[bool | int | float | str, BeforeValidator(_typed)]] = Field(
        {}, description="The solver's own parameters by name, for the solves. They override the preset."
    )
    k: Count = Field(K, description="Each demand gets its k shortest paths ...")
    max_hops: Count = Field(MAX_HOPS, description="... and all paths of up to so many hops.")
    max_hops_small: Count = Field(MAX_HOPS_SMALL, description="The hop limit for the paper's 10-node problems.")
    design: Several[Literal["foldover", "full", "focused"]] = Field(
        ["foldover"],
        description="One or more of the paper's `foldover` and the "
        "[other designs](methods.md#other-designs-and-interactions), `full` and `focused`.",
    )
    penalty: Several[Positive | Literal["auto"]] = Field(
        [10_000.0], description="One or more values of the paper's M; `auto` derives it from the costs."
    )
    evaluator: Literal["reduced", "printed"] = Field(
        "reduced", description="`printed` solves the paper's LP as it stands; `reduced` gives the same values faster."
    )
    shards: AtLeastOne | Literal["auto"] = Field(
        "auto",
        description="Sampling jobs for each design; `auto` is one for every 400 links. It does not change the results.",
    )
    rule: Several[Annotated[str, _known_or_own(RULES)]] = Field(
        ["sigma"],
        description="One or more of [`sigma`, `sign`, `half`, `top`, `adaptive`, `random`](methods.md#rules), "
        "[`oracle`](study.md#the-oracle) and [your own](own-ideas.md), as `mine.py:best_two`. `gds` runs under each.",
    )
    sigma: Several[Positive] = Field(
        [3], description="One or more thresholds for `sigma`, `sign`, `random` and `oracle`."
    )
    fraction: Several[Annotated[Positive, Field(le=1)]] = Field([0.02], description="One or more fractions for `top`.")
    count: Annotated[list[AtLeastOne | Literal["paper"]], OneOrMore] = Field(
        [],
        description="One or more numbers of links for `top`, `sign`, `random` and `oracle` to fix, in place of "
        "`fraction` and `sigma`. `paper` is as many as the paper fixed on each problem, or else its median, 4.",
    )
    figure: str | None = Field(
        None, description="The problem whose effects Figure 1 shows; by default the one with the most outliers."
    )
    keep_results: bool = Field(
        False, description="[Keep finished work](clusters.md#after-an-upgrade) that other code has made."
    )

    @field_validator("references", "figure", mode="before")
    @classmethod
    def _null_from_the_command_line(cls, value: Any) -> Any:
        return None if value == "null" else value

    @field_validator(*SWEPT)
    @classmethod
    def _each_value_once(cls, values: list[Any]) -> list[Any]:
        return list(dict.fromkeys(values))

    @model_validator(mode="before")
    @classmethod
    def _own_networks_replace_the_default(cls, values: Any) -> Any:
        return {"problems": [], **values} if values.get("networks") else values

    @model_validator(mode="after")
    def _consistent(self) -> "Config":
        n_links = {number: paper_problem(number).size.links for number in self.problems}
        if not self.problems and not self.networks:
            raise ValueError("there is nothing to solve. List problems or networks")
        if not self.k and not (self.max_hops and self.max_hops_small):
            raise ValueError("k and a hop limit are both 0, which leaves no paths. Raise one of them")
        if self.clock == "cpu" and "hybrid" in self.methods:
            raise ValueError("hybrid plans by the wall clock. Leave it out of methods, or leave out `clock: cpu`")
        if self.clock == "cpu" and any(map(OWN.fullmatch, self.methods)):
            raise ValueError("your own method keeps its time limit by the wall clock. Leave out `clock: cpu`")
        if self.methods == ["gds"] and set(self.rule) == {"oracle"}:
            raise ValueError("the oracle takes the best design of the other solves. Add a method or a rule")
        for number, links in n_links.items():
            if "full" in self.design and links > MAX_FULL_FACTORS:
                raise ValueError(
                    f"the design full takes {MAX_FULL_FACTORS} links at most, and problem {number} has {links}. "
                    "Use foldover or focused"
                )
        if self.count and not {*COUNTED} & {*self.rule}:
            raise ValueError("count is for the rules top, sign, random and oracle. Add one of them to rule")
        if self.name in ("cache", "reference"):
            raise ValueError(f"results/{self.name} is taken. Choose another name")
        return self
