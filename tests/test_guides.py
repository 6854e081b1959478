"""The guides' commands give the figures that the guides show. Each figure is read from its page."""

import json
import math
import re

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import IRELAND, ROOT
from manual import follow, number, page, table_under, with_examples

import gdsearch
from gdsearch.formats.tables.media.formulas import DROP_EXPONENTS, rating_of

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")


@pytest.fixture
def folder(tmp_path):
    return with_examples(tmp_path)


def commands(text):
    return re.findall(r"^ *(gdsearch .*)", text, re.MULTILINE)


def solved(text, out, folder, turns=1):
    """The solution of the page's command that writes to `out`."""
    (line,) = (line for line in commands(text) if line.endswith(f"--out {out}"))
    follow(line, folder, turns)
    return json.loads((folder / out / "solution.json").read_text())


def kilometres(answer):
    return pd.read_csv(answer / "design_modules.csv")["length"].sum() / 1000


@pytest.mark.parametrize(("name", "example"), [("guide.md", "ireland"), ("streets.md", "village")])
def test_the_rows_that_are_quoted_are_the_examples_own(name, example):
    rows = {row for table in IRELAND.with_name(example).glob("*.csv") for row in table.read_text().splitlines()}
    quoted = re.findall(r"^    (\w.*,.*)", page(name), re.MULTILINE)
    assert quoted and rows.issuperset(quoted)


def test_the_backbone_under_each_protection(folder):
    text, turns = page("guide.md"), 5
    for line in commands(text):
        follow(line, folder, turns)
    runs = {
        out: json.loads((folder / out / "solution.json").read_text()) for out in ("cheapest", "protected", "better")
    }
    costs = {"none": runs["cheapest"]["objective"], "shared": runs["protected"]["objective"]}
    assert runs["better"]["objective"] <= costs["shared"]
    for protection in ("dedicated", "reroute"):
        costs[protection] = gdsearch.solve(gdsearch.read(IRELAND, protection=protection), iterations=turns).objective
    shown = {protection: 1000 * number(millions) for protection, millions in table_under("`--protection`", text)}
    assert costs == pytest.approx(shown, rel=0.05)  # So few turns end up to 2% above the guide's minute.


def test_the_valley_of_the_readme(folder):
    links, cost = re.search(
        r"builds (\d+) links for ([\d,.]+), proven optimal", (ROOT / "README.md").read_text()
    ).groups()
    result = gdsearch.solve(gdsearch.read(folder / "instances/examples/valley"))
    assert (len(result.open_links), result.objective, result.status) == (int(links), number(cost), "optimal")


def test_the_wind_farm(folder):
    text = page("wind.md")
    solution = solved(text, "farm", folder, turns=1000)  # The proof ends it long before.
    assert solution["status"] == "optimal"
    assert f"{kilometres(folder / 'farm'):.1f} km of cable and costs {solution['objective']:,.0f} EUR" in text


def test_the_whole_village(folder):
    text = page("streets.md")
    solution = solved(text, "heat", folder)
    (plant,), km, millions = solution["open_sites"], kilometres(folder / "heat"), solution["objective"] / 1e6
    assert f"the {plant}'s plant and about {km:.0f} km of pipe, for {millions:.1f} million EUR" in text


def test_the_buildings_that_pay(folder):
    text = page("streets.md")
    solution = solved(text, "pays", folder)
    plant, percent = re.search(r"The (\w+)'s plant is now the better one.*serves about (\d+)%", text).groups()
    assert solution["open_sites"] == [plant]
    assert 100 * (1 - len(solution["unserved"]) / 280) == pytest.approx(int(percent), abs=5)


def test_what_each_budget_buys(tmp_path):
    """The study takes minutes, so this checks the trees that it found: each node's feed, under each budget."""
    text = page("what-if.md")
    trees = json.loads((ROOT / "tests/data/village-budgets.json").read_text())
    (entry,) = yaml.safe_load((ROOT / "config/village.yaml").read_text())["networks"]
    path, budgets = ROOT / entry.pop("path"), entry.pop("budget")
    plant = re.search(r"Only the (\w+)'s plant", text)[1]
    for budget, row in zip(budgets, table_under("Budget, EUR", text), strict=True):
        network, feeds = gdsearch.read(path, **entry, budget=budget), trees[str(budget)]
        design = {"feeds": feeds, "open_links": list(feeds.values()), "open_sites": [plant] if feeds else []}
        (tmp_path / "design.json").write_text(json.dumps(design))
        verdict = gdsearch.check(network, tmp_path / "design.json")
        assert verdict.passed, verdict.faults
        buildings = network.tables["demands"]
        percent, profit = 100 * buildings["target"].isin(feeds).mean(), buildings["revenue"].sum() - verdict.objective
        assert [number(cell) for cell in row] == [budget, round(percent, -1), 50_000 * round(profit / 50_000)]


def colebrook_gradient(velocity, bore, roughness):
    """In Pa/m, for water at 65 °C by IAPWS. Sizes are in metres."""
    density, viscosity, friction = 980.55, 4.33e-4, 0.02
    for _ in range(20):
        reynolds_root_f = density * velocity * bore / viscosity * math.sqrt(friction)
        friction = (2 * math.log10(roughness / bore / 3.7 + 2.51 / reynolds_root_f)) ** -2
    return friction / bore * density * velocity**2 / 2


def test_how_near_the_drop_of_heat_pipes_is_to_colebrooks():
    diameters = np.linspace(22, 160)
    settings = {"flow_temperature": 80, "return_temperature": 50, "max_gradient": 250}
    for roughness, *ranges in table_under("Roughness", page("media.md")):
        sizes = {"diameter": diameters, "roughness": number(roughness)}
        full = rating_of("heat", sizes, settings, math.inf).velocity
        for share, shown in zip((0.7, 0.5, 0.3), ranges, strict=True):
            theirs = np.vectorize(colebrook_gradient)(share * full, diameters / 1000, number(roughness) / 1000)
            ratios = 250 * share ** DROP_EXPONENTS["heat"] / theirs
            assert (ratios.min(), ratios.max()) == pytest.approx(list(map(float, shown.split(" to "))), abs=0.0051)
