"""A small supply network whose every figure is known, and ways to read what is written of it."""

import csv
import html
import json
import re
from dataclasses import replace

import numpy as np
from searches_here import solve_here

from gdsearch.arrays import starts_of
from gdsearch.formats.stored.solution import solution_from
from gdsearch.methods.result import Point
from gdsearch.network.presolve.core import presolve
from gdsearch.network.problem.account import ReadAs, Units
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.network import NO_HOP_LIMIT, Demands, Links, Network
from gdsearch.network.problem.prices import UNLIMITED, PriceList
from gdsearch.network.problem.scenarios import Scenarios
from gdsearch.network.problem.shapes import Shapes
from gdsearch.network.problem.sites import ANY_SITE, Sites
from gdsearch.report.public_result import Result

PLACES = {"Mill": (0, 0), "Cross": (4, 0), "Inn": (4, 2), "School": (8, 0), "Farm": (4, -3), "Weir": (0, -3)}
LINKS = ("Mill Cross", "Cross Inn", "Cross School", "Cross Farm", "Weir Farm", "Mill Inn")
BEND = (6, 1.5)  # The link to the school goes through it.


def hamlet(scenarios=False, revenue=False):
    """The sites `mill` and `weir`, and the demands `inn` (4), `school` (6) and `farm` (5), near 60° north.

    The first link is one-way. With scenarios those are the amounts in winter; in summer the inn alone needs 7.
    With a revenue, the farm would pay 8.
    """
    nodes = tuple(PLACES)
    source, target = np.array([[nodes.index(end) for end in link.split()] for link in LINKS]).T.copy()
    ids = tuple(link.replace(" ", "-") for link in LINKS)
    links = Links(ids, source, target, np.ones(6), np.zeros(6), one_way=np.arange(6) == 0, length=np.full(6, 100.0))
    courses = [[PLACES[end] for end in link.split()] for link in LINKS]
    courses[2].insert(1, BEND)
    start = starts_of(np.array([len(course) for course in courses]))
    shapes = Shapes(degrees(np.vstack(courses)), start, np.full(6, 100.0), ids, np.zeros(6, dtype=bool))

    ends = (np.full(3, ANY_SITE), np.array([2, 3, 4]))
    demands = Demands.plain(
        ("inn", "school", "farm"), *ends, np.array([4.0, 6, 5]), np.full(3, NO_HOP_LIMIT), np.zeros(3)
    )
    if revenue:
        demands = replace(demands, revenue=np.array([np.nan, np.nan, 8]))
    if scenarios:
        rows = demands.take(np.array([0, 1, 2, 0]))
        demands = replace(rows, amount=np.array([4.0, 6, 5, 7]), scenario=np.array([0, 0, 0, 1]))
    return Network(
        nodes,
        links,
        PriceList.of_setups(np.full(6, UNLIMITED), np.full(6, 10.0)),
        demands,
        coordinates=degrees(np.array(list(PLACES.values()))),
        name="hamlet",
        geographic=True,
        sites=Sites(
            ("mill", "weir"), np.array([0, 5]), ("", ""), np.array([20, UNLIMITED]), np.array([3.0, 2]), np.ones(2)
        ),
        scenarios=Scenarios(("winter", "summer"), np.array([0.75, 0.25])) if scenarios else Scenarios.certain(),
        shapes=shapes,
        read_as=(ReadAs("pipes.csv", "", "links"), ReadAs("pipes.csv", "<b>colour", "", "it changes nothing")),
        units=Units("kEUR", "kW", "m"),
    )


def degrees(places):
    return np.asarray(places) * [0.002, 0.001] + [10, 60]


def hamlet_result(network):
    """The mill serves the inn and the school by way of the cross. The weir serves the farm, unless that is optional."""
    ways = {"inn": ["Mill-Cross", "Cross-Inn"], "school": ["Mill-Cross", "Cross-School"], "farm": ["Weir-Farm"]}
    demands = network.demands
    routes = [
        {
            "demand": name,
            "links": ways[name],
            "flow": demands.amount[row],
            "site": "weir" if name == "farm" else "mill",
            "scenario": network.scenarios.ids[demands.scenario[row]],
        }
        for row, name in enumerate(demands.ids)
        if not network.optional[row]
    ]
    built = sorted({link for route in routes for link in route["links"]})
    design = solution_from(network, {"open_links": built, "routes": routes}, "")
    verdict = check_design(network, design)
    assert verdict.faults == ()
    return Result(network, "given", "none", design, (Point(0.0, verdict.objective),))


def solved(network):
    """Through presolve, in this process."""
    presolved = presolve(network)
    result = replace(solve_here(presolved.core, seconds=10), problem=network)
    return replace(result, solution=result.solution and presolved.postsolve(result.solution))


def rows(path, *columns):
    with path.open() as file:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


def text_of(folder):
    """What the report says without its scripts."""
    page = re.sub("(?s)<(script|style).*?</\\1>", "", (folder / "report.html").read_text())
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def map_data_of(folder):
    return json.loads(re.search('id="map-data">(.*?)</script>', (folder / "report.html").read_text())[1])
