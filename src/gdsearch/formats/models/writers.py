"""A model as the lines of an MPS or LP file, with every digit, in the forms on which all solvers agree."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from gdsearch.errors import notify, shown
from gdsearch.formats.models.lp_tokens import SECTION_OF
from gdsearch.solvers.model import LinearModel

RESERVED = {*SECTION_OF, "free", "inf", "infinity", "nan", "subject", "such", "lazy", "user"}
MPS_UNFIT = re.compile(r"\s|^[$*']")
LP_UNFIT = re.compile(r"""[^\w!"#$%&(),.;?@`'{}|~]|^(?=[\d.,;]|[eE](\d|$))""", re.ASCII)
TERMS_A_LINE = 6


def mps_lines(model: LinearModel) -> Iterator[str]:
    columns = _column_names(model, MPS_UNFIT, ())
    *rows, objective = _fitting([*_row_names(model), "objective"], MPS_UNFIT, ())
    sides = list(zip(rows, model.row_lower.tolist(), model.row_upper.tolist(), strict=True))
    yield f"NAME {MPS_UNFIT.sub('_', model.name)}"
    if model.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {objective}")
    yield from (f" {'E' if low == high else 'G' if math.isfinite(low) else 'L'}  {row}" for row, low, high in sides)
    yield "COLUMNS"
    matrix = model.matrix.tocsc()
    in_markers = False
    for j, (name, cost) in enumerate(zip(columns, model.cost.tolist(), strict=True)):
        if model.integer[j] != in_markers:
            in_markers = not in_markers
            yield _record("", "MARKER", "'MARKER'", "'INTORG'" if in_markers else "'INTEND'")
        entries = slice(matrix.indptr[j], matrix.indptr[j + 1])
        if cost or entries.start == entries.stop:
            yield _record("", name, objective, cost)
        for i, value in zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True):
            yield _record("", name, rows[i], value)
    if in_markers:
        yield _record("", "MARKER", "'MARKER'", "'INTEND'")
    yield "RHS"
    if model.offset:
        yield _record("", "RHS", objective, -float(model.offset))
    for row, low, high in sides:
        if side := low if math.isfinite(low) else min(high, 1e30):
            yield _record("", "RHS", row, side)
    if ranges := [_record("", "RANGE", row, high - low) for row, low, high in sides if 0 < high - low < math.inf]:
        yield from ("RANGES", *ranges)
    yield "BOUNDS"
    for name, low, high, integer in zip(
        columns, model.lower.tolist(), model.upper.tolist(), model.integer, strict=True
    ):
        if low or integer or high < 0:
            yield _record("LO", "BOUND", name, low) if math.isfinite(low) else _record("MI", "BOUND", name, "")
        if math.isfinite(high):
            yield _record("UP", "BOUND", name, high)
        elif integer:
            yield _record("PL", "BOUND", name, "")
    yield "ENDATA"


def _record(kind: str, first: str, second: str, value: float | str) -> str:
    """At the fixed format's columns as far as the names allow, since some readers guess the format line by line."""
    return f" {kind:<2} {first:<8}  {second:<8}  {value}".rstrip()


def lp_lines(model: LinearModel) -> Iterator[str]:
    columns = _column_names(model, LP_UNFIT, RESERVED)
    matrix = model.matrix.tocsr()

    def terms(indices: Iterable[int], values: Iterable[float]) -> str:
        words = [f"{value:+} {columns[j]}" for j, value in zip(indices, values, strict=True)] or [f"0 {columns[0]}"]
        return "\n   ".join(" ".join(words[at : at + TERMS_A_LINE]) for at in range(0, len(words), TERMS_A_LINE))

    rows = []  # The format has no ranges, so each becomes two rows.
    for i, name in enumerate(_row_names(model)):
        low, high = float(model.row_lower[i]), float(model.row_upper[i])
        sides = [("=", low)] if low == high else [(">=", low), ("<=", high)]
        rows += [(name, i, f"{relation} {side}") for relation, side in sides if math.isfinite(side)]
    *labels, objective = _fitting([*(row[0] for row in rows), "objective"], LP_UNFIT, RESERVED)
    yield "Maximize" if model.maximize else "Minimize"
    constant = f" {float(model.offset):+}" if model.offset else ""
    yield f" {objective}: {terms(range(model.n_columns), model.cost.tolist())}{constant}"
    yield "Subject To"
    for label, (_, i, side) in zip(labels, rows, strict=True):
        entries = slice(matrix.indptr[i], matrix.indptr[i + 1])
        yield f" {label}: {terms(matrix.indices[entries].tolist(), matrix.data[entries].tolist())} {side}"
    yield "Bounds"
    for name, low, high in zip(columns, model.lower.tolist(), model.upper.tolist(), strict=True):
        if low or math.isfinite(high):
            yield f" {low} <= {name} <= {high:+}"
    if model.integer.any():
        yield from ("General", *(f" {columns[j]}" for j in np.flatnonzero(model.integer)))
    yield "End"


def _row_names(model: LinearModel) -> Sequence[str]:
    return model.row_names or [f"r{i}" for i in range(model.n_rows)]


def _column_names(model: LinearModel, unfit: re.Pattern[str], reserved: Iterable[str]) -> list[str]:
    given = model.column_names or [f"c{j}" for j in range(model.n_columns)]
    names = _fitting(given, unfit, reserved)
    if changed := [(old, new) for old, new in zip(given, names, strict=True) if old != new]:
        old, new = changed[0]
        notify(f"Names that the exported format does not allow were changed, such as {shown(old)} to {shown(new)}.")
    return names


def _fitting(names: Sequence[str], unfit: re.Pattern[str], reserved: Iterable[str]) -> list[str]:
    """Distinct names that the format allows. Those that it allows already stay."""
    given = set(names)
    keywords = set(reserved)
    fitting = dict[str, None]()
    for position, name in enumerate(names):
        new = unfit.sub("_", name)
        while new in fitting or new.lower() in keywords or (new != name and new in given):
            new = f"{new}_{position + 1}"
        fitting[new] = None
    return list(fitting)
