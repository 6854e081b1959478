from itertools import combinations

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

import gdsearch
from gdsearch.formats.candidates import candidate_pairs
from gdsearch.formats.tables.lengths import great_circle_km


def pairs(how, points, degrees=False, linked=()):
    found = candidate_pairs(how, np.array(points, dtype=float), degrees, np.isin(np.arange(len(points)), linked))
    return set(map(tuple, found.tolist()))


@pytest.mark.parametrize("seed", range(3))
def test_on_the_globe_neighbours_are_those_by_great_circle(seed):
    """Far north and across the date line, where degrees are nothing like a plane."""
    rng = np.random.default_rng(seed)
    points = np.column_stack([(rng.uniform(150, 210, 25) + 180) % 360 - 180, rng.uniform(60, 80, 25)])
    km = np.array([[great_circle_km(one, other) for other in points] for one in points])
    tree = {tuple(sorted(pair)) for pair in np.column_stack(minimum_spanning_tree(km).nonzero()).tolist()}
    assert tree <= pairs("delaunay", points, True) and len(pairs("delaunay", points, True)) <= 3 * 25 - 6
    nearest = {tuple(sorted((node, other))) for node in range(25) for other in np.argsort(km[node])[1:7].tolist()}
    assert pairs("nearest:6", points, True) == nearest
    with pytest.warns(gdsearch.Notice, match="clusters"):
        assert pairs("nearest:1", points, True) == tree


def test_places_in_a_row_or_on_top_of_each_other_are_joined():
    assert pairs("delaunay", [(0, 0), (2, 2), (1, 1)]) == {(0, 2), (1, 2)}
    assert pairs("delaunay", [(0, 0), (5, 0)]) == {(0, 1)}
    assert (0, 3) in pairs("delaunay", [(0, 0), (5, 0), (0, 5), (0, 0)])


def test_only_nodes_without_links_get_any():
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    assert pairs("all", square) == pairs("nearest:99", square) == set(combinations(range(4), 2))
    assert pairs("all", square, linked=[0, 1, 2]) == {(0, 3), (1, 3), (2, 3)}
    assert not pairs("nearest:2", square, linked=[0, 1, 2, 3])


@pytest.mark.parametrize(("how", "words"), [("nearest", "nearest:6"), ("nearest:0", "nearest:6"), ("all", "more than")])
def test_refusals(how, words):
    with pytest.raises(gdsearch.InputError, match=words):
        pairs(how, np.random.default_rng(0).random((5000, 2)))


def test_radial_adds_the_other_diagonals_and_all_links_to_the_source():
    zigzag = np.array([(step, step % 2) for step in range(7)], dtype=float)
    found = set(map(tuple, candidate_pairs("radial", zigzag, False, np.zeros(7, dtype=bool), np.array([0])).tolist()))
    assert found - pairs("delaunay", zigzag) == {(0, 3), (1, 4), (2, 5), (3, 6), (0, 4), (0, 5), (0, 6)}
    with pytest.raises(gdsearch.InputError, match="no sites"):
        pairs("radial", zigzag)
