"""The commands of the guide to streets give the figures that it shows."""

import json
import re
import shlex

import pandas as pd
import pytest
from helpers import ROOT, command

GUIDE = (ROOT / "docs/streets.md").read_text()


def solved(name, tmp_path):
    """The guide's command that writes to this folder, cut to one turn of the search."""
    (line,) = re.findall(rf"gdsearch (solve .*) --out {name}$", GUIDE, re.MULTILINE)
    command(*shlex.split(line), "--iterations", 1, "--out", tmp_path, cwd=ROOT)
    (plant,) = pd.read_csv(tmp_path / "design_sites.csv").query("open == 'yes'").itertuples()
    return plant


def test_the_whole_village(tmp_path):
    plant = solved("heat", tmp_path)
    km = pd.read_csv(tmp_path / "design_modules.csv")["length"].sum() / 1000
    millions = json.loads((tmp_path / "solution.json").read_text())["objective"] / 1e6
    assert f"the {plant.id}'s plant and about {km:.0f} km of pipe, for {millions:.1f} million EUR" in GUIDE


def test_the_buildings_that_pay(tmp_path):
    plant = solved("pays", tmp_path)
    name, percent = re.search(r"The (\w+)'s plant is now the better one.*serves about (\d+)%", GUIDE).groups()
    assert (plant.id, 100 * plant.demands / 280) == (name, pytest.approx(int(percent), abs=5))
