"""Small layers and graph files that invite a wrong answer, each with the right one. cases.csv says what the trap is."""

import csv
import shlex
from pathlib import Path

import pytest
from towns import read

import gdsearch

FOLDER = Path(__file__).parents[2] / "data" / "map-cases"
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", CASES, ids=[case["input"].partition("/")[0] for case in CASES])
def test_a_case_is_read_as_meant_or_refused(case):
    words, keywords = shlex.split(case["arguments"]), {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        name = flag.removeprefix("--")
        keywords[name] = [*keywords.get(name, []), value] if name in ("table", "column", "set", "ignore") else value
    if case["right"] == "refused":
        with pytest.raises(gdsearch.InputError) as refusal:
            read(FOLDER / case["input"], **keywords)
        assert case["mentions"] in str(refusal.value).replace(str(FOLDER / case["input"]), "")
        return
    result = gdsearch.solve(read(FOLDER / case["input"], **keywords)[0], method="mip")
    if case["right"] == "infeasible":
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal" and result.objective == pytest.approx(float(case["right"]))
