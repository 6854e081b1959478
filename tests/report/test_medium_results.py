"""Pressures, voltages, velocities and currents of designs that can be worked out by hand."""

import math

import pandas as pd
import pytest

import gdsearch

LINKS = pd.DataFrame({"id": list("abc"), "source": list("ACB"), "target": list("BBD"), "length (km)": [0.1, 0.2, 0.3]})
CABLE = pd.DataFrame({"name": ["Al"], "current": [200], "resistance": [0.5], "reactance": [0], "cost": [1]})
PIPE = pd.DataFrame({"diameter": [100], "roughness": [130], "cost": [1]})
POWER = {"modules": CABLE, "medium": "power", "set": {"medium.voltage": 400, "medium.power_factor": 1}}


def designed(**tables):
    result = gdsearch.solve(gdsearch.read(LINKS, **tables), method="mip")
    return result, result.tables["demands"], result.tables["links"].set_index("id")


def test_the_critical_demand_is_nearest_to_its_own_limit_in_its_worst_scenario():
    demands = pd.DataFrame({"id": list("CDC"), "source": "A", "target": list("CDC"), "max_drop": [4, 10, 4]})
    demands = demands.assign(amount=[9, 18, 18], scenario=["day", "night", "night"])
    _, served, links = designed(demands=demands, **POWER)
    amperes = 18_000 / (math.sqrt(3) * 360)
    assert links.current.to_dict() == pytest.approx({"a": 2 * amperes, "b": amperes, "c": amperes})
    assert list(zip(served.demand, served.scenario, strict=True)) == [("C", "night"), ("C", "day"), ("D", "night")]
    assert served.voltage.tolist() == pytest.approx([390, 396.25, 387.5])


def test_a_pressure_counts_from_the_head_of_the_site_that_serves_it():
    sites = pd.DataFrame({"node": ["A", "D"], "head": [110, 150], "fixed_cost": [0, 99]})
    demands = pd.DataFrame({"target": ["C"], "amount (m3/h)": [18], "min_pressure": [7]})
    nodes = pd.DataFrame({"id": list("ABCD"), "elevation": [None, None, 100, None]})
    _, served, links = designed(demands=demands, sites=sites, nodes=nodes, modules=PIPE, medium="water")
    a_km = 10667 * (0.005 / 130) ** 1.852 / 0.1**4.871
    assert (links.gradient["b"], links.velocity["b"]) == pytest.approx((a_km, 0.005 / (math.pi * 0.05**2)))
    assert (served.pressure[0], served.min_pressure[0]) == pytest.approx((10 - 0.3 * a_km, 7))


def test_the_check_words_a_fault_as_the_trade_does():
    demands = pd.DataFrame({"id": ["mill"], "source": "A", "target": "C", "amount": 18, "max_drop": 10})
    result, _, _ = designed(demands=demands, **POWER)
    stricter = gdsearch.read(LINKS, demands=demands.assign(max_drop=1.716), **POWER)
    assert "demand mill loses 1.72% where 1.716% is allowed" in gdsearch.check(stricter, result).faults
