"""The study's settings. These models are the one source of the defaults and of docs/config.md."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from gdsearch.doe.rules import RuleName
from gdsearch.study.plan.statements import as_assignments
from gdsearch.study.problems import MAX_HOPS, MAX_HOPS_SMALL, K, paper_problem, paper_problems

QUICK_PROBLEMS = [1, 2, 3, 4, 11, 12, 13, 14, 21, 22, 23, 24, 31, 32, 33, 34]
Method = Literal["mip", "gds", "gds-exact", "hybrid"]
COUNTED = ("top", "sign", "random", "oracle")  # The rules that take a count.
ASSIGNMENTS = ("set", "column", "table")  # The keys of an entry that hold keys of their own.


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _none_or_more(value: Any) -> Any:
    return [] if value in (None, "null") else _as_list(value)


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


def _problem_numbers(value: Any) -> Any:
    return list(paper_problems()) if str(value).strip().casefold() == "all" else _as_list(value)


def _networks(value: Any) -> Any:
    return [{"path": entry} if isinstance(entry, str) else entry for entry in _as_list(value)]


def _presets(value: Any) -> Any:
    return [None if preset in ("null", "none", "None") else preset for preset in _as_list(value)]


def _typed(value: Any) -> Any:
    """Snakemake's --config passes nested values as text."""
    for kind in (int, float) if isinstance(value, str) else ():
        try:
            return kind(value)
        except ValueError:
            continue
    return {"true": True, "false": False}.get(value.lower(), value) if isinstance(value, str) else value


def _null(value: Any) -> Any:
    """Snakemake's --config passes a nested null as text."""
    return None if value in ("null", "None") else value


def _no_limit(value: Any) -> Any:
    is_unlimited = str(value).strip().casefold() in ("null", "none", "unlimited", "no limit", "inf")
    return None if is_unlimited else _not_a_switch(value)


OneOrMore = BeforeValidator(_as_list)
Number = BeforeValidator(_not_a_switch)
Count = Annotated[int, Number, Field(ge=0, lt=2**31)]
AtLeastOne = Annotated[int, Number, Field(ge=1, le=10_000)]
Positive = Annotated[float, Number, Field(gt=0, allow_inf_nan=False)]
NotNegative = Annotated[float, Number, Field(ge=0, allow_inf_nan=False)]
Word = Annotated[str | None, BeforeValidator(_null)]
Budget = Annotated[NotNegative | None, BeforeValidator(_no_limit)]

Value = TypeVar("Value")
# One value, or a list that makes a case of each.
Varied = Annotated[
    Annotated[Value, Tag("one")] | Annotated[list[Value], Field(min_length=1), Tag("list")],
    Discriminator(lambda given: "list" if isinstance(given, list | tuple) else "one"),
]
Assignments = Annotated[dict[str, Varied[Word]], BeforeValidator(as_assignments)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, str_strip_whitespace=True)


class OwnNetwork(_Strict):
    path: str = Field(description="A network in any input format, or a folder of such networks.")
    name: str | None = Field(None, description="Its name in the tables; by default that of its file.")
    problems: str | None = Field(
        None,
        description="A CSV file that says which networks of `path` to solve: a row for each problem, with the "
        "columns `network` and perhaps `model` and `reference`.",
    )
    reference: Positive | None = Field(None, description="A known objective to compare with.")
    directed: Varied[bool] = Field(False, description="As `--directed`.")
    bidirected: Varied[bool] = Field(False, description="As `--bidirected`.")
    routing: Varied[Word] = Field(None, description="As `--routing`.")
    protection: Varied[Word] = Field(None, description="As `--protection`.")
    failures: Varied[Word] = Field(None, description="As `--failures`.")
    topology: Varied[Word] = Field(None, description="As `--topology`.")
    budget: Varied[Budget] = Field(None, description="As `--budget`; `null` or `unlimited` for none.")
    set: Assignments = Field({}, description="As `--set`, written `{links.cost_per_length: 567}`.")
    column: Assignments = Field({}, description="As `--column`, written `{buildings.amount: peak}`.")
    table: Assignments = Field(
        {},
        description="As `--table`, written `{risks: ducts.csv}`. The file may also be in `data`.",
    )
    ignore: Annotated[list[str], BeforeValidator(_none_or_more)] = Field([], description="As `--ignore`; one or more.")
    snap: Varied[Annotated[NotNegative | None, BeforeValidator(_null)]] = Field(None, description="As `--snap`.")
    candidates: Varied[Word] = Field(None, description="As `--candidates`.")
    crs: str | None = Field(None, description="As `--crs`.")
    model: Annotated[list[str], BeforeValidator(_none_or_more)] = Field(
        [], description="As `--model`, but one or more. With several, each problem's name ends in its model's."
    )
    encoding: str | None = Field(None, description="As `--encoding`.")
    decimal: Literal["point", "comma"] | None = Field(None, description="As `--decimal`.")

    @model_validator(mode="after")
    def _one_problem_a_reference(self) -> "OwnNetwork":
        if self.reference and (self.problems or self.model[1:]):
            raise ValueError("one reference cannot serve several problems. Put the values in a `problems` table")
        if self.reference and self.lists:
            raise ValueError("one reference cannot serve several cases. Leave it out")
        return self

    @property
    def lists(self) -> dict[tuple[str, str], list[Any]]:
        """The values to vary: by key, and for `set`, `column` and `table` by the key within it."""
        lists: dict[tuple[str, str], list[Any]] = {}
        for key, given in self:
            within = given if key in ASSIGNMENTS else {} if key in ("model", "ignore") else {"": given}
            lists |= {(key, own): values for own, values in within.items() if isinstance(values, list)}
        return lists


class Config(_Strict):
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
    only: Annotated[list[str], BeforeValidator(_none_or_more)] = Field(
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
