"""A column that is not read is refused if it could change the answer, and is harmless if not."""

import re
import shlex

import pandas as pd
import pytest
from helpers import contents
from tables import DEMANDS, LINKS, beside, noted, saved
from towns import hamlet

import gdsearch

UNLIMITED = "source,target,fixed_cost\nA,B,3\nB,C,4\nA,C,9"
BY_LENGTH = "source,target,capacity,length,cost_per_km\nA,B,10,1,3\nB,C,10,2,2\nA,C,10,3,3"
TO_C = {"demands": "target,amount\nC,6"}
SEASONS = "source,target,amount,scenario\nA,C,6,a\nA,C,2,b"


@pytest.mark.parametrize(
    ("tables", "remedy"),
    [
        ({"links": beside(LINKS, "maintenance cost", "1|2|3")}, "Merge it into 'fixed_cost'"),
        ({"links": beside(LINKS, "cost", "1|2|3")}, "links.fixed_cost=cost"),
        ({"links": beside(LINKS, "cost per tonne", "1|2|3")}, "links.unit_cost=cost per tonne"),
        ({"links": beside(LINKS, "wayleave", "€1|€2|€3")}, "a price"),
        ({"links": beside(UNLIMITED, "rating", "1|10|5")}, "links.capacity=rating"),
        ({"links": beside(UNLIMITED, "Smax", "1|10|5")}, "links.capacity=Smax"),
        ({"links": beside(UNLIMITED, "Speed (Gbps)", "1|10|5")}, "links.capacity=Speed"),
        ({"links": beside(UNLIMITED, "line", "10G|100G|10G")}, "links.capacity=line"),
        ({"links": beside(LINKS, "spare capacity", "1|2|3")}, "links.existing_capacity="),
        ({"links": beside(LINKS, "status", "planned|built|closed")}, "links.active=status"),
        ({"links": beside(LINKS, "must build", "x||")}, "links.required=must build"),
        ({"links": beside(LINKS, "already built", "yes|no|no")}, "existing_capacity"),
        ({"links": beside(LINKS, "type", "one-way|two-way|one-way")}, "links.directed=type"),
        ({"links": beside(LINKS, "corridor", "a|a|b")}, "links.risks=corridor"),
        ({"demands": "from,to,value,load\nA,C,2,40"}, "demands.amount=load"),
        ({"demands": "from,to,volume,peak (kW)\nA,C,2,40"}, "demands.amount=peak"),
        ({"demands": "from,to,amount,unit\nA,C,6,pallets\nA,B,1,boxes"}, "a unit"),
        ({"demands": "from,to,amount,Einheit\nA,C,6,t\nA,B,1,kg"}, "demands.unit=Einheit"),
        ({"demands": beside(DEMANDS, "both ways", "yes")}, "list the way back"),
        ({"demands": beside(DEMANDS, "max_hosp", "2")}, "demands.max_hops=max_hosp"),
        ({"demands": "from,to,amount,year\nA,C,6,2027\nA,C,8,2028"}, "demands.scenario=year"),
        ({"demands": beside(DEMANDS, "income", "9")}, "demands.revenue=income"),
        ({"demands": beside(SEASONS, "probability", "0.9|0.1")}, "table called scenarios"),
        ({"demands": SEASONS, "scenarios": "scenario,Gewicht\na,3\nb,1"}, "scenarios.weight=Gewicht"),
        ({"nodes": "id,cost\nA,1\nB,2\nC,3"}, "a price"),
        ({"nodes": "id,capacity\nA,1\nB,2\nC,3"}, "Only links, modules and sites"),
        ({"nodes": "id,supply,consumption\nA,9,\nB,,2\nC,-6,", "demands": None}, "nodes.demand=consumption"),
        ({"sites": "node,Baukosten\nA,5", **TO_C}, "sites.fixed_cost=Baukosten"),
        ({"sites": "node,capex,opex per MWh\nA,5,2", **TO_C}, "sites.unit_cost=opex per MWh"),
        ({"sites": "node,Pel\nA,5", **TO_C}, "sites.capacity=Pel"),
        ({"sites": "node,fixed_cost,running cost (EUR/year)\nA,5,2000", **TO_C}, "a price"),
        ({"sites": "node,capacity,min_output\nA,9,8", **TO_C}, "a minimum"),
        ({"links": beside(LINKS, "zone cost", "1|2|3")}, "a price"),
        ({"links": beside(LINKS, "status", "existing|new|new")}, "existing_capacity"),
        ({"demands": "from,to,demand,2030\nA,C,2,40"}, "demands.amount=2030"),
        ({"demands": beside(DEMANDS, "reach_km", "2")}, "demands.max_length=reach_km"),
        ({"demands": beside(DEMANDS, "max pressure drop (Pa)", "2")}, "demands.max_drop="),
        ({"demands": beside(DEMANDS, "max latency", "2")}, "Only a route's hops"),
        ({"nodes": "id,max_connections\nB,1"}, "nodes.max_links=max_connections"),
        ({"modules": "capacity,cost,laying cost per m\n10,2,5"}, "modules.cost_per_length="),
    ],
)
def test_a_column_that_could_change_the_answer_is_refused_until_it_is_ignored(tables, remedy, tmp_path):
    with pytest.raises(gdsearch.InputError, match=f"line 1: .*would be left out.*{remedy}") as refusal:
        noted(saved(tmp_path, **tables), protection="shared")
    (ignored,) = shlex.split(str(refusal.value).rpartition("--ignore")[2].removesuffix("."))
    assert not any("ignoring" in note for note in noted(tmp_path, protection="shared", ignore=ignored)[1])


@pytest.mark.parametrize(
    ("links", "heading", "cells"),
    [
        (LINKS, "installation year", "2027|2028|2029"),
        (LINKS, "cost centre", "4711|4712|4711"),
        (LINKS, "price year", "2024|2024|2025"),
        (LINKS, "status", "planned|new|new"),
        (UNLIMITED, "MAX_GRADE", "5|8|5"),
        (LINKS, "surveyed", "yes|no|yes"),
        (LINKS, "direction", "N|S|E"),
        (LINKS, "corridor", "a|a|b"),
        (LINKS, "fibres", "48|96|48"),
        (LINKS, "toll", "0|0|0"),
        (LINKS, "cost", "3|4|9"),
        (LINKS, "", "a|b|c"),
        (BY_LENGTH, "total cost", "3|4|9"),
        (UNLIMITED, "latency (ms)", "1|2|3"),
        (UNLIMITED, "maxspeed", "50|30|50"),
        (UNLIMITED, "remark", "2 bridges|3 gates|"),
    ],
)
def test_any_other_gets_one_note(links, heading, cells, tmp_path):
    expected = contents(noted(saved(tmp_path, links=links))[0])
    network, notes = noted(saved(tmp_path, links=beside(links, heading, cells)))
    assert contents(network) == expected and "ignoring the unknown column" in notes[0]


def test_a_data_frame_passes_the_same_guard():
    links = pd.DataFrame({"source": ["A"], "target": ["B"], "fixed_cost": [5], "rating": [1]})
    with pytest.raises(gdsearch.InputError, match=r"links\.capacity=rating"):
        gdsearch.read(links, {("A", "B"): 4})


@pytest.mark.parametrize(
    ("role", "heading", "value", "remedy"),
    [
        ("sources", "capex", 100, "sources.fixed_cost=capex"),
        ("sources", "max_kw", 10, "sources.capacity=max_kw"),
        ("streets", "Tiefbau (EUR/m)", 300, "Merge it into 'cost_per_length'"),
        ("sources", "p_nom", 10, "sources.capacity=p_nom"),
        ("streets", "is_bridge", [True, False], "streets.bridge=is_bridge"),
        ("buildings", "hop_limit", 2, "buildings.max_hops=hop_limit"),
        ("streets", "trench", "t1", "streets.risks=trench"),
        ("buildings", "connection_cost", 900, "a price"),
        ("buildings", "Einheit", ["kW", "MW"], "buildings.unit=Einheit"),
    ],
)
def test_so_does_a_layer(role, heading, value, remedy):
    layers = hamlet()
    layers[role] = layers[role].assign(**{heading: value})
    with pytest.raises(gdsearch.InputError, match=re.escape(remedy)):
        noted(**layers, protection="shared")


def test_the_tags_of_openstreetmap_are_harmless():
    layers = hamlet()
    expected = contents(noted(**layers, protection="shared")[0])
    tags = {"maxspeed": 50, "maxweight": 7.5, "lanes": 2, "toll": "yes", "charge": "2 EUR", "u": 17, "osmid": 4}
    tags |= {"parking:both:capacity": 12}
    layers["streets"] = layers["streets"].assign(**tags, oneway=["yes", "no"], reversed=[True, False], crossing="zebra")
    layers["buildings"] = layers["buildings"].assign(capacity=120, fee=3, **{"addr:unit": ["A", "B"], "sales (EUR)": 9})
    assert contents(noted(**layers, protection="shared")[0]) == expected
