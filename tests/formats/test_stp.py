"""SteinLib's STP files."""

import pytest
from samples import STP
from tables import noted, optimum_of

import gdsearch


@pytest.mark.parametrize(
    "text",
    [STP, STP.lower().replace(" ", "\t").replace("\n", "\r\n"), STP[STP.index("SECTION Graph") :].replace("EOF", "")],
    ids=["as published", "lower case", "as PACE has it"],
)
def test_the_tree_uses_the_steiner_node(text, tmp_path):
    (tmp_path / "star.stp").write_text(text)
    network, notes = noted(tmp_path / "star.stp")
    assert (network.name, network.demands.ids, network.coordinates[3].tolist(), notes) == (
        "star",
        ("2", "3"),
        [1, 1],
        [],
    )
    assert optimum_of(network) == 9


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Edges 5", "Edges 6", "line 7: it declares 6 edges, but lists 5"),
        ("Edges 5", "Edges 5000000", "more than 1,000,000 links"),
        ("Nodes 4", "Nodes 3", "there is no node '4'"),
        ("E 1 2 5", "A 1 2 5", "line 8: 'A' is no part of a plain Steiner tree problem"),
        ("E 1 2 5", "E 1 2", "has 2 fields after it, and needs 3"),
        ("E 1 2 5", "E 1 2 -5", "line 8: fixed_cost is -5"),
        ("T 3", "TP 3 10", "'TP' is no part"),
        ("SECTION Coordinates", "SECTION MaximumDegrees", "changes the problem"),
        (STP[STP.index("T 3") :], "", "has no END"),
    ],
)
def test_bad_input(old, new, message, tmp_path):
    (tmp_path / "n").write_text(STP.replace(old, new))
    with pytest.raises(gdsearch.InputError, match=message):
        gdsearch.read(tmp_path / "n")
