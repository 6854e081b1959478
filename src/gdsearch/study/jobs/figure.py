"""figure1.csv: the effects that Figure 1 shows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gdsearch.formats.spreadsheet import write_csv
from gdsearch.formats.stored.artifacts import load_arrays
from gdsearch.study.rows import PAPER_SIGMA, ROWS_VERSION


def write_figure(path: Path, candidates: Mapping[str, Path]) -> None:
    """Of the problems sampled so far, the first with the most outliers, and then the most distinct effects.

    On a complete graph all links are alike, so the largest problem may have no spread to show.
    """
    sampled = {problem: load_arrays(file, "effects") for problem, file in candidates.items() if file.exists()}
    rows = []
    if sampled:
        problem = max(sampled, key=lambda problem: _outliers_and_distinct(sampled[problem]))
        pairs = zip(sampled[problem]["variables"], sampled[problem]["effect"], strict=True)
        rows = [(problem, variable, effect, ROWS_VERSION) for variable, effect in pairs if np.isfinite(effect)]
    write_csv(path, [("problem", "variable", "effect", "format_version"), *rows])


def _outliers_and_distinct(effects: Mapping[str, Any]) -> tuple[int, int]:
    steps = np.diff(np.sort(effects["effect"]))
    return int((np.abs(effects["z"]) > PAPER_SIGMA).sum()), 1 + int((steps > effects["resolution"]).sum())
