"""A result as tables, as a graph and in a notebook."""

import math
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
from linear_models import knapsack
from networks import make_network
from outputs import hamlet, hamlet_result
from searches_here import solve_here

import gdsearch
from gdsearch.report.public_result import Result

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")


def test_the_tables_are_copies_of_those_that_are_written(square, tmp_path):
    result = Result.of(square(protection="shared"))
    assert list(result.tables) == ["links", "routes", "bill", "modules", "backups"]
    for name, table in result.tables.items():
        written = pd.read_csv(tmp_path / f"design_{name}.csv").replace("^'", "", regex=True)
        pd.testing.assert_frame_equal(table, written, check_dtype=False)
    links = result.tables["links"]
    links.loc[0, "load"] = -1
    assert result.tables["links"].load[0] == 12


def test_the_graph_has_the_links_in_use_with_their_figures():
    graph = hamlet_result(hamlet()).to_networkx()
    assert type(graph) is nx.Graph and nx.is_forest(graph) and graph.number_of_edges() == 4
    link = graph["Cross"]["Mill"]
    assert (link["id"], link["load"], link["capacity"], link["one_way"]) == ("Mill-Cross", 10, math.inf, True)
    assert graph.nodes["Mill"]["pos"] == (10, 60)


def test_parallel_one_way_links_stay_apart():
    result = Result.of(solve_here(make_network([(0, 1, 6, 1, cost) for cost in (1, 2, 3)], [(0, 1, 8)], directed=True)))
    graph = result.to_networkx()
    assert type(graph) is nx.MultiDiGraph
    assert list(graph.edges(keys=True, data="load")) == [("1", "2", "1", 6), ("1", "2", "2", 2)]
    assert result.tables["links"].unserved_if_lost.tolist() == pytest.approx([2, 2])


def test_a_notebook_gets_the_summary_and_a_picture_in_which_text_stays_text(square, nasty):
    view = Result.of(replace(square(), notes=(nasty,)))._repr_html_()
    assert "47 = 32 to build" in view and "<svg" in view and "<img" not in view and "script>" not in view


def test_a_model_has_its_values_and_no_solution_has_no_tables():
    model = knapsack(0, 4)
    result = Result.of(solve_here(replace(model, column_names=tuple(f"x{at}" for at in range(model.n_columns)))))
    assert dict(result.tables["values"].values) == result.values and "optimal" in result._repr_html_()
    with pytest.raises(gdsearch.InputError, match="no links"):
        result.to_networkx()
    nothing = Result(hamlet(), "hybrid", "highs")
    assert nothing.tables == {} and not nothing.to_networkx() and "no solution" in nothing._repr_html_()
