"""A design's tables as CSV files and as one workbook."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from gdsearch.formats.spreadsheet import Columns, n_rows, write_columns
from gdsearch.formats.xlsx import write_workbook
from gdsearch.network.problem.account import Units
from gdsearch.report.folder import SHEETS, TABLE_FILES, WORKBOOK
from gdsearch.report.medium_results import Drops
from gdsearch.report.money import CENTS

MAX_SHEET_ROWS = 10_000  # A million cells take about eight seconds to write, which would go off the search's time.
MONEY = ("cost", "cost_each", "fixed_cost", "running_cost", "revenue", "extra_cost_if_lost", "loss_cost")
MONEY_OVER_TIME = ("a_year", "present_value")
LOADS = ("amount", "flow", "load", "working_load", "unserved_if_lost")
CAPACITIES = ("capacity", "existing_capacity", "spare_capacity")


def write_spreadsheets(
    tables: Mapping[str, Columns],
    units: Units,
    drops: Drops | None,
    money_decimals: int,
    left_out: Sequence[str],
    folder: Path,
) -> list[str]:
    """Returns what is left out: of the tables as they are given, and of the workbook."""
    unit_of = dict.fromkeys(MONEY + MONEY_OVER_TIME, units.money) | dict.fromkeys(LOADS + CAPACITIES, units.amount)
    unit_of |= {"length": units.length, **(drops.units if drops else {})}
    decimals = dict.fromkeys(MONEY + MONEY_OVER_TIME, max(money_decimals, CENTS)) | {"length": 2, "years": 1}
    headings = dict.fromkeys(heading for table in tables.values() for heading in table)
    if with_unit := [heading for heading in headings if unit_of.get(heading)]:
        tables = {**tables, "units": {"column": with_unit, "unit": [unit_of[heading] for heading in with_unit]}}

    sheets: dict[str, Columns] = {}
    left_out = list(left_out)
    for name, table in tables.items():
        write_columns(folder / TABLE_FILES[name], table)
        sheets[SHEETS[name]] = {heading: column[:MAX_SHEET_ROWS] for heading, column in table.items()}
        if n_rows(table) > MAX_SHEET_ROWS:
            left_out.append(
                f"The sheet '{SHEETS[name]}' of {WORKBOOK} has the first {MAX_SHEET_ROWS:,} rows. "
                f"{TABLE_FILES[name]} has all {n_rows(table):,}."
            )
    if left_out:
        sheets["left out"] = {"left out": left_out}
    write_workbook(folder / WORKBOOK, sheets, unit_of, decimals)
    return left_out
