"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from gdsearch.errors import InputError

Input = Annotated[
    Path,
    Argument(
        metavar="INPUT",
        help="A folder of CSV tables or map layers, or an .xlsx, map, graph, Canad, SNDlib, STP, MPS or LP file.",
    ),
]
Out = Annotated[Path, Option(metavar="DIR", help="The folder to write to.")]
Solver = Annotated[
    str, Option(metavar="auto|highs|cplex|scip", help="auto is a licensed CPLEX if installed, else HiGHS.")
]
Threads = Annotated[int, Option(metavar="N", help="How many cores to use.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random choices.")]
Rule = Annotated[str, Option(metavar="sigma|sign|half|top|adaptive|random", help="Which effects to fix.")]
Sigma = Annotated[float, Option(metavar="K", help="The rule sigma fixes effects beyond K standard deviations.")]
Fraction = Annotated[float, Option(metavar="F", help="The rule top fixes this fraction.")]
Penalty = Annotated[str, Option(metavar="M|auto", help="The cost of an unmet unit while sampling; auto derives it.")]


def penalty_from(text: str) -> float | Literal["auto"]:
    try:
        return "auto" if text == "auto" else float(text)
    except ValueError:
        raise InputError(f"The penalty is {text!r}. Give a number above zero, or auto.") from None
