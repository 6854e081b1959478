"""Stored artifacts keep opening, and damaged ones say so."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, VALLEY, contents
from networks import planners_network, random_network
from searches_here import solve_here

import gdsearch
from gdsearch.formats import text
from gdsearch.formats.atomic import replacing, write_text
from gdsearch.formats.stored import artifacts, solution_file
from gdsearch.formats.stored.artifacts import load_arrays, load_network, load_record, save_network, save_record
from gdsearch.formats.stored.solution import solution_document
from gdsearch.study.tables.results import read_versioned
from gdsearch.verdict import Verdict

STORED = ROOT / "tests/data/version1"


def test_version_1_artifacts_open_whole_and_fit_together():
    network, listed = load_network(STORED / "network.npz"), load_network(STORED / "paths.npz")
    assert (len(network.links), len(network.paths), len(set(listed.paths.demand))) == (23, 0, 20)
    design, samples, effects = (load_arrays(STORED / f"{kind}.npz", kind) for kind in ("design", "samples", "effects"))
    response = samples["response"]
    assert effects["effect"] == pytest.approx(
        [response[high].mean() - response[~high].mean() for high in design["levels"].T]
    )
    assert len(load_record(STORED / "fixings.json", "fixings")["levels"]) == 23
    assert gdsearch.check(listed, STORED / "result.json").objective == pytest.approx(
        load_record(STORED / "result.json", "result")["objective"]
    )
    assert gdsearch.check(listed, STORED / "solution.json").passed
    assert len(read_versioned(STORED / "runs.csv")) == 2 and len(read_versioned(STORED / "figure1.csv")) == 23


def test_version_2_artifacts_open_whole_and_fit_together():
    folder = ROOT / "tests/data/study-0.2.0"

    def stored(pattern):
        (path,) = folder.glob(f"**/{pattern}")
        return path

    network = load_network(stored("generated/ring-*"))
    fresh = gdsearch.read(folder / "ring", protection="shared", failures="nodes")
    assert contents(network) == contents(replace(fresh, links=replace(fresh.links, length=network.links.length)))
    for problem, name in ((network, "ring"), (load_network(stored("paths/21-*")), "21")):
        result = stored(f"solves/{name}-gds-*")
        assert gdsearch.check(problem, result) == Verdict(pytest.approx(load_record(result, "result")["objective"]), ())
        runs = load_arrays(stored(f"designs/{name}-*"), "design")["levels"]
        response = load_arrays(stored(f"samples/{name}-*"), "samples")["response"]
        effects = [response[high].mean() - response[~high].mean() for high in runs.T]
        assert load_arrays(stored(f"effects/{name}-*"), "effects")["effect"] == pytest.approx(effects)
        assert len(load_record(stored(f"fixings/{name}-*"), "fixings")["levels"]) == len(problem.links)
    for protection, cost in (("dedicated", 330.5), ("shared", 315.5)):
        network = gdsearch.read(folder / "ring", protection=protection)
        assert gdsearch.check(network, folder / f"{protection}.json") == Verdict(cost, ())
    assert len(read_versioned(stored("runs.csv"))) == 4


@pytest.mark.parametrize(("name", "rules"), [("depots", {"budget": 150}), ("hamlet", {"topology": "radial"})])
def test_version_3_artifacts_open_whole_and_fit_together(name, rules):
    folder = ROOT / "tests/data/version3"

    def stored(kind):
        (path,) = folder.glob(f"**/{kind}/{name}-*")
        return path

    network, today = load_network(stored("generated")), gdsearch.read(folder / name, **rules)
    today = replace(today, links=replace(today.links, length=network.links.length))  # Only shapes had lengths.
    assert contents(network) == contents(today) and network.units == today.units
    if name == "hamlet":
        assert (network.shapes.feature, network.shapes.crs) == (today.shapes.feature, today.shapes.crs)
        assert network.links.length == pytest.approx(today.shapes.length)
        assert network.shapes.points == pytest.approx(today.shapes.points)
    results = list(folder.glob(f"**/solves/{name}-*"))
    verdicts = [Verdict(pytest.approx(load_record(result, "result")["objective"]), ()) for result in results]
    assert len(results) == 2 and [gdsearch.check(network, result) for result in results] == verdicts
    assert load_network(stored("paths")).demands.ids == network.demands.ids
    runs, response = (
        load_arrays(stored("designs"), "design")["levels"],
        load_arrays(stored("samples"), "samples")["response"],
    )
    effects = [response[high].mean() - response[~high].mean() for high in runs.T]
    assert load_arrays(stored("effects"), "effects")["effect"] == pytest.approx(effects)
    assert len(load_record(stored("fixings"), "fixings")["levels"]) == len(effects)
    assert len(read_versioned(folder / "results/study/runs.csv")) == 4


def test_version_3_solutions_keep_their_costs():
    folder = ROOT / "tests/data/version3"
    for name, rules, cost in (("budget", {"budget": 150}, 102.375), ("shared", {"protection": "shared"}, 129.875)):
        assert gdsearch.check(gdsearch.read(folder / "depots", **rules), folder / f"{name}.json") == Verdict(cost, ())


def test_a_solution_of_ours_opens_however_large_it_is(tmp_path, monkeypatch):
    folder = ROOT / "tests/data/version3"
    network = gdsearch.read(folder / "depots", budget=150)
    for module in (text, solution_file):
        monkeypatch.setattr(module, "MAX_BYTES", 100)
    assert gdsearch.check(network, folder / "budget.json").passed
    with pytest.raises(gdsearch.InputError, match="holds more than"):
        gdsearch.check(network, folder / "hamlet/streets.geojson")


def test_a_network_survives_storage(tmp_path):
    planned = (planners_network(seed, protection="shared") for seed in range(8))
    marked = replace(random_network(0), existing_cost=5.0, sndlib=True, geographic=True)
    for network in (gdsearch.read(VALLEY), marked, *map(random_network, range(8)), *planned):
        save_network(tmp_path / "n.npz", network)
        loaded = load_network(tmp_path / "n.npz")
        assert contents(loaded) == contents(network)
        assert all(getattr(loaded, f) == getattr(network, f) for f in ("existing_cost", "sndlib", "geographic"))


def test_version_1_options_keep_their_numbers():
    folder = ROOT / "tests/data/sndlib-0.1.0"
    for network in (
        load_network(folder / "network.npz"),
        gdsearch.read(folder / "network.txt", model="U-U-E-Y-C-A-N-N"),
    ):
        assert gdsearch.check(network, folder / "solution.json") == Verdict(78.0, ())
        assert solution_document(solve_here(network))["options"] == {"AB": 3, "BC": 2, "CD": 1}


@pytest.mark.parametrize(("name", "load"), [("effects.npz", load_arrays), ("fixings.json", load_record)])
def test_an_artifact_cut_off_anywhere_is_named(name, load, tmp_path):
    content = (STORED / name).read_bytes()
    for length in np.linspace(0, len(content) - 3, 25).astype(int):
        (tmp_path / name).write_bytes(content[:length])
        with pytest.raises(gdsearch.InputError, match=f"{name}: it is damaged or cut short. Delete it"):
            load(tmp_path / name, Path(name).stem)


def test_a_newer_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(artifacts, "FORMAT_VERSION", 5)
        save_record(tmp_path / "r.json", "result", {})
    with pytest.raises(gdsearch.InputError, match=r"r\.json: it has format version 5.*Upgrade"):
        load_record(tmp_path / "r.json", "result")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    write_text(tmp_path / "a.txt", "old")
    with (
        pytest.raises(gdsearch.InputError, match=r"a\.txt: cannot be written \(No space"),
        replacing(tmp_path / "a.txt") as temporary,
    ):
        temporary.write_text("half")
        Path("/dev/full").write_text("x")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.txt", "old")]
