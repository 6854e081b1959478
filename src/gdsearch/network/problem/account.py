"""How a network's input was read, and in which units."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadAs:
    """What became of one file, sheet, layer or column."""

    table: str  # The file, sheet or layer, as the user calls it.
    heading: str  # Empty where the entry is about the whole table.
    role: str  # What it was read as; empty if it is unused.
    remark: str = ""  # How it was converted, or why it is unused.


@dataclass(frozen=True)
class Units:
    """Each is empty where the input does not say."""

    money: str = ""
    amount: str = ""
    length: str = ""
    coordinates: str = ""  # Of x and y on a plane.
