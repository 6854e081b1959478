"""Small files as people keep them, each with its optimum and the word that its one note or its error must hold."""

import pytest
from helpers import ROOT
from tables import noted, optimum_of

import gdsearch

CASES = ROOT / "tests" / "data" / "cases"


@pytest.mark.parametrize(
    ("name", "optimum", "word"),
    [
        ("merged-cells.xlsx", 19, None),
        ("mixed-units", 7, "Mbps"),
        ("float-node-ids", 7, "'2.0'"),
        ("misspelt-link-end", 9, "Brich"),
        ("one-way-arcs", 7, "--directed"),
        ("existing-flag", 7, "existing"),
        ("existing-only-link", 4, None),
        ("totals-row", 7, "total"),
        ("unlimited-capacity", 7, None),
        ("no-capacity-column", 7, "capacity"),
        ("long-od-diagonal", 7, "diagonal"),
        ("commodity-column", 7, "label"),
        ("supply-per-node", 7, None),
    ],
)
def test_the_optimum_and_the_note(name, optimum, word):
    network, notes = noted(CASES / name)
    assert [word in note.replace(name, "") for note in notes] == ([True] if word else [])
    assert optimum_of(network) == pytest.approx(optimum)


def test_the_links_are_not_also_the_demands():
    with pytest.raises(gdsearch.InputError, match="no demands table"):
        gdsearch.read(CASES / "links-as-demands")


DEDICATED = {"protection": "dedicated"}


@pytest.mark.parametrize(
    ("name", "flags", "optimum", "word"),
    [
        ("risks-several-in-cell", DEDICATED, 13, None),
        ("risk-name-case", DEDICATED, 13, "'north duct' is taken as the risk 'North duct'"),
        ("risk-links-across.xlsx", DEDICATED, 13, None),
        ("risk-called-none", DEDICATED, 8, "'none'"),
        ("pandas-index-risks", DEDICATED, 13, "numbers for the links are taken as those in the first column"),
        ("srlg-column-of-links", DEDICATED, 13, "'srlg' is read as risks"),
        ("unread-risk-file", DEDICATED, 13, "'risk_groups.csv' is read as the risks"),
        ("risks-by-ends", DEDICATED, 13, None),
        ("links-name-column", DEDICATED, 34, None),
        ("unread-price-list", {}, 11, "'Plan - modules.csv' is read as the modules"),
        ("module-without-price", {}, 40, "no cost and no cost_per_length, so it is taken as not on sale"),
        ("euro-thousands", {"decimal": "comma"}, 950, None),
        ("own-price-dearer", {}, 35, None),
        ("customer-called-total", {}, 30, None),
        ("group-case", {}, 110, "'heat' is taken as the group 'Heat'"),
        ("scenario-case", {}, 50, "'Winter' is taken as the scenario 'winter'"),
        ("point-as-thousands", {"decimal": "comma"}, 950, None),
        ("price-and-its-product", {"ignore": "links.cost_per_km"}, 148, None),
        ("price-and-its-product", {"column": "links.cost_per_length=cost_per_km"}, 298, None),
        ("blank-beside-ticks", {"set": "links.active=no"}, 9, None),
        ("rating-unread", {"column": "links.capacity=rating"}, 50, None),
        ("two-amounts", {"column": "demands.amount=load", "ignore": "demands.value"}, 50, None),
        ("empty-unit-cost", {"set": "links.unit_cost=1"}, 9, None),
        ("hidden-sheet.xlsx", {"ignore": "demands 2027"}, 7, None),
        ("unit-column", {}, 7, "the units differ"),
        ("per-km-price-on-links", {}, 74, None),
        ("units-in-cells", {}, 9, "the units differ"),
        ("currency-code-in-cell", {}, 2600, None),
        ("list-read-as-matrix", {}, 7, "'route id'"),
        ("node-a-node-z.xlsx", {}, 74, None),
        ("inactive-link", {}, 9, None),
        ("one-way-column", {}, 9, None),
        ("capital-cost-column", {}, 11, None),
        ("hidden-sheet.xlsx", {"table": "demands=demands 2027"}, 3, None),
        ("formula-in-comment.xlsx", {}, 7, "'comment'"),
    ],
)
def test_the_optimum_with_price_lists_and_risks(name, flags, optimum, word):
    network, notes = noted(CASES / name, **flags)
    assert [word in note for note in notes] == ([True] if word else [])
    assert optimum_of(network) == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("two-currencies", "line 3: a price is in '£', but others are in '\\$'"),
        ("formulas-stored-as-zero.xlsx", "line 2: the formula in E2 was never worked out"),
        ("price-list-link-once", "line 3: .* for all, or only for 'L1'"),
        ("empty-trench-cost", "line 4: fixed_cost is empty"),
        ("empty-unit-cost", "line 3: unit_cost is empty"),
        ("euro-thousands", "line 2: '1.200' could be 1.2 or 1200"),
        ("point-as-thousands", "line 2: '1.200' could be 1.2 or 1200"),
        ("hidden-sheet.xlsx", "--table 'demands=demands 2027'"),
        ("power-against-energy", "from 'MW' to 'MWh'"),
        ("amperes-against-kilowatts", "from 'A' to 'kW'"),
        ("rating-unread", "--column links.capacity=rating"),
        ("required-without-pipe", "line 2: the link is required but has no capacity"),
        ("price-and-its-product", "line 3: 'fixed_cost' is 'cost_per_km' times the length in other rows"),
        ("blank-beside-ticks", "line 3: 'active' is empty"),
        ("two-amounts", "'load' .* a second amount"),
        ("yearly-beside-once", "for each year .* --years"),
        ("failed-lookups.xlsx", "line 5: source is #N/A"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(name, message):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(CASES / name, crs="metres" if name == "yearly-beside-once" else None)
