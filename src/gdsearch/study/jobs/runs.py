"""runs.csv, one row a solve, and the effects behind Figure 1. All tables are made from these two files."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gdsearch.formats.spreadsheet import write_csv
from gdsearch.formats.stored.artifacts import load_record
from gdsearch.study.jobs.figure import write_figure
from gdsearch.study.jobs.job import Job
from gdsearch.study.jobs.measures import effort_columns, progress_columns
from gdsearch.study.jobs.readable import write_all_readable
from gdsearch.study.rows import COLUMNS, ROWS_VERSION

TRACES = ("incumbents", "effort")  # Columns are worked out from these fields of a result.


def write_runs(job: Job) -> None:
    """A solve that has not finished gets the status `missing`."""
    rows = [_row(known, path) for known, path in zip(job.settings["rows"], job.inputs["solves"], strict=True)]
    for row in rows:
        if job.settings["references_are_totals"] and row["reference"] is not None:
            row["reference"] -= row.get("existing_cost") or 0.0  # As the objective leaves it out.
    _add_progress(rows)
    for stamp in job.output.parent.glob(".made-from-*"):
        stamp.unlink()
    candidates = dict(zip(job.settings["figure"], job.inputs["effects"], strict=True))
    write_figure(job.output.with_name("figure1.csv"), candidates)
    write_all_readable(job.output.parent, job.settings["readable"], job.inputs["readable"], job.settings["config"])
    write_csv(job.output, [COLUMNS, *([row.get(column) for column in COLUMNS] for row in rows)])


def _row(known: Mapping[str, Any], path: Path) -> dict[str, Any]:
    row = {**known, "status": "missing", "artifact": path.name}
    if path.exists():
        record = load_record(path, "result")
        row |= {key: value for key, value in record.items() if key in (*COLUMNS, *TRACES) and key not in known}
        row |= {key: round(row[key], 3) for key in ("preprocessing_s", "time_to_best_s", "total_s") if row[key]}
        row["clock"] = record["settings"].get("clock", "wall")
        row["gdsearch_version"] = record["versions"]["guided-design-search"]
        row |= effort_columns(record)
    return row | {"format_version": ROWS_VERSION}


def _add_progress(rows: Sequence[dict[str, Any]]) -> None:
    """Against the best objective known for the problem, with sampling on the clock."""
    by_problem = defaultdict(list)
    for row in rows:
        by_problem[row["problem"], row.get("instance_seed")].append(row)
    for own in by_problem.values():
        known = [value for row in own for value in (row.get("objective"), row.get("reference")) if value is not None]
        for row in own:
            if known and "incumbents" in row:
                row |= progress_columns(row, min(known))
