"""Reads an MPS file as CPLEX and SCIP do, and refuses what they would misread or pass over."""

import math
import re
from collections.abc import Container
from pathlib import Path

from gdsearch.errors import InputError, shown
from gdsearch.formats.models.draft import Draft
from gdsearch.formats.models.mps_records import ROW_SECTIONS, UNSUPPORTED, records
from gdsearch.solvers.model import LinearModel

NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?|inf(?:inity)?)", re.IGNORECASE | re.ASCII)
SENSE = re.compile(r"(min|max)(imi[sz]e|imum)?", re.IGNORECASE)
# What each type of bound makes the lower and the upper bound; GIVEN stands for the line's number.
GIVEN = math.nan
BOUND_TYPES: dict[str, tuple[float | None, float | None]] = {
    **dict.fromkeys(("LO", "LI"), (GIVEN, None)),
    **dict.fromkeys(("UP", "UI"), (None, GIVEN)),
    "FX": (GIVEN, GIVEN),
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (0.0, 1.0),
}


def parse_mps(text: str, path: Path) -> LinearModel:
    """In the free format, or else in the fixed one, whose names may have spaces."""
    failures = []
    for fixed in (False, True):
        draft = Draft(path)
        try:
            return _Reader(draft).read(text, fixed)
        except InputError as error:
            failures.append((draft.line, error))
    raise max(failures, key=lambda failure: failure[0])[1]


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._objective: str | None = None
        self._named_at = self._sense_at = self._comment_at = 0  # The lines of OBJNAME, OBJSENSE and PuLP's comment.
        self._types: dict[str, str] = {}  # Of every row.
        self._rows: dict[str, int] = {}  # Those that the model keeps.
        self._numbers: dict[str, dict[str, tuple[float, int]]] = {"RHS": {}, "RANGES": {}}  # By row, with their lines.
        self._sets: dict[str, str] = {}  # The first of each section.
        self._left_out: set[tuple[str, str]] = set()
        self._column = ""
        self._column_rows = set[str]()
        self._in_markers = False
        self._negative: dict[int, tuple[str, int]] = {}  # The columns with an upper bound below zero.

    def read(self, text: str, fixed: bool) -> LinearModel:
        for section, fields in records(text, self._draft, fixed):
            if section == "COLUMNS":
                self._read_column(self._uncommented(fields, 1, self._types))
            elif section in ROW_SECTIONS:
                self._read_row(section, self._uncommented(fields, 2, ()))
            elif section in self._numbers:
                self._read_sides(section, self._uncommented(fields, 1, self._types))
            elif section == "BOUNDS":
                self._read_bound(self._uncommented(fields, 2, self._draft.columns))
            elif section != "*":
                self._read_setting(section, self._uncommented(fields, 1, ()))
            elif "".join(fields).lower() == "*sense:maximize":
                self._comment_at = self._draft.line
        last = self._draft.line
        self._settle_objective()
        self._settle_rows()
        self._settle_bounds()
        self._draft.line = last
        return self._draft.finish()

    def _uncommented(self, fields: list[str], first: int, names: Container[str]) -> list[str]:
        for at in range(first, len(fields)):
            if fields[at][0] == "$":
                if fields[at] in names:
                    raise self._draft.error(f"{shown(fields[at])} is a name, but here $ starts a comment", "Rename it")
                return fields[:at]
        return fields

    def _number(self, text: str) -> float:
        if not NUMBER.fullmatch(text):
            raise self._draft.error(f"a value is {shown(text)}, which is not a number", "Write it as in 1200 or 0.5")
        return float(text.lower().replace("d", "e"))

    def _misshapen(self, section: str, fields: list[str], form: str) -> InputError:
        return self._draft.error(f"{shown(' '.join(fields))} does not fit the section {section}", f"Give {form}")

    def _read_setting(self, section: str, fields: list[str]) -> None:
        if section == "OBJNAME":
            if len(fields) > 1 or self._objective is not None:
                raise self._misshapen(section, fields, "the name of one row, before ROWS")
            self._objective, self._named_at = fields[0], self._draft.line
            return
        sense = SENSE.fullmatch(" ".join(fields))
        if not sense or self._sense_at:
            raise self._misshapen(section, fields, "either MAX or MIN, once")
        self._draft.maximize = sense[1].lower() == "max"
        self._sense_at = self._draft.line

    def _read_row(self, section: str, fields: list[str]) -> None:
        draft = self._draft
        kind = fields[0].upper()
        if kind == "N" and len(fields) == 6 and all(map(NUMBER.fullmatch, fields[2:])):
            raise draft.unsupported("several objectives", "Combine them into one")
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise self._misshapen(section, fields, "N, L, G or E, and a name")
        if (name := fields[1]) in self._types:
            raise draft.error(f"the row {shown(name)} is defined twice", "Give each row its own name")
        self._types[name] = kind
        if kind == "N" and self._objective in (None, name):
            self._objective = name
        elif kind == "N":
            left_out = f"the free row {shown(name)} is left out, as the objective is {shown(self._objective or '')}"
            draft.note("free", f"{left_out}. OBJNAME chooses another")
        elif section == "USERCUTS":
            draft.note_user_cut(name)
        else:
            self._rows[name] = len(self._rows)

    def _pairs(self, fields: list[str]) -> list[tuple[str, float]]:
        for row in fields[::2]:
            if row not in self._types:
                raise self._draft.unknown("row", row, list(self._types), "Add it to ROWS, or correct its name")
        return [(fields[at], self._number(fields[at + 1])) for at in range(0, len(fields), 2)]

    def _read_column(self, fields: list[str]) -> None:
        draft = self._draft
        name = fields[0]
        if len(fields) > 2 and fields[-2].upper() == "'MARKER'":
            if "SOS" in (marker := fields[-1].upper()):
                raise draft.unsupported(UNSUPPORTED["SOS"])
            if marker not in ("'INTORG'", "'INTEND'"):
                raise self._misshapen("COLUMNS", fields, "the marker 'INTORG' or 'INTEND'")
            self._in_markers = marker == "'INTORG'"
            self._column = ""
            return
        if len(fields) not in (3, 5):
            raise self._misshapen("COLUMNS", fields, "a variable, and then one or two rows, each with its number")
        if name != self._column:
            if name in draft.columns:
                cause = f"the variable {shown(name)} comes again after others"
                raise draft.error(cause, "Give each its own name, and keep its lines together")
            self._column = name
            self._column_rows = set()
        column = draft.column(name)
        if self._in_markers:
            draft.integer.add(column)
        for row, value in self._pairs(fields[1:]):
            if row in self._column_rows:
                raise draft.error(f"the variable {shown(name)} is in the row {shown(row)} twice", "Keep one number")
            self._column_rows.add(row)
            if row in self._rows:
                draft.add_entry(self._rows[row], column, value)
            elif row == self._objective:
                draft.cost[column] = draft.coefficient(value)

    def _counts(self, section: str, names: list[str]) -> bool:
        """Whether a line is of the section's first set. `names` is empty where it names none."""
        if not names or self._sets.setdefault(section, names[0]) == names[0]:
            return True
        if (section, names[0]) not in self._left_out:
            self._left_out.add((section, names[0]))
            left_out = f"the {section} set {shown(names[0])} is left out"
            remedy = "If it belongs to that one, give it the same name"
            self._draft.note(section, f"{left_out}: only the first, {shown(self._sets[section])}, counts. {remedy}")
        return False

    def _read_sides(self, section: str, fields: list[str]) -> None:
        draft = self._draft
        named = len(fields) % 2
        if not 2 <= len(fields) <= 5:
            raise self._misshapen(section, fields, "the set's name, and then one or two rows, each with its number")
        counts = self._counts(section, fields[:named])
        for row, value in self._pairs(fields[named:]):
            if not counts:
                if row == self._objective and section == "RHS" and value:
                    cause = "a later RHS set gives the objective a constant, which CPLEX takes and SCIP does not"
                    raise draft.error(cause, "Move it to the first set, or delete it")
            elif self._numbers[section].setdefault(row, (value, draft.line))[0] != value:
                raise draft.error(f"the row {shown(row)} has two numbers in {section}", "Keep one")
            elif section == "RANGES" and self._types[row] == "N":
                draft.note("range", f"the range of {shown(row)} is left out, as that row is of the type N")

    def _read_bound(self, fields: list[str]) -> None:
        draft = self._draft
        kind = fields[0].upper()
        rest = fields[1:]
        if kind in ("SC", "SI"):
            raise draft.unsupported("semi-continuous variables")
        if kind not in BOUND_TYPES:
            raise self._misshapen("BOUNDS", fields, f"one of the types {', '.join(BOUND_TYPES)} first")
        limits = BOUND_TYPES[kind]
        value = 0.0
        spare = len(rest) == 3 or (len(rest) == 2 and rest[1] not in draft.columns and rest[0] in draft.columns)
        if rest and (GIVEN in limits or spare):
            value = self._number(rest.pop())
        if len(rest) not in (1, 2):
            raise self._misshapen("BOUNDS", fields, "a type, the set's name, a variable and a number")
        if (name := rest.pop()) not in draft.columns:
            raise draft.unknown("variable", name, list(draft.columns), "Add it to COLUMNS, or correct its name")
        if not self._counts("BOUNDS", rest):
            return
        column = draft.columns[name]
        lower, upper = (value if limit is GIVEN else limit for limit in limits)
        new = draft.limits(-math.inf if lower is None else lower, math.inf if upper is None else upper)
        for side, given, limit, bound in zip(("lower", "upper"), (draft.lower, draft.upper), limits, new, strict=True):
            if limit is not None:
                if math.isfinite(old := given.get(column, math.inf)) and old != bound:
                    raise draft.error(f"{shown(name)} has two {side} bounds, {old:g} and {bound:g}", "Keep one")
                given[column] = bound
        if kind in ("BV", "LI", "UI"):
            draft.integer.add(column)
        if new[1] < 0:
            self._negative[column] = (name, draft.line)

    def _settle_objective(self) -> None:
        draft = self._draft
        if self._named_at and self._types.get(self._objective or "") != "N":
            draft.line = self._named_at
            raise draft.error(f"{shown(self._objective or '')} is no row of the type N", "Name one that is")
        if self._comment_at and not self._sense_at:
            draft.maximize = True
        elif self._comment_at and not draft.maximize:
            draft.line = self._sense_at
            draft.note("sense", "the model is minimised as OBJSENSE says, though a comment says Maximize")
        constant, draft.line = self._numbers["RHS"].get(self._objective or "", (0.0, 0))
        draft.offset = 0.0 - draft.coefficient(constant)

    def _settle_rows(self) -> None:
        for name in self._rows:
            kind = self._types[name]
            (side, self._draft.line) = self._numbers["RHS"].get(name, (0.0, 0))
            width = self._numbers["RANGES"].get(name, (0.0 if kind == "E" else math.inf, 0))[0]
            width = {"L": -abs(width), "G": abs(width), "E": width}[kind]
            other = side + width if math.isfinite(width) else width
            self._draft.add_row(name, *((other, side) if width < 0 else (side, other)))

    def _settle_bounds(self) -> None:
        draft = self._draft
        for column in draft.integer - draft.lower.keys() - draft.upper.keys():
            draft.upper[column] = 1.0  # Between the markers, and with no bound at all, a variable is binary.
        for column, (name, draft.line) in self._negative.items():
            if column not in draft.lower:
                draft.lower[column] = -math.inf
                taken = "so it has none, as in CPLEX; SCIP keeps 0. Add MI or LO to say which"
                draft.note("negative", f"{shown(name)} has a negative upper bound and no lower one, {taken}")
