"""The manual's designs go through its recipes into the real EPANET, pandapipes and pandapower."""

import json
import math
import os
import re
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT
from manual import follow, number, page, table_under, with_examples

import gdsearch

PYTHON = Path(os.environ.get("GDSEARCH_SIMULATORS", ROOT / ".simulators")) / "bin" / "python"
MANUAL = page("media.md")
pytestmark = pytest.mark.skipif(not PYTHON.exists(), reason="the simulators are not installed: run make simulators")


def designed(medium, folder):
    """By the manual's command. Gives the demands, the critical one first, and the links."""
    follow(re.search(rf"^gdsearch solve .* --medium {medium} .*", MANUAL, re.MULTILINE)[0], with_examples(folder))
    return [pd.read_csv(folder / medium / f"design_{name}.csv") for name in ("demands", "links")]


def shown(example):
    """Our figure for the critical building, and the simulator's, as the manual has them."""
    return next(
        [number(ours), number(theirs)] for name, _, ours, theirs in table_under("Example", MANUAL) if name == example
    )


def simulated(library, folder, **wanted):
    """Runs the recipe, and gives the values of these expressions."""
    recipe = next(text for text in re.findall(r"```py\n(.*?)```", MANUAL, re.DOTALL) if f"import {library}" in text)
    entries = ", ".join(f"{name!r}: {expression}" for name, expression in wanted.items())
    script = f"{recipe}\nimport json\nprint(json.dumps({{{entries}}}, default=float))"
    done = subprocess.run([PYTHON, "-I", "-c", script], cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_heat(tmp_path):
    demands, _ = designed("heat", tmp_path)
    theirs = simulated(
        "pandapipes",
        tmp_path,
        drop="nodes.simulated.to_dict()",
        gradient="(sum(n.res_pipe.p_from_bar - n.res_pipe.p_to_bar for n in nets) / 2e-5 / fed.metres.values).max()",
        kg_a_second="(-nets[0].res_ext_grid.mdot_kg_per_s).sum()",
    )
    drop = demands.node.map(theirs["drop"])
    assert len(demands) == 280 and drop.max() <= 3 and theirs["gradient"] <= 250 * 1.01
    assert demands["drop"][0] > 2.5, "the limit should matter"
    assert 0.99 <= demands["drop"][0] / drop[0] <= 1.1
    assert shown("village") == pytest.approx([demands["drop"][0], drop[0]], abs=0.1)  # Its design is not proven.
    total = gdsearch.read(ROOT / "instances/examples/village", ignore="buildings.sales").demands.amount.sum()
    assert theirs["kg_a_second"] * 4.19 * 30 == pytest.approx(0.62 * total, rel=0.01)


def test_water(tmp_path):
    demands, links = designed("water", tmp_path)
    theirs = simulated(
        "wntr",
        tmp_path,
        pressure="pressure[net.junction_name_list].to_dict()",
        head="results.node['head'].loc[0].to_dict()",
        draw="results.node['demand'].loc[0].to_dict()",
        velocity="results.link['velocity'].loc[0].to_dict()",
    )
    stated = pd.read_csv(ROOT / "instances/examples/hillside/demands.csv").set_index("id").loc[demands.demand]
    ids = demands.node.str.replace(" ", "_")
    assert 1000 * ids.map(theirs["draw"]).values == pytest.approx(stated["amount (l/s)"].values, rel=1e-5)
    assert len(ids) == 10 and (ids.map(theirs["pressure"]).values >= stated["min_pressure (m)"].values).all()
    assert min(theirs["pressure"].values()) >= 0 and max(theirs["velocity"].values()) <= 2
    assert ids.map(theirs["head"]).values == pytest.approx(demands["head"].values, abs=0.02)
    assert links.id.astype(str).map(theirs["velocity"]).values == pytest.approx(links.velocity.values, rel=1e-4)
    assert 0.99 <= (152 - demands["head"][0]) / (152 - theirs["head"][ids[0]]) <= 1.1
    assert shown("hillside") == pytest.approx([demands["pressure"][0], theirs["pressure"][ids[0]]], abs=0.005)


def test_epanet_takes_any_names_and_lengths(tmp_path):
    names, ids = ["a b", "c", "[END]", 'x;"y', "é" * 40, "ж" * 40], ["a b", "a_b", *"1234"]
    links = pd.DataFrame({"id": ids, "source": ["top", *names[:-1]], "target": names, "length": [0, *[100] * 5]})
    network = gdsearch.read(
        links,
        demands=pd.DataFrame({"source": "top", "target": names, "amount (m3/h)": 3.6}),
        modules=pd.DataFrame({"diameter": [100], "roughness": [130], "cost": [1]}),
        medium="water",
    )
    gdsearch.write(gdsearch.solve(network, method="mip"), tmp_path / "water")
    theirs = simulated("wntr", tmp_path, flows="results.link['flowrate'].loc[0].tolist()", least="pressure.min()")
    assert theirs["flows"] == pytest.approx([0.006, 0.005, 0.004, 0.003, 0.002, 0.001], rel=1e-3)
    assert theirs["least"] == pytest.approx(0, abs=0.01)


def test_power(tmp_path):
    demands, links = designed("power", tmp_path)
    theirs = simulated(
        "pandapower",
        tmp_path,
        drop="nodes.simulated.to_dict()",
        loading="net.res_line.loading_percent.max()",
        current="dict(zip(fed.link.astype(int), 1000 * net.res_line.i_ka))",
        mw="net.res_load.p_mw.sum()",
    )
    drop = demands.node.map(theirs["drop"])
    total = pd.read_csv(ROOT / "instances/examples/estate/demands.csv")["amount (kW)"].sum()
    assert math.isclose(1000 * theirs["mw"], total) and drop.max() <= 5 and theirs["loading"] <= 100
    assert demands["drop"][0] > 4, "the limit should matter"
    assert 0.99 <= demands["drop"][0] / drop[0] <= 1.1
    assert shown("estate") == pytest.approx([demands["drop"][0], drop[0]], abs=0.005)
    assert (links.current / links.id.astype(str).map(theirs["current"])).between(1, 1.06).all()
