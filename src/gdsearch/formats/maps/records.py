"""The attributes of a feature, a node or an edge, in formats that let a name stand twice."""

from collections.abc import Iterable
from typing import Any

from gdsearch.errors import shown
from gdsearch.formats.fields import Place


def record_of(pairs: Iterable[tuple[str, Any]], place: Place) -> dict[str, Any]:
    """A name may repeat with the same value, or with none."""
    record: dict[str, Any] = {}
    for name, value in pairs:
        if record.get(name) in (None, ""):
            record[name] = value
        elif value not in (record[name], None, ""):
            cause = f"{shown(name)} is given twice, as {shown(str(record[name]))} and as {shown(str(value))}"
            raise place.error(cause, "Keep the one that is meant, or rename the other")
    return record
