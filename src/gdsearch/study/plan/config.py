"""The study's settings. These models are the one source of the defaults and of docs/config.md."""

from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
    model_validator,
)

from gdsearch.doe.rules import RuleName
from gdsearch.study.plan.entry import OwnNetwork
from gdsearch.study.plan.values import AtLeastOne, Count, OneOrMore, Positive, Strict, as_list, none_or_more
from gdsearch.study.problems import MAX_HOPS, MAX_HOPS_SMALL, K, paper_problem, paper_problems

QUICK_PROBLEMS = [1, 2, 3, 4, 11, 12, 13, 14, 21, 22, 23, 24, 31, 32, 33, 34]
Method = Literal["mip", "gds", "gds-exact", "hybrid"]
COUNTED = ("top", "sign", "random", "oracle")  # The rules that take a count.


def _problem_numbers(value: Any) -> Any:
    return list(paper_problems()) if str(value).strip().casefold() == "all" else as_list(value)


def _networks(value: Any) -> Any:
    return [{"path": entry} if isinstance(entry, str) else entry for entry in as_list(value)]


def _presets(value: Any) -> Any:
    return [None if preset in ("null", "none", "None") else preset for preset in as_list(value)]


def _typed(value: Any) -> Any:
    """Snakemake's --config passes nested values as text."""
    for kind in (int, float) if isinstance(value, str) else ():
        try:
            return kind(value)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(value.lower(), value) if isinstance(value, str) else value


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
    methods: Annotated[list[Method], OneOrMore] = Field(
        ["mip", "gds", "hybrid"],
        min_length=1,
        description="Any of `mip`, `gds`, `gds-exact` and `hybrid`. In a [what-if study](what-if.md), the default is "
        "`hybrid` alone.",
    )
    seeds: Annotated[list[Count], OneOrMore] = Field(
        [0], min_length=1, description="Each seeds one design matrix and one solve by every method."
    )
    instance_seed: Count = Field(0, description="Seeds the random graphs and demands of problems 11 to 40.")
    time_limit: Positive = Field(5, description="Seconds for each solve. Sampling comes on top.")
    clock: Literal["wall", "cpu"] = Field(
        "wall", description="`cpu` counts processor time, which suits a machine with other work. Not for `hybrid`."
    )
    threads: AtLeastOne = Field(1, description="For each solve, but no more than `--cores`.")
    solver: Literal["auto", "highs", "cplex", "scip"] = Field(
        "auto", description="`highs`, `cplex`, `scip`, or `auto`: a licensed CPLEX if installed, else HiGHS."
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
    penalty: Positive | Literal["auto"] = Field(
        10_000, description="The paper's M, or `auto` to derive it from the costs."
    )
    evaluator: Literal["reduced", "printed"] = Field(
        "reduced", description="`printed` solves the paper's LP as it stands; `reduced` gives the same values faster."
    )
    shards: AtLeastOne | Literal["auto"] = Field(
        "auto",
        description="Sampling jobs for each design; `auto` is one for every 400 links. It does not change the results.",
    )
    rule: Annotated[list[RuleName | Literal["oracle"]], OneOrMore] = Field(
        ["sigma"],
        min_length=1,
        description="One or more of `sigma`, `sign`, `half`, `top`, `adaptive`, `random` and `oracle`; `gds` runs "
        "under each.",
    )
    sigma: Annotated[list[Positive], OneOrMore] = Field(
        [3], min_length=1, description="One or more thresholds for `sigma` and `random`."
    )
    fraction: Annotated[list[Annotated[Positive, Field(le=1)]], OneOrMore] = Field(
        [0.02], min_length=1, description="One or more fractions for `top`."
    )
    count: Annotated[list[AtLeastOne | Literal["paper"]], OneOrMore] = Field(
        [],
        description="One or more numbers of links for `top` and `random` to fix, in place of `fraction` and `sigma`. "
        "`paper` is as many as the paper fixed on each problem.",
    )
    figure: str | None = Field(
        None, description="The problem whose effects Figure 1 shows; by default the one with the most distinct effects."
    )
    keep_results: bool = Field(
        False, description="[Keep finished work](clusters.md#after-an-upgrade) that other code has made."
    )

    @field_validator("references", "figure", mode="before")
    @classmethod
    def _null_from_the_command_line(cls, value: Any) -> Any:
        return None if value == "null" else value

    @model_validator(mode="before")
    @classmethod
    def _own_networks_replace_the_default(cls, values: Any) -> Any:
        return {"problems": [], **values} if values.get("networks") else values

    @model_validator(mode="after")
    def _consistent(self) -> "Config":
        for number in self.problems:
            paper_problem(number)
        if not self.problems and not self.networks:
            raise ValueError("there is nothing to solve. List problems or networks")
        if not self.k and not (self.max_hops and self.max_hops_small):
            raise ValueError("k and a hop limit are both 0, which leaves no paths. Raise one of them")
        if self.clock == "cpu" and "hybrid" in self.methods:
            raise ValueError("hybrid plans by the wall clock. Leave it out of methods, or leave out `clock: cpu`")
        if self.count and not {*COUNTED} & {*self.rule}:
            raise ValueError("count is for the rules top, sign, random and oracle. Add one of them to rule")
        if self.name in ("cache", "reference"):
            raise ValueError(f"results/{self.name} is taken. Choose another name")
        return self
