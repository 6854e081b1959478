"""The page of effects answers which links matter most."""

import html
import re

import numpy as np
import pytest
from networks import make_network

from gdsearch.doe.effects import Effects
from gdsearch.doe.rules import Rule
from gdsearch.methods.gds.ranking import Ranking
from gdsearch.report.effect_files import write_ranking
from gdsearch.report.effect_findings import findings


def ranking_of(effect, error=1.0, rule="sigma"):
    effects, names = Effects(np.array(effect, float), np.full(len(effect), error)), "123456789"[: len(effect)]
    return Ranking(
        "", tuple(names), effects, Rule(rule).levels(effects), None, False, "foldover", Rule(rule), 16, 9, ()
    )


@pytest.mark.parametrize(
    ("effect", "error", "answer"),
    [
        ([-9, -700, 1, -12, -10], 1, "The link that matters most is 2. Opening it lowers the cost, on average."),
        ([-9, -700, 800, -12, np.nan, 5], 1, "are 3 and 2. Opening 2 lowers the cost, on average. Opening 3 raises"),
        ([-9, -11, -12, -10], 1, "are 3, 2 and 4. Opening any of them lowers the cost, on average. No link stands far"),
        ([-9, -700, 1, -12], 400, "No link has an effect that this sample can tell from chance."),
        ([0, 0], 0, "No link has an effect"),
    ],
)
def test_the_answer(effect, error, answer):
    ranking = ranking_of(effect, error)
    assert answer in findings(ranking, {name: name for name in ranking.variables}, True).answer


@pytest.mark.parametrize("rule", ["sigma", "top"])
def test_the_least_effect_comes_last_and_orange_points_are_spoken_of_only_if_there_are_some(rule, tmp_path):
    network = make_network([(node, node + 1, 9, 1, 0) for node in range(5)], [(0, 5, 1)])
    write_ranking(network, ranking_of([-100, -700, 1, -120, -110], rule=rule), tmp_path)
    page = html.unescape((tmp_path / "effects.html").read_text())
    assert re.findall(r"<tr><td>(\d)", page) == list("24513") and ("orange" in page) == (rule == "top")
