import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from tables import demands_of, noted

import gdsearch


def chain(*names):
    return pd.DataFrame({"source": names[:-1], "target": names[1:], "capacity": 10, "fixed_cost": 3})


@pytest.mark.parametrize("size", [2, 3, 4])
@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, scipy.sparse.csr_array, lambda m: m.astype(int)])
def test_a_matrix_without_labels_works_like_a_data_frame(size, form):
    matrix, links = np.triu(np.arange(size * size, dtype=float).reshape(size, size), 1), chain(*range(size)[::-1])
    network, notes = noted(links, form(matrix))
    assert demands_of(network) == demands_of(gdsearch.read(links, pd.DataFrame(matrix))) and notes == []
    assert demands_of(network)["0", "1"] == 1


def test_the_rows_of_a_matrix_follow_the_nodes_where_these_have_an_order():
    matrix = np.array([[0, 0, 6], [0, 0, 0], [0, 0, np.nan]])
    network, (note,) = noted(nx.from_pandas_edgelist(chain("C", "A", "B"), edge_attr=True), matrix)
    assert demands_of(network) == {("C", "B"): 6} and "'C', 'A', 'B'" in note
    assert demands_of(noted(chain(3, 1, 2), matrix)[0]) == {("1", "3"): 6}
    with pytest.raises(gdsearch.InputError, match="3 rows and no labels"):
        gdsearch.read(chain("C", "A", "B"), matrix)


def test_three_triples_are_not_taken_for_a_matrix():
    triples, expected = [(0, 1, 5), (0, 2, 3), (1, 2, 4)], {("0", "1"): 5, ("0", "2"): 3, ("1", "2"): 4}
    for given in (triples, np.array(triples), np.array(triples, dtype=float)):
        assert demands_of(noted(chain(0, 1, 2), given)[0]) == expected
    with pytest.raises(gdsearch.InputError, match="could be a matrix, or three"):
        gdsearch.read(chain(0, 1, 2), np.array([[0, 1, 2], [2, 0, 0], [1, 2, 0]]))


@pytest.mark.parametrize("demands", [{"A": {"C": 6}}, pd.Series({("A", "C"): 6})])
def test_nested_dicts_and_series(demands):
    assert demands_of(gdsearch.read(chain("A", "B", "C"), demands)) == {("A", "C"): 6}


def test_positions_of_a_graph():
    graph = nx.from_pandas_edgelist(chain(*"ABCDE"), edge_attr=True)
    given = [{"pos": None}, {"pos": np.array([1, 2])}, {"pos": None, "x": 3, "y": 4}, {"pos": "5,6"}, {"pos": np.nan}]
    nx.set_node_attributes(graph, dict(zip("ABCDE", given, strict=True)))
    expected = [[np.nan] * 2, [1, 2], [3, 4], [5, 6], [np.nan] * 2]
    np.testing.assert_array_equal(gdsearch.read(graph, {("A", "C"): 1}).coordinates, expected)
    graph.nodes["A"]["pos"] = 7
    with pytest.raises(gdsearch.InputError, match="pos of node 'A' is 7"):
        gdsearch.read(graph, {("A", "C"): 1})


def test_infinite_capacities_and_gaps_as_pandas_holds_them():
    links = chain(1.0, 2.0, 3.0).assign(capacity=[np.inf, np.nan], fixed_cost=[3, None], existing_capacity=[None, 70])
    network, notes = noted(links, {(1, 3): 60})
    assert (network.nodes, network.greatest_capacity.min() >= 60, notes) == (("1", "2", "3"), True, [])
