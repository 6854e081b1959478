"""The kinds of value that a config holds, in all the ways that they may be typed."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from gdsearch.study.plan.statements import as_assignments


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def none_or_more(value: Any) -> Any:
    return [] if value in (None, "null") else as_list(value)


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


def _null_word(value: Any) -> Any:
    """Snakemake's --config passes a nested null as text."""
    return None if value in ("null", "None") else value


def _no_limit(value: Any) -> Any:
    is_unlimited = str(value).strip().casefold() in ("null", "none", "unlimited", "no limit", "inf")
    return None if is_unlimited else _not_a_switch(value)


OneOrMore = BeforeValidator(as_list)
Number = BeforeValidator(_not_a_switch)
Count = Annotated[int, Number, Field(ge=0, lt=2**31)]
AtLeastOne = Annotated[int, Number, Field(ge=1, le=10_000)]
Positive = Annotated[float, Number, Field(gt=0, allow_inf_nan=False)]
NotNegative = Annotated[float, Number, Field(ge=0, allow_inf_nan=False)]
Word = Annotated[str | None, BeforeValidator(_null_word)]
NumberOrNone = Annotated[NotNegative | None, BeforeValidator(_null_word)]
Budget = Annotated[NotNegative | None, BeforeValidator(_no_limit)]

Value = TypeVar("Value")
Several = Annotated[list[Value], OneOrMore, Field(min_length=1)]  # A list of one may be written as its value.
# One value, or a list that makes a case of each.
Varied = Annotated[
    Annotated[Value, Tag("one")] | Annotated[list[Value], Field(min_length=1), Tag("list")],
    Discriminator(lambda given: "list" if isinstance(given, list | tuple) else "one"),
]
Assignments = Annotated[dict[str, Varied[Word]], BeforeValidator(as_assignments)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, str_strip_whitespace=True)
