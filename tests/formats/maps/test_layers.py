"""Formats, coordinate systems, and which layer is which."""

import gzip
import json
import random
import re
import runpy
import shutil
import socketserver
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely
from helpers import VALLEY
from towns import A_METRE, ORIGIN, SCALE, UTM, distances, hamlet, layer, read, saved, town

import gdsearch

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Plan</name>{}</Document></kml>"""


def is_hamlet(network):
    costs = distances(network, network.prices.setup_cost)
    return costs == pytest.approx([1060, 1080], rel=2e-4) and network.demands.amount.tolist() == [3, 4]


def moved(layers, crs):
    return {name: frame.to_crs(crs) for name, frame in layers.items()}


def without_crs(frame):
    return frame.set_crs(None, allow_override=True)


def kml_of(layers, extra=""):
    """As Google Earth saves it."""

    def placemark(row):
        points = " ".join(f"{x},{y},0" for x, y in shapely.get_coordinates(row.geometry))
        shape = f"<coordinates>\n{points}\n</coordinates>"
        if row.geometry.geom_type == "Polygon":
            shape = f"<outerBoundaryIs><LinearRing>{shape}</LinearRing></outerBoundaryIs>"
        data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in row.drop(["id", "geometry"]).items())
        shape = f"<{row.geometry.geom_type}>{shape}</{row.geometry.geom_type}>"
        return f"<Placemark><name>{row['id']}</name><ExtendedData>{data}</ExtendedData>{shape}</Placemark>"

    folders = [
        f"<Folder><name>{name.title()}</name>{''.join(placemark(row) for _, row in frame.iterrows())}</Folder>"
        for name, frame in moved(layers, 4326).items()
    ]
    return KML.format(extra + "".join(folders))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "kml"])
@pytest.mark.parametrize("zipped", [False, True])
def test_each_format_gives_the_same_network(tmp_path, suffix, zipped):
    source = saved(hamlet(), tmp_path / "town", suffix).rename(tmp_path / "a town! #1")
    if zipped:
        source = shutil.make_archive(tmp_path / "town", "zip", tmp_path, source.name)
    network, _ = read(source)
    assert is_hamlet(network) and "Åsgatan" in network.shapes.feature and network.sites.ids == ("plant",)


def test_an_attribute_with_two_values_is_refused(tmp_path):
    once = '<Data name="amount"><value>3</value></Data>'
    (tmp_path / "plan.kml").write_text(kml_of(hamlet()).replace(once, once + once.replace("3", "9")), encoding="utf-8")
    file = saved(hamlet(), tmp_path / "town", "geojson") / "buildings.geojson"
    file.write_text(re.sub('"amount": ?3', '"amount": 3, "amount": 9', file.read_text()))
    for source in (tmp_path / "plan.kml", file.parent):
        with pytest.raises(gdsearch.InputError, match="'amount' is given twice, as '3' and as '9'"):
            read(source)


def test_one_file_may_hold_all_layers_and_the_price_list(tmp_path):
    for name, frame in zip(("Roads", "consumers", "source"), hamlet().values(), strict=True):
        frame.to_file(tmp_path / "town.gpkg", layer=name)
    pyogrio.write_dataframe(pd.DataFrame({"capacity": [9], "cost_per_length": [3]}), tmp_path / "town.gpkg", "modules")
    layer([(1, 1)]).to_file(tmp_path / "town.gpkg", layer="trees")
    network, notes = read(tmp_path / "town.gpkg")
    assert is_hamlet(network) and network.prices.modules.cost.sum() == pytest.approx(3 * 910)
    assert "not reading 'town.gpkg:trees'" in notes and not read(tmp_path, ignore="trees")[1]
    with pytest.raises(gdsearch.InputError, match="Did you mean 'trees'"):
        read(tmp_path, ignore="tres")
    (tmp_path / "town.kml").write_text(kml_of(hamlet()), encoding="utf-8")
    assert is_hamlet(read(tmp_path / "town.kml")[0])


def test_a_price_list_is_read_from_the_folder_or_the_archive(tmp_path):
    folder = saved(hamlet(), tmp_path / "town", "shp")
    (folder / "modules.csv").write_text("name;capacity;cost_per_length (EUR/km)\nDN20;9;1500,0\n")
    for source in (folder, shutil.make_archive(tmp_path / "town", "zip", folder)):
        assert read(source)[0].prices.modules.cost.sum() == pytest.approx(1.5 * 910)
    (folder / "modules.csv").unlink()
    pd.DataFrame({"capacity": [9], "cost_per_length": [4]}).to_excel(folder / "modules.xlsx", index=False)
    assert read(folder)[0].prices.modules.cost.sum() == pytest.approx(4 * 910)
    others = {"buildings": "buildings.shp", "sources": "sources.shp"}
    with pytest.raises(gdsearch.InputError, match=r"--table modules=modules\.xlsx.*--ignore modules"):
        read(folder / "streets.shp", table=others)
    assert is_hamlet(read(folder / "streets.shp", table=others, ignore="modules")[0])


def test_a_kmz_file_may_keep_each_layer_apart(tmp_path):
    with zipfile.ZipFile(tmp_path / "town.kmz", "w") as archive:
        for name, frame in hamlet().items():
            archive.writestr(f"layers/{name}.kml", kml_of({name: frame}))
        archive.writestr(
            "doc.kml", KML.format("<NetworkLink><Link><href>layers/streets.kml</href></Link></NetworkLink>")
        )
    network, notes = read(tmp_path / "town.kmz")
    assert is_hamlet(network) and not notes


def test_edits_that_an_open_gis_has_not_yet_merged_into_the_file_are_read(tmp_path):
    saved(hamlet(), tmp_path)
    with closing(sqlite3.connect(tmp_path / "buildings.gpkg", isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode=WAL")
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type='trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')  # They call functions that only GDAL has.
        database.execute("UPDATE buildings SET amount = 8")
        assert read(tmp_path)[0].demands.amount.tolist() == [8, 8]


def test_layers_are_found_by_their_lines_by_a_word_or_by_a_flag(tmp_path):
    saved(dict(zip(("strassen", "town_buildings", "werk"), hamlet().values(), strict=True)), tmp_path, "geojson")
    with pytest.raises(gdsearch.InputError, match=r"no layer called sources.*'werk\.geojson'.*--table sources="):
        read(tmp_path)
    network, notes = read(tmp_path, table="sources=werk.geojson")
    assert is_hamlet(network) and "'strassen.geojson' is taken as the streets" in notes
    named = {"buildings": "town_buildings.geojson", "sources": tmp_path / "werk.geojson"}
    assert is_hamlet(read(tmp_path / "strassen.geojson", table=named)[0])
    saved({"roads": hamlet()["streets"], "pipes": hamlet()["streets"]}, tmp_path)
    with pytest.raises(gdsearch.InputError, match="could be the streets"):
        read(tmp_path)


def test_buildings_may_be_a_table_with_coordinates(tmp_path):
    layers = hamlet()
    points = shapely.get_coordinates(layers.pop("buildings").centroid.to_crs(4326))
    rows = [
        f"{lat:.8f};{lon:.8f};{amount},0".replace(".", ",") for (lon, lat), amount in zip(points, (3, 4), strict=True)
    ]
    (saved(layers, tmp_path) / "buildings.csv").write_text("\n".join(["Latitude;Longitude;amount (kW)", *rows]))
    network, notes = read(tmp_path)
    assert is_hamlet(network) and not notes
    rows = ["name;lat;lon;amount", ";;;kW", *(f"house;{row}" for row in rows), "Total;;;7,0"]
    (tmp_path / "buildings.csv").write_text("\n".join(rows))
    network, notes = read(tmp_path)
    assert is_hamlet(network) and network.units.amount == "kW" and "line 5: ignoring the totals" in notes


def test_geojson_may_have_quoted_coordinates_and_lists_beside_single_values(tmp_path):
    file = saved(hamlet(), tmp_path, "geojson") / "streets.geojson"
    document = json.loads(file.read_text(encoding="utf-8"), parse_float=str)
    for feature, risks in zip(document["features"], (["flood", "fire"], "flood"), strict=True):
        feature["properties"]["risks"] = risks
    file.write_text(json.dumps(document))
    network, _ = read(tmp_path)
    assert is_hamlet(network) and sorted(risk.id for risk in network.risks) == ["fire", "flood"]


def test_a_table_of_points_may_state_the_unit_of_its_coordinates(tmp_path):
    (folder := tmp_path / "plan").mkdir()
    (folder / "buildings.csv").write_text("x (km),y (km),amount\n3,4,1\n")
    (folder / "sources.csv").write_text("x (m),y (m)\n0,0\n")
    for source in (folder, shutil.make_archive(tmp_path / "plan", "zip", folder)):
        assert distances(read(source, candidates="all", set=A_METRE)[0]) == pytest.approx([5000])


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "json", "kml"])
def test_any_file_may_be_gzipped(tmp_path, suffix):
    saved(hamlet(), tmp_path, suffix)
    (tmp_path / "modules.csv").write_text("capacity,cost_per_length\n9,3\n")
    for file in list(tmp_path.iterdir()):
        file.with_name(file.name + ".gz").write_bytes(gzip.compress(file.read_bytes()))
        file.unlink()
    network, _ = read(tmp_path)
    assert is_hamlet(network) and network.prices.modules.cost.sum() == pytest.approx(3 * 910, rel=1e-4)


@pytest.mark.parametrize("name", ["buildings_east", "consumers", "annex"])
def test_a_second_layer_of_buildings_is_not_passed_over(tmp_path, name):
    saved(hamlet() | {name: layer([(9, 9)], amount=[1]), "street_lights": layer([(1, 1)])}, tmp_path, "geojson")
    with pytest.raises(gdsearch.InputError, match=f"'{name}.geojson' could be the buildings"):
        read(tmp_path)
    assert is_hamlet(read(tmp_path, table="buildings=buildings.geojson")[0])


def test_kml_keeps_headings_and_numbers_as_typed_and_joins_subfolders(tmp_path):
    text = kml_of(hamlet()).replace('"cost_per_length"><value>2', '"cost_per_length (EUR/km)"><value>2000')
    text = text.replace('<Data name="amount"><value>3</value></Data>', '<SimpleData name="amount">3,0</SimpleData>')
    text = text.replace("Buildings</name>", "Houses</name><Folder><name>West</name>")
    text = text.replace("<Placemark><name>b<", "</Folder><Placemark><name>b<")
    (tmp_path / "town.kml").write_text(text, encoding="utf-8")
    assert is_hamlet(read(tmp_path / "town.kml", table="buildings=Houses")[0])
    (tmp_path / "town.kml").write_text(text.replace("<coordinates>", "<coordinates>east,", 1), encoding="utf-8")
    with pytest.raises(gdsearch.InputError, match="the coordinates cannot be read"):
        read(tmp_path / "town.kml", table="buildings=Houses")


@pytest.mark.parametrize(
    ("members", "geometry", "words"),
    [
        ({"numberMatched": 9}, {}, "held features back: the file has 2, and says numberMatched: 9"),
        ({"exceededTransferLimit": True}, {}, "held features back"),
        ({}, {"crs": {"properties": {"name": "EPSG:3857"}}}, "several coordinate systems"),
        ({}, {"coordinates": [[0, 0], ["a", 1]]}, "feature 0: its geometry is not valid"),
        ({}, {"type": "MultiLineString", "coordinates": [[[0, 0], [1, 1]], [[0, 0], ["a", 1]]]}, "is not valid"),
    ],
)
def test_geojson_that_is_not_whole_is_refused(tmp_path, members, geometry, words):
    file = saved(hamlet(), tmp_path, "geojson") / "streets.geojson"
    document = json.loads(file.read_text(encoding="utf-8")) | members
    document["features"][0]["geometry"] |= geometry
    file.write_text(json.dumps(document))
    with pytest.raises(gdsearch.InputError, match=words):
        read(tmp_path)


@pytest.mark.parametrize(
    ("role", "heading", "flag"),
    [
        ("streets", "unit_cost_eur", "streets.unit_cost=unit_cost_"),
        ("sources", "capacity (MW)", "sources.capacity=capacity ("),
    ],
)
def test_a_heading_whose_cut_leaves_two_meanings_is_refused_with_a_flag_that_reads_it(tmp_path, role, heading, flag):
    layers = hamlet()
    layers["buildings"] = layers["buildings"].rename(columns={"amount": "amount (kW)"})
    layers[role][heading] = 9
    with pytest.raises(gdsearch.InputError, match=f"is cut short.*{re.escape(flag)}"):
        read(saved(layers, tmp_path, "shp"))
    network, _ = read(tmp_path, column=flag)
    assert is_hamlet(network) and max(network.links.unit_cost if role == "streets" else network.sites.capacity) <= 9


def test_the_village_is_what_its_script_makes(tmp_path):
    village = VALLEY.with_name("village")
    runpy.run_path(village / "make.py")["main"](tmp_path)
    made, kept = (read(folder)[0] for folder in (tmp_path, village))
    assert made.demands.ids == kept.demands.ids and len(kept.demands) == 280 and not kept.shapes.gaps
    assert made.prices.modules.cost.sum() == pytest.approx(kept.prices.modules.cost.sum())


def test_a_folder_of_tables_may_hold_a_map_as_well(tmp_path):
    shutil.copytree(VALLEY, tmp_path, dirs_exist_ok=True)
    (tmp_path / "links.csv").rename(tmp_path / "routes.csv")
    assert read(saved(hamlet(), tmp_path))[0].links.ids == gdsearch.read(VALLEY).links.ids


@pytest.mark.parametrize("crs", [4326, 3857, 25833, "+proj=tmerc +lon_0=9 +datum=WGS84 +units=us-ft"])
def test_lengths_are_metres_on_the_ground(crs):
    assert is_hamlet(read(moved(hamlet(), crs))[0])
    assert is_hamlet(read(hamlet() | {"buildings": hamlet()["buildings"].to_crs(crs)})[0])


@pytest.mark.parametrize(
    ("crs", "corner"),
    [
        (31467, (3_500_070, 5_401_700)),  # PROJ has several shifts for this datum, and one's area ends here.
        (27572, (600_000, 2_300_000)),  # Its datum counts grads from Paris.
        ("+proj=tmerc +lon_0=9 +ellps=bessel +towgs84=598,74,418", (0, 5_400_000)),
    ],
)
def test_a_town_on_an_old_datum_stays_whole_and_in_its_place(crs, corner):
    def redrawn(frame):
        geometry = frame.geometry.transform(lambda points: (points - ORIGIN) / SCALE + corner)
        return frame.set_geometry(geometry).set_crs(crs, allow_override=True)

    layers = {name: redrawn(frame) for name, frame in hamlet().items()}
    network, _ = read(layers, snap=0)
    place = shapely.get_coordinates(layers["sources"].to_crs(4326).geometry)
    assert is_hamlet(network) and network.coordinates[network.sites.node] == pytest.approx(place, abs=1e-7)


def test_heights_are_dropped(tmp_path):
    layers = {name: frame.set_geometry(frame.force_3d(300)) for name, frame in hamlet().items()}
    assert is_hamlet(read(layers)[0]) and is_hamlet(read(saved(layers, tmp_path, "geojson"))[0])


def test_a_side_street_meets_a_long_straight_line_of_any_projection():
    def in_degrees(shapes, **columns):
        return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)

    streets = in_degrees(shapely.linestrings([[(9, 60), (9.4, 60)], [(9.2, 60), (9.2, 59.99)]]))
    ends = {
        "buildings": in_degrees([shapely.Point(9.2, 59.99)], amount=[1]),
        "sources": in_degrees([shapely.Point(9, 60)]),
    }
    network, _ = read({"streets": streets, **ends}, set=A_METRE)
    assert distances(network) == pytest.approx([11_160 + 1114], abs=2)


def test_a_town_across_the_date_line():
    there = {name: frame.translate(-ORIGIN[0] - 400, -ORIGIN[1]) for name, frame in hamlet().items()}
    crs = "+proj=tmerc +lon_0=180 +lat_0=-17 +k=0.9996 +datum=WGS84"
    layers = {
        name: frame.set_geometry(there[name]).set_crs(crs, allow_override=True) for name, frame in hamlet().items()
    }
    assert is_hamlet(read(moved(layers, 4326))[0])


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_missing_coordinate_system_is_named_and_can_be_given(tmp_path, suffix):
    bare = saved({name: without_crs(frame) for name, frame in moved(hamlet(), 3857).items()}, tmp_path / "all", suffix)
    with pytest.raises(gdsearch.InputError, match=r"no coordinate system.*--crs EPSG:25832.*--crs metres"):
        read(bare)
    in_metres, in_feet = (read(bare, crs=unit)[0] for unit in ("metres", "feet"))
    assert not in_metres.geographic and distances(in_metres)[0] > 1.5 * 530
    assert in_feet.shapes.length == pytest.approx(0.3048 * in_metres.shapes.length, abs=0.01)
    assert in_feet.coordinates == pytest.approx(in_metres.coordinates)
    network, notes = read(bare, crs="EPSG:3857")
    assert is_hamlet(network) and not notes
    network, notes = read(saved(hamlet() | {"sources": without_crs(hamlet()["sources"])}, tmp_path / "one", suffix))
    assert is_hamlet(network) and "is read in ETRS89 / UTM zone 32N" in notes


def test_degrees_and_metres_are_not_taken_for_each_other(tmp_path):
    network, notes = read({name: without_crs(frame) for name, frame in moved(hamlet(), 4326).items()})
    assert is_hamlet(network) and "is read in WGS 84" in notes
    mislabelled = {name: frame.set_crs(4326, allow_override=True) for name, frame in hamlet().items()}
    assert is_hamlet(read(mislabelled, crs=UTM)[0])
    with pytest.raises(gdsearch.InputError, match="does not fit its numbers"):
        read(mislabelled)
    with pytest.raises(gdsearch.InputError, match=r"sources layer: it states no coordinate system.*--crs"):
        read(moved(hamlet(), 4326) | {"sources": without_crs(hamlet()["sources"])})
    with pytest.raises(gdsearch.InputError, match="no known coordinate system"):
        read(mislabelled, crs="EPSG:1")

    plan = town([[(0, 0), (80, 0)]], [(50, 10)])
    plan = {
        name: without_crs(frame.set_geometry(frame.geometry.transform(lambda points: (points - ORIGIN).round())))
        for name, frame in plan.items()
    }
    for source in (plan, saved(plan, tmp_path, "geojson")):
        with pytest.raises(gdsearch.InputError, match=r"--crs EPSG:4326.*--crs metres"):
            read(source, set=A_METRE)
        assert distances(read(source, set=A_METRE, crs="metres")[0]) == pytest.approx([60])


def test_swapped_axes_are_refused():
    layers = moved(hamlet(), 4326)
    layers["sources"].geometry = layers["sources"].geometry.transform(lambda points: points[:, ::-1])
    with pytest.raises(
        gdsearch.InputError, match=r"sources layer, feature 0: 'plant' lies far from the streets.*swapped"
    ):
        read(layers)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "dbf", "geojson", "kml", "zip"])
def test_a_damaged_file_gives_a_network_or_one_message(tmp_path, suffix):
    folder = saved(hamlet(), tmp_path / "town", suffix if suffix in ("gpkg", "geojson", "kml") else "shp")
    source, file = folder, folder / f"streets.{suffix}"
    if suffix == "zip":
        source = file = tmp_path / shutil.make_archive(tmp_path / "town", "zip", folder)
    content, rng, refused = file.read_bytes(), random.Random(0), 0
    for _ in range(6):
        at = rng.randrange(len(content))
        file.write_bytes(content[:at] + rng.choice([b"", rng.randbytes(3) + content[at + 3 :]]))
        try:
            read(source, set=A_METRE)
        except gdsearch.InputError as error:
            assert str(tmp_path) in str(error) and "\n" not in str(error)
            refused += 1
    assert refused


@pytest.fixture
def server():
    """A server on loopback, with its URL and a list of the connections that it gets."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            self.server.visits.append(self.request.recv(200))
            self.request.sendall(b"HTTP/1.0 404 Not Found\r\n\r\n")

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as listening:
        listening.visits, listening.url = [], f"http://127.0.0.1:{listening.server_address[1]}"
        threading.Thread(target=listening.serve_forever, args=(0.01,), daemon=True).start()
        yield listening
        listening.shutdown()


def test_no_name_in_a_flag_or_a_file_opens_a_connection(tmp_path, server):
    url, folder = f"{server.url}/streets.geojson", saved(hamlet(), tmp_path / "town", "geojson")
    for name in (url, f"/vsicurl/{url}", f"/vsizip//vsicurl/{server.url}/town.zip", f"GeoJSON:{url}"):
        for source, keywords in ((name, {}), (folder, {"table": {"streets": name}})):
            with pytest.raises(gdsearch.InputError, match="no such file"):
                read(source, **keywords)

    vrt = f'<OGRVRTDataSource><OGRVRTLayer name="streets"><SrcDataSource>/vsicurl/{url}</SrcDataSource></OGRVRTLayer>'
    for suffix in ("vrt", "gpkg", "shp", "geojson", "json", "kml"):
        for own in (suffix, "shx", "dbf"):
            (tmp_path / f"roads.{own}").write_text(vrt + "</OGRVRTDataSource>")
        with pytest.raises(gdsearch.InputError, match=re.escape(f"roads.{suffix}")):
            read(folder, table={"streets": tmp_path / f"roads.{suffix}"})

    streets = json.loads((folder / "streets.geojson").read_text(encoding="utf-8"))
    for crs in ({"type": "link", "properties": {"href": url}}, {"type": "name", "properties": {"name": url}}):
        features = [{**own, "geometry": own["geometry"] | {"crs": crs}} for own in streets["features"]]
        for key in ("crs", "CRS", r"\u0063rs", r"crs\u0000"):
            text = json.dumps(streets | {"crs": crs, "features": features})
            (folder / "streets.geojson").write_text(text.replace('"crs"', f'"{key}"'))
            assert is_hamlet(read(folder)[0])
    # Other drivers know their files by words such as these, and would follow the links in them.
    about = {"gdal_streamed_alg": vrt}
    features = [own | {"coordRefSys": url, "properties": own["properties"] | about} for own in streets["features"]]
    (folder / "streets.geojson").write_text(json.dumps(streets | {"features": features}))
    assert is_hamlet(read(folder)[0])

    link = f"<NetworkLink><name>More</name><Link><href>{url}</href></Link></NetworkLink><styleUrl>{url}#a</styleUrl>"
    text = kml_of(hamlet(), link).replace("<ExtendedData>", f"<styleUrl>{url}#a</styleUrl><ExtendedData>")
    (tmp_path / "town.kml").write_text(text, encoding="utf-8")
    network, notes = read(tmp_path / "town.kml")
    assert is_hamlet(network) and "not reading 'town.kml:More'" in notes
    (tmp_path / "town.kml").write_text(text.replace("Buildings</name>", f"Buildings</name>{link}"), encoding="utf-8")
    with pytest.raises(gdsearch.InputError, match="network links are not followed"):
        read(tmp_path / "town.kml")
    assert not server.visits


def test_no_grid_is_downloaded_even_if_proj_may(server):
    crs = f"+proj=utm +zone=32 +ellps=GRS80 +nadgrids={server.url}/grid.tif"
    pyproj.network.set_network_enabled(True)
    try:
        with pytest.raises(gdsearch.InputError, match="no place on Earth"):
            read({name: without_crs(frame) for name, frame in hamlet().items()}, crs=crs)
        assert not server.visits and pyproj.network.is_network_enabled()
    finally:
        pyproj.network.set_network_enabled(None)


def test_the_map_libraries_are_imported_only_for_a_map():
    code = f"import gdsearch, sys; gdsearch.read({str(VALLEY)!r}); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "gdsearch.formats.maps.reading" in modules
    assert {"pyogrio", "shapely", "pyproj", "networkx"}.isdisjoint(modules)


@pytest.mark.parametrize(("name", "load"), [("district", "ts_0"), ("aggregation", "P_heat_max")])
def test_public_maps_give_the_graphs_that_were_made_of_them(shared_data, name, load):
    prices = {"streets.cost_per_length": 567.335, "streets.unit_cost_per_length": 0.018377}
    network, _ = read(shared_data / "maps" / name, column=f"buildings.amount={load}", set=prices)
    tables, _ = read(shared_data / "streets" / name)
    # Those were measured on the projection, which is 0.04% short.
    assert sorted(network.prices.setup_cost * 0.9996) == pytest.approx(
        sorted(tables.prices.setup_cost), rel=1e-4, abs=6
    )
    assert len(network.nodes) == len(tables.nodes)
