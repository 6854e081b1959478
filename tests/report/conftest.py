import numpy as np
import pytest
from browser import Page, start_chromium

import gdsearch
from gdsearch.formats.stored.solution import solution_from
from gdsearch.methods.result import Point, Result

NASTY = "=</script><img src=x onerror=alert(1)>_x0041_&"


@pytest.fixture(scope="session")
def nasty():
    """A formula, markup and a spreadsheet's escape at once."""
    return NASTY


@pytest.fixture
def square(tmp_path):
    """Makes the result of a design that is given, so that every figure in its report is known.

    The ring A B C X has the diagonal AC. `big` sends 12 from A to B, and `small`, which is unprotected, 3 from B to C.
    X and the link to it have a nasty name.
    """
    import pandas as pd

    def square(moved=("AC", "BC"), capacity=10, **rules):
        ends = [("AB", "A", "B"), ("BC", "B", "C"), (NASTY, "C", NASTY), ("XA", NASTY, "A"), ("AC", "A", "C")]
        network = gdsearch.read(
            pd.DataFrame(ends, columns=["id", "source", "target"]).assign(fixed_cost=7, unit_cost=1),
            pd.DataFrame(
                [("big", "A", "B", 12, "yes"), ("small", "B", "C", 3, "no" if rules.get("protection") else "yes")],
                columns=["id", "source", "target", "amount", "protected"],
            ),
            nodes=pd.DataFrame({"id": ["A", "B", "C", NASTY], "lon": [170, -170, -170, 170], "lat": [0, 10, 20, 20]}),
            modules=pd.DataFrame({"name": ["10G", NASTY], "capacity": [capacity, 4], "cost": [5, 3]}),
            **({"risks": pd.DataFrame({"risk": "duct", "link": ["AB", "AC"]})} if rules.get("protection") else {}),
            **rules,
        )
        around, detour = ({"demand": "big", "links": list(way), "flow": 12} for way in (("XA", NASTY, "BC"), moved))
        document = {
            "open_links": ["AB", "BC", NASTY, "XA", "AC"] if rules.get("protection") else ["AB", "BC", "AC"],
            "routes": [{"demand": "big", "links": ["AB"], "flow": 12}, {"demand": "small", "links": ["BC"], "flow": 3}],
            "backup_routes": [around],
            "failures": [{"links": ["AB"], "routes": [detour]}, {"links": ["AB", "AC"], "routes": [around]}],
        }
        design = solution_from(network, document, "")
        result = Result(network, "given", "none", design, (Point(0.0, float(np.round(design.cost(network), 9))),))
        assert gdsearch.check(network, result).faults == ()
        gdsearch.write(result, tmp_path)
        return result

    return square


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = start_chromium(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.quit()


@pytest.fixture
def opened(chromium, square, tmp_path):
    def opened(result=None, size=(1100, 1400), **rules):
        gdsearch.write(result, tmp_path) if result else square(**rules)
        screen = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        chromium.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        chromium.get((tmp_path / "report.html").as_uri())
        return Page(chromium)

    yield opened
    assert chromium.get_log("browser") == [] and not chromium.find_elements("tag name", "img")
