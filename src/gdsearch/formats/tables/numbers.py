"""Numbers as people write them, with a decimal point or a decimal comma and with thousands grouped."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import cast

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.errors import InputError, shown
from gdsearch.formats.fields import Place
from gdsearch.formats.tables.grid import Cell

DECIMALS = {"point": ".", "comma": ","}
GROUPING = " \u00a0\u202f\u2009'\u2019"
CURRENCY = "$€£¥ \u00a0"
PATTERNS = {
    mark: re.compile(
        rf"[+-]?([1-9]\d{{0,2}}(?:[{group}{GROUPING}]\d{{2,3}})*[{group}{GROUPING}]\d{{3}}|\d*)"
        rf"(?:[{mark}](\d*))?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
IN_ASCII = {0x2212: "-", 0xFF0E: "."} | {0xFF10 + digit: str(digit) for digit in range(10)}  # Minus, and full width.
LONGEST_NUMBER = 100
THREE_DIGITS = re.compile(r"[.,]\d{3}(?!\d)")
PLAIN_DIGITS = re.compile("[0-9.]*")


def parse(text: str, mark: str) -> float | None:
    if len(text) >= LONGEST_NUMBER:
        return None
    if text.isascii() and text.replace(mark, "", 1).isdigit():  # By far the most common, and quicker so.
        return float(text.replace(mark, "."))
    text = text.strip(CURRENCY).translate(IN_ASCII)
    match = PATTERNS[mark].fullmatch(text)
    if not match or not (match[1] or match[2]):
        return None
    sign = "-" if text.startswith("-") else ""
    whole = re.sub("[^0-9]", "", match[1])
    return float(f"{sign}0{whole}.{match[2] or 0}{match[3] or ''}")


def plain_numbers(cells: Sequence[Cell]) -> Floats | None:
    """The numbers, if every cell has only digits and perhaps a decimal point. That is usual, and far quicker so."""
    try:
        if not PLAIN_DIGITS.fullmatch("".join(cast(Sequence[str], cells))):
            return None
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except (TypeError, ValueError):  # A cell is a number already, or is empty.
        return None


def has_only_digits(cells: Sequence[Cell]) -> bool:
    """Whether no cell can hold a word or a unit."""
    return bool(PLAIN_DIGITS.fullmatch("".join([cell for cell in cells if isinstance(cell, str)])))


def to_number(place: Place, cell: Cell, what: str, mark: str) -> float:
    number = parse(cell, mark) if isinstance(cell, str) else cell
    if number is None and any(parse(str(cell), other) is not None for other in PATTERNS):
        raise place.error(
            f"{what} is {shown(str(cell))}, but the table's decimal mark is '{mark}'",
            "Write all its numbers the same way",
        )
    if number is None or not math.isfinite(number):
        raise place.error(
            f"{what} is {shown(str(cell))}, which is not a finite number",
            "Write a plain number such as 1200; a unit goes in the header, in brackets",
        )
    return number


def is_ambiguous(cell: Cell) -> bool:
    """Whether the decimal mark decides which number it is, as with 1.200."""
    if not isinstance(cell, str) or not THREE_DIGITS.search(cell):
        return False
    readings = {parse(cell, mark) for mark in PATTERNS}
    return len(readings) > 1 and None not in readings


def evident_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of the first number that can be read in one way only."""
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit():
            possible = [mark for mark in PATTERNS if parse(cell, mark) is not None]
            if len(possible) == 1:
                return possible[0]
    return None


def decimal_mark(cells: Sequence[tuple[Place, Cell]], delimiter: str, decimal: str | None) -> str:
    """For a short list of numbers: as the user says, or as they show."""
    mark = said_mark(decimal) or evident_mark(cell for _, cell in cells)
    if not mark:
        for place, cell in cells:
            if is_ambiguous(cell) and is_unusual(str(cell), delimiter):
                raise ambiguity(place, str(cell))
    return mark or "."


def is_unusual(cell: str, delimiter: str) -> bool:
    """Whether a file with this delimiter and this number may well have decimal commas."""
    return delimiter == ";" or ("," in cell and delimiter != ",")


def said_mark(decimal: str | None) -> str | None:
    if decimal is not None and decimal not in DECIMALS:
        raise InputError(f"The decimal mark is {decimal!r}. Give point or comma.")
    return DECIMALS[decimal] if decimal else None


def ambiguity(place: Place, cell: str) -> InputError:
    return place.error(
        f"{shown(cell)} could be {parse(cell, '.'):g} or {parse(cell, ','):g}",
        "Say which with --decimal point or --decimal comma, or write it without a mark for the thousands",
    )
