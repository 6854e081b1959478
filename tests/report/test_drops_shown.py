"""Voltage and current in the summary, the tables, the layers and the page."""

import json
import math

import pandas as pd
import pytest
from outputs import rows, text_of

import gdsearch
from gdsearch.formats.stored.solution import solution_from
from gdsearch.methods.result import Point, Result
from gdsearch.report.summary import summary

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
AMPERES_A_KW = 1000 / (math.sqrt(3) * 380)  # At the lowest voltage allowed, and a power factor of 1.
PERCENT_A_KW = 100 * math.sqrt(3) * AMPERES_A_KW * 0.5 * 0.2 / 400  # On 200 m of 0.5 ohm/km.
AT_END = (45 + 30) * PERCENT_A_KW  # Under diversity the first cable carries 45 of the 60 kW.


@pytest.fixture(scope="module")
def feeder():
    """Two houses of 30 kW, one behind the other."""
    cables = {"name": ["4x70"], "current": 200, "resistance": 0.5, "reactance": 0.1, "cost_per_length": 30}
    network = gdsearch.read(
        pd.DataFrame({"id": ["a", "b"], "source": ["T", "Mid"], "target": ["Mid", "End"], "length (m)": 200}),
        pd.DataFrame({"id": ["mid", "end"], "target": ["Mid", "End"], "amount (kW)": 30, "max_drop": 5}),
        nodes=pd.DataFrame({"id": ["T", "Mid", "End"], "lon": [8, 8.002, 8.004], "lat": [50, 50.001, 50]}),
        sites=pd.DataFrame({"id": ["T"], "node": ["T"], "capacity (kW)": 50}),
        modules=pd.DataFrame(cables),
        medium="power",
        diversity=0.5,
        set=["medium.voltage=400", "medium.power_factor=1"],
    )
    ways = {"mid": ["a"], "end": ["a", "b"]}
    routes = [{"demand": name, "site": "T", "flow": 30, "links": links} for name, links in ways.items()]
    design = solution_from(network, {"open_links": ["a", "b"], "routes": routes}, "")
    return Result(network, "given", "none", design, (Point(0.0, design.cost(network)),))


def test_the_files_have_voltages_currents_and_diversified_loads(feeder, tmp_path):
    gdsearch.write(feeder, tmp_path)
    facts, voltage = dict(summary(feeder)), 400 * (1 - AT_END / 100)
    assert facts["Critical"] == f"consumer end loses {AT_END:.2f}% where 5% is allowed"
    assert facts["Cables"] == "400 m of 4x70" and "T (45 of 50 kW" in facts["Substations"]
    currents = [float(current) for (current,) in rows(tmp_path / "design_links.csv", "current")]
    assert currents == pytest.approx([45 * AMPERES_A_KW, 30 * AMPERES_A_KW])
    name, written = rows(tmp_path / "design_demands.csv", "demand", "voltage")[0]
    assert (name, float(written)) == ("end", pytest.approx(voltage))
    assert {("current", "A"), ("voltage", "V")} < set(rows(tmp_path / "design_units.csv", "column", "unit"))
    features = [feature["properties"] for feature in json.loads((tmp_path / "design.geojson").read_text())["features"]]
    assert min(feature.get("voltage", 400) for feature in features) == pytest.approx(voltage)
    assert f"end {AT_END:.2f} {voltage:.2f} 5" in text_of(tmp_path)


def test_the_page_plots_the_critical_route_and_colours_by_voltage(feeder, opened):
    page = opened(feeder)
    drop, limit = (page.box(f"#critical polyline:nth-child({at})") for at in (1, 2))
    assert drop["height"] / (drop["bottom"] - limit["top"]) == pytest.approx(AT_END / 5, abs=0.01)
    page.choose("voltage")
    assert page.text("#legend").startswith("Voltage (V):") and page.colours(page.on_link(1)) == ["#e0531f"]
    page.all("#critical button")[0].click()
    assert f"Voltage {400 - 4 * AT_END:.2f} V" in page.text("#card") and page.links("traced") == [0, 1]
