"""Has a problem keep the account of its reading, in words that can be stored."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from gdsearch.errors import noting
from gdsearch.formats.instructions import locate
from gdsearch.formats.options import ReadOptions
from gdsearch.network.problem.account import ReadAs
from gdsearch.network.problem.network import Network
from gdsearch.origin import Origin
from gdsearch.solvers.model import LinearModel

Problem = TypeVar("Problem", bound=Network | LinearModel)


def with_origin(read: Callable[[], Problem], source: Path | None, options: ReadOptions) -> Problem:
    """What `read` returns, with the notes that it gave and the files that the user named."""
    with noting() as notes:
        problem = read()
    named = [source] if source else []
    named += [found[0] for name in options.instructions.files.values() if (found := locate(name, source))]
    named += [Path(options.model)] if options.model and Path(options.model).is_file() else []

    def storable(text: str) -> str:
        return _without_folders(text, named)

    origin = Origin(tuple(dict.fromkeys(map(storable, notes))), tuple(path.absolute() for path in named))
    if isinstance(problem, LinearModel):
        return replace(problem, origin=origin)
    assert isinstance(problem, Network)
    read_as = tuple(ReadAs(storable(e.table), e.heading, e.role, storable(e.remark)) for e in problem.read_as)
    if shapes := problem.shapes:
        shapes = replace(shapes, gaps=tuple(replace(gap, message=storable(gap.message)) for gap in shapes.gaps))
    return replace(problem, origin=origin, read_as=read_as, shapes=shapes)


def _without_folders(text: str, paths: Sequence[Path]) -> str:
    """An absolute path tells of the user's machine, so each of these is cut down to its last name."""
    folders = {path.parent for path in paths if path.is_absolute() and path.parent.name}
    for folder in sorted(map(str, folders), key=len, reverse=True):
        text = text.replace(folder + os.sep, "")
    return text
