"""Revenues, the budget, and scenarios in each of their forms."""

import numpy as np
import pandas as pd
import pytest
from tables import LINKS, ends, noted, optimum_of, saved

import gdsearch

HEADER = "id,source,target,amount,scenario"
WINTER_AND_SUMMER = {("winter", "A", "C"): 6, ("winter", "A", "B"): 1, ("summer", "A", "C"): 2}


def amounts(network):
    scenarios = [network.scenarios.ids[at] for at in network.demands.scenario]
    rows = zip(scenarios, ends(network, network.demands), network.demands.amount.tolist(), strict=True)
    return {(scenario, *own): amount for scenario, own, amount in rows}


@pytest.mark.parametrize(
    ("tables", "flags", "n_notes"),
    [
        ({"demands": f"{HEADER}\nx,A,C,6,winter\ny,A,B,1,winter\nx,A,C,2,summer"}, {}, 0),
        ({"demands": "commodity,from,to,qty,scenario\nx,A,C,6,winter\ny,A,B,1,winter\nx,A,C,2,summer"}, {}, 0),
        ({"demands": "scenario,origin,B,C\nwinter,A,1,6\nsummer,A,,2"}, {}, 0),
        ({"demands_winter": ",B,C\nA,1,6", "demands summer": "from,to,amount\nA,C,2"}, {}, 1),
        ({"winter": ",B,C\nA,1,6", "demands-Summer": ",C\nA,2", "scenarios": "scenario\nwinter\nsummer"}, {}, 0),
        ({"w": ",B,C\nA,1,6", "s": ",C\nA,2"}, {"table": ["demands.winter=w.csv", "demands.summer=s.csv"]}, 0),
        ({"demands summer": "kW,C\nA,2", "demands winter": "MW,B,C\nA,0.001,0.006"}, {}, 2),
    ],
)
def test_each_form_gives_the_same_demands(tables, flags, n_notes, tmp_path):
    network, notes = noted(saved(tmp_path, **{"demands": None} | tables), **flags)
    assert (amounts(network), len(set(network.demands.ids)), len(notes)) == (WINTER_AND_SUMMER, 2, n_notes)
    assert network.scenarios.weight.tolist() == [0.5, 0.5]


def test_a_dict_of_tables():
    links = pd.DataFrame([row.split(",") for row in LINKS.split()[1:]], columns=LINKS.split()[0].split(","))
    demands = {"winter": {("A", "C"): 6, ("A", "B"): 1}, "summer": pd.DataFrame({"C": [2]}, index=["A"])}
    network = gdsearch.read(links, demands, scenarios={"summer": 3, "winter": 1})
    assert amounts(network) == WINTER_AND_SUMMER and network.scenarios.weight.tolist() == [0.75, 0.25]


def test_a_row_without_a_scenario_is_in_all_with_its_paths(tmp_path):
    demands = f"{HEADER}\nx,A,C,6,\ny,A,B,1,a;B\ny,A,B,9,c\ny,A,B,3,off"
    scenarios = "scenario,probability,active\na,50%,y\nb,25%,y\nc,25%,y\noff,,n\nTotal,100%,"
    network, _ = noted(saved(tmp_path, demands=demands, scenarios=scenarios, paths="demand,links\nx,3"))
    assert (network.demands.ids, network.demands.scenario.tolist()) == (tuple("xxxyyy"), [0, 1, 2, 0, 1, 2])
    assert (network.paths.demand.tolist(), network.scenarios.weight.tolist()) == ([0, 1, 2], [0.5, 0.25, 0.25])
    assert optimum_of(network) == 9 + 3


def test_revenues_and_the_budget(tmp_path):
    links = LINKS.replace("fixed_cost", "fixed_cost (€)")
    saved(tmp_path, links=links, demands="source,target,amount,revenue (k€)\nA,B,1,\nA,C,6,0.005")
    network, _ = noted(tmp_path)
    np.testing.assert_array_equal(network.demands.revenue, [np.nan, 5])
    assert (optimum_of(network), optimum_of(noted(tmp_path, budget=6)[0])) == (3 + 4, 3 + 5)


@pytest.mark.parametrize(
    ("tables", "flags", "message"),
    [
        ({"demands": f"{HEADER}\nx,A,C,6,a\nx,A,B,2,b"}, {}, "line 3: the demand 'x' has another target"),
        ({"demands": f"{HEADER}\nx,A,C,6,a\nx,A,C,2,a"}, {}, "line 3: .*used twice in one scenario"),
        ({"demands": f"{HEADER}\nx,A,C,6,a\nx,A,C,2,"}, {}, "used twice in one scenario"),
        ({"demands": f"{HEADER},revenue\nx,A,C,6,a,1\nx,A,C,2,b,2"}, {}, "another revenue"),
        ({"demands": f"{HEADER}\nx,A,C,6,wintr", "scenarios": "scenario\nwinter"}, {}, "Did you mean 'winter'"),
        ({"demands": f"{HEADER}\nx,A,C,6,a", "scenarios": "scenario,weight\na,0"}, {}, "weight is 0"),
        ({"demands": f"{HEADER}\nx,A,C,6,a", "scenarios": "scenario,weight\na,1\nb,"}, {}, "weight is empty"),
        ({"demands": "from,to,amount,revenue (€/kW)\nA,C,6,1"}, {}, "the revenue is per 'kW'"),
        ({"demands": "from,to,amount,revenue\nA,C,6,-1"}, {}, "revenue is -1"),
        ({"demands": "from,to,amount,revenue\nA,C,6,1"}, {"protection": "shared", "failures": "nodes"}, "--failures"),
        ({}, {"budget": -1}, "The budget is -1"),
        ({}, {"budget": float("nan")}, "The budget is nan"),
    ],
)
def test_bad_input(tables, flags, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(saved(tmp_path, **tables), **flags)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"scenarios": "name,remark\nhigh,later"}, "no demand is given for a scenario"),
    ],
)
def test_doubts(tables, message, tmp_path):
    assert [message in note for note in noted(saved(tmp_path, **tables))[1]] == [True]
