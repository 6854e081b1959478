"""How streets and buildings become a graph, and what its links cost."""

import math
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from towns import A_METRE, distances, hamlet, layer, read, town

import gdsearch
from gdsearch.network.problem.prices import UNLIMITED

MAIN = [(0, 0), (200, 0)]


def near(expected):
    return pytest.approx(expected, abs=0.01)


def by_id(network, values):
    return dict(zip(network.links.ids, np.asarray(values).tolist(), strict=True))


@pytest.mark.parametrize(
    ("streets", "building", "metres"),
    [
        pytest.param([MAIN, [(100, 0), (100, 80)]], (110, 50), 160, id="a side street ends in the middle"),
        pytest.param([MAIN, [(100, -80), (100, 80)]], (110, 50), 160, id="a crossing with no point in common"),
        pytest.param([MAIN, [(100, 0.3), (100, 80)]], (110, 50), 160, id="a gap at the first point"),
        pytest.param([MAIN, [(100, 80), (100, 0.3)]], (110, 50), 160, id="a gap at the last point"),
        pytest.param([MAIN, [(100, -0.3), (100, 80)]], (110, 50), 160, id="an overshoot"),
        pytest.param([MAIN, [(60, 30), (100, 0), (100, 80)]], (110, 50), 160, id="a bend touches"),
        pytest.param([MAIN, [(60, 30), (100, 0.3)], [(100, 0.3), (100, 80)]], (110, 50), 160, id="a junction is near"),
        pytest.param([[*MAIN, (200, 80), (100, 80), (100, 0)]], (110, 50), 160, id="a street ends on itself"),
        pytest.param([[*MAIN, (200, 80), (100, 80), (100, 0.3)]], (110, 50), 160, id="or nearly"),
        pytest.param([[*MAIN, (200, 80), (100, 80), (100, -40)]], (110, 50), 160, id="or crosses itself"),
        pytest.param([[*MAIN, (200, 80), (0, 80), (0, 0)]], (30, 90), 120, id="a ring"),
        pytest.param([[(0, 0), (0, 0), (50, 0), (50, 0), (200, 0)]], (50, 10), 60, id="repeated points"),
        pytest.param([shapely.MultiLineString([MAIN, [(100, 0), (100, 80)]])], (110, 50), 160, id="several parts"),
        pytest.param([MAIN], [(40, 10), (60, 10), (60, 30), (40, 30), (40, 10)], 70, id="an outline as a line"),
        pytest.param([MAIN], shapely.MultiPoint([(40, 10), (60, 10)]), 60, id="a house and its garage"),
        pytest.param([MAIN], (70, 0), 70, id="a building on the street"),
        pytest.param([MAIN], (230, 40), 250, id="a building beyond the end"),
        pytest.param([MAIN], (0, 0), 0, id="a building at the source"),
        pytest.param([MAIN], shapely.Polygon([(40, 10), (60, 30), (60, 10), (40, 30)]), 70, id="a crossed outline"),
    ],
)
def test_the_way_to_a_building(streets, building, metres):
    network, notes = read(town(streets, [building]), set=A_METRE)
    assert distances(network) == near([metres]) and not notes
    assert distances(network, network.prices.setup_cost) == near([metres])


@pytest.mark.parametrize("seed", range(4))
def test_random_streets_are_cut_where_geos_cuts_them(seed):
    streets = shapely.linestrings(np.random.default_rng(seed).uniform(0, 300, (8, 4, 2)))
    end = tuple(shapely.get_coordinates(streets)[0])
    network, _ = read(town(list(streets), [end], [end]), set=A_METRE, snap=0)
    expected = shapely.length(shapely.get_parts(shapely.union_all(streets)))
    assert sorted(network.shapes.length) == pytest.approx(sorted(expected), abs=0.02)
    for link, ends in enumerate(zip(network.links.source, network.links.target, strict=True)):
        assert network.shapes.course(link)[[0, -1]].tolist() == network.coordinates[list(ends)].tolist()


def test_a_slight_overshoot_does_not_move_its_junction():
    network, _ = read(town([MAIN, [(40, 80), (100.009, -0.009)]], [(40, 80)]), set=A_METRE)
    assert (network.links.source != network.links.target).all()
    assert network.shapes.length[0] == pytest.approx(100.009 - 60.009 * 0.009 / 80.009, abs=1e-4)


def test_two_buildings_share_a_foot_and_a_junction_with_loose_ends_gets_no_loop():
    arms = [[(0, 0), (99.9, 0)], [(100.1, 0.05), (200, 0)], [(100, 0.15), (100, 90)], [(100.05, -0.1), (100, -90)]]
    network, _ = read(town(arms, [(150, 10), (150, -20), (110, 50), (110, -50)]), set=A_METRE)
    assert distances(network) == pytest.approx([160, 170, 160, 160], abs=0.4)
    assert len(network.links) == len(network.nodes) - 1


@pytest.mark.parametrize(("column", "values"), [("bridge", [None, "yes", "no"]), ("Tunnel", ["F", "T", "n/a"])])
def test_a_bridge_or_tunnel_joins_only_at_its_ends(column, values):
    streets = [MAIN, [(100, -50), (100, 50)], [(200, 0), (200, 50), (50, 50)]]
    layers = town(streets, [(100, -60)], **{column: values})
    assert distances(read(layers, set=A_METRE)[0]) == near([460])
    assert distances(read(layers, set=A_METRE, ignore=f"streets.{column}")[0]) == near([160])
    layers = town(streets, [(100, -60)], bruecke=[0, 1, 0])
    assert distances(read(layers, set=A_METRE, column="streets.bridge=bruecke")[0]) == near([460])


def test_a_vertex_in_common_joins_a_bridge_only_in_openstreetmap():
    streets = [[(0, 0), (100, 0), (200, 0)], [(100, -50), (100, 0), (100, 50)], [(200, 0), (200, 50), (100, 50)]]
    assert distances(read(town(streets, [(100, -60)], bridge=[0, 1, 0]), set=A_METRE)[0]) == near([460])
    tags = ['{"highway":"path"}', '{"highway":"path","bridge":"trestle"}', '{"highway":"path"}']
    assert distances(read(town(streets, [(100, -60)], osm_id=[1, 2, 3], tags=tags), set=A_METRE)[0]) == near([160])


def test_an_export_of_openstreetmap_holds_more_than_streets_and_buildings():
    shapes = [MAIN, [(0, 0), (150, 90)], (30, 0), shapely.box(145, 85, 155, 95), shapely.box(0, 5, 200, 200)]
    keys = {"highway": ["path", None, "crossing", None, None], "building": [None, None, None, "yes", None]}
    export = layer(shapes, **keys, waterway=[None, "river", None, None, None], landuse=[*[None] * 4, "farmland"])
    keys = {"maxspeed": "50", "lanes": "2", "maxweight": "7.5", "width": "4", "toll": "no", "building:levels": "3"}
    export = export.assign(**keys, capacity=[None, None, None, "12", None])
    for buildings in (export, export.copy()):
        layers = {"streets": export, "buildings": buildings, "sources": layer([(0, 0)])}
        assert distances(read(layers, set=A_METRE | {"buildings.amount": 1})[0]) == near([240])


def test_all_that_stands_at_one_place_shares_a_node_and_a_service_line():
    layers = town([MAIN], [(50, 20), (50, 20), (150, 10)], [(50, 20)])
    layers["buildings"]["cost_per_length"] = [None, 3, None]
    network, _ = read(layers, set=A_METRE)
    assert distances(network, network.prices.setup_cost) == near([0, 0, 170]) and network.shapes.is_service.sum() == 2
    assert read(layers, set=A_METRE, directed=True)[0].shapes.is_service.sum() == 3
    del layers["streets"]
    assert len(read(layers, set=A_METRE, candidates="all")[0].links) == 1


HOUSE = shapely.box(40, 10, 60, 30)


@pytest.mark.parametrize("outline", [HOUSE, list(HOUSE.exterior.coords)], ids=["polygon", "closed line"])
@pytest.mark.parametrize("points", [[(45, 12)], [(50, 10)], [(45, 12), (55, 28)]], ids=["inside", "door", "flats"])
@pytest.mark.parametrize("role", ["buildings", "sources"])
def test_a_point_in_an_outline_is_not_counted_beside_it(outline, points, role):
    both = layer([outline, *points]).assign(**{"amount" if role == "buildings" else "capacity": 5})
    with pytest.raises(gdsearch.InputError, match=r"feature 1: .* in the outline of number 0.*If one.*if both"):
        read(town([MAIN], [(150, 10)]) | {role: both}, set=A_METRE)


@pytest.mark.parametrize("other", [(42, 12, 48, 18), (39.995, 10, 50, 30)], ids=["a tower", "a wing"])
def test_an_outline_in_another_is_not_counted_beside_it(other):
    both = layer([shapely.box(*other), HOUSE], amount=[5, 5])
    with pytest.raises(gdsearch.InputError, match=r"feature 0: it lies in the outline of number 1"):
        read(town([MAIN], [(150, 10)]) | {"buildings": both}, set=A_METRE)


@pytest.mark.parametrize(
    ("shapes", "columns", "total"),
    [
        ([HOUSE, (45, 12), (55, 28)], {"amount": [0, 2, 3]}, 5),
        ([HOUSE, (45, 12), (55, 28)], {"amount": [5, 2, 3], "active": ["no", "yes", "yes"]}, 5),
        ([HOUSE, (45, 12)], {"amount": [5, 2], "scenario": ["day", "night"]}, 7),
        ([HOUSE.difference(shapely.box(44, 14, 56, 26)), (46, 16)], {"amount": [5, 2]}, 7),
        ([HOUSE, shapely.box(45, 12, 65, 32)], {"amount": [5, 2]}, 7),
        ([HOUSE, HOUSE], {"amount": [5, 2], "id": ["left", "right"]}, 7),
    ],
    ids=["flats", "not active", "scenarios", "courtyard", "overlapping", "two meters"],
)
def test_features_count_where_the_outline_round_them_does_not(shapes, columns, total):
    network, _ = read(town([MAIN], [(9, 9)]) | {"buildings": layer(shapes, **columns)}, set=A_METRE)
    assert network.demands.amount.sum() == total


def test_columns_of_nodes_and_demands_pass_from_the_layers():
    layers = town([MAIN], [(50, 10), (50, 10), (90, 10)])
    layers["buildings"] = layers["buildings"].assign(max_links=[3, 2, None], max_length=[500, None, 400])
    layers["sources"]["max_links"] = 1
    tables = read(layers, set=A_METRE, topology="radial")[0].tables
    limits = tables["nodes"].set_index("id")["max_links"].replace(math.inf, np.nan).dropna().to_dict()
    assert limits == {"building 0": 2, "source 0": 1} and tables["demands"]["max_length"].tolist() == [
        500,
        math.inf,
        400,
    ]


def test_lines_that_all_cross_each_other_are_refused(monkeypatch):
    monkeypatch.setattr("gdsearch.formats.maps.lines.MOST_MEETINGS", 1000)
    streets = [[(0, step), (1000, -step)] for step in range(50)]
    with pytest.raises(gdsearch.InputError, match=r"streets layer: its lines come within 0\.01 m .* more than"):
        read(town(streets, [(5, 5)]), set=A_METRE)


def test_a_repeated_street_is_one_unless_its_terms_differ():
    network, notes = read(town([MAIN, MAIN[::-1]], [(100, 10)], cost_per_length=[5, 5]))
    assert network.shapes.length.sum() == near(210) and "repeats an earlier street" in notes
    network, notes = read(town([MAIN, MAIN[::-1]], [(100, 10)], cost_per_length=[5, 2]))
    assert distances(network, network.prices.setup_cost) == near([250]) and "on top of each other for 200 m" in notes
    network, _ = read(town([MAIN, MAIN[::-1]], [(100, 10)], cost_per_length=[5, 5], directed=[True, True]))
    assert network.shapes.length.sum() == near(410)


def test_what_holds_nothing_or_is_not_active_is_left_out():
    streets = [None, MAIN, shapely.LineString(), (5, 5), [(9, 9), (9, 9)], [(0, 20), (200, 20)]]
    layers = town(streets, [None, (50, 18), (70, 10), None], active=[1, 1, 1, 1, 1, 0])
    layers["buildings"] = layers["buildings"].assign(active=["yes", "yes", "no", "no"], amount=[0, 1, 1, 1])
    network, notes = read(layers, set=A_METRE)
    assert distances(network) == near([68]) and network.demands.ids == ("1",)
    assert "features 0, 2, 3, 4" in notes and "none of the buildings, by its shape or its tags: feature 0" in notes


def test_pieces_share_their_streets_costs_and_service_lines_are_priced_alike():
    layers = town([MAIN], [(50, 10), (50, -20)], id=["A"], fixed_cost=[1000], unit_cost=[4], capacity=[7], required=[1])
    layers["buildings"]["cost_per_length"] = [None, 3]
    network, _ = read(layers, set={"streets.cost_per_length": 1, "streets.unit_cost_per_length": 0.1})
    assert network.links.ids == ("A#1", "A#2", "to building 0", "to building 1")
    assert network.prices.setup_cost.tolist() == near([300, 900, 60, 60])
    assert network.links.unit_cost.tolist() == near([6, 18, 1.2, 2.4])
    assert network.prices.setup_capacity.tolist() == [7, 7, UNLIMITED, UNLIMITED]
    assert network.prices.required.tolist() == [True, True, False, False]
    assert network.shapes.feature == ("A", "A", "0", "1")


def test_a_street_that_exists_does_not_make_its_service_lines_exist():
    layers = town([MAIN], [(50, 10)], existing_capacity=[9])
    with pytest.raises(gdsearch.InputError, match=r"'to building 0'.*--set buildings\.cost_per_length"):
        read(layers)
    network, _ = read(layers, set="buildings.cost_per_length=3")
    assert network.links.existing_capacity.tolist() == [9, 9, 0] and network.prices.setup_cost[2] == near(30)
    assert network.prices.setup_capacity.tolist() == [0, 0, UNLIMITED]


def test_a_module_or_a_risk_that_names_a_street_means_its_pieces():
    layers = town([MAIN, [(200, 0), (200, 100)]], [(50, 10)], id=["A", "B"], max_modules=[1, 1])
    modules = pd.DataFrame({"link": ["A", "B"], "capacity": [5, 6], "cost": [400, 70]})
    network, _ = read(layers, modules=modules, risks=pd.DataFrame({"risk": ["flood"], "link": ["A"]}))
    offered = network.prices.modules
    costs = {network.links.ids[link]: cost for link, cost in zip(offered.link, offered.cost, strict=True)}
    assert costs == near({"A#1": 100, "A#2": 300, "B": 70, "to building 0": 20})
    assert [network.links.ids[link] for link in network.risks[0].links] == ["A#1", "A#2"]
    assert network.prices.max_modules.tolist() == [1] * 4
    layers["streets"]["active"] = ["yes", "no"]
    assert read(layers, modules=modules)[0].prices.modules.cost.tolist() == near([100, 300, 20])


def test_attributes_that_are_meant_for_something_else_change_nothing():
    layers = hamlet()
    layers["streets"] = layers["streets"].assign(oneway="yes", source="survey", length=1.0)
    layers["buildings"] = layers["buildings"].assign(capacity=120, source="bing", value=5)
    network, notes = read(layers)
    assert distances(network, network.prices.setup_cost) == near([1060, 1080]) and "oneway" in notes
    assert not network.one_way.any() and network.demands.amount.tolist() == [3, 4]
    assert network.prices.setup_capacity.min() == UNLIMITED
    account = {entry.heading: entry.role for entry in network.read_as[:9] if entry.table == "the streets layer"}
    assert (account["oneway"], account["cost_per_length"], account["geometry"]) == ("", "cost_per_length", "shape")


def test_ids_that_clash_are_told_apart():
    layers = town([MAIN, [(200, 0), (200, 50)], [(200, 50), (200, 90)]], [(50, 10), (60, 10)], id=["1", "1#1", None])
    layers["buildings"]["id"] = ["x", "x"]
    network, notes = read(layers, set=A_METRE)
    assert network.links.ids[:5] == ("1#1", "1#2", "1#3", "1#1'", "2")
    assert network.demands.ids == ("0", "1") and "the ids repeat" in notes


def test_a_building_that_is_cut_off_is_named_with_the_gap():
    layers = town([MAIN, [(100, 3.24), (100, 80)]], [(50, 10), (110, 50)], id=["High St", "Back Lane"])
    network, notes = read(layers, set=A_METRE)
    (gap,) = network.shapes.gaps
    assert [network.nodes[node] for node in gap.nodes] == ["building 1"]
    assert "street 'Back Lane' ends 3.2 m short of street 'High St', at x 500100.0, y 5400003.2" in gap.message
    assert "--snap 3.3 would" in notes and "Back Lane" not in notes  # The result gives the whole message.
    result = gdsearch.solve(network)
    assert result.status == "infeasible" and not result.notes  # A map has no links to add, as they would advise.
    assert distances(read(layers, set=A_METRE, snap=3.3)[0]) == near([60, 160])
    layers["buildings"]["amount"] = [1, 0]
    assert not read(layers, set=A_METRE)[0].shapes.gaps


@pytest.mark.parametrize("seed", range(5))
def test_the_snap_that_is_named_is_about_the_least_that_reaches_every_building(seed):
    rng = np.random.default_rng(seed)
    first = rng.uniform(0, 120, (14, 1, 2))
    streets = list(shapely.linestrings(np.concatenate([first, first + rng.uniform(-30, 30, (14, 1, 2))], axis=1)))
    layers = town(streets, list(map(tuple, rng.uniform(0, 120, (9, 2)))), bridge=rng.random(14) < 0.2)
    network, notes = read(layers, set=A_METRE, snap=0.5)
    snap = max(map(float, re.findall(r"--snap ([\d.]+)", notes)))
    assert sum(len(gap.nodes) for gap in network.shapes.gaps) == distances(network).count(math.inf)
    assert max(distances(read(layers, set=A_METRE, snap=snap)[0])) < math.inf
    assert max(distances(read(layers, set=A_METRE, snap=snap * 0.9)[0])) == math.inf


def test_a_distant_island_and_a_long_service_line_are_named():
    network, notes = read(town([MAIN, [(900, -50), (900, 50)]], [(910, 0), (100, 450)]), set=A_METRE)
    assert "ends 700 m short" in network.shapes.gaps[0].message and re.search("--snap 7[01]0 would", notes)
    assert "feature 1: the service line of '1' is 450 m long" in notes


@pytest.mark.parametrize(
    ("change", "keywords", "words"),
    [
        ({"streets": "nowhere.gpkg"}, {}, "no such file"),
        ({"sources": layer([(0, 0)], id=["a\nb"])}, {}, "sources layer, feature 0: the source name"),
        ({}, {"snap": -1}, "--snap is '-1'"),
        ({}, {"snap": math.nan}, "--snap is 'nan'"),
        ({}, {"column": "streets.bridge=brug"}, "no attribute 'brug'"),
        ({"streets": layer([MAIN])}, {}, "--set streets.cost_per_length"),
        ({"streets": layer([MAIN, [(0, 0), (0, 9)]], fixed_cost=[1, None])}, {}, "feature 1: the street has no price"),
        ({"streets": layer([MAIN], fixed_cost=[-8])}, {}, "feature 0: fixed_cost is -8"),
        ({"streets": layer([MAIN, shapely.box(0, 0, 9, 9)])}, {"set": A_METRE}, "feature 1: the street is a polygon"),
        ({"streets": layer([MAIN, None], fixed_cost=[1, 2])}, {}, "feature 1: the street has no shape"),
        ({"streets": layer([MAIN], fixed_cost=[1], bridge=["nej"])}, {}, "'nej', which may or may not mark a bridge"),
        ({"streets": layer([MAIN, MAIN], existing_capacity=[4, 4])}, {}, "may be a copy or a second line"),
        ({"streets": layer([MAIN, [(50, 0), (90, 0)]])}, {"set": A_METRE, "protection": "shared"}, "overlap"),
        (
            {"streets": layer([MAIN, [(0, 0), (0, 9)]], fixed_cost=[1, None])},
            {"modules": [{"capacity": 9, "cost": 1}]},
            "feature 1",
        ),
        ({"sources": layer([(0, 0), None])}, {}, "feature 1: the source has no shape"),
        ({"sources": layer([(0, 0), (0, 0)], capacity=[4, 4])}, {}, "feature 1: it is the same as number 0"),
        ({"sources": layer([shapely.MultiPoint([(0, 0), (90, 0)])])}, {}, "its parts lie more than 30 m apart"),
        ({"buildings": layer([(5, 5), None])}, {"set": "buildings.amount=1"}, "feature 1: the building has no shape"),
        ({"buildings": layer([[(5, 5), (50, 5)]], amount=[1])}, {}, "it is a line"),
        ({"buildings": layer([(5, 5)] * 2, amount=[1, 2], cost_per_length=[1, 2])}, {}, "another cost_per_length"),
        ({"buildings": layer([(5, 5), (90_000, 5)], amount=[3, 3])}, {}, "feature 1: '1' lies far"),
        (
            {"streets": None, "buildings": layer([(5, 5), (50, 5), (5, 2e6)], amount=[1, 1, 1])},
            {"candidates": "all", "set": A_METRE},
            "'2' lies far from the other places",
        ),
        ({"buildings": layer([(5, 5)], heat=[3])}, {}, "--column buildings.amount"),
        ({"buildings": layer([(5, 5), (9, 9)], amount=["3", "much"])}, {}, "feature 1: amount is 'much'"),
        ({"buildings": layer([(5, 5), (9, 9)], amount=[3, None])}, {}, "feature 1: amount is empty"),
        ({"buildings": layer([(5, 5)], amount=[3], active=["no"])}, {}, "none of the buildings is active"),
        ({"buildings": layer([(90_000, 5)], amount=[3])}, {}, "far from the streets, 89 km away"),
        ({"buildings": pd.DataFrame({"amount": [3]})}, {}, "Give a GeoDataFrame"),
        ({"sources": layer([])}, {}, "no features"),
        ({"sources": None}, {}, "no sources"),
    ],
)
def test_refusals(change, keywords, words):
    with pytest.raises(gdsearch.InputError, match=re.escape(words)):
        read(hamlet() | change, **keywords)


def test_candidates_join_places_that_have_no_streets():
    places = {"buildings": layer([(300, 0), (0, 400), (310, 410)], amount=[1, 1, 1]), "sources": layer([(0, 0)])}
    network, _ = read(places, candidates="delaunay", set={"links.cost_per_length": 2})
    assert len(network.links) == 5 and distances(network, network.prices.setup_cost)[:2] == near([600, 800])
    assert len(read(places, candidates="all", set=A_METRE, directed=True)[0].links) == 12
    places["buildings"] = layer([(100 * x, 100 * y) for x in (1, 2, 3, 4) for y in (1, 2, 3)], amount=[1] * 12)
    network, _ = read(places, candidates="radial", set=A_METRE)
    assert np.count_nonzero(network.links.target == network.sites.node[0]) == 12


def test_a_building_has_a_feature_for_each_scenario_and_may_be_left_out(tmp_path):
    layers = town([MAIN], [])
    places = [(50, 10), (50, 10), (190, 10)]
    columns = {"amount": [1, 5, 2], "scenario": ["summer", "winter", None], "revenue": [900, 900, 30]}
    layers["buildings"] = layer(places, id=["near", "near", "far"], **columns)
    network, _ = read(layers, set=A_METRE)
    assert network.shapes.is_service.sum() == 2 and network.scenarios.ids == ("summer", "winter")
    result = gdsearch.solve(network, method="mip")
    assert result.objective == near(60 + 30)
    gdsearch.write(result, tmp_path)
    written = gpd.read_file(tmp_path / "design.gpkg", layer="buildings")
    assert written[["id", "amount", "served"]].to_numpy().tolist() == [["near", 5, "yes"], ["far", 2, "no"]]

    layers["buildings"] = layer(places[::-1], id=["near", "near", "far"], **columns)
    with pytest.raises(gdsearch.InputError, match="feature 1: the building 'near' has another place"):
        read(layers, set=A_METRE)
