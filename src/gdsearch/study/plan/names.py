"""Names that a person can read and type, for the effects, fixings and solutions in a study's folder."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from gdsearch.study.plan.steps import Step, Steps

# The settings that bear on each kind of file, and their words. Those that the study does not vary are left out.
SAMPLING = {"design": "{}", "penalty": "penalty{}", "solver": "{}", "seed": "seed{}"}
SOLVING = {"preset": "{}", "time_limit": "{}s", **SAMPLING}
LONGEST_PART = 60


def readable_names(steps: Steps) -> dict[str, Step]:
    """Such as effects/20.csv, fixings/20-sigma_3.csv and solutions/20-gds-sigma_3-seed1.json."""
    rows = [run.row for run, _ in steps.runs]
    varied = {key for key in SOLVING if _is_varied(key, rows)}
    named: dict[tuple[str, tuple[str, ...], str], Step] = {}
    for (run, solve), row in zip(steps.runs, rows, strict=True):
        sampling, solving = _words(row, SAMPLING, varied), _words(row, SOLVING, varied)
        problem = run.instance.name
        guide = steps.guides[run]
        if "effects" in guide:
            named["effects", (problem, *sampling), "csv"] = guide["effects"]
        if "fixings" in guide:
            named["fixings", (problem, run.rule, *sampling), "csv"] = guide["fixings"]
        named["solutions", (problem, run.method, run.rule, *solving), "json"] = solve
    stems = distinct([f"{kind}/{'-'.join(_plain(part) for part in parts if part)}" for kind, parts, _ in named])
    return {f"{stem}.{suffix}": step for stem, ((_, _, suffix), step) in zip(stems, named.items(), strict=True)}


def distinct(labels: Sequence[str]) -> list[str]:
    """Different names may give the same label, or labels that some file systems do not tell apart."""
    counts = Counter(label.casefold() for label in labels)
    return [f"{label}-{at + 1}" if counts[label.casefold()] > 1 else label for at, label in enumerate(labels)]


def _is_varied(key: str, rows: Sequence[dict[str, Any]]) -> bool:
    """An empty preset is a choice. Any other setting is empty where it does not bear on the method."""
    return len({row[key] for row in rows if row[key] != "" or key == "preset"}) > 1


def _words(row: dict[str, Any], forms: dict[str, str], varied: set[str]) -> list[str]:
    texts = {key: f"{row[key]:g}" if isinstance(row[key], float) else str(row[key]) for key in forms if key in varied}
    return [forms[key].format(text) for key, text in texts.items() if text]


def _plain(part: str) -> str:
    """No shell and no file system minds what is left."""
    return re.sub(r"[^\w.-]+", "_", part.replace(".py:", "."), flags=re.ASCII)[:LONGEST_PART].strip("_.-") or "network"
