"""A table as CSV, Markdown and LaTeX. Text stays text in each."""

import math
import re
from dataclasses import dataclass

import pandas as pd

from gdsearch.formats.spreadsheet import csv_text

LATEX_WORDS = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
LATEX_WORDS |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    frame: pd.DataFrame
    note: str = ""

    def csv(self) -> str:
        return csv_text([list(self.frame.columns), *([_rounded(cell) for cell in row] for row in self._rows())])

    def markdown(self) -> str:
        return f"## {self.title}\n\n{self.markdown_body()}"

    def markdown_body(self) -> str:
        if self.frame.empty:
            return "The study has no such problem.\n"
        rows = [[markdown_text(text) for text in row] for row in self._texts()]
        widths = [max(4, *map(len, column)) for column in zip(*rows, strict=True)]
        rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
        lines = [
            "| " + " | ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) + " |"
            for row in (rows[0], rule, *rows[1:])
        ]
        return "\n\n".join(filter(None, ["\n".join(lines), self.note])) + "\n"

    def latex(self) -> str:
        header, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in self._texts())
        caption = _latex(re.sub(r"^Table \d+\. ", "", f"{self.title}. {self.note}".strip()))
        alignment = "l" + "r" * (self.frame.shape[1] - 1)
        opening = [r"% Needs \usepackage{booktabs}.", r"\begin{table}", r"\centering\small"]
        opening += [rf"\caption{{{caption}}}", rf"\label{{tab:{self.name}}}", rf"\begin{{tabular}}{{{alignment}}}"]
        body = [r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
        return "\n".join([*opening, *body, r"\end{tabular}", r"\end{table}", ""])

    def _rows(self) -> list[tuple[object, ...]]:
        return list(self.frame.astype(object).where(self.frame.notna(), None).itertuples(index=False, name=None))

    def _texts(self) -> list[list[str]]:
        """A column shows two decimals throughout, or none if all its numbers are whole."""
        rows = self._rows()
        whole = [all(map(_is_whole, column)) for column in zip(*rows, strict=True)]

        def text(cell: object, is_whole: bool) -> str:
            if isinstance(cell, float):
                return f"{round(cell, 2) + 0.0:.{0 if is_whole else 2}f}"
            return "" if cell is None else str(cell)

        return [list(map(str, self.frame.columns)), *(list(map(text, row, whole)) for row in rows)]


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", text)


def p_value(p: float) -> str:
    return "" if math.isnan(p) else f"{p:.2g}"


def _is_whole(cell: object) -> bool:
    return not isinstance(cell, float) or abs(cell - round(cell)) < 1e-6


def _rounded(cell: object) -> object:
    return round(cell, 6) if isinstance(cell, float) else cell


def _latex(text: str) -> str:
    return re.sub(r"[\\~^<>|\[*&%$#_{}]", lambda match: LATEX_WORDS.get(match[0], "\\" + match[0]), text)
