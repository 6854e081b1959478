"""The sums, numbers and relations of an LP file."""

import math
import re
from collections.abc import Callable

from gdsearch.errors import InputError, shown
from gdsearch.formats.models.draft import Draft
from gdsearch.formats.models.lp_tokens import Tokens

INFINITE = ("inf", "infinity")
DIVISION = re.compile(r".*/[0-9.]+")


class Expressions:
    def __init__(self, tokens: Tokens, draft: Draft) -> None:
        self._tokens, self._draft = tokens, draft

    def unexpected(self, wanted: str, remedy: str = "Correct it, or export the model again") -> InputError:
        """The error for the next token."""
        token = self._tokens.take()
        draft = self._draft
        if not token.kind:
            return draft.error("the model ends without End", "It seems cut short; copy it again")
        if token.kind == "arrow":
            return draft.unsupported("indicator constraints")
        if token.text in ("[", "^"):
            return draft.unsupported("quadratic terms")
        if token.text == "*":
            remedy = "Write a product as in 2 x; that of two variables is quadratic, which gdsearch does not solve"
        elif token.text == ",":
            remedy = "Write numbers as in 1200 or 0.5, and put only spaces between names"
        elif token.text == ";":
            remedy = "Leave it out: this is CPLEX's LP format, not that of lp_solve"
        return draft.error(f"{shown(token.text)} stands where {wanted} should", remedy)

    def sum(self, at_section: Callable[[], bool]) -> tuple[dict[int, float], float]:
        """The coefficients by column, and the constant. A name after a sign is never a keyword."""
        tokens = self._tokens
        terms = dict[int, float]()
        constant = 0.0
        first = True
        while tokens.peek().kind == "sign" or (first and tokens.peek().kind in ("number", "name") and not at_section()):
            value = self._sign()
            first = False
            if tokens.peek().kind == "number":
                value *= self._draft.coefficient(float(tokens.take().text))
                if tokens.peek().kind != "name" or (tokens.peek().indent >= 0 and at_section()):
                    constant += value
                    continue
            column = self._variable()
            terms[column] = terms.get(column, 0.0) + value
        return terms, constant

    def _variable(self) -> int:
        if self._tokens.peek().kind != "name":
            raise self.unexpected("a number or a variable")
        name = self._tokens.take().text
        if "/" in name and DIVISION.fullmatch(name):
            raise self._draft.error(f"{shown(name)} would be a name, not a division", "Write it as in 0.5 x")
        if name.lower() in ("nan", *INFINITE):
            raise self._draft.error(f"a term is {shown(name)}", "Give a finite number, or rename the variable")
        return self._draft.column(name)

    def _sign(self) -> float:
        sign = 1.0
        while self._tokens.peek().kind == "sign":
            sign *= -1.0 if self._tokens.take().text == "-" else 1.0
        return sign

    def number_length(self, skip: int = 0) -> int:
        """How many of the coming tokens make up a number; 0 if they do not start with one."""
        signed = self._tokens.peek(skip).kind == "sign"
        token = self._tokens.peek(skip + signed)
        return 1 + signed if token.kind == "number" or (token.kind == "name" and token.text.lower() in INFINITE) else 0

    def number(self, remedy: str) -> float:
        sign = self._sign()
        if not self.number_length():
            raise self.unexpected("a number", remedy)
        return sign * float(self._tokens.take().text)

    def relation(self) -> str:
        """One of <, > and =."""
        if self._tokens.peek().kind != "relation":
            raise self.unexpected("a sign, <=, >= or =")
        return self._tokens.take().text.strip("=") or "="


def limits_of(relation: str, number: float) -> tuple[float, float]:
    """What 'something <relation> number' allows."""
    return -math.inf if relation == "<" else number, math.inf if relation == ">" else number
