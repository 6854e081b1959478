"""What to tell the user about solves that other code has finished."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from gdsearch.errors import InputError
from gdsearch.formats.stored.artifacts import load_record
from gdsearch.study.plan.cache import Stored


def earlier_solves_note(solves: Sequence[Stored], kept: bool) -> str:
    records = [record for record in map(_record, solves) if record]
    versions = sorted({record["versions"]["guided-design-search"] for record in records})
    count = f"{len(solves)} finished solve{'' if len(solves) == 1 else 's'}"
    origin = f"gdsearch {' and '.join(versions)}".strip()
    if kept:
        return f"Keeping {count} made by other code ({origin}). runs.csv says which version made each row."
    return (
        f"This study will redo {count} ({_duration(sum(record['total_s'] for record in records))} of solving), "
        f"because the code has changed since {origin} made them. Nothing is deleted. To keep them instead, stop "
        "and run again with --keep-results, or set `keep_results: true` in the config."
    )


def threads_that_ran(solve: Stored) -> int | None:
    return _record(solve).get("threads")


def _record(solve: Stored) -> dict[str, Any]:
    with suppress(InputError):  # The job that needs a damaged file says what to do about it.
        return load_record(solve.paths[0], "result")
    return {}


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.0f} s"
