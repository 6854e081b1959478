"""`gdsearch convert`: any network as clean tables."""

from itertools import groupby
from shlex import quote
from typing import TYPE_CHECKING

import typer

from gdsearch.cli import options as shared
from gdsearch.cli.reading import with_read_flags
from gdsearch.errors import bad_input, notify
from gdsearch.formats.options import AS_WRITTEN, ReadOptions, options_of

if TYPE_CHECKING:
    from gdsearch.network.problem.network import Network


@with_read_flags
def convert(source: shared.Input, out: shared.Out, reading: ReadOptions = AS_WRITTEN) -> None:
    """Write a network as clean tables with the same optimum, and say how it was read."""
    from gdsearch.formats.reading import read_problem
    from gdsearch.formats.tables.writer import write_tables
    from gdsearch.network.problem.network import Network

    network = read_problem(source, reading)
    if not isinstance(network, Network):
        raise bad_input(source, "it is a model and no network, so tables cannot hold it", "Solve it as it is")
    written = write_tables(network, out, verify=True)
    if network.existing_cost:
        notify(
            f"The existing capacity costs {network.existing_cost:.12g} in every design. That is no part of the "
            "objective, and the tables leave it out."
        )
    typer.echo("\n".join(map(_printable, _account(network))))
    typer.echo(f"\nWrote {', '.join(path.name for path in written)} to {out}. The same problem is then:\n")
    typer.echo(" ".join(["    gdsearch solve", quote(str(out)), *options_of(network).as_flags(), "--out answer"]))


def _account(network: "Network") -> list[str]:
    lines = ["How your input was read"]
    for table, group in groupby(network.read_as, lambda entry: entry.table):
        entries = list(group)
        width = max(len(entry.heading) for entry in entries)
        for entry in entries:
            what = (entry.role or "unused") + (f" ({entry.remark})" if entry.remark else "")
            lines.append(f"    {entry.heading:{width}}  {what}" if entry.heading else f"  {table}: {what}")
    units = [f"{name} in {unit}" for name, unit in vars(network.units).items() if unit]
    return [*lines, f"  The tables give {', '.join(units)}."] if units else lines


def _printable(line: str) -> str:
    """A heading may hold characters that a terminal would act on."""
    return "".join(character if character.isprintable() else " " for character in line)
