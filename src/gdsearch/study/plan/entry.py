"""An entry of a config's `networks`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from gdsearch.study.plan.values import Assignments, Budget, NumberOrNone, Positive, Strict, Varied, Word, none_or_more

ASSIGNMENTS = ("set", "column", "table")  # The keys of an entry that hold keys of their own.


class OwnNetwork(Strict):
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
    years: Varied[NumberOrNone] = Field(None, description="As `--years`.")
    interest: Varied[Word] = Field(None, description="As `--interest`.")
    loss_price: Varied[NumberOrNone] = Field(None, description="As `--loss-price`.")
    no_crossings: Varied[bool] = Field(False, description="As `--no-crossings`.")
    drop_exponent: Varied[NumberOrNone] = Field(None, description="As `--drop-exponent`.")
    diversity: Varied[NumberOrNone] = Field(None, description="As `--diversity`.")
    diversity_exponent: Varied[NumberOrNone] = Field(None, description="As `--diversity-exponent`.")
    medium: Varied[Word] = Field(None, description="As `--medium`. Its settings go in `set`.")
    set: Assignments = Field({}, description="As `--set`, written `{links.cost_per_length: 567}`.")
    column: Assignments = Field({}, description="As `--column`, written `{buildings.amount: peak}`.")
    table: Assignments = Field(
        {}, description="As `--table`, written `{risks: ducts.csv}`. The file may also be in `data`."
    )
    ignore: Annotated[list[str], BeforeValidator(none_or_more)] = Field([], description="As `--ignore`; one or more.")
    snap: Varied[NumberOrNone] = Field(None, description="As `--snap`.")
    candidates: Varied[Word] = Field(None, description="As `--candidates`.")
    crs: str | None = Field(None, description="As `--crs`.")
    model: Annotated[list[str], BeforeValidator(none_or_more)] = Field(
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
            if key not in ("model", "ignore"):  # Their lists make no cases.
                within = given if key in ASSIGNMENTS else {"": given}
                lists |= {(key, own): values for own, values in within.items() if isinstance(values, list)}
        return lists
