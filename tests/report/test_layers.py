"""A design as map layers, read back with GDAL, and a map's graph as tables."""

import json
import shutil

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from towns import ORIGIN, SCALE, hamlet, layer, read

import gdsearch
from gdsearch.formats.tables.writer import write_tables

COST = 2 * 760 + 50 + 0.01 * (3 * 530 + 4 * 540)
BENT = [(300, 0), (300, 100), (300.001, 150), (300, 250)]


@pytest.fixture(scope="module")
def solved():
    layers = hamlet()
    layers["streets"].loc[1, "geometry"] = layer([BENT]).geometry[0]
    layers["sources"] = layer([(0, -10), (600, 10)], id=["plant", "dear"], fixed_cost=[50, 9000])
    layers["streets"] = layers["streets"].to_crs(3857)
    network, _ = read(layers, set="streets.unit_cost_per_length=0.01")
    return layers, gdsearch.solve(network, method="mip")


def test_the_geopackage_lies_over_the_input_and_adds_up(solved, tmp_path):
    layers, result = solved
    gdsearch.write(result, out := tmp_path / "plan #2!")
    copy = shutil.copy(out / "design.gpkg", tmp_path)  # GeoPandas could not open a path with such characters.
    links, buildings, sources = (gpd.read_file(copy, layer=name) for name in ("links", "buildings", "sources"))
    assert links.crs == buildings.crs == layers["streets"].crs
    along = links[links.service_line == "no"]
    assert layers["streets"].union_all().buffer(0.03).contains(along.union_all())
    assert along.groupby("feature")["length"].sum().to_dict() == pytest.approx(
        {"High St": 500, "Åsgatan": 200}, abs=0.01
    )
    assert sorted(links["load"]) == [3, 3, 4, 4, 7, 7] and links["capacity"].isna().all()
    assert (
        links["cost"].sum() + sources["cost"].sum() == pytest.approx(result.objective) == pytest.approx(COST, abs=0.1)
    )
    assert buildings["route_length"].tolist() == pytest.approx([530, 540], abs=0.01)
    assert buildings["served_by"].tolist() == ["plant", "plant"] and sources["open"].tolist() == ["yes", "no"]
    assert buildings.to_crs(25832).distance(layers["buildings"].centroid).max() < 0.01

    features = json.loads((out / "design.geojson").read_text(encoding="utf-8"))["features"]
    side = next(f for f in features if f["properties"].get("feature") == "Åsgatan")
    expected = shapely.get_coordinates(layer([BENT]).to_crs(4326).geometry)[:3]
    assert side["geometry"]["coordinates"][:3] == pytest.approx(expected, abs=1e-8)
    assert [f["properties"]["kind"] for f in features] == ["link"] * 6 + ["building"] * 2 + ["source"] * 2


def test_a_map_with_no_coordinate_system_gets_a_geopackage_with_none(tmp_path):
    network, _ = read(
        {name: frame.set_crs(None, allow_override=True) for name, frame in hamlet().items()}, crs="metres"
    )
    gdsearch.write(gdsearch.solve(network, method="mip"), tmp_path)
    sources = gpd.read_file(tmp_path / "design.gpkg", layer="sources")
    assert sources.crs is None and not (tmp_path / "design.geojson").exists()
    assert sources.geometry[0].coords[0] == pytest.approx((ORIGIN[0], ORIGIN[1] - 10 * SCALE), abs=1e-3)


def test_the_graph_can_be_converted_edited_and_solved_again(solved, tmp_path):
    tables, before = tmp_path / "tables", solved[1].problem
    write_tables(before, tables, verify=True)
    again, notes = read(tables)
    assert again.shapes.points == pytest.approx(before.shapes.points, abs=1e-8) and not notes
    assert again.shapes.length == pytest.approx(before.shapes.length) and again.shapes.feature == before.shapes.feature
    assert again.prices.setup_cost == pytest.approx(before.prices.setup_cost)

    links = pd.read_csv(tables / "links.csv", dtype=str).set_index("id")
    links.loc["short cut", ["source", "target", "capacity"]] = ["building a", "building b", "unlimited"]
    links.loc["short cut", [heading for heading in links if heading.startswith("fixed_cost")]] = "1"
    links.loc["short cut", [heading for heading in links if heading.startswith("unit_cost")]] = "0"
    links.loc["High St#1", "geometry"] = "LINESTRING (0 0, 0.001 0)"
    links.to_csv(tables / "links.csv")
    edited, notes = read(tables)
    assert "line 2: the geometry is no LINESTRING between the link's ends" in notes
    gdsearch.write(gdsearch.solve(edited, method="mip"), tmp_path / "out")
    built = gpd.read_file(tmp_path / "out" / "design.gpkg", layer="links").set_index("id").to_crs(25832)
    assert built.length[["short cut", "High St#1"]].tolist() == pytest.approx([247.5, 299.9], abs=0.1)
