"""Catalogues in the columns of their trades: what follows from them, how they may be typed, and what is refused."""

import math

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import contents
from tables import beside, noted, saved

import gdsearch
from gdsearch.formats.stored.artifacts import load_network, save_network
from gdsearch.formats.tables.writer import write_tables

LINKS = "source,target,length\nA,B,100\nB,C,200"
TABLES = {
    "heat": {
        "modules": "name,diameter,roughness,cost_per_length\nDN50,54.5,0.1,180",
        "demands": "source,target,amount,max_drop\nA,C,100,2",
    },
    "water": {
        "modules": "name,diameter,roughness,cost_per_length\nPE,101.6,130,40",
        "demands": "target,amount,min_pressure\nC,10,7",
        "sites": "id,node,head\ntank,A,120\nspring,B,115",
        "nodes": "id,elevation\nA,118\nB,\nC,100",
    },
    "power": {
        "modules": "name,current,resistance,reactance,cost_per_length\nAl,142,0.642,0.083,28",
        "demands": "source,target,amount,max_drop\nA,C,20,5\nA,B,10,3",
    },
}
SETTINGS = {
    "heat": {"medium.flow_temperature": 80, "medium.return_temperature": 50},
    "water": {},
    "power": {"medium.voltage": 400},
}


def read(folder, medium, flags=None, **tables):
    folder.mkdir(exist_ok=True)
    saved(folder, **{"links": LINKS} | TABLES[medium] | tables)
    return noted(folder, **{"medium": medium, "set": SETTINGS[medium]} | (flags or {}))[0]


def test_a_full_heat_pipe_has_the_gradient_by_colebrook(tmp_path):
    network = read(tmp_path, "heat")
    density, viscosity, bore = 980.55, 4.33e-4, 0.0545  # At 65 °C, by IAPWS.
    velocity = network.prices.modules.capacity[0] / (4.187 * 30 * density * math.pi / 4 * bore**2)
    friction = 0.02
    for _ in range(20):
        friction = (
            2 * math.log10(0.1 / 54.5 / 3.7 + 2.51 * viscosity / (density * velocity * bore * friction**0.5))
        ) ** -2
    assert friction / bore * density * velocity**2 / 2 == pytest.approx(250, rel=0.004)
    assert (network.prices.modules.drop_per_length[0], network.limits.drop_exponent) == (0.005, 1.8)
    assert network.variant.radial and network.prices.max_modules.tolist() == [1, 1]


def test_heads_and_elevations_become_limits_on_the_drop(tmp_path):
    network = read(tmp_path, "water")
    modules = network.prices.modules
    assert modules.capacity[0] == pytest.approx(16.2146, rel=1e-5)
    velocity = 0.849 * 130 * (0.1016 / 4) ** 0.63 * modules.drop_per_length[0] ** 0.54  # The law in its first form.
    assert velocity == pytest.approx(2, rel=1e-3)
    assert (network.sites.drop.tolist(), network.demands.max_drop.tolist()) == ([0, 5], [13])
    assert network.limits.max_drop.tolist() == [2, math.inf, 20]


def test_level_ground_needs_no_nodes_and_a_named_source_is_its_site(tmp_path):
    tables = {"nodes": None, "sites": "node,head\nA,30", "demands": "source,target,amount,min_pressure\nA,C,10,7"}
    network = read(tmp_path, "water", {"set": "nodes.elevation=2"}, **tables)
    assert (network.limits.max_drop.tolist(), network.demands.max_drop.tolist()) == ([28] * 3, [21])
    assert network.tables["demands"].source.tolist() == [""]


def test_a_cable_is_rated_at_the_lowest_voltage_allowed(tmp_path):
    modules = read(tmp_path, "power").prices.modules
    assert (modules.capacity[0], modules.drop_per_length[0]) == pytest.approx((88.788, 0.039095), rel=1e-4)


@pytest.mark.parametrize(
    ("medium", "tables"),
    [
        ("heat", {"modules": "Size;Inner diameter (cm);Roughness [mm];EUR/m\nDN50;5,45;0,1;180"}),
        ("heat", {"modules": "name,diameter_m,roughness,cost_per_length\nDN50,0.0545,0.1 mm,180"}),
        ("heat", {"demands": "source,target,amount (kW),max_drop (kPa)\nA,C,100,200"}),
        ("heat", {"links": "source,target,LENGTH (M)\nA,B,100\nB,C,200"}),
        ("water", {"modules": "name,diameter,roughness (C),cost_per_length\nPE,4 in,130,40"}),
        ("water", {"modules": "name,diameter_mm,roughness,cost (EUR/km)\nPE,101.6,130,40000"}),
        ("water", {"demands": "target,amount (LPS),min_pressure (mWC)\nC,10,7"}),
        ("power", {"modules": "name,max_i_ka,r_ohm_per_km,x_ohm_per_km,cost_per_length\nAl,0.142,0.642,0.083,28"}),
        (
            "power",
            {"modules": "name,current (A),resistance (Ω/m),reactance (mΩ/m),cost_per_length\nAl,142,0.000642,0.083,28"},
        ),
        ("power", {"demands": "source,target,amount,max_drop\nA,C,20,5%\nA,B,10,3 %"}),
    ],
)
def test_other_spellings_give_the_same_network(medium, tables, tmp_path):
    assert contents(read(tmp_path / "typed", medium, **tables)) == contents(read(tmp_path / "plain", medium))


def test_a_cell_that_a_workbook_shows_as_a_percentage_is_one(tmp_path):
    book = openpyxl.Workbook()
    for name, text in ({"links": LINKS} | TABLES["power"]).items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    for cell, share in (("D2", 0.05), ("D3", 0.03)):
        book["demands"][cell] = share
        book["demands"][cell].number_format = "0.0%"
    book.save(tmp_path / "estate.xlsx")
    network, _ = noted(tmp_path / "estate.xlsx", medium="power", set=SETTINGS["power"])
    assert contents(network) == contents(read(tmp_path / "plain", "power"))


def test_amounts_and_lengths_stay_in_their_own_units(tmp_path):
    plain = read(tmp_path / "plain", "heat").prices.modules
    links, demands = "source,target,length (km)\nA,B,0.1\nB,C,0.2", "source,target,amount (MW)\nA,C,0.1"
    own = read(tmp_path / "own", "heat", links=links, demands=demands).prices.modules
    assert (own.capacity[0], own.drop_per_length[0]) == pytest.approx((plain.capacity[0] / 1000, 5))


def test_distances_on_earth_are_in_metres(tmp_path):
    network = read(tmp_path, "heat", links="source,target\nA,C", nodes="id,lon,lat\nA,0,0\nC,0,0.001")
    assert (network.links.length[0], network.prices.modules.cost[0]) == pytest.approx(
        (111.195, 180 * 111.195), rel=1e-5
    )


@pytest.mark.parametrize("medium", TABLES)
def test_a_medium_outlasts_convert_replace_and_storing(medium, tmp_path):
    links = LINKS.replace("length", "length (km)")
    for role, size in {"current": 200, "resistance": 0.3, "reactance": 0.1}.items() if medium == "power" else ():
        links = beside(links, role, f"{size}|")
    if medium != "power":
        links = beside(beside(links, "diameter", "80|"), "roughness", "110|" if medium == "water" else "|")
    demands = TABLES[medium]["demands"].replace("amount", "amount (m3/h)" if medium == "water" else "amount (W)")
    network = read(tmp_path / "stated", medium, links=links, demands=demands)
    assert network.links.existing_capacity[0] > 0 and network.prices.max_modules.tolist() == [0, 1]
    write_tables(network, tmp_path / "again", verify=True)
    save_network(tmp_path / "network.npz", network)
    for again in (
        noted(tmp_path / "again", medium=medium, set=SETTINGS[medium])[0],
        network.replace(demands=network.tables["demands"]),
        load_network(tmp_path / "network.npz"),
    ):
        assert contents(again) == contents(network)
        assert (repr(again.limits), vars(again.medium)) == (repr(network.limits), vars(network.medium))


def test_layers_have_the_same_columns():
    geopandas = pytest.importorskip("geopandas")
    shapes = {"streets": ["LINESTRING (0 0, 100 0)", "LINESTRING (100 0, 200 0)"], "buildings": ["POINT (200 10)"]}
    shapes["sources"] = ["POINT (0 10)"]
    columns = {
        "streets": {"diameter": [80, None], "roughness": [110, None]},
        "buildings": {"amount": [2], "min_pressure (bar)": [1], "elevation": [100]},
        "sources": {"head": [120], "elevation": [118]},
    }
    layers = {
        role: geopandas.GeoDataFrame(columns[role], geometry=geopandas.GeoSeries.from_wkt(shapes[role]))
        for role in shapes
    }
    modules = pd.DataFrame({"diameter": [50], "roughness": [140], "cost_per_length": [20]})
    network, _ = noted(**layers, modules=modules, medium="water", crs="metres")
    assert network.demands.max_drop.tolist() == pytest.approx([20 - 10.197])
    assert sorted(network.limits.max_drop[np.isfinite(network.limits.max_drop)]) == [2, 20]
    assert np.count_nonzero(network.links.existing_capacity) == 1
    assert gdsearch.solve(network, method="mip").objective == pytest.approx(20 * 120)


def test_without_a_medium_its_columns_are_only_noted(tmp_path):
    tables = {"modules": "capacity,cost,diameter_mm,current\n10,1,DN50,3", "nodes": "id,elevation\nA,3"}
    _, notes = noted(saved(tmp_path, **tables))
    assert all(any(f"'{heading}'" in note for note in notes) for heading in ("diameter_mm", "current", "elevation"))


@pytest.mark.parametrize(
    ("medium", "tables", "flags", "message"),
    [
        ("heat", {}, {"medium": "gas"}, "no medium 'gas'"),
        ("heat", {}, {"set": ()}, "--set medium.flow_temperature=80 --set medium.return_temperature=50"),
        ("heat", {}, {"set": {"medium.flow_temperature": 50, "medium.return_temperature": 80}}, "swapped"),
        ("heat", {}, {"medium": None}, "is a setting of --medium heat"),
        ("water", {}, {"set": "medium.max_speed=1"}, "Choose from: max_velocity"),
        ("power", {}, {"set": "medium.voltage=0.4"}, "in V, as a plain number from 100"),
        ("heat", {}, {"topology": "any"}, "Leave out --topology any"),
        ("heat", {}, {"drop_exponent": 2}, "Leave out --drop-exponent"),
        ("heat", {}, {"medium": None, "set": ()}, "capacity is missing.* add --medium heat or water"),
        ("heat", {"modules": None, "links": beside(LINKS, "fixed_cost", "1|1")}, {}, "needs a catalogue"),
        ("heat", {"modules": "name,DN,cost\na,50,1"}, {}, "diameter is missing.* the inner diameter in mm"),
        ("water", {"modules": "diameter,cost\n50,1"}, {}, "roughness is missing.*--set modules.roughness=VALUE"),
        ("power", {"modules": "current,resistance,reactance,cost\n142,0.6,,1"}, {}, "line 2: reactance is not given"),
        ("heat", {"modules": "diameter,cost\n0.05,1"}, {}, "line 2: diameter is 0.05 mm, which cannot be meant"),
        ("heat", {"modules": "diameter,cost\n12,1\n24,2"}, {}, "could be in mm or in inches"),
        ("heat", {"modules": "diameter (kg),cost\n50,1"}, {}, "diameter is in 'kg'. Give the inner diameter in mm"),
        ("heat", {"modules": "diameter,cost\nDN50,1"}, {}, "line 2: diameter is 'DN50'. Give the inner diameter"),
        ("heat", {"modules": "diameter,roughness,cost\n50,130,1"}, {}, "roughness is 130 mm, which cannot be meant"),
        ("water", {"modules": "diameter,roughness,cost\n50,0.1,1"}, {}, "roughness is 0.1, which .* Hazen-Williams"),
        ("water", {"modules": "diameter,roughness (mm),cost\n50,130,1"}, {}, "roughness is in 'mm'"),
        ("power", {"modules": "current,resistance,reactance,cost\n142,0.0006,0,1"}, {}, "resistance is 0.0006 Ω/km"),
        (
            "heat",
            {"modules": TABLES["power"]["modules"]},
            {},
            "'current' is a column of --medium power, and not of heat",
        ),
        ("heat", {"nodes": "id,elevation\nA,3"}, {}, "--ignore nodes.elevation"),
        ("water", {"demands": "target,amount,max_drop\nC,1,5"}, {}, "water has min_pressure in its place"),
        ("water", {"modules": "capacity,cost\n5,1"}, {"medium": None}, "'min_pressure' is a column of --medium water"),
        ("heat", {"modules": "diameter,capacity,cost\n50,9,1"}, {}, "works it out .* --ignore modules.capacity"),
        ("heat", {"links": beside(LINKS, "existing_capacity", "|9")}, {}, "line 3: existing_capacity is given"),
        ("heat", {"links": "source,target,length,diameter,fixed_cost\nA,C,1,50,9"}, {}, "If it exists, write 0"),
        ("heat", {"links": "source,target\nA,C", "modules": "diameter,cost\n50,1"}, {}, "has no length"),
        ("heat", {"demands": "source,target,amount (MWh/year)\nA,C,9"}, {}, "cannot convert to kW. Give the peak"),
        ("heat", {"demands": "source,target,amount\nA,B,1\nB,C,1\nA,C,1"}, {}, "--medium needs demands that all come"),
        ("heat", {"demands": "source,target,amount,max_drop\nA,C,1,600"}, {}, "max_drop is 600 bar"),
        ("power", {"demands": "source,target,amount\nA,C,1"}, {}, "--set demands.max_drop=5"),
        ("water", {"sites": "id,node,head\ntank,A,120\nspring,B,"}, {}, "'spring' has none"),
        ("water", {"nodes": "id,elevation\nA,118"}, {}, "'C' has no elevation"),
        ("water", {"nodes": "id,elevation\nA,118\nBee,119\nC,100"}, {}, "line 3: 'Bee' has an elevation but no link"),
        ("water", {"nodes": "id,elevation\nC,-9999"}, {}, "line 2: elevation is -9999 m"),
        ("water", {"nodes": "id,elevation\nC,1\nC,2"}, {}, "used twice"),
        ("water", {"demands": "source,target,amount\nA,C,1"}, {}, "Leave their source empty"),
    ],
)
def test_refusals(medium, tables, flags, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        read(tmp_path, medium, flags, **tables)
