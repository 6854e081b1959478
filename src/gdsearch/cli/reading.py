"""The flags that say how to read INPUT, which solve, effects, check and convert share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

from gdsearch.formats.options import ReadOptions


def _switch(name: str, text: str) -> Any:
    return Annotated[bool, Option(f"--{name}", help=text)]


def _choice(name: str, values: str, text: str) -> Any:
    return Annotated[str | None, Option(f"--{name}", metavar=values, help=text)]


def _number(name: str, what: str, text: str) -> Any:
    return Annotated[float | None, Option(f"--{name}", metavar=what, help=text)]


def _repeated(name: str, form: str, text: str) -> Any:
    return Annotated[list[str] | None, Option(f"--{name}", metavar=form, help=f"{text} Repeat for more.")]


FLAGS = {
    "directed": _switch("directed", "Links carry flow from source to target only."),
    "bidirected": _switch("bidirected", "Each direction has the link's full capacity."),
    "routing": _choice("routing", "split|integer|single", "How a demand may divide over paths.  [default: split]"),
    "protection": _choice(
        "protection", "none|dedicated|shared|reroute", "How demands survive a failure.  [default: none]"
    ),
    "failures": _choice("failures", "links|nodes", "nodes adds the loss of each node.  [default: links]"),
    "topology": _choice("topology", "any|radial", "radial allows only trees, one site in each.  [default: any]"),
    "budget": _number("budget", "AMOUNT", "The most to spend on links, modules and sites."),
    "years": _number("years", "N", "Money for each year counts for so many years, at its present value."),
    "interest": _choice("interest", "PERCENT", "The interest a year, such as 4.5. It goes with --years."),
    "loss_price": _number("loss-price", "PRICE", "Of a kWh that the modules lose, by their loss_per_length."),
    "no_crossings": _switch("no-crossings", "In a radial design, no two links in use cross."),
    "drop_exponent": _number("drop-exponent", "E", "A link's drop grows with this power of its load.  [default: 2]"),
    "diversity": _number("diversity", "A", "In a radial design, many demands draw only this share of their sum."),
    "diversity_exponent": _number("diversity-exponent", "B", "How soon that share is reached.  [default: 1]"),
    "medium": _choice(
        "medium", "heat|water|power", "Size pipes or cables from a catalogue. --set medium.NAME=VALUE gives settings."
    ),
    "model": _choice("model", "FILE|NAME", "The model of an SNDlib network, such as U-U-M-N-C-A-N-N."),
    "encoding": _choice("encoding", "NAME", "The code page of files that are not Unicode, such as cp1250."),
    "decimal": _choice("decimal", "point|comma", "The decimal mark, where the tables do not show it."),
    "table": _repeated("table", "ROLE=FILE[:SHEET]", "Which file, sheet or layer a table is."),
    "column": _repeated("column", "TABLE.ROLE=HEADING", "Which heading a column has."),
    "set": _repeated("set", "TABLE.ROLE=VALUE", "A value for the rows that have none."),
    "ignore": _repeated("ignore", "TABLE[.HEADING]", "A table or column to leave out."),
    "snap": _number("snap", "METRES", "Street ends this near to another street join it.  [default: 2]"),
    "candidates": _choice(
        "candidates", "delaunay|radial|nearest:K|all", "Make links for nodes that have places but no links."
    ),
    "crs": _choice("crs", "CODE", "The system of map layers that state none: such as EPSG:25832, metres or feet."),
}


def _default(name: str) -> bool | None:
    return False if getattr(ReadOptions, name) is False else None


def with_read_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer a flag for each field of ReadOptions, in place of the command's parameter `reading`."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        reading = ReadOptions(**{name: arguments.pop(name) for name in FLAGS})
        command(reading=reading, **arguments)

    own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "reading"]
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_default(name), annotation=annotation)
        for name, annotation in FLAGS.items()
    ]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *flags)}
    run.__dict__["__signature__"] = inspect.Signature([*own, *flags])
    return run
