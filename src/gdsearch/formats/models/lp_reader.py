"""Reads a file in CPLEX's LP format as CPLEX and SCIP do, and refuses what they would misread or pass over."""

import math
import re
from pathlib import Path

from gdsearch.errors import shown
from gdsearch.formats.models.draft import Draft
from gdsearch.formats.models.lp_expressions import Expressions, limits_of
from gdsearch.formats.models.lp_tokens import SECTION_OF, Tokens
from gdsearch.solvers.model import LinearModel

SENSES = ("minimize", "maximize")
LISTS = ("general", "integer", "binary")
MIRRORED = {"<": ">", ">": "<", "=": "="}
# Programs sign their files. They do not misspell, but do list variables that no row uses.
SIGNATURE = re.compile(
    r"\s*\\\s*(ENCODING=|Problem name:|This file has been generated|SCIP STATISTICS|File written by|Model |\*.*\*\\)"
)
ON_THE_LEFT = "Put all variables on the left, one number on the right, and each constraint on a line of its own"
BOUND_FORM = "Write a bound as in 0 <= x <= 5, x >= -inf or x free"
NAMES = "List only names here"


def parse_lp(text: str, path: Path) -> LinearModel:
    return _Reader(text, Draft(path)).read()


class _Reader:
    def __init__(self, text: str, draft: Draft) -> None:
        self._draft = draft
        self._tokens = Tokens(text, draft)
        self._signed = bool(SIGNATURE.match(text))
        self._expressions = Expressions(self._tokens, draft)
        self._header = self._tokens.peek()
        self._indents = False  # Whether the file sets statements further in than their headers.
        self._n_rows = 0
        self._listed: dict[str, dict[int, tuple[str, int]]] = {kind: {} for kind in LISTS}  # With names and lines.
        self._bounded: dict[int, tuple[str, int]] = {}

    def read(self) -> LinearModel:
        draft, tokens = self._draft, self._tokens
        self._read_objective()
        while self._header.section != "end":
            section = self._header.section or ""
            if self._at_section():
                self._header = tokens.take()
                continue
            self._indents |= tokens.peek().indent > self._header.indent
            if not tokens.peek().kind or section in SENSES:
                raise self._expressions.unexpected("a sign or Subject To")
            if section in ("constraints", "cuts"):
                self._read_constraint(is_cut=section == "cuts")
            elif section == "bounds":
                self._read_bound()
            elif section in LISTS:
                column, name = self._known_variable()
                self._listed[section][column] = (name, draft.line)
            else:
                tokens.take()
                raise draft.unsupported(section)
        if tokens.take().kind:
            draft.note_what_follows("End")
        self._settle_variables()
        draft.line = self._header.line
        return draft.finish()

    def _at_section(self) -> bool:
        """Whether the next token is a keyword. Variables may be called bin, gen or end too."""
        token = self._tokens.peek()
        header = self._header
        if token.section is None or token.kind == "phrase":
            return token.kind == "phrase"
        following = self._tokens.peek(1)
        known = token.text in self._draft.columns
        if token.section == "end" and not following.kind:
            return True
        if header.section in LISTS and known:
            if token.indent < 0 or token.indent > header.indent or token.text.islower() != header.text.islower():
                return False
            if not self._indents:
                self._tokens.take()
                raise self._draft.error(f"{shown(token.text)} could be a variable or a keyword", "Rename the variable")
        elif header.section in SENSES and token.section == "constraints":
            return token.indent <= header.indent or not known
        elif following.indent < 0 and (following.kind in ("sign", "relation") or following.text.lower() == "free"):
            return False
        if token.section in SENSES and not known and header.section not in SENSES:
            self._tokens.take()
            raise self._draft.unsupported("several objectives", "Combine them into one")
        return token.section not in SENSES

    def _read_objective(self) -> None:
        draft, tokens = self._draft, self._tokens
        if self._header.kind == "label" and SECTION_OF.get(tokens.take().text.lower()) in SENSES:
            cause = f"'{self._header.text}:' starts a model for lp_solve, whose format differs from CPLEX's LP format"
            raise draft.error(cause, "Convert it with lp_solve's -wfmps, or put Minimize or Maximize on a line alone")
        if self._header.section not in SENSES:
            raise self._expressions.unexpected("Minimize or Maximize", "Start a comment with a backslash")
        draft.maximize = tokens.take().section == "maximize"
        if "".join(tokens.peek(skip).text for skip in range(3)).lower() == "multi-objectives":
            raise draft.unsupported("several objectives", "Combine them into one")
        if tokens.peek().kind == "label":
            tokens.take()

        def at_section() -> bool:  # An objective may be one variable, whatever that is called.
            return self._at_section() and not (tokens.peek().indent != 0 and tokens.peek(1).section == "constraints")

        draft.cost, draft.offset = self._expressions.sum(at_section)

    def _read_constraint(self, is_cut: bool) -> None:
        draft = self._draft
        tokens = self._tokens
        read = self._expressions
        self._n_rows += 1
        name = tokens.take().text if tokens.peek().kind == "label" else f"c{self._n_rows}"
        first = self._leading_limit() if self._starts_range() else None
        terms, constant = read.sum(lambda: False)
        if first and tokens.peek().kind != "relation":
            raise draft.error("this constraint has its number on the left", ON_THE_LEFT)
        lower, upper = self._limits(first, (read.relation(), read.number(ON_THE_LEFT)))
        if tokens.peek().indent < 0 and tokens.peek().kind != "label" and not self._at_section():
            raise read.unexpected("the end of the line", ON_THE_LEFT)
        if is_cut:
            draft.note_user_cut(name)
            return
        row = draft.add_row(name, lower - constant, upper - constant)
        for column, value in terms.items():
            draft.add_entry(row, column, value)

    def _starts_range(self) -> bool:
        """As in 1 <= x + y <= 3, and not in 0 <= 3, which is a row without variables."""
        peek = self._tokens.peek
        length = self._expressions.number_length()
        if not length or peek(length).kind != "relation":
            return False
        second = self._expressions.number_length(length + 1)
        return not second or peek(length + 1 + second).indent < 0

    def _leading_limit(self) -> tuple[str, float]:
        number = self._expressions.number(BOUND_FORM)
        return MIRRORED[self._expressions.relation()], number

    def _limits(self, first: tuple[str, float] | None, last: tuple[str, float]) -> tuple[float, float]:
        if first is None:
            return limits_of(*last)
        if {first[0], last[0]} != {"<", ">"}:
            raise self._draft.error("the two relations do not make a range", "Write it as in 1 <= x <= 3")
        return (first[1], last[1]) if first[0] == ">" else (last[1], first[1])

    def _known_variable(self) -> tuple[int, str]:
        draft = self._draft
        if self._tokens.peek().kind != "name":
            raise self._expressions.unexpected("a variable", BOUND_FORM if self._header.section == "bounds" else NAMES)
        name = self._tokens.take().text
        if name not in draft.columns:
            if not self._signed:
                remedy = f"Correct its name, or if nothing is to use it, add {shown('+ 0 ' + name)} to the objective"
                raise draft.unknown("variable", name, list(draft.columns), remedy)
            draft.note("unused", f"the variable {shown(name)} is in neither the objective nor a constraint")
        return draft.column(name), name

    def _read_bound(self) -> None:
        draft = self._draft
        tokens = self._tokens
        read = self._expressions
        first: tuple[str, float] | None = self._leading_limit() if read.number_length() else None
        column, name = self._known_variable()
        if first is None and tokens.peek().text.lower() == "free":
            tokens.take()
            first = (">", -math.inf)
            last = ("<", math.inf)
        elif first is None or tokens.peek().kind == "relation":
            last = (read.relation(), read.number(BOUND_FORM))
        else:
            last = first
            first = None
        lower, upper = draft.limits(*self._limits(first, last))
        for given, bound, silent in ((draft.lower, lower, "<"), (draft.upper, upper, ">")):
            if first or last[0] != silent:
                if math.isfinite(old := given.get(column, math.inf)) and old != bound:
                    draft.note("twice", f"the bound {bound:g} of {shown(name)} replaces the earlier one, {old:g}")
                given[column] = bound
        self._bounded[column] = (name, draft.line)
        if tokens.peek().indent < 0 and tokens.peek().kind == "sign":
            raise read.unexpected("the end of the line", BOUND_FORM)

    def _settle_variables(self) -> None:
        draft = self._draft
        draft.integer.update(*self._listed.values())
        for column, (name, draft.line) in self._listed["binary"].items():
            lower, upper = draft.lower.get(column, 0.0), draft.upper.get(column, 1.0)
            if -math.inf < lower < 0 or 1 < upper < math.inf:
                draft.note("binary", f"{shown(name)} is 0 or 1, though its bounds are wider. General allows them all")
            draft.lower[column], draft.upper[column] = max(lower, 0.0), min(upper, 1.0)
        for column, (name, draft.line) in self._listed["integer"].items():
            if column not in draft.upper:
                taken = "as in SCIP; CPLEX may make it binary. List it under General or Binary to say which"
                draft.note("integer", f"{shown(name)} is an integer with no upper bound, {taken}")
        for column, (name, draft.line) in self._bounded.items():
            if column not in draft.lower and draft.upper[column] < 0:
                cause = f"{shown(name)} has a negative upper bound and keeps the lower bound 0, so no value fits"
                draft.note("negative", f"{cause}. Give it another, such as -inf")
